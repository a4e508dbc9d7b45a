//! Many cells under one header.

use std::collections::HashSet;

use rhibe::{Cells, ErrorKind, Kind, inspect};

use crate::support::{Org, interrupted_after, kind, message, suites, tree};

const CELLS: [Option<&[u8]>; 4] = [Some(b"same"), None, Some(b""), Some(b"same")];
const ROWS: [&[u8]; 4] = [b"1", b"2", b"3", b"4"];

fn list(cells: &Cells) -> Vec<Option<&[u8]>> {
    cells.iter().collect()
}

#[test]
fn records_open_in_any_order_in_every_suite() {
    for suite in suites() {
        let org = Org::new(suite);
        let batch =
            org.params.encrypt_batch(["eng/bob", "eng/alice"], 7, &CELLS, Some(&ROWS)).unwrap();
        let records = list(&batch.records);
        let lengths: Vec<_> = records.iter().map(|record| record.map(<[u8]>::len)).collect();
        assert_eq!(lengths, [Some(24), None, Some(20), Some(24)]);
        assert_ne!(records[0].unwrap()[4..8], records[3].unwrap()[4..8]);

        let opened = org.params.open_batch(&org.key, &batch.header).unwrap();
        assert_eq!(list(&opened.decrypt_many(&records, Some(&ROWS)).unwrap()), CELLS);
        assert_eq!(opened.decrypt(records[3].unwrap(), b"4").unwrap(), b"same");
        let info = inspect(&batch.header).unwrap();
        assert_eq!(
            (info.kind, info.period, info.recipients.len()),
            (Kind::BatchHeader, Some(7), 2)
        );
    }
}

#[test]
fn a_wrong_record_is_named_by_its_position() {
    let org = Org::new(tree());
    let [batch, other] =
        [(); 2].map(|()| org.params.encrypt_batch("eng/alice", 7, &CELLS, Some(&ROWS)).unwrap());
    let (opened, good) =
        (org.params.open_batch(&org.key, &batch.header).unwrap(), batch.records.get(3).unwrap());
    let flipped =
        (0..good.len()).map(|at| [&good[..at], &[good[at] ^ 1], &good[at + 1..]].concat());
    let cut = (0..good.len()).map(|end| good[..end].to_vec());
    let moved = [batch.records.get(0), other.records.get(3)].map(|it| it.unwrap().to_vec());
    for bad in flipped.chain(cut).chain(moved) {
        let mut records = list(&batch.records);
        records[3] = Some(&bad);
        assert!(message(opened.decrypt_many(&records, Some(&ROWS))).contains("position 3 "));
        assert_eq!(kind(opened.decrypt(&bad, b"4")), ErrorKind::Decryption);
    }
    assert!(message(opened.decrypt_many(&list(&batch.records), None)).contains("position 0 "));
    let short = opened.decrypt_many(&list(&batch.records), Some(&ROWS[1..]));
    assert!(message(short).contains("has 4 items, but `aad` has 3"));
}

#[test]
fn a_header_and_a_ciphertext_never_pass_for_each_other() {
    let org = Org::new(tree());
    let (params, key) = (&org.params, &org.key);
    let header = params.encrypt_batch("eng/alice", 7, &[], None).unwrap().header;
    let sealed = params.encrypt("eng/alice", 7, b"").unwrap();
    assert!(message(params.decrypt(key, &header)).contains("got a batch header; open_batch"));
    assert!(message(params.open_batch(key, &sealed)).contains("expected a batch header"));
    let mut relabelled = sealed[..header.len()].to_vec();
    relabelled[10] = Kind::BatchHeader as u8;
    assert_eq!(kind(params.open_batch(key, &relabelled)), ErrorKind::Decryption);

    for at in 0..header.len() {
        let flipped = [&header[..at], &[header[at] ^ 1], &header[at + 1..]].concat();
        assert!(
            params.open_batch(key, &flipped).is_err()
                && params.open_batch(key, &header[..at]).is_err()
        );
    }
    assert_eq!(kind(params.open_batch(key, &[&header[..], &[0]].concat())), ErrorKind::Format);
    for (to, period) in [("eng/bob", 7), ("eng/alice", 8)] {
        let header = params.encrypt_batch(to, period, &[], None).unwrap().header;
        assert_eq!(kind(params.open_batch(key, &header)), ErrorKind::Mismatch);
    }
}

#[test]
fn no_nonce_repeats_and_a_long_batch_can_be_interrupted() {
    let (org, cells) = (Org::new(tree()), vec![Some(&b""[..]); 70_000]);
    let encrypt = || org.params.encrypt_batch("eng/alice", 7, &cells, None);
    let records = encrypt().unwrap().records;
    let tags: HashSet<_> = records.iter().map(|record| &record.unwrap()[4..]).collect();
    assert_eq!(tags.len(), cells.len());
    assert_eq!(kind(interrupted_after(0, encrypt)), ErrorKind::Cancelled);
}
