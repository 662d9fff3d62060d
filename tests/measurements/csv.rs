//! The project's own CSV, clean and as spreadsheets and editors leave it.

use std::io::Write;
use std::path::Path;

use rdm_mc::internal::measurements::{self, Choices, Observable, Reading};
use rdm_mc::{Axis, Interval, Result, Sign};

use crate::gzip;

const CLEAN: &str = include_str!("../fixtures/measurements/project.csv");
const HEADER: &str = "eta_low,eta_high,value,total\n";

fn in_file<T>(bytes: &[u8], reader: impl Fn(&Path) -> T) -> T {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    reader(file.path())
}

fn read(bytes: &[u8]) -> Result<Reading> {
    in_file(bytes, |path| measurements::read(path, &Choices::default()))
}

fn parse(text: &str) -> Result<Reading> {
    measurements::parse(text, "a.csv", &Choices::default())
}

#[test]
fn rows_mix_pt_and_species_and_errors_add_in_quadrature() {
    let reading = parse(CLEAN).unwrap();
    let expected = "# Invented numbers: dN/deta, and a pT spectrum of kaons.\n\
        eta_low,eta_high,pt_low,pt_high,value,total,stat,sys,species\n\
        -1.5,-0.5,,,1640.5,5,3,4,\n-0.5,0.5,,,1601,10,6,8,\n-0.8,0.8,0.125,0.25,148.25,1.25,0.75,1,kaon\n";
    assert!(measurements::to_csv(&reading.data).starts_with(expected));
    assert_eq!(reading.notices, [""; 0]);
}

#[test]
fn a_sign_is_read_and_written_where_it_is_not_the_sum() {
    let table = "Sign,y,value,total\nNet,0,7,1\nparticle,0,26,2\nantiparticle,0,19,2\n,0,45,3\nsum,1,44,3\n";
    let data = parse(table).unwrap().data;
    let signs: Vec<Sign> = data.points.iter().map(|point| point.bin.sign).collect();
    assert_eq!(signs, [Sign::Net, Sign::Particle, Sign::Antiparticle, Sign::Sum, Sign::Sum]);
    assert!(measurements::to_csv(&data).starts_with("y_low,y_high,value,total,sign\n0,0,7,1,net\n"));
    assert_eq!(parse(&measurements::to_csv(&data)).unwrap().data, data);
    assert_eq!(measurements::to_csv(&parse("y,sign\n0,sum").unwrap().data), "y_low,y_high\n0,0\n");
}

#[test]
fn each_row_of_a_model_may_have_its_own_axis() {
    let table = "species,sign,eta_low,eta_high,y_low,y_high,pt_low,pt_high,model\n\
        proton,net,,,-6,-5.5,,,0.7\nproton,net,,,-0.5,0.5,0.1,0.3,0.8\n,,0,1,,,,,5.5\n";
    let rows = in_file(table.as_bytes(), measurements::read_solution).unwrap().rows;
    let bins: Vec<String> = rows.iter().map(|row| format!("{}: {}", row.bin, row.value)).collect();
    let spectrum = "y from -0.5 to 0.5, pT from 0.1 to 0.3 GeV, proton, net: 0.8";
    assert_eq!(bins, ["y from -6 to -5.5, proton, net: 0.7", spectrum, "η from 0 to 1: 5.5"]);
    let data = parse(table).unwrap().data;
    assert_eq!(parse(&measurements::to_csv(&data)).unwrap().data, data);
}

#[test]
fn every_encoding_gives_the_same_points() {
    let text = CLEAN.replace("Invented", "Inventés");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        gzip(text.as_bytes()),
    ];
    for file in files {
        assert_eq!(read(&file).unwrap(), parse(&text).unwrap());
    }
}

#[test]
fn every_layout_gives_the_same_points() {
    let body = CLEAN.split_once('\n').unwrap().1;
    let aligned = |line: &str| line.split(',').map(|cell| format!("{cell:>10}")).collect::<Vec<_>>().concat() + "\n";
    let variants = [
        body.replace('\n', "\r\n"),
        body.replace('\n', "\r"),
        body.replace('\n', "\n\n,,,\n"),
        body.replace(',', ";").replace('.', ","),
        body.replace(',', "\t"),
        body.replace(',', " ,\u{a0}"),
        body.replace('-', "\u{2212}"),
        body.replace("eta_low", "Eta Low").replace("pt_low", "pT low [GeV]").replace("value", "\"VALUE\""),
        body.lines().map(aligned).collect::<String>().replace("eta_low", "eta low"),
        format!("The value against eta, 2024\n\n{body}"),
        format!("# {body}"),
    ];
    for variant in variants {
        assert_eq!(parse(&variant).unwrap().data.points, parse(CLEAN).unwrap().data.points, "{variant}");
    }
}

