//! As much of a URL as the rules need: its host, its path, and the password that it may hold.
//!
//! A URL's text names caches and is stored, so it stays as it was written. oxiri splits and resolves
//! it without normalising it or refusing a space or an IPv6 zone, and needs no Unicode tables.

use std::fmt;
use std::net::IpAddr;

use base64ct::{Base64, Encoding};
use oxiri::IriRef;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use zeroize::Zeroizing;

use crate::diagnostics::{Error, Result};
use crate::support::terminal::excerpt;

/// Where an evaluator service takes requests, by POST.
pub const EVALUATE_PATH: &str = "/v1/evaluate";
/// Where it says which system it serves.
pub const HEALTH_PATH: &str = "/healthz";
const NOT_IN_A_PATH: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// An http or https URL with no query. It displays without its user name and password.
#[derive(Clone)]
pub(crate) struct Url {
    /// `scheme://host[:port]`
    origin: String,
    path: String,
    login: Option<Zeroizing<String>>,
}

impl Url {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let url = IriRef::parse_unchecked(text);
        let is_plain = url.query().is_none() && url.fragment().is_none();
        // Such an @ may end a password that holds a slash, and so must not be shown or sent.
        let before_at = text.rsplit_once('@').filter(|_| url.path().contains('@'));
        let may_be_login = before_at.is_some_and(|(before, _)| before.matches(':').count() > 1);
        Self::of_parts(&url).filter(|_| is_plain && !may_be_login)
    }

    fn of_parts(url: &IriRef<&str>) -> Option<Self> {
        let (scheme, authority, path) =
            (url.scheme()?.to_ascii_lowercase(), url.authority()?, url.path());
        if !["http", "https"].contains(&&*scheme) {
            return None;
        }
        let login = authority.rsplit_once('@').map(|(login, _)| login.to_owned().into());
        let host = authority.rsplit('@').next()?;
        // Parsers disagree on where a host with other characters ends.
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~:[]%".contains(&byte);
        let port = host.rsplit(']').next()?.split_once(':').map(|(_, port)| port.parse::<u16>());
        let has_name = !host.is_empty() && !host.starts_with(':');
        (has_name && host.bytes().all(plain) && port.is_none_or(|port| port.is_ok()))
            .then(|| Self { origin: format!("{scheme}://{host}"), path: path.into(), login })
    }

    /// An evaluator's. The message leaves the URL out, since it may hold a password.
    pub(crate) fn of_evaluator(text: &str) -> Result<Self> {
        Self::parse(text.trim()).ok_or_else(|| {
            Error::invalid(
                "the evaluator's URL must have the form http[s]://[USER:PASSWORD@]HOST[:PORT]\
                 [/PATH], with no query; percent-encode any punctuation in a password, and write \
                 an @ in the path as %40",
            )
        })
    }

    /// Its `user:password`, as it was written.
    pub(crate) fn login(&self) -> Option<&str> {
        self.login.as_deref().map(String::as_str)
    }

    /// Where the evaluator at this URL takes requests.
    pub(crate) fn endpoint(&self) -> String {
        self.service().file(&EVALUATE_PATH[1..])
    }

    pub(crate) fn health(&self) -> String {
        self.service().file(&HEALTH_PATH[1..])
    }

    fn service(&self) -> Self {
        self.without(EVALUATE_PATH)
    }

    /// A service's URL may be given with its endpoint's path.
    pub(crate) fn without(&self, endpoint: &str) -> Self {
        let path = self.path.trim_end_matches('/').trim_end_matches(endpoint);
        Self { path: path.into(), ..self.clone() }
    }

    pub(crate) fn is_service(&self, other: &Self) -> bool {
        self.shares_origin(other) && self.service().path == other.service().path
    }

    pub(crate) fn file(&self, name: &str) -> String {
        let path = utf8_percent_encode(self.path.trim_end_matches('/'), NOT_IN_A_PATH);
        format!("{}{path}/{name}", self.origin)
    }

    pub(crate) fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }

    pub(crate) fn is_loopback(&self) -> bool {
        let host = self.host().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }

    /// Whether nobody on the network can read or change what is sent there.
    pub(crate) fn is_secure(&self) -> bool {
        self.is_https() || self.is_loopback()
    }

    /// Whether the scheme, the host and the port are all the same.
    pub(crate) fn shares_origin(&self, other: &Self) -> bool {
        let bare = |url: &Self| {
            let usual = if url.is_https() { ":443" } else { ":80" };
            url.origin.strip_suffix(usual).unwrap_or(&url.origin).to_ascii_lowercase()
        };
        bare(self) == bare(other)
    }

    fn host(&self) -> &str {
        let (_, host) = self.origin.split_once("://").unwrap_or_default();
        host.rsplit_once(':').filter(|(_, port)| !port.ends_with(']')).map_or(host, |it| it.0)
    }

    /// Where a redirect from `from` leads, if it keeps to that origin or moves its host to https.
    pub(crate) fn follow(from: &str, location: &str) -> Option<String> {
        let whole = resolve(from, location);
        let from = Self::of_parts(&IriRef::parse_unchecked(from))?;
        let to = Self::of_parts(&whole.as_ref())?;
        let is_upgrade =
            to.is_https() && !from.is_https() && to.host().eq_ignore_ascii_case(from.host());
        let origin = if is_upgrade { &to } else { to.shares_origin(&from).then_some(&from)? };
        let rest = whole.query().map_or(to.path.clone(), |query| format!("{}?{query}", to.path));
        let rest = utf8_percent_encode(rest.trim_start_matches('/'), NOT_IN_A_PATH);
        Some(format!("{}/{rest}", origin.origin))
    }

    /// Words for a redirect that is not followed. They leave out its login and its query, where a
    /// token may be.
    pub(crate) fn describe_redirect(from: &str, location: Option<&str>) -> String {
        let Some(location) = location else { return "it does not say where it leads".into() };
        match Self::of_parts(&resolve(from, location).as_ref()) {
            Some(to) => format!("it leads to {}", excerpt(&to.to_string())),
            None => "it leads to no http or https URL".into(),
        }
    }

    /// The same, of a service, whose client follows none.
    pub(crate) fn explain_redirect(from: &str, location: Option<&str>) -> String {
        let place = Self::describe_redirect(from, location);
        format!("{place}, and redirects are not followed, so give the final URL")
    }

    pub(crate) fn authorization(&self) -> Option<Zeroizing<String>> {
        self.login().map(basic_authentication)
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin, self.path)
    }
}

/// Whether a sign-in may go from the server at `from` to a URL that it names: one with no password,
/// over https, or on loopback if both are.
pub fn may_name(from: &str, to: &str) -> bool {
    let [from, to] = [from, to].map(|url| Url::of_parts(&IriRef::parse_unchecked(url)));
    from.zip(to).is_some_and(|(from, to)| {
        to.login.is_none() && (to.is_https() || (from.is_loopback() && to.is_loopback()))
    })
}

fn resolve(from: &str, location: &str) -> IriRef<String> {
    IriRef::parse_unchecked(from).resolve_unchecked(&IriRef::parse_unchecked(location.trim()))
}

/// The value of an `Authorization` header, for a percent-encoded `user:password`.
fn basic_authentication(login: &str) -> Zeroizing<String> {
    let mut decoded = Zeroizing::new(Vec::with_capacity(login.len() + 1));
    decoded.extend(percent_decode_str(login));
    if !decoded.contains(&b':') {
        decoded.push(b':');
    }
    let encoded = Zeroizing::new(Base64::encode_string(&decoded));
    ["Basic ", &encoded].concat().into()
}
