//! The size and the shading of point clouds.

use std::sync::Arc;

use crate::cache::IdentityCache;
use crate::geometry::point_normals;
use crate::scene::{Mesh, Part, Primitives, Shading, Style};

/// Each cloud's copy with normals.
#[derive(Default)]
pub struct Clouds(IdentityCache<Mesh, (), Arc<Mesh>>);

pub fn apply(style: &Style, parts: &mut [Part], clouds: &mut Clouds) {
    clouds.0.sweep();
    let is_cloud = |part: &&mut Part| matches!(part.mesh.primitives, Primitives::Points(_));
    for Part { mesh, material, .. } in parts.iter_mut().filter(is_cloud) {
        material.point_size = style.point_size.unwrap_or(material.point_size);
        if style.shade_points && mesh.normals.is_empty() {
            let normals = || point_normals::estimate(&mesh.positions);
            let shaded = || Arc::new(Mesh { normals: normals(), ..Mesh::clone(mesh) });
            *mesh = clouds.0.get_or_insert_with(mesh, (), shaded).clone();
            if material.shading == Shading::Unlit {
                material.shading = Shading::Phong;
            }
        }
    }
}
