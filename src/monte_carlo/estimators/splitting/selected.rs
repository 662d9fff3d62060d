//! Whether a path that has reached the end is selected.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::motion::paths::State;
use crate::spectrum::Selection;

/// The points at which f_eq(h | y) is sampled, and how far they reach above the selection's lowest h.
const POINTS: u32 = 32;
const REACH: f64 = 30.0;

/// The probability that a last state is selected. In the instant limit that is an integral of f_eq(h | y), of which
/// this is an unbiased estimate, and the state gets an h from within the selection.
pub fn selected(dynamics: &Dynamics, selection: &Selection, state: &mut State, random: &mut Xoshiro256PlusPlus) -> f64 {
    let y = f64::from(state.y);
    if !dynamics.is_instant() {
        return f64::from(selection.admits(state.h.into(), y));
    }
    let Some([low, high]) = selection.heights_at(y) else { return 0.0 };
    let conditional =
        dynamics.tables.relaxation.equilibrium.conditional(&[selection.direction * (y - selection.shift)]);
    let (length, offset, mut sum) = ((high - low).min(REACH), 1.0 - random.random::<f64>(), 0.0);
    for point in 0..POINTS {
        // The points close in on the lowest h, above which a tail falls steeply.
        let t = (f64::from(point) + offset) / f64::from(POINTS);
        let h = low + length * t.powi(3);
        let term = conditional.at(h)[0] * 3.0 * length * t * t / f64::from(POINTS);
        // An h that rounding takes out of the selection does not count.
        if term > 0.0 && selection.admits((h as f32).into(), y) {
            sum += term;
            if random.random::<f64>() * sum < term {
                state.h = h as f32;
            }
        }
    }
    sum
}
