//! The stiffness at one place, read from the drift's table.

use super::tables::Tables;

/// How the drift b and the noise change around one place.
#[derive(Default)]
pub struct LocalRates {
    /// |b′|, summed over the coordinates.
    pub curvature: f64,
    /// The rate at which drift and noise change along a path: √(b′² + |b b″| + D |b‴|), and the like for the shapes.
    pub rate: f64,
    /// b²/D, summed over the coordinates.
    pub slope: f64,
    pub speed: f64,
    /// Whether this is a barrier, where an error decides which way a particle goes and is never forgotten.
    pub is_repelled: bool,
}

impl LocalRates {
    /// Derivatives are differences over this `spacing`.
    pub fn new(tables: &Tables, [h, y]: [f64; 2], spacing: f64) -> Self {
        let (process, typical) = (&tables.relaxation.process, tables.relaxation.survey.typical);
        let diffusivities = [process.transport.transverse_diffusivity, process.transport.longitudinal_diffusivity];
        let (mut rates, mut across) = (Self::default(), [0.0; 2]);
        for axis in usize::from(process.transport.is_instant())..2 {
            let line = [-1.5, -0.5, 0.5, 1.5].map(|offset| match axis {
                0 => tables.drift().at(h.max(1.5 * spacing) + offset * spacing, y),
                _ => tables.drift().at(h, y + offset * spacing),
            });
            // The value and the first three derivatives, halfway between the middle two points.
            let derivatives = |[a, b, c, d]: [f64; 4]| {
                [
                    b.midpoint(c),
                    (c - b) / spacing,
                    (a - b - c + d) / (2.0 * spacing.powi(2)),
                    (d - a - 3.0 * (c - b)) / spacing.powi(3),
                ]
            };
            let [speed, first, second, third] = derivatives(line.map(|local| local.speeds[axis]));
            let local = diffusivities[axis] * line[1].shapes[axis].midpoint(line[2].shapes[axis]).max(0.0);
            let roughness = |shape: usize| {
                let [value, first, second, _] = derivatives(line.map(|local| local.shapes[shape]));
                let size = typical.get(shape).map_or(1.0, |typical| value.abs() + 0.05 * typical + 1e-300);
                (first / size).powi(2) + second.abs() / size
            };
            let noise = local * (0..3).map(roughness).sum::<f64>();
            rates.curvature += first.abs();
            rates.rate += (first * first + (speed * second).abs() + local * third.abs() + noise * noise).sqrt();
            rates.slope += if local > 0.0 { speed * speed / local } else { 0.0 };
            rates.speed = rates.speed.max(speed.abs());
            rates.is_repelled |= first < -0.1 * rates.rate;
            across[axis] = derivatives(line.map(|local| local.speeds[1 - axis]))[1];
        }
        let coupling = (across[0] * across[1]).abs().sqrt();
        Self { curvature: rates.curvature + coupling, rate: rates.rate + coupling, ..rates }
    }
}
