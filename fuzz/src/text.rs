//! What people type: identities and lists of names.

use std::sync::LazyLock;

use rhibe::{Authority, Identity, PublicParams, Scheme, Setup, limits};

use crate::Target;
use crate::check::outcome;
use crate::names::{ListOptions, parse_names};

/// An input is UTF-8. Where it is not, two bytes at a time are any character of the first plane.
pub const IDENTITY: Target = Target { seeds: identity_seeds, run: identity };
/// An input is four bytes of options, then the list.
pub const NAME_LIST: Target = Target { seeds: list_seeds, run: name_list };

static PARAMS: LazyLock<PublicParams> = LazyLock::new(|| {
    let setup = Setup::new(Scheme::Tree).max_depth(limits::MAX_DEPTH);
    Authority::setup(setup).unwrap().params().clone()
});

fn identity_seeds() -> Vec<Vec<u8>> {
    let (deep, long) = (["a"; limits::MAX_DEPTH].join("/"), "İ".repeat(limits::MAX_NAME_BYTES / 3));
    let texts = [
        "acme/Eng/ alice ",
        r"a\/b/CORP\bob\\",
        "Zoe\u{308}/ΟΔΟΣ/ǅ\u{30c}",
        "각/\u{1100}\u{1161}/𐐀",
    ];
    texts.into_iter().chain([&*deep, &*long]).map(Into::into).collect()
}

fn parses_back(identity: &Identity) {
    assert_eq!(&identity.to_string().parse::<Identity>().unwrap(), identity);
    assert_eq!(&Identity::new(identity.names()).unwrap(), identity);
    assert!((1..=limits::MAX_DEPTH).contains(&identity.depth()));
    assert!(identity.names().iter().all(|name| (1..=limits::MAX_NAME_BYTES).contains(&name.len())));
}

fn identity(data: &[u8]) {
    let text = String::from_utf8(data.to_vec()).unwrap_or_else(|_| {
        let units = data.as_chunks().0.iter().map(|unit| u16::from_be_bytes(*unit));
        char::decode_utf16(units).flatten().collect()
    });
    for identity in [text.parse(), Identity::new(text.split(','))] {
        let Some(identity) = outcome(identity) else { continue };
        parses_back(&identity);
        if let Some(normal) = outcome(PARAMS.normalize(&identity)) {
            parses_back(&normal);
            // Or a name that was issued could not be revoked as it is listed.
            assert_eq!(PARAMS.normalize(&normal).unwrap(), normal);
        }
    }
}

fn list_seeds() -> Vec<Vec<u8>> {
    let table = "Name,Email\r\n\"Lee, \"\"Al\"\"\",al@example.com\r\nZoë,zoe@example.com\r\n";
    let utf16 = format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lists: [([u8; 4], Vec<u8>); 9] = [
        ([0, 0, 0, 0], "alice\nbob\n\ncarol".into()),
        ([3, 0, 0, 0], "#alice\nb?b\n1.2E+11".into()),
        ([0, 1, 0, 0], table.into()),
        ([0, 3, 0, 0], utf16),
        ([0, 4, 0, 0], "sep=;\nStaff\nid;email\n1;a@example.com\n2;b@example.com\x1a".into()),
        ([1, 2, b'\t', 0], "id\tuser\n1\talice\n2\tbob\n".into()),
        ([0, 3, 0, 0], "+----+------+\n| id | name |\n+----+------+\n| 1 | al |\n(1 row)".into()),
        ([1, 0, 0, 0], "#TYPE User\nstaff:\n  - alice\n  - bob\n".into()),
        ([2, 0, 0, 1], b"Jos\xe9\rbob\r".into()),
    ];
    lists.iter().map(|(options, list)| [options, &list[..]].concat()).collect()
}

fn name_list(data: &[u8]) {
    let Some((&[mode, column, delimiter, encoding], list)) = data.split_first_chunk() else {
        return;
    };
    let choose = |choice: u8, from: &[&str]| {
        from.get(usize::from(choice).checked_sub(1)?).map(ToString::to_string)
    };
    let options = ListOptions {
        column: choose(column, &["1", "2", "name", "Email", "0", ""]),
        header: mode == 1,
        no_header: mode == 2,
        verbatim: mode == 3,
        delimiter: (delimiter != 0).then_some(delimiter.into()),
        encoding: choose(encoding, &["windows-1252", "utf-16be", "shift_jis", "iso-2022-jp", "?"]),
    };
    let Some(read) = outcome(parse_names(list, &options)) else { return };
    assert!(!read.names.is_empty());
    let lines = read.header.into_iter().chain(read.names.iter().map(|(line, _)| *line));
    assert!(lines.is_sorted_by(|a, b| a < b));
    read.names.iter().for_each(|(_, name)| parses_back(name));

    // Plain text with no quotes is read whole: nobody is dropped, so nobody stays unrevoked.
    // Only the numbers of a numbered list are taken off.
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" \n@.".contains(byte);
    let is_numbered = list.windows(2).any(|pair| pair == b". ");
    if list.iter().all(is_plain)
        && !is_numbered
        && options.delimiter.is_none()
        && options.encoding.is_none()
    {
        let lines = (1..).zip(str::from_utf8(list).unwrap().lines().map(str::trim));
        let expected = lines.skip(read.header.unwrap_or(0)).filter(|(_, line)| !line.is_empty());
        assert!(expected.map(|(line, name)| (line, name.parse().unwrap())).eq(read.names));
    }
}
