//! What our own command and bindings need of the core, beyond its API. It can change at any time.

pub use crate::authority::{
    Cutoff, Shards, Summary, begin_relayed_updates, check_no_side_files, late_readers,
    publishes_like, relaying_options, revoke_exactly, stored,
};
pub use crate::board::{
    EVALUATE_PATH, HEALTH_PATH, MEDIA_TYPE, Service, Url, address_with_login, basic_authentication,
    begin_relayed_derive, begin_relayed_evaluate, begin_relayed_status, board_of_params,
    board_on_trust, explain_refusal, quorum_response, relayed,
};
pub use crate::caller::{Caller, attend, check as check_interrupt};
pub use crate::decrypt::{finish_opening, open_all, opening, pipe};
pub use crate::envelope::{CHUNK, HELD_BACK};
pub use crate::evaluator::Panel;
pub use crate::format::unarmor::{TELLING_BYTES, check_start, with_binary};
pub use crate::identity::summarise;
pub use crate::key_text::{Armored, holds_key_text, redact};
pub use crate::keyring::{Scout, relaying_keyring, scouted_decryptor};
pub use crate::lock::{Lock, check_passphrase};
pub use crate::locked_keys::{lock_data, unlock_data};
pub use crate::params::evaluators_needed;
pub use crate::period::{Clock, Likeness};
pub use crate::routing::Roll;
pub use crate::signature::{Digest, sign_digest, verify_digest};
pub use crate::support::descriptors::plug_standard_descriptors;
pub use crate::support::disk::{patiently, place_new, sync, sync_folder};
pub use crate::support::memory;
pub use crate::warning::drop_warnings;
