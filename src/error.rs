//! The one error type: a cause, and what to do about it.

use std::fmt;
use std::io;
use std::path::Path;

/// The result of anything that can fail on its input.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done, and the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    cause: String,
    remedy: String,
}

impl Error {
    const CANCELLED: &str = "the run was stopped";
    const OUT_OF_MEMORY: &str = "there is not enough memory for the result";

    /// Both parts are lower-case clauses without a full stop.
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    pub(crate) fn cancelled(remedy: impl Into<String>) -> Self {
        Self::new(Self::CANCELLED, remedy)
    }

    /// Whether the input was good, and a [hook](crate::commands::Hook) stopped the work.
    pub fn is_cancelled(&self) -> bool {
        self.cause == Self::CANCELLED
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::new(Self::OUT_OF_MEMORY, "ask for less, or name a folder as `out`")
    }

    /// Whether the input was good, and the system gave too little memory for the result.
    #[doc(hidden)]
    pub fn is_out_of_memory(&self) -> bool {
        self.cause.ends_with(Self::OUT_OF_MEMORY)
    }

    pub(crate) fn remedy(&self) -> &str {
        &self.remedy
    }

    /// Adds a sentence with another remedy.
    pub(crate) fn or(self, remedy: impl fmt::Display) -> Self {
        Self { remedy: format!("{} {remedy}", self.remedy), ..self }
    }

    /// Puts the place (a file, a line, a key) in front of the cause.
    #[doc(hidden)]
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    #[doc(hidden)]
    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "check the path",
            io::ErrorKind::IsADirectory => "name a file, not a folder",
            _ => "check that it is a file that you may read",
        };
        Self::new(format!("cannot read {}: {error}", path.display()), remedy)
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
                "free some space, or choose another disk with --out"
            }
            io::ErrorKind::BrokenPipe => "the reader closed the pipe: let it read to the end, or ask for less",
            _ => "choose a folder that you may write to with --out",
        };
        Self::new(format!("cannot write {}: {error}", path.display()), remedy)
    }
}

/// Whether one name could be a slip for another: by a few letters, or as a part of it.
fn is_near(name: &str, other: &str) -> bool {
    let is_close = |a: &str, b: &str| {
        let shorter = a.chars().count().min(b.chars().count());
        let is_part = shorter >= 3 && (a.contains(b) || b.contains(a));
        is_part || strsim::damerau_levenshtein(a, b) <= (shorter + 1) / 3
    };
    is_close(last_part(name), last_part(other))
        || other.starts_with(name)
        || strsim::damerau_levenshtein(name, other) <= 1
}

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or_default()
}

/// An error for a name that is not among the known ones. It offers the nearest of them, if one is near.
pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    const MOST_LISTED: usize = 12;
    let name: String = name.chars().take(100).collect();
    let known: Vec<&str> = known.collect();
    let likeness = |other: &str| {
        let lacks_only_its_end = other.strip_prefix(&name).is_some_and(|rest| rest.starts_with('.'));
        f64::from(lacks_only_its_end)
            + strsim::normalized_damerau_levenshtein(&name, if name.contains('.') { other } else { last_part(other) })
            + strsim::jaro_winkler(last_part(&name), last_part(other))
    };
    let near = known.iter().filter(|other| is_near(&name, other)).map(|other| (likeness(other), other));
    let remedy = match near.reduce(|a, b| if b.0 > a.0 { b } else { a }) {
        Some((_, nearest)) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "there is none.".to_owned(),
        None if known.len() <= MOST_LISTED => format!("choose from `{}`.", known.join("`, `")),
        None => "the manual lists those that exist.".to_owned(),
    };
    Error::new(format!("unknown {what} `{name}`"), remedy)
}

/// Such as `1 point` and `2 points`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}
