//! Which errors of a point are added, and how they split into statistical and systematic.

use rdm_mc::internal::measurements;
use rdm_mc::internal::spectrum::{ErrorParts, Measured};

use crate::{assert_close, choices};

/// The points of a HEPData CSV file with these errors.
fn measured(labels: &[&str], rows: &[&[f64]]) -> Vec<Measured> {
    let header: Vec<String> = labels.iter().map(|label| format!("\"{label} +\",\"{label} -\"")).collect();
    let rows = rows.iter().map(|row| row.iter().map(|size| format!(",{size},-{size}")).collect::<Vec<_>>().concat());
    points(&format!(
        "#: name: a\nETARAP,DN/DETARAP,{}\n0,100{}\n",
        header.join(","),
        rows.collect::<Vec<_>>().join("\n0,100")
    ))
}

fn points(text: &str) -> Vec<Measured> {
    let data = measurements::parse(text, "a", &choices("")).unwrap().data;
    assert_eq!(measurements::parse(&measurements::to_csv(&data), "a", &choices("")).unwrap().data, data);
    data.points.iter().map(|point| point.measured.unwrap()).collect()
}

#[test]
fn labels_and_numbers_decide_what_is_added() {
    let cases: [(&[&str], &[f64], f64); 15] = [
        (&["stat", "sys", "error"], &[3.0, 4.0, 5.0], 5.0),
        (&["stat", "sys", "combined", "lumi"], &[3.0, 4.0, 5.0, 12.0], 13.0),
        (&["stat", "sys", "norm", "total"], &[3.0, 4.0, 12.0, 13.0], 13.0),
        (&["stat", "sys", "sys,norm", "stat+sys"], &[6.0, 8.0, 7.5, 10.0], 12.5),
        (&["stat", "sys", "total", "sys,model"], &[6.0, 8.0, 10.0, 7.5], 12.5),
        (&["stat", "total"], &[3.0, 5.0], 5.0),
        (&["stat", "total"], &[12.0, 5.0], 13.0),
        (&["stat", "syst", "sys,corr", "sys,uncorr"], &[12.0, 5.0, 3.0, 4.0], 13.0),
        (&["stat", "sys", "sys,pid", "sys,tracking"], &[12.0, 5.0, 3.0, 4.0], 13.0),
        (&["stat", "sys,total", "sys,uncorrelated"], &[3.0, 4.0, 1.0], 5.0),
        (&["stat", "sys uncorr", "sys corr"], &[12.0, 3.0, 4.0], 13.0),
        (&["stat", "sys", "sys,normalization uncertainty"], &[12.0, 4.0, 3.0], 13.0),
        (&["stat", "sys", "sys,correlated"], &[12.0, 4.0, 3.0], 13.0),
        (&["total uncorrelated", "total correlated"], &[3.0, 4.0], 5.0),
        (&["stat", "sys", "occupancy"], &[3.0, 4.0, 5.0], 50_f64.sqrt()),
    ];
    for (labels, sizes, total) in cases {
        let found = measured(labels, &[sizes])[0].error;
        assert!((found - total).abs() < 1e-12, "{labels:?}: {found}");
    }
}

#[test]
fn all_rows_bear_witness() {
    let first = |labels: &[&str], rows: &[&[f64]]| measured(labels, rows)[0].error;
    assert_eq!(first(&["a", "b", "c"], &[&[3.0, 4.0, 5.0], &[5.0, 12.0, 13.0], &[8.0, 15.0, 17.0]]), 5.0);
    assert_close(first(&["a", "b", "c"], &[&[3.0, 4.0, 5.0], &[6.0, 8.0, 10.0], &[9.0, 12.0, 15.0]]), 7.071, 1e-3);
    assert_close(first(&["stat", "sys", "error"], &[&[3.0, 4.0, 5.0], &[3.0, 4.0, 9.0]]), 7.071, 1e-3);
    assert_eq!(first(&["sys", "sys uncorr"], &[&[4.0, 3.0], &[4.0, 4.0]]), 4.0);
    assert_eq!(first(&["sys", "sys uncorr"], &[&[4.0, 3.0], &[4.0, 6.0]]), 5.0);
}

#[test]
fn the_statistical_part_is_kept_apart() {
    let parts =
        |labels: &[&str], sizes: &[f64]| measured(labels, &[sizes])[0].parts.map(|parts| [parts.stat, parts.sys]);
    assert_eq!(parts(&["stat_err", "sys a", "occ."], &[12.0, 3.0, 4.0]), Some([12.0, 5.0]));
    assert_eq!(parts(&["Statistical", "total"], &[3.0, 5.0]), Some([3.0, 4.0]));
    assert_eq!(parts(&["stat"], &[3.0]), Some([3.0, 0.0]));
    assert_eq!([parts(&["sys"], &[3.0]), parts(&["stat+sys"], &[3.0])], [None; 2]);

    let yoda = "BEGIN YODA_SCATTER2D_V2 /a\nXLabel: eta\nYLabel: dN/deta\n\
        ErrorBreakdown: {0: {stat: {dn: -3.0, up: 3.0}, sys: {dn: -4.0, up: 4.0}}}\n---\n0 1 1 100 5.1 5.1\n\
        END YODA_SCATTER2D_V2\n";
    assert_eq!(points(yoda), [Measured { value: 100.0, error: 5.1, parts: Some(ErrorParts { stat: 3.0, sys: 4.0 }) }]);
}

#[test]
fn columns_of_the_projects_csv_may_name_parts() {
    let cases = [
        ("stat_err,syst_err", "3,4", 5.0),
        ("stat,sys_tracking,norm_unc", "12,3,4", 13.0),
        ("stat,sys_up,sys_down", "3,4,-4", 5.0),
        ("stat,sys +,sys -", "3,4,0", 4.0),
        ("stat,sys_corr [%]", "3,4", 5.0),
        ("stat,sys,sys_uncorr", "3,4,2", 5.0),
        ("total,stat,sys_corr", "6,3,4", 6.0),
        ("stat,eta_err,status,system,sys_note,sys_rel", "3,4,4,4,none,0.04", 3.0),
    ];
    for (columns, cells, total) in cases {
        let point = points(&format!("eta_low,eta_high,value,{columns}\n0,1,100,{cells}\n"))[0];
        assert_eq!(point.error, total, "{columns}");
        assert!(point.parts.is_some(), "{columns}");
    }
}
