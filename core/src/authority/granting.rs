//! Granting a device the keys that the roster allows its owner.

use super::Authority;
use super::issuing::put_enrolment;
use super::revoking::{firm_causes, revocation_of};
use super::roster::{Standing, is_held_back, standing};
use super::signing_in::{SignIn, check_listed};
use super::store::{Action, Enrolment, Ledger, Member, Reason, Usage};
use crate::device::{DeviceRequest, Grant};
use crate::diagnostics::{Error, Result, caller};
use crate::identity::{Holder, ToIdentity, check_no_secret, show_name};
use crate::keys::PrivateKey;
use crate::support::hash::{Label, prf};
use crate::support::random;

/// A grant, and what its maker may know of it.
pub struct Granted {
    /// For the device.
    pub grant: Grant,
    /// As the records call the device.
    pub holder: String,
    /// The names in it.
    pub names: Vec<String>,
    /// What the same device is called as other people's.
    pub others: Vec<String>,
    /// Whether it put her on the roster.
    pub is_new: bool,
    /// Her groups that are not in it, since they were revoked by hand.
    pub withheld: Vec<String>,
    /// How many shards there now are, if it opened one.
    pub grew_to: Option<u64>,
}

impl Authority {
    /// Seals to a device the key of `person`'s own name, and those of her groups on the roster.
    /// Someone new joins the roster.
    ///
    /// **First check the request's [code](DeviceRequest::code) with her.** Granting again gives the
    /// same keys, and those of groups that she has joined since. A revoked device is refused for
    /// ever, and a person who is held back until she is [admitted](Self::admit).
    pub fn grant(&self, request: &DeviceRequest, person: impl ToIdentity) -> Result<Grant> {
        grant_exactly(self, request, person).map(|granted| granted.grant)
    }

    pub(super) fn refuse(&self, who: &dyn std::fmt::Display, why: &str) -> Error {
        Error::revoked_at(self.identity.depth() + 1, format!("\"{who}\" {why}"))
    }

    /// Her place on the roster, if she may have keys.
    fn member_to_grant(&self, ledger: &mut Ledger<'_>, person: &str) -> Result<Member> {
        let (standing, shown) = (standing(ledger, person)?, show_name(person));
        let fault = match standing {
            Standing::Used(Usage::Group) => "is a group; grant to a person",
            Standing::Issued { is_revoked: false, .. } => {
                "was issued by hand, and may be a department; if it is a person, sync a table that \
                 lists her, with adopt"
            }
            Standing::Issued { is_revoked: true, .. } => return Err(self.refuse(&shown, HELD_BACK)),
            _ if ledger.is_held_back(person, person)? => return Err(self.refuse(&shown, HELD_BACK)),
            _ => match ledger.member(person)? {
                Some(member) if member.has_ended_by(self.params.current_period()?) => {
                    return Err(self.refuse(&shown, "is past her end date; the table must move it"));
                }
                Some(member) => return Ok(member),
                None => {
                    ledger.set_usage(person, Usage::Person);
                    ledger.set_member(person, Some(&Member::default()));
                    ledger.log(Action::Add, Some(&shown), std::slice::from_ref(&shown), None)?;
                    return Ok(Member::default());
                }
            },
        };
        Err(Error::invalid(format!("\"{shown}\" {fault}")))
    }

    /// A device is its public key. Its name only has to differ from the person's others.
    fn device(
        &self,
        ledger: &mut Ledger<'_>,
        request: &DeviceRequest,
        person: &str,
        known: Option<Holder>,
    ) -> Result<Holder> {
        if let Some(known) = known {
            let why = "is a revoked device, and is never granted again; make a new device key";
            return match revocation_of(ledger, &known)? {
                Some(_) => Err(self.refuse(&known, why)),
                None => Ok(known),
            };
        }
        for device in request.device_names() {
            let holder = Holder { person: person.into(), device: Some(device?) };
            if ledger.held_by(&holder, None)?.is_empty() {
                ledger.put_device(&holder, &request.public_key());
                return Ok(holder);
            }
        }
        Err(Error::invalid("every name for this device is taken; give it another label"))
    }

