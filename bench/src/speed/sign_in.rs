//! A grant through `rhibe serve-keys`, against the library's on the same database.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use base64ct::{Base64UrlUnpadded, Encoding};
use rhibe::frontend::KeyService;
use rhibe::{DeviceKey, DeviceRequest};
use rhibe_http::Web;
use ring::rand::SystemRandom;
use ring::rsa::{KeyPair, PublicKeyComponents};
use ring::signature::RSA_PKCS1_SHA256;
use serde_json::json;

use crate::Result;
use crate::clock::{WARM_UP, on_the_wall, race};
use crate::people::{Firm, SCHEME, person};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::Within;
use crate::service::Server;
use crate::system::RHIBE;

fn encode(bytes: impl AsRef<[u8]>) -> String {
    Base64UrlUnpadded::encode_string(bytes.as_ref())
}

/// It signs with RSA-2048, as most providers do.
struct Issuer {
    url: String,
    key: KeyPair,
}

impl Issuer {
    fn start() -> Result<Self> {
        let line = "genpkey -quiet -algorithm RSA -pkeyopt rsa_keygen_bits:2048 -outform DER";
        let der = Command::new("openssl").args(line.split(' ')).output()?.stdout;
        // Its versions differ in which of the two they write.
        let key = KeyPair::from_der(&der).or_else(|_| KeyPair::from_pkcs8(&der));
        let key = key.map_err(|error| format!("openssl gave no key: {error}"))?;
        let PublicKeyComponents::<Vec<u8>> { n, e } = key.public().into();
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let url = format!("http://{}", listener.local_addr()?);
        // Both its description and its keys.
        let page = json!({
            "issuer": url, "authorization_endpoint": url, "jwks_uri": url,
            "response_types_supported": ["code"], "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["RS256"],
            "keys": [{"kty": "RSA", "n": encode(n), "e": encode(e)}],
        });
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                BufReader::new(&stream).lines().map_while(|line| line.ok()).find(String::is_empty);
                let _ = write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{page}");
            }
        });
        Ok(Self { url, key })
    }

    fn token(&self, request: &DeviceRequest, person: &str) -> Result<String> {
        let now = UNIX_EPOCH.elapsed()?.as_secs();
        let claims = json!({
            "iss": self.url, "aud": "rhibe", "sub": person, "nonce": request.nonce(),
            "iat": now, "auth_time": now, "exp": now + 600, "email": person, "email_verified": true,
        });
        let signed = [r#"{"alg":"RS256"}"#.into(), claims.to_string()].map(encode).join(".");
        let mut signature = vec![0; self.key.public().modulus_len()];
        let rng = SystemRandom::new();
        self.key
            .sign(&RSA_PKCS1_SHA256, &rng, signed.as_bytes(), &mut signature)
            .map_err(|_| "no signature")?;
        Ok(format!("{signed}.{}", encode(signature)))
    }
}

pub fn measure(report: &mut Report) -> Result {
    let (folder, issuer) = (tempfile::tempdir_in("target")?, Issuer::start()?);
    let firm = Firm::new(1000, folder.path())?;
    let mut command = Command::new(RHIBE);
    command.arg("serve-keys").arg(&firm.path).args(["--board", "board", "--client-id", "rhibe"]);
    let server = Server::of(command.args(["--issuer", &issuer.url]))?;
    let service = KeyService::parse(&server.url)?;
    // Each is someone's first sign-in, on a connection of its own.
    let sign_in = |round: usize| {
        let device = DeviceKey::generate(firm.root.params().fingerprint(), "tablet")?;
        let request = device.request();
        let token = issuer.token(&request, &person(round))?;
        let (grant, seconds) =
            on_the_wall(|| service.fetch_grant(Arc::new(Web::default()), &request, &token));
        (device.accept(&grant?)?.len() == 2).then_some(seconds).ok_or("a key is missing".into())
    };
    let times = race(WARM_UP, 401, &mut [firm.grants(), Box::new(sign_in)])?;
    let ours = ("Grant two keys, through serve-keys", SCHEME.name(), Seconds(times[1]));
    report.add(ours, ("the library's grant", Seconds(times[0])), Within(1.5));
    Ok(())
}
