//! Users' files as clean text, however an editor or a spreadsheet saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::{Error, Result};

/// The most that a file may hold, before and after unpacking.
const MAX_BYTES: usize = 64 << 20;

pub(super) const GZIP: &[u8] = b"\x1f\x8b";

/// How the formats start that are not read, and their names.
#[rustfmt::skip]
const FOREIGN: [(&[u8], &str); 10] = [
    (b"BZh", "compressed by bzip2"), (b"\xfd7zXZ", "compressed by xz"), (b"\x28\xb5\x2f\xfd", "compressed by zstd"),
    (b"7z\xbc\xaf", "a 7-Zip archive"), (b"Rar!\x1a", "a RAR archive"), (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"root\0", "a ROOT file"), (b"\x89HDF", "an HDF5 file"), (b"PAR1\x15", "a Parquet file"), (b"%PDF-", "a PDF file"),
];

/// Reads a file or a pipe, gzipped or not, as text with LF line ends, ASCII minus signs and plain spaces.
pub fn read(path: &Path) -> Result<String> {
    read_raw(path).map(|text| normalise(&text))
}

/// Reads a file or a pipe, gzipped or not, and changes none of its characters.
pub fn read_raw(path: &Path) -> Result<String> {
    read_at_most(path, MAX_BYTES)
}

/// As [`read_raw`], for a file that may hold up to `most` bytes.
pub(super) fn read_at_most(path: &Path, most: usize) -> Result<String> {
    let bytes = File::open(path).and_then(|file| take(file, most)).map_err(|error| Error::reading(path, &error))?;
    unpacked(bytes, most).and_then(|bytes| decode(&bytes)).map_err(|error| error.within(path.display()))
}

/// Takes one byte more than the limit, since a pipe does not tell its size in advance.
fn take(source: impl Read, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_limit(bytes: usize, most: usize) -> Result<()> {
    if bytes > most {
        let cause = format!("the content is larger than the limit of {} MiB", most >> 20);
        return Err(Error::new(cause, "check that this is the right file, and keep only the part that you need"));
    }
    Ok(())
}

fn unpacked(mut bytes: Vec<u8>, most: usize) -> Result<Vec<u8>> {
    check_limit(bytes.len(), most)?;
    if bytes.starts_with(GZIP) {
        bytes = take(MultiGzDecoder::new(bytes.as_slice()), most)
            .map_err(|error| Error::new(format!("the gzip data are damaged ({error})"), "fetch the file again"))?;
        check_limit(bytes.len(), most)?;
    }
    Ok(bytes)
}

pub(super) fn read_to_limit(source: impl Read) -> io::Result<Vec<u8>> {
    take(source, MAX_BYTES)
}

pub(super) fn check_size(bytes: usize) -> Result<()> {
    check_limit(bytes, MAX_BYTES)
}

pub(super) fn gunzipped(bytes: Vec<u8>) -> Result<Vec<u8>> {
    unpacked(bytes, MAX_BYTES)
}

pub(super) fn is_tar(bytes: &[u8]) -> bool {
    bytes.get(257..).is_some_and(|magic| magic.starts_with(b"ustar")) && bytes.contains(&0)
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The text as it is written, without a byte-order mark.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    if let Some((_, format)) = FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)) {
        let remedy = "unpack an archive and name its folder, or fetch or save the table as YAML, CSV or YODA";
        return Err(Error::new(format!("this is {format}, a format that is not read"), remedy));
    }
    if is_tar(bytes) || is_zip(bytes) {
        let remedy = "unpack an archive and name one of its files; save a workbook as CSV";
        return Err(Error::new("this is an archive or a workbook, not text", remedy));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = if encoding == UTF_8 {
        Some(utf8_or_windows_1252(&bytes[mark..]).into())
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
    };
    match text {
        Some(text) if !text.contains('\0') => Ok(text.into_owned()),
        _ => Err(Error::new("this is not text in UTF-8, UTF-16 or Windows-1252", "save it as UTF-8 text")),
    }
}

/// Tables are mostly ASCII, so every other byte of their UTF-16 is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first| 4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (_, true) => UTF_16LE,
        (true, _) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Decides for each stretch of bytes, since a file that went through two editors may mix the two.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let stretches = bytes.utf8_chunks();
    stretches
        .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0])
        .collect()
}

/// Replaces the characters that only look like a line end, a minus or a space, and drops the invisible ones.
pub fn normalise(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().filter_map(plain_form).collect()
}

/// What `normalise` makes of a character.
pub(crate) fn plain_form(character: char) -> Option<char> {
    match character {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\u{2212}' => Some('-'),
        '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' => Some(' '),
        // A byte-order mark from a joined file, a zero-width space, and the end-of-file mark of DOS.
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        other => Some(other),
    }
}
