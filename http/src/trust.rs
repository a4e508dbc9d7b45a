//! Which certificates the environment says to trust.

use std::env::split_paths;
use std::path::Path;
use std::sync::Arc;

use rhibe::terminal::printable;
use rhibe::{Error, ErrorKind, Result};
use rustls::ClientConfig;
use rustls::pki_types::CertificateDer;
use rustls_native_certs::{load_certs_from_paths, load_native_certs};

use crate::environment::variable;
use crate::verify::tls_config;

/// The variables that name certificates to trust.
pub const TRUST_VARIABLES: [&str; 3] = ["SSL_CERT_FILE", "CURL_CA_BUNDLE", "SSL_CERT_DIR"];

#[derive(Debug)]
pub(crate) struct Trust {
    pub(crate) config: Arc<ClientConfig>,
    /// How to trust one more certificate.
    pub(crate) advice: String,
}

impl Trust {
    /// Every variable that is set adds its certificates. With none set, they are the system's.
    pub(crate) fn load(kind: ErrorKind) -> Result<Self> {
        let none = |place| Error::new(kind, format!("no trusted certificates were found {place}"));
        let (mut trusted, mut places) = (Vec::new(), Vec::new());
        for (name, value) in TRUST_VARIABLES.into_iter().filter_map(|name| variable(&[name])) {
            let place = format!("{}, which {name} names", printable(&value.to_string_lossy()));
            let found = match name {
                "SSL_CERT_DIR" => {
                    split_paths(&value).map(|it| load_certs_from_paths(None, Some(&it))).collect()
                }
                _ => vec![load_certs_from_paths(Some(Path::new(&value)), None)],
            };
            // Folders come last, and OpenSSL passes over one that is missing.
            let before = if name == "SSL_CERT_DIR" { 0 } else { trusted.len() };
            trusted.extend(found.iter().flat_map(|it| it.certs.clone()));
            if trusted.len() == before {
                let errors = found.iter().flat_map(|it| &it.errors);
                let cause =
                    errors.filter_map(std::error::Error::source).map(|it| format!(": {it}"));
                let cause = printable(&cause.take(1).collect::<String>());
                return Err(none(format!("in {place}{cause}; it must hold them in PEM form")));
            }
            places.push(place);
        }
        let mut place = format!("in {}", places.join(", or in "));
        let mut advice = format!("add it to {}", places.join(", or to "));
        if places.is_empty() {
            place = "on this system; install them, or set SSL_CERT_FILE to a PEM file".into();
            advice = "set SSL_CERT_FILE to a PEM file that holds it".into();
            let found = load_native_certs().certs;
            // That call takes a blank variable for a path, and then looks no further.
            trusted = if found.is_empty() { system() } else { found };
        }
        Ok(Self {
            config: tls_config(trusted, places.is_empty()).ok_or_else(|| none(place))?,
            advice,
        })
    }
}

#[cfg(unix)]
fn system() -> Vec<CertificateDer<'static>> {
    let (usual, on_macos) = (openssl_probe::probe(), Path::new("/etc/ssl/cert.pem"));
    let file = load_certs_from_paths(Some(usual.cert_file.as_deref().unwrap_or(on_macos)), None);
    let folders = usual.cert_dir.iter().map(|folder| load_certs_from_paths(None, Some(folder)));
    folders.chain([file]).flat_map(|found| found.certs).collect()
}

/// The roots in the user's store that are in date, and may vouch for a server.
#[cfg(windows)]
fn system() -> Vec<CertificateDer<'static>> {
    use schannel::cert_context::{CertContext, ValidUses};

    const SERVER_AUTHENTICATION: &str = "1.3.6.1.5.5.7.3.1";
    let serves = |root: &CertContext| match root.valid_uses() {
        Ok(ValidUses::Oids(uses)) => uses.iter().any(|it| it == SERVER_AUTHENTICATION),
        uses => uses.is_ok(),
    };
    let store = schannel::cert_store::CertStore::open_current_user("ROOT");
    let roots = store.iter().flat_map(|store| store.certs());
    let roots = roots.filter(|root| serves(root) && root.is_time_valid().unwrap_or(false));
    roots.map(|root| root.to_der().to_vec().into()).collect()
}
