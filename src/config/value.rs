//! The kinds of value that a key can have. A value may come as TOML or as plain text from the command line.

use toml::{Table, Value};

use crate::physics::formula::Text;
use crate::spectrum::Interval;
use crate::{Error, Result};

/// No axis has more bins.
const MOST_BINS: usize = 100_000;

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub low: f64,
    pub high: f64,
    /// An infinity that is allowed too.
    pub also: Option<f64>,
    /// The words that are allowed too.
    pub words: &'static [&'static str],
    /// The order of magnitude of a parameter of the model; 0 for a setting.
    pub size: f64,
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Real(Limits),
    Count(Limits),
    Reals(Limits),
    /// `auto`, a list of edges, or equal bins.
    Edges(Limits),
    /// `all`, or two ends.
    Window,
    Choice(&'static [&'static str]),
    Words,
    Flag,
    Formula,
}

/// What follows `KEY=` on the command line: TOML if it is that, and otherwise text. A text stays as it is written.
pub fn from_text(text: &str) -> Value {
    // A range such as 10:20 looks like a time of day to TOML.
    let as_toml = |text: &str| text.parse().ok().filter(|value: &Value| !value.is_datetime());
    let text = text.trim();
    let with_plain_minus = || as_toml(&text.replace('−', "-")).filter(|value| !value.is_str());
    as_toml(text).or_else(with_plain_minus).unwrap_or(text.into())
}

/// Whether a formula can spell this name.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Anything but NaN.
pub fn real(value: &Value) -> Option<f64> {
    let number = match value {
        Value::Float(number) => *number,
        Value::Integer(number) => *number as f64,
        Value::String(text) => text.trim().parse().ok()?,
        _ => return None,
    };
    (!number.is_nan()).then_some(number + 0.0)
}

/// `1e7` is a count. TOML's integers end at 2⁶³, so a larger one is text.
pub fn count(value: &Value) -> Option<u64> {
    let exact = value.as_integer().and_then(|n| n.try_into().ok()).or_else(|| value.as_str()?.trim().parse().ok());
    exact.or_else(|| real(value).filter(|x| x.fract() == 0.0 && (0.0..9e15).contains(x)).map(|x| x as u64))
}

/// A list, or text with separators, or a single item.
fn items(value: &Value, separator: char) -> Vec<Value> {
    match value {
        Value::Array(items) => items.clone(),
        Value::String(text) => text.split(separator).map(|item| item.trim().into()).collect(),
        single => vec![single.clone()],
    }
}

/// `[LOW, HIGH]` or `LOW:HIGH`. An end that is left out is infinite.
pub fn interval(value: &Value) -> Option<Interval> {
    let [low, high] = <[Value; 2]>::try_from(items(value, ':')).ok()?;
    let end = |end: &Value, open: f64| if end.as_str() == Some("") { Some(open) } else { real(end) };
    Some(Interval::new(end(&low, f64::NEG_INFINITY)?, end(&high, f64::INFINITY)?))
}

fn number_text(number: f64) -> String {
    if number != 0.0 && !(1e-4..1e5).contains(&number.abs()) && format!("{number:e}").len() < 6 {
        format!("{number:e}")
    } else if number >= u64::MAX as f64 && number.is_finite() {
        u64::MAX.to_string()
    } else {
        number.to_string()
    }
}

impl Limits {
    /// Whether it belongs to a parameter of the model, which a fit can free and a formula can give.
    pub fn is_parameter(self) -> bool {
        self.size > 0.0
    }

    /// The text of a formula for a parameter. It is an error if the text is neither a number nor a formula.
    fn formula(self, value: &Value) -> Result<Option<Value>> {
        let is_formula = |text: &&str| self.is_parameter() && text.parse::<f64>().is_err();
        value.as_str().map(str::trim).filter(is_formula).map(|text| Text::parse(text).map(|_| text.into())).transpose()
    }

    pub fn admit(self, value: &Value) -> Option<f64> {
        real(value).filter(|&x| (self.low..=self.high).contains(&x) || Some(x) == self.also)
    }

