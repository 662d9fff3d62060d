//! Small tables that each say something of themselves which is easy to miss.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use rdm_mc::Axis;
use rdm_mc::internal::measurements::{self, Reading};
use rdm_mc::internal::spectrum::{ErrorParts, Measured};

use crate::{assert_close, choices, import};

fn sample(name: &str) -> PathBuf {
    Path::new("tests/fixtures/measurements/tables").join(name)
}

fn read(name: &str, options: &str) -> Reading {
    measurements::read(&sample(name), &choices(options)).unwrap()
}

fn first(name: &str, options: &str) -> Measured {
    read(name, options).data.points[0].measured.unwrap()
}

fn notices(name: &str, options: &str) -> String {
    import(&sample(name), options).1
}

fn refusal(name: &str) -> String {
    measurements::read(&sample(name), &choices("")).unwrap_err().to_string()
}

#[test]
fn the_collision_is_read_and_written() {
    let (csv, _) = import(&sample("energy_200.yaml"), "");
    assert!(csv.contains("# collision: 197Au + 197Au at 200 GeV\n"), "{csv}");
    assert_eq!(measurements::parse(&csv, "a", &choices("")).unwrap().data, read("energy_200.yaml", "").data);
}

#[test]
fn the_particle_becomes_the_species() {
    let species = |name, options| read(name, options).data.points[0].bin.species.clone();
    assert_eq!(species("both_pions.yaml", "").unwrap(), "pion");
    assert_eq!(notices("both_pions.yaml", ""), "");
    assert_eq!(species("particle_column.csv", "").unwrap(), "proton");
    assert!(notices("particle_column.csv", "").contains("reading `particle` as the species"));
    for name in ["both_pions.yaml", "particle_column.csv"] {
        assert_eq!([species(name, "species kaon"), species(name, "species all")], [Some("kaon".to_owned()), None]);
        assert!(notices(name, "species kaon").contains("replaces the table's"));
    }
}

#[test]
fn half_of_the_charges_is_named_and_not_doubled() {
    assert_eq!(read("one_charge.yaml", "").data.points[0].bin.sign, rdm_mc::Sign::Particle);
    let said = notices("mean_of_charges.yaml", "");
    assert!(said.contains("the mean") && said.contains("--scale 2"), "{said}");
    for (name, value) in [("one_charge.yaml", 500.0), ("mean_of_charges.yaml", 280.0)] {
        assert_close(first(name, "y 0.5").value, value * TAU * 0.325, 1e-9);
        assert!(!notices(name, "scale 2").contains("--scale"));
    }
}

#[test]
fn an_assumed_axis_is_told_and_may_be_y() {
    assert!(notices("dndy.yoda", "as dndeta").contains("assumed to be η; bins in y need --as dndy"));
    assert_eq!(read("dndy.yoda", "as dndy").data.points[0].bin.axis, Axis::Y);
    assert!(refusal("dndy.yoda").contains("dndy.yoda --as dndeta`"));
    assert!(notices("centrality.yoda", "as dndeta").contains("|eta| = 70, far beyond the beam"));
    assert!(!notices("dndy.yoda", "as dndy").contains("beyond the beam"));
}

#[test]
fn another_normalisation_is_named_with_its_scale() {
    let cases = [
        ("per_participant_pair.yaml", "as dndeta", "per pair of participants", "⟨N_part⟩/2", 8.4),
        ("ratio.yaml", "as pt", "is a ratio", "not a yield", 0.3),
        ("cross_section.yaml", "as invariant-pt", "a cross section", "1/σ", 17.0 * TAU * 0.325),
        ("integrated_over_window.yaml", "as pt", "summed over their window", "--scale 0.625", 3700.0),
        ("unit_area.yaml", "as dndeta", "unit area", "particles per event", 0.093),
        ("shifted_eta.yaml", "as dndeta", "relative to that of the beam", "η", 500.0),
    ];
    for (name, options, kind, scale, value) in cases {
        for text in [refusal(name), notices(name, options)] {
            assert!(text.contains(kind) && text.contains(scale), "{text}");
        }
        assert!(!refusal(name).contains("--as"), "{name}");
        assert_close(first(name, options).value, value, 1e-9);
    }
    assert_eq!(first("integrated_over_window.yaml", "scale 0.625").value, 2312.5);
    assert_eq!(first("per_participant_pair.yaml", "scale 190").value, 1596.0);
}

#[test]
fn transverse_mass_becomes_pt() {
    for options in ["", "as invariant-pt"] {
        let point = &read("mt_axis.yaml", options).data.points[0];
        let pt = point.bin.pt.unwrap();
        assert_close(pt.low, 0.445, 5e-4);
        assert_close(pt.high, 0.551, 5e-4);
        // The bin holds as many protons as before.
        assert_close(point.measured.unwrap().value * pt.width(), 7.0 * TAU * (0.938_272_09 + 0.125) * 0.05, 1e-9);
        assert_eq!(point.bin.species.as_deref(), Some("proton"));
    }
}

#[test]
fn an_energy_in_the_heading_is_no_unit() {
    assert_close(first("tev_in_heading.yaml", "as invariant-pt").value, 985.5 * TAU * 0.325, 1e-9);
    assert_eq!(read("tev_in_heading.yaml", "as invariant-pt").data.collision.sqrt_s_nn, Some(2760.0));
}

#[test]
fn totals_and_parts_count_once() {
    let points = read("totals.yaml", "").data.points;
    assert_eq!(
        points.iter().map(|point| point.measured.unwrap().error).collect::<Vec<_>>(),
        [5.0, 5.0, 5.0, 5.0, 13.0]
    );
    let pions = first("part_of_syst.yaml", "species pion");
    assert_close(pions.error, 55.35, 5e-3);
    assert_eq!(pions.parts, Some(ErrorParts { stat: 2.8195, sys: 55.274 }));
    assert_close(first("sys_parts.csv", "").error, 63.3, 0.05);
    assert!(notices("sys_parts.csv", "").contains("`sys_corr`, `sys_uncorr` as parts of the error"));
}

#[test]
fn ordinary_tables_are_read() {
    assert_eq!(first("centrality_spellings.yaml", "table 0-5%").value, 1600.0);
    assert_eq!(first("first_block_only_pt.csv", "table 2; y 0.5").value, 3.0);
    assert_eq!(measurements::list(&sample("first_block_only_pt.csv")).unwrap().lines().count(), 2);
    for name in ["pt_bins_label.yaml", "label_in_words.yaml"] {
        assert_close(first(name, "").value, 5.0 * TAU * 0.325, 1e-9);
    }
    let list = measurements::list(&sample("stray_begin.yoda")).unwrap();
    assert!(list.starts_with("1  /REF/X/d01-x01-y01; 1 point\n# left out 1 incomplete object"), "{list}");
    assert!(notices("stray_begin.yoda", "as dndy").contains("line 8"));
    assert_eq!(first("one_sided_nan.yaml", "").error, 2.0);
    assert!(notices("one_sided_nan.yaml", "").contains("counts as zero"));
}

#[test]
fn a_row_of_sums_is_left_out() {
    let text = std::fs::read_to_string(sample("total_row.csv")).unwrap();
    for text in [text.replace("Total", "SUM:"), text.replace("Total", ""), text.replace("Total,-3.6", ",Total"), text] {
        let reading = measurements::parse(&text, "a", &choices("")).unwrap();
        assert_eq!(reading.data.points.len(), 4, "{text}");
        assert_eq!(reading.notices, ["a: left out line 7, which sums up other rows"]);
    }
}
