//! What our own command and bindings need of the core, beyond its API. It can change at any time.

pub use crate::authority::{
    Cutoff, Granted, Readers, Shards, SignIn, Summary, begin_updates, check_no_side_files,
    grant_exactly, grant_signed_in, issue_exactly, late_readers, publishes_like, readers_exactly,
    revoke_exactly, stored,
};
pub use crate::board::keyring::{
    KeyPrefetch, Reencryption, begin_batch_key, begin_reencrypt, begin_signer, check_reencrypt,
    signer,
};
pub use crate::board::{MANIFEST, begin_status, board_of_params, board_on_trust};
pub use crate::device::{KEYS_PATH, KeyService, SignInSettings, check_code};
pub use crate::diagnostics::key_text::{Armored, holds_key_text, redact};
pub use crate::envelope::CHUNK;
pub use crate::evaluator::derive::begin_finish;
pub use crate::evaluator::{MEDIA_TYPE, begin_evaluate, count_services, external_evaluator};
pub use crate::format::unarmor::{START_BYTES, check_start, fingerprint_in, with_binary};
pub use crate::identity::{summarise, summarise_texts};
pub use crate::keys::evaluators_needed;
pub use crate::keys::lock::Lock;
pub use crate::keys::period::{Clock, Likeness};
pub use crate::message::batch::{BatchSealer, check_batch_aad, check_batch_size, decrypt_stretch};
pub use crate::message::reader::{cannot_seek, seek_reader};
pub use crate::net::deadline::{time_left, with_deadline};
pub use crate::net::{
    BridgeStep, EVALUATE_PATH, HEALTH_PATH, address_with_login, bridge_reply, bridge_step,
    may_name, plain_request, send,
};
pub use crate::object::key_folder::{KeyFolder, StoredKey};
pub use crate::object::locking::{lock_data, unlock_data};
pub use crate::object::manifest::inspect_manifest;
pub use crate::support::descriptors::plug_standard_descriptors;
pub use crate::support::disk::{is_missing, place_new, retry_while_held, sync, sync_folder};
pub use crate::support::file_at::FileAt;
pub use crate::support::memory;
pub use crate::support::platform::variable;
pub use crate::support::random::fresh as fresh_rng;
