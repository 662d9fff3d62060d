//! Tests of each channel's distribution against the grid's, on the way and at the end.

use rayon::prelude::*;

use super::statistics::{Counts, Test, z_test};
use super::trial::Trial;
use crate::Result;
use crate::grid::{Mesh, Solution};
use crate::monte_carlo::{Block, Dynamics, Key, Purpose, Sampling};
use crate::physics::Model;
use crate::progress::Monitor;
use crate::spectrum::{Axis, Bin, Binning, Interval};

const TIMES: [f64; 3] = [0.25, 0.5, 1.0];
/// Equal classes over the mean ± `REACH` standard deviations.
const CLASSES: usize = 40;
const REACH: f64 = 4.0;
/// Fewer particles do not make a sample's variance Gaussian.
const FEWEST_FOR_MOMENTS: u64 = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Variable {
    Y,
    H,
}

/// What the grid says of one variable at one time.
struct Expectation {
    variable: Variable,
    /// After this many steps.
    step: usize,
    mean: f64,
    deviation: f64,
    classes: Vec<f64>,
}

/// The particles in each class, and the sums of the first four powers of the standardised variable.
#[derive(Debug, Clone, Copy)]
struct Sample {
    classes: [u64; CLASSES],
    powers: [f64; 4],
}

impl Sample {
    const EMPTY: Self = Self { classes: [0; CLASSES], powers: [0.0; 4] };

    fn add(&mut self, expectation: &Expectation, values: &[f32]) {
        let (mean, unit, mut powers) = (expectation.mean, expectation.deviation.recip(), self.powers);
        for &value in values {
            let z = (f64::from(value) - mean) * unit;
            powers = [powers[0] + z, powers[1] + z * z, powers[2] + z * z * z, powers[3] + (z * z) * (z * z)];
            if let Some(class) =
                self.classes.get_mut(((z + REACH) * (CLASSES as f64 / (2.0 * REACH))) as usize).filter(|_| z >= -REACH)
            {
                *class += 1;
            }
        }
        self.powers = powers;
    }

    fn join(&mut self, other: &Self) {
        self.classes.iter_mut().zip(other.classes).for_each(|(sum, count)| *sum += count);
        self.powers.iter_mut().zip(other.powers).for_each(|(sum, power)| *sum += power);
    }
}

