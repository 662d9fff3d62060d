//! What a run says about data from another collision, and what it keeps of them.

use rdm_mc::{Config, Sign};

use crate::{Desk, SMALL, number};

const GOLD: &str = include_str!("../fixtures/measurements/tables/energy_200.yaml");
const AT_200: &str = "--set collision.sqrt_s_nn=200 --set collision.mass_number=197 --set collision.charge_number=79";
const ROWS: &str = "eta_low,eta_high,value,stat,sys\n0,1,600,3,4\n";

fn warnings(settings: &str, rows: &str) -> String {
    let config = Config::from_toml(&format!("data = [{{ rows = {rows:?} }}]\n{settings}"), "".as_ref()).unwrap();
    config.warnings().into_iter().map(|warning| warning.text).collect::<Vec<_>>().join("\n")
}

#[test]
fn another_collision_is_named_with_the_settings_that_match_it() {
    let desk = Desk::new();
    desk.write("gold.yaml", GOLD);
    let solve = format!("solve {SMALL} --resolution 0.25 --no-figures -q");
    let (_, stderr) = desk.exits(0, &format!("{solve} --data gold.yaml --out first"));
    assert!(stderr.contains("not measured at 2760 GeV with A = 208: gold") && stderr.contains(AT_200), "{stderr}");
    let saved = Config::load(desk.path("first/config.toml")).unwrap();
    assert!(saved.warnings()[0].text.contains("gold (197Au + 197Au at 200 GeV)"));
    let (_, stderr) = desk.exits(0, &format!("{solve} first {AT_200} --out second"));
    assert!(!stderr.contains("gold"), "{stderr}");
}

#[test]
fn every_part_of_a_collision_is_compared() {
    let stating = |collision: &str| warnings("", &format!("# collision: {collision}\n{ROWS}"));
    assert_eq!(stating("Pb-Pb 2.76 TeV"), "");
    assert!(stating("Xe-Xe 2.76 TeV").starts_with("not measured with A = 208"));
    assert!(stating("p-Pb 2.76 TeV").contains("--set collision.target_mass_number=208"));
    assert!(warnings("", ROWS).contains("the default collision is assumed"));
    assert_eq!([warnings("collision.sqrt_s_nn = 200", ROWS), warnings("", "eta_low,eta_high\n0,90")], ["", ""]);
    assert!(warnings("collision.sqrt_s_nn = 20", &ROWS.replace("0,1,", "5,7,")).contains("far beyond the beam"));
}

#[test]
fn a_particle_that_the_model_lacks_stops_the_run() {
    let desk = Desk::new();
    desk.write("neutral.yaml", &GOLD.replace("CHARGED", "PI0"));
    desk.refuses("solve --data neutral.yaml", "--species pion --scale 2");
}

#[test]
fn a_saved_configuration_keeps_the_parts_of_the_error() {
    let config = |rows: &str| Config::from_toml(&format!("data = [{{ rows = {rows:?} }}]"), "".as_ref()).unwrap();
    let saved = Config::from_toml(&config(ROWS).to_toml(), "".as_ref()).unwrap();
    let parts = saved.data()[0].set.points[0].measured.unwrap().parts.unwrap();
    assert_eq!([parts.stat, parts.sys], [3.0, 4.0]);
    // A checkpoint that holds only the totals is of the same run.
    let totals = config("# Totals\neta_low,eta_high,value,total\n0,1,600,5\n");
    assert_eq!(saved.with_bare_data().to_toml(), totals.with_bare_data().to_toml());
}

#[test]
fn a_saved_configuration_keeps_the_sign() {
    let config = |rows: &str| Config::from_toml(&format!("data = [{{ rows = {rows:?} }}]"), "".as_ref());
    let net = config("species,sign,y_low,y_high,value,total\nproton,net,0,1,7,1").unwrap();
    let saved = Config::from_toml(&net.to_toml(), "".as_ref()).unwrap();
    assert_eq!(saved.data()[0].set.points[0].bin.sign, Sign::Net);
    assert!(config("eta,y\n0,\n,0").unwrap_err().to_string().contains("a data set of its own"));
}

#[test]
fn a_table_is_compared_in_its_own_frame() {
    let desk = Desk::new();
    desk.write(
        "boosted.yaml",
        "independent_variables:\n- header: {name: 'ETARAP(RF=CM)'}\n  values: [{low: -3, high: -2.5}, {low: 3, high: 3.5}]\n\
         dependent_variables:\n- header: {name: DN/DETARAP}\n  values:\n\
         \x20 - {value: 36, errors: [{symerror: 1}]}\n  - {value: 26, errors: [{symerror: 1}]}\n",
    );
    desk.write("window.csv", "y_low,y_high,pt_low,pt_high,frame\n3,3.5,0.5,1,cm\n3.465,3.965,0.5,1,lab\n");
    let arguments = format!("ppb5020 {SMALL} --no-figures --data boosted.yaml --data window.csv");
    desk.run(&format!("solve {arguments} --out grid"));
    desk.run(&format!("solve {arguments} --set collision.rapidity_shift=0 --out unshifted"));
    desk.run("solve grid --no-figures --out saved");
    desk.run("simulate grid --no-figures --particles 2e5 --out response");
    desk.run("simulate grid --no-figures --particles 2e5 --estimator histogram --out histogram");
    // The values are those of a laboratory that is the centre-of-mass frame, to three decimals.
    for out in ["grid", "unshifted", "saved", "response", "histogram"] {
        let rows = desk.rows(&format!("{out}/compare/boosted.csv"));
        for (row, expected) in rows.iter().zip([37.812, 21.013]) {
            assert!(
                (number(row, "model") - expected).abs() < 1e-3 + 4.0 * number(row, "model_error"),
                "{out}: {row:?}"
            );
            assert_eq!(row["frame"], "cm");
        }
    }
    // A window in y moves with the frame.
    let rows = desk.rows("grid/compare/window.csv");
    assert!((number(&rows[0], "model") / number(&rows[1], "model") - 1.0).abs() < 1e-6, "{rows:?}");
}
