//! A rule for integrals over h that adapts to any density: to its humps, and to an edge that moves with y.

use super::interface::Columns;
use crate::physics::interpolation::Stretched;
use crate::physics::quadrature::gauss;

/// Each panel has a Gauss rule of this order.
const ORDER: usize = 4;
/// Panels are halved until their mean relative error is below this, or until there are `MOST_PANELS`.
const TOLERANCE: f64 = 3e-7;
const MOST_PANELS: usize = 320;
/// Panels at either end are left out if they hold less than this share at every rapidity.
const NEGLIGIBLE: f64 = 1e-15;
/// Panels halve toward h = 0 down to here at least, because η − y grows as −ln h.
const NEAR_ZERO: f64 = 3e-5;

/// A range in h, and for each rapidity its integral and the error of that.
struct Panel {
    from: f64,
    to: f64,
    sums: Vec<f64>,
    errors: Vec<f64>,
}

impl Panel {
    /// The integrals are in units of e^top.
    fn new(columns: &Columns, tops: &[f64], from: f64, to: f64) -> Self {
        let integrals = |nodes: &mut dyn Iterator<Item = (f64, f64)>| {
            let mut sums = vec![0.0; tops.len()];
            for (h, weight) in nodes {
                for ((sum, ln_f), top) in sums.iter_mut().zip(columns.at(h)).zip(tops) {
                    *sum +=
                        if ln_f.is_finite() && top.is_finite() { weight * (ln_f - top).min(600.0).exp() } else { 0.0 };
                }
            }
            sums
        };
        let middle = from.midpoint(to);
        let sums = integrals(&mut gauss(ORDER, from, middle).chain(gauss(ORDER, middle, to)));
        let whole = integrals(&mut gauss(ORDER, from, to));
        let errors = sums.iter().zip(whole).map(|(halves, whole)| (halves - whole).abs()).collect();
        Self { from, to, sums, errors }
    }
}

#[derive(Debug, Clone)]
pub struct Panels {
    /// The edges rise from 0 to [`Stretched::END`].
    edges: Vec<f64>,
    /// For each panel, the largest share of an integral that it holds.
    shares: Vec<f64>,
    /// The density falls at least as e^(−decay · h) beyond the last edge.
    pub decay: f64,
    /// The mean relative error of an integral.
    pub error: f64,
}

impl Panels {
    /// The edges before any panel is halved.
    pub fn first_edges() -> Vec<f64> {
        const BULK: f64 = 0.25;
        let next = |&h: &f64| (h < Stretched::END).then(|| h + if h < 12.0 { h.min(BULK) } else { 1.0 });
        std::iter::once(0.0).chain(std::iter::successors(Some(BULK * 0.5_f64.powi(38)), next)).collect()
    }

    /// `columns` has ln f at some rapidities, and `weights` says how much each of them matters.
    pub fn new(columns: &Columns, weights: &[f64]) -> Self {
        let edges = Self::first_edges();
        let mut tops = vec![f64::NEG_INFINITY; weights.len()];
        for (h, _) in edges.windows(2).flat_map(|panel| gauss(ORDER, panel[0], panel[1])) {
            tops.iter_mut().zip(columns.at(h)).for_each(|(top, ln_f)| *top = top.max(ln_f));
        }
        let mut panels: Vec<Panel> =
            edges.windows(2).map(|ends| Panel::new(columns, &tops, ends[0], ends[1])).collect();
        let total = |column: usize| panels.iter().map(|panel| panel.sums[column]).sum::<f64>() + f64::MIN_POSITIVE;
        let totals: Vec<f64> = (0..weights.len()).map(total).collect();
        let all_weights: f64 = weights.iter().sum();
        let error_of = |panel: &Panel| {
            let terms = panel.errors.iter().zip(&totals).zip(weights);
            terms.map(|((error, total), weight)| weight * (error / total).min(1.0)).sum::<f64>() / all_weights
        };
        let mut errors: Vec<f64> = panels.iter().map(error_of).collect();
        while errors.iter().sum::<f64>() > TOLERANCE && panels.len() < MOST_PANELS {
            let worst = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or_default();
            let Panel { from, to, .. } = panels[worst];
            let halves =
                [(from, from.midpoint(to)), (from.midpoint(to), to)].map(|(a, b)| Panel::new(columns, &tops, a, b));
            errors.splice(worst..=worst, halves.each_ref().map(error_of));
            panels.splice(worst..=worst, halves);
        }
        let share = |panel: &Panel| panel.sums.iter().zip(&totals).map(|(sum, total)| sum / total).fold(0.0, f64::max);
        let unneeded = panels.iter().take_while(|panel| share(panel) < NEGLIGIBLE && panel.to < NEAR_ZERO).count();
        let panels = &panels[unneeded.saturating_sub(1)..];
        let falls = columns.at(Stretched::END - 1.0).into_iter().zip(columns.at(Stretched::END));
        Self {
            edges: std::iter::once(0.0).chain(panels.iter().map(|panel| panel.to)).collect(),
            shares: panels.iter().map(share).collect(),
            decay: falls.map(|(inner, outer)| inner - outer).fold(f64::INFINITY, f64::min),
            error: errors.iter().sum(),
        }
    }

