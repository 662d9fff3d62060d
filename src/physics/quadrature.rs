//! Gauss–Legendre rules, computed once.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use gauss_quad::GaussLegendre;

const LARGEST_ORDER: usize = 256;

/// The nodes and weights of the `order`-point rule on [a, b].
pub fn gauss(order: usize, a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    static RULES: [OnceLock<Vec<(f64, f64)>>; LARGEST_ORDER] = [const { OnceLock::new() }; LARGEST_ORDER];
    let index = order.clamp(1, LARGEST_ORDER) - 1;
    let rule = RULES[index]
        .get_or_init(|| GaussLegendre::new(NonZeroUsize::MIN.saturating_add(index)).as_node_weight_pairs().to_vec());
    let (centre, half) = (a.midpoint(b), (b - a) / 2.0);
    rule.iter().map(move |&(x, w)| (centre + half * x, half * w))
}

/// The `order`-point rule on each of as many equal panels as it takes for none to be wider than `width`.
pub fn panels(order: usize, a: f64, b: f64, width: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    let count = ((b - a) / width).ceil().max(1.0);
    let edge = move |i: usize| a + (b - a) * i as f64 / count;
    (0..count as usize).flat_map(move |i| gauss(order, edge(i), edge(i + 1)))
}

/// ln Σ exp(term), without overflow.
pub fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    /// A term that is smaller by e to this power is lost in the rounding.
    const NEGLIGIBLE: f64 = 40.0;
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    largest + terms.map(|term| if largest - term > NEGLIGIBLE { 0.0 } else { (term - largest).exp() }).sum::<f64>().ln()
}
