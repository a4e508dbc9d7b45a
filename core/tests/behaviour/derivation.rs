//! Forged updates, lying evaluators, and requests that an evaluator must refuse.

use rhibe::backend::G2;
use rhibe::codec::Element;
use rhibe::{Authority, ErrorKind, Result, Scheme, Setup, UpdateKey, limits};

use crate::support::{CHECKSUM, Org, PREFIX, System, forge, kind, message, quick_suites, suites};

const HANDLE: usize = 81;
const PAIR: usize = HANDLE + G2::SIZE;
/// Where the first pair starts in a request. Its handle is an index.
const FIRST: usize = PREFIX + 1;

fn assisted() -> impl Iterator<Item = Org> {
    suites().filter(|suite| suite.backend.needs_evaluator()).map(Org::new)
}

#[test]
fn an_update_with_any_byte_forged_yields_no_key() {
    for suite in quick_suites() {
        let org = Org::new(suite);
        let update = org.update.to_bytes();
        for position in 0..update.len() - CHECKSUM {
            // 0x20 in a point's first byte negates it, which leaves it valid.
            let forged = forge(&update, |bytes| bytes[position] ^= 0x20);
            let key = UpdateKey::from_bytes(&forged).and_then(|u| org.derive(&org.alice, &u));
            assert_ne!(kind(key), ErrorKind::Internal, "{suite}, byte {position}");
        }
    }
}

#[test]
fn an_update_from_an_impostor_fails_verification() {
    for suite in suites() {
        let org = Org::new(suite);
        let impostor = Authority::create(&org.params, &org.eng_key).unwrap();
        let update = org.update(&[&impostor], 7).unwrap();
        assert!(message(org.derive(&org.alice, &update)).contains("created more than once"));

        let id = &org.update.to_bytes()[PREFIX..][..16];
        let forged = forge(&update.to_bytes(), |bytes| bytes[PREFIX..][..16].copy_from_slice(id));
        let forged = UpdateKey::from_bytes(&forged).unwrap();
        assert_eq!(kind(org.derive(&org.alice, &forged)), ErrorKind::Verification, "{suite}");
    }
}

#[test]
fn a_parent_update_relabelled_to_a_later_period_draws_no_update_for_it() {
    for suite in suites() {
        let org = Org::new(suite);
        // The period follows the instance and the root's empty identity.
        let forged = forge(&org.update(&[], 7).unwrap().to_bytes(), |b| b[PREFIX + 24] = 100);
        let parent = UpdateKey::from_bytes(&forged).unwrap();
        let update = org.eng.update(100, Some(&parent), org.evaluator());
        assert_eq!(kind(update), ErrorKind::Verification, "{suite}");
        assert_eq!(org.eng.revoke("alice", Some(8)).unwrap(), [0; 0]);
    }
}

#[test]
fn many_revocations_fit_a_small_stack() {
    let system = System::new(Setup::new(Scheme::HistoryFree).capacity(1200).max_depth(1));
    let keys = system.root.issue_many((0..1200).map(|i| i.to_string())).unwrap();
    system.root.revoke_many((1..1200).step_by(2).map(|i| i.to_string()), Some(0)).unwrap();
    let work = move || system.derive(&keys[0], &system.update(&[], 0)?);
    std::thread::Builder::new()
        .stack_size(128 * 1024)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap()
        .unwrap();
}

#[test]
fn a_lie_in_any_answer_fails_verification_and_the_truth_still_works() {
    for org in assisted() {
        let derivation = org.params.begin_derive(&org.alice, &org.update).unwrap();
        let truth = org.evaluator().unwrap().evaluate(derivation.request().unwrap()).unwrap();
        for start in (PREFIX..truth.len() - CHECKSUM).step_by(G2::SIZE) {
            let lie = forge(&truth, |bytes| bytes[start] ^= 0x20);
            assert_eq!(kind(derivation.finish(&lie)), ErrorKind::Verification);
        }
        let short = forge(&truth, |bytes| bytes.truncate(bytes.len() - G2::SIZE));
        let outside = forge(&truth, |bytes| put_outside_subgroup(&mut bytes[PREFIX..]));
        for reply in [&b""[..], b"<html>502</html>", &short, &outside] {
            assert_eq!(kind(derivation.finish(reply)), ErrorKind::Evaluator);
        }
        derivation.finish(&truth).unwrap();

        let replay = |_: &[u8]| -> Result<Vec<u8>> { Ok(truth.clone()) };
        let replayed = org.params.derive(&org.alice, &org.update, Some(&replay));
        assert_eq!(kind(replayed), ErrorKind::Verification);
    }
}

/// A point of the curve with a small x, which no point of the subgroup has.
fn put_outside_subgroup(out: &mut [u8]) {
    use rhibe::backend::Group;
    let encoded = |x| [&[0x80][..], &[0; G2::SIZE - 2], &[x]].concat();
    let point = (1..=255).map(encoded).find(|point| G2::decode_entry(point).is_some()).unwrap();
    out[..G2::SIZE].copy_from_slice(&point);
}

#[test]
fn the_evaluator_refuses_bad_indexes_points_handles_and_counts() {
    for org in assisted() {
        let derivation = org.params.begin_derive(&org.alice, &org.update).unwrap();
        let ask = |edit: &dyn Fn(&mut Vec<u8>)| {
            org.evaluator().unwrap().evaluate(&forge(derivation.request().unwrap(), edit))
        };
        let with_index = |index: u64| {
            ask(&|bytes| bytes[FIRST + HANDLE - 8..][..8].copy_from_slice(&index.to_be_bytes()))
        };
        let with_pairs = |count: usize| {
            ask(&|bytes| {
                let pairs = bytes[FIRST..][..PAIR].repeat(count);
                bytes.splice(PREFIX.., [count as u8].into_iter().chain(pairs));
            })
        };
        let n = org.params.capacity();
        for accepted in [with_index(1), with_index(n), with_pairs(limits::MAX_PAIRS)] {
            accepted.unwrap();
        }
        let identity = [&[0xc0][..], &[0; G2::SIZE - 1]].concat();
        for (refused, reason) in [
            (with_index(0), "index 0"),
            (with_index(n + 1), "index 9"),
            (with_index(u64::MAX), "is outside"),
            (with_pairs(0), "pairs"),
            (with_pairs(limits::MAX_PAIRS + 1), "pairs"),
            (ask(&|bytes| put_outside_subgroup(&mut bytes[FIRST + HANDLE..])), "subgroup"),
            (ask(&|b| b[FIRST + HANDLE..][..G2::SIZE].copy_from_slice(&identity)), "identity"),
            (ask(&|bytes| bytes[FIRST + PAIR + 40] ^= 1), "not sealed"),
        ] {
            let error = refused.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Evaluator);
            assert!(error.to_string().contains(reason), "{error}");
        }
        assert_eq!(kind(ask(&|bytes| bytes[PREFIX - 1] ^= 1)), ErrorKind::Mismatch);
    }
}

#[test]
fn two_requests_for_one_key_share_no_point() {
    for org in assisted() {
        let points = || {
            let derivation = org.params.begin_derive(&org.alice, &org.update).unwrap();
            let pairs = derivation.request().unwrap()[FIRST..].chunks_exact(PAIR);
            pairs.map(|pair| pair[HANDLE..].to_vec()).collect::<Vec<_>>()
        };
        let (first, second) = (points(), points());
        assert!(first.len() >= 4 && first.iter().all(|point| !second.contains(point)));
    }
}
