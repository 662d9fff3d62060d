//! The drift and the shapes at finite D_T, as a tilted plane in each square cell.
//!
//! With U = Φ + ln h, the Itô drift toward h = 0 and toward the table's origin in y is
//!
//! D_hh ∂_hU + D_hy ∂_yU − ∂_h D_hh − ∂_y D_hy  and  D_hy ∂_hU + D_yy ∂_yU − ∂_h(h D_hy)/h − ∂_y D_yy.
//!
//! The noise across the transverse vector supplies the 1/h that this leaves out.

use crate::physics::Relaxation;
use crate::vector::{Plane, Tilt};

/// This is far beyond any speed that a step can follow, and far below what overflows.
pub const FASTEST: f64 = 1e12;

/// A function at a cell's corners, the middles of its sides and its centre, by h and then y.
type Patch = [[f64; 3]; 3];

fn simpson([a, b, c]: [f64; 3]) -> f64 {
    (a + 4.0 * b + c) / 6.0
}

fn tilt(f: Patch) -> Tilt {
    [simpson(f.map(simpson)), simpson(f[2]) - simpson(f[0]), simpson(f.map(|row| row[2] - row[0]))]
}

/// The tilts of ∂f/∂h and ∂f/∂y. Their means are the differences across the cell, so a kink in f is not lost.
fn gradient(f: Patch, width: f64) -> [Tilt; 2] {
    let ([_, along_h, along_y], twist) = (tilt(f), f[2][2] - f[2][0] - f[0][2] + f[0][0]);
    let bend = |[a, b, c]: [f64; 3]| 4.0 * (a + c - 2.0 * b);
    [[along_h, bend(f.map(simpson)), twist], [along_y, twist, simpson(f.map(bend))]].map(|tilt| tilt.map(|x| x / width))
}

fn product(a: Tilt, b: Tilt) -> Tilt {
    [a[0] * b[0] + (a[1] * b[1] + a[2] * b[2]) / 12.0, a[0] * b[1] + a[1] * b[0], a[0] * b[2] + a[2] * b[0]]
}

/// Where a plane's cells lie.
#[derive(Debug, Clone, Copy)]
pub struct Cells {
    /// The rapidity of the first cell's lower edge.
    pub origin: f64,
    pub width: f64,
    /// Their number along h and along y.
    pub counts: [usize; 2],
}

/// The first pair of the plane is the two speeds. If the noise depends on the state, t and l follow, and unless ρ = 0,
/// ρ√(tl) twice.
pub fn plane(Relaxation { process, equilibrium, .. }: &Relaxation, Cells { origin, width, counts }: Cells) -> Plane {
    let heights: Vec<f64> = (0..=2 * counts[0]).map(|i| (i as f64 * width / 2.0).max(1e-7)).collect();
    let rapidities: Vec<f64> = (0..=2 * counts[1]).map(|j| origin + (j as f64 * width / 2.0).max(1e-7)).collect();
    let columns = equilibrium.columns(&rapidities);
    let potential_at = |&h: &f64| columns.at(h).into_iter().map(|ln_f| h.ln() - ln_f).collect();
    let potential: Vec<Vec<f64>> = heights.iter().map(potential_at).collect();
    let patch = |[i, j]: [usize; 2], f: &dyn Fn(usize, usize) -> f64| {
        [0, 1, 2].map(|a| [0, 1, 2].map(|b| f(2 * i + a, 2 * j + b)))
    };
    let slopes = |cell: [usize; 2]| gradient(patch(cell, &|i, j| potential[i][j]), width);
    // Beyond the region that was checked, an equilibrium may be anything.
    let limited = |speed: f64| if speed.is_nan() { 0.0 } else { speed.clamp(-FASTEST, FASTEST) };
    let (d_t, d_l) = (process.transport.transverse_diffusivity, process.transport.longitudinal_diffusivity);
    if !process.has_varying_noise() {
        return Plane::new(width, counts, 1, |cell, _| {
            let [by_h, by_y] = slopes(cell);
            [by_h.map(|part| limited(d_t * part)), by_y.map(|part| limited(d_l * part))]
        });
    }
    let rows = process.shapes.rows(&rapidities);
    let shapes_at = |&h: &f64| {
        let [t, l, rho] = rows(h);
        t.into_iter().zip(l).zip(rho).map(|((t, l), rho)| [t, l, rho * (t * l).sqrt()]).collect()
    };
    let shapes: Vec<Vec<[f64; 3]>> = heights.iter().map(shapes_at).collect();
    let scales = [d_t, d_l, (d_t * d_l).sqrt()];
    let speeds = |cell: [usize; 2]| {
        let [hh, yy, hy] = [0, 1, 2].map(|k| patch(cell, &|i, j| scales[k] * shapes[i][j][k]));
        let [u_h, u_y] = slopes(cell);
        let curved = tilt(patch(cell, &|i, j| scales[2] * shapes[i][j][2] / heights[i]));
        [(hh, hy, [0.0; 3]), (hy, yy, curved)].map(|(with_h, with_y, curved)| {
            let pulls = [product(tilt(with_h), u_h), product(tilt(with_y), u_y)];
            let pushes = [gradient(with_h, width)[0], gradient(with_y, width)[1], curved];
            [0, 1, 2].map(|part| {
                limited(pulls[0][part] + pulls[1][part] - pushes.iter().map(|push| push[part]).sum::<f64>())
            })
        })
    };
    let tilts = |cell: [usize; 2], picks: [usize; 2]| picks.map(|k| tilt(patch(cell, &|i, j| shapes[i][j][k])));
    let is_correlated = process.shapes.are_given()[2] && scales[2] > 0.0;
    Plane::new(width, counts, if is_correlated { 3 } else { 2 }, |cell, pair| match pair {
        0 => speeds(cell),
        1 => tilts(cell, [0, 1]),
        _ => tilts(cell, [2, 2]),
    })
}