    /// The h beyond which no panel holds e^(−fall) of an integral.
    pub fn reach(&self, fall: f64) -> f64 {
        self.edges[self.shares.iter().rposition(|share| share.ln() > -fall).map_or(1, |panel| panel + 1)]
    }

    /// The h beyond which nothing counts, not even for the mean of pT.
    fn end(&self) -> f64 {
        let counts = |panel: &usize| self.shares[*panel] * self.edges[panel + 1].exp() > NEGLIGIBLE;
        self.edges[(0..self.shares.len()).rfind(counts).map_or(1, |panel| panel + 1)]
    }

    /// The edges up to where the density ends, with every panel cut into equal parts.
    pub fn edges(&self, parts: u32) -> Vec<f64> {
        let end = self.end();
        let cut = |ends: &[f64]| {
            let (from, width) = (ends[0], ends[1] - ends[0]);
            (1..=parts).map(move |part| from + width * f64::from(part) / f64::from(parts))
        };
        std::iter::once(0.0).chain(self.edges.windows(2).take_while(|ends| ends[0] < end).flat_map(cut)).collect()
    }

    /// Nodes and weights for ∫ dh from `low` to `high` ≤ ∞, with no panel wider than `widest`.
    pub fn rule(&self, low: f64, high: f64, widest: f64) -> Vec<(f64, f64)> {
        let end = if high.is_finite() { high } else { self.end() };
        let mut rule = Vec::new();
        for (panel, ends) in self.edges.windows(2).enumerate().filter(|(_, ends)| ends[1] > low && ends[0] < end) {
            // A bin far out in a steep tail has to be right relative to itself.
            let fall = self.shares.get(panel + 1).map_or(0.0, |next| (self.shares[panel] / next).ln().abs());
            let order = ORDER + if high.is_finite() { (fall.min(24.0) / 1.5) as usize } else { 0 };
            rule.extend(crate::physics::quadrature::panels(order, ends[0].max(low), ends[1].min(end), widest));
        }
        if high.is_infinite() && end >= Stretched::END && self.decay > 0.0 && self.decay.is_finite() {
            rule.push((end, self.decay.recip()));
        }
        rule
    }

    /// ln ∫ f dh at each rapidity of the columns. It is not a number where some f is negative.
    pub fn ln_integrals(&self, columns: &Columns) -> Vec<f64> {
        // Each sum is in units of its largest term so far.
        let mut sums = vec![(f64::NEG_INFINITY, 0.0); columns.count()];
        for (h, weight) in self.rule(0.0, f64::INFINITY, f64::INFINITY) {
            for ((top, sum), ln_f) in sums.iter_mut().zip(columns.at(h)) {
                if ln_f > *top {
                    (*top, *sum) = (ln_f, *sum * (*top - ln_f).exp() + weight);
                } else if ln_f != f64::NEG_INFINITY {
                    *sum += weight * (ln_f - *top).exp();
                }
            }
        }
        sums.into_iter().map(|(top, sum): (f64, f64)| top + sum.ln()).collect()
    }
}
