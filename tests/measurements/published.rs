//! Tables from HEPData and YODA.

use std::f64::consts::TAU;
use std::path::Path;

use rdm_mc::internal::measurements::{self, Choices, Observable, Reading};
use rdm_mc::internal::spectrum::Measured;
use rdm_mc::{Axis, Interval, Result};

const YAML: &str = include_str!("../fixtures/measurements/spectrum.yaml");
const CSV: &str = include_str!("../fixtures/measurements/spectrum.csv");
const JSON: &str = include_str!("../fixtures/measurements/spectrum.json");
const YODA: &str = include_str!("../fixtures/measurements/spectrum.yoda");

/// The first table of every fixture.
const FIRST: &str = "-0.8,0.8,0.5,1,200,5\n-0.8,0.8,1.5,2.5,12.5,0.5\n";

fn table(name: &str) -> Choices {
    Choices { table: Some(name.into()), ..Choices::default() }
}

fn parse(text: &str, choices: &Choices) -> Result<Reading> {
    measurements::parse(text, "file", choices)
}

/// The project's CSV below its header, without the parts of the errors.
fn rows(text: &str, choices: &Choices) -> String {
    let mut data = parse(text, choices).unwrap().data;
    data.points.iter_mut().flat_map(|point| &mut point.measured).for_each(|measured| measured.parts = None);
    let csv = measurements::to_csv(&data);
    csv.split_inclusive('\n').filter(|line| !line.starts_with('#')).skip(1).collect()
}

/// A table with one bin from 1 to 3 and the value 10.
fn single(variable: &str, quantity: &str, qualifier: &str, errors: &str) -> String {
    format!(
        "independent_variables:\n- {{header: {{name: '{variable}'}}, values: [{{low: 1, high: 3}}]}}\n\
         dependent_variables:\n- header: {{name: '{quantity}'}}\n  qualifiers: [{qualifier}]\n  values:\n  \
         - {{value: 10, errors: [{errors}]}}\n"
    )
}

fn spectrum(variable: &str, quantity: &str) -> Result<Reading> {
    parse(&single(variable, quantity, "{name: ETARAP, value: -1 TO 1}", "{symerror: 1}"), &Choices::default())
}

#[test]
fn hepdata_formats_agree() {
    let semicolons = CSV.replace(',', ";").replace('.', ",").replace("< 0,8", "< 0.8");
    let single_quotes = CSV.replace("\"sys,all +\",\"sys,all -\"", "'sys,all +','sys,all -'");
    for text in [YAML, CSV, JSON, &semicolons, &single_quotes] {
        assert_eq!(rows(text, &table("1")), FIRST);
        assert_eq!(rows(text, &table("5-10%")), rows(YAML, &table("2")));
    }
}

#[test]
fn json_is_read_however_it_is_written() {
    let long = format!("{{\"notes\": [{}1],", "\"one long item\", ".repeat(140_000));
    let rare = r#"{"description":"\ud835\udc5d\/\\ud835","doi":null,"#;
    let reals = JSON.replace("\"group\": 1", "\"group\": 1.0");
    let compact = JSON.replace(": ", ":").replace(", ", ",").replace('\n', "");
    for text in [JSON.replacen('{', &long, 1), JSON.replacen('{', rare, 1), JSON.replace("  ", "\t"), reals, compact] {
        assert_eq!(rows(&text, &table("1")), FIRST);
    }
}

#[test]
fn yaml_that_hepdata_accepts_is_read() {
    let slips = [("- value: '-'", "- {value: -}"), ("label: stat}", "label: 'stat,\nall'}#"), ("error: {", "error:{")];
    for (strict, slip) in slips {
        assert_eq!(rows(&YAML.replace(strict, slip), &table("1")), FIRST, "{slip}");
    }
}

#[test]
fn a_block_may_hold_several_dependent_variables() {
    let csv =
        "#: CENTRALITY,a,b,,,c\nETARAP,DN/DETARAP,DN/DETARAP,sys +,sys -,DN/DETARAP,sys +,sys -\n0,5,6,1,-1,7,2,-2\n";
    assert_eq!([rows(csv, &table("2")), rows(csv, &table("c"))], ["0,0,6,1\n", "0,0,7,2\n"]);
}

#[test]
fn yoda_objects_agree() {
    for name in ["estimate", "scatter", "old-histogram", "/REF/TEST/histogram", "words"] {
        let rapidity = Some((Axis::Eta, Interval::new(-0.8, 0.8)));
        assert_eq!(rows(YODA, &Choices { observable: Some(Observable::Pt), rapidity, ..table(name) }), FIRST, "{name}");
    }
}

