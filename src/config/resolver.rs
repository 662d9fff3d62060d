//! The meaning of the names in a configuration's formulas.

use std::collections::HashMap;
use std::mem::{replace, take};

use super::keys::{self, Key, unknown};
use super::numbers::{followed_by, may_differ_by_species};
use super::store::{Config, PARAMETERS};
use super::value::Kind;
use crate::physics::formula::{Formula, Graph, STATE, Scope, Term, Text};
use crate::physics::kinematics::beam_rapidity;
use crate::physics::{BUILT_IN, Setting, hadron};
use crate::{Error, Result};

/// No more formulas than this may rest on each other in a row.
const DEEPEST: usize = 32;
/// The names that users try for the time.
const TIME: [&str; 4] = ["delta", "t", "time", "tau"];
const OTHER_NAMES: [&str; 8] = ["cgc", "mass", "pi", "baryon", "strangeness", "sqrt_s", "y_beam", "participants"];

/// What a formula is for, and so which names it may use.
#[derive(Debug, Clone, Copy)]
pub enum Role {
    Number,
    /// A shape of the diffusivity, whose y counts from y₀.
    Shape,
    /// A start or an equilibrium. `cgc` names the built-in density that plain `cgc` stands for, if it may be used.
    Density {
        setting: Setting,
        cgc: Option<&'static str>,
    },
}

/// The formula that is being built.
struct Work {
    role: Role,
    species: Option<usize>,
    graph: Graph,
    /// The parameters that have been put in, by their keys.
    terms: HashMap<String, Term>,
}

/// Evaluates the formulas of one channel, or those that belong to no channel.
pub struct Resolver<'a> {
    config: &'a Config,
    /// A mirror image has the projectile as its target.
    is_mirrored: bool,
    work: Work,
    /// The keys that are being evaluated, each for the one before it.
    open: Vec<String>,
    /// The numbers that are known, by their key and species.
    numbers: HashMap<(String, Option<usize>), f64>,
}

impl<'a> Resolver<'a> {
    pub fn new(config: &'a Config, species: Option<usize>, is_mirrored: bool) -> Self {
        let work = Work { role: Role::Number, species, graph: Graph::default(), terms: HashMap::new() };
        Self { config, is_mirrored, work, open: Vec::new(), numbers: HashMap::new() }
    }

    /// Adds the formula of a key to the present graph. It refuses a circle.
    fn build(&mut self, key: &str, text: &str) -> Result<Term> {
        if let Some(first) = self.open.iter().position(|open| open == key) {
            let circle = [&self.open[first..], &[key.to_owned()]].concat().join(" → ");
            return Err(Error::new(format!("the formulas form a circle: {circle}"), "give one of them a number"));
        }
        if self.open.len() == DEEPEST {
            let cause = format!("more than {DEEPEST} formulas rest on each other");
            return Err(Error::new(cause, "write some of them as one"));
        }
        self.open.push(key.to_owned());
        let term = Text::parse(text).and_then(|text| text.build(self));
        self.open.pop();
        term.map_err(|error| error.within(key))
    }

    /// The formula of a key, in a graph of its own.
    fn formula_for(&mut self, key: &str, text: &str, role: Role, species: Option<usize>) -> Result<Formula> {
        let outer = replace(&mut self.work, Work { role, species, graph: Graph::default(), terms: HashMap::new() });
        let term = self.build(key, text);
        let graph = take(&mut self.work.graph);
        self.work = outer;
        Ok(graph.formula(term?))
    }

    /// A shape, a start or an equilibrium of the channel.
    pub fn formula(&mut self, key: &str, text: &str, role: Role) -> Result<Formula> {
        self.formula_for(key, text, role, self.work.species)
    }

    /// The value of a number of the model, whether it is given as a number, a word or a formula.
    pub fn number(&mut self, name: &str) -> Result<f64> {
        let numeric = self.config.numeric(name)?;
        let Some(text) = numeric.value.as_str() else { return Ok(numeric.value.as_float().unwrap_or(f64::NAN)) };
        let species = self.work.species.filter(|_| may_differ_by_species(name));
        if let Some(&known) = self.numbers.get(&(name.to_owned(), species)) {
            return Ok(known);
        }
        let number = match text {
            _ if numeric.formula().is_some() => {
                let number = self.formula_for(name, text, Role::Number, species)?.constant().unwrap_or(f64::NAN);
                numeric.limits.admit(&number.into()).ok_or_else(|| {
                    let whose = species.map(|species| format!(" for the {}", self.config.species[species].name));
                    let cause = format!("{name} = \"{text}\" gives {number}{}", whose.unwrap_or_default());
                    Error::new(cause, format!("make it give {}", Kind::Real(numeric.limits).allowed()))
                })?
            }
            "same" => self.number(&followed_by(name))?,
            "beam" => beam_rapidity(self.number(keys::SQRT_S_NN.name)?),
            _ => self.config.mass_numbers().iter().sum::<u64>() as f64,
        };
        self.numbers.insert((name.to_owned(), species), number);
        Ok(number)
    }

    /// The species of the channel, for a name that needs one.
    fn species(&self, name: &str) -> Result<usize> {
        self.work.species.ok_or_else(|| {
            let remedy = "only diffusivities, flow rapidities, thermal keys, shapes, starts and equilibria may use it";
            Error::new(format!("`{name}` differs between species"), remedy)
        })
    }

