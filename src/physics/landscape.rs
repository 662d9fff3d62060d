//! An equilibrium that is a formula, wherever particles can go: whether it is allowed there, how narrow and how
//! smooth it is, and its integral over h.

use std::sync::Arc;

use super::density::{Columns, Density, Panels};
use super::interpolation::{Stretched, interpolate};
use super::process::Process;
use super::reach::{FALL, Reach};
use super::start::Start;
use super::texture::Texture;
use crate::{Error, Result};

/// The domain goes this far beyond the particles' reach, for the sake of differences and interpolation.
const MARGIN: f64 = 0.25;
/// Places count as visited, and as crowded, if particles get there with a chance above e to minus this.
const VISITED: f64 = 12.0;
const CROWDED: f64 = 5.0;
/// The rule in h is adapted at so many rapidities.
const PROBES: u32 = 160;

/// Whole multiples of a spacing that cover a range. They stay where they are when the range moves.
fn multiples([low, high]: [f64; 2], spacing: f64) -> Vec<f64> {
    ((low / spacing).floor() as i32..=(high / spacing).ceil() as i32).map(|j| f64::from(j) * spacing).collect()
}

/// ln ∫ f dh at equal steps in y.
#[derive(Debug, Clone, Default)]
struct Marginal {
    low: f64,
    spacing: f64,
    values: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Landscape {
    pub density: Arc<dyn Density>,
    pub reach: Reach,
    /// The range in y that tables may use.
    pub domain: [f64; 2],
    pub panels: Panels,
    pub texture: Texture,
    /// f ∝ h^power as h → 0. Anything but 1 makes the force at finite D_T singular there.
    pub power: f64,
    /// Only the instant limit has it.
    marginal: Marginal,
}

impl Landscape {
    pub fn new(process: &Process, start: &Start, density: Arc<dyn Density>) -> Result<Self> {
        let reach = Reach::new(process, start, &*density)?;
        let [low, high] = reach.along_y.range(FALL);
        let mut domain = [low.min(start.support[0]) - MARGIN, high.max(start.support[1]) + MARGIN];
        if process.is_even {
            domain = [domain[0].min(-domain[1]), domain[1].max(-domain[0])];
        }
        let probes: Vec<f64> =
            (0..=PROBES).map(|j| domain[0] + (domain[1] - domain[0]) * f64::from(j) / f64::from(PROBES)).collect();
        // An error matters in full where particles may crowd, and less where few come.
        let weight = |&y: &f64| (CROWDED - reach.along_y.at(y)).exp().clamp(1e-4, 1.0);
        let panels = Panels::new(&density.columns(&probes), &probes.iter().map(weight).collect::<Vec<_>>());
        let [near, far] = [1e-7, 1e-6].map(|h| density.columns(&[low.midpoint(high)]).at(h)[0]);
        let power = (far - near) / 10.0_f64.ln();
        let (texture, marginal) = (Texture::default(), Marginal::default());
        let mut landscape = Self { density, reach, domain, panels, texture, power, marginal };
        landscape.check(process, start)?;
        if process.transport.is_instant() {
            landscape.tabulate_marginal(process)?;
        } else {
            landscape.texture = Texture::refined(|spacing| Ok::<_, Error>(landscape.texture_of_plane(spacing)))?;
        }
        Ok(landscape)
    }

    /// The h below which all but about e^(−fall) of the particles stay.
    pub fn transverse_reach(&self, fall: f64) -> f64 {
        self.reach.along_h.as_ref().map_or_else(|| self.panels.reach(fall), |along_h| along_h.range(fall)[1])
    }

    /// Refuses a density that is negative or infinite in the domain, or at finite D_T zero.
    fn check(&self, process: &Process, start: &Start) -> Result<()> {
        const SPACING: f64 = 1.0 / 16.0;
        let is_instant = process.transport.is_instant();
        let highest = if is_instant { Stretched::END } else { self.transverse_reach(FALL).max(start.highest) + MARGIN };
        let rapidities = multiples(self.domain, SPACING);
        let columns = self.density.columns(&rapidities);
        let next = |&h: &f64| Some(h + SPACING * (h / 6.0).max(1.0)).filter(|&h| h < highest);
        for h in std::iter::successors(Some(SPACING / 2.0), next) {
            for (ln_f, &y) in columns.at(h).into_iter().zip(&rapidities) {
                let (fault, remedy) = match ln_f {
                    f64::INFINITY => ("infinite", "keep it finite"),
                    f64::NEG_INFINITY if !is_instant => (
                        "zero",
                        "at a finite transverse_diffusivity it must be positive there; add a small multiple of \
                         `thermal`, or take the instant limit",
                    ),
                    _ if ln_f.is_nan() => ("negative or not a number", "max(0, …) would cut it off"),
                    _ => continue,
                };
                let (key, place) = (process.key("equilibrium"), process.setting.place_in_density([h, y]));
                return Err(Error::new(format!("{key} is {fault} {place}, where particles can go"), remedy));
            }
        }
        if is_instant && self.panels.decay < 1e-3 {
            return Err(Error::new(
                format!("{} does not fall off in pT, so its integral over h is not finite", process.key("equilibrium")),
                "multiply it by a factor such as pt * mt * exp(-mt / 0.2)",
            ));
        }
        Ok(())
    }

