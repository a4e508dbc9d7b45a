//! What a sign-in is worth: whose name an account has, and which new devices it may add.

use std::collections::BTreeSet;

use super::Authority;
use super::revoking::firm_causes;
use super::roster::{Standing, standing};
use super::store::{Ledger, Reason, Usage};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::identity::{Holder, Identity, check_no_secret, show_name};
use crate::limits::MAX_DEVICES;
use crate::support::hash::{Label, hash};

/// What an ID token says, once its signature, its audience, its nonce and its age are checked.
pub struct SignIn {
    /// The claim that names her.
    pub name: String,
    /// The identity provider.
    pub issuer: String,
    /// Her account there, which never goes to anyone else.
    pub subject: String,
    /// When she last proved who she is, in Unix seconds, if the token says.
    pub auth_time: Option<u64>,
}

fn refuse(person: &str, why: &str) -> Error {
    Error::new(ErrorKind::SignIn, format!("\"{}\" {why}", show_name(person)))
}

impl SignIn {
    /// The claim is one name, never a path. The provider may tell apart two claims that we would
    /// spell alike, so only ASCII's case is folded.
    pub(super) fn person(&self, authority: &Authority) -> Result<String> {
        let spelt = Identity::new([&self.name]).and_then(|name| authority.child_name(name));
        let is_exact =
            |name: &String| name.eq_ignore_ascii_case(&self.name) && check_no_secret(name).is_ok();
        spelt.ok().filter(is_exact).ok_or_else(|| {
            let message = "the account's name is no name here, or only looks like one; ask an \
                           operator to grant this device's request";
            Error::new(ErrorKind::SignIn, message)
        })
    }

    /// As logs show it.
    pub fn account(&self) -> String {
        format!("{} at {}", self.subject, self.issuer)
    }

    /// Ties her and this account to each other, and gives whether that is a change.
    ///
    /// An account moves only from a name that has left the roster to one that was listed, as at a
    /// marriage. Otherwise an alias would undo a revocation.
    pub(super) fn tie(
        &self,
        ledger: &mut Ledger<'_>,
        person: &str,
        is_listed: bool,
    ) -> Result<bool> {
        let account = hash(Label::Account, |sink| {
            sink.sized(self.issuer.as_bytes());
            sink.sized(self.subject.as_bytes());
        });
        let why = match (ledger.account(person)?, ledger.account_owner(&account)?) {
            (Some(tied), _) if *tied == account => return Ok(false),
            (Some(_), _) => {
                "first signed in with another account, so use that; if the name has a new owner, an \
                 operator must revoke it, and then admit it"
            }
            (None, Some(other)) if !is_listed || ledger.member(&other)?.is_some() => {
                "is a second name of this account; sign in by the first, or ask an operator to \
                 list only this one"
            }
            (None, _) => {
                ledger.tie(person, &account);
                return Ok(true);
            }
        };
        Err(refuse(person, why))
    }

    /// Whoever has a lost device may have her session too, and would come back as a new one.
    pub(super) fn check_new_device(&self, ledger: &mut Ledger<'_>, person: &str) -> Result<()> {
        let (mut live, mut revoked, mut last_call) = (BTreeSet::new(), BTreeSet::new(), None);
        for key in ledger.held_by(&Holder::person(person), None)? {
            let (is_own, causes) = (key.name == person, firm_causes(ledger, &key)?);
            let losses = causes.iter().filter(|cause| is_own || cause.reason == Reason::Device);
            last_call = losses.map(|cause| cause.call).chain(last_call).max();
            let devices = if causes.is_empty() { &mut live } else { &mut revoked };
            devices.extend(key.holder().device.filter(|_| is_own));
        }
        if let Some(call) = last_call
            && self.auth_time <= Some(ledger.time_of_call(call)?)
        {
            let why = match self.auth_time {
                Some(_) => "last signed in before that; sign in afresh",
                None => {
                    "the token has no auth_time to show a sign-in since; ask an operator to grant \
                     this device's request"
                }
            };
            return Err(refuse(person, &format!("had a device revoked, and {why}")));
        }
        if live.difference(&revoked).count() >= MAX_DEVICES {
            let why = format!("has {MAX_DEVICES} devices; ask an operator to revoke one");
            return Err(refuse(person, &why));
        }
        Ok(())
    }
}

/// Refuses whoever is not on the roster and may not join it. `grant` refuses the held back.
pub(super) fn check_listed(
    ledger: &mut Ledger<'_>,
    person: &str,
    domains: &[String],
) -> Result<()> {
    // Beyond ASCII, an address could be made to look like a colleague's.
    let is_of_a_domain = person.split_once('@').is_some_and(|(local, domain)| {
        !local.is_empty()
            && person.is_ascii()
            && domains.iter().any(|own| own.eq_ignore_ascii_case(domain))
    });
    let why = match standing(ledger, person)? {
        Standing::Used(Usage::Group) => "is a group, and only a person signs in",
        Standing::Issued { is_revoked: false, .. } => {
            "was issued by hand, and is not on the roster; an operator must adopt the name"
        }
        Standing::Issued { is_revoked: true, .. } => return Ok(()),
        _ if is_of_a_domain
            || ledger.member(person)?.is_some()
            || ledger.is_held_back(person, person)? =>
        {
            return Ok(());
        }
        _ => "is not on the roster; sign in with another account, or ask an operator to list her",
    };
    Err(refuse(person, why))
}
