//! `[[data]]`: a data set, where it comes from, and how it enters χ².

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::aside::Aside;
use super::keys::unknown;
use super::plain;
use super::presets::{self, Builtin};
use super::value::{interval, real};
use crate::measurements::{self, Choices, Reading};
use crate::physics::Model;
use crate::spectrum::{Axis, Bin, Correlation, DataSet, Frame, Interval, Measured};
use crate::{Error, Result};

/// What says where a data set comes from, and how it is read.
const SOURCE: [&str; 11] = ["file", "builtin", "rows", "name", "table", "as", "eta", "y", "frame", "scale", "species"];
/// What may be changed afterwards.
const SETTINGS: [&str; 8] = [
    "label",
    "mirrored",
    "normalisation_error",
    "correlation_length",
    "covariance",
    "pt_range",
    "rapidity_range",
    "error_scale",
];

/// A measurement, or a list of bins that only asks for the model.
#[derive(Debug, Clone, PartialEq)]
pub struct Data {
    /// The stem of its file in `compare/`.
    #[doc(hidden)]
    pub name: String,
    /// How figures and exports credit it.
    #[doc(hidden)]
    pub label: String,
    /// A relative error common to all points.
    #[doc(hidden)]
    pub normalisation_error: f64,
    #[doc(hidden)]
    pub correlation: Correlation,
    /// χ² takes the rows whose centres lie in these ranges of pT, and of η or y.
    #[doc(hidden)]
    pub ranges: [Option<Interval>; 2],
    /// A factor on the errors of the rows.
    #[doc(hidden)]
    pub error_scale: f64,
    /// The factor that the values were read with. A covariance gets its square.
    scale: Aside<f64>,
    #[doc(hidden)]
    pub set: DataSet,
    /// Whether `set` has η → −η.
    #[doc(hidden)]
    pub is_mirrored: bool,
    /// What the user said of that.
    pub(super) mirrored: Option<bool>,
    /// For unequal nuclei, this says whether the heavier one goes to +η, if that is known.
    pub(super) forward_is_heavier: Option<bool>,
    pub(super) notices: Vec<String>,
    /// The files that it was read from.
    pub(super) files: Aside<Vec<PathBuf>>,
    /// Where it came from, if it is compiled in and was read as it is.
    builtin: Option<&'static Builtin>,
}

/// Without anything that could lead out of a folder, hide a file or overflow a file name.
pub fn file_stem(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "-_.+ ()".contains(c) { c } else { '_' };
    let stem: String =
        name.trim_start_matches('.').char_indices().take_while(|(at, _)| *at < 200).map(|(_, c)| safe(c)).collect();
    if stem.is_empty() { "data".to_owned() } else { stem }
}

impl Data {
    /// Whether it is turned to match the run's nuclei.
    pub(crate) fn knows_its_beams(&self) -> bool {
        self.mirrored.is_none() && self.forward_is_heavier.is_some()
    }

    fn new(name: &str, Reading { mut data, notices }: Reading, choices: &Choices) -> Result<Self> {
        // A data set becomes one table in `compare/`, and one curve in a figure.
        if data.points.windows(2).any(|pair| pair[0].bin.axis != pair[1].bin.axis) {
            let error = Error::new("the table has bins in both η and y", "put each in a data set of its own");
            return Err(error.within(name));
        }
        for species in data.points.iter_mut().filter_map(|point| point.bin.species.as_mut()) {
            *species = species.to_lowercase();
        }
        Ok(Self {
            name: file_stem(name),
            label: name.to_owned(),
            normalisation_error: 0.0,
            correlation: Correlation::None,
            ranges: [None; 2],
            error_scale: 1.0,
            scale: Aside(choices.scale.unwrap_or(1.0)),
            set: data,
            is_mirrored: false,
            mirrored: Some(false),
            forward_is_heavier: None,
            notices,
            files: Aside::default(),
            builtin: None,
        })
    }

    fn builtin(name: &str, choices: &Choices) -> Result<Self> {
        let builtin = presets::data(name)?;
        let mut data = Self::new(name, measurements::parse(builtin.text, name, choices)?, choices)?;
        data.set.collision.sqrt_s_nn = Some(builtin.sqrt_s_nn);
        Ok(Self {
            mirrored: builtin.forward_is_heavier.map_or(Some(false), |_| None),
            forward_is_heavier: builtin.forward_is_heavier,
            label: builtin.label.to_owned(),
            builtin: (Choices { errors_may_lack: false, ..choices.clone() } == Choices::default()).then_some(builtin),
            ..data
        })
    }

