//! A formula while it is being built. Constants are worked out at once, and a repeated part is kept only once.

use super::functions::{FUNCTIONS, Operator, Parity};
use super::program::{Formula, Node, Operation};
use super::wide::Wide;

/// The variables that change along a hadron's path.
pub const STATE: [&str; 6] = ["h", "y", "pt", "mt", "energy", "eta"];

/// A part of a formula.
#[derive(Debug, Clone, Copy)]
pub struct Term(usize);

#[derive(Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
}

fn parity_of_pair(operator: Operator, [a, b]: [Parity; 2], power: Option<f64>) -> Parity {
    use Parity::{Even, Neither, Odd};
    match (operator, a, b) {
        (_, Even, Even) | (Operator::Multiply | Operator::Divide, Odd, Odd) => Even,
        (Operator::Multiply | Operator::Divide, Even, Odd)
        | (Operator::Multiply | Operator::Divide, Odd, Even)
        | (Operator::Add | Operator::Subtract, Odd, Odd) => Odd,
        (Operator::Power, Odd, _) if power.is_some_and(|power| power % 2.0 == 0.0) => Even,
        _ => Neither,
    }
}

impl Graph {
    fn add(&mut self, operation: Operation, [uses_h, uses_y]: [bool; 2], parity: Parity) -> Term {
        Term(self.nodes.iter().position(|node| node.operation == operation).unwrap_or_else(|| {
            self.nodes.push(Node { operation, uses_h, uses_y, parity });
            self.nodes.len() - 1
        }))
    }

    fn wide(&mut self, number: Wide) -> Term {
        self.add(Operation::Number(number), [false; 2], Parity::Even)
    }

    fn as_number(&self, term: Term) -> Option<Wide> {
        if let Operation::Number(number) = self.nodes[term.0].operation { Some(number) } else { None }
    }

    /// The value of a term that does not depend on the state.
    pub fn constant(&self, term: Term) -> Option<f64> {
        self.as_number(term).map(Wide::plain)
    }

    pub fn number(&mut self, number: f64) -> Term {
        self.wide(number.into())
    }

    /// The built-in density with this index.
    pub fn density(&mut self, index: usize, is_even: bool) -> Term {
        self.add(Operation::Density(index), [true; 2], if is_even { Parity::Even } else { Parity::Neither })
    }

    /// `function` is an index into `FUNCTIONS`.
    pub(super) fn call(&mut self, function: usize, argument: Term) -> Term {
        if let Some(number) = self.as_number(argument) {
            return self.wide((FUNCTIONS[function].apply)(number));
        }
        let node = self.nodes[argument.0];
        let parity = if node.parity == Parity::Odd { FUNCTIONS[function].parity } else { node.parity };
        self.add(Operation::Call(function, argument.0), [node.uses_h, node.uses_y], parity)
    }

    fn call_named(&mut self, name: &str, argument: Term) -> Term {
        let function = FUNCTIONS.iter().position(|function| function.name == name);
        self.call(function.expect("the variables use known functions"), argument)
    }

    pub(super) fn pair(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        if let (Some(a), Some(b)) = (self.as_number(a), self.as_number(b)) {
            return self.wide(operator.apply(a, b));
        }
        let (first, second) = (self.nodes[a.0], self.nodes[b.0]);
        let parity = parity_of_pair(operator, [first.parity, second.parity], self.constant(b));
        let uses = [first.uses_h || second.uses_h, first.uses_y || second.uses_y];
        self.add(Operation::Pair(operator, a.0, b.0), uses, parity)
    }

    pub(super) fn scaled(&mut self, factor: f64, term: Term) -> Term {
        let factor = self.number(factor);
        self.pair(Operator::Multiply, factor, term)
    }

    /// One of [`STATE`] for a hadron of this mass. The formula's `y` is the process's rapidity plus `centre`.
    pub fn variable(&mut self, name: &str, mass: f64, centre: f64) -> Term {
        let h = self.add(Operation::H, [true, false], Parity::Even);
        let mut y = self.add(Operation::Y, [false, true], Parity::Odd);
        if centre != 0.0 {
            let centre = self.number(centre);
            y = self.pair(Operator::Add, y, centre);
        }
        let [sinh_h, cosh_h, tanh_h] = ["sinh", "cosh", "tanh"].map(|function| self.call_named(function, h));
        let [sinh_y, cosh_y] = ["sinh", "cosh"].map(|function| self.call_named(function, y));
        match name {
            "h" => h,
            "y" => y,
            "pt" => self.scaled(mass, sinh_h),
            "mt" => self.scaled(mass, cosh_h),
            "energy" => {
                let mt = self.scaled(mass, cosh_h);
                self.pair(Operator::Multiply, mt, cosh_y)
            }
            _ => {
                let sinh_eta = self.pair(Operator::Divide, sinh_y, tanh_h);
                self.call_named("asinh", sinh_eta)
            }
        }
    }

    /// The formula of one term, without the nodes that it does not need.
    pub fn formula(&self, root: Term) -> Formula {
        let mut is_needed = vec![false; root.0 + 1];
        is_needed[root.0] = true;
        for index in (0..=root.0).rev() {
            match self.nodes[index].operation {
                Operation::Call(_, argument) if is_needed[index] => is_needed[argument] = true,
                Operation::Pair(_, a, b) if is_needed[index] => (is_needed[a], is_needed[b]) = (true, true),
                _ => {}
            }
        }
        let kept: Vec<usize> = (0..=root.0).filter(|&index| is_needed[index]).collect();
        let place = |old: usize| kept.partition_point(|&index| index < old);
        let renumbered = |&index: &usize| {
            let operation = match self.nodes[index].operation {
                Operation::Call(function, argument) => Operation::Call(function, place(argument)),
                Operation::Pair(operator, a, b) => Operation::Pair(operator, place(a), place(b)),
                leaf => leaf,
            };
            Node { operation, ..self.nodes[index] }
        };
        Formula(kept.iter().map(renumbered).collect())
    }
}
