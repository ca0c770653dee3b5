//! One mesh with one material, as writers need it.

use std::hash::Hash;
use std::sync::Arc;

use glam::{DMat3, Vec2, Vec4};
use rustc_hash::FxHashMap;

use crate::cache::address;
use crate::picture::Picture;
use crate::scene::color::bytes;
use crate::scene::{ColorSpace, Material, Mesh, Primitives, Texture, TextureMap, UvSet};

#[derive(Clone)]
pub struct Piece {
    pub mesh: Arc<Mesh>,
    pub material: Material,
}

/// A texture with a colour multiplied in, and whether it keeps its own alpha.
pub struct Image<'a> {
    pub texture: &'a Arc<Texture>,
    pub tint: Vec4,
    pub keeps_alpha: bool,
}

impl Piece {
    pub fn keeps_alpha(&self) -> bool {
        self.material.alpha_test.is_some()
            || self.material.keeps_alpha(self.mesh.colors.iter().any(|it| it.w < 1.0))
    }

    /// The material's linear colour, with the opacity that it is drawn with.
    pub fn color(&self) -> Vec4 {
        let Material { color, opacity, .. } = self.material;
        let alpha = if color.w < 1.0 && self.keeps_alpha() { color.w } else { 1.0 };
        color.with_w(alpha * opacity).clamp(Vec4::ZERO, Vec4::ONE)
    }

    pub fn is_see_through(&self) -> bool {
        self.material.opacity < 1.0
            || self.material.keeps_alpha(self.mesh.colors.iter().any(|it| it.w < 1.0))
    }

    /// With the alpha that they are drawn with.
    pub fn vertex_colors(&self) -> impl Iterator<Item = Vec4> {
        let least = Vec4::W * f32::from(!self.keeps_alpha());
        self.mesh.colors.iter().map(move |color| color.clamp(least, Vec4::ONE))
    }

    /// For each vertex, where `map` is read, from the top left.
    pub fn uvs(&self, map: &TextureMap) -> impl Iterator<Item = Vec2> {
        let own = if map.uv_set == UvSet::First { &self.mesh.uvs } else { &self.mesh.second_uvs };
        let (texture_from_uv, vertices) = (map.texture_from_uv, 0..self.mesh.positions.len());
        vertices.map(move |it| {
            texture_from_uv.transform_point2(own.get(it).copied().unwrap_or_default())
        })
    }

    pub fn image(&self, tint: Vec4) -> Option<Image<'_>> {
        Some(Image {
            texture: &self.material.texture.as_ref()?.texture,
            tint,
            keeps_alpha: self.keeps_alpha(),
        })
    }
}

impl Image<'_> {
    pub fn key(&self) -> (usize, [u32; 4], bool) {
        (
            address(self.texture),
            self.tint.to_array().map(f32::to_bits),
            self.keeps_alpha || !self.texture.has_alpha(),
        )
    }

    pub fn to_png(&self) -> Vec<u8> {
        let levels: [[u8; 4]; 256] = std::array::from_fn(|level| {
            let color = ColorSpace::Srgb.decode_color(Vec4::splat(level as f32 / 255.0));
            stored(color.with_w(if self.keeps_alpha { color.w } else { 1.0 }) * self.tint)
        });
        let mut picture = Picture::filled(self.texture.size(), [0; 4]);
        for (pixel, texel) in picture.pixels_mut().iter_mut().zip(self.texture.texels()) {
            *pixel = [0, 1, 2, 3].map(|channel| levels[usize::from(texel[channel])][channel]);
        }
        picture.to_png()
    }
}

/// A linear colour as bytes in sRGB.
pub fn stored(color: Vec4) -> [u8; 4] {
    bytes(ColorSpace::Srgb.encode_color(color))
}

/// Numbers distinct things in the order that they come.
pub struct Numbering<K>(FxHashMap<K, u32>);

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Eq + Hash> Numbering<K> {
    /// `add` is called if it is new.
    pub fn of(&mut self, key: K, add: impl FnOnce()) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(key).or_insert_with(|| {
            add();
            next
        })
    }

    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }
}

/// With its front where it was, even if `linear` mirrors it.
pub fn transformed(mesh: &Mesh, linear: DMat3) -> Mesh {
    let (mut mesh, sign) = (mesh.clone(), linear.determinant().signum());
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
    let for_normals = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * sign;
    mesh.positions.iter_mut().for_each(|it| *it = linear * *it);
    mesh.normals
        .iter_mut()
        .for_each(|it| *it = (for_normals * it.as_dvec3()).normalize_or_zero().as_vec3());
    for tangent in &mut mesh.tangents {
        *tangent = (linear * tangent.truncate().as_dvec3())
            .normalize_or_zero()
            .as_vec3()
            .extend(tangent.w * sign as f32);
    }
    if let Primitives::Triangles(triangles) = &mut mesh.primitives
        && sign < 0.0
    {
        triangles.iter_mut().for_each(|it| it.swap(1, 2));
    }
    mesh
}

/// With some triangles turned round, and their normals with them.
pub fn turned(mesh: &Mesh, is_turned: &[bool]) -> Mesh {
    let (mut vertices, mut sources) = (Numbering::default(), Vec::new());
    let triangle = |(&[a, b, c], &is_turned): (&[u32; 3], &bool)| {
        let needs_copy = is_turned && !mesh.normals.is_empty();
        (if is_turned { [a, c, b] } else { [a, b, c] })
            .map(|it| vertices.of((it, needs_copy), || sources.push((it, needs_copy))))
    };
    let triangles =
        Primitives::Triangles(mesh.triangles().iter().zip(is_turned).map(triangle).collect());
    let mut result = mesh.with_vertices(&Vec::from_iter(sources.iter().map(|it| it.0)), triangles);
    result
        .normals
        .iter_mut()
        .zip(&sources)
        .filter(|it| it.1.1)
        .for_each(|(normal, _)| *normal = -*normal);
    result
}