    /// In the instant limit the marginal's potential moves Y, and its table is refined until it is smooth.
    fn tabulate_marginal(&mut self, process: &Process) -> Result<()> {
        let mut marginal = Marginal::default();
        let mut texture = Texture::refined(|spacing| {
            // The table is twice as fine as the test of smoothness.
            let rapidities = multiples(self.domain, spacing / 2.0);
            let values = self.panels.ln_integrals(&self.density.columns(&rapidities));
            if let Some(j) = values.iter().position(|value| !value.is_finite()) {
                let (key, y) = (process.key("equilibrium"), rapidities[j] + process.setting.centre);
                let fault =
                    if values[j] == f64::NEG_INFINITY { "is zero at every pT" } else { "has no integral over h" };
                return Err(Error::new(
                    format!(
                        "{key} {fault} at y = {y:.3} for the mass {}, where particles can go",
                        process.setting.mass
                    ),
                    "let it fall smoothly in y in place of a wall, or add a small multiple of `thermal`",
                ));
            }
            let mut texture = Texture::default();
            let is_visited = |j: usize| self.reach.along_y.at(rapidities[j]) < VISITED;
            texture.add_line(1, &values, spacing / 2.0, |j| is_visited(j).then(|| [0.0, rapidities[j]]));
            marginal = Marginal { low: rapidities[0], spacing: spacing / 2.0, values };
            Ok(texture)
        })?;
        // The distribution in h may change with y faster than the marginal does.
        texture.widths[1] = texture.widths[1].min(self.texture_of_plane(Texture::SPACINGS[0]).widths[1].max(0.1));
        (self.texture, self.marginal) = (texture, marginal);
        Ok(())
    }

    /// The texture of ln f on a square lattice, where particles settle or pass in numbers.
    fn texture_of_plane(&self, spacing: f64) -> Texture {
        let rapidities = multiples(self.reach.along_y.range(VISITED), spacing);
        let highest = self.transverse_reach(VISITED).max(4.0 * spacing);
        let heights: Vec<f64> = (0..(highest / spacing) as u32).map(|i| (f64::from(i) + 0.5) * spacing).collect();
        let columns = self.density.columns(&rapidities);
        let rows: Vec<Vec<f64>> = heights.iter().map(|&h| columns.at(h)).collect();
        let top = |j: usize| rows.iter().map(|row| row[j]).fold(f64::MIN, f64::max);
        let tops: Vec<f64> = (0..rapidities.len()).map(top).collect();
        let crowded_y: Vec<bool> = rapidities.iter().map(|&y| self.reach.along_y.at(y) < CROWDED).collect();
        let crowded_h = self.reach.along_h.as_ref().map_or(0.0, |along_h| along_h.range(CROWDED)[1]);
        let matters = |i: usize, j: usize| {
            let is_settled = rows[i][j] > tops[j] - CROWDED;
            (is_settled || (crowded_y[j] && heights[i] < crowded_h)).then(|| [heights[i], rapidities[j]])
        };
        let mut texture = Texture::default();
        for (i, row) in rows.iter().enumerate() {
            texture.add_line(1, row, spacing, |j| matters(i, j));
        }
        let poles: Vec<f64> = heights.iter().map(|h| self.power * h.ln()).collect();
        for j in 0..rapidities.len() {
            let line: Vec<f64> = rows.iter().zip(&poles).map(|(row, pole)| row[j] - pole).collect();
            texture.add_line(0, &line, spacing, |i| matters(i, j));
        }
        texture
    }

    /// ln ∫ f dh, in the instant limit. Beyond the domain it stays as it is at the ends.
    pub fn ln_marginal(&self, y: f64) -> f64 {
        let Marginal { low, spacing, values } = &self.marginal;
        interpolate::<6>(values, ((y - low) / spacing).clamp(0.0, (values.len() - 1) as f64))
    }

    /// f(h | y) at fixed rapidities. Beyond the domain it stays as it is at the ends.
    pub fn conditional(&self, rapidities: &[f64]) -> Columns<'_> {
        let inside: Vec<f64> = rapidities.iter().map(|y| y.clamp(self.domain[0], self.domain[1])).collect();
        let columns = self.density.columns(&inside);
        let ln_marginals = self.panels.ln_integrals(&columns);
        Columns::new(inside.len(), move |h, range| {
            let ratio = |(ln_f, ln_marginal): (f64, &f64)| Some((ln_f - ln_marginal).exp()).filter(|f| f.is_finite());
            let pairs = columns.part(h, range.clone()).into_iter().zip(&ln_marginals[range]);
            pairs.map(|pair| ratio(pair).unwrap_or(0.0)).collect()
        })
    }
}
