//! A `tree` reader who fetches one node of a large update, from hosts that handle ranges well or badly.

use std::fs;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex};

use rhibe::{
    Authority, Board, Error, ErrorKind, FolderCache, Keyring, PrivateKey, Request, Response, Result,
};
use tempfile::TempDir;

use crate::support::{kind, one_long_period, tree};

const FIRST: usize = 16 * 1024;
const NODE: usize = 192;

/// A sub-authority of 300, every third of whom is revoked, below a root that has revoked nobody.
struct Site {
    eng_key: PrivateKey,
    keys: Vec<PrivateKey>,
    folder: TempDir,
    update: Vec<u8>,
}

static SITE: LazyLock<Site> = LazyLock::new(|| {
    let root = Authority::setup(one_long_period(tree()).capacity(512).max_depth(2)).unwrap();
    let (eng_key, folder) = (root.issue("eng").unwrap(), tempfile::tempdir().unwrap());
    let eng = Authority::create(root.params(), &eng_key).unwrap();
    let names: Vec<_> = (0..300).map(|number| format!("m{number}")).collect();
    let keys = eng.issue_many(&names).unwrap();
    eng.revoke_many(names.iter().step_by(3).collect::<Vec<_>>(), Some(0)).unwrap();
    for authority in [&root, &eng] {
        authority.publish(folder.path()).unwrap();
    }
    let update =
        fs::read(folder.path().join(format!("updates/{}/0.rhibe", eng.authority_id()))).unwrap();
    assert!(update.len() > FIRST + 50 * NODE);
    Site { eng_key, keys, folder, update }
});

/// The length of each body that was sent for an update.
type Sent = Arc<Mutex<Vec<usize>>>;
/// What a host makes of a file and a range.
type Quirk = fn(&[u8], Range<usize>) -> Result<Response>;

fn slice(file: &[u8], range: Range<usize>) -> Vec<u8> {
    file[range.start.min(file.len())..range.end.min(file.len())].into()
}

fn honest(file: &[u8], range: Range<usize>) -> Result<Response> {
    Ok(Response::new(206, slice(file, range)))
}

fn host(
    quirk: impl Fn(&[u8], Range<usize>) -> Result<Response> + Send + Sync + 'static,
) -> (Board, Sent) {
    let sent = Sent::default();
    let log = sent.clone();
    let serve = move |request: &Request| {
        let name = request.url["http://board.test/".len()..].split('?').next().unwrap();
        let file = fs::read(SITE.folder.path().join(name)).unwrap();
        let range = request.headers.iter().find(|(name, _)| *name == "range").map(|(_, value)| {
            let (first, last) = value["bytes=".len()..].split_once('-').unwrap();
            first.parse().unwrap()..last.parse::<usize>().unwrap() + 1
        });
        let response =
            range.map_or_else(|| Ok(Response::new(200, file.clone())), |it| quirk(&file, it))?;
        log.lock().unwrap().extend(name.starts_with("updates").then_some(response.body.len()));
        Ok(response)
    };
    let address = format!("http://board.test#{}", SITE.eng_key.fingerprint());
    (Board::new(address).unwrap().transport(serve), sent)
}

fn taken(sent: &Sent) -> Vec<usize> {
    std::mem::take(&mut sent.lock().unwrap())
}

fn reads(board: &Board, key: &PrivateKey) -> Result<()> {
    read_by(&Keyring::new(board, [key.clone()])?, key)
}

fn read_by(keyring: &Keyring, key: &PrivateKey) -> Result<()> {
    let sealed = Board::new(SITE.folder.path())?.encrypt(key.identity(), b"hello")?;
    keyring.decrypt(&sealed).map(|text| assert_eq!(text, b"hello"))
}

#[test]
fn a_reader_fetches_the_start_and_one_node() {
    let ((board, sent), mut seen) = (host(honest), Vec::new());
    for (number, key) in SITE.keys.iter().enumerate() {
        let (outcome, sizes) = (reads(&board, key), taken(&sent));
        if number % 3 == 0 {
            // Only the whole update, with its checksum, says so.
            assert_eq!(
                (kind(outcome), sizes),
                (ErrorKind::Revoked, vec![FIRST, SITE.update.len()])
            );
        } else {
            outcome.unwrap();
            seen.extend((!seen.contains(&sizes)).then_some(sizes));
        }
    }
    assert_eq!(seen, [vec![FIRST], vec![FIRST, NODE]]);
}

