//! The planes of touching faces, as `shaders/contacts.wgsl` reads them.

use std::sync::{Arc, Weak};

use glam::{DVec3, Vec3};
use wgpu::{TextureFormat, TextureView};

use super::resources::Resources;
use crate::frame::Frame;
use crate::frame::contacts::Contacts;
use crate::frame::screen::Rect;

/// Which plane each triangle has. It changes only when the contacts do.
#[derive(Default)]
pub struct ContactTable(Option<(Weak<Contacts>, TextureView)>);

impl ContactTable {
    pub fn of(&mut self, resources: &mut Resources, contacts: &Arc<Contacts>) -> TextureView {
        let source = Arc::downgrade(contacts);
        self.0.take_if(|(uploaded, _)| !uploaded.ptr_eq(&source));
        let upload = || {
            let entries = [&contacts.slots[..], &contacts.plane_numbers].concat();
            (source, resources.table("contact table", TextureFormat::R32Uint, entries))
        };
        self.0.get_or_insert_with(upload).1.clone()
    }
}

/// The depth planes for a render target that covers `tile`, and the range of entries that holds
/// those square to the eye again.
///
/// The host works them out, since two pipelines need not round one formula alike.
pub fn depth_planes(
    resources: &mut Resources,
    frame: &Frame,
    tile: Rect,
) -> (TextureView, [u32; 2]) {
    let in_tile = |plane| {
        let plane = frame.screen.depth_plane(frame.plane_in_view(plane));
        let plane = plane.with_z(plane.dot(tile.min.as_dvec2().extend(1.0)));
        // A plane through the eye has no depths. One that is far off is passed over.
        if plane.abs().max_element() < 1e25 { plane } else { DVec3::NEG_Z }.as_vec3()
    };
    let mut planes: Vec<Vec3> = frame.contacts.planes.iter().map(in_tile).collect();
    let mut flat: Vec<Vec3> =
        planes.iter().copied().filter(|it| it.x == 0.0 && it.y == 0.0).collect();
    flat.sort_unstable_by(|a, b| a.z.total_cmp(&b.z));
    let range = [planes.len(), planes.len() + flat.len()].map(|count| count as u32);
    planes.append(&mut flat);
    let entries = planes.into_iter().map(|plane| plane.extend(0.0).to_array()).collect();
    (resources.table("contact planes", TextureFormat::Rgba32Uint, entries), range)
}
