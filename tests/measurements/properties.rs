//! No input makes a reader panic, and what is written reads back.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rdm_mc::internal::export::{self, Beams, Table};
use rdm_mc::internal::measurements::{self, Choices, ModelRow, Observable, Reading};
use rdm_mc::internal::spectrum::{Measured, Point};
use rdm_mc::{Axis, Bin, Frame, Interval, Sign};

const FILES: [&str; 9] = [
    include_str!("../fixtures/measurements/tables/energy_200.yaml"),
    include_str!("../fixtures/measurements/tables/mt_axis.yaml"),
    include_str!("../fixtures/measurements/tables/total_row.csv"),
    include_str!("../fixtures/measurements/tables/totals.yaml"),
    include_str!("../fixtures/measurements/project.csv"),
    include_str!("../fixtures/measurements/spectrum.csv"),
    include_str!("../fixtures/measurements/spectrum.json"),
    include_str!("../fixtures/measurements/spectrum.yaml"),
    include_str!("../fixtures/measurements/spectrum.yoda"),
];

#[rustfmt::skip]
const FRAGMENTS: [&str; 36] = [
    "", "\n", "\r", " ", "\t", ",", ";", "|", "\"", "'", "#", "#:", ":", "-", "---", "%", "[", "]", "{", "}", "&a ",
    "*a", "<<: ", "0", "7", "1e308", "1e-320", "nan", ".inf", "18446744073709551615", "η", "\u{2212}", " +", " LOW",
    "BEGIN YODA_", "Edges(A2): []",
];

const BEAMS: Beams = Beams { sqrt_s_nn: 2760.0, nuclei: None };

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// A fixture with a few stretches replaced.
fn damaged_file() -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((any::<Index>(), 0..8_usize, select(&FRAGMENTS[..])), 1..5);
    (select(&FILES[..]), edits).prop_map(|(file, edits)| {
        let mut text: Vec<char> = file.chars().collect();
        for (place, length, fragment) in edits {
            let start = place.index(text.len());
            text.splice(start..text.len().min(start + length), fragment.chars());
        }
        text.into_iter().collect()
    })
}

fn choices() -> impl Strategy<Value = Choices> {
    let observable = select(&[None, None, Some(Observable::Dndeta), Some(Observable::InvariantPt)][..]);
    (select(&["1", "1", "1", "2", "3", "4", "5"][..]), observable).prop_map(|(table, observable)| Choices {
        table: Some(table.to_owned()),
        observable,
        rapidity: (observable == Some(Observable::InvariantPt)).then_some((Axis::Y, Interval::new(0.0, 1.0))),
        ..Choices::default()
    })
}

/// A refusal names the file. A data set is sound, and survives being written.
fn check(outcome: rdm_mc::Result<Reading>, name: &str) {
    let data = match outcome {
        Ok(reading) => reading.data,
        Err(error) => return assert!(error.to_string().starts_with(name), "{error}"),
    };
    for Point { bin, measured } in &data.points {
        assert!(bin.pt.iter().chain([&bin.rapidity]).all(|range| range.width().is_finite() && range.width() >= 0.0));
        assert!(bin.pt.is_none_or(|pt| pt.low >= 0.0));
        assert!(measured.is_none_or(|m| m.value.is_finite() && m.error.is_finite() && m.error > 0.0));
    }
    assert_eq!(measurements::parse(&measurements::to_csv(&data), name, &Choices::default()).unwrap().data, data);
}

/// Bins on a coarse grid, so that they often touch, overlap, repeat or have no width.
fn model_row() -> impl Strategy<Value = ModelRow> {
    let range = |start: f64| {
        (0..4, 0..3).prop_map(move |(low, width)| {
            Interval::new(start + f64::from(low) / 3.0, start + f64::from(low + width) / 3.0)
        })
    };
    let number = || (1.0..10.0, -20..20).prop_map(|(digits, exponent)| digits * 10_f64.powi(exponent));
    let bin = (select(&[Axis::Eta, Axis::Y][..]), range(-1.0), prop::option::of(range(0.0)), any::<bool>());
    (bin, select(&Sign::ALL[..]), select(&Frame::ALL[..]), number(), number()).prop_map(
        |((axis, rapidity, pt, is_pion), sign, frame, model, error)| {
            let mut bin = Bin::new(axis, rapidity, pt);
            bin.species = is_pion.then(|| "pion".to_owned());
            bin.sign = sign;
            bin.frame = frame;
            ModelRow { bin, model, model_error: Some(error), band: None }
        },
    )
}

