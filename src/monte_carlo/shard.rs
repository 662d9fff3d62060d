//! A run divided between processes.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// One share of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
    const MOST: u64 = 1_000_000;

    pub fn new(index: u64, count: u64) -> Result<Self> {
        if index >= count || count > Self::MOST {
            let remedy = format!("give I/N with I from 0 to N − 1, and N up to {}", Self::MOST);
            return Err(Error::new(format!("there is no shard {index}/{count}"), remedy));
        }
        Ok(Self { index, count })
    }

    /// Its part of so many replicas or events.
    pub fn of(self, total: u64) -> Range<u64> {
        let cut = |index: u64| (u128::from(total) * u128::from(index) / u128::from(self.count)) as u64;
        cut(self.index)..cut(self.index + 1)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let (index, count) = numbers.ok_or_else(|| {
            Error::new(format!("`{text}` is not a shard"), "give I/N, such as 0/8, or `auto`, or `auto/N`")
        })?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
