//! The instant limit's last few steps, averaged over their noise. A particle then gives the lattice the distribution of
//! its ends, and sharp bins become smooth functions of its noise, which is where quasi-random points do well.

use crate::monte_carlo::motion::drift::Table;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::physics::lagrange;
use crate::vector::double::widely;

/// The steps are so many that together they spread by this much in y, but an eighth of all at most.
const SPREAD: f64 = 0.3;
const MOST_STEPS: usize = 32;
/// The trapezoidal rule for the noise has so many nodes on each side, so far apart in standard deviations.
const NODES: i32 = 16;
const GAP: f64 = 0.4;

#[derive(Debug, Clone, Default)]
pub struct LastSteps {
    count: usize,
    /// The standard deviation of their noise.
    pub spread: f64,
    /// For each node of the lattice, the first node that one step reaches, and the shares from there on.
    moves: Vec<(usize, Vec<f64>)>,
}

impl LastSteps {
    /// Takes them off the schedule. The lattice has its nodes at y = (j − half) · spacing.
    pub fn split_off(dynamics: &mut Dynamics, spacing: f64, half: usize) -> Self {
        let drift = dynamics.tables.drift();
        let Table::Longitudinal(speed) = &drift.table else { return Self::default() };
        // So late all steps are equally long.
        let steps = dynamics.schedule.steps();
        let stage = dynamics.stage(dynamics.schedule.span(steps - 1, steps));
        let wanted = (SPREAD / stage.deviations[1]).powi(2).ceil() as usize;
        let count = wanted.min(dynamics.schedule.nominal_steps / 8).min(MOST_STEPS);
        let noise = (-NODES..=NODES).map(|i| f64::from(i) * GAP).map(|x| (x, (-0.5 * x * x).exp()));
        let noise: Vec<(f64, f64)> = noise.collect();
        let (norm, nodes) = (noise.iter().map(|node| node.1).sum::<f64>(), 2 * half + 1);
        let moves = |node: usize| {
            let end = |&(x, weight): &(f64, f64)| {
                let start = (node as f64 - half as f64) * spacing - drift.origin;
                let y = drift.origin + dynamics.scheme.step_y(|y| speed.at(y), stage, start, x * stage.deviations[1]);
                (lagrange::<4>((y / spacing + half as f64).clamp(0.0, (nodes - 1) as f64), nodes), weight / norm)
            };
            let ends: Vec<_> = noise.iter().map(end).collect();
            let firsts = ends.iter().map(|((first, _), _)| *first);
            let (lowest, highest) = (firsts.clone().min().unwrap_or(0), firsts.max().unwrap_or(0));
            let mut shares = vec![0.0; highest + 4 - lowest];
            for ((first, weights), weight) in ends {
                shares[first - lowest..].iter_mut().zip(weights).for_each(|(share, own)| *share += weight * own);
            }
            (lowest, shares)
        };
        let moves = (0..if count > 0 { nodes } else { 0 }).map(moves).collect();
        dynamics.schedule = dynamics.schedule.first(steps - count);
        Self { count, spread: stage.deviations[1] * (count as f64).sqrt(), moves }
    }

    /// Moves the probabilities at the nodes.
    pub fn take(&self, lattice: &mut Vec<f64>) {
        let mut next = lattice.clone();
        for _ in 0..self.count {
            next.fill(0.0);
            widely(
                #[inline(always)]
                || {
                    for (&mass, (first, shares)) in lattice.iter().zip(&self.moves) {
                        if mass.abs() > 1e-100 {
                            for (next, share) in next[*first..].iter_mut().zip(shares) {
                                *next += mass * share;
                            }
                        }
                    }
                },
            );
            std::mem::swap(lattice, &mut next);
        }
    }
}
