//! A configuration from TOML, and back.

use std::path::Path;

use toml::{Table, Value};

use super::aside::Aside;
use super::covariance::Covariance;
use super::data::Data;
use super::sources::OwnSource;
use super::species::Entry;
use super::store::Config;
use super::{keys, presets, value};
use crate::{Error, Result};

/// The version of everything that is stored: configurations, results, shards and checkpoints.
pub const FORMAT_VERSION: u64 = 3;

/// `key = 0,12` can only mean 0.12. `key = 1,234` could mean two things, and is left to be refused.
fn with_decimal_point(line: &str) -> Option<String> {
    let (key, number) = line.split('#').next()?.split_once('=')?;
    let (whole, decimals) = number.trim().split_once(',')?;
    let number = format!("{whole}.{decimals}");
    let clear = decimals.len() != 3 || whole.trim_start_matches('-') == "0";
    (clear && number.parse::<f64>().is_ok()).then(|| format!("{key}= {number}"))
}

fn parse(text: &str) -> Result<Table> {
    text.parse().or_else(|_| {
        let text = crate::measurements::text::normalise(text);
        let lines: Vec<String> =
            text.lines().map(|line| with_decimal_point(line).unwrap_or_else(|| line.to_owned())).collect();
        let text = lines.join("\n");
        text.parse().map_err(|error: toml::de::Error| {
            let line = text.bytes().take(error.span().unwrap_or_default().start).filter(|&byte| byte == b'\n').count();
            let shown: String = lines.get(line).map_or("", |line| line.trim()).chars().take(60).collect();
            let remedy =
                "write TOML: `[section]`, `key = 1.5` with a decimal point, text in straight quotes, comments after #";
            Error::new(format!("line {}: {} in `{shown}`", line + 1, error.message().replace('\n', ", ")), remedy)
        })
    })
}

/// With every key trimmed and in lower case.
fn lower_case(value: Value) -> Result<Value> {
    Ok(match value {
        Value::Table(table) => {
            let mut lowered = Table::new();
            for (key, value) in table {
                if lowered.insert(key.trim().to_lowercase(), lower_case(value)?).is_some() {
                    return Err(Error::new(format!("`{key}` is given twice, in different case"), "keep one"));
                }
            }
            Value::Table(lowered)
        }
        Value::Array(items) => Value::Array(items.into_iter().map(lower_case).collect::<Result<_>>()?),
        other => other,
    })
}

impl Config {
    /// A configuration that is compiled in, such as `pbpb2760` or `pbpb5020`.
    pub fn preset(name: &str) -> Result<Self> {
        Self::from_toml(presets::text(name)?, Path::new(""))
    }

