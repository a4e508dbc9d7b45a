//! Files that seek: any read gives what `decrypt` would, or an error.

use std::cell::RefCell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::rc::Rc;

use rhibe::{EncryptOptions, Error, ErrorKind, ReadOptions, Result, SeekReader};

use crate::support::{
    CHUNK, Org, TAG, below, interrupted_after, kind, message, pattern, rng, tree,
};

const BLOCK: usize = 2 * CHUNK;

type Change<'a> = &'a dyn Fn(&mut Vec<u8>);

/// A file that can change while it is open. It counts the bytes that are read.
#[derive(Clone, Default)]
struct Disk(Rc<RefCell<(Cursor<Vec<u8>>, usize)>>);

impl Disk {
    fn new(bytes: &[u8]) -> Self {
        Self(Rc::new((Cursor::new(bytes.into()), 0).into()))
    }

    fn edit(&self, change: impl FnOnce(&mut Vec<u8>)) {
        change(self.0.borrow_mut().0.get_mut());
    }

    fn count(&self) -> usize {
        std::mem::take(&mut self.0.borrow_mut().1)
    }
}

impl Read for Disk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, count) = &mut *self.0.borrow_mut();
        // As a network does.
        let room = buffer.len().min(50_000);
        file.read(&mut buffer[..room]).inspect(|length| *count += length)
    }
}

impl Seek for Disk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().0.seek(to)
    }
}

struct Pipe<'a>(&'a [u8]);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Pipe<'_> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

impl Org {
    fn sealed(&self, length: usize, is_signed: bool, armor: bool) -> Vec<u8> {
        let options = EncryptOptions::new().aad(b"aad").armor(armor);
        let options = if is_signed { options.signer(&self.key) } else { options };
        self.params.encrypt_with("eng/alice", 7, &pattern(length), options).unwrap()
    }

    fn reader<R: Read + Seek>(&self, source: R) -> Result<SeekReader<R>> {
        self.params.reader(&self.key, source, ReadOptions::new().aad(b"aad"))
    }
}

fn at(reader: &mut SeekReader<impl Read + Seek>, offset: usize, count: usize) -> Result<Vec<u8>> {
    let mut buffer = vec![0; count];
    let length = reader.read_at(offset as u64, &mut buffer)?;
    Ok(buffer[..length].into())
}

#[test]
fn any_read_gives_those_bytes() {
    let (org, rng) = (Org::new(tree()), &mut rng(1));
    let around = |length: usize| [length - 1, length, length + 1];
    // The last of these end a signed payload at the end of a chunk.
    let head = org.sealed(0, true, false).len() - org.sealed(0, false, false).len();
    let lengths =
        [around(1), around(CHUNK), around(BLOCK), around(20 * CHUNK), around(CHUNK - head)];
    for (length, is_signed) in lengths.concat().into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let text = pattern(length);
        let mut reader = org.reader(Disk::new(&org.sealed(length, is_signed, false))).unwrap();
        assert_eq!(reader.length(), Some(length as u64));
        for _ in 0..12 {
            let (offset, count) = (below(rng, length + 9), 1 << below(rng, 21));
            let expected = &text[offset.min(length)..(offset + count).min(length)];
            assert!(at(&mut reader, offset, count).unwrap() == expected, "{length} {offset}");
        }
        let mut all = Vec::new();
        reader.read_to_end(&mut all).unwrap();
        assert!(all == text);
        assert_eq!(reader.seek(SeekFrom::End(5)).unwrap(), length as u64 + 5);
        assert_eq!(reader.read_at(u64::MAX, &mut [0]).unwrap(), 0);
        assert!(reader.seek(SeekFrom::End(-1 - length as i64)).is_err());
    }
}

#[test]
fn a_read_takes_only_its_own_chunks() {
    let org = Org::new(tree());
    let disk = Disk::new(&org.sealed(100 * CHUNK, false, false));
    let mut reader = org.reader(disk.clone()).unwrap();
    assert_eq!(disk.count(), 4096 + CHUNK + TAG);
    for (offset, chunks) in [(7 * CHUNK, 1), (7 * CHUNK + 10, 0), (9 * CHUNK - 1, 2)] {
        at(&mut reader, offset, 2).unwrap();
        assert_eq!(disk.count(), chunks * (CHUNK + TAG));
    }
}

#[test]
fn a_cut_or_longer_file_never_opens() {
    let org = Org::new(tree());
    for is_signed in [false, true] {
        let sealed = org.sealed(5 * CHUNK, is_signed, false);
        let start = org.sealed(0, false, false).len() - TAG;
        let ends = (0..5).flat_map(|chunks| {
            [0, 1, TAG, TAG + 1].map(|more| start + chunks * (CHUNK + TAG) + more)
        });
        for end in ends.chain([start - 1, 60, sealed.len() - 1]) {
            let error = kind(org.reader(Disk::new(&sealed[..end])));
            assert_eq!(error, ErrorKind::Decryption, "{end}");
        }
        for more in [1, TAG, CHUNK + TAG] {
            assert!(
                org.reader(Disk::new(&[&sealed[..], &sealed[sealed.len() - more..]].concat()))
                    .is_err()
            );
        }
        assert_eq!(kind(org.reader(Disk::new(&[]))), ErrorKind::Format);
    }
}

