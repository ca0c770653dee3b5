//! What can be worked out from meshes alone: how they join, their size, and their cross-sections.

mod borders;
pub mod boundary;
pub mod box_tree;
pub mod cells;
mod closure;
pub mod contact;
pub mod form;
pub mod manifold;
mod measure;
pub mod point_normals;
mod rounding;
pub mod shells;
pub mod slice;
pub mod topology;
pub mod triangle;
pub mod triangle_tree;
mod volume;

pub use closure::{hash_of, mixed};
pub use measure::{Measurement, TotalVolume, measure};
pub use volume::{Bulk, bulk, inward_triangles, volume};
