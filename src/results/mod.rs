//! The result folder, and the files in it.

pub mod events;
pub mod export;
pub mod figures;
mod files;
mod folder;
mod lock;
pub mod reports;
mod shards;
mod state;
mod summary;
pub mod tables;

pub use events::stream::EventStream;
pub use files::{Draft, Files};
pub use folder::{Claim, Folder};
pub use shards::Shards;
pub use state::{CHECKPOINT, EventWork, SHARD, SpectraWork, State, Work};
pub use summary::{Effort, Summary};
