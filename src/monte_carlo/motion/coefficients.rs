//! The tables of a diffusivity that depends on the state.
//!
//! With U = Φ + ln h, the Itô drift toward h = 0 and y = 0 is
//!
//! D_hh ∂_hU + D_hy ∂_yU − ∂_h D_hh − ∂_y D_hy  and  D_hy ∂_hU + D_yy ∂_yU − ∂_h(h D_hy)/h − ∂_y D_yy.

use super::drift::Drift;
use crate::physics::{AveragedShape, Equilibrium, Process};
use crate::vector::{Cubic, Field, Line, Plane, Tilt};

/// Far beyond any speed that a step can follow, and far below what overflows.
pub const FASTEST: f64 = 1e12;

/// In the instant limit the drift toward 0 is D Φ_Y′ − D′.
pub fn line(process: &Process, equilibrium: &Equilibrium, y_max: f64, length: f64) -> Line {
    let (shape, marginal) = (AveragedShape::new(process, equilibrium, y_max, length), equilibrium.marginal());
    let speed =
        |y: f64| -process.transport.longitudinal_diffusivity * (shape.at(y) * marginal.force(y) + shape.slope(y));
    let pieces = ((2.0 * y_max / length) as usize).max(Drift::pieces(equilibrium, y_max));
    Line {
        speed: Cubic::new(0.0, y_max, pieces, |y| speed(y).clamp(-FASTEST, FASTEST)),
        shape: Cubic::new(0.0, y_max, pieces, |y| shape.at(y)),
    }
}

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

/// What is known at a point of the lattice of half cells.
#[derive(Clone, Copy)]
struct Node {
    /// The two drifts, without their derivatives of D.
    speeds: [f64; 2],
    /// t, l and ρ√(tl)
    shapes: [f64; 3],
}

pub fn field(process: &Process, equilibrium: &Equilibrium, width: f64, cells: [usize; 2]) -> Field {
    let (d_t, d_l) = (process.transport.transverse_diffusivity, process.transport.longitudinal_diffusivity);
    let (scales, [rows, columns]) = ([d_t, d_l, (d_t * d_l).sqrt()], cells.map(|cells| 2 * cells + 1));
    let place = |index: usize| (index as f64 * width / 2.0).max(1e-7);
    let potential = |i: usize| {
        let slice = equilibrium.at(place(i));
        (0..columns + 2).map(|j| place(i).ln() - slice.ln_density(place(j))).collect()
    };
    let potential: Vec<Vec<f64>> = (0..rows + 2).map(potential).collect();
    // To fourth order. U is even in h and in y.
    let slope = |u: &dyn Fn(usize) -> f64, i: usize| {
        (8.0 * (u(i + 1) - u(i.abs_diff(1))) - u(i + 2) + u(i.abs_diff(2))) / (6.0 * width)
    };
    let node = |(i, j): (usize, usize)| {
        let ([t, l, rho], u_h, u_y) =
            (process.shapes.at(place(i), place(j)), slope(&|i| potential[i][j], i), slope(&|j| potential[i][j], j));
        let shapes = [t, l, rho * (t * l).sqrt()];
        let [hh, yy, hy] = [0, 1, 2].map(|k| scales[k] * shapes[k]);
        Node { speeds: [hh * u_h + hy * u_y, hy * (u_h - place(i).recip()) + yy * u_y], shapes }
    };
    let nodes: Vec<Node> = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))).map(node).collect();
    let patch = |i: usize, j: usize, pick: &dyn Fn(Node) -> f64| -> Patch {
        [0, 1, 2].map(|a| [0, 1, 2].map(|b| pick(nodes[(2 * i + a) * columns + 2 * j + b])))
    };
    let speeds = |i: usize, j: usize| {
        let [hh, yy, hy] = [0, 1, 2].map(|k| gradient(patch(i, j, &|node| scales[k] * node.shapes[k]), width));
        [(0, hh[0], hy[1]), (1, hy[0], yy[1])].map(|(k, by_h, by_y)| {
            let pull = tilt(patch(i, j, &|node| node.speeds[k]));
            [0, 1, 2].map(|part| (pull[part] - by_h[part] - by_y[part]).clamp(-FASTEST, FASTEST))
        })
    };
    let shapes = |i: usize, j: usize, picks: [usize; 2]| picks.map(|k| tilt(patch(i, j, &|node| node.shapes[k])));
    let is_correlated = process.shapes.are_given()[2] && scales[2] > 0.0;
    Field(Plane::new(width, cells, if is_correlated { 3 } else { 2 }, |[i, j], pair| match pair {
        0 => speeds(i, j),
        1 => shapes(i, j, [0, 1]),
        _ => shapes(i, j, [2, 2]),
    }))
}
