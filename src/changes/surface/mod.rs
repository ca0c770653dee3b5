//! Whether two bodies have the same surface in the same place, and if not, where they part.

mod alignment;
mod borders;
mod coarseness;
mod cover;
mod departure;
mod edit;
mod geometry;
mod probes;
mod sketch;
mod stored;
mod verdict;

pub use edit::{Edit, Patch, Region};
pub use geometry::{Surface, surfaces};
pub use stored::StoredSurfaces;
pub use verdict::{Finding, Reshaping, findings};
