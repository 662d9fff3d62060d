//! The library's remedies name the flags of the command line. Here they get the names that Python gives them.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

#[derive(Clone, Copy)]
enum Counterpart {
    /// A keyword argument that takes the flag's value.
    Argument(&'static str),
    /// A key of the configuration that takes the flag's value.
    Key(&'static str),
    /// What stands for a flag that has no value.
    Switch(&'static str),
    /// A method of the configuration that takes the key and the two numbers of `KEY=A:B`.
    Method(&'static str),
    /// The flag `--set`, whose value is `KEY=VALUE`.
    Assignment,
}

use Counterpart::{Argument, Assignment, Key, Method, Switch};

const FLAGS: [(&str, Counterpart); 29] = [
    ("allow-missing", Switch("allow_missing=True")),
    ("as", Argument("as_")),
    ("data", Key("data")),
    ("eta", Argument("eta")),
    ("figure", Argument("figure")),
    ("force", Switch("force=True")),
    ("format", Key("events.format")),
    ("frame", Argument("frame")),
    ("free", Method("free")),
    ("gzip", Switch("config[\"events.gzip\"]")),
    ("label", Argument("labels")),
    ("no-figures", Switch("figures=False")),
    ("out", Argument("out")),
    ("participants", Argument("participants")),
    ("particles", Key("run.particles")),
    ("paths", Key("trajectories.paths")),
    ("prior", Method("prior")),
    ("proper-time", Key("events.proper_time")),
    ("resolution", Key("grid.resolution")),
    ("resume", Switch("resume=True")),
    ("scale", Argument("scale")),
    ("set", Assignment),
    ("shard", Argument("shard")),
    ("share", Argument("share")),
    ("species", Argument("species")),
    ("sqrt-s-nn", Argument("sqrt_s_nn")),
    ("table", Argument("table")),
    ("threads", Argument("threads")),
    ("y", Argument("y")),
];

/// After a flag, these words go on with the sentence and are not its value.
const PROSE: [&str; 6] = ["and", "or", "for", "makes", "changes", "instead"];

/// A word as a shell takes it, without the punctuation after it.
const WORD: &str = r"'[^']*'|(?:-[\d.]|[^-\s`])(?:[^\s`]*[^\s`,;:.)])?";

fn pattern(text: &str) -> Regex {
    Regex::new(&text.replace("WORD", WORD)).expect("the patterns are constants")
}

static FLAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"(^| )--([a-z][a-z-]*)(?:[ =](WORD))?"));
static IMPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r"`rdm-mc import (WORD)([^`]*)`"));

/// A number, a range, a list and a placeholder in capitals stand without quotes.
fn literal(word: &str) -> String {
    let is_bare = |text: &str| text.parse::<f64>().is_ok() || ["X", "LOW", "HIGH", "[]"].contains(&text);
    match word.split_once(':') {
        Some((low, high)) if is_bare(low) && is_bare(high) => format!("({low}, {high})"),
        _ if is_bare(word) => word.to_owned(),
        _ => format!("{:?}", word.trim_matches('\'')),
    }
}

/// The Python for a match of `FLAG`, and the next word of the sentence if the match took that in.
fn translated<'a>(flag: &Captures<'a>) -> Option<(String, Option<&'a str>)> {
    let (_, counterpart) = FLAGS.iter().find(|(name, _)| *name == &flag[2])?;
    let next = flag.get(3).map(|word| word.as_str());
    let value = next.filter(|word| !matches!(counterpart, Switch(_)) && !PROSE.contains(word));
    let code = match (*counterpart, value) {
        (Switch(name), _) | (Argument(name), None) => name.to_owned(),
        (Argument(name), Some(value)) => format!("{name}={}", literal(value)),
        (Key(key), None) => format!("config[{key:?}]"),
        (Key(key), Some(value)) => format!("config[{key:?}] = {}", literal(value)),
        (Method(name), None) => format!("config.{name}"),
        (Method(name), Some(value)) => {
            value.split_once('=').map(|(key, ends)| format!("config.{name}({key:?}, {})", ends.replace(':', ", ")))?
        }
        (Assignment, _) => {
            value?.split_once('=').map(|(key, value)| format!("config[{key:?}] = {}", literal(value)))?
        }
    };
    Some((code, next.filter(|_| value.is_none())))
}

/// A message of the library as a Python user needs it.
pub fn for_python(message: &str) -> String {
    let message = message.replace("`rdm-mc import --list`", "`list_tables`");
    let message = IMPORT.replace_all(&message, |call: &Captures| {
        let choices = FLAG.captures_iter(&call[2]).filter_map(|flag| translated(&flag)).map(|(code, _)| code);
        let arguments: Vec<String> = [format!("{:?}", call[1].trim_matches('\''))].into_iter().chain(choices).collect();
        format!("`import_table({})`", arguments.join(", "))
    });
    let reworded = |flag: &Captures| match translated(flag) {
        Some((code, None)) => format!("{}`{code}`", &flag[1]),
        Some((code, Some(next))) => format!("{}`{code}` {next}", &flag[1]),
        None => flag[0].to_owned(),
    };
    FLAG.replace_all(&message, reworded).into_owned()
}
