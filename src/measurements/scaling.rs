//! The factor between a table's values and the model's yield. It is named to the user, and never applied unasked.

use super::labels::Divisor;
use super::labels::particle::Charges;
use super::number::shortest;

/// One reason for a factor.
pub(super) struct Need {
    /// Completes "the values are".
    what: String,
    factor: Factor,
    /// Whether the table is refused until the user has made a choice.
    pub is_binding: bool,
}

enum Factor {
    Number(f64),
    /// The table leaves open whether it is needed.
    Perhaps(f64),
    /// The table does not have its value.
    Symbol(&'static str),
}

impl Need {
    pub fn number(what: impl Into<String>, factor: f64) -> Option<Self> {
        ((factor - 1.0).abs() > 1e-9).then(|| Self {
            what: what.into(),
            factor: Factor::Number(factor),
            is_binding: true,
        })
    }

    pub fn symbol(what: impl Into<String>, symbol: &'static str) -> Self {
        Self { what: what.into(), factor: Factor::Symbol(symbol), is_binding: true }
    }

    pub fn of_divisor(divisor: &'static Divisor) -> Self {
        Self::symbol(&divisor.is, &divisor.scale)
    }

    pub fn double(what: String) -> Self {
        Self { what, factor: Factor::Number(2.0), is_binding: false }
    }

    /// The model sums both charges.
    pub fn of_charges(particles: &str, charges: Charges) -> Option<Self> {
        match charges {
            Charges::Both => None,
            Charges::One => Some(Self::double(format!("for {particles} of one charge, where the model sums both"))),
            Charges::Mean => {
                Some(Self::double(format!("the mean of the two charges of {particles}, where the model has their sum")))
            }
            Charges::Unclear => {
                let what = format!("taken as {particles} of both charges, though the table is not clear on that");
                Some(Self { factor: Factor::Perhaps(2.0), ..Self::double(what) })
            }
        }
    }
}

fn rounded(number: f64) -> String {
    shortest(format!("{number:.5e}").parse().unwrap_or(number))
}

/// All reasons together.
pub(super) struct Scaling(pub Vec<Need>);

impl Scaling {
    fn product(&self) -> f64 {
        self.0.iter().filter_map(|need| if let Factor::Number(x) = need.factor { Some(x) } else { None }).product()
    }

    fn symbols(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|need| if let Factor::Symbol(symbol) = need.factor { Some(symbol) } else { None })
    }

    fn doubt(&self) -> Option<f64> {
        self.0.iter().find_map(|need| if let Factor::Perhaps(factor) = need.factor { Some(factor) } else { None })
    }

    /// Such as "the values are per participant".
    pub fn cause(&self) -> String {
        let reasons = self.0.iter().map(|need| match need.factor {
            Factor::Number(factor) if self.0.len() > 1 => format!("{} (alone, --scale {})", need.what, rounded(factor)),
            _ => need.what.clone(),
        });
        format!("the values are {}", reasons.collect::<Vec<_>>().join(", and "))
    }

    /// The option, and what is to be said after it.
    pub fn option(&self) -> (String, String) {
        let product = self.product();
        if self.symbols().next().is_none() {
            let doubt = self.doubt().map(|factor| format!(", or --scale {} for one charge", rounded(factor * product)));
            return (format!("--scale {}", rounded(product)), doubt.unwrap_or_default());
        }
        let number = (product != 1.0).then(|| rounded(product));
        let factors: Vec<String> = number.into_iter().chain(self.symbols().map(str::to_owned)).collect();
        let doubt = if self.doubt().is_some() { ", or twice that for one charge" } else { "" };
        ("--scale X".to_owned(), format!(", where X is {}{doubt}", factors.join(" × ")))
    }

    /// Nothing if no factor is needed, or if the given one is known to be right.
    pub fn notice(&self, given: Option<f64>) -> Option<String> {
        let is_given = |factor: f64| given.is_some_and(|given| (given / (factor * self.product()) - 1.0).abs() < 0.01);
        let is_settled = self.symbols().next().is_none() && (is_given(1.0) || self.doubt().is_some_and(is_given));
        let remedy = match (&self.0[..], self.option()) {
            ([], _) => return None,
            _ if is_settled => return None,
            ([Need { factor: Factor::Perhaps(factor), .. }], _) => {
                format!("if they are one charge, or the mean of both, they need --scale {factor}")
            }
            (_, (option, explanation)) => format!("they need {option}{explanation}"),
        };
        let given = given.map(|given| format!("; --scale {} is applied", shortest(given))).unwrap_or_default();
        Some(format!("{}: {remedy}{given}", self.cause()))
    }
}
