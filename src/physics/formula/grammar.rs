//! The syntax of a formula, for winnow's parser of expressions.
//!
//! Powers bind as in print: `-y^2` is −(y²), `a^b^c` is a^(b^c), and `mt^-alpha` needs no brackets.

use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{Infix, Prefix, alt, cut_err, delimited, expression, opt, preceded, separated, terminated};
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

use super::{Operator, Term};
use crate::{Error, Result};

const MOST_CHARACTERS: usize = 1000;
const DEEPEST_BRACKETS: i32 = 32;

fn number(input: &mut &str) -> ModalResult<Term> {
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1));
    (digits, exponent).take().parse_to().map(Term::Number).parse_next(input)
}

fn closing(input: &mut &str) -> ModalResult<char> {
    preceded(multispace0, cut_err(')')).parse_next(input)
}

fn named(input: &mut &str) -> ModalResult<Term> {
    let left = input.len();
    let is_inner = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let name = (one_of(|c: char| c.is_ascii_alphabetic()), take_while(0.., is_inner)).take().parse_next(input)?;
    let arguments = delimited((multispace0, '('), separated(1.., cut_err(sum), (multispace0, ',')), closing);
    Ok(Term::Named(name.to_lowercase(), opt(arguments).parse_next(input)?.unwrap_or_default(), left))
}

fn sum(input: &mut &str) -> ModalResult<Term> {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    let operand = alt((number, named, delimited('(', cut_err(sum), closing)));
    let prefix = alt((
        '-'.value(Prefix(3, |_, a| Ok(Term::pair(Subtract, Term::Number(0.0), a)))),
        '+'.value(Prefix(3, |_, a| Ok(a))),
    ));
    let infix = alt((
        alt(("^", "**")).value(Infix::Right(5, |_, a, b| Ok(Term::pair(Power, a, b)))),
        '*'.value(Infix::Left(2, |_, a, b| Ok(Term::pair(Multiply, a, b)))),
        '/'.value(Infix::Left(2, |_, a, b| Ok(Term::pair(Divide, a, b)))),
        '+'.value(Infix::Left(1, |_, a, b| Ok(Term::pair(Add, a, b)))),
        '-'.value(Infix::Left(1, |_, a, b| Ok(Term::pair(Subtract, a, b)))),
    ));
    expression(preceded(multispace0, operand))
        .prefix(preceded(multispace0, prefix))
        .infix(preceded(multispace0, infix))
        .parse_next(input)
}

/// The place in a text at which so many bytes are left.
pub fn place(text: &str, left: usize) -> String {
    let (before, after) = text.split_at(text.len() - left);
    let start = before.char_indices().rev().nth(29).map_or(0, |(at, _)| at);
    let after: String = after.chars().take(30).collect();
    format!("at character {} (`{}▸{after}`)", before.chars().count() + 1, &before[start..])
}

pub fn parse(text: &str) -> Result<Term> {
    if text.chars().count() > MOST_CHARACTERS {
        let cause = format!("the formula is longer than the limit of {MOST_CHARACTERS} characters");
        return Err(Error::new(cause, "name its constants as parameters"));
    }
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if depth > DEEPEST_BRACKETS {
            let cause = format!("brackets are nested deeper than the limit of {DEEPEST_BRACKETS}");
            return Err(Error::new(cause, "write it more simply").within(place(text, text.len() - at)));
        }
    }
    terminated(sum, multispace0).parse(text).map_err(|error| {
        let rest = &text[error.offset()..];
        let cause =
            rest.chars().next().map_or("the formula ends too early".to_owned(), |c| format!("`{c}` cannot stand here"));
        let remedy =
            "write numbers with a decimal point, names, + - * / ^ and pairs of round brackets; a product needs its *";
        Error::new(cause, remedy).within(place(text, rest.len()))
    })
}
