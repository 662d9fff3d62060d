//! Every instruction set against plain `f64`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::physics::kinematics::pseudorapidity;
use crate::physics::quadrature::gauss;

const LEN: usize = 64;

fn column(range: std::ops::Range<f32>) -> impl Strategy<Value = Column> {
    prop::collection::vec(range, LEN).prop_map(|values| {
        let mut column = Column::default();
        column[..LEN].copy_from_slice(&values);
        column
    })
}

fn scheme() -> impl Strategy<Value = Scheme> {
    prop_oneof![Just(Scheme::Heun), Just(Scheme::Euler)]
}

fn states() -> impl Strategy<Value = [[u64; 4]; 8]> {
    any::<[[u64; 4]; 8]>()
}

/// The lanes' words, from `rand_xoshiro`.
fn plain_bits(states: [[u64; 4]; 8], vectors: usize) -> Vec<u32> {
    let seeded =
        |state: [u64; 4]| Xoshiro256PlusPlus::from_seed(std::array::from_fn(|i| state[i / 8].to_le_bytes()[i % 8]));
    let mut generators = states.map(seeded);
    (0..8 * vectors).map(|i| generators[i % 8].next_u64()).flat_map(|word| [word as u32, (word >> 32) as u32]).collect()
}

fn uniform(bits: u32) -> f64 {
    (f64::from(bits >> 1) + 0.5) / 2.0_f64.powi(31)
}

fn assert_close(fast: f32, plain: f64, tolerance: f64, vector: Vector) {
    assert!((f64::from(fast) - plain).abs() <= tolerance, "{}: {fast} against {plain}", vector.name);
}

fn polynomial(coefficients: [f32; 3], u: f64) -> f64 {
    coefficients.into_iter().zip([1, 5, 9]).map(|(c, power)| f64::from(c) * u.powi(power)).sum()
}

#[test]
fn a_bridges_noise_has_seven_normal_moments() {
    for (power, normal) in [(2, 1.0), (4, 3.0), (6, 15.0)] {
        let terms = gauss(32, 0.0, 1.0).map(|(u, weight)| weight * polynomial(noise::NEARLY_NORMAL, u).powi(power));
        assert!((terms.sum::<f64>() / normal - 1.0).abs() < 1e-6, "{power}");
    }
}

