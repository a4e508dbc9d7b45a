//! The log: what was done to an authority, written in the transaction that did it.

use std::fmt::Display;

use super::{Kind, Ledger};
use crate::diagnostics::{Error, Result};
use crate::limits::MAX_NAME_BYTES;
use crate::support::codec::{Reader, collect};
use crate::support::named::named;
use crate::support::platform;
use crate::support::terminal::is_control;

/// An export limits the size of a record.
const NAMES_IN_AN_EVENT: usize = 1024;

named! {
    /// What an [`Event`] records.
    Action, "action" {
        /// A name was enrolled.
        Issue = 1, "issue";
        /// An enrolment got a fresh key.
        Reissue = 2, "reissue";
        /// A device was granted these names.
        Grant = 3, "grant";
        /// These names were revoked from the period on, for the holder or for all.
        Revoke = 4, "revoke";
        /// A revocation from the period on was taken back.
        Unrevoke = 5, "unrevoke";
        /// A table changed the roster, as the events just before it say.
        Sync = 6, "sync";
        /// The roster gave a person these names.
        Add = 7, "add";
        /// The roster took these names from a person, from the period on.
        Remove = 8, "remove";
        /// A person's end date became the period, or was cleared.
        EndDate = 9, "end-date";
        /// A name that was issued by hand joined the roster.
        Adopt = 10, "adopt";
        /// A person is no longer held back from these names.
        Admit = 11, "admit";
        /// The root made a decryption key for this identity and period.
        Recover = 12, "recover";
        /// The period had its first update.
        Publish = 13, "publish";
        /// A resume revoked indexes that a lost copy may have given out.
        Skip = 14, "skip";
    }
}

/// One entry of [`Authority::log`](crate::Authority::log). Its texts hold no control character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// In Unix seconds, by the clock of the machine that acted.
    pub time: u64,
    /// `RHIBE_OPERATOR`, or else the name of the user, as the process's environment had it. Of a
    /// sign-in, it is `SUBJECT at ISSUER`.
    pub operator: Option<String>,
    /// What was done.
    pub action: Action,
    /// The person or the device, unless it concerns a name as a whole.
    pub holder: Option<String>,
    /// The names.
    pub names: Vec<String>,
    /// The period, where the action has one.
    pub period: Option<u64>,
}

fn is_plain(c: char) -> bool {
    !is_control(c) && c != '\n'
}

fn read_text(reader: &mut Reader<'_>) -> Result<String> {
    let text = str::from_utf8(reader.sized()?).ok().filter(|text| text.chars().all(is_plain));
    text.map(str::to_owned).ok_or_else(|| Error::malformed("an entry of the log is invalid"))
}

fn read_event(bytes: &[u8]) -> Result<Event> {
    let reader = &mut Reader::new(bytes);
    let (time, action) = (reader.u64()?, Action::from_number(reader.u8()?)?);
    let mut optional = || read_text(reader).map(|text| Some(text).filter(|it| !it.is_empty()));
    let (operator, holder) = (optional()?, optional()?);
    let (period, mut names) = (reader.optional()?, Vec::new());
    while !reader.rest().is_empty() {
        names.push(read_text(reader)?);
    }
    Ok(Event { time, operator, action, holder, names, period })
}

/// When, and by whom.
fn stamp(operator: Option<String>) -> (u64, String) {
    // The test vectors hold exports.
    if cfg!(feature = "insecure-seeded-rng") && std::env::var_os("RHIBE_INSECURE_SEED").is_some() {
        return (0, String::new());
    }
    let operator = operator.or_else(platform::operator).unwrap_or_default();
    let plain = operator.char_indices().take_while(|(at, _)| *at < MAX_NAME_BYTES);
    (platform::unix_now(), plain.map(|(_, c)| if is_plain(c) { c } else { ' ' }).collect())
}

impl Ledger<'_> {
    pub(in crate::authority) fn log_length(&mut self) -> Result<u64> {
        Ok(self.get_number(&Kind::LogLength.key(&[], &[]))?.unwrap_or(0))
    }

    /// Names the operator of this transaction's events, in the environment's place.
    pub(in crate::authority) fn act_as(&mut self, operator: String) {
        self.stamp = Some(stamp(Some(operator)));
    }

    /// When the call was made that found the log this long. Without its entry, that may be now.
    pub(in crate::authority) fn time_of_call(&mut self, length: u64) -> Result<u64> {
        let entry = self.get(&Kind::LogEntry.key(&[], &[length.saturating_add(1)]))?;
        entry.map_or(Ok(platform::unix_now()), |entry| Ok(read_event(&entry)?.time))
    }

    /// `names` are as they are shown.
    pub(in crate::authority) fn log(
        &mut self,
        action: Action,
        holder: Option<&dyn Display>,
        names: &[String],
        period: Option<u64>,
    ) -> Result<()> {
        let (time, operator) = self.stamp.get_or_insert_with(|| stamp(None)).clone();
        let (holder, mut length) = (holder.map(ToString::to_string), self.log_length()?);
        for names in names.chunks(NAMES_IN_AN_EVENT).chain(names.is_empty().then_some(names)) {
            let written = collect(|sink| {
                sink.u64(time);
                sink.u8(action as u8);
                sink.sized(operator.as_bytes());
                sink.sized(holder.as_deref().unwrap_or_default().as_bytes());
                sink.optional(period);
                names.iter().for_each(|name| sink.sized(name.as_bytes()));
            });
            length = length.saturating_add(1);
            self.set(Kind::LogEntry.key(&[], &[length]), written);
        }
        self.set_number(Kind::LogLength.key(&[], &[]), length);
        Ok(())
    }

    pub(in crate::authority) fn events(&mut self) -> Result<Vec<Event>> {
        let records = self.numbered(Kind::LogEntry, &[], 0..=u64::MAX)?;
        records.into_iter().map(|(_, event)| read_event(&event)).collect()
    }
}