    /// Reads a TOML file, which may give only what differs from a preset.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = super::plain::read(path)?;
        let config = Self::from_toml(&text, path.parent().unwrap_or(Path::new("")));
        Ok(Self { origin: Aside(path.canonicalize().ok()), ..config.map_err(|error| error.within(path.display()))? })
    }

    /// What the command line takes as CONFIG: a TOML file, a result folder or a preset.
    pub fn find(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        let is_a_word = name.extension().is_none() && name.components().count() == 1;
        match name.to_str() {
            Some(word) if is_a_word && !name.is_file() && (presets::text(word).is_ok() || !name.exists()) => {
                Self::preset(word)
            }
            _ if name.is_dir() && name.join("config.toml").is_file() => Self::load(name.join("config.toml")),
            _ if name.join("fit.json").is_file() || name.join("posterior.json").is_file() => Err(Error::new(
                format!("{} holds a joint fit, which has several configurations", name.display()),
                "name the folder of one of its parts",
            )),
            _ => Self::load(name),
        }
    }

    fn defaults() -> Result<Self> {
        let mut config = Self {
            values: [].into(),
            parameters: [].into(),
            spellings: Aside::default(),
            species: Vec::new(),
            sources: Vec::new(),
            data: Vec::new(),
            covariance: None,
            basis: Aside::default(),
            origin: Aside::default(),
        };
        for key in keys::ALL {
            config.values.insert(key.name, key.kind.canonical(&value::from_text(key.default))?);
        }
        Ok(config)
    }

    /// Files that it names are found from `folder`.
    #[doc(hidden)]
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self> {
        let written = parse(text)?;
        let parameters = written.iter().filter(|(key, _)| key.trim().eq_ignore_ascii_case("parameters"));
        let spellings: Vec<String> =
            parameters.filter_map(|(_, own)| own.as_table()).flat_map(Table::keys).cloned().collect();
        let Value::Table(mut table) = lower_case(written.into())? else { unreachable!("a table stays a table") };
        if let Some(version) =
            table.remove("format_version").filter(|v| value::count(v).is_none_or(|v| v > FORMAT_VERSION))
        {
            let cause = format!("format_version is {version}, and this program reads up to {FORMAT_VERSION}");
            return Err(Error::new(cause, "use a newer rdm-mc"));
        }
        let mut config = match table.remove("preset") {
            Some(Value::String(name)) => Self::preset(&name)?,
            Some(other) => return Err(Error::new(format!("preset = {other} is not a name"), "put the name in quotes")),
            None if text == presets::text(presets::DEFAULT)? => Self::defaults()?,
            None => Self::preset(presets::DEFAULT)?,
        };
        let covariance = table.remove("covariance");
        config.assign_all("", &table, folder)?;
        config.spellings.0.extend(spellings);
        if config.multiplicities() != config.basis.0.1 {
            config.basis = Aside((config.mass_numbers(), config.multiplicities()));
        }
        if let Some(covariance) = covariance {
            let checked = Covariance::from_toml(covariance).and_then(|covariance| {
                covariance.keys.iter().try_for_each(|key| config.free_number(key).map(drop)).map(|()| covariance)
            });
            config.covariance = Some(checked.map_err(|error| error.within("covariance"))?);
        }
        Ok(config)
    }

    fn assign_all(&mut self, prefix: &str, table: &Table, folder: &Path) -> Result<()> {
        for (key, value) in table {
            let name = format!("{prefix}{key}");
            let is_section = || {
                name == "parameters"
                    || keys::ALL
                        .iter()
                        .any(|key| key.name.strip_prefix(&name).is_some_and(|rest| rest.starts_with('.')))
            };
            let is_key =
                keys::ALL.iter().any(|key| key.name == name) || (prefix.starts_with("source.") && key == "species");
            match value.as_table().filter(|table| !is_key && (!table.is_empty() || is_section())) {
                Some(table) => self.assign_all(&format!("{name}."), table, folder)?,
                None => self.assign(&name, value, folder)?,
            }
        }
        Ok(())
    }

    /// Everything, so that the text repeats the run from any folder.
    #[doc(hidden)]
    pub fn to_toml(&self) -> String {
        let mut table = Table::from_iter([("format_version".to_owned(), Value::Integer(FORMAT_VERSION as i64))]);
        for key in keys::ALL {
            let (section, name) = key.name.split_once('.').unwrap_or_default();
            if let Value::Table(section) = table.entry(section).or_insert_with(|| Table::new().into()) {
                section.insert(name.to_owned(), self.value(*key).clone());
            }
        }
        if !self.parameters.is_empty() {
            table.insert("parameters".to_owned(), self.parameters.clone().into());
        }
        table.insert("species".to_owned(), self.species.iter().map(Entry::to_toml).collect::<Vec<_>>().into());
        if !self.sources.is_empty() {
            table.insert("source".to_owned(), self.sources.iter().map(OwnSource::to_toml).collect::<Vec<_>>().into());
        }
        table.insert("data".to_owned(), self.data.iter().map(Data::to_toml).collect::<Vec<_>>().into());
        table.extend(self.covariance.iter().map(|covariance| ("covariance".to_owned(), covariance.to_toml())));
        table.to_string()
    }
}
