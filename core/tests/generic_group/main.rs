//! A generic-group check of the three schemes, as the library implements them.
//!
//! Each story runs many times over exponents, with fresh randomness. An adversary that uses only
//! the group operations, the pairing and the evaluator can compute no more than a linear
//! combination of products of what it has seen. So it opens a message exactly when one such
//! combination gives the session key in every run. This is evidence at small sizes, not a proof.
#![allow(clippy::unwrap_used)]

mod field;
mod span;
mod view;
mod world;

use chacha20::ChaCha20Rng;
use rhibe::rand_core::{Infallible, TryCryptoRng, TryRng};
use rhibe::scheme::{HistoryFree, HistoryPreserving, Tree};

use crate::field::{Exponents, Small};
use crate::world::{NOW, Plot, Scheme, World, opens};

const VICTIM: usize = 3;
const PARENT: usize = VICTIM - 1;
const PLOT: Plot = Plot { depth: VICTIM, leaked_state: None };

fn holder<S: Scheme>() -> bool {
    opens::<S>(PLOT, |world| {
        world.leak_key(VICTIM);
        world.publish(NOW);
        VICTIM
    })
}

fn siblings<S: Scheme>() -> bool {
    opens::<S>(PLOT, |world| {
        world.publish(NOW);
        world.publish_and_expose(NOW + 1);
        VICTIM
    })
}

fn revoked_user<S: Scheme>() -> bool {
    opens::<S>(PLOT, |world| {
        world.leak_key(VICTIM);
        world.revoke(VICTIM);
        world.publish(NOW);
        VICTIM
    })
}

/// The old key is stolen, and so is a decryption key that the new one made for another period.
fn enrolled_again<S: Scheme>() -> bool {
    opens::<S>(PLOT, |world| {
        world.leak_key(VICTIM);
        world.revoke(VICTIM);
        world.enrol(VICTIM);
        world.publish(NOW);
        world.publish_and_expose(NOW + 1);
        VICTIM
    })
}

/// The adversary has the state of the authority at `depth`, its key, and every key below it.
fn revoked_ancestor<S: Scheme>(depth: usize) -> bool {
    opens::<S>(Plot { leaked_state: Some(depth), ..PLOT }, |world| {
        (depth..=VICTIM).for_each(|depth| world.leak_key(depth));
        world.revoke(depth);
        assert_eq!(world.publish(NOW).len(), depth);
        VICTIM
    })
}

fn state_of_a_live_parent<S: Scheme>() -> bool {
    opens::<S>(Plot { leaked_state: Some(PARENT), ..PLOT }, |world| {
        world.publish(NOW);
        VICTIM
    })
}

fn child_against_parent<S: Scheme>() -> bool {
    opens::<S>(PLOT, |world| {
        world.leak_key(VICTIM);
        let updates = world.publish(NOW);
        world.expose(VICTIM, NOW, &updates[PARENT]);
        PARENT
    })
}

/// One test for each scheme.
macro_rules! check {
    ($($name:ident: $story:ident($($argument:expr)?) == $opens:literal;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn history_preserving() {
                assert_eq!($story::<HistoryPreserving<Exponents>>($($argument)?), $opens);
            }

            #[test]
            fn history_free() {
                assert_eq!($story::<HistoryFree<Exponents>>($($argument)?), $opens);
            }

            #[test]
            fn tree() {
                assert_eq!($story::<Tree<Exponents>>($($argument)?), $opens);
            }
        }
    )*};
}

check! {
    holds_against_siblings_with_other_periods_keys: siblings() == false;
    holds_against_a_revoked_user: revoked_user() == false;
    holds_against_the_old_key_of_a_name_enrolled_again: enrolled_again() == false;
    holds_against_a_revoked_parents_key_and_state: revoked_ancestor(PARENT) == false;
    holds_against_a_revoked_grandparents_key_and_state: revoked_ancestor(PARENT - 1) == false;
    holds_against_a_child_of_the_recipient: child_against_parent() == false;
    opens_for_the_rightful_holder: holder() == true;
    opens_with_the_state_of_a_live_parent: state_of_a_live_parent() == true;
}

/// Gives zero for the first few draws.
struct Stalled {
    zeros: usize,
    rest: ChaCha20Rng,
}

impl TryRng for Stalled {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.rest.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let Some(zeros) = self.zeros.checked_sub(1) else { return self.rest.try_next_u64() };
        self.zeros = zeros;
        Ok(0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rest.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for Stalled {}

/// The parent builds an update from a decryption key that is exposed. With `skip`, RandKey draws
/// only zeros and so changes nothing, which is UpdateKey as the paper prints it.
fn update_from_an_exposed_key(skip: bool) -> bool {
    opens(PLOT, |world: &mut World<HistoryFree<Exponents>>| {
        let updates = world.publish(NOW - 1);
        let key = world.inherit(PARENT, NOW - 1, &updates[PARENT - 1]).unwrap();
        world.view.learn(&key);

        let zeros = if skip { key.levels.len() + 1 } else { 0 };
        let rng = &mut Stalled { zeros, rest: world.fork_rng() };
        let update = world.update(PARENT, NOW - 1, Some(&key), rng);
        let unchanged = key.iter().zip(update.partial.iter()).skip(1).all(|(d, p)| d.0 == p.0);
        assert_eq!(unchanged, skip);
        assert_ne!(update.level.u2.0, Small::ZERO, "a draw that is not RandKey's was zero");

        world.publish(NOW);
        VICTIM
    })
}

#[test]
fn history_free_opens_only_when_its_update_skips_rerandomising() {
    assert!(update_from_an_exposed_key(true));
    assert!(!update_from_an_exposed_key(false));
}

fn without_tau<S: Scheme>() -> bool {
    opens::<S>(Plot { depth: 1, leaked_state: None }, |world| {
        world.publish(NOW);
        world.show_params();
        world.view.merge_levels();
        1
    })
}

#[test]
fn the_papers_schemes_open_when_the_levels_are_not_kept_apart() {
    assert!(without_tau::<HistoryPreserving<Exponents>>());
    assert!(without_tau::<HistoryFree<Exponents>>());
}
