//! The tables of one process. Each is made on first use, since no way of sampling needs them all.

use std::sync::{Arc, OnceLock};

use super::drift::Drift;
use crate::monte_carlo::sampling::conditional::Conditional;
use crate::monte_carlo::sampling::start::InitialRapidity;
use crate::monte_carlo::sampling::transverse;
use crate::physics::Relaxation;

#[derive(Debug)]
pub struct Tables {
    pub relaxation: Arc<Relaxation>,
    drift: OnceLock<Drift>,
    initial_y: OnceLock<InitialRapidity>,
    initial_h: OnceLock<Conditional>,
    equilibrium_h: OnceLock<Conditional>,
}

impl Tables {
    pub fn new(relaxation: Arc<Relaxation>) -> Arc<Self> {
        Arc::new(Self {
            relaxation,
            drift: OnceLock::new(),
            initial_y: OnceLock::new(),
            initial_h: OnceLock::new(),
            equilibrium_h: OnceLock::new(),
        })
    }

    pub fn drift(&self) -> &Drift {
        self.drift.get_or_init(|| Drift::new(&self.relaxation))
    }

    pub fn initial_y(&self) -> &InitialRapidity {
        self.initial_y.get_or_init(|| InitialRapidity::new(&self.relaxation.start))
    }

    pub fn initial_h(&self) -> &Conditional {
        self.initial_h.get_or_init(|| transverse::initial(&self.relaxation.start))
    }

    pub fn equilibrium_h(&self) -> &Conditional {
        self.equilibrium_h.get_or_init(|| transverse::in_equilibrium(&self.relaxation))
    }

    /// The table that gives particles their h: at the start, or in the instant limit at the end.
    pub fn transverse(&self) -> &Conditional {
        if self.relaxation.is_instant() { self.equilibrium_h() } else { self.initial_h() }
    }
}
