//! What a device believes of a key service.

use std::sync::Arc;

use rhibe::ErrorKind::{InvalidInput, SignIn};
use rhibe::frontend::{KeyService, may_name};
use rhibe::{Authority, DeviceKey, Request, Response, Result, Step, Transport};
use serde_json::{Value, json};

use crate::support::{kind, one_long_period, tree};

const URL: &str = "https://keys.example.org";

fn answering(status: u16, body: Value) -> impl Transport {
    move |_: &Request| Ok(Response::new(status, body.to_string().into()))
}

#[test]
fn a_token_goes_only_over_https_or_to_loopback() {
    for url in [URL, "http://127.0.0.1:1/v1/keys", "http://[::1]", "HTTP://LocalHost:1/a/"] {
        assert!(KeyService::parse(url).is_ok(), "{url}");
    }
    for url in [
        "keys.example.org",
        "http://keys.example.org",
        "http://127.0.0.1.example.org",
        "http://localhost.example.org",
        "http://127.0.0.1@example.org",
        "http://example.org\\@127.0.0.1",
        "https://user:password@keys.example.org",
        "https://keys.example.org?a",
        "https://keys.example.org#12ab",
    ] {
        assert_eq!(kind(KeyService::parse(url).map(drop)), InvalidInput, "{url}");
    }
    assert!(may_name(URL, "https://id.example.org/authorize?policy=a"));
    assert!(may_name("http://localhost", "http://127.0.0.1:1"));
    for named in ["http://127.0.0.1:1", "http://id.example.org", "file://localhost/a", "ms-x:a"] {
        assert!(!may_name(URL, named), "{named}");
    }
}

#[test]
fn a_remote_service_names_no_folder_and_no_local_issuer() {
    let settings = |board: &str, issuer: &str| -> Result<()> {
        let board = format!("{board}#{}", "0".repeat(64));
        let reply = json!({"board": board, "issuer": issuer, "client_id": "rhibe"});
        KeyService::parse(URL)?.settings(Arc::new(answering(200, reply))).map(drop)
    };
    settings(URL, URL).unwrap();
    for (board, issuer) in [("/srv/board", URL), (r"\\host\share", URL), (URL, "http://[::1]")] {
        assert_eq!(kind(settings(board, issuer)), SignIn, "{board} {issuer}");
    }
}

#[test]
fn only_the_grant_for_this_request_is_taken_and_a_refusal_is_quoted_safely() {
    let root = Authority::setup(one_long_period(tree())).unwrap();
    let [phone, other] =
        [(); 2].map(|()| DeviceKey::generate(root.params().fingerprint(), "phone").unwrap());
    let granted =
        |to: &DeviceKey| json!({"grant": root.grant(&to.request(), "zoe").unwrap().to_armor()});
    let fetch = |status, body| phone.fetch_keys(URL, "token", answering(status, body));
    assert_eq!(fetch(200, granted(&phone)).unwrap().len(), 1);
    for body in [granted(&other), json!({"grant": "text"}), json!("<html>")] {
        assert_eq!(kind(fetch(200, body)), SignIn);
    }
    let said = fetch(403, json!({"error": "\u{1b}".repeat(9000)})).unwrap_err().to_string();
    assert!(said.len() < 2000 && !said.contains('\u{1b}'));
    for token in [String::new(), "x".repeat(65 * 1024)] {
        assert_eq!(kind(phone.begin_fetch_keys(URL, &token)), InvalidInput);
    }

    let mut task = phone.begin_fetch_keys(&format!("{URL}/v1/keys/"), "token\n").unwrap();
    let Ok(Step::Send(request)) = task.step() else { panic!("nothing was sent") };
    let sent: Value = serde_json::from_slice(&request.body.unwrap()).unwrap();
    assert_eq!(request.url, format!("{URL}/v1/keys"));
    assert_eq!(sent, json!({"request": phone.request().to_armor(), "id_token": "token"}));
}
