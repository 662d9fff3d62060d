//! The result folder, and the files in it. Finished values become files here, and files become values; nothing is
//! computed.

mod array;
pub mod events;
pub mod export;
pub mod figures;
mod files;
mod folder;
mod lock;
mod manifest;
mod old_formats;
pub mod reports;
pub mod schema;
mod shards;
mod state;
pub mod tables;

pub use array::Array;
pub use files::{Draft, Files, too_much};
pub use folder::{Claim, Folder, Plans};
pub use shards::{Shards, layout_beside};
pub use state::{CHECKPOINT, Extent, PosteriorWork, SHARD, State, Work};
