//! The commands, as a user runs them.

mod bad_input;
mod events;
mod figures;
mod files;
mod fits;
mod long_runs;
mod posteriors;
mod results;
mod sources;
mod stored;
mod studies;
mod tables;
mod whole_events;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// Few bins, for runs that are repeated often.
const SMALL: &str = "--set binning.eta=-6:6:12 --set binning.joint_eta=0:2:2 --set binning.pt=0:3:3";

/// A folder to work in.
struct Desk(tempfile::TempDir);

type Row = BTreeMap<String, String>;

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rdm-mc"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn exits(&self, status: i32, arguments: &str) -> (String, String) {
        let Output { status: actual, stdout, stderr } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(actual.code(), Some(status), "{arguments}\n{stderr}");
        (stdout, stderr)
    }

    /// Returns standard output.
    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, message: &str) {
        let (stdout, stderr) = self.exits(2, arguments);
        assert!(stdout.is_empty() && stderr.contains(message), "{arguments}\n{stderr}");
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The line of JSON in a shard or a checkpoint.
    fn header(&self, name: &str) -> Value {
        let bytes = fs::read(self.path(name)).unwrap();
        serde_json::from_slice(bytes.split(|&byte| byte == b'\n').nth(1).unwrap()).unwrap()
    }

    /// Changes that line and renews the checksum, as if another release had written the file.
    fn edit_header(&self, name: &str, edit: impl FnOnce(&mut Value)) {
        let mut header = self.header(name);
        edit(&mut header);
        let old = fs::read(self.path(name)).unwrap();
        let lines: Vec<&[u8]> = old[..old.len() - 4].splitn(3, |&byte| byte == b'\n').collect();
        let mut new = [lines[0], header.to_string().as_bytes(), lines[2]].join(&b'\n');
        new.extend(crc32fast::hash(&new).to_le_bytes());
        fs::write(self.path(name), new).unwrap();
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Every file below a folder, hidden ones too.
    fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        fn walk(root: &Path, folder: &Path, files: &mut BTreeMap<PathBuf, Vec<u8>>) {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                if path.is_dir() {
                    walk(root, &path, files);
                } else {
                    files.insert(path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap());
                }
            }
        }
        let mut files = BTreeMap::new();
        walk(&self.path(folder), &self.path(folder), &mut files);
        files
    }

    #[track_caller]
    fn assert_same_files(&self, a: &str, b: &str) {
        let (a, b) = (self.files(a), self.files(b));
        assert_eq!(a.keys().collect::<Vec<_>>(), b.keys().collect::<Vec<_>>());
        for (name, bytes) in a {
            assert!(bytes == b[&name], "{} differs", name.display());
        }
    }

    /// To the digits that are written.
    #[track_caller]
    fn assert_same_values(&self, a: &str, b: &str) {
        let (a, b) = (self.rows(a), self.rows(b));
        assert!(a.len() == b.len() && !a.is_empty());
        for (a, b) in a.iter().zip(&b) {
            for (column, tolerance) in [("model", 2e-9), ("model_error", 2e-6), ("gg_pion", 2e-9)] {
                assert!((number(a, column) - number(b, column)).abs() <= tolerance * number(a, column), "{a:?}\n{b:?}");
            }
        }
    }
}
