//! The density at δ = 0, and its integrals. It is not normalised.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::density::{ColourGlass, Columns, Density, Fireballs, Panels};
use super::interpolation::interpolate;
use super::process::Process;
use super::quadrature::panels;
use super::start_scan::Scan;
use crate::Result;

/// How a start is integrated over h.
#[derive(Debug)]
pub enum StartForm {
    /// A colour-glass state knows where its kinks are.
    ColourGlass(ColourGlass),
    /// Any other density is scanned, and gets a rule that adapts to it.
    Scanned { density: Arc<dyn Density>, ln_peak: f64, panels: Panels },
}

#[derive(Debug)]
pub struct Start {
    pub form: StartForm,
    /// Fewer than one particle in 10¹³ starts outside this range in y, or above this h.
    pub support: [f64; 2],
    pub highest: f64,
    /// The highest h in the middle between the beams.
    pub highest_at_centre: f64,
    /// The widths in h and y of its narrowest hump. They are infinite for a colour-glass state.
    pub widths: [f64; 2],
    /// The place of an edge or a spike, if there is one.
    pub sharp_edge: Option<[f64; 2]>,
    /// Whether it is nowhere much larger at −y than at y > 0.
    leans_forward: bool,
    marginal_table: OnceLock<Vec<f64>>,
}

impl Start {
    /// Makes a process's start, and refuses one that is not allowed.
    pub fn new(process: &Process, fireballs: &Fireballs) -> Result<Self> {
        /// The rule in h is adapted at no more rapidities than this.
        const MOST_PROBES: usize = 160;
        let setting = &process.setting;
        let bare = process.start.bare(setting, fireballs);
        if let Some(state) = bare.as_deref().and_then(|bare| (bare as &dyn Any).downcast_ref::<ColourGlass>()) {
            let limit =
                |i: i32| state.transverse_limit(setting.kinematic_limit() * f64::from(i) / 8.0 - setting.centre);
            return Ok(Self {
                form: StartForm::ColourGlass(state.clone()),
                support: setting.allowed_rapidities(0.0),
                highest: (-8..=8).map(limit).fold(0.0, f64::max),
                highest_at_centre: limit(0),
                widths: [f64::INFINITY; 2],
                sharp_edge: None,
                leans_forward: setting.centre == 0.0,
                marginal_table: OnceLock::new(),
            });
        }
        let density = process.start.make(setting, fireballs);
        let Scan { ln_peak, support, highest, widths, sharp_edge, marginal } = Scan::new(process, &*density)?;
        let (probes, weights): (Vec<f64>, Vec<f64>) =
            marginal.iter().copied().step_by(marginal.len().div_ceil(MOST_PROBES)).unzip();
        let panels = Panels::new(&density.columns(&probes), &weights);
        Ok(Self {
            form: StartForm::Scanned { density, ln_peak, panels },
            support,
            highest,
            highest_at_centre: highest,
            widths,
            sharp_edge,
            leans_forward: false,
            marginal_table: OnceLock::new(),
        })
    }

    pub fn is_colour_glass(&self) -> bool {
        matches!(self.form, StartForm::ColourGlass(_))
    }

    /// The largest |y|.
    pub fn rapidity_limit(&self) -> f64 {
        self.support[1].max(-self.support[0])
    }

    /// The mean relative error of its integrals over h.
    pub fn quadrature_error(&self) -> f64 {
        if let StartForm::Scanned { panels, .. } = &self.form { panels.error } else { 0.0 }
    }

    /// f at fixed rapidities. Between the points that were scanned, a formula is kept finite and not negative.
    pub fn rows(&self, rapidities: &[f64]) -> Columns<'_> {
        match &self.form {
            StartForm::ColourGlass(state) => state.rows(rapidities),
            StartForm::Scanned { density, ln_peak, .. } => {
                let columns = density.columns(rapidities);
                let value = move |ln_f: f64| Some((ln_f - ln_peak).exp()).filter(|f| f.is_finite()).unwrap_or(0.0);
                Columns::new(rapidities.len(), move |h, range| {
                    columns.part(h.max(1e-300), range).into_iter().map(value).collect()
                })
            }
        }
    }

    /// ∫ f dh at each rapidity.
    pub fn marginals(&self, rapidities: &[f64]) -> Vec<f64> {
        match &self.form {
            StartForm::ColourGlass(state) => rapidities.iter().map(|&y| state.marginal(y)).collect(),
            StartForm::Scanned { panels, .. } => {
                let (rows, mut sums) = (self.rows(rapidities), vec![0.0; rapidities.len()]);
                for (h, weight) in panels.rule(0.0, f64::INFINITY, f64::INFINITY) {
                    sums.iter_mut().zip(rows.at(h)).for_each(|(sum, f)| *sum += weight * f);
                }
                sums
            }
        }
    }

    /// Gives ∫ f dh at very many rapidities. A colour-glass state is smooth enough to be interpolated from a table.
    pub fn many_marginals(&self, rapidities: &[f64]) -> Vec<f64> {
        const CELLS: usize = 1024;
        let (StartForm::ColourGlass(state), [low, high]) = (&self.form, self.support) else {
            return self.marginals(rapidities);
        };
        let node = |i: usize| state.marginal(low + (high - low) * i as f64 / CELLS as f64);
        let table = self.marginal_table.get_or_init(|| (0..=CELLS).map(node).collect());
        let at = |&y: &f64| match (y - low) / (high - low) * CELLS as f64 {
            place if (8.0..CELLS as f64 - 8.0).contains(&place) => interpolate::<6>(table, place).max(0.0),
            _ if (low..high).contains(&y) => state.marginal(y),
            _ => 0.0,
        };
        rapidities.iter().map(at).collect()
    }

    /// For tables that fold at y = 0: the larger of some values of the start at y and at −y.
    pub fn either_side(&self, rapidities: &[f64], values: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let forward = values(rapidities);
        if self.leans_forward {
            return forward;
        }
        let mirrored: Vec<f64> = rapidities.iter().map(|y| -y).collect();
        forward.into_iter().zip(values(&mirrored)).map(|(a, b)| a.max(b)).collect()
    }

    /// ∫ f dh dy
    pub fn norm(&self) -> f64 {
        let width = (2.0 * self.widths[1]).min(0.5);
        let (nodes, weights): (Vec<f64>, Vec<f64>) = panels(4, self.support[0], self.support[1], width).unzip();
        self.marginals(&nodes).iter().zip(weights).map(|(marginal, weight)| weight * marginal).sum()
    }
}
