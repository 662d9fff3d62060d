//! The result folder, and the files in it.

mod array;
pub mod events;
pub mod export;
pub mod figures;
mod files;
mod folder;
mod lock;
mod manifest;
pub mod reports;
mod shards;
mod state;
mod summary;
pub mod tables;

pub use array::Array;
pub use events::stream::EventStream;
pub use files::{Draft, Files};
pub use folder::{Claim, Folder, Plans};
pub use shards::Shards;
pub use state::{CHECKPOINT, EventWork, SHARD, SpectraWork, State, Work};
pub use summary::{Effort, Summary};
