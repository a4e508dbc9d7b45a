//! age's `recipient-v1`: wrapping file keys.

use std::collections::HashSet;
use std::io;

use age_core::format::{FileKey, Stanza};
use age_plugin::Callbacks;
use age_plugin::recipient::{Error as Fault, RecipientPluginV1};
use rhibe::{Identity, PublicParams, Result};

use super::lines::{Network, Reader, Recipient, Source};
use super::{board, stanza};
use crate::report::{about, insecure, presentable};

#[derive(Default)]
pub(super) struct Sender(Vec<(Identity, PublicParams)>);

impl Sender {
    fn add(&mut self, name: &Identity, params: PublicParams) -> Result<()> {
        self.0.push((params.normalize(name)?, params));
        Ok(())
    }

    fn add_line(&mut self, bytes: &[u8]) -> Result<()> {
        let Recipient { name, source } =
            Recipient::read(bytes).map_err(|error| about("a recipient cannot be used", &error))?;
        match source {
            Source::Params(params) => self.add(&name, params),
            Source::Board(address) => {
                self.add(&name, board::sender_params(&address, None, Network::default())?)
            }
        }
    }

    /// For `age --encrypt --identity`. It needs no passphrase.
    fn add_own_name(&mut self, bytes: &[u8]) -> Result<()> {
        let Reader { address, keys, network, .. } =
            Reader::read(bytes).map_err(|error| about("an identity cannot be used", &error))?;
        let params = board::sender_params(&address, Some(keys[0].info.fingerprint), network)?;
        self.add(&keys[0].identity(), params)
    }
}

impl RecipientPluginV1 for Sender {
    fn add_recipient(
        &mut self,
        index: usize,
        _: &str,
        bytes: &[u8],
    ) -> std::result::Result<(), Fault> {
        self.add_line(bytes)
            .map_err(|error| Fault::Recipient { index, message: presentable(error) })
    }

    fn add_identity(
        &mut self,
        index: usize,
        _: &str,
        bytes: &[u8],
    ) -> std::result::Result<(), Fault> {
        self.add_own_name(bytes)
            .map_err(|error| Fault::Identity { index, message: presentable(error) })
    }

    /// With no label, age lets ours share a file with X25519, and with no post-quantum recipient.
    fn labels(&mut self) -> HashSet<String> {
        HashSet::new()
    }

    fn wrap_file_keys(
        &mut self,
        file_keys: Vec<FileKey>,
        mut callbacks: impl Callbacks<Fault>,
    ) -> io::Result<std::result::Result<Vec<Vec<Stanza>>, Vec<Fault>>> {
        if let Some(warning) = self.0.iter().find_map(|(_, params)| insecure(params.suite())) {
            let _ = callbacks.message(&format!("warning: {warning}"))?;
        }
        let wrap =
            |key| self.0.iter().map(|(name, params)| stanza::wrap(params, name, key)).collect();
        let wrapped: Result<_> = file_keys.iter().map(wrap).collect();
        Ok(wrapped.map_err(|error| vec![Fault::Internal { message: presentable(error) }]))
    }
}
