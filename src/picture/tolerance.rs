//! How far two pictures may differ and still count as the same.

use std::fmt;

use crate::scene::validate::InvalidValue;

/// A rectangle of pixels. 0, 0 is the picture's top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Region {
    /// The leftmost column.
    pub x: u32,
    /// The top row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

/// From x, y, width and height.
impl From<[u32; 4]> for Region {
    fn from([x, y, width, height]: [u32; 4]) -> Self {
        Self { x, y, width, height }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} at ({}, {})", self.width, self.height, self.x, self.y)
    }
}

/// How far two pictures may differ and still count as the same.
///
/// The defaults forgive what drivers disagree on, and need no tuning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// Every channel of every pixel may be off by this many levels of 255. 3 by default.
    pub levels: u8,
    /// The most changed pixels that may lie together. 12 by default.
    pub max_spot: u32,
    /// The most stray pixels in all, in percent of the picture. 0.4 by default.
    pub max_strays: f64,
    /// Regions that are not compared. None by default.
    pub ignore: Vec<Region>,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { levels: 3, max_spot: 12, max_strays: 0.4, ignore: Vec::new() }
    }
}

impl Tolerance {
    pub(crate) fn validate(&self) -> Result<(), InvalidValue> {
        if !(0.0..=100.0).contains(&self.max_strays) {
            let problem = format!("must be from 0 to 100 percent, not {}", self.max_strays);
            return Err(InvalidValue { key: "max_strays", problem });
        }
        if let Some(empty) = self.ignore.iter().find(|it| it.width == 0 || it.height == 0) {
            return Err(InvalidValue {
                key: "ignore",
                problem: format!("has an empty region, {empty}"),
            });
        }
        Ok(())
    }
}
