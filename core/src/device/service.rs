//! The client's side of `rhibe serve-keys`: its requests, and what its answers mean.

use std::fmt;
use std::sync::Arc;

use serde_json::{Value, json};

use super::grant::Grant;
use super::key::DeviceKey;
use super::request::DeviceRequest;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::Fingerprint;
use crate::keys::PrivateKey;
use crate::limits::{MAX_DEPTH, MAX_GRANT_BYTES, MAX_ID_TOKEN_BYTES};
use crate::net::{Address, Io, Place, Request, Response, Retry, Task, Transport, Url};
use crate::support::terminal::excerpt;

/// Where a key service says how to sign in, and takes requests.
pub const KEYS_PATH: &str = "/v1/keys";
/// Armor in JSON takes under half as much again.
const LONGEST_REPLY: u64 = 2 * MAX_GRANT_BYTES as u64;

/// Where a key service is, and which system it must serve.
#[derive(Clone)]
pub struct KeyService {
    pub(super) url: Url,
    pub(super) fingerprint: Option<Fingerprint>,
}

impl KeyService {
    /// Reads `URL[#FINGERPRINT]`, which may end with the path of the requests.
    pub fn parse(text: &str) -> Result<Self> {
        match Address::parse(text) {
            Ok(Address { place: Place::Web(url), fingerprint })
                if url.is_secure() && url.login().is_none() =>
            {
                Ok(Self { url: url.without(KEYS_PATH), fingerprint })
            }
            _ => Err(Error::invalid(
                "a key service's URL has the form https://HOST[:PORT][/PATH][#FINGERPRINT], with no \
                 password, no query, and all 64 digits of a fingerprint; only loopback may use http",
            )),
        }
    }

    pub(super) fn failure(&self, what: &str) -> Error {
        Error::new(ErrorKind::SignIn, format!("{self} {what}"))
    }

    pub(super) fn check_system(&self, found: Fingerprint) -> Result<()> {
        let Some(own) = self.fingerprint.filter(|own| *own != found) else { return Ok(()) };
        let advice = format!("check the URL of {self}, and its fingerprint");
        Err(Error::mismatched("system", own, found, &advice))
    }

    /// The grant for a request, whose nonce `id_token` must have.
    pub fn fetch_grant(
        &self,
        transport: Arc<dyn Transport>,
        request: &DeviceRequest,
        id_token: &str,
    ) -> Result<Grant> {
        let post = self.post(request, id_token)?;
        Io::block(Some(transport), async |io| self.grant(io, post, request).await)
    }

    pub(super) fn request(&self, limit: u64) -> Request {
        Request::new(self.url.file(&KEYS_PATH[1..]), None, limit)
    }

    fn post(&self, request: &DeviceRequest, id_token: &str) -> Result<Request> {
        self.check_system(request.fingerprint())?;
        let id_token = id_token.trim();
        if id_token.is_empty() || id_token.len() > MAX_ID_TOKEN_BYTES {
            return Err(Error::invalid(format!("an ID token has 1 to {MAX_ID_TOKEN_BYTES} bytes")));
        }
        let body = json!({"request": request.to_armor(), "id_token": id_token}).to_string();
        let post = self.request(LONGEST_REPLY).with("content-type", "application/json");
        Ok(Request { body: Some(body.into()), ..post })
    }

    async fn grant(&self, io: &Io, post: Request, request: &DeviceRequest) -> Result<Grant> {
        let reply = self.send(io, post).await?;
        let armor = reply["grant"].as_str().ok_or_else(|| self.is_something_else())?;
        let grant = Grant::from_bytes(armor.as_bytes()).ok().filter(|it| it.answers(request));
        grant.ok_or_else(|| self.failure("sent no grant for this request"))
    }

    pub(super) fn is_something_else(&self) -> Error {
        self.failure("does not answer as `rhibe serve-keys` does; check its URL")
    }

    /// Granting again gives the same keys, so any request may be repeated.
    pub(super) async fn send(&self, io: &Io, request: Request) -> Result<Value> {
        let (url, limit, subject) = (request.url.clone(), request.limit, self.to_string());
        let reply = io.send_patiently(request, Retry::Always, ErrorKind::SignIn, &subject).await?;
        if reply.body.len() as u64 > limit {
            return Err(self.failure("sent too long a reply; check its URL"));
        }
        let json = serde_json::from_slice(&reply.body).unwrap_or(Value::Null);
        if reply.status == 200 { Ok(json) } else { Err(self.refusal(&url, &reply, &json)) }
    }

    /// A proxy's page is never quoted.
    fn refusal(&self, url: &str, reply: &Response, json: &Value) -> Error {
        let reason = match (json["error"].as_str(), reply.status) {
            (Some(reason), _) => excerpt(reason),
            (None, 300..=399) => Url::explain_redirect(url, reply.location.as_deref()),
            // Some HTTP clients keep a 401's body to themselves.
            (None, 401) => {
                "the ID token was refused; sign in afresh, with this request's nonce".into()
            }
            (None, _) if reply.is_busy() => reply.advice_to_wait(),
            (None, _) => "check that the URL is that of a `rhibe serve-keys`".into(),
        };
        let message = format!("{self} answered {}: {reason}", reply.status);
        match json["revoked_level"].as_u64().filter(|it| (1..=MAX_DEPTH as u64).contains(it)) {
            Some(level) => Error::revoked_at(level as usize, message),
            None => Error::new(ErrorKind::SignIn, message),
        }
    }
}

impl fmt::Display for KeyService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the key service at {}", self.url)
    }
}

impl DeviceKey {
    /// Has the `rhibe serve-keys` at `service` grant this device its owner's keys, and
    /// [accepts](Self::accept) them.
    ///
    /// `id_token` is from a fresh sign-in with OpenID Connect, whose nonce was that of this device's
    /// [request](DeviceRequest::nonce). The URL is https, or loopback.
    pub fn fetch_keys(
        &self,
        service: &str,
        id_token: &str,
        transport: impl Transport + 'static,
    ) -> Result<Vec<PrivateKey>> {
        let service = KeyService::parse(service)?;
        self.accept(&service.fetch_grant(Arc::new(transport), &self.request(), id_token)?)
    }

    /// [`Self::fetch_keys`], as a task.
    pub fn begin_fetch_keys(&self, service: &str, id_token: &str) -> Result<Task<Vec<PrivateKey>>> {
        let (service, device) = (KeyService::parse(service)?, self.clone());
        let request = self.request();
        let post = service.post(&request, id_token)?;
        Ok(Task::new(|io| async move { device.accept(&service.grant(&io, post, &request).await?) }))
    }
}
