//! A user's function of a hadron's state.

mod grammar;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::error::unknown;
use crate::{Error, Result};

/// The user's own numbers, by name.
pub type Parameters = BTreeMap<String, f64>;

/// Those that change along a path. `mass` and `pi` are put in as numbers.
const VARIABLES: [&str; 6] = ["h", "y", "pt", "mt", "energy", CGC];
/// The colour-glass density, which only a start may use.
pub const CGC: &str = "cgc";
const CONSTANTS: [&str; 2] = ["mass", "pi"];

type Function = (&'static str, fn(f64) -> f64);

const FUNCTIONS: [Function; 13] = [
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("asinh", f64::asinh),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("atan", f64::atan),
    ("erf", libm::erf),
];
/// The functions of two or more arguments.
const EXTREMES: [(&str, Operator); 2] = [("min", Operator::Min), ("max", Operator::Max)];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Operator {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            // Rust's powers and extremes can swallow a NaN, which must come to light.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Term {
    Number(f64),
    /// A name and any arguments, as they were written, and how many bytes of the text are left at it.
    Named(String, Vec<Term>, usize),
    /// An index into `VARIABLES`.
    Variable(usize),
    /// An index into `FUNCTIONS`.
    Call(usize, Box<Term>),
    Pair(Operator, Box<[Term; 2]>),
}

/// Both work out at once what is constant.
impl Term {
    fn call(function: usize, argument: Self) -> Self {
        match argument {
            Self::Number(x) => Self::Number(FUNCTIONS[function].1(x)),
            _ => Self::Call(function, Box::new(argument)),
        }
    }

    fn pair(operator: Operator, a: Self, b: Self) -> Self {
        match (a, b) {
            (Self::Number(a), Self::Number(b)) => Self::Number(operator.apply(a, b)),
            (a, b) => Self::Pair(operator, Box::new([a, b])),
        }
    }
}

impl Term {
    /// The factor that it gets from y → −y, if it gets one. `cgc` counts as even.
    fn parity(&self) -> Option<i8> {
        match self {
            Self::Variable(index) if VARIABLES[*index] == "y" => Some(-1),
            Self::Call(function, argument) => match (FUNCTIONS[*function].0, argument.parity()?) {
                (_, 1) | ("abs" | "cosh" | "cos", _) => Some(1),
                ("exp" | "ln" | "log10" | "sqrt", _) => None,
                _ => Some(-1),
            },
            Self::Pair(operator, terms) => match (operator, terms[0].parity()?, terms[1].parity()?, &terms[1]) {
                (_, 1, 1, _) => Some(1),
                (Operator::Multiply | Operator::Divide, a, b, _) => Some(a * b),
                (Operator::Add | Operator::Subtract, -1, -1, _) => Some(-1),
                (Operator::Power, _, _, Self::Number(power)) if power % 2.0 == 0.0 => Some(1),
                _ => None,
            },
            _ => Some(1),
        }
    }
}

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.0).chain(EXTREMES.map(|extreme| extreme.0))
}

/// Whether formulas have a meaning of their own for a name.
pub fn is_reserved(name: &str) -> bool {
    function_names().chain(VARIABLES).chain(CONSTANTS).any(|known| known == name)
}

/// A formula as it was written: its syntax is right, and its names may still be unknown.
#[derive(Debug, Clone)]
pub struct Text {
    text: String,
    term: Term,
}

impl Text {
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self { term: grammar::parse(text)?, text: text.to_owned() })
    }

    pub fn mentions(&self, name: &str) -> bool {
        fn within(term: &Term, name: &str) -> bool {
            match term {
                Term::Named(own, arguments, _) => own == name || arguments.iter().any(|term| within(term, name)),
                Term::Pair(_, terms) => terms.iter().any(|term| within(term, name)),
                _ => false,
            }
        }
        within(&self.term, name)
    }

    /// The function for hadrons of one mass.
    pub fn formula(&self, parameters: &Parameters, mass: f64) -> Result<Formula> {
        Ok(Formula(Arc::new(self.resolve(&self.term, parameters, mass)?)))
    }

    fn resolve(&self, term: &Term, parameters: &Parameters, mass: f64) -> Result<Term> {
        let resolve = |term: &Term| self.resolve(term, parameters, mass);
        match term {
            Term::Pair(operator, terms) => Ok(Term::pair(*operator, resolve(&terms[0])?, resolve(&terms[1])?)),
            Term::Named(name, arguments, left) => {
                let arguments = arguments.iter().map(resolve).collect::<Result<Vec<_>>>()?;
                let known = if arguments.is_empty() { value(name, parameters, mass) } else { call(name, arguments) };
                known.map_err(|error| error.within(grammar::place(&self.text, *left)))
            }
            other => Ok(other.clone()),
        }
    }
}