fn label() -> impl Strategy<Value = String> {
    let words = ["yes", "1e3", "a: b", "submission", "\nEND YODA_ESTIMATE1D_V3\n", "\\", "\u{0}", "\u{85}", "../é"];
    prop::collection::vec(select([&words[..], &FRAGMENTS].concat()), 0..4).prop_map(|parts| parts.concat())
}

/// The points of every table of some files, in an order that does not depend on theirs.
fn read_back<'a>(files: impl Iterator<Item = &'a String>) -> Vec<String> {
    let tables = |text: &'a String| {
        let table = |number: usize| Choices { table: Some(number.to_string()), ..Choices::default() };
        let count = text.matches("\nPath: ").count().max(1);
        (1..=count).flat_map(move |number| measurements::parse(text, "export", &table(number)).unwrap().data.points)
    };
    sorted(files.flat_map(tables))
}

fn sorted(points: impl Iterator<Item = Point>) -> Vec<String> {
    let mut points: Vec<String> = points.map(|point| format!("{point:?}")).collect();
    points.sort();
    points
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn damaged_files_are_read_or_refused(text in damaged_file(), choices in choices()) {
        check(measurements::parse(&text, "file", &choices), "file");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_bytes_are_read_or_refused(
        start in select(vec![&b""[..], b"\xff\xfe", b"\x1f\x8b", b"{", b"#:", b"data_file:", b"eta_low,eta_high\n"]),
        rest in prop::collection::vec(any::<u8>(), 0..200),
    ) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [start, &rest].concat()).unwrap();
        check(measurements::read(file.path(), &Choices::default()), &file.path().display().to_string());
    }

    #[test]
    fn exports_read_back_exactly(rows in prop::collection::vec(model_row(), 1..30), name in label(), label in label()) {
        let expected = sorted(rows.iter().map(|row| Point {
            bin: row.bin.clone(),
            measured: row.model_error.map(|error| Measured { value: row.model, error, parts: None }),
        }));
        let tables = [Table { name, label, rows }];
        assert_eq!(read_back([export::yoda(&tables, BEAMS)].iter()), expected);

        let files = export::hepdata(&tables, BEAMS);
        assert_eq!(read_back(files[1..].iter().map(|(_, content)| content)), expected);
        let mut names: Vec<String> = files.iter().map(|(name, _)| name.to_lowercase()).collect();
        names.sort();
        assert!(names.windows(2).all(|pair| pair[0] != pair[1]) && !names.concat().contains('/'), "{names:?}");
    }

    #[test]
    fn labels_stay_text(row in model_row(), label in label()) {
        let tables = [Table { name: "a".to_owned(), label: label.clone(), rows: vec![row] }];
        let files = [(export::yoda(&tables, BEAMS), "Title: "), (export::hepdata(&tables, BEAMS).remove(0).1, "description: ")];
        for (file, key) in files {
            let scalar = file.lines().find_map(|line| line.strip_prefix(key)).unwrap();
            let is_label = |event| matches!(event, Ok((saphyr_parser::Event::Scalar(text, ..), _)) if text == label);
            assert!(scalar.starts_with('"') && saphyr_parser::Parser::new_from_str(scalar).any(is_label), "{scalar}");
        }
    }
}

#[test]
fn exports_come_back_with_their_collision() {
    let bin = Bin::new(Axis::Y, Interval::new(0.0, 1.0), None);
    let rows = vec![ModelRow { bin, model: 2.0, model_error: Some(1.0), band: None }];
    let tables = [Table { name: "a".to_owned(), label: "Au-Au at 200 GeV".to_owned(), rows }];
    let cases = [
        ([208, 82, 208, 82], "208Pb + 208Pb"),
        ([1, 1, 208, 82], "p + 208Pb"),
        ([2, 1, 121, 51], "d + 121Sb"),
        ([3, 2, 31, 15], "3He + 31P"),
        ([136, 54, 96, 44], "136Xe + 96Ru"),
        // The target has the projectile's charge unless it is given one.
        ([1, 1, 16, 1], "p + 16O"),
    ];
    for (numbers, nuclei) in cases {
        let mut config = rdm_mc::Config::preset("pbpb5020").unwrap();
        for (key, number) in ["mass", "charge", "target_mass", "target_charge"].into_iter().zip(numbers) {
            config.set(&format!("collision.{key}_number"), number).unwrap();
        }
        let beams = Beams::of(&config);
        for text in [export::yoda(&tables, beams), export::hepdata(&tables, beams).remove(1).1] {
            let collision = measurements::parse(&text, "export", &Choices::default()).unwrap().data.collision;
            assert_eq!(collision.to_string(), format!("{nuclei} at {} GeV", beams.sqrt_s_nn));
        }
    }
}
