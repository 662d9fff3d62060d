//! The Fokker–Planck equation on a grid:
//!
//! ∂f/∂δ = ∂_i [D_ij (f ∂_jΦ + ∂_j f)], where i and j are h and y.
//!
//! The grid shares the densities and the bins with the Monte Carlo, but no scheme, so that each checks the other.

mod density;
mod faces;
mod fineness;
mod flux;
mod lines;
mod marginal;
mod mesh;
mod row;
mod solution;
mod spectrum;
mod sweep;
mod tensor;

pub use density::Density;
pub use mesh::Mesh;
pub use solution::Solution;
pub use spectrum::spectrum;
