//! The stock words that programs and mail put around a list.

/// Headings that nobody is called, once all but letters and digits are dropped.
const HEADINGS: &str = "name names fullname displayname username usernames userid email emails \
    emailaddress identity identities employeeid samaccountname userprincipalname benutzername \
    nom nombre naam namn navn nazwa имя 名前 氏名 姓名 이름 ユーザー名 用户名 логин loginname accountname \
    primaryemail mailaddress usename rolname distinguishedname firstname lastname givenname \
    familyname hostname computername rowlabels zeilenbeschriftungen";
/// A total's label, in spreadsheets of many languages.
const SUMS: &str = "total totals grandtotal subtotal summe gesamt gesamtergebnis gesamtsumme \
    totalgénéral totalgeneral totalgeral totalecomplessivo eindtotaal totalsumma итого общийитог \
    合計 合计 総計 总计 總計 합계 총합계";
/// Words that stand beside a footer's number.
const COUNTED: &str = "count sum page rows records anzahl seite totaal totale página всего found \
    row record users entries results items objects accounts members selected affected benutzer \
    zeilen einträge utilisateurs lignes usuarios filas";
/// Words of a program's last line, and of a mail's.
const CLOSINGS: &str = "succeeded successfully regards thanks thankyou sincerely cheers grüße grüßen \
    cordialement saludos";
const GREETINGS: &str = "hi hello hey dear hallo bonjour hola";
/// What programs print for no value. The case counts: Null and Nan are names.
const BLANKS: &str = r"NULL null \N None NaN nan NaT undefined System.Object[] System.String[]";
/// What `psql` prints after a statement.
const TAGS: &str = "BEGIN COMMIT ROLLBACK SET COPY SELECT INSERT UPDATE DELETE";
/// Accounts that stand first in a list, and are shaped unlike the rest.
const BUILT_IN: &str = "admin administrator root guest postgres";

pub(super) fn letters(text: &str) -> String {
    text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

pub(super) fn is_in(words: &str, text: &str) -> bool {
    let letters = letters(text);
    words.split(' ').any(|word| word == letters)
}

fn is_exactly(words: &str, text: &str) -> bool {
    words.split(' ').any(|word| word == text)
}

/// A template adds remarks, as in `Email Address [Required]`.
pub(super) fn is_heading(cell: &str) -> bool {
    is_in(HEADINGS, cell.split_once(" [").map_or(cell, |(heading, _)| heading))
}

pub(super) fn is_built_in(cell: &str) -> bool {
    is_in(BUILT_IN, cell)
}

pub(super) fn is_blank(cell: &str) -> bool {
    is_exactly(BLANKS, cell) || cell.eq_ignore_ascii_case("n/a") || cell == "no rows selected"
}

/// `Total` alone or after a group's name, or such a word and a number. Page is also a surname.
pub(super) fn is_total(cell: &str) -> bool {
    let words = cell.trim_end_matches(|c: char| !c.is_alphabetic());
    let has_number = cell[words.len()..].starts_with([' ', ':', '=']);
    let first = words.split(' ').next().unwrap_or_default();
    is_in(SUMS, cell)
        || cell.ends_with(" Total")
        || (has_number && (is_in(SUMS, first) || is_in(COUNTED, words)))
}

/// A number in a footer's words, as in `Found 2 users` and `Page 1 of 2`.
pub(super) fn is_count(cell: &str) -> bool {
    cell.split(' ').any(|word| is_in(COUNTED, word) || is_in(SUMS, word))
        && cell.split(' ').any(|word| word.parse::<u32>().is_ok())
}

pub(super) fn is_closing(cell: &str) -> bool {
    is_exactly(TAGS, cell.trim_end_matches(|c: char| c == ' ' || c.is_ascii_digit()))
        || is_in(CLOSINGS, cell)
        || cell.split(' ').any(|word| is_in(CLOSINGS, word))
}

pub(super) fn is_greeting(cell: &str) -> bool {
    cell.split_once(' ').is_some_and(|(word, _)| is_in(GREETINGS, word))
}
