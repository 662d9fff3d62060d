//! What a result holds: the names of its files and columns, and the structure of its JSON files.
//!
//! Writers and figures both take these from here.

mod channel;
pub mod column;
pub mod file;
mod fit;
mod json;
mod posterior;
mod study;
mod summary;
mod verdict;

pub use channel::Channel;
pub use fit::{DerivedNumber, FitReport, FittedParameter, FittedPart, Minimum, Profile};
pub use json::{Real, text};
pub use posterior::{MarginalEntry, ModeEntry, PosteriorReport};
pub use study::{Cuts, Followed, Spread, Study};
pub use summary::{DataSetEntry, Summary, centrality};
pub use verdict::{Difference, TestedTime, VerdictReport};
