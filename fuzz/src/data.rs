//! A batch's header and records, and the ranges of an update.

use std::sync::LazyLock;

use rhibe::{
    Authority, Batch, Board, Keyring, PrivateKey, PublicParams, Request, Response, Scheme, Setup,
};

use crate::Target;
use crate::check::{opens, outcome};
use crate::edits::{self, FROM_END, FROM_START};
use crate::world::{MESSAGE, PERIOD, SYSTEMS};

/// An input is a byte that chooses a system, and edits to a header and to its record.
pub const BATCH: Target = Target { seeds: batch_seeds, run: batch };
/// An input is edits to the update from which a host serves ranges. Asked for the whole, it is honest.
pub const RANGES: Target = Target { seeds: range_seeds, run: ranges };

static BATCHES: LazyLock<Vec<Batch>> = LazyLock::new(|| {
    let batch = |params: &PublicParams| params.encrypt_batch("eng", PERIOD, &[Some(MESSAGE)], None);
    SYSTEMS.iter().map(|system| batch(&system.params).unwrap()).collect()
});

fn parts(batch: &Batch) -> [Vec<u8>; 2] {
    [batch.header.clone(), batch.records.get(0).unwrap().into()]
}

fn batch_seeds() -> Vec<Vec<u8>> {
    let seeds = |(number, batch)| {
        let seed = |(part, anchor, offset)| {
            [vec![number], edits::rewrite(&parts(batch), part, anchor, offset)].concat()
        };
        [(0, FROM_START, 45), (0, FROM_END, 40), (1, FROM_START, 0)].map(seed)
    };
    (0..).zip(BATCHES.iter()).flat_map(seeds).collect()
}

fn batch(data: &[u8]) {
    let [number, edits @ ..] = data else { return };
    let number = usize::from(*number) % SYSTEMS.len();
    let (system, real) = (&SYSTEMS[number], parts(&BATCHES[number]));
    let mut altered = real.clone();
    edits::apply(&mut altered, edits);
    let opened = outcome(system.params.open_batch(&system.levels[0].decryption_key, &altered[0]));
    assert_eq!(opened.is_some(), altered[0] == real[0]);
    let cell = opened.and_then(|opened| outcome(opened.decrypt(&altered[1], &[])));
    assert_eq!(cell.as_deref(), (altered == real).then_some(MESSAGE));
}

/// The parameters, a large update, a live key and a revoked one.
static FIRM: LazyLock<(PublicParams, Vec<u8>, [PrivateKey; 2])> = LazyLock::new(|| {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(256).max_depth(1)).unwrap();
    let names: Vec<_> = (0..200).map(|number| format!("m{number}")).collect();
    let keys = root.issue_many(&names).unwrap();
    root.revoke_many(names.iter().step_by(2).collect::<Vec<_>>(), Some(PERIOD)).unwrap();
    let update = root.update_for(PERIOD).unwrap().to_bytes();
    (root.params().clone(), update, [keys[199].clone(), keys[198].clone()])
});

fn range_seeds() -> Vec<Vec<u8>> {
    let seed = |(anchor, offset)| edits::rewrite(std::slice::from_ref(&FIRM.1), 0, anchor, offset);
    [(FROM_START, 61), (FROM_START, 262), (FROM_START, 270), (FROM_END, 800)].map(seed).into()
}

fn ranges(edits: &[u8]) {
    let (params, update, [live, revoked]) = &*FIRM;
    let mut altered = [update.clone()];
    edits::apply(&mut altered, edits);
    let serve = move |request: &Request| {
        let Some((_, range)) = request.headers.iter().find(|header| header.0 == "range") else {
            return Ok(Response::new(200, update.clone()));
        };
        let (first, last) = range["bytes=".len()..].split_once('-').unwrap();
        let [first, last] = [first, last].map(|offset| offset.parse::<usize>().unwrap());
        let body = altered[0].iter().take(last + 1).skip(first).copied();
        Ok(Response::new(206, body.collect()))
    };
    let board = Board::new(format!("http://board.test#{}", params.fingerprint())).unwrap();
    let board = board.with_params(params).unwrap().transport(serve);
    let key = |key: &PrivateKey| Keyring::new(&board, [key.clone()]).unwrap().key(PERIOD);
    opens(params, &key(live).unwrap());
    assert_eq!(key(revoked).unwrap_err().kind(), rhibe::ErrorKind::Revoked);
}
