//! `.manifest`: what a run wrote into a folder, so that no other file is ever replaced or removed.
//!
//! A line has a path, and after tabs its size and its CRC-32. Format 1 has only the path.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

pub const MANIFEST: &str = ".manifest";
pub const SUMMARY: &str = "summary.json";
/// A larger file is known by its size alone.
const MOST_CHECKED: u64 = 64 << 20;

#[derive(Debug, Clone, Default)]
pub struct Manifest(BTreeMap<String, Option<String>>);

/// Nothing for what is not a plain file.
fn stamp(path: &Path) -> Option<String> {
    let size = path.symlink_metadata().ok().filter(fs::Metadata::is_file)?.len();
    let checksum = if size <= MOST_CHECKED { crc32fast::hash(&fs::read(path).ok()?) } else { 0 };
    Some(format!("{size}\t{checksum:08x}"))
}

/// Whether a path stays within the folder that it starts from.
pub fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

impl Manifest {
    /// Empty if there is none. Nothing if the file is not one that a run wrote.
    ///
    /// A result within this one may have been drawn anew since, so its own manifest counts for its files.
    pub fn read(folder: &Path) -> Option<Self> {
        let mut manifest = Self::read_own(folder)?;
        for prefix in manifest.nested() {
            let Some(own) = Self::read_own(&folder.join(&prefix)).filter(|own| !own.0.is_empty()) else { continue };
            manifest.0.extend(own.0.into_iter().map(|(name, stamp)| (format!("{prefix}{name}"), stamp)));
            manifest.add(folder, &(prefix + MANIFEST));
        }
        Some(manifest)
    }

    /// The folders of the results within this one, each with its `/`.
    pub fn nested(&self) -> Vec<String> {
        let folders = self.names().filter_map(|name| name.strip_suffix(SUMMARY));
        folders.filter(|folder| folder.ends_with('/')).map(str::to_owned).collect()
    }

    fn read_own(folder: &Path) -> Option<Self> {
        let path = folder.join(MANIFEST);
        if path.symlink_metadata().is_err() {
            return Some(Self::default());
        }
        let text = path.is_file().then(|| fs::read_to_string(path).ok())??;
        let entry =
            |line: &str| line.split_once('\t').map_or((line.to_owned(), None), |(a, b)| (a.into(), Some(b.into())));
        let entries: BTreeMap<_, _> =
            text.lines().map(entry).filter(|(name, _)| !name.is_empty() && is_inside(name)).collect();
        (entries.contains_key(SUMMARY) || entries.keys().all(|name| name.contains("figures/"))).then_some(Self(entries))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Whether a file is still as a run left it.
    pub fn owns(&self, folder: &Path, name: &str) -> bool {
        let path = folder.join(name);
        self.0.get(name).is_some_and(|known| match known {
            Some(known) => stamp(&path).as_ref() == Some(known),
            None => path.symlink_metadata().is_ok_and(|kind| kind.is_file()),
        })
    }

    /// Records the file of this name in `folder`.
    pub fn add(&mut self, folder: &Path, name: &str) {
        self.0.insert(name.to_owned(), stamp(&folder.join(name)));
    }

    /// The manifest's text for the files within a subfolder, or for all if the prefix is empty.
    pub fn text(&self, prefix: &str) -> String {
        let line = |(name, stamp): (&String, &Option<String>)| {
            Some([name.strip_prefix(prefix)?].into_iter().chain(stamp.as_deref()).collect::<Vec<_>>().join("\t") + "\n")
        };
        self.0.iter().filter(|(name, _)| name.strip_prefix(prefix) != Some(MANIFEST)).filter_map(line).collect()
    }
}
