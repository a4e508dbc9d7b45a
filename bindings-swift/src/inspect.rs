//! The public facts about any object.

use rhibe::Identity;

use crate::error::Result;

#[derive(uniffi::Record)]
pub(crate) struct NativeInfo {
    kind: String,
    format_version: u8,
    suite: String,
    scheme: String,
    backend: String,
    fingerprint: String,
    armored: bool,
    size: u64,
    identity: Option<String>,
    recipients: Vec<String>,
    period: Option<u64>,
    authority_id: Option<String>,
    element_count: Option<u64>,
    revoked_count: Option<u64>,
    plaintext_size: Option<u64>,
    capacity: Option<u64>,
    max_depth: Option<u64>,
    period_seconds: Option<u64>,
    case_sensitive: Option<bool>,
    quorum: Option<String>,
    share: Option<u64>,
}

#[uniffi::export]
fn native_inspect(data: &[u8]) -> Result<NativeInfo> {
    let info = rhibe::inspect(data)?;
    let of_suite = |text: String| if info.kind.has_suite() { text } else { String::new() };
    Ok(NativeInfo {
        kind: info.kind.to_string(),
        format_version: info.format_version,
        suite: of_suite(info.suite.to_string()),
        scheme: of_suite(info.suite.scheme.to_string()),
        backend: of_suite(info.suite.backend.to_string()),
        fingerprint: info.fingerprint.to_string(),
        armored: info.armored,
        size: info.size,
        identity: info.identity.as_ref().map(Identity::to_string),
        recipients: info.recipients.iter().map(Identity::to_string).collect(),
        period: info.period,
        authority_id: info.authority_id.map(|id| id.to_string()),
        element_count: info.element_count,
        revoked_count: info.revoked_count,
        plaintext_size: info.plaintext_size,
        capacity: info.capacity,
        max_depth: info.max_depth,
        period_seconds: info.period_seconds,
        case_sensitive: info.case_sensitive,
        quorum: info.quorum,
        share: info.share,
    })
}