#[test]
fn a_small_update_comes_whole_and_so_does_any_if_the_reader_says_so() {
    let ((board, sent), key) = (host(honest), &SITE.keys[299]);
    reads(&board, &SITE.eng_key).unwrap();
    assert!(matches!(taken(&sent)[..], [length] if length < 1000));
    read_by(&Keyring::new(&board, [key.clone()]).unwrap().without_ranges(), key).unwrap();
    assert_eq!(taken(&sent), [SITE.update.len()]);
}

#[test]
fn keys_share_a_start_and_a_cache_serves_with_no_host() {
    let ((board, sent), keys) = (host(honest), [&SITE.keys[299], &SITE.keys[296], &SITE.keys[293]]);
    let cache = tempfile::tempdir().unwrap();
    let keyring = Keyring::new(&board, keys.map(Clone::clone)).unwrap();
    keys.iter().for_each(|key| read_by(&keyring, key).unwrap());
    assert_eq!(taken(&sent), [FIRST, NODE, NODE, NODE]);

    let board = host(honest).0.cache(FolderCache::new(cache.path()));
    reads(&board, keys[0]).unwrap();
    let down = |_: &Request| Err(Error::new(ErrorKind::Board, "it is down"));
    let offline = Board::at(board.address().clone()).unwrap().transport(down);
    let offline = offline.cache(FolderCache::new(cache.path()));
    reads(&offline, keys[0]).unwrap();
    assert_eq!(kind(reads(&offline, keys[1])), ErrorKind::Board);
}

#[test]
fn no_fault_in_a_range_gives_a_wrong_answer() {
    let quirks: [Quirk; 13] = [
        |file, range| match range.start {
            0 => honest(file, range),
            _ => Ok(Response::new(501, Vec::new())),
        },
        |file, _| Ok(Response::new(200, file.into())),
        |file, _| Ok(Response::new(206, file.into())),
        |file, range| Ok(Response::new(200, slice(file, range))),
        |file, range| honest(file, range.start + 1..range.end + 1),
        |file, range| honest(file, range.start.saturating_sub(NODE)..range.end - NODE),
        |file, range| honest(file, 0..range.len()),
        |file, range| honest(file, range.start..range.end - 1),
        |file, range| honest(file, range.start..range.end + 1),
        |_, _| Ok(Response::new(206, Vec::new())),
        |_, _| Ok(Response::new(416, Vec::new())),
        |_, _| Ok(Response::new(403, Vec::new())),
        |_, _| Err(Error::new(ErrorKind::Board, "status 206 is not supported")),
    ];
    for (number, quirk) in quirks.into_iter().enumerate() {
        let (board, sent) = host(quirk);
        reads(&board, &SITE.keys[299]).unwrap_or_else(|error| panic!("{number}: {error}"));
        let whole = taken(&sent).into_iter().filter(|length| *length == SITE.update.len());
        assert_eq!(whole.count(), 1 + usize::from(number == 2), "{number}");
        assert_eq!(kind(reads(&board, &SITE.keys[297])), ErrorKind::Revoked, "{number}");
    }
}

#[test]
fn no_flipped_bit_in_a_range_gives_a_wrong_answer() {
    // The labels, the partial key and the revoked set.
    for at in 0..480 {
        let (board, _) = host(move |file, range| {
            let mut response = honest(file, range)?;
            let length = response.body.len();
            response.body[at % length] ^= 1 << (at % 8);
            Ok(response)
        });
        reads(&board.with_params(&PARAMS).unwrap(), &SITE.keys[299]).unwrap();
    }
}

static PARAMS: LazyLock<rhibe::PublicParams> =
    LazyLock::new(|| Board::new(SITE.folder.path()).unwrap().params().unwrap());
