//! What a user says about a file that the file does not say itself.

use std::fmt;
use std::str::FromStr;

use super::limits::quoted;
use crate::spectrum::{Axis, Frame, Interval};
use crate::{Error, Result};

/// Which table of a file to read, and how. A choice that cannot apply to the file is an error.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Choices {
    /// `--table`: a number from 1, or a name.
    #[doc(hidden)]
    pub table: Option<String>,
    /// `--as`: what the values are.
    #[doc(hidden)]
    pub observable: Option<Observable>,
    /// `--eta` or `--y`: the window of a pT spectrum.
    #[doc(hidden)]
    pub rapidity: Option<(Axis, Interval)>,
    /// `--frame`: the frame of the bins in η or y.
    #[doc(hidden)]
    pub frame: Option<Frame>,
    /// `--scale`: a factor on values and errors.
    #[doc(hidden)]
    pub scale: Option<f64>,
    /// `--species`: the one species that was measured, or `all`.
    #[doc(hidden)]
    pub species: Option<String>,
    /// Whether a covariance is to give the errors. A row without one then has NaN.
    #[doc(hidden)]
    pub errors_may_lack: bool,
}

impl Choices {
    /// Refuses what is wrong for any file.
    pub(super) fn check(&self) -> Result<()> {
        if let Some(scale) = self.scale.filter(|scale| !(scale.is_finite() && *scale > 0.0)) {
            return Err(Error::new(format!("--scale is {scale}"), "give a positive, finite factor"));
        }
        if let Some((axis, Interval { low, high })) = self.rapidity
            && !(low.is_finite() && high.is_finite() && low <= high)
        {
            let cause = format!("--{}={low}:{high} is not a window", axis.name());
            return Err(Error::new(cause, "give two finite edges, the lower one first"));
        }
        Ok(())
    }
}

/// A file and the choices for it.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub name: &'a str,
    pub choices: &'a Choices,
}

impl Request<'_> {
    /// The command that repeats it with one more option, ready for a shell.
    pub fn command(self, option: &str) -> String {
        let word = |text: &str| {
            let is_plain = text.chars().all(|c| c.is_alphanumeric() || "-_./%+:,".contains(c));
            if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
        };
        let Choices { table, observable, rapidity, frame, scale, species, errors_may_lack: _ } = self.choices;
        let options = [
            table.as_deref().map(|table| format!(" --table {}", word(table))),
            observable.map(|observable| format!(" --as {observable}")),
            rapidity.map(|(axis, window)| format!(" --{}={}:{}", axis.name(), window.low, window.high)),
            frame.map(|frame| format!(" --frame {}", frame.name())),
            scale.map(|scale| format!(" --scale {scale}")),
            species.as_deref().map(|name| format!(" --species {}", word(name))),
        ];
        format!("`rdm-mc import {}{} {option}`", word(self.name), options.into_iter().flatten().collect::<String>())
    }
}

/// What the values of a table are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Observable {
    /// dN/dη, or dN/dy if the table's variable is named as y.
    Dndeta,
    /// dN/dy.
    Dndy,
    /// d²N/dpT dη or d²N/dpT dy.
    Pt,
    /// A pT spectrum that is divided by 2π pT.
    InvariantPt,
}

impl Observable {
    pub(super) const ALL: [Self; 4] = [Self::Dndeta, Self::Dndy, Self::Pt, Self::InvariantPt];

    fn name(self) -> &'static str {
        ["dndeta", "dndy", "pt", "invariant-pt"][self as usize]
    }

    pub(super) fn formula(self) -> &'static str {
        ["dN/dη", "dN/dy", "d²N/dpT dη (or dy)", "1/(2π pT) d²N/dpT dη (or dy)"][self as usize]
    }

    pub(super) fn has_pt(self) -> bool {
        matches!(self, Self::Pt | Self::InvariantPt)
    }
}

impl fmt::Display for Observable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Observable {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|observable| observable.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            Error::new(format!("{} is not an observable", quoted(name)), "choose dndeta, dndy, pt or invariant-pt")
        })
    }
}