fn expectations(model: &Model, dynamics: &Dynamics, resolution: f64, monitor: &Monitor) -> Result<Vec<Expectation>> {
    let (relaxation, schedule) = (&dynamics.tables.relaxation, &dynamics.schedule);
    let mut steps = TIMES.map(|delta| schedule.steps_until(delta).max(schedule.stages)).to_vec();
    steps.dedup();
    let mesh = Mesh::new(relaxation, resolution);
    // The classes are in the process's own rapidity.
    let mut unshifted = model.clone();
    unshifted.rapidity_shift = -model.centre;
    let at = |step: usize| {
        let solution = Solution::new(relaxation.clone(), mesh, schedule.times[step], monitor)?;
        let expectation = |&variable: &Variable| {
            let pick = |h: f64, y: f64| if variable == Variable::Y { y } else { h };
            let mean = solution.mean(pick);
            let deviation = solution.mean(|h, y| (pick(h, y) - mean).powi(2)).sqrt();
            let edge = |class: usize| mean + deviation * REACH * (2.0 * class as f64 / CLASSES as f64 - 1.0);
            let pt = |class: usize| relaxation.process.setting.mass * edge(class).clamp(0.0, 700.0).sinh();
            let bin = |class: usize| match variable {
                Variable::Y => Bin::new(Axis::Y, Interval::new(edge(class), edge(class + 1)), None),
                Variable::H => Bin::new(
                    Axis::Y,
                    Interval::new(mesh.rapidities[0], mesh.rapidities[1]),
                    Some(Interval::new(pt(class), pt(class + 1))),
                ),
            };
            let binning = Binning::new(&(0..CLASSES).map(bin).collect::<Vec<_>>(), &unshifted, Binning::DENSITY_POINT);
            let probabilities = solution.probabilities(&binning).value;
            let classes = (0..CLASSES)
                .map(|class| binning.locate(class, 1.0))
                .map(|(region, image)| probabilities[region][image]);
            Expectation { variable, step, mean, deviation, classes: classes.collect() }
        };
        let variables = if dynamics.is_instant() { &[Variable::Y][..] } else { &[Variable::Y, Variable::H] };
        Ok(variables.iter().map(expectation).collect::<Vec<_>>())
    };
    Ok(steps.into_par_iter().with_max_len(1).map(at).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn samples(
    dynamics: &Dynamics,
    key: Key,
    particles: u64,
    expectations: &[Expectation],
    monitor: &Monitor,
) -> Result<Vec<Sample>> {
    let (mut samples, mut block) = (vec![Sample::EMPTY; expectations.len()], Block::new());
    for (key, len) in Block::split(key, particles) {
        monitor.working()?;
        dynamics.start(&mut block, key, len, Sampling::Independent);
        let mut done = 0;
        for (sample, expectation) in samples.iter_mut().zip(expectations) {
            dynamics.advance(&mut block, done..expectation.step);
            done = expectation.step;
            sample.add(expectation, &if expectation.variable == Variable::Y { &block.y } else { &block.h }[..len]);
        }
    }
    Ok(samples)
}

/// The name and the p-values of each test of one variable at one time.
fn tests(expectation: &Expectation, sample: &Sample, particles: u64, tolerance: f64) -> Vec<(&'static str, [f64; 2])> {
    let (n, p) = (particles as f64, &expectation.classes);
    let counts = Counts {
        observed: sample.classes.map(|count| count as f64).to_vec(),
        expected: p.iter().map(|p| n * p).collect(),
        errors: vec![0.0; CLASSES],
        covariance: |a: usize, b: usize| n * p[a] * (f64::from(a == b) - p[b]),
    };
    let mut tests = Vec::from_iter(counts.test(tolerance).map(|(p_values, _)| ("distribution", p_values)));
    if particles >= FEWEST_FOR_MOMENTS {
        let [first, second, _, fourth] = sample.powers.map(|sum| sum / n);
        tests.push(("mean", z_test(first, n.sqrt().recip(), tolerance)));
        tests.push(("variance", z_test(second - 1.0, ((fourth - second * second) / n).sqrt(), 2.0 * tolerance)));
    }
    tests
}

/// The tests of the process with this index, with `particles` of its own.
pub fn test(
    Trial { model, plan, delta: end }: &Trial,
    index: usize,
    particles: u64,
    resolution: f64,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Vec<Test>> {
    const PIECES: u64 = 64;
    let channel = model.leaders()[index];
    let dynamics = plan.dynamics(index);
    let expectations = expectations(model, &dynamics, resolution, monitor)?;
    let piece = |piece: u64| {
        let key = Key { purpose: Purpose::Validation, ..plan.key(channel, piece) };
        samples(&dynamics, key, particles / PIECES + u64::from(piece < particles % PIECES), &expectations, monitor)
    };
    let pieces: Vec<Vec<Sample>> = (0..PIECES).into_par_iter().map(piece).collect::<Result<_>>()?;
    let of = |(index, expectation): (usize, &Expectation)| {
        let mut sample = Sample::EMPTY;
        for piece in &pieces {
            sample.join(&piece[index]);
        }
        let delta = end * dynamics.schedule.times[expectation.step];
        let name = format!("{}, {:?} at δ = {delta:.2}", model.channel_name(channel), expectation.variable);
        let test = move |(kind, p_values)| Test::new(format!("{name}: {kind}"), delta, p_values);
        tests(expectation, &sample, particles, tolerance).into_iter().map(test)
    };
    Ok(expectations.iter().enumerate().flat_map(of).collect())
}
