//! Scharfetter–Gummel fluxes, for a constant diffusivity.
//!
//! A flux is a difference of two hopping rates in detailed balance with e^(−Φ). So probability is conserved,
//! and the equilibrium is stationary to rounding.

use crate::vector::double::{exp, widely};

/// From the potential along a line, the rates across each face, forward and back, over those where it is flat.
pub fn hopping(potential: &[f64]) -> Vec<[f64; 2]> {
    let mut rates = vec![[0.0; 2]; potential.len() - 1];
    widely(
        #[inline(always)]
        || {
            for ((rates, here), next) in rates.iter_mut().zip(potential).zip(&potential[1..]) {
                // B(x) = x / (eˣ − 1), and B(−x) = B(x) + x. Its series keeps the digits at small x.
                let (rise, size) = (next - here, (next - here).abs());
                let (fall, square) = (exp(-size), size * size);
                let series =
                    1.0 - size / 2.0 + square * (1.0 / 12.0 - square * (1.0 / 720.0 - square * (1.0 / 30240.0)));
                let uphill = if size < 0.06 { series } else { size * fall / (1.0 - fall) };
                let uphill = if size < 200.0 { uphill } else { 0.0 };
                *rates = if rise > 0.0 { [uphill, uphill + size] } else { [uphill + size, uphill] };
            }
        },
    );
    rates
}
