//! A quorum's shares and messages, with any checksum.

use std::sync::Arc;

use rhibe::{Evaluator, EvaluatorKey, Kind, Quorum, inspect};

use crate::Target;
use crate::check::{opens, outcome};
use crate::edits::{self, FROM_END, FROM_START};
use crate::forge::{PREFIX, mended};
use crate::keys::load;
use crate::world::QUORUM;

/// An input is a request, or a share.
pub const QUORUM_REQUEST: Target = Target { seeds: request_seeds, run: request };
/// An input is a byte that chooses a member, and edits that it makes to each of its replies.
pub const QUORUM_REPLY: Target = Target { seeds: reply_seeds, run: reply };

type Member = Box<dyn Evaluator + Send + Sync>;

fn first_request() -> Vec<u8> {
    let derivation = QUORUM.params.begin_derive(&QUORUM.private_key, &QUORUM.update).unwrap();
    derivation.request().unwrap().into()
}

fn request_seeds() -> Vec<Vec<u8>> {
    let (first, shares) = (first_request(), QUORUM.shares.iter());
    let passed_on = shares.clone().map(|share| share.evaluate(&first).unwrap());
    passed_on.chain(shares.map(|share| share.to_bytes().to_vec())).chain([first.clone()]).collect()
}

fn request(data: &[u8]) {
    if let Some(share) = load(data, EvaluatorKey::from_bytes, EvaluatorKey::to_bytes) {
        return with_member(0, Box::new(share));
    }
    let request = mended(data);
    for share in &QUORUM.shares {
        let Some(reply) = outcome(share.evaluate(&request)) else { continue };
        let info = inspect(&reply).unwrap();
        if info.kind == Kind::EvaluatorRequest && !inspect(&request).unwrap().armored {
            let left = |it: &[u8]| u64::from_be_bytes(*it[PREFIX + 2..].first_chunk().unwrap());
            assert_eq!(reply.len(), request.len());
            assert!(left(&reply) != 0 && left(&reply) & !left(&request) == 0, "a factor came back");
        }
    }
}

fn reply_seeds() -> Vec<Vec<u8>> {
    let passed_on = [QUORUM.shares[0].evaluate(&first_request()).unwrap()];
    let seed = |member: u8, anchor, offset| {
        [&[member][..], &edits::rewrite(&passed_on, 0, anchor, offset)].concat()
    };
    (0..3).flat_map(|it| [vec![it], seed(it, FROM_START, 9), seed(it, FROM_END, 112)]).collect()
}

fn reply(data: &[u8]) {
    let [member, edits @ ..] = data else { return };
    let (at, edits) = (usize::from(*member) % QUORUM.shares.len(), Arc::<[u8]>::from(edits));
    let liar = move |request: &[u8]| {
        let mut parts = [QUORUM.shares[at].evaluate(request)?];
        edits::apply(&mut parts, &edits);
        Ok(mended(&parts[0]))
    };
    with_member(at, Box::new(liar));
}

/// Whatever one member of three does, the other two give the key, and neither is blamed.
fn with_member(at: usize, doubtful: Member) {
    let mut members: Vec<Member> =
        QUORUM.shares.iter().map(|it| Box::new(it.clone()) as _).collect();
    members[at] = doubtful;
    let quorum = Quorum::new(members).unwrap();
    let key = QUORUM.params.derive(&QUORUM.private_key, &QUORUM.update, Some(&quorum)).unwrap();
    opens(&QUORUM.params, &key);
    for (member, fault) in quorum.faults().into_iter().enumerate() {
        assert!(member == at || fault.is_none(), "an honest member was blamed: {fault:?}");
        outcome(fault.map_or(Ok(()), Err));
    }
}
