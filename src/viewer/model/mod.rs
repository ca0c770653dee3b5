//! What is being looked at, and how the user has changed it. Nothing here knows of the window.

mod document;
mod fields;
mod grid;
mod history;
mod lens;
mod navigation;
mod reload;
pub mod revision;
mod stage;
mod tree;
mod views;

pub use document::{Document, Way, item_offsets, way_of};
pub use grid::Grid;
pub use history::History;
pub use lens::Lens;
pub use navigation::{is_parallel, reshape};
pub use stage::{Selection, Stage};
pub use tree::Tree;
