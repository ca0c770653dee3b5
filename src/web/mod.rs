//! What runs in a page's workers. `web/` binds it to JavaScript, and it is no part of the API.
//!
//! A [`Session`] takes the reader's commands, and gives a request for each picture. A [`Painter`] draws
//! that, in the same worker or in another.

mod command;
mod painter;
mod reader;
mod session;
mod state;

pub use painter::{Drawn, Painter};
pub use reader::{Files, Reading};
pub use session::Session;

use crate::page::packing::{Pack, Reader, Writer, packed, structs};
use crate::scene::{PartState, Scene};

/// All that decides a picture, but what the parts were born with.
struct Request {
    /// With none, it is the author's own picture.
    settings: Option<Scene>,
    states: Vec<PartState>,
    selection: Vec<usize>,
    /// The pixels in a point.
    ratio: f32,
}

structs! { Request { settings, states, selection, ratio } }

const DAMAGED: &str = "the page is damaged";

pub fn notices() -> &'static str {
    include_str!("../../NOTICES.txt")
}
