//! The options that say how to read a list.

/// Whether a cell is known to be a name, whatever it looks like.
pub(crate) type IsName<'a> = &'a dyn Fn(&str) -> bool;

/// How to read a list.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading a list", about = None, long_about = None)]
pub struct ListOptions {
    /// The column of names: its heading, or its number from 1
    #[arg(long, requires = "from")]
    pub column: Option<String>,
    /// The first row is a header
    #[arg(long, requires = "from", conflicts_with = "no_header")]
    pub header: bool,
    /// The first row is a name
    #[arg(long, requires = "from")]
    pub no_header: bool,
    /// What separates the columns: one character, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, requires = "from")]
    pub delimiter: Option<char>,
    /// The list's encoding, such as windows-1252 [default: UTF-8, or as marked]
    #[arg(long, requires = "from")]
    pub encoding: Option<String>,
    /// Take each line, or each cell of --column, as it stands
    #[arg(long, requires = "from")]
    pub verbatim: bool,
}

impl ListOptions {
    /// Whether lines are split into cells even with `verbatim`.
    pub(super) fn splits(&self) -> bool {
        self.column.is_some() || self.delimiter.is_some()
    }
}

fn delimiter(text: &str) -> std::result::Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "give one character, or `tab`"),
    }
}
