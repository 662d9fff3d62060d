//! Fits of one model or several to their data. This layer turns configurations into residuals for `inference`, and
//! its findings into reports.

mod engine;
mod objective;
mod problem;
mod result;
mod run;
mod starts;
mod variable;
mod verdict;

pub use engine::{Engine, Guidance, uses_grid};
pub use objective::Objective;
pub use problem::{Problem, addressed};
pub use result::{Fit, Parameter, Valley};
pub use variable::derivative;
pub use verdict::{misfit, other_final_chi2, p_value};

pub use crate::inference::Profile;