fn value(name: &str, parameters: &Parameters, mass: f64) -> Result<Term> {
    match (name, VARIABLES.iter().position(|variable| *variable == name), parameters.get(name)) {
        ("mass", ..) => Ok(Term::Number(mass)),
        ("pi", ..) => Ok(Term::Number(std::f64::consts::PI)),
        (_, Some(variable), _) => Ok(Term::Variable(variable)),
        (_, _, Some(&number)) => Ok(Term::Number(number)),
        _ if is_reserved(name) => Err(Error::new(format!("`{name}` is a function"), format!("write {name}(…)"))),
        _ => {
            let known = parameters.keys().map(String::as_str).chain(VARIABLES).chain(CONSTANTS);
            Err(unknown("name", name, known).or(format_args!("If it is a number of your own, set parameters.{name}")))
        }
    }
}

fn call(name: &str, mut arguments: Vec<Term>) -> Result<Term> {
    let function = FUNCTIONS.iter().position(|function| function.0 == name);
    let extreme = EXTREMES.iter().find(|extreme| extreme.0 == name);
    let first = arguments.remove(0);
    match (function, extreme, arguments.is_empty()) {
        (Some(function), _, true) => Ok(Term::call(function, first)),
        (_, Some(&(_, operator)), false) => Ok(arguments.into_iter().fold(first, |a, b| Term::pair(operator, a, b))),
        (Some(_), ..) => Err(Error::new(format!("`{name}` takes one argument"), "write decimals with a point")),
        (_, Some(_), _) => {
            Err(Error::new(format!("`{name}` takes two arguments or more"), format!("write {name}(a, b)")))
        }
        _ if name == "log" => Err(Error::new("`log` could mean two things", "write `ln` or `log10`")),
        _ => Err(unknown("function", name, function_names()).or("A product needs its *")),
    }
}

/// The values of `VARIABLES`.
#[derive(Debug, Clone, Copy)]
pub struct State([f64; 6]);

impl State {
    pub fn new(mass: f64, h: f64, y: f64) -> Self {
        let (growth, boost) = (h.exp_m1(), y.exp());
        let pt = mass * growth * (growth + 2.0) / (2.0 * (growth + 1.0));
        let mt = pt + mass / (growth + 1.0);
        Self([h, y, pt, mt, mt * boost.midpoint(boost.recip()), f64::NAN])
    }

    pub fn with_cgc(mut self, density: f64) -> Self {
        self.0[5] = density;
        self
    }
}

/// A function of the state alone: parameters and the mass are put in.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula(Arc<Term>);

impl Formula {
    pub fn number(number: f64) -> Self {
        Self(Arc::new(Term::Number(number)))
    }

    /// Whether it is the same at y and −y, as far as its form shows.
    pub fn is_even(&self) -> bool {
        self.0.parity() == Some(1)
    }

    pub fn uses_cgc(&self) -> bool {
        fn uses(term: &Term) -> bool {
            match term {
                Term::Variable(index) => VARIABLES[*index] == CGC,
                Term::Call(_, argument) => uses(argument),
                Term::Pair(_, terms) => terms.iter().any(uses),
                _ => false,
            }
        }
        uses(&self.0)
    }

    /// Its value, if that does not depend on the state.
    pub fn constant(&self) -> Option<f64> {
        if let Term::Number(number) = *self.0 { Some(number) } else { None }
    }

    pub fn at(&self, state: &State) -> f64 {
        fn value(term: &Term, state: &State) -> f64 {
            match term {
                Term::Number(number) => *number,
                Term::Variable(variable) => state.0[*variable],
                Term::Call(function, argument) => FUNCTIONS[*function].1(value(argument, state)),
                Term::Pair(operator, terms) => operator.apply(value(&terms[0], state), value(&terms[1], state)),
                Term::Named(..) => f64::NAN,
            }
        }
        value(&self.0, state)
    }
}