#[test]
fn two_variables_give_a_joint_spectrum() {
    let empty = |count| "nan --- ---\n".repeat(count);
    let estimate = format!("---\nEdges(A1): [0, 1, 2]\nEdges(A2): [3, 4]\n{}5 -1 1\n6 -2 2\n{}", empty(5), empty(5));
    let objects = [
        ("ESTIMATE2D_V3", estimate.as_str()),
        ("SCATTER3D_V2", "0.5 0.5 0.5 3.5 0.5 0.5 5 1 1\n1.5 0.5 0.5 3.5 0.5 0.5 6 2 2\n"),
        ("HISTO2D_V2", "0 1 3 4 5 1 0 0 0 0 0 9\n1 2 3 4 6 4 0 0 0 0 0 9\n"),
    ];
    let choices = Choices { observable: Some(Observable::Pt), ..Choices::default() };
    let files = objects.map(|(kind, body)| format!("BEGIN YODA_{kind} /a\n{body}END YODA_{kind}\n"));
    let csv = "PT LOW,PT HIGH,ETARAP LOW,ETARAP HIGH,N,stat +,stat -\n3,4,0,1,5,1,-1\n3,4,1,2,6,2,-2\n";
    for text in files.iter().map(String::as_str).chain([csv]) {
        assert_eq!(rows(text, &choices), "0,1,3,4,5,1\n1,2,3,4,6,2\n", "{text}");
    }
}

#[test]
fn documents_of_one_yaml_file_are_tables() {
    let other = single("ETARAP", "DN/DETARAP", "", "{symerror: 1}");
    let text = format!("comment: a record\n---\nname: Table 1\n{YAML}---\nname: Table 2\n{other}");
    assert_eq!(rows(&text, &table("table2")), "1,3,10,1\n");
    assert!(parse(&text, &table("Table 1")).unwrap_err().to_string().contains("2 tables match"));
}

#[test]
fn errors_are_combined_and_totals_count_once() {
    let labelled = |sources: &[(&str, f64)]| {
        sources
            .iter()
            .map(|(label, size)| format!("{{label: '{label}', symerror: {size}}}"))
            .collect::<Vec<_>>()
            .join(",")
    };
    let cases = [
        ("{asymerror: {plus: 3, minus: 1}}".to_owned(), 2.0),
        ("{asymerror: {plus: -3, minus: 10%}}".to_owned(), 2.0),
        ("{asymerror: {plus: '', minus: -3}}".to_owned(), 1.5),
        ("{symerror: 3}, {asymerror: {plus: 4, minus: 0}}".to_owned(), 4.0),
        (labelled(&[("stat", 3.0), ("sys", 4.0), ("Total uncertainty", 5.0)]), 5.0),
        (labelled(&[("stat.", 3.0), ("stat. + sys.", 5.0)]), 5.0),
        (labelled(&[("stat+sys", 3.0), ("sys,norm", 4.0)]), 5.0),
        (labelled(&[("stat", 12.0), ("sys,a", 3.0), ("sys,b", 4.0), ("sys,total", 5.0)]), 13.0),
        (labelled(&[("stat", 2.0), ("sys,tot", 1.0), ("sys,reference", 2.0)]), 3.0),
    ];
    for (errors, error) in cases {
        let data = parse(&single("ETARAP", "DN/DETARAP", "", &errors), &Choices::default()).unwrap().data;
        assert!((data.points[0].measured.unwrap().error - error).abs() < 1e-12, "{errors}");
    }
}

#[test]
fn labels_decide_the_observable_and_the_unit() {
    let invariant = r"$\frac{1}{N_{evt}} \frac{1}{2\pi p_T} \frac{\mathrm{d}^2N_{ch}}{dp_T d\eta}$ (GeV/c)$^{-2}$";
    let cases = [
        ("$p_{T}$ (GeV/$c$)", "d²N/dpT dη", 3.0, 1.0),
        (r"$p_{\rm T}$", invariant, 3.0, 2.0 * TAU),
        ("PT [MEV]", "D2N/DPT/DETARAP [1/MEV]", 0.003, 1e3),
        ("PT [MEV]", "D2N/DPT/DETARAP [1/GEV]", 0.003, 1.0),
        ("PT [MEV]", "(1/(2*PI*PT))*D2N/DPT/DETARAP", 0.003, 1e6 * TAU * 0.002),
    ];
    for (variable, quantity, edge, factor) in cases {
        let point = &spectrum(variable, quantity).unwrap().data.points[0];
        let Measured { value, error, .. } = point.measured.unwrap();
        assert_eq!(point.bin.pt.unwrap().high, edge);
        assert!((value / factor - 10.0).abs() + (error / factor - 1.0).abs() < 1e-12, "{quantity}");
    }
    assert_eq!(spectrum("YRAP", "DN/DYRAP").unwrap().data.points[0].bin.axis, Axis::Y);
}

