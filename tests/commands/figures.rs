//! The figures, as a user gets them from the command line.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tiny_skia::Pixmap;

use crate::{Desk, number};

const SPECTRA: [&str; 7] = ["dndeta", "dndy", "drift", "eta_slices", "pt", "pt_eta", "pt_log"];

/// A working folder, with the result in `out/`.
struct Run(Desk);

impl Run {
    fn new() -> Self {
        Self(Desk::new())
    }

    /// A result of which only the summary is there yet. It lists a data set for each label.
    fn by_hand(labels: &[&str]) -> Self {
        let sets: Value =
            labels.iter().enumerate().map(|(i, label)| json!({"name": i.to_string(), "label": label})).collect();
        let summary =
            json!({"format_version": 1, "command": "solve", "sqrt_s_nn": 200, "beam_rapidity": 5.4, "data_sets": sets});
        let run = Self::new();
        run.write("out/summary.json", summary.to_string());
        run
    }

    /// The same in the present format, with these sources and species and one data set.
    fn with_channels(sources: &[&str], species: &[&str]) -> Self {
        let run = Self::by_hand(&["measured"]);
        let mut summary = run.0.json("out/summary.json");
        summary["format_version"] = json!(3);
        summary["sources"] = json!(sources);
        summary["species"] = json!(species);
        run.write("out/summary.json", summary.to_string());
        run
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn make(self, line: &str) -> Self {
        self.0.run(&format!("{line} --out out --quiet"));
        self
    }

    fn plot(self) -> Self {
        self.0.run("plot out");
        self
    }

    fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path("out/figures")).unwrap().map(Result::unwrap);
        entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
    }

    fn svg(&self, stem: &str) -> String {
        fs::read_to_string(self.path(&format!("out/figures/{stem}.svg"))).unwrap()
    }

    /// The labels that are drawn, as the SVG spells them.
    fn labels(&self, stem: &str) -> Vec<String> {
        self.svg(stem).split("<title>").skip(1).map(|rest| rest.split_once("</title>").unwrap().0.to_owned()).collect()
    }

    #[track_caller]
    fn shows(&self, stem: &str, expected: &[&str]) {
        let labels = self.labels(stem);
        for label in expected {
            assert!(labels.iter().any(|found| found == label), "{stem} lacks {label:?}: {labels:?}");
        }
    }

    /// Just these figures are there in all formats, and each picture has ink, but none at its edges.
    #[track_caller]
    fn has(&self, stems: &[&str]) {
        let mut expected: Vec<String> =
            stems.iter().flat_map(|s| ["pdf", "png", "svg"].map(|end| format!("{s}.{end}"))).collect();
        expected.sort();
        let files = self.files();
        assert_eq!(files.keys().cloned().collect::<Vec<_>>(), expected);
        for stem in stems {
            let picture = Pixmap::decode_png(&files[&format!("{stem}.png")]).unwrap();
            let (width, height) = (picture.width() as usize, picture.height() as usize);
            let pixels = picture.data().chunks_exact(4).enumerate();
            let ink: Vec<usize> = pixels.filter(|(_, pixel)| *pixel != [255; 4]).map(|(index, _)| index).collect();
            let is_clear =
                |index: &usize| (4..width - 4).contains(&(index % width)) && (4..height - 4).contains(&(index / width));
            assert!(files[&format!("{stem}.pdf")].starts_with(b"%PDF-1.5"));
            assert!(ink.len() > 10_000, "{stem} is nearly blank");
            assert!(ink.iter().all(is_clear), "{stem} is cut off");
        }
    }

    #[track_caller]
    fn refuses(&self, expected: &[&str]) {
        let (_, message) = self.0.exits(2, "plot out");
        assert!(expected.iter().all(|part| message.contains(part)), "{message}");
        assert!(!self.path("out/figures").exists());
    }
}

