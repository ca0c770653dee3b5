//! Triangles for a grid of cells: on its outside, and where a plane cuts it.

mod outside;
mod section;
mod tessellation;

pub use self::outside::{face_key, outer_faces, turns_inwards};
pub use self::section::section;
pub use self::tessellation::{Node, nodes_along, triangles_of};
