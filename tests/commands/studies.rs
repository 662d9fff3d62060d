//! Validating a density, and following rare hadrons.

use crate::{Desk, SMALL, number};

const PIONS: &str = "species=[{name='pion',mass=0.13957,fraction=1,pdg=211}]";

#[test]
fn the_grids_density_passes_and_another_diffusivity_fails_from_its_first_time_on() {
    let desk = Desk::new();
    desk.run(&format!("solve --set {PIONS} {SMALL} --density 0,0.5 --no-figures --out grid"));
    let validate = format!("validate --set {PIONS} --against grid/density.csv --particles 1.2e6");
    assert!(desk.run(&format!("{validate} --no-figures --out right")).contains("PASSED"));
    let (report, _) = desk.exits(1, &format!("{validate} --set fragmentation.longitudinal_diffusivity=1 --out wrong"));
    assert!(report.contains("It first fails at δ = 0.5, and passes up to δ = 0"), "{report}");
    assert_eq!(desk.json("wrong/validation.json")["first_failure"], 0.5);
    let rows = desk.rows("wrong/validation.csv");
    assert!(
        rows.iter()
            .filter(|row| number(row, "pull").abs() > 6.0)
            .all(|row| row["source"] != "gg" && row["delta"] == "0.5")
    );
    assert!(desk.path("wrong/figures/validation_map.png").exists());
}

#[test]
fn no_column_that_changes_the_question_is_dropped() {
    let desk = Desk::new();
    let cases = [
        ("time,y_low,y_high,model\n0.5,0,1,3", "name it `delta`"),
        ("sorce,y_low,y_high,model\ngg,0,1,3", "name it `source`"),
        ("mt_low,mt_high,y_low,y_high,model\n1,2,0,1,3", "may change what the rows mean"),
        ("run,y_low,y_high,model\n1,0,1,3\n2,0,1,4", "two values for y from 0 to 1"),
        ("source,y_low,y_high,model\ngx,0,1,3", "unknown source"),
        ("delta,y_low,y_high,model\n2,0,1,3", "from 0 to 1"),
        ("h,y_low,y_high,model\n2,0,1,3", "a point in h"),
        ("h,y,density\n1,0,3\n1,1,3\n2,0,3", "no value at h = 2, y = 1"),
        ("h,y,density\n1,0,3\n1,0,4", "two values at h = 1, y = 0"),
        ("y,density\n0,3\n1,3", "only 2 values of y"),
    ];
    for (table, message) in cases {
        desk.write("table.csv", table);
        desk.refuses("validate --against table.csv", message);
    }
    desk.write("table.csv", "remark,y_low,y_high,model\nmine,-20,20,0.025");
    let (_, warnings) = desk.exits(1, "validate --against table.csv --particles 1e4 --no-figures");
    assert!(warnings.contains("no notice of `remark`") && warnings.contains("name its column `density`"), "{warnings}");
}

#[test]
fn only_a_rare_selection_has_weights_and_threads_change_no_byte() {
    let desk = Desk::new();
    let run = format!("trajectories --set {PIONS} --set run.time=0.5 --times 3 --effective 500");
    desk.run(&format!("{run} --end-y 0:1 --no-figures --out common"));
    assert!(!desk.rows("common/trajectories.csv")[0].contains_key("weight"));
    let rare = format!("{run} --end-pt 10:12 --end-eta=-1:1");
    let report = desk.run(&format!("{rare} --threads 1 --out one"));
    assert!(report.contains("each path has a weight") && report.contains("pT (GeV)"), "{report}");
    desk.run(&format!("{rare} --threads 3 --out three"));
    desk.assert_same_files("one", "three");
    let (study, rows) = (desk.json("one/trajectories.json"), desk.rows("one/trajectories.csv"));
    let ends: Vec<_> = rows.iter().filter(|row| row["delta"] == "0.5").collect();
    assert!(3 * ends.len() == rows.len() && ends.iter().all(|row| (10.0..=12.0).contains(&number(row, "pt"))));
    let [sum, squares] = [1, 2].map(|power| ends.iter().map(|row| number(row, "weight").powi(power)).sum::<f64>());
    assert!((sum / study["hadrons"].as_f64().unwrap() - 1.0).abs() < 1e-6 && sum * sum / squares >= 500.0);
    let cells = desk.rows("one/evolution_pt.csv").into_iter().filter(|row| row["delta"] == "0");
    let at_start: f64 =
        cells.map(|row| number(&row, "dndpt") * (number(&row, "pt_high") - number(&row, "pt_low"))).sum();
    assert!((at_start / sum - 1.0).abs() < 1e-5);
}
