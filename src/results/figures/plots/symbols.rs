//! The names, symbols and units of quantities, as labels.

use crate::physics::hadron_table;
use crate::results::figures::chart::number;
use crate::results::figures::input::{Bin, Hadrons, Interval, Rapidity};
use crate::results::figures::render::markup::literal;
use crate::spectrum::Sign;

pub const PT: &str = "*p*_{T}";
pub const PT_AXIS: &str = "*p*_{T} (GeV)";

// The built-in sources have names and pens of their own.
pub const CENTRAL: &str = "gg";
pub const FORWARD: &str = "qg";
pub const BACKWARD: &str = "gq";

/// A user's words.
pub fn text(words: &str) -> String {
    literal(words)
}

pub fn energy(gev: f64) -> String {
    let (value, unit) = if gev >= 1000.0 { (gev / 1000.0, "TeV") } else { (gev, "GeV") };
    format!("√{{*s*_{{NN}}}} = {} {unit}", number(value, 5))
}

pub fn time(delta: f64) -> String {
    format!("*δ* = {}", number(delta, 4))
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
    hadron_table::named(name).map_or_else(|| literal(name), |known| known.labels[0].to_owned())
}

/// Such as `kaons`, `π⁺` or `net protons, p − p̄`.
pub fn hadrons(hadrons: &Hadrons) -> String {
    let name = hadrons.species.as_deref();
    let both = name.map_or_else(|| "charged hadrons".to_owned(), species);
    let symbols = match name {
        Some(name) => hadron_table::named(name).map(|known| [known.labels[1], known.labels[2]]),
        None => Some(["h^{+}", "h^{−}"]),
    };
    match (hadrons.sign, symbols) {
        (Sign::Sum, _) => both,
        (Sign::Particle, Some([particle, _])) => particle.to_owned(),
        (Sign::Antiparticle, Some([_, antiparticle])) => antiparticle.to_owned(),
        (Sign::Net, Some([particle, antiparticle])) if both.contains('+') => format!("{particle} − {antiparticle}"),
        (Sign::Net, Some([particle, antiparticle])) => format!("net {both}, {particle} − {antiparticle}"),
        (Sign::Particle, None) => format!("{both}, particles"),
        (Sign::Antiparticle, None) => format!("{both}, antiparticles"),
        (Sign::Net, None) => format!("{both}, particles − antiparticles"),
    }
}

/// The particles and the rapidities of a pT spectrum.
pub fn window(bin: &Bin) -> String {
    format!("{}, {}", hadrons(&bin.hadrons), range(rapidity(bin.axis), bin.rapidity))
}

pub fn source(name: &str) -> String {
    match name {
        CENTRAL => format!("central source ({name})"),
        FORWARD => format!("forward source ({name})"),
        BACKWARD => format!("backward source ({name})"),
        _ => format!("source {}", literal(name)),
    }
}

/// The symbol of a configuration key, and its unit.
pub fn parameter(key: &str) -> (String, Option<&'static str>) {
    if let Some((part, key)) = key.split_once('/') {
        let (symbol, unit) = parameter(key);
        return (format!("{symbol}, {}", short(part, 14)), unit);
    }
    let (section, name) = key.split_once('.').unwrap_or_default();
    let (source, name) = match (section, name.rsplit_once('.')) {
        ("central", _) => (Some(CENTRAL.to_owned()), name),
        ("fragmentation", _) => (Some(FORWARD.to_owned()), name),
        ("backward", _) => (Some(BACKWARD.to_owned()), name),
        ("source", Some((source, name))) => (Some(short(source, 10)), name),
        _ => (None, name),
    };
    // A source's own value has the source among the symbol's subscripts.
    let indexed = |symbol: &str, index: &str| {
        let indices: Vec<&str> =
            [index].into_iter().filter(|index| !index.is_empty()).chain(source.as_deref()).collect();
        if indices.is_empty() { symbol.to_owned() } else { format!("{symbol}_{{{}}}", indices.join(",")) }
    };
    let (symbol, unit) = match name {
        _ if section == "parameters" => (short(name, 16), None),
        "multiplicity" => (indexed("*N*", ""), None),
        "longitudinal_diffusivity" => (indexed("*D*", "L") + "Δ*t*", None),
        "transverse_diffusivity" => (indexed("*D*", "T") + "Δ*t*", None),
        "flow_rapidity" => (indexed("*y*", "s"), None),
        "temperature" => (indexed("*T*", ""), Some("GeV")),
        "surface_velocity" => (indexed("*β*", "s"), None),
        "flow_exponent" => (indexed("*ν*", ""), None),
        "tail_exponent" => (indexed("*n*", ""), None),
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

/// A parameter's name as the title of an axis.
pub fn parameter_axis(key: &str) -> String {
    let (symbol, unit) = parameter(key);
    unit.map_or_else(|| symbol.clone(), |unit| format!("{symbol} ({unit})"))
}

fn short(text: &str, letters: usize) -> String {
    let ellipsis = text.chars().nth(letters).map(|_| '…');
    literal(&text.chars().take(letters).chain(ellipsis).collect::<String>())
}
