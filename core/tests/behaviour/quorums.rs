//! t of n evaluators: who can serve, who is passed over, and who is blamed.

use std::fmt;
use std::iter::successors;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use rhibe::ErrorKind::{Cancelled, Format, InvalidInput, Verification};
use rhibe::backend::{G2, Group};
use rhibe::codec::Element;
use rhibe::{
    Authority, Backend, Board, DecryptionKey, Error, ErrorKind, Evaluator, EvaluatorKey, Keyring,
    Kind, PrivateKey, PublicParams, PublishOptions, Quorum, Request, Response, Result, Scheme,
    Setup, UpdateKey, inspect,
};

use crate::support::{CHECKSUM, PREFIX, below, copy, forge, kind, message, rng};

type Member = Box<dyn Evaluator + Send + Sync>;
const FAILED: Option<ErrorKind> = Some(ErrorKind::Evaluator);
const LIED: Option<ErrorKind> = Some(Verification);
/// Where a request has its set of factors, and its first subject.
const FACTORS: usize = PREFIX + 2;
const SUBJECT: usize = FACTORS + 9;

struct World {
    root: Authority,
    shares: Vec<EvaluatorKey>,
    key: PrivateKey,
    update: UpdateKey,
    asked: Arc<AtomicUsize>,
}

fn setup<'a>(scheme: Scheme) -> Setup<'a> {
    Setup::new(scheme).capacity(4).max_depth(2)
}

/// A valid reply, but for its last point.
fn spoil(reply: &[u8]) -> Vec<u8> {
    forge(reply, |bytes| {
        let start = bytes.len() - G2::SIZE;
        let point = G2::decode(&bytes[start..]).unwrap();
        point.times(&point).encode(&mut bytes[start..]);
    })
}

fn blame(quorum: &Quorum) -> Vec<Option<ErrorKind>> {
    quorum.faults().iter().map(|fault| fault.as_ref().map(Error::kind)).collect()
}

impl World {
    fn new(threshold: usize, members: usize) -> Self {
        let root = Authority::setup(setup(Scheme::HistoryFree).quorum(threshold, members)).unwrap();
        let (key, update) = (root.issue("alice").unwrap(), root.update_for(7).unwrap());
        Self { shares: root.evaluator_shares(), key, update, root, asked: Arc::default() }
    }

