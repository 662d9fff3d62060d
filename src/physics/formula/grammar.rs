//! The syntax of a formula, for winnow's parser of expressions.
//!
//! Powers bind as in print: `-y^2` is −(y²), `a^b^c` is a^(b^c), and `mt^-alpha` needs no brackets.

use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{
    Infix, Prefix, alt, cut_err, delimited, expression, opt, preceded, repeat, separated, terminated,
};
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

use super::functions::Operator;
use crate::{Error, Result};

const MOST_CHARACTERS: usize = 1000;
const DEEPEST_BRACKETS: usize = 32;
/// The parser calls itself for every sign and power that waits for its operand, so their number is limited too.
const MOST_WAITING: usize = 32;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(f64),
    /// A value or a function as it was spelt, and how many bytes of the text are `left` where it begins.
    Name {
        name: String,
        arguments: usize,
        left: usize,
    },
    Negate,
    Operator(Operator),
}

impl Token {
    pub fn arguments(&self) -> usize {
        match self {
            Self::Number(_) => 0,
            Self::Name { arguments, .. } => *arguments,
            Self::Negate => 1,
            Self::Operator(_) => 2,
        }
    }
}

/// Each token follows its arguments.
type Postfix = Vec<Token>;

fn followed_by(mut tokens: Postfix, last: Token) -> Postfix {
    tokens.push(last);
    tokens
}

fn pair(operator: Operator, mut a: Postfix, b: Postfix) -> Postfix {
    a.extend(b);
    followed_by(a, Token::Operator(operator))
}

fn number(input: &mut &str) -> ModalResult<Postfix> {
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1));
    (digits, exponent).take().parse_to().map(|number| vec![Token::Number(number)]).parse_next(input)
}

fn closing(input: &mut &str) -> ModalResult<char> {
    preceded(multispace0, cut_err(')')).parse_next(input)
}

fn word(input: &mut &str) -> ModalResult<()> {
    let is_inner = |c: char| c.is_ascii_alphanumeric() || c == '_';
    (one_of(|c: char| c.is_ascii_alphabetic()), take_while(0.., is_inner)).void().parse_next(input)
}

fn named(input: &mut &str) -> ModalResult<Postfix> {
    let left = input.len();
    let name = (word, repeat::<_, _, (), _, _>(0.., ('.', word))).take().parse_next(input)?;
    let list = delimited((multispace0, '('), separated(1.., cut_err(sum), (multispace0, ',')), closing);
    let arguments: Vec<Postfix> = opt(list).parse_next(input)?.unwrap_or_default();
    Ok(followed_by(arguments.concat(), Token::Name { name: name.to_owned(), arguments: arguments.len(), left }))
}

fn sum(input: &mut &str) -> ModalResult<Postfix> {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    let operand = alt((number, named, delimited('(', cut_err(sum), closing)));
    let prefix =
        alt(('-'.value(Prefix(3, |_, a| Ok(followed_by(a, Token::Negate)))), '+'.value(Prefix(3, |_, a| Ok(a)))));
    let infix = alt((
        alt(("^", "**")).value(Infix::Right(5, |_, a, b| Ok(pair(Power, a, b)))),
        '*'.value(Infix::Left(2, |_, a, b| Ok(pair(Multiply, a, b)))),
        '/'.value(Infix::Left(2, |_, a, b| Ok(pair(Divide, a, b)))),
        '+'.value(Infix::Left(1, |_, a, b| Ok(pair(Add, a, b)))),
        '-'.value(Infix::Left(1, |_, a, b| Ok(pair(Subtract, a, b)))),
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

/// Refuses a text that is nested so deeply that parsing it could overflow the stack.
fn check_depth(text: &str) -> Result<()> {
    // For each open bracket, the signs and powers within it that still wait for their operand.
    let mut waiting = vec![0];
    let mut previous = '(';
    for (at, character) in text.char_indices().filter(|(_, character)| !character.is_whitespace()) {
        let follows_operand = previous.is_alphanumeric() || ")._".contains(previous);
        let is_power = character == '^' || (character == '*' && (previous == '*' || text[at..].starts_with("**")));
        let innermost = waiting.len() - 1;
        match character {
            '(' => waiting.push(0),
            ')' => waiting.truncate(innermost.max(1)),
            '*' if is_power && previous == '*' => {}
            _ if is_power => waiting[innermost] += 1,
            '+' | '-' if !follows_operand => waiting[innermost] += 1,
            // The sign of a number's exponent ends nothing.
            '+' | '-'
                if "eE".contains(previous)
                    && text[..at]
                        .trim_end()
                        .trim_end_matches(previous)
                        .ends_with(|c: char| c.is_ascii_digit() || c == '.') => {}
            '+' | '-' | '*' | '/' | ',' => waiting[innermost] = 0,
            _ => {}
        }
        let cause = if waiting.len() > DEEPEST_BRACKETS + 1 {
            format!("brackets are nested deeper than the limit of {DEEPEST_BRACKETS}")
        } else if waiting.iter().sum::<usize>() > MOST_WAITING {
            format!("signs and powers are nested deeper than the limit of {MOST_WAITING}")
        } else {
            previous = character;
            continue;
        };
        return Err(Error::new(cause, "write it more simply").within(place(text, text.len() - at)));
    }
    Ok(())
}

pub fn parse(text: &str) -> Result<Postfix> {
    if text.chars().count() > MOST_CHARACTERS {
        let cause = format!("the formula is longer than the limit of {MOST_CHARACTERS} characters");
        return Err(Error::new(cause, "name its parts as parameters"));
    }
    check_depth(text)?;
    terminated(sum, multispace0).parse(text).map_err(|error| {
        let rest = &text[error.offset()..];
        let cause =
            rest.chars().next().map_or("the formula ends too early".to_owned(), |c| format!("`{c}` cannot stand here"));
        let remedy =
            "write numbers with a decimal point, names, + - * / ^ and pairs of round brackets; a product needs its *";
        Error::new(cause, remedy).within(place(text, rest.len()))
    })
}
