//! From a key service's URL to keys in the key folder, by the code flow with PKCE.

use std::sync::Arc;
use std::time::Duration;

use openidconnect::core::{CoreAuthenticationFlow, CoreClient};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, Nonce, PkceCodeChallenge, RedirectUrl,
    RequestTokenError, Scope, TokenResponse,
};
use rhibe::frontend::{KeyFolder, KeyService, Lock, SignInSettings};
use rhibe::terminal::excerpt;
use rhibe::{Address, Board, DeviceRequest, PrivateKey, Result, Transport};
use serde_json::{Map, Value, json};

use super::provider::{Provider, failure, http_client};
use super::redirect::{Query, Redirect, mixed_up};

/// How long a person has to sign in, unless she says otherwise.
pub const WAIT: Duration = Duration::from_secs(300);

/// One sign-in of this device.
pub struct Login<'a> {
    /// `URL[#FINGERPRINT]`
    pub service: &'a str,
    /// Another address of the service's board, such as one with a password.
    pub board: Option<Address>,
    /// The device's label.
    pub device: Option<&'a str>,
    /// Whether to make a new device key.
    pub new: bool,
    /// For a device key that is made now.
    pub lock: Option<Lock>,
    /// For the browser to come back.
    pub wait: Duration,
    /// For every request.
    pub transport: Arc<dyn Transport>,
    /// Shows the user a URL, and returns without waiting for her.
    pub browse: &'a dyn Fn(&str) -> Result<()>,
}

impl Login<'_> {
    /// Adds her keys to the folder, and gives them with their board.
    pub fn run(mut self, folder: &KeyFolder) -> Result<(Board, Vec<PrivateKey>)> {
        let service = KeyService::parse(self.service)?;
        let settings = service.settings(self.transport.clone())?;
        // The folder may have the same address, with her password.
        let kept = settings.board.fingerprint().and_then(|system| folder.address(system).ok());
        let kept = kept.filter(|kept| kept.to_string() == settings.board.to_string());
        let address = self.board.take().or(kept).unwrap_or_else(|| settings.board.clone());
        let address = settings.board.fingerprint().into_iter().try_fold(address, Address::pin)?;
        let transport = self.transport.clone();
        let board = Board::at(address)?.transport(move |request: &_| transport.send(request));
        let params = board.sender_params()?;
        let provider = Provider::discover(&settings.issuer, &self.transport)?;
        let redirect = Redirect::listen(&settings.redirect_uris, &settings.issuer)?;
        let request =
            folder.request(params.fingerprint(), self.device, self.new, self.lock.take())?;
        let token = self.id_token(&provider, settings, redirect, &request)?;
        let grant = service.fetch_grant(self.transport, &request, &token)?;
        // Only now, or a URL that she gave up on would decide whom she encrypts to.
        folder.add_system(&params, board.address())?;
        Ok((board, folder.accept(&grant)?))
    }

    fn id_token(
        &self,
        provider: &Provider,
        settings: SignInSettings,
        redirect: Redirect,
        request: &DeviceRequest,
    ) -> Result<String> {
        let (issuer, nonce) = (provider.issuer(), Nonce::new(request.nonce()));
        let id = ClientId::new(settings.client_id.clone());
        let secret = settings.client_secret.map(ClientSecret::new);
        let client = CoreClient::from_provider_metadata(provider.0.clone(), id, secret)
            .set_redirect_uri(RedirectUrl::from_url(redirect.uri.clone()));
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let scopes = settings.scopes.into_iter().filter(|scope| scope != "openid");
        let mut asking = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, CsrfToken::new_random, || {
                nonce
            })
            .add_scopes(scopes.map(Scope::new))
            .set_pkce_challenge(challenge)
            .set_max_age(Duration::ZERO);
        // A strict provider keeps a scope's claims out of the token, unless they are asked for there.
        if provider.0.claims_parameter_supported() == Some(true) {
            let claims = Map::from_iter(settings.claims.into_iter().map(|it| (it, Value::Null)));
            asking = asking.add_extra_param("claims", json!({"id_token": claims}).to_string());
        }
        let (url, state, _) = asking.url();
        (self.browse)(url.as_str())?;
        let code = provider.code(redirect.receive(state, self.wait)?)?;

        let exchange =
            client.exchange_code(code).map_err(|_| failure(issuer, "has no token endpoint"))?;
        let reply =
            exchange.set_pkce_verifier(verifier).request(&http_client(issuer, &self.transport));
        let reply = reply.map_err(|error| match error {
            RequestTokenError::Request(error) => error,
            RequestTokenError::ServerResponse(refusal) => {
                failure(issuer, &format!("gave no token: {}", excerpt(&refusal.to_string())))
            }
            // The library's words may quote a token.
            _ => failure(issuer, "sent no token that can be read"),
        })?;
        let token =
            reply.id_token().ok_or_else(|| failure(issuer, "sent no ID token"))?.to_string();
        let verdict = provider.verify(&token, &[settings.client_id], request);
        verdict
            .map(|_| token)
            .map_err(|fault| failure(issuer, &format!("sent a wrong token: {fault}")))
    }
}

impl Provider {
    /// The code that the browser brought, if it came from this provider.
    fn code(&self, mut query: Query) -> Result<AuthorizationCode> {
        let says_who = self.0.additional_metadata().authorization_response_iss_parameter_supported;
        if query.get("iss").map_or(says_who, |issuer| issuer != self.issuer()) {
            return Err(mixed_up());
        }
        let words = ["error", "error_description"].into_iter().filter_map(|it| query.remove(it));
        let words = Vec::from_iter(words).join(": ");
        match query.remove("code") {
            Some(code) if words.is_empty() => Ok(AuthorizationCode::new(code)),
            _ => Err(failure(self.issuer(), &format!("signed nobody in: {}", excerpt(&words)))),
        }
    }
}
