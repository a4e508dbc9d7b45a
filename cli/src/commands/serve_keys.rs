//! `serve-keys`: what the key service is told, and what it says as it starts.

use std::ffi::OsString;

use clap::Args;
use rhibe::frontend::{SignInSettings, address_with_login};
use rhibe::{Address, Result};

use super::options::{Folder, warn_if_insecure};
use crate::report::{invalid, note, warn};
use crate::serve::{Granting, Issuer, Listening};
use crate::sign_in::{Policy, redirect_uris};

#[derive(Args)]
#[command(mut_arg("listen", |arg| arg.default_value("127.0.0.1:8418").required(false)))]
#[command(after_help = "\
Answers GET and POST /v1/keys, GET /healthz and GET /metrics, and prints its URL on standard output. It
and the identity provider can read all mail below the authority, so give it a sub-authority. It speaks
plain HTTP: put a proxy in front for TLS. Ctrl-C or SIGTERM lets open requests finish.")]
pub(crate) struct ServeKeys {
    #[command(flatten)]
    folder: Folder,
    /// The board's URL, as readers reach it
    #[arg(long, value_name = "ADDRESS", env = "RHIBE_BOARD", hide_env_values = true)]
    board: OsString,
    #[command(flatten)]
    policy: Policy,
    /// Also let in any address of exactly this domain. Repeat it for more
    #[arg(long, value_parser = domain)]
    domain: Vec<String>,
    /// What `login` asks for besides openid, in place of the default. Repeat it for more
    #[arg(long, default_value = "email")]
    scope: Vec<String>,
    /// For a provider that wants one of a desktop app. Anyone can read it from the service
    #[arg(long, value_name = "TEXT")]
    client_secret: Option<String>,
    /// For a provider that wants a fixed port, or localhost. Its path stays the usual one
    #[arg(long, value_name = "URI")]
    redirect_uri: Vec<String>,
    #[command(flatten)]
    listening: Listening,
}

fn domain(text: &str) -> std::result::Result<String, &'static str> {
    let is_label =
        |it: &str| !it.is_empty() && it.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    text.split('.').all(is_label).then(|| text.into()).ok_or("give one domain, such as acme.org")
}

impl ServeKeys {
    pub(crate) fn run(self) -> Result<()> {
        let Self { policy, domain: domains, listening, .. } = self;
        let authority = self.folder.open()?;
        let board = Address::parse(&self.board)?.pin(authority.params().fingerprint())?;
        if *address_with_login(&board) != board.to_string() {
            return Err(invalid(
                "anyone can read the board's address from the service, so leave its password out; \
                 readers give theirs with `rhibe login --board`",
            ));
        }
        let settings = SignInSettings {
            board,
            issuer: policy.issuer.clone(),
            client_id: policy.client_id[0].clone(),
            client_secret: self.client_secret,
            scopes: ["openid".into()]
                .into_iter()
                .chain(self.scope.into_iter().filter(|it| it != "openid"))
                .collect(),
            claims: policy.claims(),
            redirect_uris: redirect_uris(&self.redirect_uri, &policy.issuer)?,
        };
        let issuer = Issuer::watch(&policy.issuer, listening.timeout)?;
        warn_if_insecure(authority.params().suite());
        if authority.identity().depth() == 0 {
            warn("this is the root, which nobody can revoke; serve a sub-authority if you can");
        }
        if settings.board.folder().is_some() {
            warn("the board is a folder, so only this machine can sign in; give its URL");
        }
        note(format_args!(
            "the provider must allow redirects to {}",
            settings.redirect_uris.join(" and ")
        ));
        listening.run(Granting { authority, policy, domains, issuer, settings: settings.to_json() })
    }
}
