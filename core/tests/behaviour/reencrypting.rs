//! Moving a ciphertext out of a leaver's reach, to other readers, or to another system.

use rhibe::{
    Authority, Board, EncryptOptions, ErrorKind, Keyring, PublishOptions, ReencryptOptions, Result,
    inspect,
};
use tempfile::TempDir;

use crate::support::{CHUNK, kind, message, pattern, setup, tree};

/// So long that no test sees a period end. The current one is 3, from 2021 to 2038.
const SECONDS: u64 = 1 << 29;
const NOW: u64 = 3;

/// Alice and bob hold `team`. Bob's last period is the one before this.
struct Firm {
    root: Authority,
    board: Board,
    alice: Keyring,
    bob: Keyring,
    _folder: TempDir,
}

impl Firm {
    fn new(seconds: u64) -> Self {
        let root = Authority::setup(setup(tree()).period_seconds(seconds)).unwrap();
        let (folder, now) = (tempfile::tempdir().unwrap(), root.params().current_period().unwrap());
        let keys = ["alice", "bob"].map(|holder| root.issue_for("team", holder).unwrap());
        root.revoke_holder("bob", Some(now)).unwrap();
        root.publish_with(folder.path(), PublishOptions::new().since(0)).unwrap();
        let board = Board::new(folder.path()).unwrap();
        let [alice, bob] = keys.map(|key| Keyring::new(&board, [key]).unwrap());
        Self { root, board, alice, bob, _folder: folder }
    }

    fn sealed(&self, period: u64, options: EncryptOptions<'_>) -> Vec<u8> {
        let text = pattern(2 * CHUNK + 5);
        self.root.params().encrypt_with(["team", "audit"], period, &text, options).unwrap()
    }
}

fn again(keyring: &Keyring, sealed: &[u8], options: &ReencryptOptions) -> Result<Vec<u8>> {
    let mut moved = Vec::new();
    let has_changed = keyring.reencrypt(sealed, &mut moved, options)?;
    assert_eq!(has_changed, moved != sealed);
    Ok(moved)
}

fn after(period: u64) -> ReencryptOptions {
    ReencryptOptions::new().after(period)
}

#[test]
fn the_leaver_loses_it_and_a_second_run_changes_nothing() {
    let firm = Firm::new(SECONDS);
    for armor in [false, true] {
        let old = firm.sealed(NOW - 1, EncryptOptions::new().armor(armor).aad(b"aad"));
        let (text, options) =
            (firm.bob.decrypt_with(&old, b"aad").unwrap(), after(NOW - 1).aad(b"aad"));
        let new = again(&firm.alice, &old, &options).unwrap();
        assert_eq!(kind(firm.bob.decrypt_with(&new, b"aad")), ErrorKind::Revoked);
        assert_eq!(firm.alice.decrypt_with(&new, b"aad").unwrap(), text);
        let [was, is] = [&old, &new].map(|it| inspect(it).unwrap());
        assert_eq!((is.period, is.armored, is.recipients), (Some(NOW), armor, was.recipients));
        assert_ne!(old[old.len() - 200..][..100], new[new.len() - 200..][..100]);
        assert_eq!(again(&firm.alice, &new, &options).unwrap(), new);

        let other_form = again(&firm.alice, &new, &options.armor(!armor)).unwrap();
        assert_eq!(inspect(&other_form).unwrap().armored, !armor);
        assert_eq!(kind(again(&firm.alice, &old, &after(NOW - 1))), ErrorKind::Decryption);
    }
}

#[test]
fn it_waits_for_the_leavers_last_period_to_end() {
    let firm = Firm::new(SECONDS);
    let old = firm.sealed(1, EncryptOptions::new());
    for period in [NOW, NOW + 1, u64::MAX] {
        assert!(message(again(&firm.alice, &old, &after(period))).contains("try again in period"));
    }
    for options in
        [ReencryptOptions::new().armor(true), ReencryptOptions::new().to_keyring(&firm.alice)]
    {
        assert!(message(again(&firm.alice, &old, &options)).contains("give `after`"));
    }
}

#[test]
fn a_file_never_moves_to_an_earlier_period() {
    let firm = Firm::new(SECONDS);
    let ahead = std::time::Duration::from_secs(SECONDS);
    let folder = firm.board.address().folder().unwrap();
    firm.root.publish_with(folder, PublishOptions::new().ahead(ahead)).unwrap();
    let early = firm.sealed(NOW + 1, EncryptOptions::new());
    let new = again(&firm.alice, &early, &ReencryptOptions::new().to(["team"])).unwrap();
    assert_eq!(inspect(&new).unwrap().period, Some(NOW + 1));
}

