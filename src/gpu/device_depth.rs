//! Which opaque faces may take their depth from the rasteriser, and so be tested before they are
//! shaded.
//!
//! That depth comes from corners that were snapped to a grid. It cannot settle a tie, nor order
//! faces that are [close](CLOSE), so those write their own: see `shaders/contacts.wgsl`.

use super::caps::Capabilities;
use crate::frame::Frame;
use crate::frame::coplanar::CLOSE;
use crate::frame::item::{Item, Kind, cofactors};
use crate::scene::Role;

/// In samples: how far snapping to the coarsest grid, of sixteenths, can move two faces together.
const SNAPPING: f64 = 0.09;

/// Lines, points and highlights may lie on any face, and are not matched.
pub fn is_allowed(frame: &Frame, caps: &Capabilities) -> bool {
    let may_lie_on_faces = |item: &Item| match item.part.role {
        _ if item.kind == Kind::Overlay => false,
        Role::Model | Role::Uncut | Role::Capped(_) | Role::Cap => item.stroke_radius > 0.0,
        Role::Highlight => true,
        Role::Edges | Role::Guide => false,
    };
    !caps.has_coarse_depth && !frame.items.iter().any(may_lie_on_faces)
}

/// Whether the item is so large in the picture that faces which are not close keep their order.
pub fn suits(frame: &Frame, item: &Item) -> bool {
    if item.kind != Kind::Opaque || item.part.role != Role::Model || frame.may_discard(item) {
        return false;
    }
    let (linear, size) = (item.view_from_model.matrix3, item.model_bounds.size());
    let sides = cofactors(linear);
    // No gap shrinks by more than this, where the scale differs from axis to axis.
    let least_scale = linear.determinant().abs()
        / (sides.transpose() * sides).abs().mul_vec3(glam::DVec3::ONE).max_element().sqrt();
    let farthest =
        if frame.view.is_perspective { (linear.abs() * size).z / 2.0 - item.view_z } else { 1.0 };
    let samples_per_unit =
        frame.screen.screen_from_view.x_axis.x.min(-frame.screen.screen_from_view.y_axis.y)
            / farthest;
    CLOSE * size.length() * least_scale * samples_per_unit >= SNAPPING
}
