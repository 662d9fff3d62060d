//! A formula as a list of operations, and its evaluation.

use std::ops::Range;
use std::sync::Arc;

use super::functions::{FUNCTIONS, Operator, Parity};
use super::wide::Wide;

/// Its arguments are the places of earlier operations.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operation {
    Number(Wide),
    H,
    Y,
    /// A built-in density, by its index.
    Density(usize),
    /// One of `FUNCTIONS`, and its argument.
    Call(usize, usize),
    Pair(Operator, usize, usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Node {
    pub operation: Operation,
    pub uses_h: bool,
    pub uses_y: bool,
    pub parity: Parity,
}

/// A function of (h, y) alone: every parameter has been put in. The last node is its value.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula(pub(super) Arc<[Node]>);

impl Formula {
    pub fn number(number: f64) -> Self {
        let operation = Operation::Number(number.into());
        Self([Node { operation, uses_h: false, uses_y: false, parity: Parity::Even }].into())
    }

    fn root(&self) -> Node {
        self.0[self.0.len() - 1]
    }

    /// Whether it is the same at y and −y, as far as its form shows.
    pub fn is_even(&self) -> bool {
        self.root().parity == Parity::Even
    }

    /// Whether it depends on h, and on y.
    pub fn variables(&self) -> [bool; 2] {
        [self.root().uses_h, self.root().uses_y]
    }

    /// Its value, if that does not depend on the state.
    pub fn constant(&self) -> Option<f64> {
        if let Operation::Number(number) = self.root().operation { Some(number.plain()) } else { None }
    }

    /// The built-in densities that it uses.
    pub fn densities(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|node| if let Operation::Density(index) = node.operation { Some(index) } else { None })
    }

    /// The built-in density that is the whole formula, if one is.
    pub fn bare_density(&self) -> Option<usize> {
        self.densities().next().filter(|_| self.0.len() == 1)
    }

    /// The value at one point, of a formula without densities.
    pub fn at(&self, h: f64, y: f64) -> f64 {
        if let Some(constant) = self.constant() {
            return constant;
        }
        let mut values: Vec<Wide> = Vec::with_capacity(self.0.len());
        for node in self.0.iter() {
            values.push(match node.operation {
                Operation::Number(number) => number,
                Operation::H => h.into(),
                Operation::Y => y.into(),
                Operation::Density(_) => f64::NAN.into(),
                Operation::Call(function, argument) => (FUNCTIONS[function].apply)(values[argument]),
                Operation::Pair(operator, a, b) => operator.apply(values[a], values[b]),
            });
        }
        values[values.len() - 1].plain()
    }

    /// Readies the formula for fixed rapidities. What depends on y alone is worked out now.
    pub fn rows(&self, rapidities: &[f64]) -> Rows {
        let mut fixed: Vec<Vec<Wide>> = Vec::with_capacity(self.0.len());
        for node in self.0.iter() {
            let values = match node.operation {
                Operation::Y => rapidities.iter().map(|&y| y.into()).collect(),
                _ if node.uses_h => Vec::new(),
                operation => evaluate(operation, |argument| &fixed[argument]),
            };
            fixed.push(values);
        }
        Rows { formula: self.clone(), fixed }
    }
}

/// One operation along a row. A list of one value stands for a row in which it does not change.
fn evaluate<'a>(operation: Operation, values_of: impl Fn(usize) -> &'a [Wide]) -> Vec<Wide> {
    match operation {
        Operation::Number(number) => vec![number],
        Operation::Call(function, argument) => {
            values_of(argument).iter().copied().map(FUNCTIONS[function].apply).collect()
        }
        Operation::Pair(operator, a, b) => match (values_of(a), values_of(b)) {
            (&[a], b) => b.iter().map(|&b| operator.apply(a, b)).collect(),
            (a, &[b]) => a.iter().map(|&a| operator.apply(a, b)).collect(),
            (a, b) => a.iter().zip(b).map(|(&a, &b)| operator.apply(a, b)).collect(),
        },
        Operation::H | Operation::Y | Operation::Density(_) => Vec::new(),
    }
}

/// A formula at fixed rapidities, for one h after another.
#[derive(Debug)]
pub struct Rows {
    formula: Formula,
    /// The values of each node that does not depend on h.
    fixed: Vec<Vec<Wide>>,
}

impl Rows {
    /// A function `of` the formula's value, at a range of the rapidities.
    fn row(
        &self,
        h: f64,
        range: Range<usize>,
        ln_density: impl Fn(usize) -> Vec<f64>,
        of: fn(Wide) -> f64,
    ) -> Vec<f64> {
        let nodes = &self.formula.0;
        let fixed = |index: usize| &self.fixed[index][if nodes[index].uses_y { range.clone() } else { 0..1 }];
        let mut moving: Vec<Vec<Wide>> = Vec::with_capacity(nodes.len());
        for node in nodes.iter() {
            let values = match node.operation {
                _ if !node.uses_h => Vec::new(),
                Operation::H => vec![h.into()],
                Operation::Density(index) => ln_density(index).into_iter().map(Wide::from_ln).collect(),
                operation => {
                    evaluate(operation, |index| if nodes[index].uses_h { &moving[index] } else { fixed(index) })
                }
            };
            moving.push(values);
        }
        let root = self.formula.root();
        let values = if root.uses_h { moving.pop().unwrap_or_default() } else { fixed(nodes.len() - 1).to_vec() };
        if root.uses_y { values.into_iter().map(of).collect() } else { vec![of(values[0]); range.len()] }
    }

    /// The values at a range of the rapidities, of a formula without densities.
    pub fn values(&self, h: f64, range: Range<usize>) -> Vec<f64> {
        self.row(h, range, |_| Vec::new(), Wide::plain)
    }

    /// The logarithms of the values. `ln_density` gives those of a built-in density at the same places.
    pub fn ln_values(&self, h: f64, range: Range<usize>, ln_density: impl Fn(usize) -> Vec<f64>) -> Vec<f64> {
        self.row(h, range, ln_density, Wide::ln)
    }
}
