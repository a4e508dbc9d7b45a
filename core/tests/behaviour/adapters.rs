//! The `Write` and `Read` adapters, and errors on their way through `std`.

use std::error::Error as _;
use std::io::{self, BufRead, Read, Write};

use rhibe::{
    Authority, DecryptionKey, EncryptOptions, Error, ErrorKind, PublicParams, Scheme, Setup,
};

use crate::support::{CHUNK, TAG, kind};

fn alice() -> (PublicParams, DecryptionKey) {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(2)).unwrap();
    let eng = Authority::create(root.params(), &root.issue("eng").unwrap()).unwrap();
    let update = eng.update_under(7, &root.update_for(7).unwrap()).unwrap();
    assert_eq!(kind(eng.update_for(7)), ErrorKind::InvalidInput);
    assert_eq!(kind(eng.update_under(8, &root.update_for(7).unwrap())), ErrorKind::Mismatch);
    let key = root.params().derive(&eng.issue("alice").unwrap(), &update, None).unwrap();
    (root.params().clone(), key)
}

fn message(length: usize) -> Vec<u8> {
    (0..length).map(|position| (position % 251) as u8).collect()
}

/// Moves at most `most` bytes a call, and fails every other call with `fault`.
struct Fitful<T> {
    inner: T,
    most: usize,
    fault: io::ErrorKind,
    fails: bool,
}

impl<T> Fitful<T> {
    fn new(inner: T, most: usize, fault: io::ErrorKind) -> Self {
        Self { inner, most, fault, fails: false }
    }

    fn allow(&mut self, wanted: usize) -> io::Result<usize> {
        self.fails = !self.fails;
        if self.fails { Err(self.fault.into()) } else { Ok(wanted.min(self.most)) }
    }
}

impl Read for Fitful<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.allow(buffer.len())?;
        self.inner.read(&mut buffer[..length])
    }
}

impl Write for Fitful<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.allow(bytes.len())?;
        self.inner.write(&bytes[..length])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn io_copy_works_both_ways_at_every_boundary() {
    let (params, key) = alice();
    for length in [0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK] {
        for (armor, most) in [(false, 7), (false, usize::MAX), (true, 1000), (true, usize::MAX)] {
            let (plaintext, options) = (message(length), EncryptOptions::new().armor(armor));
            let sink = Fitful::new(Vec::new(), most, io::ErrorKind::Interrupted);
            let encryptor = params.encryptor("eng/alice", 7, options.aad(b"x")).unwrap();
            let mut writer = encryptor.into_writer(sink);
            assert_eq!(io::copy(&mut &plaintext[..], &mut writer).unwrap(), length as u64);
            writer.flush().unwrap();
            let ciphertext = writer.finish().unwrap().inner;
            assert!(params.decrypt_with(&key, &ciphertext, b"x").unwrap() == plaintext);

            let source = Fitful::new(&ciphertext[..], most, io::ErrorKind::Interrupted);
            let mut reader = params.decryptor(&key, b"x").unwrap().into_reader(source);
            let mut opened = Vec::new();
            io::copy(&mut reader, &mut opened).unwrap();
            assert!(opened == plaintext);
            assert_eq!(reader.read(&mut [0]).unwrap(), 0);
        }
    }
}

#[test]
fn a_reader_that_fails_a_check_never_reaches_an_end() {
    let (params, key) = alice();
    let plaintext = message(2 * CHUNK + 5);
    let whole = params.encrypt("eng/alice", 7, &plaintext).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() - CHUNK] ^= 1;
    let mut abandoned = Vec::new();
    let encryptor = params.encryptor("eng/alice", 7, EncryptOptions::new()).unwrap();
    encryptor.into_writer(&mut abandoned).write_all(&plaintext).unwrap();
    for (bad, expected) in [
        (&flipped[..], ErrorKind::Decryption),
        (&whole[..whole.len() - 5 - TAG], ErrorKind::Decryption),
        (&[&whole[..], &[0]].concat(), ErrorKind::Decryption),
        (&abandoned, ErrorKind::Decryption),
        (&params.encrypt("eng/alice", 8, b"").unwrap(), ErrorKind::Mismatch),
        (&[], ErrorKind::Format),
    ] {
        let mut reader = params.decryptor(&key, b"").unwrap().into_reader(bad);
        let mut opened = Vec::new();
        let error = reader.read_to_end(&mut opened).unwrap_err();
        assert!(opened.len() % CHUNK == 0 && plaintext.starts_with(&opened));
        assert_eq!(error.kind(), io::ErrorKind::InvalidData);
        assert_eq!(error.get_ref().unwrap().downcast_ref::<Error>().unwrap().kind(), expected);
        assert_eq!(Error::from(error).kind(), expected);
        assert_eq!(Error::from(reader.read(&mut [0]).unwrap_err()).kind(), expected);
        assert!(reader.fill_buf().is_err());
    }
}

