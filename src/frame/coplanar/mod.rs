//! Finds facets that lie in one plane, up to the rounding of their coordinates.

pub mod faces;
pub mod facet;
mod fit;
pub mod groups;
