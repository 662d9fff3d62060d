//! From the keys to the physics.

use std::collections::HashSet;

use super::keys::{self, unknown};
use super::resolver::{Resolver, Role};
use super::sources::{MOST_SOURCES, OwnSource};
use super::store::Config;
use crate::physics::formula::Graph;
use crate::physics::{
    BUILT_IN, Collision, Model, Process, Recipe, Saturation, Setting, Shapes, Source, Species, Thermal, Transport,
};
use crate::spectrum::Sign;
use crate::{Error, Result};

/// Where the keys of one source are.
struct Sections<'a> {
    name: String,
    /// The section with its formulas and its thermal keys.
    laws: String,
    /// The section with its multiplicity, its diffusivities and its flow. Only gq has another one for those.
    numbers: String,
    is_mirrored: bool,
    /// The built-in density that `cgc` stands for.
    cgc: Option<&'static str>,
    own: Option<&'a OwnSource>,
}

impl Config {
    fn sections(&self) -> Vec<Sections<'_>> {
        let fixed = [
            ("gg", "central", "central", "cgc_gg"),
            ("qg", "fragmentation", "fragmentation", "cgc_qg"),
            ("gq", "fragmentation", "backward", "cgc_qg"),
        ];
        let mut all = Vec::from(fixed.map(|(name, laws, numbers, cgc)| Sections {
            name: name.to_owned(),
            laws: laws.to_owned(),
            numbers: numbers.to_owned(),
            is_mirrored: name == "gq",
            cgc: Some(cgc),
            own: None,
        }));
        for own in &self.sources {
            let images = [(own.name.clone(), false), (format!("{}_mirror", own.name), true)];
            all.extend(images.into_iter().filter(|image| !image.1 || own.flag("mirror")).map(|(name, is_mirrored)| {
                Sections { name, laws: own.section(), numbers: own.section(), is_mirrored, cgc: None, own: Some(own) }
            }));
        }
        all
    }

    fn setting(&self, sections: &Sections, mass: f64, resolver: &mut Resolver) -> Result<Setting> {
        let mut thermal = |field: &str| resolver.number(&format!("{}.{field}", sections.laws));
        let thermal = Thermal {
            temperature: thermal("temperature")?,
            surface_velocity: thermal("surface_velocity")?,
            flow_exponent: thermal("flow_exponent")?,
            tail_exponent: thermal("tail_exponent")?,
        };
        let (mut collision, mut centre) = (self.collision(), resolver.number(keys::CENTRE.name)?);
        if sections.is_mirrored {
            collision.mass_numbers.reverse();
            centre = 0.0 - centre;
        }
        Ok(Setting {
            mass,
            collision,
            saturation: Saturation {
                exponent: resolver.number(keys::SATURATION_EXPONENT.name)?,
                scale: resolver.number(keys::SATURATION_SCALE.name)?,
            },
            thermal,
            flow_rapidity: resolver.number(&format!("{}.flow_rapidity", sections.numbers))?,
            centre,
        })
    }

    fn process(&self, sections: &Sections, species: usize, mass: f64, delta: f64) -> Result<Process> {
        let mut resolver = Resolver::new(self, Some(species), sections.is_mirrored);
        let setting = self.setting(sections, mass, &mut resolver)?;
        let transport = Transport {
            longitudinal_diffusivity: resolver.number(&format!("{}.longitudinal_diffusivity", sections.numbers))?,
            transverse_diffusivity: resolver.number(&format!("{}.transverse_diffusivity", sections.numbers))?,
        };
        let transport = transport.until(delta);
        let mut formula = |field: &str, role: Role| {
            let key = format!("{}.{field}", sections.laws);
            let value = sections.own.map_or_else(|| &self.values[key.as_str()], |own| &own.values[field]);
            match value.as_str().unwrap_or_default() {
                // The default must keep its meaning in a file that has a parameter of that name.
                default if field == "equilibrium" && default == BUILT_IN[0].name => {
                    let mut graph = Graph::default();
                    let thermal = graph.density(0, true);
                    Ok(graph.formula(thermal))
                }
                text => resolver.formula(&key, text, role),
            }
        };
        let density = Role::Density { setting, cgc: sections.cgc };
        let start = Recipe { formula: formula("initial", density)?, is_cut: sections.own.is_none() };
        let equilibrium = Recipe { formula: formula("equilibrium", density)?, is_cut: false };
        let [t, l, rho] = Shapes::NAMES.map(|field| formula(field, Role::Shape));
        Ok(Process::new(&sections.laws, setting, [start, equilibrium], transport, Shapes([t?, l?, rho?])))
    }

    fn source(&self, sections: &Sections, species: &[Species], delta: f64) -> Result<Source> {
        let multiplicity = self.number(&format!("{}.multiplicity", sections.numbers))?;
        let mut fractions: Vec<f64> = species.iter().map(|species| species.fraction).collect();
        if let Some(own) = sections.own.and_then(OwnSource::fractions) {
            fractions.fill(0.0);
            for name in own.keys() {
                let key = format!("{}.species", sections.laws);
                let missing = || unknown("species", name, species.iter().map(|known| known.name.as_str())).within(&key);
                let index = species.iter().position(|known| known.name == *name).ok_or_else(missing)?;
                fractions[index] = self.number(&format!("{key}.{name}"))?;
            }
        }
        let process = |(index, species): (usize, &Species)| self.process(sections, index, species.mass, delta);
        Ok(Source {
            name: sections.name.clone(),
            section: sections.laws.clone(),
            direction: if sections.is_mirrored { -1.0 } else { 1.0 },
            is_net: sections.own.is_some_and(|own| own.flag("net")),
            hadrons: fractions.iter().map(|fraction| multiplicity * fraction).collect(),
            processes: species.iter().enumerate().map(process).collect::<Result<_>>()?,
        })
    }

    /// The checks that involve more than one key.
    fn check(&self, model: &Model) -> Result<()> {
        let others =
            ["model_error", "decorrelated_pull", "eta_low", "eta_high", "y_low", "y_high", "pt_low", "pt_high"];
        let mut columns = HashSet::from(others.map(str::to_owned));
        for channel in model.channels() {
            let (setting, name) = (model.process(channel).setting, &model.species[channel.species].name);
            if setting.kinematic_limit() < 0.5 {
                let (energy, mass) = (model.collision.sqrt_s_nn, setting.mass);
                let cause = format!("√s_NN = {energy} GeV is too little to make a {name} of {mass} GeV");
                return Err(Error::new(cause, "raise collision.sqrt_s_nn, or drop the species"));
            }
            let kappa = setting.mass / setting.thermal.temperature;
            if !(1e-7..=1000.0).contains(&kappa) {
                let cause = format!("mass / temperature is {kappa:.3e} for the {name}, outside 1e-7 to 1000");
                return Err(Error::new(cause, "give both in GeV"));
            }
            if !columns.insert(model.channel_name(channel)) {
                let cause = format!("a table would have two columns `{}`", model.channel_name(channel));
                return Err(Error::new(cause, "rename the source or the species"));
            }
        }
        let nucleons: f64 = model.collision.mass_numbers.iter().sum();
        if model.participants > nucleons {
            let cause = format!(
                "{} is {}, and the nuclei have {nucleons} nucleons",
                keys::PARTICIPANTS.name,
                model.participants
            );
            return Err(Error::new(cause, "give at most that many, or `all`"));
        }
        if let Some(class) = self.window(keys::CENTRALITY).filter(|class| class.low < 0.0 || class.high > 100.0) {
            let cause = format!("{} is {} to {}", keys::CENTRALITY.name, class.low, class.high);
            return Err(Error::new(cause, "give both ends in per cent, from 0 to 100"));
        }
        for data in &self.data {
            data.check_rows().and_then(|()| data.check_species(model))?;
            let signed = data.set.points.iter().map(|point| &point.bin).filter(|bin| bin.sign != Sign::Sum);
            signed.into_iter().try_for_each(|bin| bin.check_sign(model).map_err(|error| error.within(&data.name)))?;
        }
        Ok(())
    }
}

