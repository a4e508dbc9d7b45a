//! Fixed attacks that must fail, and controls that must succeed.

use rhibe::backend::quorum::Sharing;

use crate::coalition::{Coalition, Part};
use crate::line::{Line, NOW};
use crate::system::{Rule, Scheme};
use crate::{Free, Preserving, Tree};

const VICTIM: usize = 3;
const PARENT: usize = VICTIM - 1;

fn holder<S: Scheme>(mut line: Line<S>) -> bool {
    line.leak_key(VICTIM);
    line.publish(NOW);
    line.opens(VICTIM)
}

fn siblings<S: Scheme>(mut line: Line<S>) -> bool {
    line.publish(NOW);
    line.publish_and_expose(NOW + 1);
    line.opens(VICTIM)
}

fn revoked_user<S: Scheme>(mut line: Line<S>) -> bool {
    line.leak_key(VICTIM);
    line.revoke(VICTIM);
    line.publish(NOW);
    line.opens(VICTIM)
}

/// The old key is stolen, and so is a decryption key that the new one made for another period.
fn enrolled_again<S: Scheme>(mut line: Line<S>) -> bool {
    line.leak_key(VICTIM);
    line.revoke(VICTIM);
    line.enrol_again(VICTIM);
    line.publish(NOW);
    line.publish_and_expose(NOW + 1);
    line.opens(VICTIM)
}

/// The adversary has the state of the authority at `depth`, its key, and every key below it.
fn revoked_ancestor<S: Scheme>(mut line: Line<S>, depth: usize) -> bool {
    line.leak_state(depth);
    (depth..=VICTIM).for_each(|depth| line.leak_key(depth));
    line.revoke(depth);
    assert_eq!(line.publish(NOW).len(), depth);
    line.opens(VICTIM)
}

fn state_of_a_live_parent<S: Scheme>(mut line: Line<S>) -> bool {
    line.leak_state(PARENT);
    line.publish(NOW);
    line.opens(VICTIM)
}

fn child_against_parent<S: Scheme>(mut line: Line<S>) -> bool {
    line.leak_key(VICTIM);
    let updates = line.publish(NOW);
    line.expose(VICTIM, NOW, &updates[PARENT]);
    line.opens(PARENT)
}

