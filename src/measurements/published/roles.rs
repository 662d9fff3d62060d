//! Which independent variable of a table is η or y, and which is pT.

use super::label::Variable;
use super::{About, Entry};
use crate::measurements::limits::quoted;

/// Positions among the independent variables.
pub(super) struct Roles {
    pub rapidity: Option<usize>,
    pub pt: Option<usize>,
}

impl Roles {
    /// As far as the labels tell.
    pub fn labelled(about: &About) -> Self {
        let variables = || about.variables.iter().map(|label| Variable::of(label));
        Self {
            rapidity: variables().position(|variable| matches!(variable, Some(Variable::Rapidity { .. }))),
            pt: variables().position(|variable| variable == Some(Variable::Pt)),
        }
    }

    /// For dN/dη: the variable labelled as η or y, or else the first that varies.
    pub fn of_dndeta(about: &About, entries: &[Entry]) -> Self {
        let first = (0..about.variables.len()).find(|&index| varies(entries, index));
        Self { rapidity: Self::labelled(about).rapidity.or(first).or(Some(0)), pt: None }
    }

    /// For a pT spectrum. Two variables without labels are η and pT, unless the user gives a window.
    pub fn of_spectrum(about: &About, entries: &[Entry], has_window: bool) -> Self {
        if !has_window && about.variables == ["", ""] {
            let is_negative = |entry: &Entry| entry.place[1].as_ref().is_ok_and(|range| range.low < 0.0);
            let rapidity = usize::from(entries.iter().any(is_negative));
            return Self { rapidity: Some(rapidity), pt: Some(1 - rapidity) };
        }
        let Self { rapidity, pt } = Self::labelled(about);
        let mut others = (0..about.variables.len()).filter(|&index| Some(index) != rapidity);
        let pt = pt.or(others.clone().find(|&index| varies(entries, index))).or(others.next()).unwrap_or(0);
        Self { rapidity: rapidity.filter(|&index| index != pt), pt: Some(pt) }
    }

    /// The variables that have no role although they tell the rows apart.
    pub fn unused(&self, about: &About, entries: &[Entry]) -> Vec<usize> {
        let has_role = |index| [self.rapidity, self.pt].contains(&Some(index));
        (0..about.variables.len()).filter(|&index| !has_role(index) && varies(entries, index)).collect()
    }

    /// Tells of every role that a label does not bear out.
    pub fn notices(&self, about: &About, entries: &[Entry]) -> Vec<String> {
        let name = |index: usize| match about.variables[index].as_str() {
            "" => format!("variable {}", index + 1),
            label => format!("the variable {}", quoted(label)),
        };
        let labelled = Self::labelled(about);
        let imposed = [(self.rapidity, labelled.rapidity, "η"), (self.pt, labelled.pt, "pT")]
            .into_iter()
            .filter(|(role, labelled, _)| role != labelled && about.variables != [""])
            .filter_map(|(role, _, meaning)| Some(format!("{} is read as {meaning}", name(role?))));
        let unused = self.unused(about, entries).into_iter();
        imposed
            .chain(unused.map(|index| format!("{} is ignored, although the rows differ in it", name(index))))
            .collect()
    }
}

fn varies(entries: &[Entry], index: usize) -> bool {
    entries.windows(2).any(|pair| pair[0].place[index] != pair[1].place[index])
}
