//! The key service: an authority's `grant` behind OpenID Connect. No token is ever logged.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::sync::Arc;

use hyper::StatusCode;
use hyper::header::{HeaderValue, WWW_AUTHENTICATE};
use rhibe::frontend::{Granted, KEYS_PATH, SignIn, grant_signed_in, summarise_texts};
use rhibe::limits::MAX_ID_TOKEN_BYTES;
use rhibe::terminal::excerpt;
use rhibe::{
    Authority, Caller, DeviceRequest, Error, ErrorKind, Fingerprint, Result, Suite, with_caller,
};
use serde_json::{Value, json};
use tokio::time::Instant;

use super::issuer::Issuer;
use super::reply::{Reply, json_reply, text};
use super::service::{Endpoint, Workers};
use crate::report::{invalid, note, note_growth};
use crate::sign_in::{Policy, Rejection};

pub(crate) struct Granting {
    pub(crate) authority: Authority,
    pub(crate) policy: Policy,
    /// Whose addresses may join the roster.
    pub(crate) domains: Vec<String>,
    pub(crate) issuer: Arc<Issuer>,
    /// What a device is told.
    pub(crate) settings: Value,
}

/// Ends a wait for the database, which `publish` or `sync` may have.
struct Until(Instant);

impl Caller for Until {
    fn is_interrupted(&self) -> bool {
        Instant::now() > self.0
    }
}

fn refuse(status: StatusCode, reason: impl ToString) -> Reply {
    let mut reply = json_reply(status, &json!({"error": reason.to_string()}));
    if status == StatusCode::UNAUTHORIZED {
        // Swift's Foundation on Linux traps on a challenge with no parameter.
        let challenge = HeaderValue::from_static("Bearer realm=\"rhibe\"");
        reply.headers_mut().insert(WWW_AUTHENTICATE, challenge);
    }
    reply
}

/// The request, and the token.
fn parse(body: &[u8]) -> Result<(DeviceRequest, String)> {
    let body: Value = serde_json::from_slice(body).unwrap_or_default();
    let (request, token) = (body["request"].as_str().zip(body["id_token"].as_str()))
        .ok_or_else(|| invalid("send JSON with the texts \"request\" and \"id_token\""))?;
    Ok((DeviceRequest::from_bytes(request.as_bytes())?, token.into()))
}

impl Granting {
    /// It continues if newer keys of the issuer's could change the reply.
    fn attempt(&self, body: &[u8], end: Instant) -> ControlFlow<Reply> {
        let (request, token) = match parse(body) {
            Ok(parts) => parts,
            Err(error) => return Break(refuse(StatusCode::BAD_REQUEST, error)),
        };
        let claims = match self.issuer.provider().verify(&token, &self.policy.client_id, &request) {
            Ok(claims) => claims,
            Err(Rejection::Signature) => return Continue(()),
            Err(rejection) => return Break(refuse(StatusCode::UNAUTHORIZED, rejection)),
        };
        // From here on it is someone's own token, so a refusal may be the operator's to mend.
        Break(match self.policy.check(&claims) {
            Ok(sign_in) => self.grant(&request, &sign_in, end),
            Err(rejection) => {
                note(format_args!("granted nothing: {rejection}"));
                refuse(StatusCode::UNAUTHORIZED, rejection)
            }
        })
    }

    fn grant(&self, request: &DeviceRequest, sign_in: &SignIn, end: Instant) -> Reply {
        let grant = || grant_signed_in(&self.authority, request, sign_in, &self.domains);
        match with_caller(Rc::new(Until(end)), grant) {
            Ok(Granted { grant, holder, names, grew_to, .. }) => {
                note(format_args!("granted {} to \"{holder}\"", summarise_texts(names.iter())));
                note_growth(grew_to);
                json_reply(StatusCode::OK, &json!({"grant": grant.to_armor()}))
            }
            Err(error) => {
                note(format_args!("granted nothing to {}: {error}", excerpt(&sign_in.account())));
                explain(&error)
            }
        }
    }
}

/// What is wrong with the authority is for its operator alone.
fn explain(error: &Error) -> Reply {
    let unable = "the authority cannot grant now; its operator finds why in the service's log";
    match error.kind() {
        ErrorKind::Revoked => {
            let refusal =
                json!({"error": error.to_string(), "revoked_level": error.revoked_level()});
            json_reply(StatusCode::FORBIDDEN, &refusal)
        }
        ErrorKind::SignIn | ErrorKind::InvalidInput => refuse(StatusCode::FORBIDDEN, error),
        ErrorKind::Mismatch | ErrorKind::Format => refuse(StatusCode::BAD_REQUEST, error),
        ErrorKind::Cancelled => refuse(StatusCode::SERVICE_UNAVAILABLE, "too busy; try again"),
        _ => refuse(StatusCode::SERVICE_UNAVAILABLE, unable),
    }
}

impl Endpoint for Granting {
    const NAME: &str = "keys";
    const PATH: &str = KEYS_PATH;
    const MOST_BYTES: usize = MAX_ID_TOKEN_BYTES + 4096;
    const REFUSALS: &[u16] = &[400, 401, 403, 408, 413, 500, 503];
    const EXPOSURE: &str = "it speaks plain HTTP; let only your TLS proxy reach this address";

    fn system(&self) -> (Suite, Fingerprint) {
        (self.authority.params().suite(), self.authority.params().fingerprint())
    }

    fn part(&self) -> Option<String> {
        let identity = self.authority.identity();
        Some(if identity.depth() == 0 {
            "the root's keys".into()
        } else {
            format!("\"{identity}\"")
        })
    }

    fn add_health(&self, facts: &mut Value) {
        facts["issuer_answers"] = json!(self.issuer.answers());
    }

    fn description(&self) -> Option<&Value> {
        Some(&self.settings)
    }

    async fn answer(self: Arc<Self>, body: Vec<u8>, workers: &Workers, end: Instant) -> Reply {
        let body = Arc::<[u8]>::from(body);
        let attempt = async || {
            let (own, body) = (self.clone(), body.clone());
            let outcome = workers.run(end, move || own.attempt(&body, end)).await;
            outcome.map_or_else(|refusal| Some(text(refusal)), ControlFlow::break_value)
        };
        if let Some(reply) = attempt().await {
            return reply;
        }
        if !self.issuer.refresh(end).await {
            let reason =
                "the ID token's key is not known, and the identity provider gives no others";
            return refuse(StatusCode::SERVICE_UNAVAILABLE, reason);
        }
        attempt().await.unwrap_or_else(|| refuse(StatusCode::UNAUTHORIZED, Rejection::Signature))
    }
}
