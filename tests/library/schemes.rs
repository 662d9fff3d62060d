//! The schemes on single processes: weak order, moments and stationarity.

use rayon::prelude::*;
use rdm_mc::internal::grid::{Density, Mesh};
use rdm_mc::internal::monte_carlo::{Block, Dynamics, Key, Plan, Sampling, Settings, Techniques};
use rdm_mc::internal::physics::Cache;

use crate::{PIONS, SIGMAS, TENSOR, assert_within, config, deviation, mean, reference_rows, relaxation, solved};

/// A function of h and y.
pub type Observable = fn(f64, f64) -> f64;

pub const REPLICAS: u64 = 32;

/// Each process, and the name of its first particles.
pub fn processes(settings: &str) -> Vec<(Dynamics, Key)> {
    let (config, cache) = (config(settings), Cache::default());
    let model = config.model().unwrap();
    let plan = Plan::new(&model, Settings { techniques: Techniques::PLAIN, ..config.settings() }, &cache).unwrap();
    plan.all_dynamics().into_iter().zip(model.leaders().into_iter().map(|channel| plan.key(channel, 0))).collect()
}

/// The mean of g(h, y) over the particles that `make` leaves in a block, and its error.
pub fn average(key: Key, particles: u64, make: impl Fn(&mut Block, Key, usize) + Sync, g: Observable) -> (f64, f64) {
    let replica = |replica: u64| {
        let (mut block, mut sum) = (Block::new(), 0.0);
        for (key, len) in Block::split(Key { replica, ..key }, particles / REPLICAS) {
            make(&mut block, key, len);
            sum += block.h.iter().zip(&block.y[..len]).map(|(&h, &y)| g(h.into(), y.into())).sum::<f64>();
        }
        sum / (particles / REPLICAS) as f64
    };
    let means: Vec<f64> = (0..REPLICAS).into_par_iter().map(replica).collect();
    (mean(&means), deviation(&means) / (REPLICAS as f64).sqrt())
}

/// log₂ of the factor by which the bias falls when the steps double, and its error.
fn weak_order(settings: &str, steps: usize, g: Observable, particles: u64) -> (f64, f64) {
    let [(coarse, coarse_error), (fine, fine_error)] = [steps, 2 * steps].map(|steps| {
        let (dynamics, key) = processes(&format!("{PIONS} {settings} run.steps={steps}")).remove(1);
        let exact = solved(&dynamics.tables.relaxation).mean(g);
        let sampling = Sampling::QuasiRandom { particles: particles / REPLICAS };
        let (value, error) = average(key, particles, |block, key, len| dynamics.sample(block, key, len, sampling), g);
        (value - exact, error)
    });
    ((coarse / fine).log2(), (coarse_error / coarse).hypot(fine_error / fine) / std::f64::consts::LN_2)
}

#[test]
#[ignore = "a long statistical study"]
fn heun_has_weak_order_two_and_euler_one() {
    let [square_y, spread]: [Observable; 2] = [|_, y| y * y, |h, y| (h - 1.5).powi(2) + y * y];
    let cases = [
        ("run.scheme=heun", 12, square_y, 2.0),
        ("run.scheme=euler", 16, square_y, 1.0),
        ("run.scheme=heun D_T=3", 12, spread, 2.0),
        ("run.scheme=euler D_T=3", 16, spread, 1.0),
    ];
    assert_orders(&cases, 1 << 23);
}

#[test]
#[ignore = "a long statistical study"]
fn the_orders_hold_with_noise_that_depends_on_the_state() {
    let [square_y, spread_h]: [Observable; 2] = [|_, y| y * y, |h, _| (h - 1.5).powi(2)];
    let laws = ["*.longitudinal_shape=0.5+2*tanh(y/3)^2".to_owned(), format!("D_T=6 D_L=1.5 {TENSOR}")];
    let [heun, euler] = ["heun", "euler"].map(|scheme| laws.clone().map(|law| format!("run.scheme={scheme} {law}")));
    // In the plane, Euler's terms of first order in ⟨y²⟩ nearly cancel, and Heun's bias takes more particles to see.
    let cases = [(&*heun[0], 12, square_y, 2.0), (&*euler[0], 16, square_y, 1.0), (&*euler[1], 16, spread_h, 1.0)];
    assert_orders(&cases, 1 << 23);
    assert_orders(&[(&heun[1], 12, square_y, 2.0)], 1 << 26);
}