#[test]
fn nothing_is_lost_unless_it_is_told() {
    let firm = Firm::new(SECONDS);
    let (old, signer) = (firm.sealed(1, EncryptOptions::new()), firm.alice.key(1).unwrap());
    let signed = firm.sealed(1, EncryptOptions::new().signer(&signer));
    assert_eq!(kind(again(&firm.alice, &signed, &after(1))), ErrorKind::Signature);
    let new = again(&firm.alice, &signed, &after(1).drop_signature(true)).unwrap();
    assert_eq!(firm.alice.decrypt(&new).unwrap(), firm.alice.decrypt(&old).unwrap());

    let elsewhere = after(1).to(["carol"]);
    for (keyring, options, refusal) in
        [(&firm.alice, elsewhere, ErrorKind::Mismatch), (&firm.bob, after(1), ErrorKind::Revoked)]
    {
        let mut sink = Vec::new();
        let error = keyring.reencrypt(&old[..], &mut sink, &options).unwrap_err();
        assert!(error.to_string().starts_with("your keys could not open the result"));
        assert_eq!((error.kind(), sink.len()), (refusal, 0));
        assert!(again(keyring, &old, &options.allow_unreadable(true)).unwrap() != old);
    }

    let header = firm.board.encrypt_batch("team", &[], None).unwrap().header;
    assert!(message(again(&firm.alice, &header, &after(1))).contains("only a new batch"));
    let armor = String::from_utf8(firm.sealed(1, EncryptOptions::new().armor(true))).unwrap();
    for text in [format!("# Q3\n{armor}"), format!("{armor}記")] {
        assert!(message(again(&firm.alice, text.as_bytes(), &after(1))).contains("other text"));
    }
    let done = again(&firm.alice, armor.as_bytes(), &after(1)).unwrap();
    let two = [&done, armor.as_bytes()].concat();
    assert!(message(again(&firm.alice, &two, &after(1))).contains("more than one"));
    let spaced = armor.replacen('\n', &"\n".repeat(2 << 20), 1);
    assert!(message(again(&firm.alice, spaced.as_bytes(), &after(1))).contains("white space"));
    let saved = format!("\u{feff}\r\n{}\r\n", armor.replace('\n', "\r\n"));
    let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [saved.as_bytes(), &utf16] {
        firm.alice.decrypt(&again(&firm.alice, text, &after(1)).unwrap()).unwrap();
    }
}

#[test]
fn a_damaged_file_gives_no_whole_result() {
    let firm = Firm::new(SECONDS);
    let old = firm.sealed(1, EncryptOptions::new());
    for end in [60, old.len() - 21, old.len() - 1] {
        let mut sink = Vec::new();
        assert!(firm.alice.reencrypt(&old[..end], &mut sink, &after(1)).is_err());
        assert!(firm.alice.decrypt(&sink).is_err());
    }
}

#[test]
fn a_firm_leaves_its_old_root() {
    // The new system's current period began with the old one's second last.
    let (old, new) = (Firm::new(SECONDS), Firm::new(2 * SECONDS));
    let (sealed, options) = (old.sealed(NOW, EncryptOptions::new()), ReencryptOptions::new());
    let there = options.clone().to_keyring(&new.alice);
    let moved = again(&old.alice, &sealed, &there).unwrap();
    assert_eq!(new.alice.decrypt(&moved).unwrap(), old.alice.decrypt(&sealed).unwrap());
    assert_eq!(kind(old.alice.decrypt(&moved)), ErrorKind::Mismatch);
    assert_eq!(again(&old.alice, &moved, &there).unwrap(), moved);

    let keyless = options.to_board(&new.board);
    assert!(message(again(&old.alice, &sealed, &keyless)).contains("could not open the result"));
    new.alice
        .decrypt(&again(&old.alice, &sealed, &keyless.allow_unreadable(true)).unwrap())
        .unwrap();

    assert!(
        message(again(&old.alice, &sealed, &there.clone().after(NOW - 1))).contains("try again")
    );
    again(&old.alice, &sealed, &there.after(NOW - 2)).unwrap();
}