#[test]
fn coarse_noise_has_the_moments_of_a_normal_number_and_of_a_normal_vectors_length() {
    for (coefficients, moments) in noise::COARSELY_NORMAL.into_iter().zip([[1.0, 3.0, 15.0], [2.0, 8.0, 48.0]]) {
        for (power, normal) in [2, 4, 6].into_iter().zip(moments) {
            let terms = (0..1024).map(|i| polynomial(coefficients, (f64::from(i) + 0.5) / 1024.0).powi(power));
            assert!((terms.sum::<f64>() / 1024.0 / normal - 1.0).abs() < 2e-6, "{power}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_width_gives_the_streams_of_xoshiro(states in states()) {
        for vector in Vector::available() {
            let (mut generator, mut bits) = (Generator::new(states), [0; 2 * LEN]);
            bits.chunks_mut(LEN).for_each(|half| vector.random_bits(&mut generator, half));
            prop_assert_eq!(bits.to_vec(), plain_bits(states, 8));
        }
    }

    #[test]
    fn normals_are_box_muller_of_those_streams(states in states(), deviation in 0.01_f32..3.0) {
        let bits = plain_bits(states, 2);
        for vector in Vector::available() {
            let mut normals = [0.0; STRIDE];
            vector.normals(&mut Generator::new(states), deviation, &mut normals);
            for lane in 0..LANES {
                let sign = if bits[lane] & 1 == 1 { 1.0 } else { -1.0 };
                let radius = (-2.0 * uniform(bits[lane]).ln()).sqrt();
                let angle = std::f64::consts::FRAC_PI_2 * f64::from(bits[LANES + lane] as i32) / 2.0_f64.powi(31);
                // Near u = 1 the rounding of u to 24 bits shows in the radius.
                let (length, tolerance) = (sign * radius * f64::from(deviation), (3e-6 + 1e-7 / radius) * f64::from(deviation));
                assert_close(normals[lane], length * angle.cos(), tolerance, vector);
                assert_close(normals[LANES + lane], length * angle.sin(), tolerance, vector);
            }
        }
    }

    #[test]
    fn turned_normals_are_those_turned_by_right_angles(states in states(), deviation in 0.01_f32..3.0) {
        for vector in Vector::available() {
            let (mut normals, mut along, mut across) = ([0.0; LEN], [0.0; 6 * LANES], [0.0; 6 * LANES]);
            vector.normals(&mut Generator::new(states), deviation, &mut normals);
            vector.turned_normals(&mut Generator::new(states), deviation, [&mut along, &mut across]);
            for i in 0..6 * LANES {
                let (a, b) = (normals[i / LEN * STRIDE + i % LANES], normals[i / LEN * STRIDE + LANES + i % LANES]);
                prop_assert_eq!([along[i], across[i]], [[a, b], [-a, -b], [-b, a], [b, -a]][i % LEN / LANES]);
            }
        }
    }

    #[test]
    fn a_bridge_takes_its_share_and_noise_from_those_streams(
        states in states(), deviation in 0.01_f32..3.0, share in 0.0_f32..1.0, way in column(-2.0..2.0),
    ) {
        let bits = plain_bits(states, 1);
        for vector in Vector::available() {
            let (mut remaining, mut steps) = (way.clone(), [0.0; LEN]);
            vector.bridge(&mut Generator::new(states), deviation, Pull { remaining: &mut remaining[..LEN], share }, &mut steps);
            for i in 0..LEN {
                let u = f64::from(bits[i % LANES].rotate_left(8 * (i / STRIDE) as u32) as i32) / 2.0_f64.powi(31);
                let noise = polynomial(noise::NEARLY_NORMAL, u) * if i % STRIDE < LANES { 1.0 } else { -1.0 };
                assert_close(steps[i], f64::from(way[i] * share) + f64::from(deviation) * noise, 2e-5, vector);
                assert_close(remaining[i], f64::from(way[i] - steps[i]), 0.0, vector);
            }
        }
    }

    #[test]
    fn each_particle_makes_its_three_kicks_from_separate_bits_of_one_word(states in states()) {
        for vector in Vector::available() {
            let mut kicks = [[0.0; LEN]; 3];
            vector.nearly_normals(&mut Generator::new(states), [0.5, 2.0], kicks.each_mut().map(|own| &mut own[..]));
            for (i, word) in plain_bits(states, LEN / LANES).into_iter().enumerate() {
                let uniform = |skipped: u32, bits: u32| (f64::from((word << skipped) as i32 >> (32 - bits)) + 0.5) / f64::from(1 << (bits - 1));
                let [axial, length] = [0, 1].map(|k| polynomial(noise::COARSELY_NORMAL[k], uniform(11 * k as u32, 11)));
                let (sin, cos) = (std::f64::consts::FRAC_PI_2 * uniform(22, 10)).sin_cos();
                for (own, plain) in kicks.iter().zip([2.0 * axial, 0.5 * length * cos, 0.5 * length * sin]) {
                    assert_close(own[i], plain, 1e-5, vector);
                }
            }
        }
    }

    #[test]
    fn longitudinal_steps_are_those_of_the_scheme(
        scheme in scheme(), pieces in prop_oneof![Just(32_usize), Just(512)], strength in 0.1..30.0, dt in 1e-4..0.2, longest in 0.1..20.0,
        y in column(-14.0..14.0), kicks in column(-1.0..1.0),
    ) {
        let stage = Stage { dt, deviations: [0.0; 2], longest };
        let speed = Cubic::new(0.0, 10.0, pieces, |y| strength * (y / 3.0).tanh());
        for vector in Vector::available() {
            let (mut moved, mut scratch) = (y.clone(), Scratch::default());
            vector.begin_y(&speed, &moved[..LEN], &mut scratch);
            for _ in 0..3 {
                let y = moved.clone();
                vector.step_y(scheme, &speed, stage, &mut moved[..LEN], &kicks, &mut scratch);
                for i in 0..LEN {
                    assert_close(moved[i], scheme.step_y(|y| speed.at(y), stage, y[i].into(), kicks[i].into()), 1e-5, vector);
                }
            }
        }
    }

    #[test]
    fn a_step_in_two_dimensions_is_that_of_the_scheme(
        scheme in scheme(), slopes in [0.0..2.0, -0.2..0.2, 0.0..2.0], dt in 1e-4..0.5, longest in 0.1..20.0,
        h in column(0.0..7.0), y in column(-9.0..9.0), kicks in [column(-1.0..1.0), column(-1.0..1.0), column(-1.0..1.0)],
    ) {
        // Rises of a few bits are packed exactly, so these planes have no seams at which rounding could tell.
        let [a, b, c] = slopes.map(|slope: f64| (slope * 32.0).round() / 128.0);
        let tilt = |i: usize, j: usize, along_h: f64, along_y: f64| [along_h * (i as f64 + 0.5) + along_y * (j as f64 + 0.5), along_h, along_y];
        let stage = Stage { dt, deviations: [0.0; 2], longest };
        let speeds = Plane::new(0.25, [24, 32], 1, |[i, j], _| [tilt(i, j, a, 0.0), tilt(i, j, 0.0, b + c)]);
        for vector in Vector::available() {
            let (mut new_h, mut new_y) = (h.clone(), y.clone());
            vector.step_hy(scheme, &speeds, stage, [&mut new_h[..LEN], &mut new_y[..LEN]], kicks.each_ref(), &mut Scratch::default());
            for i in 0..LEN {
                let kicks = kicks.each_ref().map(|kicks| f64::from(kicks[i]));
                let plain = scheme.step_hy(|h, y| speeds.at(0, h, y), stage, [h[i].into(), y[i].into()], kicks);
                assert_close(new_h[i], plain[0], 2e-5, vector);
                assert_close(new_y[i], plain[1], 2e-5, vector);
            }
        }
    }

    #[test]
    fn two_stages_with_varying_noise_are_those_of_the_reference(
        slopes in [0.0..2.0, -0.5..0.5, -1.0..1.0], dt in 1e-4..0.1, instant: bool, correlated: bool,
        h in column(0.1..7.0), y in column(-9.0..9.0), kicks in [column(-0.5..0.5), column(-0.5..0.5), column(-0.5..0.5)],
    ) {
        let [a, b, c] = slopes.map(|slope: f64| (slope * 32.0).round() / 1024.0);
        let tilt = |i: usize, j: usize, [base, along_h, along_y]: [f64; 3]| [base + along_h * (i as f64 + 0.5) + along_y * (j as f64 + 0.5), along_h, along_y];
        let pairs = [[[0.0, 4.0 * a, b], [0.0, 0.0, 4.0 * c]], [[1.0, b, a], [1.5, a, b]], [[0.0, 0.0, c / 2.0], [0.0; 3]]];
        let field = Field(Plane::new(0.25, [24, 32], 2 + usize::from(correlated), |[i, j], pair| pairs[pair].map(|plane| tilt(i, j, plane))));
        let line = Line { speed: Cubic::new(0.0, 10.0, 512, |y| 9.0 * a * y), shape: Cubic::new(0.0, 10.0, 32, |y| 1.0 + 4.0 * b * y) };
        let stage = Stage { dt, deviations: [if instant { 0.0 } else { 0.3 }, 0.2], longest: 0.1 };
        for vector in Vector::available() {
            let (mut new_h, mut new_y, mut memory) = (h.clone(), y.clone(), Memory::default());
            let mut plain: Vec<_> = (0..LEN).map(|i| ([h[i], y[i]].map(f64::from), None)).collect();
            for second in [false, true] {
                if instant {
                    vector.stage_y(stage, second, &line, &mut new_y[..LEN], &kicks[0], &mut memory);
                } else {
                    vector.stage_hy(stage, second, &field, [&mut new_h[..LEN], &mut new_y[..LEN]], &mut kicks.clone(), &mut memory);
                }
                for (i, ([h, y], earlier)) in plain.iter_mut().enumerate() {
                    let local = if instant { line.at(*y) } else { field.at(*h, *y) };
                    let (moves, left) = stage.moves(local, *earlier, [*h, *y], kicks.each_ref().map(|kicks| kicks[i].into()));
                    (*h, *y, *earlier) = ((*h + moves[1]).hypot(moves[2]), *y + moves[0], Some(left));
                    assert_close(new_h[i], *h, 2e-5, vector);
                    assert_close(new_y[i], *y, 2e-5, vector);
                }
            }
        }
    }

    #[test]
    fn quantiles_invert_their_distribution(bits in prop::collection::vec(any::<u32>(), LEN), shift in 0..31_u32, y in column(-5.0..5.0)) {
        let bits: Vec<u32> = bits.iter().map(|bits| bits >> shift).collect();
        let rows = QuantileRows::new([-5.0, 5.0], 0.0, 100.0, |y| move |v| y + (v / 4.0).sinh() / 10.0);
        for vector in Vector::available() {
            let (mut normal, mut given) = ([0.0; LEN], [0.0; LEN]);
            vector.symmetric_quantiles(&NORMAL, &bits, &mut normal);
            vector.conditional_quantiles(&rows, &mut bits.clone(), &y, &mut given);
            for i in 0..LEN {
                let u = uniform(bits[i]);
                assert_close(normal[i], -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * u), 5e-5, vector);
                let expected = f64::from(y[i]) + ((u / (1.0 - u)).ln() / 4.0).sinh() / 10.0;
                // The rows' coordinate is a square root near 1, less 1, and its rounding is worth 2·10⁻⁵ in y.
                assert_close(given[i], expected, 3e-5 + 1e-6 * expected.abs(), vector);
            }
        }
    }

    #[test]
    fn pseudorapidity_holds_down_to_small_h(ln_h in column(-12.0..3.0), y in column(-12.0..12.0)) {
        let h: Vec<f32> = ln_h[..LEN].iter().map(|ln_h| ln_h.exp()).collect();
        for vector in Vector::available() {
            let mut eta = [0.0; LEN];
            vector.pseudorapidities(&h, &y, &mut eta);
            for i in 0..LEN {
                // e^y − e^(−y) rounds by 2·10⁻⁷, which a small y or h magnifies.
                let tolerance = 5e-6 + 4e-7 / f64::from(h[i].tanh().max(y[i].abs()));
                assert_close(eta[i], pseudorapidity(h[i].into(), y[i].into()), tolerance, vector);
            }
        }
    }

    #[test]
    fn cells_are_found_among_any_edges(
        wide in prop::collection::vec(-50.0..50.0, 1..60), narrow in prop::collection::vec(1.0..1.0001, 0..8), x in column(-60.0..60.0),
    ) {
        let edges = Edges::new(wide.iter().chain(&narrow).copied());
        let mut x = x;
        x.iter_mut().zip(narrow.iter().chain(wide.iter().take(20))).for_each(|(x, &edge)| *x = edge as f32);
        for vector in Vector::available() {
            let mut cells = [0; LEN];
            vector.cells(&edges, &x[..LEN], &mut cells);
            for i in 0..LEN {
                prop_assert_eq!(cells[i] as usize, edges.edges.partition_point(|&edge| edge <= x[i]));
            }
        }
    }
}
