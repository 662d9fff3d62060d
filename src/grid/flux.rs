//! Scharfetter–Gummel fluxes, for a constant diffusivity.
//!
//! A flux is a difference of two hopping rates in detailed balance with e^(−Φ). So probability is conserved,
//! and the equilibrium is stationary to rounding.

/// The rates across a face at which Φ rises by so much, forward and back, over those where it is flat.
pub fn hopping(rise: f64) -> [f64; 2] {
    // B(x) = x / (eˣ − 1), and B(−x) = B(x) + x.
    let uphill = match rise.abs() {
        0.0 => 1.0,
        200.0.. => 0.0,
        size => size / size.exp_m1(),
    };
    if rise > 0.0 { [uphill, uphill + rise] } else { [uphill - rise, uphill] }
}
