//! What can be worked out from meshes alone: how they join, their size, and their cross-sections.

mod borders;
pub mod box_tree;
mod measure;
pub mod point_normals;
mod shells;
pub mod slice;
pub mod topology;
mod volume;

pub use measure::{Measurement, measure};
