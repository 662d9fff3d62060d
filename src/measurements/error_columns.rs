//! The columns of the project's CSV that hold a part of the error, such as `stat`, `sys_corr` or `syst_up`.

use super::columns::Header;
use super::delimited::Record;
use super::labels::{ErrorTerm, Word, error_tokens};
use super::number::{is_blank, is_numeric};

/// More columns than this hold something else, such as a covariance matrix.
const MOST: usize = 200;

pub(super) struct ErrorColumn {
    pub label: String,
    /// The columns of the sizes up and down, which may be the same one.
    pub sides: [usize; 2],
    pub is_percent: bool,
    /// Other columns than the project's own may hold shifts.
    pub may_have_sign: bool,
}

/// `stat` and `sys`, then the other columns whose headings name an error and whose cells hold numbers.
pub(super) fn find(header: &Header, records: &[Record]) -> Vec<ErrorColumn> {
    let own = ["stat", "sys"].into_iter().filter_map(|name| {
        Some(ErrorColumn {
            label: name.to_owned(),
            sides: [header.column(name)?; 2],
            is_percent: false,
            may_have_sign: false,
        })
    });
    let holds_numbers = |column: usize| {
        let mut cells = records.iter().map(|record| record.cells[column].trim_matches(['±', '%', ' ']));
        // Without a total, a flawed cell is an error, since the column is needed.
        let is_needed = !(header.has("total") || header.has("error"));
        let is_finite = |cell: &str| is_numeric(cell) && !cell.parse().is_ok_and(|number: f64| !number.is_finite());
        if is_needed { cells.any(is_finite) } else { cells.all(|cell| is_blank(cell) || is_finite(cell)) }
    };
    let others = header.ignored().filter(|(_, heading)| heading.len() < 80).take(MOST);
    let others: Vec<Heading> =
        others.filter_map(|(at, heading)| Heading::of(at, heading)).filter(|one| holds_numbers(one.column)).collect();
    let others = others.iter().filter_map(|one| {
        let down = match one.side {
            None => one,
            Some(ErrorTerm::Up) => {
                others.iter().find(|other| other.side == Some(ErrorTerm::Down) && other.label == one.label)?
            }
            Some(_) => return None,
        };
        Some(ErrorColumn {
            label: one.label.clone(),
            sides: [one.column, down.column],
            is_percent: one.is_percent,
            may_have_sign: true,
        })
    });
    own.chain(others).collect()
}

struct Heading {
    column: usize,
    /// Without the side.
    label: String,
    side: Option<ErrorTerm>,
    is_percent: bool,
}

impl Heading {
    fn of(column: usize, heading: &str) -> Option<Self> {
        use ErrorTerm::{Correlated, Down, Error, Percent, Plus, Relative, Stat, Sys, Uncorrelated, Up};

        let mut tokens = error_tokens(heading);
        let side = match tokens.last()?.word {
            Word::Error(Up | Plus) | Word::Symbol('+') => Some(Up),
            Word::Error(Down) | Word::Symbol('-') => Some(Down),
            _ => None,
        };
        tokens.truncate(tokens.len() - usize::from(side.is_some()));
        let has = |term| tokens.iter().any(|token| token.word == Word::Error(term));
        // `sys_tracking` is an error of the value, but `pt_err` and `model_stat` are not.
        let is_error = if tokens.iter().any(|token| token.word == Word::Unknown) {
            matches!(tokens[0].word, Word::Error(_)) && (has(Stat) || has(Sys))
        } else {
            let is_bare_symbol = matches!(&tokens[..], [only] if ["delta", "sigma", "corr"].contains(&&*only.text));
            [Stat, Sys, Error, Uncorrelated, Correlated].into_iter().any(has) && !is_bare_symbol
        };
        // A relative error may be a fraction or a percentage.
        let is_percent = has(Percent);
        let words = tokens.iter().filter(|token| token.word != Word::Error(Percent));
        let label = words.map(|token| token.text.as_str()).collect::<Vec<_>>().join(" ");
        (is_error && (is_percent || !has(Relative))).then_some(Self { column, label, side, is_percent })
    }
}
