//! `[[source]]`, and keys such as `source.stopped.multiplicity`.

use toml::{Table, Value};

use super::keys::{self, FRACTION, unknown};
use super::value::{self, Kind};
use crate::{Error, Result};

/// The most sources of a model, with gg, qg, gq and every mirror image.
pub const MOST_SOURCES: usize = 32;
const EXAMPLE: &str =
    r#"write entries such as { name = "hot", multiplicity = 300, initial = "pt * exp(-2 * pt - y^2)" }"#;
const REQUIRED: [&str; 2] = ["initial", "multiplicity"];
/// The names that tables and events use already.
const TAKEN: [&str; 7] = ["gg", "qg", "gq", "central", "fragmentation", "backward", "remnant"];

/// A source that a user has added.
#[derive(Debug, Clone, PartialEq)]
pub struct OwnSource {
    pub name: String,
    /// Every field, in its canonical form. `species` is `same`, or a table of fractions.
    pub values: Table,
}

/// Every field of an own source but `species`, with its kind and its default.
pub fn fields() -> impl Iterator<Item = (&'static str, Kind, &'static str)> {
    let central = keys::ALL.iter().filter_map(|key| {
        let default = if key.name == keys::CENTRAL_D_L.name { "1" } else { key.default };
        Some((key.name.strip_prefix("central.")?, key.kind, default))
    });
    central.chain([("mirror", Kind::Flag, "false"), ("net", Kind::Flag, "false")])
}

pub fn kind_of(field: &str) -> Result<Kind> {
    let known = || fields().map(|(name, ..)| name).chain(["species"]);
    fields().find(|(name, ..)| *name == field).map(|(_, kind, _)| kind).ok_or_else(|| unknown("key", field, known()))
}

fn fractions(value: &Value) -> Result<Value> {
    if value.as_str().is_some_and(|word| word.trim().eq_ignore_ascii_case("same")) {
        return Ok("same".into());
    }
    let remedy = "give fractions by name, such as { proton = 1 }, or `same` for those of the list of species";
    let table = value.as_table().filter(|table| !table.is_empty());
    let table = table.ok_or_else(|| Error::new(format!("{value} is not allowed"), remedy))?;
    let entry = |(name, fraction): (&String, &Value)| {
        Ok((name.trim().to_lowercase(), Kind::Real(FRACTION).canonical(fraction).map_err(|error| error.within(name))?))
    };
    table.iter().map(entry).collect::<Result<Table>>().map(Value::Table)
}

impl OwnSource {
    fn from_toml(value: &Value) -> Result<Self> {
        let table = value.as_table().ok_or_else(|| Error::new(format!("source: {value} is not a table"), EXAMPLE))?;
        let name = table.get("name").and_then(Value::as_str).map(|name| name.trim().to_lowercase());
        let name = name.ok_or_else(|| Error::new("source: an entry has no name", EXAMPLE))?;
        if !value::is_identifier(&name) || TAKEN.contains(&&*name) || name.ends_with("_mirror") {
            let remedy = format!(
                "start with a letter, go on with letters, digits and _, do not end in _mirror, and avoid {}",
                TAKEN.join(", ")
            );
            return Err(Error::new(format!("source: {name:?} cannot be a name"), remedy));
        }
        let mut source = Self { name, values: Table::new() };
        for (field, _, default) in fields().chain([("species", Kind::Words, "same")]) {
            source.set(field, &value::from_text(default))?;
        }
        for (field, value) in table.iter().filter(|(field, _)| *field != "name") {
            source.set(&field.trim().to_lowercase(), value)?;
        }
        match REQUIRED.into_iter().find(|field| !table.keys().any(|given| given.trim().eq_ignore_ascii_case(field))) {
            Some(field) => Err(Error::new(format!("{} has no {field}", source.section()), EXAMPLE)),
            None => Ok(source),
        }
    }

    fn set(&mut self, field: &str, value: &Value) -> Result<()> {
        let (name, canonical) = match field.split_once('.') {
            Some(("species", species)) => {
                let mut all = self.fractions().cloned().unwrap_or_default();
                all.insert(species.to_owned(), value.clone());
                ("species", fractions(&all.into()))
            }
            _ if field == "species" => (field, fractions(value)),
            _ => (field, kind_of(field).and_then(|kind| kind.canonical(value))),
        };
        let canonical = canonical.map_err(|error| error.within(format_args!("{}.{name}", self.section())))?;
        self.values.insert(name.to_owned(), canonical);
        Ok(())
    }

    /// What its keys begin with.
    pub fn section(&self) -> String {
        format!("source.{}", self.name)
    }

    pub fn flag(&self, field: &str) -> bool {
        self.values[field].as_bool() == Some(true)
    }

    /// Its own fractions, if it does not take those of the list of species.
    pub fn fractions(&self) -> Option<&Table> {
        self.values["species"].as_table()
    }

    pub fn to_toml(&self) -> Table {
        std::iter::once(("name".to_owned(), self.name.as_str().into())).chain(self.values.clone()).collect()
    }
}

pub fn list(value: &Value) -> Result<Vec<OwnSource>> {
    let entries = value.as_array().ok_or_else(|| Error::new("source: must be a list", EXAMPLE))?;
    let list: Vec<OwnSource> = entries.iter().map(OwnSource::from_toml).collect::<Result<_>>()?;
    match list.iter().enumerate().find(|(i, source)| list[..*i].iter().any(|other| other.name == source.name)) {
        Some((_, twice)) => {
            Err(Error::new(format!("source: `{}` is listed twice", twice.name), "give each its own name"))
        }
        None => Ok(list),
    }
}

/// The source and the field that `source.NAME.FIELD` names.
pub fn locate<'a>(list: &[OwnSource], key: &'a str) -> Result<(usize, &'a str)> {
    let (name, field) = key.strip_prefix("source.").unwrap_or(key).split_once('.').ok_or_else(|| {
        Error::new(format!("`{key}` is not a key"), "write source.NAME.KEY, or list new sources under [[source]]")
    })?;
    let missing = || {
        let error = unknown("source", name, list.iter().map(|source| source.name.as_str()));
        error.or("A new one needs an entry under [[source]]")
    };
    Ok((list.iter().position(|source| source.name == name).ok_or_else(missing)?, field))
}

pub fn assign(list: &mut [OwnSource], key: &str, value: &Value) -> Result<()> {
    let (index, field) = locate(list, key)?;
    list[index].set(field, value)
}