#[test]
fn a_change_fails_the_read_that_meets_it_and_no_other() {
    let (org, text) = (Org::new(tree()), pattern(12 * CHUNK));
    let start = org.sealed(0, false, false).len() - TAG;
    let chunk =
        |number: usize| start + number * (CHUNK + TAG)..start + (number + 1) * (CHUNK + TAG);
    for is_signed in [false, true] {
        let (sealed, other) =
            (org.sealed(text.len(), is_signed, false), org.sealed(text.len(), is_signed, false));
        let changes: [Change<'_>; 4] = [
            &|file| file[chunk(5).start + 9] ^= 1,
            &|file| file.copy_within(chunk(6), chunk(5).start),
            &|file| file[chunk(5)].copy_from_slice(&other[chunk(5)]),
            &|file| file.truncate(chunk(5).start + 9),
        ];
        for change in changes {
            let disk = Disk::new(&sealed);
            let mut reader = org.reader(disk.clone()).unwrap();
            disk.edit(change);
            for _ in 0..2 {
                assert_eq!(kind(at(&mut reader, 4 * CHUNK, 2 * CHUNK)), ErrorKind::Decryption);
                assert_eq!(kind(at(&mut reader, 5 * CHUNK + 9, 1)), ErrorKind::Decryption);
                assert_eq!(at(&mut reader, 9, CHUNK).unwrap(), text[9..][..CHUNK]);
            }
            let error = reader.read_to_end(&mut Vec::new()).unwrap_err();
            assert_eq!(Error::from(error).kind(), ErrorKind::Decryption);
        }
    }
}

#[test]
fn a_sender_is_checked_as_it_opens() {
    let org = Org::new(tree());
    for armor in [false, true] {
        let open = |is_signed, options: ReadOptions<'_>| {
            let file = Cursor::new(org.sealed(3 * CHUNK, is_signed, armor));
            let mut reader = org.params.reader(&org.key, file, options.aad(b"aad"))?;
            assert_eq!(reader.origin().is_none(), armor);
            reader.read_to_end(&mut Vec::new()).unwrap();
            Ok(reader.origin().unwrap().sender.as_ref().map(ToString::to_string))
        };
        let (any, alice) = (ReadOptions::new(), ReadOptions::new().sender("eng/alice"));
        assert_eq!(open(true, alice.since(7)).unwrap().as_deref(), Some("eng/alice"));
        // Period 7 is long past, so the file opens, and names nobody.
        assert_eq!(open(true, any).unwrap(), None);
        for (is_signed, options) in [
            (true, alice),
            (true, any.since(8)),
            (false, alice.since(7)),
            (true, any.sender("eng/bob").since(7)),
        ] {
            assert_eq!(kind(open(is_signed, options)), ErrorKind::Signature);
        }
        assert_eq!(kind(open(false, any.recipient("eng/bob"))), ErrorKind::Mismatch);
    }
}

#[test]
fn armor_and_pipes_are_read_forwards() {
    fn check(mut reader: SeekReader<impl Read + Seek>, text: &[u8]) {
        assert_eq!((reader.length(), reader.stream_position().unwrap()), (None, 0));
        assert!(reader.seek(SeekFrom::End(0)).unwrap_err().to_string().contains("cannot seek"));
        assert!(message(at(&mut reader, 1, 1)).contains("cannot seek"));
        assert!(at(&mut reader, 0, 2 * CHUNK + 1).unwrap() == text[..2 * CHUNK + 1]);
        assert!(at(&mut reader, 2 * CHUNK + 1, 9 * CHUNK).unwrap() == text[2 * CHUNK + 1..]);
    }
    let (org, text) = (Org::new(tree()), pattern(3 * CHUNK));
    let (binary, armor) =
        (org.sealed(text.len(), false, false), org.sealed(text.len(), false, true));
    check(org.reader(Cursor::new(armor)).unwrap(), &text);
    check(org.reader(Pipe(&binary)).unwrap(), &text);

    let mut cut = org.reader(Pipe(&binary[..binary.len() - CHUNK - TAG])).unwrap();
    for _ in 0..2 {
        assert_eq!(kind(at(&mut cut, 0, 9 * CHUNK)), ErrorKind::Decryption);
    }
}

#[test]
fn a_long_read_can_be_interrupted() {
    let org = Org::new(tree());
    for is_signed in [false, true] {
        let mut reader = org.reader(Cursor::new(org.sealed(40 * CHUNK, is_signed, false))).unwrap();
        assert_eq!(
            kind(interrupted_after(1, || at(&mut reader, 0, 40 * CHUNK))),
            ErrorKind::Cancelled
        );
        assert!(at(&mut reader, 0, 40 * CHUNK).unwrap() == pattern(40 * CHUNK));
    }
}
