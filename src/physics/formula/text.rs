//! A formula as it was written, and the meaning of its names.

use super::functions::{FUNCTIONS, Operator};
use super::grammar::{self, Token};
use super::graph::{Graph, Term};
use crate::error::unknown;
use crate::{Error, Result};

/// The functions that are not in `FUNCTIONS`, since they take several arguments or need the collision.
const OTHER_FUNCTIONS: [&str; 4] = ["min", "max", "pow", "qs2"];

/// Whether a parameter must not have this name. A parameter wins over every name that is not listed here.
pub fn is_reserved(name: &str) -> bool {
    const VALUES: [&str; 8] = ["h", "y", "pt", "mt", "energy", "cgc", "mass", "pi"];
    VALUES.contains(&name) || (is_function(name) && !["valence", "pow", "qs2"].contains(&name))
}

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.name).chain(OTHER_FUNCTIONS)
}

fn is_function(name: &str) -> bool {
    function_names().any(|known| known == name)
}

/// What gives the names in a formula their meaning.
pub trait Scope {
    fn graph(&mut self) -> &mut Graph;

    /// The value of a name, which is in lower case.
    fn value(&mut self, name: &str) -> Result<Term>;

    /// The target's Qs² at x = 1, and λ.
    fn saturation(&mut self) -> Result<[f64; 2]>;
}

/// A formula whose syntax is right, and whose names may still be unknown.
#[derive(Debug, Clone)]
pub struct Text {
    text: String,
    /// Each operator or function follows its arguments.
    tokens: Vec<Token>,
}

impl Text {
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self { tokens: grammar::parse(text)?, text: text.to_owned() })
    }

    /// The names of the values that it uses, as they were spelt.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().filter_map(|token| match token {
            Token::Name { name, arguments: 0, .. } => Some(name.as_str()),
            _ => None,
        })
    }

    /// The place of a comma that parts two of many arguments, and could as well be a decimal comma.
    pub fn doubtful_comma(&self) -> Option<String> {
        let bytes = self.text.as_bytes();
        // For each open bracket, the places of the commas in it.
        let mut open: Vec<Vec<usize>> = Vec::new();
        for (at, byte) in bytes.iter().enumerate() {
            match byte {
                b'(' => open.push(Vec::new()),
                b',' => open.last_mut()?.push(at),
                b')' => {
                    let commas = open.pop()?;
                    let is_decimal = |&&at: &&usize| bytes[at - 1].is_ascii_digit() && bytes[at + 1].is_ascii_digit();
                    if let Some(at) = commas.iter().find(is_decimal).filter(|_| commas.len() > 1) {
                        return Some(grammar::place(&self.text, bytes.len() - at));
                    }
                }
                _ => {}
            }
        }
        None
    }

    /// Adds the formula to the scope's graph.
    pub fn build(&self, scope: &mut impl Scope) -> Result<Term> {
        let mut stack: Vec<Term> = Vec::new();
        for token in &self.tokens {
            let arguments = stack.split_off(stack.len() - token.arguments());
            stack.push(match token {
                Token::Number(number) => scope.graph().number(*number),
                Token::Negate => scope.graph().scaled(-1.0, arguments[0]),
                Token::Operator(operator) => scope.graph().pair(*operator, arguments[0], arguments[1]),
                Token::Name { name, left, .. } => named(&name.to_lowercase(), &arguments, scope)
                    .map_err(|error| error.within(grammar::place(&self.text, *left)))?,
            });
        }
        Ok(stack[0])
    }
}

fn named(name: &str, arguments: &[Term], scope: &mut impl Scope) -> Result<Term> {
    let takes = |how_many: &str, remedy: String| Err(Error::new(format!("`{name}` takes {how_many}"), remedy));
    let function = FUNCTIONS.iter().position(|function| function.name == name);
    match (name, arguments, function) {
        (_, [], _) if is_function(name) && is_reserved(name) => {
            Err(Error::new(format!("`{name}` is a function"), format!("write {name}(…)")))
        }
        (_, [], _) => scope.value(name),
        (_, &[argument], Some(function)) => Ok(scope.graph().call(function, argument)),
        ("qs2", &[x], _) => {
            let [scale, exponent] = scope.saturation()?;
            let graph = scope.graph();
            let power = graph.number(-exponent);
            let growth = graph.pair(Operator::Power, x, power);
            Ok(graph.scaled(scale, growth))
        }
        ("qs2", ..) | (_, _, Some(_)) => takes("one argument", "write decimals with a point, not a comma".to_owned()),
        ("pow", &[base, power], _) => Ok(scope.graph().pair(Operator::Power, base, power)),
        ("pow", ..) => takes("two arguments", "write pow(a, b), and decimals with a point, not a comma".to_owned()),
        ("min" | "max", [_], _) => takes("two arguments or more", format!("write {name}(a, b)")),
        ("min" | "max", [first, rest @ ..], _) => {
            let operator = if name == "min" { Operator::Min } else { Operator::Max };
            Ok(rest.iter().fold(*first, |a, &b| scope.graph().pair(operator, a, b)))
        }
        ("log", ..) => Err(Error::new("`log` could mean two things", "write `ln` or `log10`")),
        _ => Err(unknown("function", name, function_names()).or("A product needs its *")),
    }
}