#[test]
fn simulate_draws_the_figures_of_the_paper_and_plot_repeats_them() {
    let run = Run::new().make("simulate --particles 1e5");
    run.has(&SPECTRA);
    run.shows("dndeta", &["dN/dη", "√s_NN = 2.76 TeV", "−y_b", "y_b", "pull", "ALICE, PLB 726 (2013) 610"]);
    run.shows("dndeta", &["central source (gg), kaons", "forward source (qg)", "backward source (gq)"]);
    run.shows("pt", &["p_T (GeV)", "d^2N/dp_Tdη (GeV^−1)", "charged hadrons, |η| &lt; 0.8"]);
    run.shows("pt_log", &["10^−4", "not counted in χ^2", "qg and gq, each", "Pb–Pb,", "0–5 %,"]);
    assert!(!run.labels("pt_log").contains(&"−200".to_owned()), "unused points do not stretch the pulls");
    run.shows("pt_eta", &["pull", "ATLAS, JHEP 09 (2015) 050"]);
    run.shows("eta_slices", &["0.5 &lt; p_T &lt; 0.573 GeV", "1.7 &lt; p_T &lt; 1.95 GeV"]);
    run.shows("drift", &["−∂Φ/∂h", "−∂Φ/∂y", "h = 4"]);

    let later = Run::new().make("simulate --particles 1e5 --no-figures");
    assert!(!later.path("out/figures").exists());
    later.0.run("plot out --threads 1");
    assert!(later.files() == run.files(), "the same tables gave other bytes");
}

#[test]
fn without_data_the_model_stands_alone() {
    let run =
        Run::new().make("simulate --particles 1e5 --estimator histogram --set collision.sqrt_s_nn=200 --set data=[]");
    run.has(&SPECTRA);
    run.shows("pt", &["√s_NN = 200 GeV", "charged hadrons, 0 &lt; η &lt; 0.5"]);
    assert!(SPECTRA.iter().all(|stem| !run.svg(stem).contains("pull")));
}

#[test]
fn one_file_may_hold_single_points_of_several_spectra() {
    let run = Run::new();
    run.write("few.csv", "eta_low,eta_high,pt_low,pt_high,species,value,total\n0,0,,,,1600,60\n-1,1,3,4,kaon,1,0.1\n");
    let run = run.make("simulate --particles 1e5 --data few.csv");
    run.has(&[&SPECTRA[..], &["pt_log_kaon"]].concat());
    run.shows("dndeta", &["few", "pull"]);
    run.shows("pt_log_kaon", &["few", "kaons, |η| &lt; 1"]);
}

#[test]
fn trajectories_have_a_panel_for_each_source() {
    let run = Run::new().make("trajectories --particles 2000 --channels qg,gq");
    run.has(&["trajectories"]);
    run.shows(
        "trajectories",
        &["forward source (qg)", "backward source (gq)", "one particle", "mean of those selected"],
    );
    assert!(!run.svg("trajectories").contains("central"));
}

