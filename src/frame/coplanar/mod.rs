//! Finds facets that lie in one plane, up to the rounding of their coordinates.

pub mod between;
pub mod faces;
pub mod facet;
mod fit;
mod groups;
mod keys;
mod overlaps;
mod sheet;

/// Parallel faces are *close* if they lie over each other within this share of their mesh's
/// diagonal. Only those that are not may take their depth from a device's rasteriser.
pub const CLOSE: f64 = 2.5e-4;
