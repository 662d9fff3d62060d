//! The header of the project's CSV: where it is, what separates its cells, and which column holds what.

use std::ops::Range;

use super::delimited::{self, DELIMITERS, Record, Word};
use super::limits::{on_line, quoted};
use super::number::is_numeric;
use crate::{Error, Result};

const BINS: [&str; 9] = ["eta_low", "eta_high", "eta", "y_low", "y_high", "y", "pt_low", "pt_high", "pt"];
const CONTENTS: [&str; 10] =
    ["species", "sign", "frame", "value", "stat", "sys", "total", "error", "model", "model_error"];

/// Only a solution's table has these columns. The first three are bins.
const OF_SOLUTIONS: [&str; 6] = ["h_low", "h_high", "h", "source", "delta", "density"];

/// Other spellings of the end of a name.
const SYNONYMS: [(&str, &str); 6] =
    [("min", "low"), ("lo", "low"), ("max", "high"), ("hi", "high"), ("syst", "sys"), ("err", "error")];

/// The header is sought among this many lines, not counting comments and empty ones.
const MAX_TITLE_LINES: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 16;

enum Separation {
    Delimiter(u8),
    /// With the positions that the headings cover.
    Spaces(Vec<Range<usize>>),
}

pub(super) struct Header {
    pub line: usize,
    pub headings: Vec<String>,
    /// For each heading, the column of the project's form that it names.
    names: Vec<Option<&'static str>>,
    separation: Separation,
}

impl Header {
    /// The line above the rows that names the most columns. Failing that, a comment right above them, as NumPy writes.
    pub fn find(text: &str) -> Option<Self> {
        Self::with_names(text, &[])
    }

    /// Finds the header of a solution's table.
    pub fn of_solution(text: &str) -> Option<Self> {
        Self::with_names(text, &OF_SOLUTIONS)
    }

