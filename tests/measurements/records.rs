//! Whole records as archives and folders, and the files that describe a table beside them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::write::DeflateEncoder;
use rdm_mc::internal::measurements;
use tempfile::TempDir;

use crate::{choices, gzip, import};

const SPECTRUM: &str = include_str!("../fixtures/measurements/spectrum.yaml");
const CSV: &str = include_str!("../fixtures/measurements/spectrum.csv");
const PIONS: &str = include_str!("../fixtures/measurements/tables/both_pions.yaml");
const YODA: &str = include_str!("../fixtures/measurements/tables/dndy.yoda");
const INDEX: &str = "comment: A record.\n---\nname: Figure 2\ndescription: Spectra of kaons, $K^+ + K^-$.\n\
    keywords:\n- {name: reactions, values: [XE XE --> CHARGED X]}\n- {name: cmenergies, values: [5440.0]}\n\
    data_file: z.yaml\n---\nname: Figure 3\ndata_file: flawed.yaml\n---\nname: Figure 4\ndata_file: a.yaml\n\
    ---\nname: Figure 5\ndata_file: absent.yaml\n";
const RECORD: [(&str, &str); 6] = [
    ("record/a.yaml", PIONS),
    ("record/._a.yaml", "\0"),
    ("record/flawed.yaml", "dependent_variables: ["),
    ("record/figure.png", "\0"),
    ("record/submission.yaml", INDEX),
    ("record/z.yaml", SPECTRUM),
];

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for &(name, text) in files {
        let file = archive.new_file(name).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(text.as_bytes()).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

fn write(folder: &TempDir, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

fn refusal(path: &Path, options: &str) -> String {
    measurements::read(path, &choices(options)).unwrap_err().to_string()
}

#[test]
fn a_record_reads_the_same_however_it_is_packed() {
    let folder = TempDir::new().unwrap();
    let [.., index, table] = RECORD.map(|(name, text)| write(&folder, name, text));
    let expected = import(&table, "table 2").0;
    assert!(expected.contains("# collision: 129Xe + 129Xe at 5440 GeV\n") && expected.contains(",160,4,kaon\n"));

    let zipped = write(&folder, "a.zip", zip(&RECORD));
    let tarred = write(&folder, "a.tar.gz", gzip(&tar(&RECORD.map(|(name, text)| (name, text.as_bytes())))));
    for path in [zipped, tarred, folder.path().join("record"), folder.path().to_owned(), index] {
        for table in ["table 2", "table 5-10%", "table figure 2, 5 to 10", "table z.yaml,5.0-10.0 pct"] {
            assert_eq!(import(&path, table).0, expected, "{table}");
        }
        assert!(import(&path, "table Figure 4").0.contains(",2306,115.3,pion\n"));
        let list = measurements::list(&path).unwrap();
        let starts: Vec<&str> = list.lines().map(|line| &line[..11]).collect();
        assert_eq!(starts, ["1  Figure 2", "2  Figure 2", "3  Figure 3", "4  Figure 4", "# left out "]);
        assert!(refusal(&path, "table 3").contains("`flawed.yaml`: line"));
        assert!(refusal(&path, "table Figure 2").contains("2 tables match"));
    }
}

#[test]
fn files_without_an_index_come_in_the_order_of_their_numbers() {
    let (folder, tenth) = (TempDir::new().unwrap(), CSV.replace("Table 1", "Table 10"));
    let path = write(&folder, "a.zip", zip(&[("Table10.csv", &tenth), ("notes.json", "{}"), ("Table2.csv", CSV)]));
    let list = measurements::list(&path).unwrap();
    assert!(
        list.starts_with("1  Table 1;") && list.contains("\n3  Table 10;") && list.contains("`notes.json`"),
        "{list}"
    );
}

#[test]
fn a_flawed_index_does_not_bar_the_numbers() {
    let folder = TempDir::new().unwrap();
    write(&folder, "submission.yaml", "name: [");
    for path in [write(&folder, "a.yaml", PIONS), folder.path().to_owned()] {
        let (csv, notices) = import(&path, "");
        assert!(csv.contains(",2306,") && notices.contains("`submission.yaml` is not used"), "{notices}");
    }
}

#[test]
fn a_plot_file_labels_the_yoda_file_beside_it() {
    let folder = TempDir::new().unwrap();
    let path = write(&folder, "X.yoda.gz", gzip(YODA.as_bytes()));
    let plot = |pattern: &str| {
        format!(
            "BEGIN PLOT /X/d01-x01-y01\nXLabel=$N_{{part}}$\nTitle=$\\pi^+ + \\pi^-$, Pb-Pb 2.76 TeV\nEND PLOT\n\
             # BEGIN PLOT {pattern}\nXLabel=$y$\nYLabel=$\\mathrm{{d}}N/\\mathrm{{d}}y$\n# END PLOT\n\
             BEGIN PLOT /X/\nYLabel=[Insert a label here]\nEND PLOT\n"
        )
    };
    let expected = "# collision: 208Pb + 208Pb at 2760 GeV\ny_low,y_high,value,total,species\n-0.5,0.5,733,54,pion\n";
    for pattern in ["/X/d01-x01-y01", "/X/*", "/X/d0[1-3]-x..-y.*", r"/X/(d07|d01)-x\d+-y0[^2]$"] {
        write(&folder, "X.plot", plot(pattern));
        assert!(import(&path, "").0.ends_with(expected), "{pattern}");
    }
    assert!(
        import(&write(&folder, "a.zip", zip(&[("X.yoda", YODA), ("X.plot", &plot("/X"))])), "").0.ends_with(expected)
    );
    for pattern in ["/X/d02", "/X/d0[2-9]", "/X/(d07|d08)", "/X/d01$"] {
        write(&folder, "X.plot", plot(pattern));
        assert!(refusal(&path, "").contains("a measure of centrality"), "{pattern}");
    }
}

#[test]
fn bad_archives_are_refused_with_their_cause() {
    let (whole, megabytes) = (zip(&RECORD), gzip(&vec![b'#'; 1 << 20]));
    let mut flipped = zip(&[("a.yaml", PIONS)]);
    flipped[60] ^= 1;
    let archives = [
        (whole[..whole.len() / 2].to_vec(), "damaged"),
        (flipped, "damaged"),
        (tar(&[("a.yaml", PIONS.as_bytes())])[..600].to_vec(), "damaged"),
        (zip(&[("a.root", "")]), "download the record as YAML"),
        (b"BZh91AY&SY\0".to_vec(), "compressed by bzip2"),
        (b"\xfd7zXZ\0".to_vec(), "compressed by xz"),
        (b"root\0\0\xf4".to_vec(), "a ROOT file"),
        (zip(&[("[Content_Types].xml", "")]), "workbook"),
        (tar(&[("a.csv.gz", &megabytes), ("b.csv.gz", &megabytes.repeat(64))]), "64 MiB"),
    ];
    let folder = TempDir::new().unwrap();
    for (bytes, cause) in archives {
        let message = refusal(&write(&folder, "a", bytes), "");
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_plot_file_is_not_hidden_by_a_title_or_by_options() {
    let folder = TempDir::new().unwrap();
    let labels = "XLabel=$p_T$ [GeV]\nYLabel=$d^2N/dp_T dy$\nEND PLOT\n";
    for (path, title, key) in [("/REF/X", "Table 1", "Title"), ("/X:cent=RAW", "~", "Title"), ("/X", "", "LegendTitle")]
    {
        write(
            &folder,
            "X.plot",
            format!("BEGIN PLOT /X/d01\n{key}=$\\bar{{p}}$, Pb-Pb 5.02 TeV, $|y| < 0.5$\n{labels}"),
        );
        let object =
            format!("BEGIN YODA_SCATTER2D_V2 {path}/d01\nTitle: {title}\n---\n2 1 1 9 1 1\nEND YODA_SCATTER2D_V2\n");
        let (csv, notices) = import(&write(&folder, "X.yoda", object), "");
        assert!(
            csv.contains("208Pb at 5020 GeV\ny_low") && csv.ends_with("\n-0.5,0.5,1,3,9,1,proton,antiparticle\n"),
            "{csv}"
        );
        assert!(!notices.contains("--scale"), "{notices}");
    }
}

#[test]
fn an_index_names_its_files_as_they_are() {
    let names =
        ["two  spaces.yaml", "two spaces.yaml", "pi\u{2212}.yaml", "pi-.yaml", "a\u{a0}b.yaml", "Table 1.5", "t"];
    let entry = |(number, name)| format!("---\nname: Entry {number}\ndata_file: './{name}'\n");
    let mut files = vec![("submission.yaml", (1..).zip(names).map(entry).collect::<Vec<_>>().concat())];
    files.extend((1..).zip(names).map(|(number, name)| (name, PIONS.replace("2306", &format!("{number}000")))));
    let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (*name, text.as_str())).collect();

    let folder = TempDir::new().unwrap();
    let paths: Vec<PathBuf> = files.iter().map(|(name, text)| write(&folder, &format!("r/{name}"), text)).collect();
    let tarred = tar(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>());
    let records = [folder.path().join("r"), write(&folder, "r.zip", zip(&files)), write(&folder, "r.tar", tarred)];
    for (number, lone) in paths.iter().enumerate().skip(1) {
        for (path, table) in records.iter().map(|record| (record, number)).chain([(lone, 1)]) {
            let (csv, _) = import(path, &format!("table {table}"));
            assert!(csv.contains(&format!("Entry {number};")) && csv.contains(&format!(",{number}000,")), "{csv}");
        }
    }
}

#[test]
fn a_large_resource_does_not_bar_the_tables() {
    let (folder, resource) = (TempDir::new().unwrap(), vec![b' '; 70 << 20]);
    let index = b"name: Table 1\ndata_file: a.yaml\n";
    let files = [("r/likelihood.json", &resource[..]), ("r/submission.yaml", index), ("r/a.yaml", PIONS.as_bytes())];
    for (name, bytes) in files {
        write(&folder, name, bytes);
    }
    let whole = tar(&files);
    for path in [folder.path().join("r"), write(&folder, "r.tar.gz", gzip(&whole)), write(&folder, "r.tar", whole)] {
        assert!(import(&path, "").0.contains(",2306,"));
    }
}
