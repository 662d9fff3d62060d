//! The total error of a point from its sources, with a listed total counted once.

/// The sizes of an error upwards and downwards.
#[derive(Clone, Copy, Default)]
pub(super) struct Shift {
    pub up: f64,
    pub down: f64,
}

impl Shift {
    fn in_quadrature(shifts: impl Iterator<Item = Self>) -> Self {
        shifts.fold(Self::default(), |sum, next| Self { up: sum.up.hypot(next.up), down: sum.down.hypot(next.down) })
    }

    /// Published errors have two digits or even one, so sums agree only roughly.
    fn is_about(self, other: Self) -> bool {
        [(self.up, other.up), (self.down, other.down)].iter().all(|(a, b)| (a - b).abs() <= 0.1 * a.max(*b))
    }
}

/// What a label says of its error.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Total,
    StatAndSys,
    SysTotal,
    Stat,
    Sys,
    Other,
}

impl Kind {
    fn of(label: &str) -> Self {
        const FILLERS: [&str; 12] = [
            "",
            "error",
            "errors",
            "err",
            "unc",
            "uncert",
            "uncertainty",
            "uncertainties",
            "and",
            "plus",
            "oplus",
            "exp",
        ];
        let label = label.to_lowercase();
        let (mut total, mut stat, mut sys, mut other) = (false, false, false, false);
        for word in label.split(|c: char| !c.is_alphabetic()) {
            match word {
                "total" | "tot" => total = true,
                _ if word.starts_with("stat") => stat = true,
                _ if word.starts_with("sys") => sys = true,
                _ => other |= !FILLERS.contains(&word),
            }
        }
        match (stat, sys) {
            (true, true) | (false, false) if total && !other => Self::Total,
            (true, true) if !other => Self::StatAndSys,
            (false, true) if total && !other => Self::SysTotal,
            (true, false) => Self::Stat,
            (false, true) => Self::Sys,
            _ => Self::Other,
        }
    }
}

/// Whether a column's name is that of an error.
pub(super) fn is_named(name: &str) -> bool {
    let name = name.to_lowercase();
    let first = name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    ["stat", "sys", "syst", "err", "error", "uncertainty"].contains(&first)
}

/// The mean of the quadrature sums up and down, and whether parts of a listed total were left out.
pub(super) fn combine(sources: &[(&str, Shift)]) -> (f64, bool) {
    let present = sources.iter().filter(|(_, shift)| shift.up > 0.0 || shift.down > 0.0);
    let mut sources: Vec<(Kind, Shift)> = present.map(|&(label, shift)| (Kind::of(label), shift)).collect();
    let listed = sources.len();
    let first = |wanted| sources.iter().find(|(kind, _)| *kind == wanted).map(|&(_, shift)| shift);
    let sum = |kinds: &[Kind]| {
        let parts = || sources.iter().filter(|(kind, _)| kinds.contains(kind)).map(|&(_, shift)| shift);
        (parts().count() > 1).then(|| Shift::in_quadrature(parts()))
    };

    if let Some(total) = first(Kind::Total) {
        sources = vec![(Kind::Total, total)];
    } else if first(Kind::StatAndSys).is_some() {
        // With no statistical part beside it, a systematic error is a further one, such as the normalisation.
        if first(Kind::Stat).is_some() {
            sources.retain(|(kind, _)| matches!(kind, Kind::StatAndSys | Kind::Other));
        }
    } else if let Some(total) = first(Kind::SysTotal) {
        // `sys,tot` often stands beside further errors that it does not include: only the numbers can tell.
        let candidates: [&[Kind]; 2] = [&[Kind::Sys], &[Kind::Sys, Kind::Other]];
        if let Some(parts) = candidates.into_iter().find(|kinds| sum(kinds).is_some_and(|sum| sum.is_about(total))) {
            sources.retain(|(kind, _)| !parts.contains(kind));
        }
    }
    let total = Shift::in_quadrature(sources.iter().map(|&(_, shift)| shift));
    (total.up.midpoint(total.down), sources.len() < listed)
}
