//! The inverse of a distribution function, from a density at the edges and midpoints of cells.

/// x against v = ln(F / (1 − F)), by Hermite interpolation between the edges of cells. It leaps across a gap.
#[derive(Debug)]
pub struct Quantile {
    /// v, x and dx/dv.
    knots: Vec<[f64; 3]>,
    /// Where the density begins and ends.
    ends: [f64; 2],
}

pub fn with_midpoints(edges: &[f64]) -> Vec<f64> {
    edges.windows(2).flat_map(|cell| [cell[0], cell[0].midpoint(cell[1])]).chain(edges.last().copied()).collect()
}

/// The weight of each cell by Simpson's rule, from a density at edges and midpoints in turn.
pub fn cell_weights(x: &[f64], density: &[f64]) -> Vec<f64> {
    let simpson = |(x, f): (&[f64], &[f64])| (x[2] - x[0]) * (f[0] + 4.0 * f[1] + f[2]) / 6.0;
    x.windows(3).zip(density.windows(3)).step_by(2).map(simpson).collect()
}

impl Quantile {
    /// No knot is kept beyond this |v|, which is further than any random number or any level of splitting goes.
    const FARTHEST: f64 = 32.0;

    /// From a density at edges and midpoints in turn, and the weight that lies beyond the last edge.
    pub fn new(x: &[f64], density: &[f64], beyond: f64) -> Self {
        let cells = cell_weights(x, density);
        // Each tail is summed from its own end, which keeps its digits.
        let mut above = vec![beyond; cells.len() + 1];
        (0..cells.len()).rev().for_each(|cell| above[cell] = above[cell + 1] + cells[cell]);
        let mut quantile = Self { knots: Vec::new(), ends: [x[0], x[x.len() - 1]] };
        let mut below = 0.0;
        for (cell, weight) in cells.iter().enumerate() {
            below += weight;
            let (edge, above) = (2 * cell + 2, above[cell + 1]);
            match (below / above).ln() {
                v if v < -Self::FARTHEST => quantile.ends[0] = x[edge],
                v if v <= Self::FARTHEST => {
                    quantile.knots.push([v, x[edge], below * (above / (below + above)) / density[edge]]);
                }
                _ => {
                    quantile.ends[1] = x[edge];
                    break;
                }
            }
        }
        quantile
    }

    pub fn at(&self, v: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot[0] < v);
        if next == 0 || next == self.knots.len() {
            let Some(&[own_v, x, slope]) = self.knots.get(next.saturating_sub(1)) else {
                return self.ends[0].midpoint(self.ends[1]);
            };
            // Between the outermost knot and its end, the distribution function is taken as a power of the distance.
            let end = self.ends[usize::from(next > 0)];
            return end + (x - end) * (-(v - own_v).abs() * (slope / (x - end).abs()).min(2.0)).exp();
        }
        let ([v0, x0, slope0], [v1, x1, slope1]) = (self.knots[next - 1], self.knots[next]);
        let (t, rise) = ((v - v0) / (v1 - v0), x1 - x0);
        // Slopes of at most three times the chord's keep the curve monotonic.
        let [a, b] = [slope0, slope1].map(|slope| (slope * (v1 - v0)).min(3.0 * rise) - rise);
        x0 + t * (rise + (1.0 - t) * (a * (1.0 - t) - b * t))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_quantile_lies_in_a_gap_and_the_ends_are_filled() {
        let x = with_midpoints(&(0..=300).map(|i| f64::from(i) / 100.0).collect::<Vec<_>>());
        // Two triangles of equal weight, which fall from the ends to nothing at 1 and at 2.
        let density: Vec<f64> = x.iter().map(|x| ((x - 1.5).abs() - 0.5).max(0.0)).collect();
        let quantile = Quantile::new(&x, &density, 0.0);
        for u in [1e-9, 1e-3, 0.2, 0.499, 0.501, 0.9, 1.0 - 1e-4_f64] {
            let exact = 1.5 + (0.5 + (2.0 * u - 1.0).abs().sqrt()).copysign(u - 0.5);
            assert!((quantile.at((u / (1.0 - u)).ln()) - exact).abs() < 1e-4, "{u}");
        }
    }
}