    fn file(path: &Path, choices: &Choices) -> Result<Self> {
        let unpacked =
            if path.extension().is_some_and(|end| end == "gz") { path.with_extension("") } else { path.into() };
        let data = Self::new(
            &unpacked.file_stem().unwrap_or_default().to_string_lossy(),
            measurements::read(path, choices)?,
            choices,
        )?;
        Ok(Self { files: Aside(path.canonicalize().into_iter().collect()), ..data })
    }

    /// What `--data` names: a file, an archive or a folder, or failing that a built-in data set.
    pub fn find(path: &Path, choices: &Choices) -> Result<Self> {
        match path.to_str().filter(|name| !path.exists() && presets::data(name).is_ok()) {
            Some(name) => Self::builtin(name, choices),
            None => Self::file(path, choices),
        }
    }

    pub(super) fn turn(&mut self, mirrored: bool) {
        if std::mem::replace(&mut self.is_mirrored, mirrored) != mirrored {
            self.set.points.iter_mut().for_each(|point| point.bin = point.bin.mirrored());
        }
    }

    /// Only what decides a run's numbers. The frame does so only if the laboratory `is_shifted`.
    pub(super) fn bare(&self, is_shifted: bool) -> Self {
        let mut points = self.set.points.clone();
        points.iter_mut().filter(|_| !is_shifted).for_each(|point| point.bin.frame = Frame::Laboratory);
        if !matches!(self.correlation, Correlation::Length(_)) {
            points.iter_mut().filter_map(|point| point.measured.as_mut()).for_each(|measured| measured.parts = None);
        }
        Self { set: DataSet { points, ..DataSet::default() }, ..self.clone() }
    }

    /// The measured rows within its ranges, each with its index.
    pub(crate) fn rows_in_range(&self) -> Vec<(usize, Measured)> {
        let is_in_range = |bin: &Bin| {
            let holds = |(range, own): (Option<Interval>, Option<Interval>)| {
                range.zip(own).is_none_or(|(range, own)| (range.low..=range.high).contains(&own.centre()))
            };
            self.ranges.into_iter().zip([bin.pt, Some(bin.rapidity)]).all(holds)
        };
        self.set.measured().into_iter().filter(|&(row, _)| is_in_range(&self.set.points[row].bin)).collect()
    }

    /// Refuses rows without an error, and ranges that leave no row.
    pub(super) fn check_rows(&self) -> Result<()> {
        let measured = self.set.measured();
        let (cause, remedy) = if measured.iter().any(|(_, point)| point.error.is_nan()) {
            ("its rows have no errors", "give the table a column `total`, or give the data set a covariance")
        } else if self.ranges[0].is_some() && self.set.points.iter().all(|point| point.bin.pt.is_none()) {
            ("it has a pt_range, and no bins in pT", "leave that out, or give a rapidity_range")
        } else if self.ranges != [None; 2] && !measured.is_empty() && self.rows_in_range().is_empty() {
            ("no row has its centre within pt_range and rapidity_range", "widen them, or drop the data set")
        } else {
            return Ok(());
        };
        Err(Error::new(cause, remedy).within(&self.name))
    }

    pub(super) fn check_species(&self, model: &Model) -> Result<()> {
        self.set
            .points
            .iter()
            .try_for_each(|point| check_species(&point.bin, model))
            .map_err(|error| error.within(&self.name))
    }

    /// With the rows themselves, so that a saved configuration needs no other file.
    pub(super) fn to_toml(&self) -> Table {
        let mut unturned = self.clone();
        unturned.turn(false);
        let source = match self.builtin {
            Some(builtin) => ("builtin", builtin.name.into()),
            None => ("rows", measurements::to_csv(&unturned.set).into()),
        };
        let is_automatic = self.mirrored.is_none() && self.builtin.is_some();
        let mirrored = ("mirrored", if is_automatic { "auto".into() } else { self.is_mirrored.into() });
        let (name, label) = (self.name.as_str().into(), self.label.as_str().into());
        let correlation = match &self.correlation {
            Correlation::None => ("correlation_length", 0.0.into()),
            &Correlation::Length(length) => ("correlation_length", length.into()),
            Correlation::Matrix(matrix) => (
                "covariance",
                matrix.as_slice().chunks(matrix.nrows().max(1)).map(<[f64]>::to_vec).collect::<Vec<_>>().into(),
            ),
        };
        let normalisation = ("normalisation_error", self.normalisation_error.into());
        let [pt, rapidity] =
            self.ranges.map(|range| range.map_or("all".into(), |range| vec![range.low, range.high].into()));
        let entries = [
            ("name", name),
            ("label", label),
            mirrored,
            normalisation,
            correlation,
            ("pt_range", pt),
            ("rapidity_range", rapidity),
            ("error_scale", self.error_scale.into()),
            source,
        ];
        entries.into_iter().map(|(key, value): (_, Value)| (key.to_owned(), value)).collect()
    }

