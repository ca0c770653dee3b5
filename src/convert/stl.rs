//! Binary STL.

use super::Written;
use super::losses::{self, Feature::*};
use super::model::{Model, is_far};
use crate::scene::Bounds;

pub fn write(model: &Model) -> Result<Written, String> {
    let mut losses = losses::among(
        model,
        &[Tree, Names, Instances, Colors, Opacity, Textures, Normals, Lines, Points],
    );
    let mut bytes = Vec::with_capacity(84 + 50 * model.placed_primitives() as usize);
    bytes.extend(format!("{:84}", "Binary STL from pelure").bytes());
    let mut whole = None;
    for (_, shape, placement) in model.bodies() {
        for mesh in shape.pieces.iter().map(|it| &it.mesh) {
            let positions =
                Vec::from_iter(mesh.positions.iter().map(|&it| placement.transform_point3(it)));
            whole = Bounds::of_points(positions.iter().copied())
                .into_iter()
                .chain(whole)
                .reduce(Bounds::union);
            for triangle in mesh.triangles() {
                let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
                let normal = (b - a).cross(c - a).normalize_or_zero();
                let rounded = [normal, a, b, c].map(|it| it.as_vec3() + 0.0);
                if !rounded.iter().all(|it| it.is_finite()) {
                    return Err("a coordinate is too large for STL".into());
                }
                // Readers join corners by position, and would find such an edge in too many faces.
                if rounded[1] != rounded[2] && rounded[2] != rounded[3] && rounded[3] != rounded[1]
                {
                    bytes.extend(
                        rounded.iter().flat_map(|it| it.to_array()).flat_map(f32::to_le_bytes),
                    );
                    bytes.extend([0; 2]);
                }
            }
        }
    }
    losses.extend(whole.filter(|&it| is_far(it)).map(|_| Precision));
    let count = (bytes.len() - 84) / 50;
    if count == 0 {
        return Err("no triangle has an area in STL's 32 bits".into());
    }
    bytes[80..84].copy_from_slice(&(count as u32).to_le_bytes());
    Ok(Written { bytes, losses, ..Written::default() })
}
