//! The start's marginal in y. It takes longer than the instant limit's whole evolution, and most steps of a fit leave
//! it alone, so its last tables are kept.

use std::sync::{Arc, Mutex, PoisonError};

use crate::physics::{InitialState, interpolate};

const CELLS: usize = 1024;
const MOST_KEPT: usize = 64;

fn table(state: &InitialState) -> Arc<Vec<f64>> {
    static KEPT: Mutex<Vec<(InitialState, Arc<Vec<f64>>)>> = Mutex::new(Vec::new());
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, table)) = kept().iter().find(|(known, _)| known == state) {
        return table.clone();
    }
    let [low, high] = state.rapidity_range(0.0);
    let table = Arc::new((0..=CELLS).map(|i| state.marginal(low + (high - low) * i as f64 / CELLS as f64)).collect());
    let mut kept = kept();
    kept.insert(0, (state.clone(), Arc::clone(&table)));
    kept.truncate(MOST_KEPT);
    table
}

/// ∫ f dh at each rapidity. A user's start may end too abruptly for a table.
pub fn marginal(state: &InitialState, rapidities: impl Iterator<Item = f64>) -> Vec<f64> {
    if state.is_own() {
        return rapidities.map(|y| state.marginal(y)).collect();
    }
    let (table, [low, high]) = (table(state), state.rapidity_range(0.0));
    let at = |y: f64| match (y - low) / (high - low) * CELLS as f64 {
        place if (8.0..CELLS as f64 - 8.0).contains(&place) => interpolate::<6>(&table, place).max(0.0),
        _ if (low..high).contains(&y) => state.marginal(y),
        _ => 0.0,
    };
    rapidities.map(at).collect()
}
