//! Enums whose values each have a number in files, and a name everywhere else.

macro_rules! named {
    ($(#[$doc:meta])* $name:ident, $what:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $number:literal, $text:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant = $number,)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that every language and the command line use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            pub(crate) fn from_number(number: u8) -> $crate::diagnostics::Result<Self> {
                Self::ALL.iter().copied().find(|value| *value as u8 == number).ok_or_else(|| {
                    $crate::diagnostics::Error::format(format!(
                        "unknown {} number {number}: the data is damaged, or needs a newer rhibe",
                        $what
                    ))
                })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::diagnostics::Error;

            fn from_str(name: &str) -> $crate::diagnostics::Result<Self> {
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(|| {
                    let names = [$($text),*].join(", ");
                    // A long text may be a key, in the wrong place.
                    let name = if name.len() <= 40 { name } else { "..." };
                    $crate::diagnostics::Error::invalid(format!("unknown {} {name:?}; choose from {names}", $what))
                })
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}
pub(crate) use named;
