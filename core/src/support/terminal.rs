//! Text from outside, made safe to show. The command and the HTTP client share it.

/// Whether a terminal would act on `c`, or reorder the text around it.
pub fn is_control(c: char) -> bool {
    (c.is_control() && c != '\n') || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text`, with each of those characters escaped.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// The start of a server's own words, on one line.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 300;
    printable(&text.lines().next().unwrap_or_default().chars().take(LONGEST).collect::<String>())
}