#[doc(hidden)]
impl Config {
    pub fn collision(&self) -> Collision {
        Collision { sqrt_s_nn: self.real(keys::SQRT_S_NN), mass_numbers: self.mass_numbers().map(|a| a as f64) }
    }

    /// The physics, with every formula put in.
    pub fn model(&self) -> Result<Model> {
        self.model_at(self.real(keys::TIME))
    }

    /// The model whose end is the time `delta`, whatever `run.time` is.
    pub fn model_at(&self, delta: f64) -> Result<Model> {
        self.check_spellings()?;
        self.number(keys::SQRT_S_NN.name)?;
        let mut species = Vec::new();
        for entry in &self.species {
            let [mass, fraction] =
                ["mass", "fraction"].map(|field| self.number(&format!("species.{}.{field}", entry.name)));
            species.push(Species { name: entry.name.clone(), mass: mass?, fraction: fraction?, pdg: entry.pdg });
        }
        let sections = self.sections();
        if sections.len() > MOST_SOURCES {
            let cause = format!("there are {} sources, with gg, qg, gq and the mirror images", sections.len());
            return Err(Error::new(cause, format!("keep to {MOST_SOURCES}")));
        }
        let sources = sections.iter().map(|sections| self.source(sections, &species, delta)).collect::<Result<_>>()?;
        let rapidities = [self.number(keys::CENTRE.name)?, self.number(keys::RAPIDITY_SHIFT.name)?];
        let model = Model::new(self.collision(), self.number(keys::PARTICIPANTS.name)?, sources, species, rapidities);
        self.check(&model).map(|()| model)
    }
}
