//! Parts from arrays.

use std::sync::Arc;

use pelure::glam::{DVec3, Vec2, Vec3, Vec4};
use pelure::{
    Association, Error, Field, Material, Mesh, Part, Primitives, Result, Texture, TextureMap, cli,
};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value, from_value};

use crate::binding::{PartHandle, PictureHandle, detached};

/// Positions, indices, normals, linear colours, texture coordinates, and each triangle's polygon.
type Arrays = [PyBackedBytes; 6];
/// Its name, whether it is on cells, the numbers in one value, and the values.
type PackedField = (String, bool, usize, PyBackedBytes);

/// Rows of `N` numbers of `BYTES` bytes each, as NumPy packs them.
fn rows<T, const BYTES: usize, const N: usize>(
    bytes: &[u8],
    number: fn([u8; BYTES]) -> T,
) -> impl Iterator<Item = [T; N]> {
    bytes.as_chunks::<BYTES>().0.as_chunks::<N>().0.iter().map(move |row| row.map(number))
}

fn field((name, is_on_cells, components, bytes): &PackedField) -> Field {
    let on = if *is_on_cells { Association::Cells } else { Association::Points };
    let mut field = Field::new(name, on, rows(bytes, f64::from_ne_bytes).map(|[it]| it).collect());
    field.components = *components;
    field
}

/// `look` is a JSON object of the material's fields, and of the part's `coloring`.
fn apply(look: &str, Part { material, coloring, .. }: &mut Part) -> Result<()> {
    let unfit = |error: serde_json::Error| Error::Invalid(error.to_string());
    for (key, value) in serde_json::from_str::<Map<String, Value>>(look).map_err(unfit)? {
        let applied = match &*key {
            "coloring" => from_value(value).map(|it| *coloring = Some(Arc::new(it))),
            "cull" => from_value(value).map(|it| material.cull = it),
            "emissive" => from_value(value).map(|it| material.emissive = it),
            "line_width" => from_value(value).map(|it| material.line_width = it),
            "metallic" => from_value(value).map(|it| material.metallic = it),
            "point_size" => from_value(value).map(|it| material.point_size = it),
            "roughness" => from_value(value).map(|it| material.roughness = it),
            "shading" => from_value(value).map(|it| material.shading = it),
            "shininess" => from_value(value).map(|it| material.shininess = it),
            "specular" => from_value(value).map(|it| material.specular = it),
            "wire_color" => from_value(value).map(|it| material.wire_color = it),
            _ => return Err(Error::Invalid(format!("a look has no `{key}`"))),
        };
        applied.map_err(|error| Error::Invalid(format!("{key}: {error}")))?;
    }
    Ok(())
}

/// `inside` is a part of a volume mesh whose outside this is.
#[pyfunction]
pub fn make_mesh(
    py: Python<'_>,
    corners: u8,
    arrays: Arrays,
    fields: Vec<PackedField>,
    texture: Option<PictureHandle>,
    look: String,
    inside: Option<PartHandle>,
) -> PyResult<PartHandle> {
    detached(py, |_| {
        let [positions, indices, normals, colors, uvs, polygons] = &arrays;
        let primitives = match corners {
            1 => Primitives::Points(rows(indices, u32::from_ne_bytes).map(|[it]| it).collect()),
            2 => Primitives::Lines(rows(indices, u32::from_ne_bytes).collect()),
            _ => Primitives::Triangles(rows(indices, u32::from_ne_bytes).collect()),
        };
        let mut mesh =
            Mesh::new(rows(positions, f64::from_ne_bytes).map(DVec3::from_array), primitives);
        mesh.normals = rows(normals, f32::from_ne_bytes).map(Vec3::from_array).collect();
        mesh.colors = rows(colors, f32::from_ne_bytes).map(Vec4::from_array).collect();
        mesh.uvs = rows(uvs, f32::from_ne_bytes).map(Vec2::from_array).collect();
        mesh.fields = fields.iter().map(field).collect();
        let polygons = rows(polygons, u32::from_ne_bytes).map(|[it]| it).collect();
        cli::give_cells(&mut mesh, polygons, inside.as_ref().map(|it| &*it.mesh));

        let texture = texture.map(|it| Texture::new("texture", it.size(), it.pixels().to_vec()));
        let mut part = Part::new("", mesh, Material::default());
        // The finish of a model whose file gives it none.
        part.material.specular = Vec3::splat(0.3);
        part.material.texture = texture.transpose()?.map(TextureMap::new);
        apply(&look, &mut part)?;
        Ok(PartHandle::new(part))
    })
}
