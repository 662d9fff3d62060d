//! Fluxes along one line of cells that keep their order where the drift dominates.
//!
//! With Ψ = U − ln D, the flux −D e^(−U) ∂(p e^U) between two centres is (p e^U there − p e^U here) / ∫ e^Ψ, as for
//! Scharfetter and Gummel. That is the true flux averaged with the weight e^Ψ, which a strong drift piles up at the
//! upstream centre: so it is then of first order. Here a parabola through three such averages is taken to the face.
//! That is of third order at any drift. It conserves probability, and vanishes in equilibrium as they do.

/// A line at its centres and the faces between them, in turn. Lengths are in cells.
#[derive(Debug, Default)]
pub struct Track {
    /// Of U, from each place to the next.
    pub rises: Vec<f64>,
    pub diffusivities: Vec<f64>,
    /// What the flux is multiplied by: h, along h.
    pub areas: Vec<f64>,
    /// At the centres only: a cell's probability over its p.
    pub volumes: Vec<f64>,
}

/// The average flux across a face.
#[derive(Debug, Clone, Copy, Default)]
struct Average {
    /// Its factors on the probabilities of the cells before and after the face.
    rates: [f64; 2],
    /// Of its weight, from the face.
    mean: f64,
    variance: f64,
}

/// The first three cumulants of the weight e^(rise·s) for s from −½ to ½, and e^(rise/2) over its integral.
fn cumulants(rise: f64) -> [f64; 4] {
    let (size, rest) = (rise.abs(), -(-rise.abs()).exp_m1());
    if size < 0.05 {
        let norm = if size > 0.0 { size / rest } else { 1.0 };
        return [rise / 12.0 - rise.powi(3) / 720.0, 1.0 / 12.0 - rise * rise / 240.0, -rise / 120.0, norm];
    }
    let (coth, cosech_squared) = (2.0 / rest - 1.0, 4.0 * (1.0 - rest) / (rest * rest));
    let (mean, skew) = (coth / 2.0 - 1.0 / size, coth * cosech_squared / 4.0 - 2.0 / size.powi(3));
    [mean * rise.signum(), size.powi(-2) - cosech_squared / 4.0, skew * rise.signum(), size / rest]
}

impl Track {
    fn average(&self, face: usize) -> Average {
        let at = 2 * face;
        let diffusivities = [0, 1, 2].map(|k| self.diffusivities[at + k].max(1e-40));
        let [first, second] = [0, 1].map(|k| self.rises[at + k] - (diffusivities[k + 1] / diffusivities[k]).ln());
        // Ψ = rise·s + bend·s². The bend enters so that the limit of a strong drift is exact.
        let (rise, bend) = (first + second, 2.0 * (second - first));
        let [mean, variance, skew, norm] = cumulants(rise);
        let dip = bend * (0.25 - mean * mean - variance);
        let mean = (mean + bend * (skew + 2.0 * mean * variance)).clamp(-0.5, 0.5);
        let area = self.areas[at + 1] + mean * (self.areas[at + 2] - self.areas[at]);
        let conductance = area * norm * if dip > 0.0 { 1.0 + dip } else { dip.exp() };
        let rates = [
            conductance * diffusivities[0] * (-rise.max(0.0)).exp() / self.volumes[face],
            -conductance * diffusivities[2] * rise.min(0.0).exp() / self.volumes[face + 1],
        ];
        Average { rates, mean, variance }
    }

    /// For each cell k, the rates k → k + 1, k + 1 → k, k → k + 2 and k + 2 → k. Some are negative.
    pub fn rates(&self) -> Vec<[f64; 4]> {
        let faces = self.volumes.len() - 1;
        // No flux passes the walls.
        let wall = [Average::default()];
        let averages: Vec<Average> =
            wall.into_iter().chain((0..faces).map(|face| self.average(face))).chain(wall).collect();
        // The factors of the flux across face k on the cells k − 1 to k + 2.
        let flux = |around: &[Average]| {
            let [before, own, after] = [around[0], around[1], around[2]];
            let slope = -own.mean / (2.0 + after.mean - before.mean).max(1.0);
            // The 1/24 makes the difference of two faces the derivative at the centre between them.
            let bend = (own.mean * own.mean - own.variance) / 2.0 - 1.0 / 24.0;
            let [a, b, c] = [(bend - slope, before), (1.0 - 2.0 * bend, own), (bend + slope, after)]
                .map(|(weight, average)| average.rates.map(|rate| weight * rate));
            [a[0], a[1] + b[0], b[1] + c[0], c[1]]
        };
        let fluxes: Vec<[f64; 4]> = averages.windows(3).map(flux).collect();
        let at = |face: usize| fluxes.get(face).copied().unwrap_or_default();
        let cell = |k: usize| [at(k)[1] - at(k + 1)[0], at(k.wrapping_sub(1))[3] - at(k)[2], at(k + 1)[0], -at(k)[3]];
        (0..=faces).map(cell).collect()
    }
}
