//! What the page's controls ask for. A place on the picture runs from -1 to 1, with y up.

use glam::DVec2;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    /// The size in points, and the pixels in one.
    Resize([f32; 2], f32),
    Orbit(DVec2),
    Pan(DVec2, DVec2),
    Zoom(f64, DVec2),
    Fit,
    Reset,
    Look(String),
    Projection,
    /// With whether it adds to the selection.
    Click(DVec2, bool),
    Focus(DVec2),

    Search(String),
    /// The first of the tree's rows that are wanted, and their number.
    Rows(usize, usize),
    SelectMatches,
    /// These three take a node of the tree.
    Select(usize, bool),
    Open(usize),
    Toggle(usize),
    Hide,
    Isolate,
    ShowAll,
    Cancel,

    Xray,
    Edges,
    Section,
    /// Across this axis.
    Across(usize),
    Flip,
    /// At this share of the way through the model.
    Cut(f64),
    Explode(f64),
    Measure,
    ClearMeasurements,

    View(usize),
    Field(Option<usize>),
    Clip(usize),
    Time(f64),
    /// Moves the time on by these seconds.
    Play(f64),
    /// Begins a flight to an entry of the list, and goes this share of the way.
    Visit(usize),
    Fly(f64),
    Fade(f32),
}
