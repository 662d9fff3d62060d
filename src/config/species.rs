//! `[[species]]`, and keys such as `species.pion.mass`.

use toml::{Table, Value};

use super::keys::{FRACTION, MASS, unknown};
use super::value::Kind;
use crate::physics::hadron_table;
use crate::{Error, Result};

const MOST_SPECIES: usize = 64;
const EXAMPLE: &str = "write entries such as { pdg = 211, fraction = 0.83 }; a hadron that is not among the usual ones needs a name and a mass too";

/// A species as it was given. Its mass and its fraction are numbers or formulas.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub name: String,
    pub mass: Value,
    pub fraction: Value,
    pub pdg: i32,
}

impl Entry {
    pub fn to_toml(&self) -> Table {
        let entries = [
            ("name", self.name.as_str().into()),
            ("mass", self.mass.clone()),
            ("fraction", self.fraction.clone()),
            ("pdg", self.pdg.into()),
        ];
        entries.into_iter().map(|(key, value): (_, Value)| (key.to_owned(), value)).collect()
    }
}

fn code(value: &Value) -> Result<i32> {
    let code = value.as_integer().and_then(|code| i32::try_from(code).ok()).filter(|&code| code != i32::MIN);
    code.ok_or_else(|| Error::new(format!("{value} is not a PDG code"), "give a whole number"))
}

fn set(species: &mut Entry, field: &str, value: &Value) -> Result<()> {
    let mut assign = || {
        match field {
            "mass" => species.mass = Kind::Real(MASS).canonical(value)?,
            "fraction" => species.fraction = Kind::Real(FRACTION).canonical(value)?,
            "pdg" => species.pdg = code(value)?,
            _ => return Err(unknown("key", field, ["name", "mass", "fraction", "pdg"].into_iter())),
        }
        Ok(())
    };
    assign().map_err(|error| error.within(format_args!("species.{}.{field}", species.name)))
}

fn entry(value: &Value) -> Result<Entry> {
    let table = value.as_table().ok_or_else(|| Error::new(format!("species: {value} is not a table"), EXAMPLE))?;
    let missing = |field: &str| Error::new(format!("species: {value} has no {field}"), EXAMPLE);
    let pdg = table.get("pdg").map(code).transpose().map_err(|error| error.within("species"))?;
    let known = pdg.and_then(hadron_table::with_code);
    let name = table.get("name").map_or(known.map(|known| known.name), Value::as_str);
    let name = name.ok_or_else(|| missing("name"))?.trim().to_lowercase();
    // It becomes part of keys and of columns' names.
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || "_+-".contains(c)) {
        let remedy = "start with a letter, and go on with letters, digits, _, + and -";
        return Err(Error::new(format!("species: {name:?} cannot be a name"), remedy));
    }
    let mut species = Entry { name, mass: known.map_or(0.0, |known| known.mass).into(), fraction: 0.0.into(), pdg: 0 };
    table
        .iter()
        .filter(|(field, _)| *field != "name")
        .try_for_each(|(field, value)| set(&mut species, field, value))?;
    ["mass", "fraction"]
        .into_iter()
        .find(|&field| !table.contains_key(field) && (field != "mass" || known.is_none()))
        .map_or(Ok(species), |field| Err(missing(field)))
}

pub fn list(value: &Value) -> Result<Vec<Entry>> {
    let entries = value.as_array().filter(|entries| (1..=MOST_SPECIES).contains(&entries.len()));
    let entries = entries
        .ok_or_else(|| Error::new(format!("species: must be a list of 1 to {MOST_SPECIES} entries"), EXAMPLE))?;
    let list: Vec<Entry> = entries.iter().map(entry).collect::<Result<_>>()?;
    match list.iter().enumerate().find(|(i, species)| list[..*i].iter().any(|other| other.name == species.name)) {
        Some((_, twice)) => {
            Err(Error::new(format!("species: `{}` is listed twice", twice.name), "give each its own name"))
        }
        None => Ok(list),
    }
}

/// The species and the field that `species.NAME.FIELD` names.
pub fn locate<'a>(list: &[Entry], key: &'a str) -> Result<(usize, &'a str)> {
    let (name, field) = key.strip_prefix("species.").unwrap_or(key).split_once('.').ok_or_else(|| {
        Error::new(
            format!("`{key}` is not a key"),
            "write species.NAME.mass, species.NAME.fraction or species.NAME.pdg",
        )
    })?;
    let index = list.iter().position(|species| species.name == name);
    Ok((index.ok_or_else(|| unknown("species", name, list.iter().map(|species| species.name.as_str())))?, field))
}

pub fn assign(list: &mut [Entry], key: &str, value: &Value) -> Result<()> {
    let (index, field) = locate(list, key)?;
    set(&mut list[index], field, value)
}
