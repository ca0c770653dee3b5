//! Order-independent transparency, with one module for each method.

pub mod a_buffer;
mod bsp;
pub mod depth_complexity;
pub mod dual_peel;
mod layered;
mod limits;
pub mod peel;
mod sorted;
mod sorted_objects;
mod unsorted;
pub mod weighted;

use self::layered::Layered;
use super::canvas;
use super::draws::DrawList;
use super::list_reports::ListReports;
use super::opaque::Backdrop;
use super::tile::Tile;
use super::upload::Uploader;
use crate::error::Result;
use crate::frame::item::Kind;
use crate::scene::{Method, Show};

/// The blended parts, in the order in which `method` draws them.
pub fn draw_list(method: Method, uploader: &mut Uploader) -> DrawList {
    match method {
        Method::Auto | Method::ABuffer | Method::Peel | Method::DualPeel => {
            uploader.instanced(Kind::Blended)
        }
        Method::Bsp => bsp::draw_list(uploader),
        Method::Sorted => sorted::draw_list(uploader),
        Method::SortedObjects => sorted_objects::draw_list(uploader),
        Method::Weighted => weighted::draw_list(uploader),
        Method::Unsorted => unsorted::draw_list(uploader),
    }
}

/// What the see-through step may need beside its tile.
pub struct Context<'a> {
    pub reports: &'a mut ListReports,
    pub never_blocks: bool,
}

pub fn draw(
    method: Method,
    tile: &mut Tile,
    backdrop: &Backdrop,
    context: Context,
) -> Result<Layered> {
    let parts = &tile.uploaded.blended;
    if tile.frame.scene.image.show == Show::Layers {
        return depth_complexity::heat_map(tile, backdrop);
    }
    if parts.list.draws.is_empty() {
        return Ok(Layered::new(backdrop.samples.clone(), Some(0)));
    }
    match method {
        Method::ABuffer if context.never_blocks => {
            Ok(a_buffer::draw_unchecked(tile, backdrop, context.reports))
        }
        Method::Auto | Method::ABuffer => match a_buffer::draw(tile, backdrop, context.reports)? {
            Some(layered) => Ok(layered),
            None => {
                // The A-buffer draws straight over a backdrop that has nothing opaque.
                let redrawn = backdrop.depth.is_none().then(|| super::opaque::draw(tile, None));
                let peeled = peel::draw(tile, redrawn.as_ref().unwrap_or(backdrop))?;
                Ok(Layered { stand_in: Some(Method::Peel), ..peeled })
            }
        },
        Method::Peel => peel::draw(tile, backdrop),
        Method::DualPeel => dual_peel::draw(tile, backdrop),
        Method::Weighted => Ok(Layered::new(weighted::draw(tile, backdrop), None)),
        Method::Bsp | Method::Sorted | Method::SortedObjects | Method::Unsorted => {
            canvas::paint(tile, &backdrop.samples, backdrop.depth.as_ref(), parts);
            Ok(Layered::new(backdrop.samples.clone(), None))
        }
    }
}
