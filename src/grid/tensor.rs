//! The operator for any equilibrium, and a diffusivity that may depend on the state.
//!
//! With p = f/h and U = Φ + ln h, the flux along h is −h [D_hh (p ∂_hU + ∂_h p) + D_hy (p ∂_yU + ∂_y p)], and that
//! along y is alike. All of it but D_hy ∂p lies along lines of cells, and is stepped implicitly.

use super::faces::Track;
use super::lines::{Layout, Lines, WIDE};
use super::mesh::Mesh;
use crate::physics::{AveragedShape, Relaxation};

/// The instant limit's one line.
pub fn marginal_line(relaxation: &Relaxation, mesh: Mesh) -> Lines<1, 4> {
    let Relaxation { process, equilibrium, .. } = relaxation;
    let width = mesh.y_width();
    let shape =
        process.has_varying_noise().then(|| AveragedShape::new(relaxation, mesh.rapidities, mesh.smooth_length));
    let diffusivity =
        |y: f64| process.transport.longitudinal_diffusivity * shape.as_ref().map_or(1.0, |shape| shape.at(y));
    let places: Vec<f64> = (1..2 * mesh.y_cells).map(|place| place as f64 * width / 2.0 + mesh.rapidities[0]).collect();
    let ln_density: Vec<f64> = places.iter().map(|&y| equilibrium.ln_marginal(y)).collect();
    Lines::new(Layout { lines: 1, cells: mesh.y_cells, strides: [1, 1] }, |_| {
        Track {
            rises: ln_density.windows(2).map(|pair| pair[0] - pair[1]).collect(),
            diffusivities: places.iter().map(|&y| diffusivity(y) / width).collect(),
            areas: vec![1.0; places.len()],
            volumes: vec![width; mesh.y_cells],
        }
        .rates()
    })
}

/// U and the tensor at every centre, face and corner. Faces have even indices.
struct Lattice {
    h: Vec<f64>,
    /// The index at which the stored nodes begin, among those of the columns that are solved. If it is not 0, it is
    /// that of y = 0, and the nodes below mirror those above.
    middle: usize,
    columns: usize,
    /// U, D_hh, D_yy and D_hy.
    nodes: Vec<[f64; 4]>,
}

impl Lattice {
    /// For the last `solved` cells in y.
    fn new(Relaxation { process, equilibrium, .. }: &Relaxation, mesh: Mesh, solved: usize) -> Self {
        let h: Vec<f64> = (0..=2 * mesh.h_cells).map(|i| mesh.h((i as f64 - 1.0) / 2.0).max(1e-9)).collect();
        let is_folded = equilibrium.is_thermal() || process.is_even;
        let (low, columns) =
            if is_folded { (0.0, mesh.y_cells + 1) } else { (mesh.rapidities[0], 2 * mesh.y_cells + 1) };
        let rapidities: Vec<f64> = (0..columns).map(|j| low + j as f64 * mesh.y_width() / 2.0).collect();
        let (densities, shapes) = (equilibrium.columns(&rapidities), process.shapes.rows(&rapidities));
        let mut nodes = Vec::with_capacity(h.len() * columns);
        for &h in &h {
            let ln_h = h.ln();
            nodes.extend(shapes(h).into_iter().zip(densities.at(h)).map(|(shapes, ln_density)| {
                let [hh, yy, hy] = process.tensor(shapes);
                [ln_h - ln_density, hh, yy, hy]
            }));
        }
        Self { h, middle: 2 * solved + 1 - columns, columns, nodes }
    }

    #[inline]
    fn at(&self, i: usize, j: usize) -> [f64; 4] {
        let [u, hh, yy, hy] = self.nodes[i * self.columns + j.abs_diff(self.middle)];
        [u, hh, yy, if j < self.middle { -hy } else { hy }]
    }
}

/// A place on a line: U, the line's own diffusivity, D_hy ∂U across the line, and the coordinate.
fn rises(places: &[[f64; 4]]) -> Vec<f64> {
    // The drift that the correlation turns into the line acts as one more slope of U.
    let slope = |[_, own, turned, _]: [f64; 4]| turned / own.max(1e-40);
    places.windows(2).map(|p| p[1][0] - p[0][0] + slope(p[0]).midpoint(slope(p[1])) * (p[1][3] - p[0][3])).collect()
}

pub struct Tensor {
    pub along_h: Lines<WIDE, 4>,
    pub along_y: Lines<WIDE, 4>,
    /// h D_hy / 2 at the inner corners. It is empty if ρ = 0.
    corners: Vec<f64>,
    /// The p of a unit of probability in each row.
    inverse_volumes: Vec<f64>,
    changes: [Vec<f64>; 2],
}

