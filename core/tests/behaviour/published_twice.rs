//! A period that is updated, revoked from, and updated again.

use std::collections::HashSet;

use rhibe::backend::{Assisted, G2, Group, Multilinear};
use rhibe::codec::{Element, collect};
use rhibe::{Authority, Backend, DecryptionKey, ErrorKind, Evaluator, Scheme, Suite, UpdateKey};

use crate::support::{
    CHECKSUM, Org, PREFIX, System, copy, forge, kind, message, quick_suites, setup,
};

fn suite(scheme: Scheme, backend: Backend) -> Suite {
    Suite::new(scheme, Some(backend)).unwrap()
}

/// Whether two of the root's updates for period 7, whose sets differ in index 1, give a stranger a
/// key that opens mail. On the real curve, with one request to the evaluator.
fn a_stranger_reads(system: &System, updates: [UpdateKey; 2]) -> bool {
    let [first, second] = updates.map(|update| update.to_bytes());
    let from_end = |bytes: &[u8], place: usize| {
        G2::decode(&bytes[bytes.len() - CHECKSUM - place * G2::SIZE..][..G2::SIZE]).unwrap()
    };
    let reframe = |kind: rhibe::Kind, body: &[u8]| {
        forge(&first, |bytes| {
            bytes.truncate(PREFIX);
            bytes[10] = kind as u8;
            bytes.extend(body);
        })
    };
    // X_1, with the quotients of the U_1 and of the U_2.
    let mut handle = [0; <Assisted as Multilinear>::Left::SIZE];
    *handle.last_mut().unwrap() = 1;
    let request = collect(|sink| {
        sink.u8(2);
        for place in [2, 1] {
            sink.put(&handle);
            sink.element(&from_end(&first, place).over(&from_end(&second, place)));
        }
    });
    let evaluator = system.evaluator_key.as_ref().unwrap();
    let reply = evaluator.evaluate(&reframe(rhibe::Kind::EvaluatorRequest, &request)).unwrap();
    let key = collect(|sink| {
        sink.put(&[0; 16]);
        sink.put(b"\x01\x03eve");
        sink.u64(7);
        [from_end(&reply, 2), G2::identity(), from_end(&reply, 1)]
            .iter()
            .for_each(|d| sink.element(d));
    });
    let key = DecryptionKey::from_bytes(&reframe(rhibe::Kind::DecryptionKey, &key)).unwrap();
    system.params.decrypt(&key, &system.params.encrypt("eve", 7, b"note").unwrap()).is_ok()
}

#[test]
fn a_stranger_gains_nothing_unless_a_stateful_authority_forgets_the_period() {
    for scheme in [Scheme::HistoryFree, Scheme::HistoryPreserving] {
        let system = System::new(setup(suite(scheme, Backend::Assisted)).max_depth(1));
        system.root.issue("leaver").unwrap();
        let stale = copy(&system.root);
        let first = system.root.update(7, None, None).unwrap();
        let again = |authority: &Authority| {
            authority.revoke("leaver", Some(7)).unwrap();
            a_stranger_reads(&system, [first.clone(), authority.update(7, None, None).unwrap()])
        };
        assert!(!again(&system.root), "{scheme}");
        assert_eq!(again(&stale), scheme == Scheme::HistoryPreserving);
    }
}

#[test]
fn history_free_never_repeats_a_beta_even_in_a_copy() {
    let org = Org::new(suite(Scheme::HistoryFree, Backend::InsecureExponent));
    let (top, mut betas) = (org.root.update(7, None, None).unwrap(), HashSet::new());
    for (authority, parent) in [(&org.root, None), (&org.eng, Some(&top))] {
        for authority in [&copy(authority), &copy(authority), authority, authority] {
            // Here U_0 is beta itself, and only U_1 and U_2 follow it.
            let update = authority.update(7, parent, None).unwrap().to_bytes();
            assert!(betas.insert(update[update.len() - CHECKSUM - 96..][..32].to_vec()));
        }
    }
}

#[test]
fn only_history_preserving_keeps_the_first_set_and_every_form_of_it_does() {
    for suite in quick_suites() {
        let (org, folder) = (Org::new(suite), tempfile::tempdir().unwrap());
        let keeps = suite.scheme == Scheme::HistoryPreserving;
        let check = |eng: &Authority| {
            let readers = [7, 8, 9].map(|period| {
                let update = org.update(&[eng], period).unwrap();
                [&org.alice, &org.bob].map(|key| org.derive(key, &update).is_ok())
            });
            assert_eq!(readers, [[keeps, true], [keeps, false], [false, false]], "{suite}");
        };
        let mut forms = vec![copy(&org.eng)];
        if cfg!(feature = "sqlite") {
            forms.push(copy(&org.eng).store_at(folder.path().join("eng.db")).unwrap());
        }
        for eng in forms {
            eng.revoke("bob", Some(8)).unwrap();
            org.update(&[&eng], 8).unwrap();
            assert_eq!(eng.revoke("alice", Some(7)).unwrap(), [7, 8]);
            check(&copy(&eng));
            if let Some(path) = eng.path() {
                check(&copy(&eng).store_at(folder.path().join("backup.db")).unwrap());
                check(&Authority::open(path).unwrap());
            }
            check(&eng);
        }
    }
}

#[test]
fn an_export_with_a_set_that_it_cannot_have_made_is_refused() {
    let with_set = |scheme, index: u8| {
        let org = Org::new(suite(scheme, Backend::InsecureExponent));
        let empty_set = if scheme == Scheme::HistoryPreserving { 8 } else { 0 };
        Authority::from_bytes(&forge(&org.eng.to_bytes().unwrap(), |bytes| {
            // The period's turn, an empty history and three flags follow its set.
            let end = bytes.len() - 19;
            bytes.splice(end - 1 - empty_set..end, [1, 0, 0, 0, 0, 0, 0, 0, 1, 2 * (index - 1)]);
        }))
    };
    with_set(Scheme::HistoryPreserving, 2).unwrap();
    assert!(message(with_set(Scheme::HistoryPreserving, 3)).contains("revoked set"));
    assert!(message(with_set(Scheme::HistoryFree, 2)).contains("revoked set"));
}

#[test]
fn only_an_export_has_a_later_version() {
    let org = Org::new(suite(Scheme::HistoryFree, Backend::InsecureExponent));
    for (object, version) in [(org.eng.to_bytes().unwrap().to_vec(), 6), (org.update.to_bytes(), 1)]
    {
        assert_eq!(rhibe::inspect(&object).unwrap().format_version, version);
        for unknown in [0, version + 1] {
            assert_eq!(
                kind(rhibe::inspect(&forge(&object, |b| b[9] = unknown))),
                ErrorKind::Format
            );
        }
    }
}
