//! An identity provider: what it says of itself, its keys, and our requests to it.

use std::sync::Arc;

use openidconnect::core::{
    CoreAuthDisplay, CoreClaimName, CoreClaimType, CoreClientAuthMethod, CoreGrantType,
    CoreJsonWebKey, CoreJsonWebKeyType, CoreJweContentEncryptionAlgorithm,
    CoreJweKeyManagementAlgorithm, CoreResponseMode, CoreResponseType, CoreSubjectIdentifierType,
};
use openidconnect::http::StatusCode;
use openidconnect::{
    AdditionalProviderMetadata, DiscoveryError, HttpRequest, HttpResponse, IssuerUrl, JsonWebKey,
    ProviderMetadata,
};
use rhibe::frontend::{may_name, plain_request, send};
use rhibe::terminal::excerpt;
use rhibe::{Error, ErrorKind, Result, Transport};
use serde::{Deserialize, Serialize};

use crate::report::invalid;

const LONGEST_REPLY: u64 = 1 << 20;

/// What the library has no field for.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Further {
    /// RFC 9207.
    #[serde(default)]
    pub(super) authorization_response_iss_parameter_supported: bool,
}

impl AdditionalProviderMetadata for Further {}

type Metadata = ProviderMetadata<
    Further,
    CoreAuthDisplay,
    CoreClientAuthMethod,
    CoreClaimName,
    CoreClaimType,
    CoreGrantType,
    CoreJweContentEncryptionAlgorithm,
    CoreJweKeyManagementAlgorithm,
    CoreJsonWebKey,
    CoreResponseMode,
    CoreResponseType,
    CoreSubjectIdentifierType,
>;

/// As it was when it was asked.
pub(crate) struct Provider(pub(super) Metadata);

fn describe(issuer: &str) -> String {
    format!("the identity provider at {}", excerpt(issuer))
}

pub(super) fn failure(issuer: &str, what: &str) -> Error {
    Error::new(ErrorKind::SignIn, format!("{} {what}", describe(issuer)))
}

fn check_named(issuer: &str, url: &str) -> Result<()> {
    let unfit = || failure(issuer, &format!("names {}, which is not https", excerpt(url)));
    may_name(issuer, url).then_some(()).ok_or_else(unfit)
}

/// The library's requests, by our client. It follows no redirect.
pub(super) fn http_client(
    issuer: &str,
    transport: &Arc<dyn Transport>,
) -> impl Fn(HttpRequest) -> Result<HttpResponse> {
    move |asked: HttpRequest| {
        let (head, body) = asked.into_parts();
        let mut request = plain_request(head.uri.to_string(), LONGEST_REPLY);
        check_named(issuer, &request.url)?;
        for name in ["accept", "authorization", "content-type"] {
            let value = head.headers.get(name).and_then(|value| value.to_str().ok());
            request.headers.extend(value.map(|value| (name, value.to_owned().into())));
        }
        request.body = (head.method == "POST").then_some(body);
        let reply = send(transport.clone(), request, ErrorKind::SignIn, &describe(issuer))?;
        if reply.body.len() as u64 > LONGEST_REPLY {
            return Err(failure(issuer, &format!("sent over {LONGEST_REPLY} bytes")));
        }
        let mut response = HttpResponse::new(reply.body);
        *response.status_mut() =
            StatusCode::from_u16(reply.status).unwrap_or(StatusCode::BAD_GATEWAY);
        Ok(response)
    }
}

impl Provider {
    /// Fetches its description, and its keys.
    pub(crate) fn discover(issuer: &str, transport: &Arc<dyn Transport>) -> Result<Self> {
        let is_plain = |url: &IssuerUrl| url.url().query().or(url.url().fragment()).is_none();
        let url = IssuerUrl::new(issuer.into()).ok().filter(is_plain);
        let url = url.filter(|_| may_name(issuer, issuer)).ok_or_else(|| {
            invalid(
                "an issuer has the form https://HOST[:PORT][/PATH], with no password and no query; \
                 only loopback may use http",
            )
        })?;
        let explain = |error| {
            let fault = match error {
                DiscoveryError::Request(error) => return error,
                DiscoveryError::Parse(error) => format!("what it sent is malformed: {error}"),
                DiscoveryError::Response(_, _, fault) | DiscoveryError::Validation(fault) => fault,
                other => other.to_string(),
            };
            let advice = "the issuer must be spelt exactly as its tokens have it";
            failure(issuer, &format!("cannot be used: {}; {advice}", excerpt(&fault)))
        };
        let metadata =
            Metadata::discover(&url, &http_client(issuer, transport)).map_err(explain)?;
        check_named(issuer, metadata.authorization_endpoint().url().as_str())?;
        metadata
            .token_endpoint()
            .iter()
            .try_for_each(|it| check_named(issuer, it.url().as_str()))?;
        Ok(Self(metadata))
    }

    /// Fails if no token of its could ever pass.
    pub(crate) fn check_has_keys(&self) -> Result<()> {
        let mut kinds = self.0.jwks().keys().iter().map(JsonWebKey::key_type);
        let has_one = kinds.any(|kind| *kind != CoreJsonWebKeyType::Symmetric);
        has_one.then_some(()).ok_or_else(|| failure(self.issuer(), "publishes no public key"))
    }

    pub(super) fn issuer(&self) -> &str {
        self.0.issuer()
    }
}
