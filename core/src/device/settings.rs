//! What a key service tells a device about signing in, and how much of it the device believes.

use std::sync::Arc;

use serde_json::{Value, json};

use super::service::KeyService;
use crate::diagnostics::Result;
use crate::net::{Address, Io, Transport, may_name};

const LONGEST: u64 = 64 * 1024;

/// The reply to a GET of a key service. All of it is public.
pub struct SignInSettings {
    /// With its fingerprint.
    pub board: Address,
    /// The identity provider.
    pub issuer: String,
    /// Of the client that `login` is there.
    pub client_id: String,
    /// Some providers want one even of a program that cannot keep it.
    pub client_secret: Option<String>,
    /// Those to ask for.
    pub scopes: Vec<String>,
    /// Those that the ID token must have.
    pub claims: Vec<String>,
    /// Where the browser may be sent back to.
    pub redirect_uris: Vec<String>,
}

impl SignInSettings {
    /// As the service sends them.
    pub fn to_json(&self) -> Value {
        let mut settings = json!({
            "board": self.board.to_string(),
            "issuer": self.issuer,
            "client_id": self.client_id,
            "scopes": self.scopes,
            "claims": self.claims,
            "redirect_uris": self.redirect_uris,
        });
        self.client_secret.iter().for_each(|secret| settings["client_secret"] = json!(secret));
        settings
    }

    fn from_json(settings: &Value, board: Address) -> Option<Self> {
        let text = |value: &Value| value.as_str().map(str::to_owned);
        let list = |name: &str| match &settings[name] {
            Value::Null => Some(Vec::new()),
            list => list.as_array()?.iter().map(text).collect(),
        };
        Some(Self {
            board,
            issuer: text(&settings["issuer"])?,
            client_id: text(&settings["client_id"])?,
            client_secret: text(&settings["client_secret"]),
            scopes: list("scopes")?,
            claims: list("claims")?,
            redirect_uris: list("redirect_uris")?,
        })
    }
}

impl KeyService {
    /// Asks it how to sign in.
    pub fn settings(&self, transport: Arc<dyn Transport>) -> Result<SignInSettings> {
        let reply =
            Io::block(Some(transport), async |io| self.send(io, self.request(LONGEST)).await)?;
        let board = reply["board"].as_str().ok_or_else(|| self.is_something_else())?;
        // Before it is parsed: Windows would connect to the host of a path, and offer a password.
        let is_url = ["http://", "https://"].iter().any(|start| board.starts_with(start));
        if !is_url && !self.url.is_loopback() {
            return Err(self.failure("names a folder as its board; its operator must give a URL"));
        }
        let board = Address::parse(board).map_err(|_| self.is_something_else())?;
        self.check_system(board.fingerprint().ok_or_else(|| self.is_something_else())?)?;
        let settings = SignInSettings::from_json(&reply, board);
        let settings = settings.ok_or_else(|| self.is_something_else())?;
        if !may_name(&self.url.to_string(), &settings.issuer) {
            return Err(self.failure("names an issuer that is not https, so nobody is sent there"));
        }
        Ok(settings)
    }
}
