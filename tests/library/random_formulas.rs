//! Starts and equilibria as users write them, drawn at random: with humps, gaps and skew. The step rule's benchmark
//! shares them.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rdm_mc::Config;

pub const HADRONS: f64 = 1000.0;

pub struct Draws(Xoshiro256PlusPlus);

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Evenly in the logarithm, and rounded so that a failure is easy to repeat.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        format!("{:.2e}", low * (high / low).powf(self.0.random())).parse().unwrap()
    }

    pub fn around_zero(&mut self, reach: f64) -> f64 {
        (100.0 * reach * (2.0 * self.0.random::<f64>() - 1.0)).round() / 100.0
    }

    pub fn one_of(&mut self, count: u32) -> u32 {
        self.0.random_range(0..count)
    }

    /// A spectrum in pT that is positive everywhere: thermal, a power law, or soft with a hard hump.
    pub fn transverse(&mut self) -> String {
        let temperature = self.between(0.12, 0.5);
        match self.one_of(3) {
            0 => format!("pt*mt*exp(-mt/{temperature})"),
            1 => format!("pt*mt*(1+mt/(8*{temperature}))^-8"),
            _ => format!("pt*mt*(exp(-mt/{temperature})+{}*exp(-(mt-2)^2))", self.between(1e-4, 1e-2)),
        }
    }

    /// One to three humps, each with its own spectrum in pT. A start's may also end abruptly, and leave a gap.
    fn humps(&mut self, reach: f64, [narrowest, widest]: [f64; 2], kinds: u32) -> String {
        let count = 1 + self.one_of(3);
        let hump = |_| {
            let z = format!("((y+{})/{})", self.around_zero(reach), self.between(narrowest, widest));
            let shape = match self.one_of(kinds) {
                0 => format!("exp(-{z}^2/2)"),
                1 => format!("exp(-{z}^2/2)*(1.05+tanh({}*{z}))", self.around_zero(2.0)),
                2 => format!("exp(-4*mt*(cosh({z}/2)-1))"),
                3 => format!("cosh({z})^-2"),
                _ => format!("max(0, 1-{z}^2/4)^2"),
            };
            format!("{}*{}*{shape}", self.between(0.03, 1.0), self.transverse())
        };
        (0..count).map(hump).collect::<Vec<_>>().join("+")
    }

    pub fn start(&mut self) -> String {
        self.humps(4.0, [0.12, 1.2], 5)
    }

    pub fn equilibrium(&mut self) -> String {
        match self.one_of(6) {
            0 => format!("thermal*exp({}*y)", self.around_zero(1.5)),
            1 => format!("thermal*exp({}*cos({}*y)-y^2/20)", self.between(0.1, 2.0), self.between(0.7, 4.0)),
            _ => self.humps(3.0, [0.5, 2.0], 4),
        }
    }
}

/// One species from one own source, which has these keys.
pub fn own_source(mass: f64, keys: &[(&str, String)]) -> Config {
    let mut config = Config::preset("pbpb2760").unwrap();
    let fixed = [
        ("data", "[]".to_owned()),
        ("species", format!("[{{name='x',mass={mass},fraction=1}}]")),
        ("central.multiplicity", "0".to_owned()),
        ("fragmentation.multiplicity", "0".to_owned()),
        ("source", format!("[{{name='own',multiplicity={HADRONS},initial='0',flow_rapidity=2}}]")),
        ("binning.y", "-8:8:64".to_owned()),
        ("binning.eta", "-8:8:32".to_owned()),
        ("binning.joint_eta", "-6:6:6".to_owned()),
        ("binning.pt", "0,0.2,0.5,1,1.5,2,3".to_owned()),
    ];
    for (key, value) in fixed {
        config.set(key, value).unwrap();
    }
    for (key, value) in keys {
        config.set(&format!("source.own.{key}"), value).unwrap();
    }
    config
}

/// A random start and equilibrium, sometimes with a diffusivity that depends on the state. Returns its keys too.
pub fn random_source(seed: u64, is_finite: bool) -> (Config, String) {
    let mut draws = Draws::new(2 * seed + u64::from(is_finite));
    let mut keys = vec![
        ("initial", draws.start()),
        ("equilibrium", draws.equilibrium()),
        ("longitudinal_diffusivity", draws.between(0.02, 2.0).to_string()),
    ];
    if is_finite {
        keys.push(("transverse_diffusivity", draws.between(0.05, 2.0).to_string()));
    }
    match draws.one_of(5) {
        0 => keys.push(("longitudinal_shape", "0.4+tanh(y/2)^2/mt".to_owned())),
        1 if is_finite => keys.push(("transverse_shape", "0.5/mt".to_owned())),
        _ => {}
    }
    let mass = draws.between(0.14, 1.2);
    (own_source(mass, &keys), format!("mass {mass}, {keys:?}"))
}
