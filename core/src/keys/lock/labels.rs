//! What a locked object says of itself, so that it can be told from others with no passphrase.

use crate::backend::quorum::Sharing;
use crate::diagnostics::Result;
use crate::format::kind::Kind;
use crate::format::suite::{Backend, Suite};
use crate::identity::Identity;
use crate::keys::{AuthorityId, Settings};
use crate::support::codec::{Reader, Sink};

/// The kind decides which parts there are.
#[derive(Default)]
pub(crate) struct Labels {
    pub(crate) holder: Option<(AuthorityId, Identity)>,
    pub(crate) period: Option<u64>,
    pub(crate) settings: Option<Settings>,
    /// A share's quorum, and its number there.
    pub(crate) seat: Option<(Sharing, usize)>,
}

impl Labels {
    pub(super) fn write(&self, sink: &mut dyn Sink) {
        if let Some((id, identity)) = &self.holder {
            sink.put(&id.0);
            identity.write(sink);
        }
        self.period.iter().for_each(|period| sink.u64(*period));
        self.settings.iter().for_each(|settings| settings.write(sink));
        if let Some((sharing, member)) = self.seat {
            sharing.write(sink);
            sink.u8(member as u8);
        }
    }

    pub(super) fn read(reader: &mut Reader<'_>, kind: Kind, suite: Suite) -> Result<Self> {
        let mut labels = Self::default();
        if ![Kind::LockedEvaluatorKey, Kind::LockedDeviceKey].contains(&kind) {
            labels.holder = Some((AuthorityId(reader.array()?), Identity::read(reader)?));
        }
        match kind {
            Kind::LockedDecryptionKey => labels.period = Some(reader.u64()?),
            Kind::LockedAuthority => labels.settings = Some(Settings::read(reader, suite)?),
            Kind::LockedEvaluatorKey if suite.backend == Backend::Quorum => {
                let sharing = Sharing::read(reader)?;
                labels.seat = Some((sharing, sharing.read_member(reader)?));
            }
            _ => {}
        }
        Ok(labels)
    }
}
