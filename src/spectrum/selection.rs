//! Cuts on where the hadrons of one channel end.

use super::bin::Interval;
use crate::physics::kinematics::{pseudorapidity, transverse_rapidity};

/// A variable of a hadron in the laboratory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Y,
    H,
    Eta,
    Pt,
}

impl Variable {
    pub const ALL: [Self; 4] = [Self::Y, Self::H, Self::Eta, Self::Pt];

    /// Its name in columns and keys.
    pub fn name(self) -> &'static str {
        ["y", "h", "eta", "pt"][self as usize]
    }

    pub fn of(self, mass: f64, h: f64, y: f64) -> f64 {
        match self {
            Self::Y => y,
            Self::H => h,
            Self::Eta => pseudorapidity(h, y),
            Self::Pt => mass * h.sinh(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Selection {
    pub y: Option<Interval>,
    pub eta: Option<Interval>,
    pub pt: Option<Interval>,
    pub mass: f64,
    /// The laboratory's rapidity is `direction` times that of the channel's process, plus `shift`.
    pub direction: f64,
    pub shift: f64,
}

fn ends(cut: Option<Interval>) -> [f64; 2] {
    let Interval { low, high } = cut.unwrap_or(Interval::ALL);
    [low, high]
}

impl Selection {
    /// Whether it takes a hadron with this rapidity in the laboratory.
    pub fn admits(&self, h: f64, y: f64) -> bool {
        let cuts = [(Variable::Y, self.y), (Variable::Pt, self.pt), (Variable::Eta, self.eta)];
        cuts.into_iter().all(|(variable, cut)| cut.is_none() || Interval::admits(cut, variable.of(self.mass, h, y)))
    }

    /// The range in h that the cut in pT leaves.
    pub fn heights(&self) -> [f64; 2] {
        ends(self.pt).map(|pt| transverse_rapidity(pt.max(0.0), self.mass))
    }

    /// The range in h that it takes at a rapidity in the laboratory, if it takes any. sinh y = sinh η tanh h.
    pub fn heights_at(&self, y: f64) -> Option<[f64; 2]> {
        let [low, high] = ends(self.eta);
        let [inner, outer] = if y < 0.0 { [-high, -low] } else { [low, high] };
        // |η| falls from ∞ to |y| as h grows.
        let height = |eta: f64| if eta > y.abs() { (y.abs().sinh() / eta.sinh()).atanh() } else { f64::INFINITY };
        let [lowest, highest] = self.heights();
        let range = [height(outer).max(lowest), height(inner).min(highest)];
        (Interval::admits(self.y, y) && range[0] < range[1]).then_some(range)
    }

    /// The range in the process's own rapidity that it takes at an h. It is reversed where it takes none.
    pub fn rapidities_at(&self, h: f64) -> [f64; 2] {
        let (of_eta, of_y) = (ends(self.eta).map(|eta| (eta.sinh() * h.tanh()).asinh()), ends(self.y));
        let [low, high] = [of_eta[0].max(of_y[0]), of_eta[1].min(of_y[1])].map(|y| self.direction * (y - self.shift));
        if self.direction > 0.0 { [low, high] } else { [high, low] }
    }
}