    fn describe(self) -> String {
        let range = if self.low == f64::MIN {
            format!("below {:.0}", self.high)
        } else {
            format!("from {} to {}", number_text(self.low), number_text(self.high))
        };
        let others =
            self.also.map(|also| also.to_string()).into_iter().chain(self.words.iter().map(|&word| word.to_owned()));
        others.fold(range, |text, other| format!("{text}, or `{other}`"))
    }

    fn edges(self, value: &Value) -> Option<Value> {
        let equal = match value {
            Value::Table(table) if table.len() == 3 => {
                ["low", "high", "count"].map(|key| table.get(key).cloned()).into_iter().collect()
            }
            Value::String(text) if text.contains(':') => Some(items(value, ':')),
            _ => None,
        };
        if let Some([low, high, bins]) = equal.as_deref() {
            let (low, high) = (self.admit(low)?, self.admit(high)?);
            let bins = count(bins)
                .filter(|&bins| (1..=MOST_BINS as u64).contains(&bins) && (high - low) / bins as f64 > 1e-6)?;
            let entries = [("low", low.into()), ("high", high.into()), ("count", Value::Integer(bins as i64))];
            return Some(Value::Table(
                entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect::<Table>(),
            ));
        }
        let edges: Vec<f64> = items(value, ',').iter().map(|edge| self.admit(edge)).collect::<Option<_>>()?;
        ((2..=MOST_BINS + 1).contains(&edges.len()) && edges.is_sorted_by(|a, b| a < b)).then(|| edges.into())
    }
}

impl Kind {
    /// The one form in which a value is kept and saved.
    pub fn canonical(self, value: &Value) -> Result<Value> {
        let word =
            |word: &str| value.as_str().is_some_and(|text| text.trim().eq_ignore_ascii_case(word)).then(|| word.into());
        let canonical = match self {
            Self::Real(limits) => {
                let plain =
                    limits.words.iter().copied().find_map(word).or_else(|| limits.admit(value).map(Value::Float));
                if plain.is_some() { plain } else { limits.formula(value)? }
            }
            Self::Count(limits) => limits.words.iter().copied().find_map(word).or_else(|| {
                let count = count(value).filter(|_| limits.admit(value).is_some())?;
                Some(i64::try_from(count).map_or_else(|_| count.to_string().into(), Value::Integer))
            }),
            Self::Reals(limits) => {
                items(value, ',').iter().map(|x| limits.admit(x)).collect::<Option<Vec<_>>>().map(Value::from)
            }
            Self::Edges(limits) => word("auto").or_else(|| limits.edges(value)),
            Self::Window => {
                word("all").or_else(|| interval(value).filter(|w| w.low < w.high).map(|w| vec![w.low, w.high].into()))
            }
            Self::Choice(choices) => choices.iter().copied().find_map(word),
            Self::Words => Some(items(value, ',')).filter(|items| items.iter().all(Value::is_str)).map(Value::Array),
            Self::Flag => value.as_bool().map(Value::Boolean),
            Self::Formula => {
                let text = match value {
                    Value::String(text) => Some(text.trim().to_owned()),
                    Value::Integer(_) | Value::Float(_) => Some(value.to_string()),
                    _ => None,
                };
                text.map(|text| Text::parse(&text).map(|_| text.into())).transpose()?
            }
        };
        canonical.ok_or_else(|| {
            let shown: String = value.to_string().chars().take(60).collect();
            Error::new(format!("{shown} is not allowed"), format!("give {}", self.allowed()))
        })
    }

    pub fn allowed(self) -> String {
        match self {
            Self::Real(limits) => format!("a number {}", limits.describe()),
            Self::Count(limits) => format!("a whole number {}", limits.describe()),
            Self::Reals(limits) => format!("a list of numbers {}", limits.describe()),
            Self::Edges(limits) => {
                format!(
                    "`auto`, a list of rising edges, or `LOW:HIGH:COUNT`, {} and in at most {MOST_BINS} bins",
                    limits.describe()
                )
            }
            Self::Window => "`all`, or `LOW:HIGH` with LOW below HIGH".to_owned(),
            Self::Choice(choices) => format!("`{}`", choices.join("` or `")),
            Self::Words => "a list of names".to_owned(),
            Self::Flag => "`true` or `false`".to_owned(),
            Self::Formula => "a formula".to_owned(),
        }
    }
}
