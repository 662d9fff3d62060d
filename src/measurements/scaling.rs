//! The factor between a table's values and the model's yield. It is named to the user, and never applied unasked.

use super::labels::Divisor;
use super::labels::particle::Charges;
use super::number::shortest;

/// One reason for a factor.
pub(super) struct Need {
    /// Completes "the values are".
    what: String,
    factor: f64,
    /// A further factor, whose value the table does not have.
    symbol: Option<&'static str>,
    /// Whether the table leaves open that a factor 2 is needed.
    is_doubtful: bool,
    /// Whether the table is refused until the user has made a choice.
    pub is_binding: bool,
}

impl Need {
    pub fn number(what: impl Into<String>, factor: f64) -> Option<Self> {
        ((factor - 1.0).abs() > 1e-9).then(|| Self { factor, is_binding: true, ..Self::double(what.into()) })
    }

    pub fn symbol(what: impl Into<String>, symbol: &'static str) -> Self {
        Self { what: what.into(), factor: 1.0, symbol: Some(symbol), is_doubtful: false, is_binding: true }
    }

    pub fn of_divisor(divisor: &'static Divisor) -> Self {
        Self::symbol(&divisor.is, &divisor.scale)
    }

    pub fn double(what: String) -> Self {
        Self { what, factor: 2.0, symbol: None, is_doubtful: false, is_binding: false }
    }

    /// What makes the values those of both charges together.
    pub fn of_charges(particles: &str, charges: Charges) -> Option<Self> {
        match charges {
            Charges::Both => None,
            Charges::Particle | Charges::Antiparticle => {
                Some(Self::double(format!("for {particles} of one charge, and with --scale the model sums both")))
            }
            Charges::Mean => {
                Some(Self::double(format!("the mean of the two charges of {particles}, where the model has their sum")))
            }
            Charges::Unclear => {
                let what = format!("taken as {particles} of both charges, though the table is not clear on that");
                Some(Self { factor: 1.0, is_doubtful: true, ..Self::double(what) })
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
        self.0.iter().map(|need| need.factor).product()
    }

    /// Such as "the values are per participant".
    pub fn cause(&self) -> String {
        let reasons = self.0.iter().map(|Need { what, factor, .. }| match self.0.len() {
            2.. if *factor != 1.0 => format!("{what} (alone, --scale {})", rounded(*factor)),
            _ => what.clone(),
        });
        format!("the values are {}", reasons.collect::<Vec<_>>().join(", and "))
    }

    /// The option, and what is to be said after it.
    pub fn option(&self) -> (String, String) {
        let (product, is_doubtful) = (self.product(), self.0.iter().any(|need| need.is_doubtful));
        let symbols: Vec<String> = self.0.iter().filter_map(|need| need.symbol.map(str::to_owned)).collect();
        if symbols.is_empty() {
            let doubt = is_doubtful.then(|| format!(", or --scale {} for one charge", rounded(2.0 * product)));
            return (format!("--scale {}", rounded(product)), doubt.unwrap_or_default());
        }
        let factors: Vec<String> = (product != 1.0).then(|| rounded(product)).into_iter().chain(symbols).collect();
        let doubt = if is_doubtful { ", or twice that for one charge" } else { "" };
        ("--scale X".to_owned(), format!(", where X is {}{doubt}", factors.join(" × ")))
    }

    /// Nothing if no factor is needed, or if the given one is known to be right.
    pub fn notice(&self, given: Option<f64>) -> Option<String> {
        let is_given = |factor: f64| given.is_some_and(|given| (given / (factor * self.product()) - 1.0).abs() < 0.01);
        let is_right = is_given(1.0) || (is_given(2.0) && self.0.iter().any(|need| need.is_doubtful));
        let remedy = match (&self.0[..], self.option()) {
            ([], _) => return None,
            (needs, _) if is_right && needs.iter().all(|need| need.symbol.is_none()) => return None,
            ([only], _) if only.is_doubtful => {
                "if they are one charge, or the mean of both, they need --scale 2".into()
            }
            (_, (option, explanation)) => format!("they need {option}{explanation}"),
        };
        let given = given.map(|given| format!("; --scale {} is applied", shortest(given))).unwrap_or_default();
        Some(format!("{}: {remedy}{given}", self.cause()))
    }
}