#[test]
fn a_validation_names_its_outcome_and_its_rival() {
    let run = Run::by_hand(&[]);
    run.write("out/validation.json", r#"{"format_version": 1, "passed": false, "against": "theirs.csv"}"#);
    let header = "table,axis,low,high,pt_low,pt_high,species,model,particles,particles_error,pull";
    run.write("out/validation.csv", format!("{header}\na,y,0,1,,,,10,12,0.1,20\na,y,0,1,1,2,,0,0,0,NaN\n"));
    let run = run.plot();
    run.has(&["validation", "validation_pt", "validation_pulls"]);
    run.shows("validation", &["validation failed: charged hadrons", "particles / table", "dN/dy"]);
}

#[test]
fn a_fit_shows_symbols_and_copes_with_a_parameter_at_its_bound() {
    let (run, keys) = (Run::by_hand(&[]), ["equilibrium.surface_velocity", "equilibrium.temperature"]);
    let fit = json!({
        "format_version": 1, "converged": true, "chi2": 12.5, "ndf": 10, "keys": keys,
        "parameters": {keys[0]: {"value": 0.6, "error": 0.01}, keys[1]: {"value": 0.1, "error": null}},
        "correlation": [[1.0, null], [null, null]],
        "profiles": {keys[1]: {"low": null, "high": 0.11, "values": [0.1, 0.11, 0.12], "delta_chi2": [0, 1, null]}},
    });
    run.write("out/fit.json", fit.to_string());
    let run = run.plot();
    run.has(&["correlation", "profiles"]);
    run.shows("correlation", &["β_s", "T", "1.00", "–", "fit: χ^2/ndf = 12.5/10"]);
    run.shows("profiles", &["T (GeV)", "Δχ^2", "68 % interval"]);
}

#[test]
fn a_band_is_drawn_where_the_table_has_one() {
    let run = Run::by_hand(&[]);
    run.write("out/dndeta.csv", "eta_low,eta_high,model,band\n-1,0,100,5\n0,1,100,5\n");
    run.plot().shows("dndeta", &["fit uncertainty (±1σ)", "band (%)"]);
}

#[test]
fn labels_stay_text_however_long_and_many() {
    let long = "word ".repeat(25) + &"W".repeat(500);
    let labels = [&[r#"<b>&"x_{1}^{2} *a* \"#, "bell\u{7} 中", &long][..], &["another"; 30]].concat();
    let run = Run::by_hand(&labels);
    for index in 0..labels.len() {
        let table = format!("eta_low,eta_high,model,value,error,pull,used\n0,1,9,{index},1,1,1\n");
        run.write(&format!("out/compare/{index}.csv"), table);
    }
    let run = run.plot();
    run.has(&["dndeta"]);
    run.shows("dndeta", &[r"&lt;b&gt;&amp;&quot;x_{1}^{2} *a* \", "bell  中"]);
    assert_eq!(run.labels("dndeta").iter().filter(|label| *label == "another").count(), 30);
    assert!(run.labels("dndeta").iter().any(|label| label.ends_with("WW…")));
    assert!(run.svg("dndeta").contains(&long), "the description keeps the whole label");
}

#[test]
fn a_species_cannot_choose_where_its_figure_goes() {
    let run = Run::by_hand(&["odd"]);
    run.write("out/compare/0.csv", "y_low,y_high,species,model\n0,1,../K*,1\n0,1,../k+,2\n");
    run.plot().has(&["dndy____k_", "dndy____k__2"]);
}

#[test]
fn any_numbers_can_be_drawn() {
    for [a, b] in [["0", "0"], ["NaN", "inf"], ["-1.7e308", "1.7e308"], ["5e-324", "1e-300"], ["1", "1.0000000001"]] {
        let run = Run::by_hand(&["extreme"]);
        let rows = format!("{a},{b},,,{a},{b},{b},{a},1,{b},{a}\n{b},{a},,,{b},{a},{a},{b},0,{a},{b}\n");
        let rows = rows.clone() + &rows.replace(",,,", ",0,1,");
        let table = format!("eta_low,eta_high,pt_low,pt_high,model,value,error,pull,used,gg_pion,band\n{rows}");
        for name in ["dndeta", "pt_eta", "compare/0"] {
            run.write(&format!("out/{name}.csv"), &table);
        }
        let run = run.plot();
        let files = run.files();
        let stems: Vec<&str> = files.keys().filter_map(|name| name.strip_suffix(".svg")).collect();
        assert!(["dndeta", "pt", "pt_eta", "pt_log"].iter().all(|stem| stems.contains(stem)), "{a}, {b}: {stems:?}");
        run.has(&stems);
    }
}

#[test]
fn very_many_bins_give_a_small_file() {
    let run = Run::by_hand(&[]);
    let rows: Vec<String> = (0..100_000).map(|i| format!("{i},{},{}", i + 1, 100 + i % 7)).collect();
    run.write("out/dndeta.csv", format!("eta_low,eta_high,model\n{}\n", rows.join("\n")));
    let run = run.plot();
    run.has(&["dndeta"]);
    assert!(run.svg("dndeta").len() < 200_000);
}

#[test]
fn a_damaged_table_is_named_with_its_line() {
    let cases: [(&[u8], [&str; 2]); 5] = [
        (b"# note\neta_low,eta_high,model\n0,1,2\n1,2,many\n", ["dndeta.csv, line 4", "`model` is \"many\""]),
        (b"eta_low,eta_high,model\n0,1,2\n1,2", ["dndeta.csv, line 3", "this row has 2"]),
        (b"# note\neta_low,eta_high\n0,1\n", ["dndeta.csv, line 2", "`model` is missing"]),
        (b"eta_low,eta_high,model\n0,1,\xff\n", ["dndeta.csv, line 2", "UTF-8"]),
        (b"", ["dndeta.csv, line 1", "repeat the run"]),
    ];
    for (table, expected) in cases {
        let run = Run::by_hand(&[]);
        run.write("out/dndeta.csv", table);
        run.refuses(&expected);
    }
}

#[test]
fn a_folder_that_cannot_be_drawn_is_refused() {
    let run = Run::new();
    run.refuses(&["cannot read out", "check the path"]);
    run.write("out/notes.txt", "");
    run.refuses(&["is not a result", "summary.json"]);
    run.write("out/summary.json", "{\n\"format_version\": 1,\n");
    run.refuses(&["summary.json, line 3"]);
    run.write("out/summary.json", r#"{"format_version": 999}"#);
    run.refuses(&["format_version is 999", "newer"]);
    Run::by_hand(&[]).refuses(&["nothing to draw", "merge"]);
}

#[test]
fn several_results_share_their_figures() {
    let run = Run::new();
    run.0.run("solve --resolution 0.25 --no-figures --out low");
    run.0.run("solve pbpb5020 --resolution 0.25 --no-figures --out high");
    run.0.run("plot low high --out out");
    run.has(&["dndeta", "dndy", "pt", "pt_log"]);
    run.shows("pt_log", &["low, √s_NN = 2.76 TeV", "high, √s_NN = 5.02 TeV", "ratio to first", "Pb–Pb,"]);
    run.0.refuses("plot low high --out out", "--force");
    run.0.refuses("plot low high --out high", "holds another result");
    run.0.refuses("plot low high --out out --force --label one", "a --label for each");
    run.0.run("plot low low --out out --force --label one --label two");
    run.shows("dndeta", &["one", "two", "√s_NN = 2.76 TeV"]);
    assert_eq!(run.labels("dndeta").iter().filter(|label| label.starts_with("ALICE")).count(), 1);
}

#[test]
fn one_figure_takes_ranges_scales_and_a_columns_width() {
    let run = Run::new().make("solve --resolution 0.25 --no-figures");
    run.0.refuses("plot out --log-y", "name it with --figure");
    run.0.refuses("plot out --figure ptlog", "pt_log");
    run.0.refuses("plot out --figure pt_log --x-range=-1:5", "above 0");
    run.0.run("plot out --figure dndeta --x-range 6:9 --log-y --ratio --single-column");
    run.has(&["dndeta"]);
    run.shows("dndeta", &["7", "100"]);
    assert!(run.svg("dndeta").contains(r#"width="400""#) && !run.labels("dndeta").contains(&"−5".to_owned()));
    run.0.run("plot out --figure pt --ratio");
    run.shows("pt", &["data/model"]);
}

#[test]
fn a_figure_names_its_collision_and_hides_no_fitted_point() {
    let cases = [
        ("ppb5020", "dndeta", ["p–Pb,", "10–20 %,", "Δy + y_b"]),
        (
            "--set collision.mass_number=197 --set collision.sqrt_s_nn=200 --data star_auau200_pt",
            "pt",
            ["Au–Au,", "0–5 %,", "2"],
        ),
        ("pbpb5020 --data alice_pbpb5020_pt_proton", "pt_proton", ["Pb–Pb,", "0–5 %,", "3"]),
    ];
    for (arguments, figure, labels) in cases {
        let run = Run::new().make(&format!("solve {arguments} --resolution 0.25 --no-figures"));
        run.0.run(&format!("plot out --figure {figure}"));
        run.shows(figure, &labels);
        assert!(!run.svg(figure).contains("lie beyond"));
    }
}

#[test]
fn trajectories_name_their_selection() {
    let run = Run::new().make("trajectories pbpb2760_finite --particles 2000 --channels proton --end-y=-0.5:0.5");
    run.shows("trajectories", &["paths of protons that end at |y| &lt; 0.5", "mean of those selected", "p_T (GeV)"]);
}

#[test]
fn paths_are_drawn_in_the_variables_of_their_selection() {
    let run = Run::new().make("trajectories pbpb2760_finite --particles 2000 --channels gg --end-pt 1:2 --end-eta 0:5");
    run.shows("trajectories", &["p_T (GeV)", "η", "edge of the selection"]);
    assert!(!run.labels("trajectories").contains(&"y".to_owned()));
}

#[test]
fn every_source_is_drawn_unless_it_is_zero_throughout() {
    let own: Vec<String> = (0..14).flat_map(|i| [format!("own_{i}"), format!("own_{i}_mirror")]).collect();
    let sources: Vec<&str> = ["gg", "qg", "gq", "empty"].into_iter().chain(own.iter().map(String::as_str)).collect();
    let run = Run::with_channels(&sources, &["k_star", "mirror_x"]);
    let columns: Vec<String> = sources.iter().map(|source| format!("{source}_k_star,{source}_mirror_x")).collect();
    let parts = format!("5,0,0,0,0,0,0,0{}", ",1,0".repeat(own.len()));
    run.write("out/dndy.csv", format!("y_low,y_high,model,{}\n0,1,33,{parts}\n1,2,33,{parts}\n", columns.join(",")));
    let cells: Vec<String> =
        [("own_3_mirror", 2), ("empty", 0)].map(|(name, n)| format!("{name},k_star,0,0,1,{n}")).into();
    run.write("out/evolution.csv", format!("source,species,delta,y_low,y_high,dndy\n{}\n", cells.join("\n")));
    let run = run.plot();
    run.has(&["dndy", "trajectories"]);
    let sources_in = |stem: &str| {
        let mut labels: Vec<String> = run.labels(stem).into_iter().filter(|label| label.contains("source ")).collect();
        labels.sort();
        labels
    };
    let mut expected: Vec<String> = own.iter().map(|name| format!("source {name}")).collect();
    expected.push("central source (gg), k_star".to_owned());
    expected.sort();
    assert_eq!(sources_in("dndy"), expected);
    assert_eq!(sources_in("trajectories"), ["source own_3_mirror"]);
}

#[test]
fn many_species_share_one_line_of_the_legend() {
    let species = ["a", "b", "c", "d", "e", "f", "g"];
    let run = Run::with_channels(&["gg"], &species);
    let columns = species.map(|name| format!("gg_{name}")).join(",");
    run.write(
        "out/dndeta.csv",
        format!("eta_low,eta_high,model,{columns}\n0,1,7,1,1,1,1,1,1,1\n1,2,7,1,1,1,1,1,1,1\n"),
    );
    let labels = run.plot().labels("dndeta");
    assert_eq!(labels.iter().filter(|label| label.contains("(gg)")).collect::<Vec<_>>(), ["central source (gg)"]);
}

#[test]
fn each_sign_has_a_figure_that_names_it() {
    let run = Run::with_channels(&["gg"], &["proton"]);
    let kinds = ["proton,net", "proton,antiparticle", "pion,particle", ",net", "odd,particle", "proton,sum"];
    let rows = kinds.map(|kind| format!("0,1,{kind},7,6,1,-1,1\n")).concat();
    run.write("out/compare/0.csv", format!("y_low,y_high,species,sign,model,value,error,pull,used\n{rows}"));
    let curve = "-4,-2,proton,net,90\n-2,2,proton,net,7\n2,4,proton,net,90\n";
    run.write("out/curves/dndy.csv", format!("y_low,y_high,species,sign,model\n{curve}"));
    let run = run.plot();
    run.shows("dndy_proton_net", &["net protons, p − p\u{304}", "measured", "80"]);
    run.shows("dndy_proton_antiparticle", &["p\u{304}"]);
    run.shows("dndy_pion_particle", &["π^+"]);
    run.shows("dndy_net", &["net charged hadrons, h^+ − h^−"]);
    run.shows("dndy_odd_particle", &["odd, particles"]);
    run.shows("dndy_proton", &["protons"]);

    let run = Run::with_channels(&["gg"], &["proton"]);
    run.write("out/compare/0.csv", "y_low,y_high,sign,model\n0,1,both,7\n");
    run.refuses(&["0.csv, line 2", "one of sum, particle, antiparticle, net"]);
}

#[test]
fn a_measured_species_gets_a_curve_over_the_whole_range() {
    let run = Run::new();
    run.write("few.csv", "y_low,y_high,species,value,total\n0,0.5,proton,60,5\n");
    let run = run.make("solve --resolution 0.25 --data few.csv");
    let [all, protons] = ["dndy", "curves/dndy"].map(|name| run.0.rows(&format!("out/{name}.csv")));
    assert_eq!(all.len(), protons.len());
    for (all, protons) in all.iter().zip(&protons) {
        let sum: f64 = ["gg", "qg", "gq"].iter().map(|source| number(all, &format!("{source}_proton"))).sum();
        assert_eq!([&protons["y_low"], &protons["species"]], [&all["y_low"], "proton"]);
        assert!((number(protons, "model") - sum).abs() <= 2e-9 * sum, "{protons:?}");
    }
    run.shows("dndy_proton", &["few", "protons", "forward source (qg)"]);
}

#[test]
fn an_overlay_tells_equal_labels_apart_and_colours_data_as_their_curves() {
    let run = Run::new();
    for (name, value) in [("a", 5), ("b", 8)] {
        let one = Run::with_channels(&["gg"], &["pion"]);
        run.write(&format!("{name}/summary.json"), one.0.text("out/summary.json"));
        run.write(&format!("{name}/dndeta.csv"), format!("eta_low,eta_high,model\n0,1,{value}\n1,2,{value}\n"));
        let table = format!("eta_low,eta_high,model,value,error,pull,used\n0,1,{value},{value},1,0,1\n");
        run.write(&format!("{name}/compare/0.csv"), table);
    }
    run.0.run("plot a b --out out");
    run.shows("dndeta", &["measured (a)", "measured (b)"]);
    // Lines are strokes, so only markers are filled with the curves' vermilion and blue.
    let svg = run.svg("dndeta").to_lowercase();
    assert!(["#d55e00", "#0072b2"].iter().all(|colour| svg.contains(&format!("fill=\"{colour}\""))));
}

#[test]
fn the_ratio_of_a_validation_shows_the_bins_that_test_something() {
    let run = Run::by_hand(&[]);
    let header = "table,axis,low,high,pt_low,pt_high,species,model,particles,particles_error,pull";
    let tails: Vec<String> = (1..9).map(|y| format!("a,y,{y},{},,,,1e-9,0,0.02,0", y + 1)).collect();
    run.write("out/validation.csv", format!("{header}\na,y,0,1,,,,10,12,0.1,20\n{}\n", tails.join("\n")));
    run.plot().shows("validation", &["0.8", "1.2"]);
}

#[test]
fn a_measured_sign_reaches_the_tables_and_the_figure() {
    let run = Run::new();
    run.write("few.csv", "y_low,y_high,species,sign,value,total\n0,0.5,proton,particle,30,5\n");
    let run = run.make("solve --resolution 0.25 --data few.csv");
    for table in ["compare/few", "curves/dndy"] {
        assert_eq!(run.0.rows(&format!("out/{table}.csv"))[0]["sign"], "particle");
    }
    assert!(!run.0.rows("out/dndy.csv")[0].contains_key("sign"));
    run.shows("dndy_proton_particle", &["few", "p"]);
}
