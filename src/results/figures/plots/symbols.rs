//! The names, symbols and units of quantities, as labels.

use crate::results::figures::chart::number;
use crate::results::figures::input::{Bin, Interval, Rapidity};
use crate::results::figures::render::markup::literal;

pub const PT: &str = "*p*_{T}";
pub const PT_AXIS: &str = "*p*_{T} (GeV)";

/// A user's words.
pub fn text(words: &str) -> String {
    literal(words)
}

pub fn energy(gev: f64) -> String {
    let (value, unit) = if gev >= 1000.0 { (gev / 1000.0, "TeV") } else { (gev, "GeV") };
    format!("√{{*s*_{{NN}}}} = {} {unit}", number(value, 5))
}

pub fn rapidity(axis: Rapidity) -> &'static str {
    match axis {
        Rapidity::Eta => "*η*",
        Rapidity::Y => "*y*",
    }
}

/// The quantity that a bin holds.
pub fn density(bin: &Bin) -> String {
    let rapidity = rapidity(bin.axis);
    if bin.pt.is_some() { format!("d^{{2}}*N*/d{PT}d{rapidity} (GeV^{{−1}})") } else { format!("d*N*/d{rapidity}") }
}

pub fn range(symbol: &str, Interval { low, high }: Interval) -> String {
    let (from, to) = (number(low, 4), number(high, 4));
    if low == high {
        format!("{symbol} = {from}")
    } else if low == f64::NEG_INFINITY {
        format!("{symbol} < {to}")
    } else if high == f64::INFINITY {
        format!("{symbol} > {from}")
    } else if low == -high {
        format!("|{symbol}| < {to}")
    } else {
        format!("{from} < {symbol} < {to}")
    }
}

pub fn species(name: &str) -> String {
    match name {
        "" => "charged hadrons".to_owned(),
        "pion" | "kaon" | "proton" => format!("{name}s"),
        _ => literal(name),
    }
}

/// The particles and the rapidities of a pT spectrum.
pub fn window(bin: &Bin) -> String {
    format!("{}, {}", species(&bin.species), range(rapidity(bin.axis), bin.rapidity))
}

pub fn source(name: &str) -> &'static str {
    match name {
        "qg" => "forward source (qg)",
        "gq" => "backward source (gq)",
        _ => "central source (gg)",
    }
}

/// The symbol of a configuration key, and its unit.
pub fn parameter(key: &str) -> (String, Option<&'static str>) {
    if let Some((part, key)) = key.split_once('/') {
        let (symbol, unit) = parameter(key);
        return (format!("{symbol}, {}", short(part, 14)), unit);
    }
    let (section, name) = key.split_once('.').unwrap_or_default();
    let source = match section {
        "central" => "gg",
        "backward" => "gq",
        _ => "qg",
    };
    let (symbol, unit) = match name {
        _ if section == "parameters" => (short(name, 16), None),
        "multiplicity" => (format!("*N*_{{{source}}}"), None),
        "longitudinal_diffusivity" => (format!("*D*_{{L,{source}}}Δ*t*"), None),
        "transverse_diffusivity" => (format!("*D*_{{T,{source}}}Δ*t*"), None),
        "flow_rapidity" => (format!("*y*_{{s,{source}}}"), None),
        "temperature" => ("*T*".to_owned(), Some("GeV")),
        "surface_velocity" => ("*β*_{s}".to_owned(), None),
        "flow_exponent" => ("*ν*".to_owned(), None),
        "tail_exponent" => ("*n*".to_owned(), None),
        "exponent" => ("*λ*".to_owned(), None),
        "scale" => ("*Q*_{0}^{2}*x*_{0}^{*λ*}".to_owned(), Some("GeV^{2}")),
        "sqrt_s_nn" => ("√{*s*_{NN}}".to_owned(), Some("GeV")),
        "mass_number" => ("*A*".to_owned(), None),
        "target_mass_number" => ("*A*′".to_owned(), None),
        "centre" => ("*y*_{0}".to_owned(), None),
        "rapidity_shift" => ("Δ*y*".to_owned(), None),
        _ => match name.rsplit_once('.') {
            Some((species, "fraction")) => (format!("*f*_{{{}}}", short(species, 10)), None),
            Some((species, "mass")) => (format!("*m*_{{{}}}", short(species, 10)), Some("GeV")),
            _ => (short(key, 16), None),
        },
    };
    (symbol, unit)
}

fn short(text: &str, letters: usize) -> String {
    let ellipsis = text.chars().nth(letters).map(|_| '…');
    literal(&text.chars().take(letters).chain(ellipsis).collect::<String>())
}
