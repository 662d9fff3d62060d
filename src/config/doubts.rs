//! What a configuration allows, but its user probably did not mean.

use std::collections::BTreeSet;

use super::keys;
use super::store::{Config, PARAMETERS};
use crate::physics::formula::Text;
use crate::physics::{Model, Shapes};
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

impl Config {
    /// Every formula, with its key.
    fn texts(&self) -> Vec<(String, Text)> {
        let laws = self.laws().into_iter().map(|(key, text)| (key, text.to_owned()));
        laws.chain(self.derived_numbers()).filter_map(|(key, text)| Some((key, Text::parse(&text).ok()?))).collect()
    }

    /// The spellings in which formulas use a parameter.
    fn spellings_of(parameter: &str, texts: &[(String, Text)]) -> BTreeSet<String> {
        let names = texts.iter().flat_map(|(_, text)| text.names());
        let bare = names.map(|name| name.strip_prefix(PARAMETERS).unwrap_or(name));
        bare.filter(|name| name.eq_ignore_ascii_case(parameter)).map(str::to_owned).collect()
    }

    /// Names ignore case. This refuses two that were assigned and are used as if they did not.
    pub(super) fn check_spellings(&self) -> Result<()> {
        for name in self.parameters.keys() {
            let assigned: Vec<&str> =
                self.spellings.0.iter().filter(|own| own.eq_ignore_ascii_case(name)).map(String::as_str).collect();
            if assigned.len() > 1 && Self::spellings_of(name, &self.texts()).len() > 1 {
                let cause = format!("`{}` are one parameter, since names ignore case", assigned.join("` and `"));
                return Err(Error::new(cause, "give them names that differ in more than case"));
            }
        }
        Ok(())
    }

    fn doubts_of_formulas(&self) -> Vec<String> {
        let (texts, mut doubts) = (self.texts(), Vec::new());
        for name in self.parameters.keys() {
            let spellings = Vec::from_iter(Self::spellings_of(name, &texts));
            let is_reported = self.parameters[name].is_str() && self.number(&[PARAMETERS, name].concat()).is_ok();
            if spellings.is_empty() && !is_reported {
                doubts.push(format!("no formula uses {PARAMETERS}{name}"));
            } else if spellings.len() > 1 {
                doubts.push(format!("`{}` are one parameter, since names ignore case", spellings.join("` and `")));
            }
        }
        for (key, text) in &texts {
            doubts.extend(text.doubtful_comma().map(|place| {
                format!(
                    "{key}: the comma {place} parts two arguments; write a decimal with a point, or put a space after \
                     a comma that is meant so"
                )
            }));
        }
        doubts
    }

    fn doubts_of_shapes(model: &Model) -> Vec<String> {
        let mut doubts = Vec::new();
        let processes = model.processes();
        for process in &processes {
            let mut siblings = processes.iter().filter(|other| other.section == process.section);
            if process.shapes.are_given()[0] && siblings.all(|other| other.transport.is_instant()) {
                let [shape, diffusivity] = [Shapes::NAMES[0], "transverse_diffusivity"].map(|field| process.key(field));
                doubts.push(format!("{shape} has no effect while {diffusivity} is inf; give that a finite value"));
            }
            doubts.extend(process.shapes.lopsided().map(|shape| {
                let (key, parity) = (process.key(Shapes::NAMES[shape]), if shape == 2 { "odd" } else { "even" });
                format!(
                    "{key} is not {parity} in y, but only its values at y > 0 are used, and are mirrored to make it \
                     so; write abs(y) if that is meant"
                )
            }));
        }
        doubts
    }

    fn doubt_of_fractions(model: &Model) -> Option<String> {
        let charged = model.species.iter().filter(|species| species.charge() != 0);
        let total = charged.fold(0.0, |sum, species| sum + species.fraction);
        ((total - 1.0).abs() > 1e-6).then(|| {
            format!(
                "the charged species' fractions add up to {total:.4}, so a source gives that many times its \
                 multiplicity in charged hadrons"
            )
        })
    }

    pub(super) fn multiplicities(&self) -> [f64; 3] {
        [keys::CENTRAL_N, keys::FRAGMENTATION_N, keys::BACKWARD_N].map(|key| self.real(key))
    }
}

#[doc(hidden)]
impl Config {
    pub fn warnings(&self) -> Vec<Warning> {
        let model = self.model();
        let mut doubts: Vec<String> = model.iter().filter_map(Self::doubt_of_fractions).collect();
        doubts.extend(self.doubts_of_formulas());
        doubts.extend(model.iter().flat_map(Self::doubts_of_shapes));
        Warning::distinct([Kind::Data.of(self.data_warnings()), Kind::Configuration.of(doubts)].concat())
    }

    /// A warning if unequal nuclei have one charge by default.
    pub fn beam_warning(&self) -> Option<Warning> {
        let ([a, b], key) = (self.mass_numbers(), keys::TARGET_CHARGE);
        (a != b && self.count(key).is_none() && self.writes_nuclei())
            .then(|| format!("the target has the projectile's charge; set {} if that is wrong", key.name))
            .map(|text| Warning::new(Kind::Configuration, text))
    }

    /// A warning if the nuclei were changed and the multiplicities were not.
    pub fn yields_warning(&self) -> Option<Warning> {
        let (([a, b], yields), [c, d]) = (self.basis.0, self.mass_numbers());
        (yields == self.multiplicities() && [a, b] != [c, d]).then(|| {
            let text = format!(
                "the multiplicities are those of A = {a} on {b}, and no rule scales them to {c} on {d}; set \
                 central.multiplicity and fragmentation.multiplicity"
            );
            Warning::new(Kind::Configuration, text)
        })
    }
}