#[test]
fn bad_rows_are_refused_with_their_line_and_cause() {
    let rows = [
        ("1,2,nan,1", "not a finite number"),
        ("1,2,1e999,1", "not a finite number"),
        ("#REF!,2,5,1", "not a finite number"),
        ("2,1,5,1", "reversed"),
        ("1,,5,1", "an empty cell"),
        ("1,2,5,0", "the point at eta 1 to 2 has no error"),
        ("1,2,5,-1", "negative"),
        ("1,2,5,5,1", "semicolons"),
        ("1,2,5", "this row has 3"),
        ("1,2,\"1,234\",1", "ambiguous"),
        ("1,2,5,1,\"\n2,3,5,1", "quote"),
    ];
    for (row, cause) in rows {
        let message = parse(&format!("{HEADER}0,1,5,1\n\n# remark\n{row}\n")).unwrap_err().to_string();
        assert!(message.starts_with("a.csv: line 5: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn bad_tables_are_refused_with_their_cause() {
    let tables = [
        ("", "empty"),
        ("<!DOCTYPE html>", "web page"),
        ("a,b\n1,2", "no line names the columns"),
        (HEADER, "no rows"),
        ("eta_low,eta_high,value,Value\n0,1,2,3", "two columns"),
        ("eta_low,eta_hihg,value\n0,1,2", "rename `eta_hihg`"),
        ("eta_low,eta_high,yield,stat\n0,1,2,3", "`value` is missing"),
        ("eta_low,eta_high,y_low,y_high\n0,1,0,1", "both"),
        ("eta_low,eta_high,pt_low,pt_high\n0,1,-1,1", "negative pT"),
        ("eta_low,eta_high,pt_low [MeV],pt_high\n0,1,0,1", "another unit"),
        ("eta,value,total,sign\n0,1,1,-", "`-` is not a sign"),
        ("eta,value,total,sign\n0,1,1,plus", "write sum, particle"),
        ("pt_low,pt_high\n0,1", "--eta=LOW:HIGH"),
        ("0,1\neta_low,eta_high\n1,2", "above the header"),
        ("eta_low eta_high value stat sys\n0 1 5 1", "does not line up"),
        ("eta_low;eta_high;value;total\n0;0,5;1.234;1", "ambiguous"),
        ("PK\u{3}\u{4}", "archive"),
        ("a\0b,c,d,e", "not text"),
    ];
    for (table, cause) in tables {
        let message = read(table.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn doubtful_columns_and_cells_get_a_notice() {
    let tables = [
        ("eta_low,eta_high,yield\n0,1,2", "ignoring `yield`"),
        ("eta_low,eta_high,value,stat,sys +\n0,1,2,1,1", "ignoring `sys +`"),
        ("eta_low,eta_high,value,stat,sys\n0,1,2,1,", "`sys` is empty in 1 row"),
        ("eta_low,eta_high,value,total,charge\n0,1,2,1,+", "ignoring `charge`"),
        ("eta,value,total\n0,2,1", "no bin edges for 1 point"),
    ];
    for (table, notice) in tables {
        assert!(parse(table).unwrap().notices.concat().contains(notice), "{table}");
    }
}

#[test]
fn result_tables_read_as_data_and_as_a_model() {
    let table =
        "# seed=1\neta_low,eta_high,model,model_error,value,error,pull,used\n0,1,7,0.5,8,2,-0.5,true\n1,2,6,,,,,\n";
    assert!(measurements::to_csv(&parse(table).unwrap().data).ends_with("\n0,1,8,2\n1,2,,\n"));
    let rows = in_file(table.as_bytes(), measurements::read_solution).unwrap().rows;
    assert_eq!(rows.iter().map(|row| row.value).collect::<Vec<_>>(), [7.0, 6.0]);

    assert_eq!(parse("eta_low,eta_high,model\n0,1,7").unwrap().data.points[0].measured, None);
    let error = in_file(CLEAN.as_bytes(), measurements::read_solution).unwrap_err();
    assert!(error.to_string().contains("`model` is missing"));
}

#[test]
fn choices_apply_or_are_refused() {
    let none = Choices::default;
    let rapidity = Some((Axis::Y, Interval::new(-0.5, 0.5)));
    let choices = Choices { rapidity, scale: Some(2.0), species: Some("pion".into()), ..none() };
    let data = measurements::parse("pt_low,pt_high,value,total\n1,2,50,10%", "a", &choices).unwrap().data;
    assert!(
        measurements::to_csv(&data).ends_with("y_high,pt_low,pt_high,value,total,species\n-0.5,0.5,1,2,100,10,pion\n")
    );

    let refused = [
        ("--table", Choices { table: Some("2".into()), ..none() }),
        ("--as", Choices { observable: Some(Observable::Pt), ..none() }),
        ("--as", Choices { observable: Some(Observable::Dndy), ..none() }),
        ("--y", Choices { rapidity, ..none() }),
        ("--scale", Choices { scale: Some(0.0), ..none() }),
        ("--species", Choices { species: Some("pion".into()), ..none() }),
    ];
    for (flag, choices) in refused {
        assert!(measurements::parse(CLEAN, "a", &choices).unwrap_err().to_string().contains(flag));
    }
}

#[test]
fn import_leaves_empty_what_a_fit_would_refuse() {
    let import = |path: &Path| measurements::import(path, &Choices::default());
    let (csv, notices) = in_file(b"pt_low,pt_high,value,total\n1,2,50,0\n", import).unwrap();
    assert_eq!(csv, "eta_low,eta_high,pt_low,pt_high,value,total\n,,1,2,50,\n");
    assert!(notices[0].contains("no window") && notices[1].contains("line 2, at pT 1 to 2"), "{notices:?}");
}

#[test]
fn oversized_and_damaged_files_are_refused() {
    let packed = gzip(CLEAN.as_bytes());
    let files = [
        (gzip(&vec![b'#'; 1 << 20]).repeat(65), "64 MiB"),
        ((HEADER.to_owned() + &"0,1,5,1\n".repeat(200_001)).into_bytes(), "200000 rows"),
        ((HEADER.to_owned() + &",".repeat(5_000_001)).into_bytes(), "5000000 cells"),
        (packed[..packed.len() / 2].to_vec(), "damaged"),
    ];
    for (file, cause) in files {
        assert!(read(&file).unwrap_err().to_string().contains(cause));
    }
}
