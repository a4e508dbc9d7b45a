//! What our own command and bindings need of the core, beyond its API. It can change at any time.

pub use crate::authority::{Cutoff, late_readers, publishes_like, revoke_exactly};
pub use crate::board::{
    EVALUATE_PATH, HEALTH_PATH, MEDIA_TYPE, Url, basic_authentication, board_of_params,
    board_on_trust, explain_refusal,
};
pub use crate::caller::{Caller, attend, check as check_interrupt};
pub use crate::identity::summarise;
pub use crate::key_text::{holds_key_text, redact};
pub use crate::period::{Clock, Likeness};
pub use crate::support::disk::{place_new, sync, sync_folder};
pub use crate::warning::drop_warnings;
