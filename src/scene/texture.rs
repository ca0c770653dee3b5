//! Textures and how they are sampled.

use std::sync::Arc;

use glam::Affine2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Eight-bit RGBA texels in rows from the top left. Alpha is not premultiplied.
#[derive(Clone, PartialEq, Eq)]
pub struct Texture {
    name: String,
    size: [u32; 2],
    texels: Vec<[u8; 4]>,
    has_alpha: bool,
}

impl Texture {
    /// A texture of `size` (width, height). `name` is how warnings refer to it.
    ///
    /// # Errors
    /// [`Error::Invalid`] if `texels` is empty or does not fill `size`.
    pub fn new(name: impl Into<String>, size: [u32; 2], texels: Vec<[u8; 4]>) -> Result<Self> {
        let (name, [width, height]) = (name.into(), size);
        if texels.is_empty() || texels.len() as u64 != u64::from(width) * u64::from(height) {
            let count = texels.len();
            return Err(Error::Invalid(format!(
                "texture {name:?} is {width}x{height} but has {count} texels"
            )));
        }
        let has_alpha = texels.chunks(1024).any(|run| {
            // With no early exit, this is vectorised.
            run.iter().fold(u32::MAX, |all, &texel| all & u32::from_le_bytes(texel)) >> 24 != 0xff
        });
        Ok(Self { name, size, texels, has_alpha })
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Width and height in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Every texel, row by row.
    pub fn texels(&self) -> &[[u8; 4]] {
        &self.texels
    }

    /// White, with this texture's alpha.
    pub(crate) fn whitened(&self) -> Self {
        let texels = self.texels.iter().map(|texel| [255, 255, 255, texel[3]]).collect();
        Self { name: self.name.clone(), texels, ..*self }
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.has_alpha
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({:?}, {}x{})", self.name, self.size[0], self.size[1])
    }
}

/// How a value between texels, or between mipmap levels, is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Filter {
    /// The neighbours are mixed.
    #[default]
    Linear,
    /// The nearest one is taken.
    Nearest,
}

/// What lies outside the range 0 to 1 of a texture coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// The texture again, mirrored each time.
    Mirror,
    /// The texel at the edge.
    Clamp,
}

/// How a texture is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter where a texel is larger than a sample.
    pub magnify: Filter,
    /// The filter where a texel is smaller than a sample.
    pub minify: Filter,
    /// The filter between mipmap levels, or `None` to read the full-size level alone.
    pub mipmaps: Option<Filter>,
    /// Wrapping along u and v.
    pub wrap: [Wrap; 2],
}

impl Sampler {
    /// A repeating sampler: linear with mipmaps, or nearest without.
    pub fn new(filter: Filter) -> Self {
        let mipmaps = (filter == Filter::Linear).then_some(filter);
        Self { magnify: filter, minify: filter, mipmaps, wrap: [Wrap::Repeat; 2] }
    }
}

/// Linear with mipmaps, and repeating.
impl Default for Sampler {
    fn default() -> Self {
        Self::new(Filter::Linear)
    }
}

/// Which of a mesh's texture coordinates a map reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UvSet {
    /// [`Mesh::uvs`](super::Mesh::uvs).
    #[default]
    First,
    /// [`Mesh::second_uvs`](super::Mesh::second_uvs).
    Second,
}

/// A texture as a material uses it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextureMap {
    /// The texels. Maps that share an `Arc` share one upload.
    pub texture: Arc<Texture>,
    /// Linear with mipmaps and repeating, by default.
    pub sampler: Sampler,
    /// The first set, by default.
    pub uv_set: UvSet,
    /// Applied to the mesh's coordinates before the look-up. The identity by default.
    pub texture_from_uv: Affine2,
}

impl TextureMap {
    /// A map of `texture` with the defaults.
    pub fn new(texture: impl Into<Arc<Texture>>) -> Self {
        Self {
            texture: texture.into(),
            sampler: Sampler::default(),
            uv_set: UvSet::First,
            texture_from_uv: Affine2::IDENTITY,
        }
    }
}

/// Textures are compared by identity: their texels may run to gigabytes.
impl PartialEq for TextureMap {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.texture, &other.texture)
            && (self.sampler, self.uv_set) == (other.sampler, other.uv_set)
            && self.texture_from_uv == other.texture_from_uv
    }
}