/// One test for each scheme.
macro_rules! check {
    ($($name:ident: $story:ident($($argument:expr)?) == $opens:literal;)*) => {$(
        mod $name {
            use super::*;

            fn check<S: Scheme>() {
                assert_eq!($story(Line::<S>::new(VICTIM, Rule::Ours) $(, $argument)?), $opens);
            }

            #[test]
            fn history_preserving() {
                check::<Preserving>();
            }

            #[test]
            fn history_free() {
                check::<Free>();
            }

            #[test]
            fn tree() {
                check::<Tree>();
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

/// The authority at `depth` gives [`NOW`] a second revoked set, under the rule `second`.
fn two_sets<S: Scheme>(mut line: Line<S>, depth: usize, second: Rule) -> bool {
    line.publish(NOW);
    line.publish(NOW + 1);
    line.revoke_sibling(depth + 1);
    line.system.rule = second;
    line.publish(NOW);
    assert!(!line.opens_in(VICTIM, NOW + 1), "the leak reached another period");
    line.opens(VICTIM)
}

#[test]
fn two_sets_in_one_period_open_it_only_under_one_beta() {
    use Rule::{OneBeta, Ours};
    for depth in 0..VICTIM {
        assert!(two_sets::<Free>(Line::unobserved(VICTIM, OneBeta), depth, OneBeta));
        assert!(!two_sets::<Free>(Line::new(VICTIM, Ours), depth, Ours));
        // An authority that upgrades between the two.
        assert!(!two_sets::<Free>(Line::new(VICTIM, OneBeta), depth, Ours));
        assert!(!two_sets::<Tree>(Line::new(VICTIM, Ours), depth, Ours));
    }
}

/// So `Authority` never gives it two. Below the root, the attack needs some member's key.
#[test]
fn two_sets_in_one_period_open_it_in_history_preserving() {
    for depth in 0..VICTIM {
        assert!(two_sets::<Preserving>(Line::new(VICTIM, Rule::Ours), depth, Rule::Ours));
        let keyless = Line::unobserved(VICTIM, Rule::Ours);
        assert_eq!(two_sets::<Preserving>(keyless, depth, Rule::Ours), depth == 0);
    }
}

/// Each authority has built an update from a decryption key that is exposed.
#[test]
fn an_exposed_key_opens_other_periods_only_in_history_free_as_printed() {
    for (rule, opens) in [(Rule::AsPrinted, true), (Rule::OneBeta, false), (Rule::Ours, false)] {
        let mut line = Line::<Free>::new(VICTIM, rule);
        line.publish(NOW);
        assert_eq!(line.opens(VICTIM), opens);
    }
}

fn without_tau<S: Scheme>() -> bool {
    let mut line = Line::<S>::new(1, Rule::Ours);
    line.publish(NOW);
    line.system.view.levels_merged = true;
    line.opens(1)
}

#[test]
fn the_papers_schemes_open_when_the_levels_are_not_kept_apart() {
    assert!(without_tau::<Preserving>());
    assert!(without_tau::<Free>());
}

/// The member at `depth` is revoked in the first shard, while the second has the same index live.
fn two_shards<S: Scheme>(depth: usize, rule: Rule) -> bool {
    let mut line = Line::<S>::new(depth, rule);
    line.grow_above(depth);
    line.leak_key(depth);
    line.revoke(depth);
    line.publish(NOW);
    line.publish(NOW + 1);
    line.opens(depth)
}

#[test]
fn a_second_shard_opens_a_revoked_members_mail_only_under_one_gamma() {
    for depth in 1..=VICTIM {
        for (rule, opens) in [(Rule::Ours, false), (Rule::OneGamma, true)] {
            assert_eq!(two_shards::<Preserving>(depth, rule), opens);
            assert_eq!(two_shards::<Free>(depth, rule), opens);
            assert_eq!(two_shards::<Tree>(depth, rule), opens);
        }
    }
}

/// Whether `story` opens for these members of a quorum, in either of the paper's schemes.
macro_rules! opens_for {
    ($coalition:expr, $story:ident $(, $argument:expr)?) => {
        [$story(with_shares::<Preserving>($coalition) $(, $argument)?), $story(with_shares::<Free>($coalition) $(, $argument)?)]
    };
}

fn with_shares<S: Scheme>(coalition: &Coalition) -> Line<S> {
    let mut line = Line::new(VICTIM, Rule::Ours);
    line.system.view.coalition = Some(coalition.clone());
    line
}

/// Every set of `threshold - short` members, in 2 of 3 and in 3 of 5.
fn coalitions(short: usize) -> impl Iterator<Item = Coalition> {
    [(2, 3), (3, 5)].into_iter().flat_map(move |(t, n)| {
        let sets =
            (0..1 << n).map(move |set| (1..=n).filter(|it| set >> (it - 1) & 1 == 1).collect());
        let sharing = Sharing::new(t, n).unwrap();
        sets.map(move |members| Coalition { sharing, members, bare: None })
            .filter(move |it| it.members.len() == t - short)
    })
}

#[test]
fn a_quorum_holds_against_one_share_too_few() {
    for coalition in coalitions(1) {
        assert_eq!(opens_for!(&coalition, siblings), [false; 2]);
        assert_eq!(opens_for!(&coalition, revoked_user), [false; 2]);
        assert_eq!(opens_for!(&coalition, revoked_ancestor, PARENT), [false; 2]);
        assert_eq!(opens_for!(&coalition, holder), [true; 2]);
    }
}

#[test]
fn a_quorum_opens_for_enough_shares_or_a_member_that_applies_a_part_of_a_factor() {
    let faulty = coalitions(1).zip([Part::Index, Part::Pad]);
    let faulty = faulty.map(|(it, part)| Coalition { bare: Some(part), ..it });
    for coalition in coalitions(0).chain(faulty) {
        assert_eq!(opens_for!(&coalition, revoked_user), [true; 2]);
    }
}