#[test]
fn a_source_that_would_block_is_read_again() {
    let (params, key) = alice();
    let ciphertext = params.encrypt("eng/alice", 7, &message(CHUNK + 9)).unwrap();
    let source = Fitful::new(&ciphertext[..], 5000, io::ErrorKind::WouldBlock);
    let mut reader = params.decryptor(&key, b"").unwrap().into_reader(source);
    let (mut opened, mut waits) = (Vec::new(), 0);
    while let Err(error) = reader.read_to_end(&mut opened) {
        assert_eq!(error.kind(), io::ErrorKind::WouldBlock);
        waits += 1;
    }
    assert!(waits > 10 && opened == message(CHUNK + 9));
}

#[test]
fn a_sink_that_fails_ends_the_stream_with_its_own_error() {
    let sink = Fitful::new(Vec::new(), usize::MAX, io::ErrorKind::StorageFull);
    let encryptor = alice().0.encryptor("eng/alice", 7, EncryptOptions::new()).unwrap();
    let mut writer = encryptor.into_writer(sink);
    let error = writer.write(&message(2 * CHUNK)).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::StorageFull);
    assert!(writer.write(b"more").is_err() && writer.flush().is_err());
    assert_eq!(kind(writer.finish()), ErrorKind::InvalidInput);
}

#[test]
fn an_error_that_a_caller_wrapped_stays_the_failure_of_its_source() {
    let error = Error::from(io::Error::other(Error::new(ErrorKind::Revoked, "the caller's")));
    assert_eq!(error.kind(), ErrorKind::Storage);
    assert!(error.io_error().unwrap().get_ref().unwrap().is::<Error>());
}

#[test]
fn an_error_keeps_its_source() {
    let source = Fitful::new(&[][..], 0, io::ErrorKind::TimedOut);
    let error = rhibe::inspect_stream(source).unwrap_err();
    let cause = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!(cause.kind(), io::ErrorKind::TimedOut);
    assert!(rhibe::inspect(b"junk").unwrap_err().source().is_none());

    let root = Authority::setup(Setup::new(Scheme::HistoryFree).capacity(1).max_depth(1)).unwrap();
    let (alice, update) = (root.issue("alice").unwrap(), root.update_for(7).unwrap());
    let error = root.params().begin_derive(&alice, &update).unwrap().finish(b"junk").unwrap_err();
    assert_eq!(error.source().unwrap().downcast_ref::<Error>().unwrap().kind(), ErrorKind::Format);
}

#[test]
#[cfg(feature = "sqlite")]
fn a_databases_error_keeps_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("root.db");
    std::fs::write(&path, message(5000)).unwrap();
    let error = Authority::open(&path).unwrap_err();
    assert!(error.source().unwrap().to_string().contains("not a database"));

    let too_long = folder.path().join("x".repeat(300));
    let error = Authority::setup(Setup::new(Scheme::Tree).path(too_long)).unwrap_err();
    assert!(error.source().unwrap().is::<io::Error>());
}

#[test]
fn a_whole_stream_takes_reads_of_any_size_and_refuses_a_cut_or_an_addition() {
    let (params, key) = alice();
    let sizes = [7, 1000, CHUNK - 1, CHUNK];
    for (length, most) in
        [2 * CHUNK, 11 * CHUNK + 1].into_iter().flat_map(|n| sizes.map(|m| (n, m)))
    {
        let (plaintext, mut sealed) = (message(length), Vec::new());
        let source = Fitful::new(&plaintext[..], most, io::ErrorKind::Interrupted);
        params.encrypt_stream("eng/alice", 7, source, &mut sealed, EncryptOptions::new()).unwrap();
        assert_eq!(params.decrypt(&key, &sealed).unwrap(), plaintext);
        let open = |sealed: &[u8]| {
            let (source, mut opened) =
                (Fitful::new(sealed, most, io::ErrorKind::Interrupted), vec![]);
            params.decrypt_stream(&key, source, &mut opened, b"").map(|()| opened)
        };
        assert_eq!(open(&sealed).unwrap(), plaintext);
        let last_chunk = (length - 1) % CHUNK + 1 + TAG;
        for altered in [&sealed[..sealed.len() - last_chunk], &[&sealed[..], &[0]].concat()] {
            assert_eq!(kind(open(altered)), ErrorKind::Decryption);
        }
    }
}

#[test]
fn a_whole_stream_asks_for_a_chunk_at_every_read() {
    struct Blocks<'a>(&'a [u8]);
    impl Read for Blocks<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            assert_eq!(buffer.len(), CHUNK);
            self.0.read(&mut buffer[..50_000])
        }
    }
    let ((params, key), plaintext) = (alice(), message(7 * CHUNK));
    let (mut sealed, mut opened, options) = (Vec::new(), Vec::new(), EncryptOptions::new());
    params.encrypt_stream("eng/alice", 7, Blocks(&plaintext), &mut sealed, options).unwrap();
    params.decrypt_stream(&key, Blocks(&sealed), &mut opened, b"").unwrap();
    assert_eq!(opened, plaintext);
}