    /// Takes those of [`SETTINGS`] that a table has. Files are found from `folder`.
    fn amend(&mut self, table: &Table, folder: &Path) -> Result<()> {
        let label = field(table, "label", "text in quotes", |value| value.as_str().map(str::to_owned))?;
        let relative = |value: &Value| real(value).filter(|error| (0.0..1.0).contains(error));
        let normalisation = field(table, "normalisation_error", "a fraction below 1, such as 0.03", relative)?;
        let length = |value: &Value| real(value).filter(|length| *length >= 0.0);
        let length = field(table, "correlation_length", "a number from 0 on, or inf", length)?;
        let choice = |value: &Value| value.as_bool().map(Some).or((value.as_str() == Some("auto")).then_some(None));
        let mirrored = field(table, "mirrored", "true or false", choice)?;
        let window = |value: &Value| match value.as_str() {
            Some("all") => Some(None),
            _ => interval(value).filter(|range| range.low <= range.high).map(Some),
        };
        let [pt, rapidity] =
            ["pt_range", "rapidity_range"].map(|name| field(table, name, "LOW:HIGH, or `all`", window));
        let ranges = [pt?.unwrap_or(self.ranges[0]), rapidity?.unwrap_or(self.ranges[1])];
        let positive = |value: &Value| real(value).filter(|factor| (1e-6..=1e6).contains(factor));
        let error_scale = field(table, "error_scale", "a factor from 1e-6 to 1e6", positive)?;
        let mut rows = table.get("covariance").map(|value| matrix(value, folder)).transpose()?;
        rows.iter_mut().flatten().flatten().for_each(|entry| *entry *= self.scale.0.powi(2));
        let (old_length, old_matrix) = match self.correlation {
            Correlation::Length(length) => (length, None),
            Correlation::Matrix(_) => (0.0, Some(self.correlation.clone())),
            Correlation::None => (0.0, None),
        };
        let matrix = match rows {
            Some(rows) if rows.is_empty() => None,
            Some(rows) => Some(Correlation::from_matrix(&rows, &self.set)?),
            None => old_matrix,
        };
        let correlation = match (length.unwrap_or(old_length), matrix) {
            (0.0, matrix) => matrix.unwrap_or(Correlation::None),
            (length, None) => Correlation::Length(length),
            _ => {
                let remedy = "keep one: correlation_length = 0 or covariance = [] drops the other";
                return Err(Error::new("it has both a correlation length and a covariance", remedy));
            }
        };
        correlation.check(&self.set)?;
        if let Correlation::Matrix(matrix) = &correlation {
            let measured = self.set.points.iter_mut().filter_map(|point| point.measured.as_mut()).enumerate();
            measured
                .filter(|(_, point)| point.error.is_nan())
                .for_each(|(row, point)| point.error = matrix[(row, row)].sqrt());
        }
        (self.ranges, self.error_scale) = (ranges, error_scale.unwrap_or(self.error_scale));
        (self.correlation, self.mirrored) = (correlation, mirrored.unwrap_or(self.mirrored));
        self.files
            .0
            .extend(table.get("covariance").and_then(|file| plain::file(folder, file.as_str()?).canonicalize().ok()));
        self.label = label.unwrap_or(std::mem::take(&mut self.label));
        self.normalisation_error = normalisation.unwrap_or(self.normalisation_error);
        Ok(())
    }
}

/// The name of a file, or a list of rows.
fn matrix(value: &Value, folder: &Path) -> Result<Vec<Vec<f64>>> {
    if let Some(file) = value.as_str() {
        return measurements::read_matrix(&plain::file(folder, file));
    }
    let row = |row: &Value| row.as_array()?.iter().map(|x| real(x).filter(|x| x.is_finite())).collect();
    let rows = value.as_array().and_then(|rows| rows.iter().map(row).collect());
    rows.ok_or_else(|| {
        Error::new("the covariance is not a matrix of finite numbers", "name a CSV file, or list its rows")
    })
}

