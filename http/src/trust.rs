//! Which certificates the environment says to trust.

use std::env::split_paths;
use std::path::Path;

use rhibe::frontend::plug_standard_descriptors;
use rhibe::terminal::printable;
use rustls::pki_types::CertificateDer;
use rustls_native_certs::{CertificateResult, load_certs_from_paths, load_native_certs};

use crate::environment::variable;
use crate::failure::Failure;

pub(crate) struct Trust {
    pub(crate) certificates: Vec<CertificateDer<'static>>,
    pub(crate) sources: Sources,
}

/// Each variable that is set, and its value. There are none for the system's certificates.
#[derive(Debug, Default)]
pub(crate) struct Sources(Vec<(&'static str, String)>);

impl Sources {
    /// How to trust one more certificate.
    pub(crate) fn advice(&self) -> String {
        if self.0.is_empty() {
            return "set SSL_CERT_FILE to a PEM file that holds it".into();
        }
        let places = self.0.iter().map(|(name, path)| format!("{path}, which {name} names"));
        format!("add it to {}", Vec::from_iter(places).join(", or to "))
    }

    /// Where the trusted certificates come from.
    pub(crate) fn origin(&self) -> String {
        if self.0.is_empty() {
            return "the system's certificates are in use".into();
        }
        let settings = self.0.iter().map(|(name, path)| format!("{name} to {path}"));
        format!("you have set {}", Vec::from_iter(settings).join(" and "))
    }
}

impl Trust {
    /// Every variable that is set adds its certificates. With none set, they are the system's.
    pub(crate) fn load() -> Result<Self, Failure> {
        // These files are only read, and the request fails if this has.
        let _ = plug_standard_descriptors();
        let (mut all, mut sources) = (CertificateResult::default(), Sources::default());
        let names = ["SSL_CERT_FILE", "CURL_CA_BUNDLE", "SSL_CERT_DIR"];
        for (name, value) in names.into_iter().filter_map(|name| variable(&[name])) {
            let (before, path) = (all.certs.len(), printable(&value.to_string_lossy()));
            if name == "SSL_CERT_DIR" {
                split_paths(&value).for_each(|folder| add(&mut all, None, Some(&folder)));
            } else {
                add(&mut all, Some(Path::new(&value)), None);
            }
            let empty = all.certs.len() == before;
            // Folders come last, and OpenSSL passes over one that is missing.
            if empty && (name != "SSL_CERT_DIR" || before == 0) {
                let place = format!("in {path}, which {name} names");
                return Err(none_found(all, &place, "it must hold certificates in PEM form"));
            }
            let note = if empty { " (now missing or empty)" } else { "" };
            sources.0.push((name, path + note));
        }
        if sources.0.is_empty() {
            all = system();
        }
        if all.certs.is_empty() {
            let advice = "install the system's, or set SSL_CERT_FILE to a PEM file of them";
            return Err(none_found(all, "on this system", advice));
        }
        Ok(Self { certificates: all.certs, sources })
    }
}

fn add(all: &mut CertificateResult, file: Option<&Path>, folder: Option<&Path>) {
    let found = load_certs_from_paths(file, folder);
    all.certs.extend(found.certs);
    all.errors.extend(found.errors);
}

fn system() -> CertificateResult {
    let found = load_native_certs();
    // That call takes a blank variable for a path, and then looks no further.
    #[cfg(unix)]
    if found.certs.is_empty() {
        let (mut found, usual) = (CertificateResult::default(), openssl_probe::probe());
        let on_macos = Path::new("/etc/ssl/cert.pem");
        add(&mut found, Some(usual.cert_file.as_deref().unwrap_or(on_macos)), None);
        usual.cert_dir.iter().for_each(|folder| add(&mut found, None, Some(folder)));
        return found;
    }
    #[cfg(windows)]
    if found.certs.is_empty() {
        let mut found = found;
        found.certs.extend(windows_roots().unwrap_or_default());
        return found;
    }
    found
}

/// The roots in the user's store that are in date, and may vouch for a server.
#[cfg(windows)]
fn windows_roots() -> std::io::Result<Vec<CertificateDer<'static>>> {
    use schannel::cert_context::{CertContext, ValidUses};

    const SERVER_AUTHENTICATION: &str = "1.3.6.1.5.5.7.3.1";
    let serves = |root: &CertContext| match root.valid_uses() {
        Ok(ValidUses::All) => true,
        Ok(ValidUses::Oids(uses)) => uses.iter().any(|it| it == SERVER_AUTHENTICATION),
        Err(_) => false,
    };
    let store = schannel::cert_store::CertStore::open_current_user("ROOT")?;
    let roots = store.certs().filter(|root| serves(root) && root.is_time_valid().unwrap_or(false));
    Ok(roots.map(|root| root.to_der().to_vec().into()).collect())
}

fn none_found(found: CertificateResult, place: &str, advice: &str) -> Failure {
    let source = found.errors.into_iter().next();
    let cause = source.as_ref().and_then(std::error::Error::source);
    let cause = cause.map(|cause| format!(": {}", printable(&cause.to_string())));
    let cause = cause.unwrap_or_default();
    let words = format!("no trusted certificates were found {place}{cause}; {advice}");
    Failure { words, source: source.map(Into::into) }
}
