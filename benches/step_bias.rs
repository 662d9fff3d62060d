//! The step rule against the grid, at random parameters: `cargo bench --bench step_bias`.
//!
//! The bias at the default steps is too small to see, so each case takes steps for which the rule expects about
//! 2 %, and prints the largest bias that is found over what is expected. It fails if a ratio exceeds 1.
//! After `--`, the word `instant` or `finite` picks one regime, and `thermal` or `formulas` one kind of equilibrium.

#[path = "../tests/library/random_formulas.rs"]
mod random_formulas;

use std::process::ExitCode;

use rand::{RngExt, SeedableRng};
use rdm_mc::internal::Monitor;
use rdm_mc::internal::monte_carlo::{Plan, Settings, Simulation};
use rdm_mc::internal::physics::{Cache, Shapes};
use rdm_mc::internal::spectrum::Table;
use rdm_mc::{Config, solve};

const CASES: u64 = 40;
const FORMULAS: u64 = 60;
/// Further cases take these t, l and ρ in turn.
const LAWS: [[&str; 3]; 8] = [
    ["mass/mt", "1", "0"],
    ["cosh(h)^-0.5", "1+0.5*tanh(y/3)^2/mt", "-0.6*tanh(h)*tanh(y)"],
    ["1", "1+0.2*y^3/(1+y^2)", "0.8*tanh(h)*y/(1+y)"],
    ["0.2+exp(-pt)", "0.3+pt/mt", "0"],
    ["1+sin(h)^2", "min(1,2/sqrt(energy))", "0"],
    ["1/mt", "1", "0"],
    ["0.05+exp(-(pt/0.7)^2)", "1", "0"],
    ["(1+sin(h)^2)/cosh(y/3)", "1", "0"],
];

/// One species from one source. Returns the settings too.
fn random_config(case: u64, finite: bool) -> (Config, String) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2 * case + u64::from(finite));
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.random());
    let origin = usize::from(!case.is_multiple_of(3));
    let [source, other] = [origin, 1 - origin].map(|origin| ["central", "fragmentation"][origin]);
    let is_boltzmann = (case + case.saturating_sub(CASES) / LAWS.len() as u64).is_multiple_of(4);
    let settings = [
        ("collision.sqrt_s_nn".to_owned(), between(20.0, 1e5)),
        ("equilibrium.temperature".to_owned(), between(0.04, 0.4)),
        ("equilibrium.surface_velocity".to_owned(), between(1.0, 1.9).log2()),
        (
            "equilibrium.tail_exponent".to_owned(),
            if is_boltzmann { f64::NEG_INFINITY } else { -3.0 - between(0.5, 60.0) },
        ),
        ("species.x.mass".to_owned(), between(0.12, 1.8)),
        (format!("{source}.longitudinal_diffusivity"), between(0.03, 5.0)),
        (format!("{source}.transverse_diffusivity"), if finite { between(0.03, 10.0) } else { f64::INFINITY }),
        (format!("{source}.flow_rapidity"), between(0.1, 10.0)),
        (format!("{other}.multiplicity"), 0.0),
    ];
    let mut config = Config::preset("pbpb2760").unwrap();
    for (key, value) in [("species", "[{name='x',mass=1,fraction=1}]"), ("data", "[]"), ("binning.joint_eta", "0:12:8")]
    {
        config.set(key, value).unwrap();
    }
    let text = settings.map(|(key, value)| config.set(&key, value).map(|()| format!("{value:.2}")).unwrap()).join(" ");
    let law = case.checked_sub(CASES).map_or(["1", "1", "0"], |case| LAWS[case as usize % LAWS.len()]);
    Shapes::NAMES.iter().zip(law).for_each(|(name, text)| config.set(&format!("{source}.{name}"), text).unwrap());
    let text = format!("{text} {}", law.join(" "));
    (config, format!("{source} {text}"))
}

/// The largest relative bias beyond 3.5 errors, which noise seldom exceeds.
fn largest_bias(config: &Config, plan: Plan) -> rdm_mc::Result<f64> {
    let grid = solve(config)?;
    let bulk = |table: Table| {
        let peak = table.iter().map(|row| row.1.value).fold(0.0, f64::max);
        table.into_iter().filter(move |row| row.1.value > 0.01 * peak)
    };
    let (bins, grid): (Vec<_>, Vec<_>) = bulk(grid.dndeta).chain(bulk(grid.pt_eta)).unzip();
    let particles = Simulation::new(&config.model()?, plan, &bins).spectrum(&Monitor::default())?;
    let biases =
        particles.iter().zip(grid).map(|(a, b)| ((a.value - b.value).abs() - 3.5 * a.error - b.error) / b.value);
    Ok(biases.fold(0.0, f64::max))
}

/// The largest bias that is found, over what is stated, with steps for which that is about 2 %. The particles keep the
/// strides of the usual steps. Also the steps, and the part of them that the strides leave.
fn ratio(config: &Config) -> rdm_mc::Result<(f64, usize, f64)> {
    let model = config.model()?;
    let plan =
        |steps, particles| Plan::new(&model, Settings { steps, particles, ..config.settings() }, &Cache::default());
    let usual = plan(None, None)?;
    let steps = ((usual.steps() as f64 * (usual.numerics[0].step_bias / 0.02).sqrt()) as usize).max(16);
    let particles = (if model.is_instant() { 1e9 } else { 1e8 } / steps as f64).min(1e7) as u64;
    let mut coarse = plan(Some(steps), Some(particles))?;
    coarse.numerics.iter_mut().zip(&usual.numerics).for_each(|(own, usual)| own.strides.clone_from(&usual.strides));
    let (stated, work) =
        (coarse.step_bias(&model), usual.numerics[0].strides.as_ref().map_or(1.0, |own| own.mean_work));
    Ok((largest_bias(config, coarse)? / stated, steps, work))
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |choices: [&str; 2], choice: bool| {
        let has = |name: &str| words.iter().any(|word| word == name);
        has(choices[usize::from(choice)]) || !has(choices[usize::from(!choice)])
    };
    let mut largest = 0.0_f64;
    for (is_formula, is_finite) in [(false, false), (true, false), (false, true), (true, true)] {
        if !is_wanted(["thermal", "formulas"], is_formula) || !is_wanted(["instant", "finite"], is_finite) {
            continue;
        }
        let mut worst = 0.0_f64;
        for case in 0..if is_formula { FORMULAS } else { CASES + 8 * LAWS.len() as u64 } {
            let (config, text) = if is_formula {
                random_formulas::random_source(case, is_finite)
            } else {
                random_config(case, is_finite)
            };
            match ratio(&config) {
                Ok((ratio, steps, work)) => {
                    println!("{ratio:5.2}  {steps:5} steps × {work:.2}  {text}");
                    worst = worst.max(ratio);
                }
                Err(error) => println!("    –  {text}: {error}"),
            }
        }
        println!("The largest ratio is {worst:.2}\n");
        largest = largest.max(worst);
    }
    if largest <= 1.0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
