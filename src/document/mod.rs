//! What is being looked at, and how the user has changed it. The viewer and a page share it.

mod actions;
pub mod draft;
mod fields;
mod grid;
mod history;
mod lens;
mod navigation;
mod opened;
pub mod outline;
mod reload;
pub mod revision;
mod stage;
mod tree;
mod views;

pub use fields::reading;
pub use grid::Grid;
pub use history::History;
pub use lens::Lens;
pub use navigation::{is_parallel, reshape};
pub use opened::{Document, Way, item_offsets, way_of};
pub use stage::{Selection, Stage};
pub use tree::Tree;
