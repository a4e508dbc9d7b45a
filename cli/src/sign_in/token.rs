//! The checks of an ID token that OpenID Connect asks of every client. No message quotes a token.

use std::fmt;

use openidconnect::core::CoreJwsSigningAlgorithm::{self, *};
use openidconnect::core::{
    CoreGenderClaim, CoreIdTokenVerifier, CoreJweContentEncryptionAlgorithm,
};
use openidconnect::{
    AdditionalClaims, ClaimsVerificationError, ClientId, IdToken, Nonce, SignatureVerificationError,
};
use rhibe::DeviceRequest;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::provider::Provider;

const ASYMMETRIC: [CoreJwsSigningAlgorithm; 9] = [
    RsaSsaPkcs1V15Sha256,
    RsaSsaPkcs1V15Sha384,
    RsaSsaPkcs1V15Sha512,
    RsaSsaPssSha256,
    RsaSsaPssSha384,
    RsaSsaPssSha512,
    EcdsaP256Sha256,
    EcdsaP384Sha384,
    EdDsa,
];

#[derive(Debug, Deserialize, Serialize)]
struct OtherClaims {
    #[serde(flatten)]
    claims: Map<String, Value>,
}

impl AdditionalClaims for OtherClaims {}

type Token = IdToken<
    OtherClaims,
    CoreGenderClaim,
    CoreJweContentEncryptionAlgorithm,
    CoreJwsSigningAlgorithm,
>;

/// Why a token is worth nothing.
pub(crate) enum Rejection {
    /// The provider may have a key that we have not seen.
    Signature,
    /// Words to follow "the ID token".
    Other(String),
}

impl From<&str> for Rejection {
    fn from(fault: &str) -> Self {
        Self::Other(fault.into())
    }
}

impl From<ClaimsVerificationError> for Rejection {
    fn from(error: ClaimsVerificationError) -> Self {
        use ClaimsVerificationError::*;
        use SignatureVerificationError::{DisallowedAlg, NoSignature, UnsupportedAlg};
        Self::from(match error {
            Expired(_) => "has expired; sign in again, or check the clocks",
            InvalidAudience(_) => "is for another app",
            InvalidIssuer(_) => "is from another issuer",
            InvalidNonce(_) => "is for another request; sign in with this request's nonce",
            SignatureVerification(NoSignature | DisallowedAlg(_) | UnsupportedAlg(_)) => {
                "is not signed with RSA, P-256, P-384 or Ed25519"
            }
            SignatureVerification(_) => return Self::Signature,
            _ => "is of a kind that is not supported, such as an access token",
        })
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signature => f.write_str(
                "the ID token is not signed with one of its issuer's keys; if those have just \
                 changed, try again in a moment",
            ),
            Self::Other(fault) => write!(f, "the ID token {fault}"),
        }
    }
}

impl Provider {
    /// The claims of a token that is signed by this provider, in date, for this request, and for
    /// none but these clients.
    pub(crate) fn verify(
        &self,
        token: &str,
        clients: &[String],
        request: &DeviceRequest,
    ) -> Result<Value, Rejection> {
        let token: Token = token
            .parse()
            .map_err(|_| "is malformed, or a standard claim is missing or of the wrong type")?;
        let (is_ours, nonce) = (|id: &String| clients.contains(id), Nonce::new(request.nonce()));
        let check = |client: &String| {
            let (issuer, keys) = (self.0.issuer().clone(), self.0.jwks().clone());
            let verifier =
                CoreIdTokenVerifier::new_public_client(ClientId::new(client.clone()), issuer, keys)
                    .set_allowed_algs(ASYMMETRIC)
                    .set_other_audience_verifier_fn(|other| is_ours(other));
            token.claims(&verifier, &nonce)
        };
        let mut verdicts = clients.iter().map(check);
        let verdict =
            verdicts.find(|it| !matches!(it, Err(ClaimsVerificationError::InvalidAudience(_))));
        let claims = verdict.ok_or("is for another app")??;
        // The library leaves this one to us.
        if claims.authorized_party().is_some_and(|party| !is_ours(party)) {
            return Err("was issued to another app".into());
        }
        serde_json::to_value(claims).map_err(|_| "is malformed".into())
    }
}