impl Tensor {
    /// For the last `columns` cells in y: all of them, or those above y = 0.
    pub fn new(relaxation: &Relaxation, mesh: Mesh, columns: usize) -> Self {
        let (rows, width) = (mesh.h_cells, mesh.y_width());
        let lattice = &Lattice::new(relaxation, mesh, columns);
        let (h, rings) = (&lattice.h, (0..rows).map(|row| mesh.ring(row)).collect::<Vec<_>>());
        let along_h = Lines::new(Layout { lines: columns, cells: rows, strides: [1, columns] }, |column| {
            let place = |i: usize| {
                let [below, [u, hh, _, hy], above] = [0, 1, 2].map(|k| lattice.at(i, 2 * column + k));
                [u, hh, hy * (above[0] - below[0]) / width, h[i]]
            };
            let places: Vec<[f64; 4]> = (1..2 * rows).map(place).collect();
            let diffusivities = places.iter().zip(h.windows(3)).map(|(place, h)| place[1] / (h[2] - h[0])).collect();
            Track { rises: rises(&places), diffusivities, areas: h[1..].to_vec(), volumes: rings.clone() }.rates()
        });
        let along_y = Lines::new(Layout { lines: rows, cells: columns, strides: [columns, 1] }, |row| {
            let place = |j: usize| {
                let [below, [u, _, yy, hy], above] = [0, 1, 2].map(|k| lattice.at(2 * row + k, j));
                [u, yy, hy * (above[0] - below[0]) / (h[2 * row + 2] - h[2 * row]), j as f64 * width / 2.0]
            };
            let places: Vec<[f64; 4]> = (1..2 * columns).map(place).collect();
            let diffusivities = places.iter().map(|place| place[1] / width).collect();
            Track {
                rises: rises(&places),
                diffusivities,
                areas: vec![1.0; places.len()],
                volumes: vec![width; columns],
            }
            .rates()
        });
        let corners = (1..rows).flat_map(|i| (1..columns).map(move |j| h[2 * i] * lattice.at(2 * i, 2 * j)[3] / 2.0));
        let corners = if relaxation.process.shapes.are_given()[2] { corners.collect() } else { Vec::new() };
        let inverse_volumes = rings.iter().map(|ring| (ring * width).recip()).collect();
        Self { along_h, along_y, corners, inverse_volumes, changes: Default::default() }
    }

    pub fn is_diagonal(&self) -> bool {
        self.corners.is_empty()
    }

    /// Adds dt · A · mass to `out`, for the whole operator. D_hy ∂p is a flow along one diagonal of the four cells
    /// around a corner, less one along the other.
    fn add_change(&mut self, mass: &[f64], dt: f64, out: &mut [f64]) {
        self.along_h.add_change(mass, dt, out);
        self.along_y.add_change(mass, dt, out);
        let columns = mass.len() / self.inverse_volumes.len();
        for (row, (corners, scales)) in
            self.corners.chunks(columns - 1).zip(self.inverse_volumes.windows(2)).enumerate()
        {
            let (low, high) = mass[row * columns..].split_at(columns);
            let (low_out, high_out) = out[row * columns..].split_at_mut(columns);
            for (j, corner) in corners.iter().enumerate() {
                let rising = dt * corner * (scales[1] * high[j + 1] - scales[0] * low[j]);
                let falling = dt * corner * (scales[1] * high[j] - scales[0] * low[j + 1]);
                (low_out[j], high_out[j + 1]) = (low_out[j] + rising, high_out[j + 1] - rising);
                (low_out[j + 1], high_out[j]) = (low_out[j + 1] - falling, high_out[j] + falling);
            }
        }
    }

    /// The step of Hundsdorfer and Verwer, of second order. With this θ the implicit lines keep the explicit mixed
    /// derivative stable up to |ρ| = 1: K. J. in 't Hout and B. D. Welfert, Appl. Numer. Math. 57 (2007) 19.
    pub fn step(&mut self, mass: &mut [f64], dt: f64) {
        let theta = 0.5 + 3.0_f64.sqrt() / 6.0;
        let [mut rest, mut first] = std::mem::take(&mut self.changes);
        rest.clear();
        rest.resize(mass.len(), 0.0);
        self.add_change(mass, dt, &mut rest);
        first.clone_from(&rest);
        self.along_y.step(&mut first, theta * dt, true);
        self.along_h.step(&mut first, theta * dt, true);
        self.add_change(&first, dt / 2.0, &mut rest);
        rest.iter_mut().zip(&first).for_each(|(rest, first)| *rest -= first);
        self.along_y.step(&mut rest, theta * dt, true);
        self.along_h.step(&mut rest, theta * dt, true);
        mass.iter_mut().zip(first.iter().zip(&rest)).for_each(|(mass, (first, rest))| *mass += first + rest);
        self.changes = [rest, first];
    }
}