    /// The same for one device, name and index, so that granting again adds nothing to a device.
    /// So the order in which a key draws its randomness must never change under this label.
    fn granted_key(&self, key: &Enrolment, request: &DeviceRequest) -> Result<PrivateKey> {
        let seed = prf(&*self.digest_key()?, Label::GrantedKey, |sink| {
            sink.put(&request.public_key());
            sink.u64(key.index);
            sink.sized(key.name.as_bytes());
        });
        self.make_key(key, &mut random::from_seed(&seed))
    }
}

const HELD_BACK: &str = "was removed or revoked, and gets no key until an operator admits her; a \
                         new owner of the name would read the first one's mail";

/// [`Authority::grant`], with what it did.
pub fn grant_exactly(
    authority: &Authority,
    request: &DeviceRequest,
    person: impl ToIdentity,
) -> Result<Granted> {
    let person = authority.child_name(person)?;
    check_no_secret(&person)?;
    grant(authority, request, person, None)
}

/// [`grant_exactly`] on the word of an identity provider, to someone on the roster or of `domains`.
pub fn grant_signed_in(
    authority: &Authority,
    request: &DeviceRequest,
    sign_in: &SignIn,
    domains: &[String],
) -> Result<Granted> {
    grant(authority, request, sign_in.person(authority)?, Some((sign_in, domains)))
}

fn grant(
    authority: &Authority,
    request: &DeviceRequest,
    person: String,
    sign_in: Option<(&SignIn, &[String])>,
) -> Result<Granted> {
    let system = authority.params.id;
    if request.fingerprint() != system.fingerprint {
        let advice = "the request is for another system; have it made with this one's address";
        return Err(Error::mismatched("system", system.fingerprint, request.fingerprint(), advice));
    }
    let grant = |ledger: &mut Ledger<'_>| {
        authority.check_resumed(ledger, "grant")?;
        if let Some((sign_in, domains)) = sign_in {
            ledger.act_as(sign_in.account());
            check_listed(ledger, &person, domains)?;
        }
        let shards = authority.count_shards(ledger)?;
        let is_new = ledger.member(&person)?.is_none();
        let member = authority.member_to_grant(ledger, &person)?;
        let mut others = ledger.device(&request.public_key())?;
        let known = others.extract_if(.., |it| it.person == person).next();
        // Anyone who has a token can send it again, which must not fill the log.
        let mut is_news = true;
        if let Some((sign_in, _)) = sign_in {
            is_news = sign_in.tie(ledger, &person, !is_new)?;
            if known.is_none() {
                sign_in.check_new_device(ledger, &person)?;
            }
        }
        let holder = authority.device(ledger, request, &person, known)?;
        let (mut keys, mut names, mut withheld) = (Vec::new(), Vec::new(), Vec::new());
        for name in member.names(&person) {
            let newest = ledger.held_exactly_by(&holder, name)?.pop();
            let causes = newest.as_ref().map(|key| firm_causes(ledger, key)).transpose()?;
            let causes = causes.unwrap_or_default();
            if is_held_back(ledger, &person, name)?
                || causes.iter().any(|it| it.reason == Reason::Device)
            {
                withheld.push(show_name(name));
                continue;
            }
            let key = match newest.filter(|_| causes.is_empty()) {
                Some(key) => key,
                None => {
                    let (index, holder) = (authority.next_index(ledger, 1)?, Some(holder.clone()));
                    let key = Enrolment { name: name.into(), index, revoked_from: None, holder };
                    authority.check_end(ledger, &key)?;
                    is_news = true;
                    put_enrolment(ledger, &key).map(|()| key)?
                }
            };
            keys.push(authority.granted_key(&key, request)?);
            names.push(show_name(name));
        }
        if is_news {
            ledger.log(Action::Grant, Some(&holder), &names, None)?;
        }
        let grew_to = Some(authority.count_shards(ledger)?).filter(|now| *now > shards);
        let others = others.iter().map(ToString::to_string).collect();
        let grant = Grant::seal(system, request, &keys)?;
        caller::check().map(|()| Granted {
            grant,
            holder: holder.to_string(),
            names,
            others,
            is_new,
            withheld,
            grew_to,
        })
    };
    authority.store.batch(|batch| batch.write(grant))
}