/// A bin may only ask for a species that the model has.
pub fn check_species(bin: &Bin, model: &Model) -> Result<()> {
    let names = || model.species.iter().map(|species| species.name.as_str());
    match bin.species.as_deref().filter(|_| !bin.is_known_to(model)) {
        None => Ok(()),
        Some(wanted) => {
            let cause = format!("the model has no species `{wanted}`, only {}", names().collect::<Vec<_>>().join(", "));
            Err(Error::new(cause, measurements::if_species_is_lacking(wanted)))
        }
    }
}

/// A field, converted. `wanted` says what it should have been.
fn field<T>(table: &Table, name: &str, wanted: &str, convert: impl Fn(&Value) -> Option<T>) -> Result<Option<T>> {
    let refuse = |value: &Value| Error::new(format!("{name} = {value} is not allowed"), format!("give {wanted}"));
    table.get(name).map(|value| convert(value).ok_or_else(|| refuse(value))).transpose()
}

fn entry(value: &Value, folder: &Path) -> Result<Data> {
    if let Some(name) = value.as_str() {
        return if presets::data(name).is_ok() {
            Data::builtin(name, &Choices::default())
        } else {
            Data::file(&plain::file(folder, name), &Choices::default())
        };
    }
    let table =
        value.as_table().ok_or_else(|| Error::new(format!("{value} is not a data set"), "give a table with `file`"))?;
    let fields = || SOURCE.into_iter().chain(SETTINGS);
    if let Some(stranger) = table.keys().find(|key| !fields().any(|field| field == *key)) {
        return Err(unknown("key", stranger, fields()));
    }
    let text = |name: &str| field(table, name, "text in quotes", |value| value.as_str().map(str::to_owned));
    let window = |axis: Axis| field(table, axis.name(), "[LOW, HIGH]", |value| Some((axis, interval(value)?)));
    let choices = Choices {
        table: field(table, "table", "a number or a name", |v| {
            v.as_integer().map(|n| n.to_string()).or(v.as_str().map(str::to_owned))
        })?,
        observable: text("as")?.map(|name| name.parse()).transpose()?,
        rapidity: match (window(Axis::Eta)?, window(Axis::Y)?) {
            (Some(_), Some(_)) => return Err(Error::new("both eta and y are given", "keep one")),
            (eta, y) => eta.or(y),
        },
        frame: text("frame")?.map(|name| Frame::named(&name)).transpose()?,
        scale: field(table, "scale", "a number", real)?,
        species: text("species")?,
        errors_may_lack: table.contains_key("covariance"),
    };
    let mut data = match (text("file")?, text("builtin")?, text("rows")?) {
        (Some(file), None, None) => Data::file(&plain::file(folder, &file), &choices)?,
        (None, Some(name), None) => Data::builtin(&name, &choices)?,
        (None, None, Some(rows)) => Data::new("data", measurements::parse(&rows, "rows", &choices)?, &choices)?,
        _ => return Err(Error::new("it has no source, or several", "give one of `file`, `builtin` and `rows`")),
    };
    data.name = text("name")?.map_or(data.name, |name| file_stem(&name));
    data.amend(table, folder).map_err(|error| error.within(&data.name))?;
    Ok(data)
}

pub(super) fn list(value: &Value, folder: &Path) -> Result<Vec<Data>> {
    let entries =
        value.as_array().ok_or_else(|| Error::new("data: must be a list", "write each data set under [[data]]"))?;
    (1..)
        .zip(entries)
        .map(|(n, value)| entry(value, folder).map_err(|error| error.within(format_args!("data set {n}"))))
        .collect()
}

/// `data.NAME.SETTING`
pub(super) fn assign(list: &mut [Data], key: &str, value: &Value, folder: &Path) -> Result<()> {
    let parts = key.strip_prefix("data.").unwrap_or(key).rsplit_once('.');
    let (name, field) = parts.filter(|(_, field)| SETTINGS.contains(field)).ok_or_else(|| {
        let remedy = format!("write data.NAME. and one of {}, or list data sets under [[data]]", SETTINGS.join(", "));
        Error::new(format!("`{key}` is not a key"), remedy)
    })?;
    let index = list.iter().position(|data| data.name.to_lowercase() == name);
    let index = index.ok_or_else(|| unknown("data set", name, list.iter().map(|data| data.name.as_str())))?;
    let value = if field == "label" && !value.is_str() { value.to_string().into() } else { value.clone() };
    list[index].amend(&Table::from_iter([(field.to_owned(), value)]), folder).map_err(|error| error.within(key))
}