#[test]
fn folded_bins_keep_their_values_and_get_a_notice() {
    let reading = spectrum("ABS(ETARAP)", "DN/DETARAP").unwrap();
    assert_eq!(reading.data.points, spectrum("ETARAP", "DN/DETARAP").unwrap().data.points);
    assert!(reading.notices.concat().contains("mean of both signs"));
    assert!(spectrum("|η|", "dN/d|η|").unwrap_err().to_string().contains("--scale 0.5"));
}

#[test]
fn only_a_clear_qualifier_gives_the_window() {
    let cases = [
        ("{name: '$|y|$', value: '<0.5'}", Some((-0.5, 0.5))),
        ("{name: YRAP, value: -1.0--0.5}", Some((-1.0, -0.5))),
        ("{name: ABS(YRAP), value: 1.0-2.0}", Some((1.0, 2.0))),
        ("{name: Range, value: 0 < y < 1}", Some((0.0, 1.0))),
        ("{name: YRAP, value: 0}", Some((0.0, 0.0))),
        ("{name: YRAP, value: < 0.5}", None),
        ("{name: ABS(ETARAP), value: < 0.35}", None),
        ("{name: YRAP, value: 0 TO 1}, {name: YRAP, value: 1 TO 2}", None),
    ];
    for (qualifier, expected) in cases {
        let reading = parse(&single("PT", "D2N/DPT/DYRAP", qualifier, "{symerror: 1}"), &Choices::default());
        let window = reading.ok().map(|reading| reading.data.points[0].bin.rapidity);
        assert_eq!(window, expected.map(|(low, high)| Interval::new(low, high)), "{qualifier}");
    }
}

#[test]
fn tables_are_listed_and_never_guessed() {
    let message = parse(JSON, &Choices::default()).unwrap_err().to_string();
    assert!(message.contains("--table") && message.contains("0-5%") && message.contains("5-10%"), "{message}");
    assert!(parse(JSON, &table("3")).unwrap_err().to_string().contains("no table `3`"));

    let list = measurements::list(Path::new("tests/fixtures/measurements/spectrum.yoda")).unwrap();
    assert!(list.starts_with("1  /REF/TEST/estimate; 2 points\n") && list.contains("not a spectrum"), "{list}");
}

#[test]
fn damaged_files_are_refused_with_their_line_and_cause() {
    let aliases = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1));
    let files = [
        (YAML.replace("  - value: '-'\n", ""), "line 9: the table has 3 values for 4 bins"),
        (YAML.replace("symerror: 3.0", "symerror: 3,5"), "line 16: a comma splits"),
        (YAML.replace("symerror: 3.0", "symeror: 3.0"), "line 16: an error needs"),
        (YAML.replace("plus: 0.75", "plus: .inf"), "line 19: `.inf` is not a finite number"),
        (YAML.replace("- value: 12.5", "  value: 12.5"), "line 19: `value` is given twice"),
        (YAML.replace("low: 0.5", "low: 1.5"), "line 14: the bin at eta -0.8 to 0.8, pT 1.5 to 1 has its edges"),
        (format!("{YAML}a0: &a0 x\n{}", aliases.collect::<Vec<_>>().concat()), "5000000"),
        (format!("{YAML}a: {}{}", "[".repeat(40), "]".repeat(40)), "32 levels"),
        (format!("{YAML}---\n[{}]", "one long item, ".repeat(140_000)), "2000000 characters"),
        ("name: a\ndata_file: b.yaml\n".to_owned(), "such as `b.yaml`"),
        ("[".repeat(100_000), "32 levels"),
        (JSON.replace("12.5", "\"high\""), "line 15: `high` is not"),
        (JSON[..200].to_owned(), "not valid JSON"),
        (CSV.replace("200.0,3.0", "200,0,3.0"), "line 9: the header has 8 columns"),
        ("#: name: a\nPT,YIELD,stat\n1,2,3\n".to_owned(), "line 2: the error column `stat` stands alone"),
        (YODA.replace("7.0 -1.0 1.0 --- ---\n", ""), "line 1: the object has 4 rows"),
        (YODA.replace("END YODA", ""), "line 1: the object has no END"),
    ];
    for (text, cause) in files {
        let message = parse(&text, &table("1")).unwrap_err().to_string();
        assert!(message.starts_with("file: ") && message.contains(cause), "{message}");
    }
}
