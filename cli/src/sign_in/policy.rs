//! What the service asks of an ID token besides: that it is fresh, and has the operator's claims.

use std::collections::BTreeSet;
use std::time::UNIX_EPOCH;

use clap::Args;
use clap::builder::NonEmptyStringValueParser as Text;
use rhibe::frontend::SignIn;
use serde_json::Value;

use super::token::Rejection;

/// Seconds since the token was made, and since its owner proved who she is.
const OLDEST: f64 = 600.0;
/// Seconds by which the provider's clock may be ahead.
const SKEW: f64 = 60.0;

#[derive(Args)]
pub(crate) struct Policy {
    /// The identity provider, spelt exactly as its tokens have it
    #[arg(long, value_name = "URL")]
    pub(crate) issuer: String,
    /// A client whose tokens count. Repeat it for each app; `login` uses the first
    #[arg(long, value_name = "ID", required = true, value_parser = Text::new())]
    pub(crate) client_id: Vec<String>,
    /// The claim with a person's name. She must not be able to choose it
    #[arg(long, value_name = "CLAIM", default_value = "email", value_parser = Text::new())]
    name_claim: String,
    /// The claim with her account, which never goes to anyone else
    #[arg(long, value_name = "CLAIM", default_value = "sub", value_parser = Text::new())]
    subject_claim: String,
    /// A claim that a token must have, with this value or any. Repeat it for more
    #[arg(long, value_name = "CLAIM[=VALUE]", value_parser = Text::new())]
    require_claim: Vec<String>,
    /// Take an email that has no email_verified, where only administrators set addresses
    #[arg(long)]
    trust_email: bool,
}

/// The claim, and the value if there is one.
fn split(requirement: &str) -> (&str, Option<&str>) {
    requirement.split_once('=').map_or((requirement, None), |(claim, value)| (claim, Some(value)))
}

fn has(found: &Value, wanted: Option<&str>) -> bool {
    match found {
        Value::Null => false,
        Value::Bool(false) if wanted.is_none() => false,
        Value::Array(values) => values.iter().any(|value| has(value, wanted)),
        Value::String(text) => wanted.is_none_or(|wanted| wanted == text),
        other => wanted.is_none_or(|wanted| wanted.parse().is_ok_and(|it: Value| it == *other)),
    }
}

impl Policy {
    fn needs_verifying(&self) -> bool {
        self.name_claim == "email"
    }

    /// Those that it reads.
    pub(crate) fn claims(&self) -> Vec<String> {
        let own = [&self.name_claim, &self.subject_claim, "auth_time"].into_iter();
        let verified = self.needs_verifying().then_some("email_verified");
        let all = own.chain(verified).chain(self.require_claim.iter().map(|it| split(it).0));
        BTreeSet::from_iter(all).into_iter().map(str::to_owned).collect()
    }

    /// `claims` are those of a token that its provider has verified.
    pub(crate) fn check(&self, claims: &Value) -> Result<SignIn, Rejection> {
        check_times(claims)?;
        if let Some(unmet) = self.require_claim.iter().find(|requirement| {
            let (claim, value) = split(requirement);
            !has(&claims[claim], value)
        }) {
            return Err(Rejection::Other(format!("lacks the claim {unmet}")));
        }
        let text = |claim: &str| {
            let found = claims[claim].as_str().filter(|text| !text.is_empty()).map(str::to_owned);
            found.ok_or_else(|| {
                Rejection::Other(format!(
                    "has no text in the claim {claim}; the provider must put it there"
                ))
            })
        };
        let (name, subject) = (text(&self.name_claim)?, text(&self.subject_claim)?);
        if self.needs_verifying() && !claims["email_verified"].as_bool().unwrap_or(self.trust_email)
        {
            return Err(
                "does not say that its address is verified; verify it at the provider".into()
            );
        }
        let auth_time = claims["auth_time"].as_u64();
        Ok(SignIn { name, issuer: self.issuer.clone(), subject, auth_time })
    }
}

fn check_times(claims: &Value) -> Result<(), Rejection> {
    let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    let age = |claim: &str| claims[claim].as_f64().map_or(0.0, |time| now - time);
    if ["iat", "nbf", "auth_time"].into_iter().any(|claim| age(claim) < -SKEW) {
        return Err("is dated in the future; check the clocks".into());
    }
    if age("iat").max(age("auth_time")) > OLDEST {
        let minutes = OLDEST / 60.0;
        return Err(Rejection::Other(format!(
            "is from a sign-in over {minutes} minutes ago; sign in afresh, with max_age"
        )));
    }
    Ok(())
}
