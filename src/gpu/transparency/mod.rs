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
use super::meshes::Order;
use super::opaque::Backdrop;
use super::tile::Tile;
use super::upload::Uploader;
use crate::error::Result;
use crate::frame::item::Kind;
use crate::scene::{Method, Show};

/// The blended parts, in the order in which `method` draws them.
pub fn draw_list(method: Method, uploader: &mut Uploader) -> DrawList {
    match method {
        Method::Auto | Method::ABuffer => uploader.instanced(Kind::Blended, Order::Any, false),
        // Of equal depths, the device keeps the last drawn.
        Method::Peel | Method::DualPeel => uploader.instanced(Kind::Blended, Order::OfFile, true),
        Method::Bsp => bsp::draw_list(uploader),
        Method::Sorted => sorted::draw_list(uploader),
        Method::SortedObjects => sorted_objects::draw_list(uploader),
        Method::Weighted => weighted::draw_list(uploader),
        Method::Unsorted => unsorted::draw_list(uploader),
    }
}

/// `None` if a list is too long for `a-buffer`, which may have drawn over `backdrop` if that has
/// nothing opaque.
pub async fn draw(
    method: Method,
    tile: &mut Tile<'_>,
    backdrop: &Backdrop,
    reports: &mut ListReports,
) -> Result<Option<Layered>> {
    let parts = &tile.uploaded.blended;
    Ok(Some(match method {
        _ if tile.frame.scene.image.show == Show::Layers => {
            depth_complexity::heat_map(tile, backdrop).await?
        }
        _ if parts.list.draws.is_empty() => Layered::new(backdrop.samples.clone(), Some(0)),
        Method::ABuffer if tile.resources.never_waits => {
            a_buffer::draw_unchecked(tile, backdrop, reports).await
        }
        Method::Auto | Method::ABuffer => {
            return a_buffer::draw(tile, backdrop, reports).await;
        }
        Method::Peel => peel::draw(tile, backdrop).await?,
        Method::DualPeel => dual_peel::draw(tile, backdrop).await?,
        Method::Weighted => Layered::new(weighted::draw(tile, backdrop).await, None),
        Method::Bsp | Method::Sorted | Method::SortedObjects | Method::Unsorted => {
            canvas::paint(tile, &backdrop.samples, backdrop.depth.as_ref(), parts).await;
            Layered::new(backdrop.samples.clone(), None)
        }
    }))
}
