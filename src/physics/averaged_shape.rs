//! The instant limit's shape: ⟨l (1 − ρ²)⟩ over f_eq(h | y).

use super::interpolation::interpolate;
use super::relaxation::Relaxation;

/// The average is tabulated against y, or against |y| for the thermal equilibrium.
#[derive(Debug, Clone)]
pub struct AveragedShape {
    is_folded: bool,
    low: f64,
    spacing: f64,
    values: Vec<f64>,
}

impl AveragedShape {
    /// `length` is that on which the shapes are smooth.
    pub fn new(Relaxation { process, equilibrium, .. }: &Relaxation, [low, high]: [f64; 2], length: f64) -> Self {
        let [across, along] = equilibrium.widths();
        let width = across.min(0.5).min(2.0 * length.max(1.0 / 32.0));
        let spacing = (width.min(along) / 8.0).min(length / 2.0);
        let is_folded = equilibrium.is_thermal();
        let first = if is_folded { 0 } else { (low / spacing) as i32 - 3 };
        let rapidities: Vec<f64> = (first..(high / spacing) as i32 + 4).map(|node| f64::from(node) * spacing).collect();
        let (conditional, shapes) = (equilibrium.conditional(&rapidities), process.shapes.rows(&rapidities));
        let mut sums = vec![[0.0; 2]; rapidities.len()];
        for (h, h_weight) in equilibrium.transverse_rule(0.0, f64::INFINITY, width) {
            let [_, l, rho] = shapes(h);
            for ((sum, density), (l, rho)) in sums.iter_mut().zip(conditional.at(h)).zip(l.into_iter().zip(rho)) {
                let weight = h_weight * density;
                *sum = [sum[0] + weight * l * (1.0 - rho * rho), sum[1] + weight];
            }
        }
        let values = sums.iter().map(|[sum, weight]| sum / weight.max(f64::MIN_POSITIVE)).collect();
        Self { is_folded, low: rapidities[0], spacing, values }
    }

    pub fn at(&self, y: f64) -> f64 {
        let place = (if self.is_folded { y.abs() } else { y } - self.low) / self.spacing;
        interpolate::<4>(&self.values, place.clamp(0.0, (self.values.len() - 1) as f64)).max(0.0)
    }

    pub fn slope(&self, y: f64) -> f64 {
        // A folded table may have a kink at y = 0, which the difference must not straddle.
        let step = (0.01 * self.spacing).min(if self.is_folded { y.abs() } else { f64::INFINITY });
        (self.at(y + step) - self.at(y - step)) / (2.0 * step)
    }
}
