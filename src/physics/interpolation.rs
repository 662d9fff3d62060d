//! Lagrange interpolation on nodes that thin out with distance.

/// The first of the `K` nodes around `u` among the nodes 0, 1, … `nodes − 1`, and their Lagrange weights.
#[inline]
pub fn lagrange<const K: usize>(u: f64, nodes: usize) -> (usize, [f64; K]) {
    // 1 / Π_{j≠i} (i − j)
    let mut weights = const {
        let mut inverse = [1.0; K];
        let mut n = 0;
        while n < K * K {
            if n / K != n % K {
                inverse[n / K] /= (n / K) as f64 - (n % K) as f64;
            }
            n += 1;
        }
        inverse
    };
    let first = (u as usize).saturating_sub(K / 2 - 1).min(nodes - K);
    let t = u - first as f64;
    let (mut left, mut right) = (1.0, 1.0);
    for i in 0..K {
        weights[i] *= left;
        weights[K - 1 - i] *= right;
        left *= t - i as f64;
        right *= t - (K - 1 - i) as f64;
    }
    (first, weights)
}

/// The polynomial through the `K` values around the fractional index `u`.
#[inline]
pub fn interpolate<const K: usize>(values: &[f64], u: f64) -> f64 {
    let (first, weights) = lagrange::<K>(u, values.len());
    weights.iter().zip(&values[first..first + K]).map(|(w, v)| w * v).sum()
}

/// Nodes at x = a·u + b·u², u = 0, 1, …, from 0 to [`Self::END`].
#[derive(Debug, Clone, Copy)]
pub struct Stretched {
    a: f64,
    b: f64,
    pub nodes: usize,
}

impl Stretched {
    /// Beyond this rapidity a power-law tail has long reached its asymptote, and a thermal one is zero.
    pub const END: f64 = 28.0;

    pub fn new(first_gap: f64, nodes: usize) -> Self {
        let last = (nodes - 1) as f64;
        Self { a: first_gap, b: (Self::END - first_gap * last) / (last * last), nodes }
    }

    pub fn at(&self, node: usize) -> f64 {
        let u = node as f64;
        u * (self.a + self.b * u)
    }

    #[inline]
    pub fn index(&self, x: f64) -> f64 {
        2.0 * x / (self.a + (self.a * self.a + 4.0 * self.b * x).sqrt())
    }

    /// What interpolates values at the nodes; past the last node it continues in a straight line.
    #[inline]
    pub fn stencil(&self, x: f64) -> Stencil {
        if x <= Self::END {
            let (first, weights) = lagrange(self.index(x), self.nodes);
            return Stencil { first, weights };
        }
        let beyond = (x - Self::END) / (Self::END - self.at(self.nodes - 2));
        Stencil { first: self.nodes - 6, weights: [0.0, 0.0, 0.0, 0.0, -beyond, 1.0 + beyond] }
    }

    #[inline]
    pub fn value(&self, values: &[f64], x: f64) -> f64 {
        self.stencil(x).apply(values)
    }
}

/// The weights of six values in a row.
#[derive(Debug, Clone, Copy)]
pub struct Stencil {
    first: usize,
    weights: [f64; 6],
}

impl Stencil {
    #[inline(always)]
    pub fn apply(&self, values: &[f64]) -> f64 {
        let (w, v) = (&self.weights, &values[self.first..self.first + 6]);
        (w[0] * v[0] + w[2] * v[2] + w[4] * v[4]) + (w[1] * v[1] + w[3] * v[3] + w[5] * v[5])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lagrange_is_exact_for_polynomials_up_to_the_ends() {
        let polynomial = |x: f64| 1.0 - 2.0 * x + 0.3 * x.powi(3) - 0.01 * x.powi(5);
        let values: Vec<f64> = (0..10).map(|i| polynomial(f64::from(i))).collect();
        for u in [0.0, 0.4, 4.5, 8.7, 9.0] {
            assert!((interpolate::<6>(&values, u) - polynomial(u)).abs() < 1e-10);
        }
    }
}