fn assert_orders(cases: &[(&str, usize, Observable, f64)], particles: u64) {
    for &(settings, steps, g, expected) in cases {
        let (order, error) = weak_order(settings, steps, g, particles);
        assert!(error < 0.08, "{settings}: the order is only known to {error}");
        // The next order in the step's length shifts it by about 2/steps.
        assert_within(order, expected, 3.0 * error + 2.0 / steps as f64, settings);
    }
}

#[test]
#[ignore = "a long statistical study"]
fn particles_have_the_reference_moments() {
    let rows = reference_rows("moments");
    for ((dynamics, key), rows) in processes("").iter().zip(rows.chunks(2)) {
        let start = |block: &mut Block, key, len| {
            dynamics.start(block, key, len, Sampling::Independent);
            dynamics.draw_initial_h(block, key);
        };
        let end = |block: &mut Block, key, len| dynamics.sample(block, key, len, Sampling::Independent);
        for (make, row) in [&start as &(dyn Fn(&mut Block, Key, usize) + Sync), &end].into_iter().zip(rows) {
            let [mean_y, sd_y, mean_h]: [f64; 3] = std::array::from_fn(|i| row[3 + i].parse().unwrap());
            let moments: [(Observable, f64); 3] =
                [(|_, y| y, mean_y), (|_, y| y * y, mean_y * mean_y + sd_y * sd_y), (|h, _| h, mean_h)];
            for (g, expected) in moments {
                let (value, error) = average(*key, 1 << 20, make, g);
                assert_within(value, expected, SIGMAS * error + 1e-4 * expected.max(1.0), format!("{row:?}"));
            }
        }
    }
}

#[test]
#[ignore = "a long statistical study"]
fn particles_in_equilibrium_stay_there() {
    for (diffusivity, shapes, bias) in [("inf", "", 3e-4), ("2", "", 2e-3), ("inf", TENSOR, 3e-4), ("2", TENSOR, 2e-3)]
    {
        let (dynamics, key) = processes(&format!("{PIONS} D_T={diffusivity} {shapes}")).remove(1);
        let plain = relaxation(&config(&format!("{PIONS} D_T={diffusivity}")), 1);
        let mesh = Mesh::new(&plain, 6.0);
        let settled = Density::in_equilibrium(&plain.equilibrium, mesh);
        let cumulative: Vec<f64> =
            settled.mass.iter().scan(0.0, |sum, mass| Some(std::mem::replace(sum, *sum + mass) + mass)).collect();
        let make = |block: &mut Block, key: Key, len: usize| {
            dynamics.start(block, key, len, Sampling::Independent);
            let mut random = key.scalar(rdm_mc::internal::monte_carlo::Draw::Dressing);
            for lane in 0..len {
                let u: f64 = rand::RngExt::random(&mut random);
                let cell = cumulative.partition_point(|&sum| sum < u);
                (block.h[lane], block.y[lane]) =
                    (mesh.h((cell / mesh.y_cells) as f64) as f32, mesh.y(cell % mesh.y_cells) as f32);
            }
            dynamics.advance(block, 0..dynamics.schedule.steps());
        };
        // The last is the part of the particles near h = 0, where the drift 1/h is singular.
        let moments: [Observable; 3] = [|_, y| y * y, |h, _| h, |h, _| (-20.0 * h * h).exp()];
        for &g in &moments[..if dynamics.is_instant() { 1 } else { 3 }] {
            let (value, error) = average(key, 1 << 20, make, g);
            assert_within(value, settled.mean(g), SIGMAS * error + bias * value, format!("{diffusivity} {shapes}"));
        }
    }
}