    fn with_names(text: &str, more: &[&'static str]) -> Option<Self> {
        let lines = delimited::numbered(text).filter(|(_, line)| !delimited::unpadded(line).is_empty());
        let lines = lines.take_while(|(_, line)| !line.starts_with("BEGIN YODA_"));
        let mut best: Option<Self> = None;
        for (number, line) in lines.clone().filter(|(_, line)| delimited::comment(line).is_none()).take(MAX_TITLE_LINES)
        {
            if best.is_some() && (delimited::is_row(line) || line.starts_with(',')) {
                break;
            }
            best = Self::fullest(best.into_iter().chain(Self::on(number, line, more)));
        }
        best.or_else(|| {
            let (number, line) = lines.take_while(|(_, line)| delimited::comment(line).is_some()).last()?;
            Self::on(number, &line.replacen('#', " ", 1), more)
                .filter(|header| header.names.iter().all(Option::is_some))
        })
    }

    fn on(line: usize, content: &str, more: &[&'static str]) -> Option<Self> {
        if content.len() > MAX_HEADER_BYTES {
            return None;
        }
        let delimited = DELIMITERS
            .into_iter()
            .filter(|delimiter| content.as_bytes().contains(delimiter))
            .map(|delimiter| (delimited::cells(content, delimiter), Separation::Delimiter(delimiter)));
        let (headings, spans) = spaced_headings(content).into_iter().map(|word| (word.text, word.span)).unzip();
        let candidates = delimited.chain([(headings, Separation::Spaces(spans))]).map(|(mut headings, separation)| {
            while headings.pop_if(|heading| heading.is_empty()).is_some() {}
            Self { line, names: headings.iter().map(|heading| name_of(heading, more)).collect(), headings, separation }
        });
        let has_bins = |header: &Self| BINS.iter().chain(&OF_SOLUTIONS[..3]).any(|name| header.has(name));
        Self::fullest(candidates.filter(|header| header.known() >= 2 && has_bins(header)))
    }

    /// The first of those that name the most columns.
    fn fullest(candidates: impl Iterator<Item = Self>) -> Option<Self> {
        candidates.reduce(|best, next| if next.known() > best.known() { next } else { best })
    }

    fn known(&self) -> usize {
        self.names.iter().flatten().count()
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|&known| known == Some(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    /// Refuses a column that is there twice, or in a unit that the form does not have.
    pub fn check(&self) -> Result<()> {
        for (index, (heading, name)) in self.headings.iter().zip(&self.names).enumerate() {
            let Some(name) = name else { continue };
            if self.column(name) != Some(index) {
                return Err(Error::new(format!("two columns are named `{name}`"), "remove or rename one"));
            }
            if ["mev", "tev", "%"].iter().any(|unit| heading.to_lowercase().contains(unit)) {
                let remedy = "give pT in GeV and values per GeV, and put the % of a relative error in its cell";
                return Err(Error::new(format!("the column {} has another unit", quoted(heading)), remedy));
            }
        }
        Ok(())
    }

    /// The columns that the project's form does not name, with their headings.
    pub fn ignored(&self) -> impl Iterator<Item = (usize, &str)> {
        let headings = self.headings.iter().map(String::as_str).enumerate();
        headings.filter(|&(at, heading)| self.names[at].is_none() && !heading.is_empty())
    }

    /// Whether an ignored heading looks meant for a column that matters.
    pub fn is_near_miss(&self, heading: &str) -> bool {
        let key = key(heading);
        let is_misspelt = |name: &&str| name.len() > 4 && !self.has(name) && strsim::osa_distance(&key, name) <= 2;
        let is_error = ["stat", "sys", "err", "unc"].iter().any(|start| key.starts_with(start));
        CONTENTS.iter().any(is_misspelt)
            || (key == "charge" && !self.has("sign"))
            || (is_error && !self.has("total"))
            || (key.starts_with("pt") && !self.has("pt_low") && !self.has("pt"))
    }

    /// The rows below the header, each with a cell for every column.
    pub fn records(&self, text: &str) -> Result<Vec<Record>> {
        let mut records = match &self.separation {
            Separation::Delimiter(delimiter) => delimited::records(text, *delimiter, |line| line > self.line)?,
            Separation::Spaces(spans) => delimited::aligned_records(text, self.line, spans)?,
        };
        // Joined files repeat their header.
        records.retain(|record| !record.cells.starts_with(&self.headings));
        records.iter().try_for_each(|record| record.check_width(self.headings.len()))?;
        self.check_titles(text).map(|()| records)
    }

    /// The same one line at a time, for a table that is too long to hold as cells. No cell may be left out.
    pub fn each_record<'a>(&'a self, text: &'a str) -> Result<impl Iterator<Item = Result<Record>> + 'a> {
        self.check_titles(text)?;
        let is_row = |line: &str| !delimited::unpadded(line).is_empty() && delimited::comment(line).is_none();
        let record = |(line, content): (usize, &str)| {
            let cells = match self.separation {
                Separation::Delimiter(delimiter) => delimited::cells(content, delimiter),
                Separation::Spaces(_) => delimited::words(content).map(|word| word.text).collect(),
            };
            Record { line, cells }
        };
        let records = delimited::numbered(text).skip(self.line).filter(move |(_, line)| is_row(line)).map(record);
        let records = records.filter(|record| !record.cells.starts_with(&self.headings));
        Ok(records.map(|record| record.check_width(self.headings.len()).map(|()| record)))
    }

    fn check_titles(&self, text: &str) -> Result<()> {
        let is_data = |line: &str| line.split([',', ';', ' ', '\t']).filter(|cell| is_numeric(cell)).count() >= 2;
        let mut titles = delimited::numbered(text).take(self.line - 1);
        if let Some((line, _)) = titles.find(|(_, line)| delimited::is_row(line) && is_data(line)) {
            let remedy = "move it below the header, or start it with # if it is a remark";
            return Err(on_line(line, Error::new("a row of numbers stands above the header", remedy)));
        }
        Ok(())
    }
}

/// The words of a line, with `eta low` and `value [1/GeV]` kept as one heading each.
fn spaced_headings(line: &str) -> Vec<Word> {
    let mut headings: Vec<Word> = Vec::new();
    for word in delimited::words(line) {
        let continues = word.text.starts_with(['[', '(']) || ["low", "high", "min", "max"].contains(&&*key(&word.text));
        match headings.last_mut() {
            Some(last) if continues => {
                last.text.extend([" ", &word.text]);
                last.span.end = word.span.end;
            }
            _ => headings.push(word),
        }
    }
    headings
}

/// A heading without its case, spaces, punctuation and unit.
pub(super) fn key(heading: &str) -> String {
    let name =
        heading.split(['[', '(']).next().unwrap_or_default().to_lowercase().replace('η', "eta").replace('δ', "delta");
    // Signs and separators stay: `sys +` is not `sys`, and `eta;low` is two cells.
    let name = name.trim_end();
    let sign = if name.ends_with('-') { "-" } else { "" };
    name.chars().filter(|c| !" _-.'$\\{}".contains(*c)).chain(sign.chars()).collect()
}

fn name_of(heading: &str, more: &[&'static str]) -> Option<&'static str> {
    let mut key = key(heading);
    if let Some(usual) = SYNONYMS.iter().find_map(|(other, usual)| Some(key.strip_suffix(other)?.to_owned() + usual)) {
        key = usual;
    }
    BINS.into_iter()
        .chain(CONTENTS)
        .chain(more.iter().copied())
        .find(|name| name.chars().filter(|&c| c != '_').eq(key.chars()))
}