    fn mass(&mut self, name: &str) -> Result<f64> {
        self.number(&format!("species.{}.mass", self.config.species[self.species(name)?].name))
    }

    fn variable(&mut self, name: &str) -> Result<Term> {
        let centre = match self.work.role {
            Role::Number => {
                let remedy = "a number cannot depend on it; put that into a shape, such as longitudinal_shape";
                return Err(Error::new(format!("`{name}` changes along a hadron's path"), remedy));
            }
            Role::Shape => 0.0,
            Role::Density { setting, .. } => setting.centre,
        };
        let mass = self.mass(name)?;
        Ok(self.work.graph.variable(name, mass, centre))
    }

    fn density(&mut self, name: &str) -> Result<Term> {
        let Role::Density { setting, cgc } = self.work.role else {
            return Err(Error::new(
                format!("only a start or an equilibrium may use `{name}`"),
                "write it without that",
            ));
        };
        let meant = if name == "cgc" { cgc } else { Some(name) };
        let index = BUILT_IN
            .iter()
            .position(|built_in| Some(built_in.name) == meant)
            .ok_or_else(|| Error::new("plain `cgc` has no meaning in an own source", "write `cgc_gg` or `cgc_qg`"))?;
        Ok(self.work.graph.density(index, (BUILT_IN[index].is_even)(&setting)))
    }

    /// A parameter stands for its formula, which may use whatever the formula around it may.
    fn parameter(&mut self, key: &str) -> Result<Term> {
        if let Some(&term) = self.work.terms.get(key) {
            return Ok(term);
        }
        let numeric = self.config.numeric(key)?;
        let term = match numeric.formula() {
            Some(text) => self.build(key, text)?,
            None => self.work.graph.number(numeric.value.as_float().unwrap_or(f64::NAN)),
        };
        self.work.terms.insert(key.to_owned(), term);
        Ok(term)
    }

    fn unknown(&self, name: &str) -> Error {
        if TIME.contains(&name) {
            let remedy = "a law can depend on a hadron's state and kind only; the diffusivities are D·Δt, and δ runs from 0 to 1";
            return Error::new(format!("`{name}` is unknown, and laws do not depend on time"), remedy);
        }
        let own = self.config.parameters.keys().chain(self.config.species.iter().map(|species| &species.name));
        let known = own.map(String::as_str).chain(STATE).chain(OTHER_NAMES).chain(BUILT_IN.iter().map(|own| own.name));
        unknown("name", name, known).or(format_args!("If it is a number of your own, set {PARAMETERS}{name}"))
    }
}

impl Scope for Resolver<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.work.graph
    }

    fn value(&mut self, name: &str) -> Result<Term> {
        let config = self.config;
        let pdg = |resolver: &Self| resolver.species(name).map(|species| config.species[species].pdg);
        let number = match name {
            _ if config.parameters.contains_key(name) => return self.parameter(&[PARAMETERS, name].concat()),
            _ if name.starts_with(PARAMETERS) => return self.parameter(name),
            _ if STATE.contains(&name) => return self.variable(name),
            _ if name == "cgc" || BUILT_IN.iter().any(|built_in| built_in.name == name) => return self.density(name),
            _ if name.contains('.') => self.number(name)?,
            "pi" => std::f64::consts::PI,
            "mass" => self.mass(name)?,
            "baryon" => hadron::baryon_number(pdg(self)?).into(),
            "strangeness" => hadron::strangeness(pdg(self)?).into(),
            "sqrt_s" => self.number(keys::SQRT_S_NN.name)?,
            "y_beam" => beam_rapidity(self.number(keys::SQRT_S_NN.name)?),
            "participants" => self.number(keys::PARTICIPANTS.name)?,
            _ => match config.species.iter().position(|species| species.name == name) {
                Some(named) => (named == self.species(name)?).into(),
                None => return Err(self.unknown(name)),
            },
        };
        Ok(self.work.graph.number(number))
    }

    fn saturation(&mut self) -> Result<[f64; 2]> {
        let target = self.config.mass_numbers()[usize::from(!self.is_mirrored)] as f64;
        let scale = target.cbrt() * self.number(keys::SATURATION_SCALE.name)?;
        Ok([scale, self.number(keys::SATURATION_EXPONENT.name)?])
    }
}

#[doc(hidden)]
impl Config {
    /// The value of a number of the model that is the same for all species.
    pub fn number(&self, name: &str) -> Result<f64> {
        Resolver::new(self, None, false).number(name)
    }

    /// The value of a key. It is not a number if the key's formula fails, which [`Self::model`] reports.
    pub fn real(&self, key: Key) -> f64 {
        self.optional(key).or_else(|| self.number(key.name).ok()).unwrap_or(f64::NAN)
    }

    /// The value of every number that is given as a formula. One that differs between species comes once for each,
    /// as `KEY.SPECIES`. A parameter that depends on a hadron's state is left out.
    pub fn derived(&self) -> Vec<(String, f64)> {
        let mut values = Vec::new();
        for (name, _) in self.derived_numbers() {
            if let Ok(value) = self.number(&name) {
                values.push((name, value));
                continue;
            }
            for (index, species) in self.species.iter().enumerate() {
                let value = Resolver::new(self, Some(index), false).number(&name);
                values.extend(value.map(|value| (format!("{name}.{}", species.name), value)));
            }
        }
        values
    }
}
