//! The comparison that screenshot tests use.
//!
//! A limit on each pixel's error fails when a driver moves an edge, and a limit on the count of
//! wrong pixels passes a small missing object. So `marks` first tells each differing pixel's kind
//! from its neighbours, and `spots` then judges the marked pixels in the groups that they form.

mod drawing;
mod marks;
mod spots;

use std::fmt;

use serde::Serialize;

use self::marks::{Mark, Marks};
use super::{Picture, Region, Tolerance};

/// A description names this many spots, and counts the rest.
const SPOTS_DESCRIBED: usize = 3;

/// A group of differing pixels that is too large to be chance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Spot {
    /// The box around it.
    pub region: Region,
    /// How many pixels differ.
    pub pixels: u64,
    /// The largest difference in any channel, in levels of 255.
    pub levels: u8,
    /// Whether colour is within the tolerance throughout, so that only alpha differs.
    pub alpha_only: bool,
}

/// How two pictures differ. `Display` says it in words.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the pictures count as the same.
    pub passed: bool,
    /// The expected picture's width and height.
    pub expected_size: [u32; 2],
    /// The actual picture's. If it is another, no pixels are compared.
    pub actual_size: [u32; 2],
    /// The largest difference in any channel of any compared pixel, in levels of 255.
    pub levels: u8,
    /// The regions that differ, largest first. Any one fails the comparison.
    pub spots: Vec<Spot>,
    /// The differing pixels that are in no spot.
    pub strays: u64,
    /// More strays than this fail the comparison.
    pub max_strays: u64,
    /// The expected picture in pale grey, with spots in red (violet where only alpha differs) and
    /// boxed, strays in amber, and ignored regions hatched in blue.
    #[serde(skip)]
    pub difference: Picture,
}

/// Compares two pictures, forgiving what drivers disagree on and nothing larger.
///
/// ```
/// # use pelure::{Picture, Tolerance};
/// let expected = Picture::new([64, 64], vec![[200, 200, 200, 255]; 64 * 64])?;
/// let actual = Picture::new([64, 64], vec![[202, 197, 200, 255]; 64 * 64])?;
/// assert!(pelure::compare(&expected, &actual, &Tolerance::default()).passed);
/// # Ok::<(), pelure::Error>(())
/// ```
pub fn compare(expected: &Picture, actual: &Picture, tolerance: &Tolerance) -> Comparison {
    if expected.size != actual.size {
        return Comparison {
            passed: false,
            expected_size: expected.size,
            actual_size: actual.size,
            levels: 0,
            spots: Vec::new(),
            strays: 0,
            max_strays: 0,
            difference: drawing::other_size(expected, actual.size),
        };
    }
    let mut marks = Marks::new(expected, actual, tolerance);
    let spots = spots::find(&mut marks, tolerance);
    let strays = marks.count(|mark| mark == Mark::Stray);
    let compared = marks.count(|mark| mark != Mark::Ignored);
    let max_strays = (compared as f64 * tolerance.max_strays / 100.0) as u64;
    Comparison {
        passed: spots.is_empty() && strays <= max_strays,
        expected_size: expected.size,
        actual_size: actual.size,
        levels: marks.cells.iter().map(|cell| cell.levels()).max().unwrap_or(0),
        difference: drawing::difference(expected, &marks, &spots, strays > max_strays),
        spots,
        strays,
        max_strays,
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { region, pixels, levels, alpha_only } = self;
        let channel = if *alpha_only { " in alpha alone" } else { "" };
        let (pixels, levels) = (counted(*pixels, "pixel"), counted((*levels).into(), "level"));
        write!(f, "{region}: {pixels} off by up to {levels}{channel}")
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([width, height], [wide, high]) = (self.expected_size, self.actual_size);
        let (strays, levels) =
            (counted(self.strays, "stray pixel"), counted(self.levels.into(), "level"));
        match self.spots.len() {
            _ if self.expected_size != self.actual_size => {
                write!(f, "the size differs: expected {width}x{height}, but got {wide}x{high}")
            }
            0 if !self.passed => write!(
                f,
                "scattered pixels differ: {strays}, off by up to {levels}; the limit is {}",
                self.max_strays
            ),
            0 if self.strays > 0 => write!(f, "the same but for {strays}"),
            0 if self.levels > 0 => write!(f, "the same to within {levels}"),
            0 => write!(f, "the same"),
            1 => write!(f, "a region differs, {}", self.spots[0]),
            count => {
                write!(f, "{count} regions differ")?;
                self.spots.iter().take(SPOTS_DESCRIBED).try_for_each(|it| write!(f, "; {it}"))?;
                match count.saturating_sub(SPOTS_DESCRIBED) {
                    0 => Ok(()),
                    rest => write!(f, "; and {rest} more"),
                }
            }
        }
    }
}

/// "1 pixel", "2 pixels".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
