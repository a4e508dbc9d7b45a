//! Replies, of each media type.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::Value;

pub(super) type Reply = Response<Full<Bytes>>;
pub(super) type Refusal = (StatusCode, String);

pub(super) fn json_reply(status: StatusCode, value: &Value) -> Reply {
    reply(status, "application/json", format!("{value}\n").into_bytes())
}

pub(super) fn reply(status: StatusCode, media_type: &'static str, body: Vec<u8>) -> Reply {
    let mut reply = Response::new(Full::from(body));
    *reply.status_mut() = status;
    reply.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    reply
}

pub(super) fn text((status, reason): Refusal) -> Reply {
    reply(status, "text/plain; charset=utf-8", (reason + "\n").into_bytes())
}

pub(super) fn not_allowed(methods: &'static str) -> Reply {
    let mut reply = text((StatusCode::METHOD_NOT_ALLOWED, format!("use {methods}")));
    reply.headers_mut().insert(ALLOW, HeaderValue::from_static(methods));
    reply
}
