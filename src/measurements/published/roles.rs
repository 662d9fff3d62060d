//! Which independent variable of a table is η or y, and which is pT.

use super::{About, Entry};
use crate::measurements::Observable;
use crate::measurements::labels::Variable;
use crate::measurements::limits::quoted;
use crate::spectrum::Axis;

/// Positions among the independent variables.
pub(super) struct Roles {
    pub rapidity: Option<usize>,
    pub pt: Option<usize>,
}

impl Roles {
    /// As far as the labels tell. Bins are preferred to the points beside them.
    pub fn labelled(about: &About, entries: &[Entry]) -> Self {
        let first = |fits: fn(Variable) -> bool| {
            let fitting = about.variables.iter().enumerate().filter(|(_, label)| fits(Variable::of(label)));
            let is_mt = |label: &str| matches!(Variable::of(label), Variable::Mt { .. });
            fitting.min_by_key(|&(index, label)| (is_mt(label), !has_edges(entries, index))).map(|(index, _)| index)
        };
        Self { rapidity: first(Variable::is_rapidity), pt: first(Variable::is_transverse) }
    }

    /// For dN/dη: the variable labelled as η or y, or else the first that varies.
    pub fn of_dndeta(about: &About, entries: &[Entry]) -> Self {
        let first = (0..about.variables.len()).find(|&index| varies(entries, index));
        Self { rapidity: Self::labelled(about, entries).rapidity.or(first).or(Some(0)), pt: None }
    }

    /// For a pT spectrum. Two variables without labels are η and pT, unless the user gives a window.
    pub fn of_spectrum(about: &About, entries: &[Entry], has_window: bool) -> Self {
        if !has_window && about.variables == ["", ""] {
            let is_negative = |entry: &Entry| entry.place[1].as_ref().is_ok_and(|range| range.low < 0.0);
            let rapidity = usize::from(entries.iter().any(is_negative));
            return Self { rapidity: Some(rapidity), pt: Some(1 - rapidity) };
        }
        let Self { rapidity, pt } = Self::labelled(about, entries);
        let mut others = (0..about.variables.len()).filter(|&index| Some(index) != rapidity);
        let pt = pt.or(others.clone().find(|&index| varies(entries, index))).or(others.next()).unwrap_or(0);
        Self { rapidity: rapidity.filter(|&index| index != pt), pt: Some(pt) }
    }

    /// The variables that have no role although they tell the rows apart.
    pub fn unused(&self, about: &About, entries: &[Entry]) -> impl Iterator<Item = usize> {
        let has_role = |index| [self.rapidity, self.pt].contains(&Some(index));
        (0..about.variables.len()).filter(move |&index| !has_role(index) && varies(entries, index))
    }

    /// Whether a variable only gives one that has a role once more, as the mean pT beside the bins does.
    pub fn is_repeated(&self, about: &About, index: usize) -> bool {
        let variable = |index: usize| Variable::of(&about.variables[index]);
        (self.pt.is_some() && variable(index).is_transverse()) || self.rapidity.map(variable) == Some(variable(index))
    }

    /// Tells of every role that a label does not bear out.
    pub fn notices(&self, about: &About, entries: &[Entry], observable: Observable) -> Vec<String> {
        let name = |index: usize| match (about.variables[index].as_str(), Variable::of(&about.variables[index])) {
            ("", _) => format!("variable {}, which has no label,", index + 1),
            (label, Variable::Other(what)) => format!("the variable {}, which is {what},", quoted(label)),
            (label, _) => format!("the variable {}", quoted(label)),
        };
        let labelled = Self::labelled(about, entries);
        let is_eta = |&index: &usize| {
            matches!(Variable::of(&about.variables[index]), Variable::Rapidity { axis: Axis::Eta, .. })
        };
        let rapidity = match observable {
            Observable::Dndy => (self.rapidity, labelled.rapidity.filter(|index| !is_eta(index)), "y"),
            Observable::Dndeta => (self.rapidity, labelled.rapidity, "η; bins in y need --as dndy"),
            _ => (self.rapidity, labelled.rapidity, "η"),
        };
        let imposed = [rapidity, (self.pt, labelled.pt, "pT")]
            .into_iter()
            .filter(|(role, labelled, _)| role != labelled)
            .filter_map(|(role, _, meaning)| Some(format!("{} is assumed to be {meaning}", name(role?))));
        let is_binned = self.pt.or(self.rapidity).is_some_and(|at| has_edges(entries, at));
        let is_mean = |at| is_binned && !has_edges(entries, at) && self.is_repeated(about, at);
        let unused = self.unused(about, entries).filter(|&at| !is_mean(at));
        imposed
            .chain(unused.map(|index| format!("{} is ignored, although the rows differ in it", name(index))))
            .collect()
    }
}

fn varies(entries: &[Entry], index: usize) -> bool {
    entries.windows(2).any(|pair| pair[0].place[index] != pair[1].place[index])
}

fn has_edges(entries: &[Entry], index: usize) -> bool {
    entries.iter().any(|entry| entry.place[index].as_ref().is_ok_and(|bin| bin.width() > 0.0))
}
