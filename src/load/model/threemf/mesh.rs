//! An object's triangles, gathered by material.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::document::{Document, Object};
use super::package::{Package, folded};
use super::properties::Appearance;
use crate::load::limits::{MAX_BAKED_TEXELS, check_counts};
use crate::load::model::assembly::Submesh;
use crate::load::model::context::ReadContext;
use crate::load::model::{defaults, repair};
use crate::load::parse_error::{Parsed, refuse};
use crate::load::texture::Encoded;
use crate::scene::{AlphaMode, Material, Mesh, Primitives, Texture, TextureMap};

/// More plain colours than this in one object become vertex colours, not materials.
const MOST_PLAIN_COLORS: usize = 64;

/// A colour as stored, in bytes.
type Rgba = [u8; 4];

/// What the triangles of one submesh share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind<'a> {
    Plain(&'a str, Option<Rgba>),
    VertexColors,
    /// With the colour that shows through it, if it covers one.
    Textured(u32, Option<Rgba>),
}

#[derive(Default)]
struct Builder {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    colors: Vec<Vec4>,
    uvs: Vec<glam::Vec2>,
    /// By the object's vertex, and the group and index of its property.
    vertex_of: FxHashMap<[u32; 3], u32>,
}

pub struct Mesher<'a, 'b> {
    pub package: Package<'a>,
    pub context: &'a mut ReadContext<'b>,
    /// By folded name, and the colour under it.
    pub textures: FxHashMap<(String, Option<Rgba>), Option<Arc<Texture>>>,
    pub texels: u64,
}

fn bytes(color: Vec4) -> Rgba {
    color.to_array().map(|channel| (channel * 255.0).round() as u8)
}

impl Mesher<'_, '_> {
    pub fn submeshes(
        &mut self,
        document: &Document,
        object: &Object,
        triangles: Range<usize>,
    ) -> Parsed<Vec<Submesh>> {
        let (mut builders, mut builder_of) = (Vec::<(Kind, Builder)>::new(), FxHashMap::default());
        for (triangle, fill) in
            object.triangles[triangles.clone()].iter().zip(&object.fills[triangles])
        {
            let mut corners = [Appearance::default(); 3];
            for (corner, (group, index)) in corners
                .iter_mut()
                .zip(fill.iter().flat_map(|it| it.indices.map(|index| (it.group, index))))
            {
                *corner = document.properties.appearance(group, index)?;
            }
            let [first, ..] = corners;
            if first.is_partial {
                self.context.warn("layers of properties that lie over a texture are left out");
            }
            let plain = Kind::Plain(first.name, first.color.map(bytes));
            let has_room = builders.len() < MOST_PLAIN_COLORS
                || !first.name.is_empty()
                || first.color.is_none();
            let kind = match first.texture {
                Some((texture, _)) => {
                    Kind::Textured(texture, first.color.filter(|_| !first.multiplies).map(bytes))
                }
                None if corners.iter().any(|it| it.color != first.color) => Kind::VertexColors,
                None if has_room || builder_of.contains_key(&plain) => plain,
                None => Kind::VertexColors,
            };
            let index = *builder_of.entry(kind).or_insert_with(|| {
                builders.push((kind, Builder::default()));
                builders.len() - 1
            });
            check_counts(builders.len(), 0)?;
            let (builder, fill) =
                (&mut builders[index].1, fill.filter(|_| !matches!(kind, Kind::Plain(..))));
            let vertices = [0, 1, 2].map(|corner| {
                let [group, index] = fill.map_or([0; 2], |it| [it.group, it.indices[corner]]);
                *builder.vertex_of.entry([triangle[corner], group, index]).or_insert_with(|| {
                    let Appearance { color, texture, multiplies, .. } = corners[corner];
                    builder.positions.push(object.positions[triangle[corner] as usize]);
                    if fill.is_some() {
                        let color =
                            color.filter(|_| multiplies || texture.is_none()).unwrap_or(Vec4::ONE);
                        builder.colors.push(self.context.color_space.decode_color(color));
                        builder.uvs.extend(first.texture.map(|first| texture.unwrap_or(first).1));
                    }
                    builder.positions.len() as u32 - 1
                })
            });
            builder.triangles.push(vertices);
        }
        builders.into_iter().map(|(kind, builder)| self.submesh(document, kind, builder)).collect()
    }

    fn submesh(&mut self, document: &Document, kind: Kind, builder: Builder) -> Parsed<Submesh> {
        let Builder { positions, triangles, mut colors, uvs, .. } = builder;
        let material = match kind {
            Kind::Plain(name, color) => {
                let decoded = |color: Rgba| {
                    self.context.color_space.decode_color(Vec4::from(color.map(f32::from)) / 255.0)
                };
                let plain = defaults::plain_material();
                Material { name: name.into(), color: color.map_or(plain.color, decoded), ..plain }
            }
            Kind::VertexColors => Material { color: Vec4::ONE, ..defaults::plain_material() },
            Kind::Textured(id, under) => {
                let Some((path, sampler)) = document.properties.textures.get(&id) else {
                    refuse!("there is no texture with the id {id}")
                };
                let texture = self
                    .texture(path, under)?
                    .map(|it| TextureMap { sampler: *sampler, ..TextureMap::new(it) });
                if colors.iter().all(|&color| color == Vec4::ONE) {
                    colors.clear();
                }
                // A texture's alpha only mixes it with a layer under it.
                let alpha_mode =
                    if under.is_some() { AlphaMode::default() } else { AlphaMode::Opaque };
                Material {
                    color: defaults::default_color(texture.is_some()),
                    texture,
                    alpha_mode,
                    ..defaults::plain_material()
                }
            }
        };
        let mesh = Mesh { colors, uvs, ..Mesh::new(positions, Primitives::Triangles(triangles)) };
        Ok(Submesh { mesh: Arc::new(repair::mended(mesh, self.context)?), material, keys: vec![] })
    }

    /// The picture at `path`, laid over a colour if one is given.
    fn texture(&mut self, path: &str, under: Option<Rgba>) -> Parsed<Option<Arc<Texture>>> {
        let key = (folded(path), under);
        if let Some(known) = self.textures.get(&key) {
            return Ok(known.clone());
        }
        let texture = match under {
            None => match self.package.read(path) {
                Err(fault) if self.package.is_past_limit() => return Err(fault),
                bytes => (self.context.texture_or_warning(path, bytes)).and_then(|bytes| {
                    self.context
                        .decode(&[Encoded { name: path.into(), bytes: bytes.into() }])
                        .pop()?
                }),
            },
            Some(under) => self.texture(path, None)?.and_then(|over| {
                let mixed = |texel: &Rgba| {
                    let [under, over] =
                        [under, *texel].map(|it| Vec4::from(it.map(f32::from)) / 255.0);
                    bytes(under.lerp(over.with_w(1.0), over.w))
                };
                Texture::new(path, over.size(), over.texels().iter().map(mixed).collect())
                    .ok()
                    .map(Arc::new)
            }),
        };
        self.texels += texture.as_ref().map_or(0, |it| it.texels().len() as u64);
        if self.texels > MAX_BAKED_TEXELS {
            refuse!("the textures pass the limit of {MAX_BAKED_TEXELS} texels");
        }
        self.textures.insert(key, texture.clone());
        Ok(texture)
    }
}