    fn member(
        &self,
        at: usize,
        edit: impl Fn(Vec<u8>) -> Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Member {
        let (share, asked) = (self.shares[at].clone(), self.asked.clone());
        Box::new(move |request: &[u8]| {
            asked.fetch_add(1, SeqCst);
            edit(share.evaluate(request)?)
        })
    }

    fn honest(&self, at: usize) -> Member {
        self.member(at, Ok)
    }

    fn liar(&self, at: usize) -> Member {
        self.member(at, |reply| Ok(spoil(&reply)))
    }

    fn down(&self, at: usize) -> Member {
        self.member(at, |_| Err(Error::new(ErrorKind::Evaluator, "it is down")))
    }

    fn derive(&self, evaluator: &dyn Evaluator) -> Result<DecryptionKey> {
        self.root.params().derive(&self.key, &self.update, Some(evaluator))
    }

    /// How many requests a derivation takes.
    fn cost(&self, quorum: &Quorum) -> usize {
        self.asked.store(0, SeqCst);
        self.derive(quorum).map(|_| self.asked.load(SeqCst)).unwrap()
    }

    fn request(&self) -> Vec<u8> {
        self.root.params().begin_derive(&self.key, &self.update).unwrap().request().unwrap().into()
    }
}

#[test]
fn every_set_of_t_serves_in_t_requests_and_no_smaller_set_does() {
    for (t, n) in [(2, 2), (2, 3), (3, 5), (4, 7), (7, 7)] {
        let world = World::new(t, n);
        for set in (1..1u32 << n).filter(|set| (t - 1..=t).contains(&(set.count_ones() as usize))) {
            let members = (0..n).rev().filter(|at| set >> at & 1 == 1).map(|at| world.honest(at));
            let quorum = Quorum::new(members).unwrap();
            match set.count_ones() as usize == t {
                true => assert_eq!(world.cost(&quorum), t),
                false => assert!(message(world.derive(&quorum)).contains("too few")),
            }
        }
        assert_eq!(world.cost(&Quorum::new((0..n).map(|at| world.honest(at))).unwrap()), t);
    }
}

#[test]
fn both_schemes_live_a_whole_life_on_a_quorum() {
    for scheme in [Scheme::HistoryFree, Scheme::HistoryPreserving] {
        let root = copy(&Authority::setup(setup(scheme).quorum(2, 3)).unwrap());
        let params = PublicParams::from_bytes(&root.params().to_bytes()).unwrap();
        let reload = |share: &EvaluatorKey| EvaluatorKey::from_bytes(&share.to_bytes()).unwrap();
        let quorum = Quorum::new(root.evaluator_shares()[1..].iter().map(reload)).unwrap();
        let eng = Authority::create(&params, &root.issue("eng").unwrap()).unwrap();
        assert!(root.evaluator_key().is_none() && eng.evaluator_shares().is_empty());
        let [alice, bob] = ["alice", "bob"].map(|name| eng.issue(name).unwrap());
        eng.revoke("bob", Some(7)).unwrap();
        let update = eng.update(7, Some(&root.update_for(7).unwrap()), Some(&quorum)).unwrap();
        let update = UpdateKey::from_bytes(&update.to_bytes()).unwrap();
        let key = params.derive(&alice, &update, Some(&quorum)).unwrap();
        let sealed = params.sender_params().encrypt("eng/alice", 7, b"hello").unwrap();
        assert_eq!(params.decrypt(&key, &sealed).unwrap(), b"hello");
        params.verify(&params.sign(&key, b"x").unwrap(), b"x", "eng/alice", Some(7)).unwrap();
        assert_eq!(kind(params.derive(&bob, &update, Some(&quorum))), ErrorKind::Revoked);
        assert!(message(params.derive(&alice, &update, None)).contains("Quorum"));
    }
}

#[test]
fn a_bad_size_or_suite_is_refused() {
    for (t, n) in [(0, 0), (1, 1), (1, 3), (3, 2), (2, 8), (258, 259), (2, usize::MAX)] {
        assert!(
            message(Authority::setup(setup(Scheme::HistoryFree).quorum(t, n))).contains("2 <= t")
        );
    }
    for setup in [
        setup(Scheme::Tree).quorum(2, 3),
        setup(Scheme::HistoryFree).backend(Backend::InsecureExponent).quorum(2, 3),
        setup(Scheme::HistoryFree).backend(Backend::Quorum),
    ] {
        assert_eq!(kind(Authority::setup(setup)), InvalidInput);
    }
    let share = World::new(2, 2).shares.remove(0);
    for count in [0, 17] {
        assert_eq!(kind(Quorum::new(vec![share.clone(); count])), InvalidInput);
    }
}

#[test]
fn a_share_holds_no_factor_but_its_own_and_says_which_it_is() {
    let world = World::new(2, 3);
    let factors = |at: usize| {
        let bytes = world.shares[at].to_bytes();
        bytes[PREFIX + 11..bytes.len() - CHECKSUM].chunks(96).map(Vec::from).collect::<Vec<_>>()
    };
    // Factor i is the one that member i lacks.
    let [first, second, third] = [0, 1, 2].map(factors);
    assert!([&first, &second, &third].iter().all(|held| held.len() == 2 && held[0] != held[1]));
    assert_eq!([&second[0], &first[0], &first[1]], [&third[0], &third[1], &second[1]]);
    for data in [world.shares[1].to_armor().to_string(), world.shares[1].lock("horse").unwrap()] {
        let info = inspect(data.as_bytes()).unwrap();
        assert_eq!((info.quorum.as_deref(), info.share), (Some("2/3"), Some(2)));
    }
}

#[test]
fn a_reply_is_the_next_members_request() {
    let World { root, shares, key, update, .. } = World::new(3, 4);
    let derivation = root.params().begin_derive(&key, &update).unwrap();
    let mut message_so_far = derivation.request().unwrap().to_vec();
    // A member that has nothing left to apply passes it on unchanged.
    for at in [3, 3, 0, 1] {
        assert!(message(derivation.finish(&message_so_far)).contains("too few"));
        message_so_far = shares[at].evaluate(&message_so_far).unwrap();
    }
    assert_eq!(inspect(&message_so_far).unwrap().kind, Kind::EvaluatorResponse);
    derivation.finish(&message_so_far).unwrap();
}

#[test]
fn a_member_refuses_a_malformed_request_and_is_not_blamed_for_it() {
    let world = World::new(2, 3);
    let (request, quorum) = (world.request(), Quorum::new(world.shares.clone()).unwrap());
    type Edit = fn(&mut Vec<u8>);
    let edits: [(Edit, &str); 9] = [
        (|it| it[FACTORS + 7] = 0, "factors"),
        (|it| it[FACTORS + 7] = 15, "factors"),
        (|it| it[PREFIX + 1] = 4, "another size"),
        (|it| it[FACTORS + 8] = 0, "pairs"),
        (|it| it[SUBJECT + 8] = 0, "index 0"),
        (|it| it[SUBJECT + 8] = 5, "index 5"),
        (|it| it[SUBJECT + 10..][..32].fill(0), "small order"),
        (|it| G2::identity().encode(it.last_chunk_mut::<96>().unwrap()), "identity"),
        (|it| it.push(0), "malformed"),
    ];
    for (edit, words) in edits {
        let bad = forge(&request, edit);
        assert!(message(world.shares[0].evaluate(&bad)).contains(words), "{words}");
        assert!(message(quorum.evaluate(&bad)).contains(words), "{words}");
    }
    assert_eq!(blame(&quorum), [None; 3]);
}

#[test]
fn a_failing_member_is_passed_over_and_then_asked_last() {
    let (world, foreign) = (World::new(2, 3), World::new(2, 3));
    let identity = |reply: Vec<u8>| {
        Ok(forge(&reply, |it| G2::identity().encode(it.last_chunk_mut::<96>().unwrap())))
    };
    let other_subject = |reply: Vec<u8>| Ok(forge(&reply, |it| it[SUBJECT + 8] = 2));
    let faulty = [
        world.down(0),
        foreign.honest(0),
        world.member(0, |_| Ok(b"<html>".into())),
        world.member(0, identity),
        world.member(0, other_subject),
        Box::new(|request: &[u8]| Ok(request.to_vec())),
        world.member(0, |reply| Ok(forge(&reply, |it| it[FACTORS + 7] = 3))),
    ];
    for member in faulty {
        let quorum = Quorum::new([member, world.honest(1), world.honest(2)]).unwrap();
        world.derive(&quorum).unwrap();
        assert_eq!((blame(&quorum), world.cost(&quorum)), (vec![FAILED, None, None], 2));
    }
}

#[test]
fn a_member_that_is_needed_again_is_asked_again() {
    let (world, first_is_down) = (World::new(2, 3), Arc::new(AtomicBool::new(true)));
    let flaky = |at, when| {
        let state = first_is_down.clone();
        world.member(at, move |reply| {
            Ok(if state.load(SeqCst) == when { Vec::new() } else { reply })
        })
    };
    let quorum = Quorum::new([flaky(0, true), flaky(1, false), world.honest(2)]).unwrap();
    world.derive(&quorum).unwrap();
    first_is_down.store(false, SeqCst);
    world.derive(&quorum).unwrap();
    assert_eq!(blame(&quorum), [None, FAILED, None]);
}

#[test]
fn with_too_few_the_error_lists_each_member() {
    let world = World::new(3, 5);
    let members = [
        world.honest(0),
        world.down(1),
        world.honest(0),
        World::new(3, 5).honest(3),
        world.honest(4),
    ];
    let error = world.derive(&Quorum::new(members).unwrap()).unwrap_err();
    let states = [
        "where 3 must",
        "1: it answered",
        "2: it is down",
        "3: it had nothing to add",
        "4: wrong system",
        "5: it answered",
    ];
    let text = error.to_string();
    assert!(text.lines().zip(states).all(|(line, state)| line.contains(state)), "{text}");
    assert_eq!((error.kind(), text.lines().count()), (ErrorKind::Evaluator, 6));

    let cancelled = world.member(0, |_| Err(Error::new(Cancelled, "stop")));
    let quorum = Quorum::new([cancelled].into_iter().chain((1..5).map(|at| world.honest(at))));
    assert_eq!(kind(world.derive(&quorum.unwrap())), Cancelled);
}

#[test]
fn as_many_liars_as_can_be_spared_are_passed_over_and_no_honest_member_is_blamed() {
    for (t, n) in [(2, 3), (3, 5), (4, 7)] {
        let world = World::new(t, n);
        // Only a few of the larger sets, since each takes dozens of requests.
        let is_tried = |set: &u32| set.count_ones() < 3 || [0b111, 0b1101, 0b10101].contains(set);
        for liars in
            (1..1u32 << n).filter(|set| set.count_ones() as usize <= n - t).filter(is_tried)
        {
            let lies = |at: usize| liars >> at & 1 == 1;
            let members = (0..n).map(|at| if lies(at) { world.liar(at) } else { world.honest(at) });
            let quorum = Quorum::new(members).unwrap();
            world.derive(&quorum).unwrap();
            let blamed = blame(&quorum);
            assert!(
                (0..n).all(|at| blamed[at] == LIED.filter(|_| lies(at)) || (lies(at) && at >= t))
            );
            assert_eq!(world.cost(&quorum), t);
        }
    }
}

/// If a pass without a member were taken as proof, this liar would frame the others.
#[test]
fn a_member_that_lies_only_sometimes_frames_nobody() {
    for (t, n) in [(2, 3), (3, 5)] {
        let world = World::new(t, n);
        for seed in 0..40 {
            let (liar, coins) = (seed as usize % t, Mutex::new(rng(seed)));
            let is_lie = move || below(&mut coins.lock().unwrap(), 2) == 0;
            let mut members: Vec<_> = (0..n).map(|at| world.honest(at)).collect();
            members[liar] =
                world.member(liar, move |it| Ok(if is_lie() { spoil(&it) } else { it }));
            let quorum = Quorum::new(members).unwrap();
            for _ in 0..2 {
                world.derive(&quorum).unwrap();
                assert!(
                    blame(&quorum).iter().enumerate().all(|(at, it)| at == liar || it.is_none())
                );
            }
        }
    }
}

#[test]
fn a_forged_update_blames_nobody() {
    let world = World::new(3, 5);
    let (quorum, bytes) = (Quorum::new(world.shares.clone()).unwrap(), world.update.to_bytes());
    let derive = |edit: &dyn Fn(&mut [u8])| {
        // U_0, U_1 and U_2 come last.
        let forged = forge(&bytes, |it| edit(it.last_chunk_mut::<256>().unwrap()));
        world.root.params().derive(&world.key, &UpdateKey::from_bytes(&forged)?, Some(&quorum))
    };
    assert!(message(derive(&|it| it[63] ^= 1)).contains("none is blamed"));
    assert_eq!(kind(derive(&|it| it[0] ^= 1)), Verification);
    assert_eq!(kind(derive(&|it| G2::identity().encode(&mut it[64..160]))), Verification);
    assert_eq!(kind(derive(&|it| it[..32].fill(0))), Format);
    assert_eq!(kind(derive(&|it| it[32..64].fill(0))), Format);
    assert_eq!(blame(&quorum), [None; 5]);
}

#[test]
fn with_one_evaluator_the_members_are_replicas() {
    let root = Authority::setup(setup(Scheme::HistoryFree)).unwrap();
    let (key, update) = (root.issue("alice").unwrap(), root.update_for(7).unwrap());
    assert!(root.evaluator_shares().is_empty());
    let shares = root.evaluator_key().into_iter().collect();
    let world = World { shares, key, update, root, asked: Arc::default() };
    let quorum = Quorum::new([world.down(0), world.liar(0), world.honest(0)]).unwrap();
    assert_eq!([world.cost(&quorum), world.cost(&quorum)], [3, 1]);
    assert_eq!(blame(&quorum), [FAILED, LIED, None]);
}

#[test]
fn a_failure_keeps_its_cause_alone_or_in_a_quorum() {
    let world = World::new(2, 2);
    let broken = |_: &[u8]| Err(Error::new(ErrorKind::Storage, "no disk").with_source(fmt::Error));
    let quorum = Quorum::new([world.honest(0), Box::new(broken)]).unwrap();
    let failures = [&broken as &dyn Evaluator, &quorum].map(|it| world.derive(it).unwrap_err());
    assert_eq!(failures.each_ref().map(Error::kind), [ErrorKind::Storage, ErrorKind::Evaluator]);
    for failure in &failures {
        let mut causes = successors(std::error::Error::source(failure), |it| (*it).source());
        assert!(causes.any(|cause| cause.is::<fmt::Error>()), "{failure}");
    }
}

#[test]
fn a_listed_replica_that_fails_is_asked_last() {
    let (root, folder) =
        (Authority::setup(setup(Scheme::HistoryFree)).unwrap(), tempfile::tempdir().unwrap());
    let (alice, evaluator) = (root.issue("alice").unwrap(), root.evaluator_key().unwrap());
    let options = PublishOptions::new().evaluators(["http://down.test", "http://up.test"]);
    let period = root.publish_with(folder.path(), options).unwrap()[0];
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let address = format!("{}#{}", folder.path().display(), alice.fingerprint());
    let board = Board::new(address).unwrap().transport(move |request: &Request| {
        let is_up = request.url.starts_with("http://up");
        log.lock().unwrap().push(is_up);
        let reply = evaluator.evaluate(request.body.as_deref().unwrap())?;
        Ok(Response::new(if is_up { 200 } else { 503 }, reply))
    });
    for _ in 0..2 {
        Keyring::new(&board, [alice.clone()]).unwrap().key(period).unwrap();
    }
    assert_eq!(*asked.lock().unwrap(), [false, true, true]);
}

#[test]
fn status_tests_every_factor_of_every_member() {
    let (world, folder) = (World::new(2, 3), tempfile::tempdir().unwrap());
    world.root.publish(folder.path()).unwrap();
    let status = |members: Vec<Member>| {
        let quorum = Box::new(Quorum::new(members).unwrap());
        let status = Board::new(folder.path()).unwrap().status(None, Some(quorum)).unwrap();
        let problems = status.evaluators.iter().map(|it| it.problem.as_ref().map(Error::kind));
        (status.quorum_stands.unwrap(), problems.collect::<Vec<_>>())
    };
    for (at, factor) in (0..3).flat_map(|at| [(at, 0), (at, 1)]) {
        let damaged =
            forge(&world.shares[at].to_bytes(), |it| it[PREFIX + 11 + 96 * factor + 31] ^= 1);
        let mut members: Vec<_> = (0..3).map(|at| world.honest(at)).collect();
        members[at] = Box::new(EvaluatorKey::from_bytes(&damaged).unwrap());
        assert_eq!(status(members), (true, (0..3).map(|it| LIED.filter(|_| it == at)).collect()));
    }
    let twins = vec![world.honest(0), world.honest(1), world.honest(0)];
    assert_eq!(status(twins), (true, vec![FAILED, None, FAILED]));
    assert_eq!(
        status(vec![world.liar(0), world.honest(1), world.down(2)]),
        (false, vec![None, None, FAILED])
    );
    for seed in 0..30 {
        let (liar, coins) = (seed as usize % 3, Mutex::new(rng(seed)));
        let is_lie = move || below(&mut coins.lock().unwrap(), 2) == 0;
        let mut members: Vec<_> = (0..3).map(|at| world.honest(at)).collect();
        members[liar] = world.member(liar, move |it| Ok(if is_lie() { spoil(&it) } else { it }));
        let (stands, problems) = status(members);
        assert!(stands && problems.iter().enumerate().all(|(at, it)| at == liar || it.is_none()));
    }
}

#[test]
fn status_with_a_key_names_a_member_that_passes_the_test_and_fails_a_reader() {
    let (world, folder) = (World::new(2, 3), tempfile::tempdir().unwrap());
    world.root.publish(folder.path()).unwrap();
    let (board, length) = (Board::new(folder.path()).unwrap(), world.request().len());
    let is_sly = Arc::new(AtomicBool::new(true));
    let sly = |at: usize, bad: Member| -> Member {
        let (honest, is_sly) = (world.honest(at), is_sly.clone());
        Box::new(move |request: &[u8]| match request.len() == length && is_sly.load(SeqCst) {
            true => bad.evaluate(request),
            false => honest.evaluate(request),
        })
    };
    let status = |quorum: &Quorum| {
        let status = board.status(Some(&world.key), Some(Box::new(quorum.clone()))).unwrap();
        let problems = status.evaluators.iter().map(|it| it.problem.as_ref().map(Error::kind));
        (status.quorum_stands.unwrap(), problems.collect::<Vec<_>>())
    };
    let refusing = Quorum::new([world.honest(0), sly(1, world.down(1)), sly(2, world.down(2))]);
    assert_eq!(status(&refusing.unwrap()), (false, vec![None, FAILED, FAILED]));
    let lying = Quorum::new([sly(0, world.liar(0)), world.honest(1), world.honest(2)]).unwrap();
    assert_eq!(status(&lying), (true, vec![LIED, None, None]));
    // What the quorum remembers from before is not today's state.
    is_sly.store(false, SeqCst);
    assert_eq!(status(&lying), (true, vec![None; 3]));
}
