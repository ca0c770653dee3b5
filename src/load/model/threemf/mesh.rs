//! An object's triangles, gathered by material.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::document::{Document, Fill, Object};
use super::layers::{Canvas, Rgba, Stack, shares};
use super::paint::{Painter, Piece};
use super::properties::Appearance;
use super::slicer::Settings;
use crate::load::limits::{MAX_BAKED_TEXELS, check_counts};
use crate::load::model::archive::{Archive, folded};
use crate::load::model::assembly::Submesh;
use crate::load::model::context::ReadContext;
use crate::load::model::{defaults, repair};
use crate::load::parse_error::{Parsed, refuse};
use crate::load::texture::Encoded;
use crate::scene::color::bytes;
use crate::scene::{AlphaMode, Material, Mesh, Primitives, Texture, TextureMap};

/// More plain colours than this in one object become vertex colours, not materials.
const MOST_PLAIN_COLORS: usize = 64;

/// What the triangles of one submesh share.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind<'a> {
    /// No properties. A slicer's filament, from 1, or 0 for that of the placement.
    Filament(usize),
    Plain(&'a str, Rgba),
    VertexColors,
    Textured(Stack),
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
    pub archive: Archive<'a>,
    pub context: &'a mut ReadContext<'b>,
    pub settings: &'a Settings,
    /// By folded name.
    pub images: FxHashMap<String, Option<Arc<Texture>>>,
    /// By the first texture's folded name.
    pub blended: FxHashMap<(String, Stack), Arc<Texture>>,
    pub texels: u64,
}

impl Mesher<'_, '_> {
    /// Those with no properties have their filament as their key: `filament`, unless painted.
    pub fn submeshes(
        &mut self,
        document: &Document,
        object: &Object,
        triangles: Range<usize>,
        filament: usize,
    ) -> Parsed<Vec<Submesh>> {
        let whole = |triangle| Piece { corners: object.triangles[triangle], triangle, filament: 0 };
        let is_painted = !self.settings.filaments.is_empty()
            && triangles.clone().any(|it| object.paint.contains_key(&it));
        let builders = if is_painted {
            let mut painter = Painter::new(&object.positions, self.settings.is_prusa);
            for triangle in triangles {
                if let Err(fault) =
                    painter.add(whole(triangle), object.paint.get(&triangle).map(String::as_str))
                {
                    self.context.warn(format!("a slicer's paint is left out: {fault}"));
                }
            }
            let pieces = painter.pieces();
            self.gather(document, object, &painter.positions, pieces.into_iter(), filament)?
        } else {
            self.gather(document, object, &object.positions, triangles.map(whole), filament)?
        };
        builders.into_iter().map(|(kind, builder)| self.submesh(document, kind, builder)).collect()
    }

    fn corners<'d>(&mut self, document: &'d Document, fill: Option<Fill>) -> [Appearance<'d>; 3] {
        let Some(Fill { group, indices }) = fill else { return Default::default() };
        match indices.map(|index| document.properties.appearance(group, index)) {
            [Ok(a), Ok(b), Ok(c)] => {
                let stack = |it: &Appearance| {
                    it.texture.as_ref().map(|it| &it.0) == a.texture.as_ref().map(|it| &it.0)
                };
                if [&a, &b, &c].iter().any(|it| it.is_partial) {
                    self.context.warn(
                        "a texture that lies over another, and is mapped otherwise, is left out",
                    );
                } else if !stack(&b) || !stack(&c) {
                    self.context.warn("a colour that is mixed with a texture is that of each triangle's first corner");
                }
                [a, b, c]
            }
            [Err(fault), ..] | [_, Err(fault), _] | [.., Err(fault)] => {
                self.context.warn(format!("a colour is left out: {fault}"));
                Default::default()
            }
        }
    }

    fn gather<'d>(
        &mut self,
        document: &'d Document,
        object: &Object,
        positions: &[DVec3],
        pieces: impl Iterator<Item = Piece>,
        filament: usize,
    ) -> Parsed<Vec<(Kind<'d>, Builder)>> {
        let (mut builders, mut builder_of) = (Vec::<(Kind, Builder)>::new(), FxHashMap::default());
        for piece in pieces {
            let fill = object.fills[piece.triangle].filter(|_| piece.filament == 0);
            let corners = self.corners(document, fill);
            let [first, ..] = &corners;
            let kind = match (&first.texture, first.color) {
                (Some((stack, _)), _) => Kind::Textured(stack.clone()),
                (None, None) => {
                    Kind::Filament(if piece.filament == 0 { filament } else { piece.filament })
                }
                (None, Some(color)) => {
                    let plain = Kind::Plain(first.name, bytes(color));
                    let has_room = builders.len() < MOST_PLAIN_COLORS || !first.name.is_empty();
                    let is_even = corners.iter().all(|it| it.color == first.color);
                    if is_even && (has_room || builder_of.contains_key(&plain)) {
                        plain
                    } else {
                        Kind::VertexColors
                    }
                }
            };
            let fill = fill.filter(|_| matches!(kind, Kind::VertexColors | Kind::Textured(_)));
            let index = *builder_of.entry(kind).or_insert_with_key(|kind| {
                builders.push((kind.clone(), Builder::default()));
                builders.len() - 1
            });
            check_counts(builders.len(), 0)?;
            let builder = &mut builders[index].1;
            let vertices = [0, 1, 2].map(|corner| {
                let [group, index] = fill.map_or([0; 2], |it| [it.group, it.indices[corner]]);
                *builder.vertex_of.entry([piece.corners[corner], group, index]).or_insert_with(
                    || {
                        let Appearance { color, texture, .. } = &corners[corner];
                        builder.positions.push(positions[piece.corners[corner] as usize]);
                        if fill.is_some() {
                            builder.colors.push(
                                self.context.color_space.decode_color(color.unwrap_or(Vec4::ONE)),
                            );
                            builder.uvs.extend(
                                first
                                    .texture
                                    .as_ref()
                                    .map(|first| texture.as_ref().unwrap_or(first).1),
                            );
                        }
                        builder.positions.len() as u32 - 1
                    },
                )
            });
            builder.triangles.push(vertices);
        }
        Ok(builders)
    }

    fn submesh(&mut self, document: &Document, kind: Kind, builder: Builder) -> Parsed<Submesh> {
        let Builder { positions, triangles, mut colors, mut uvs, .. } = builder;
        let plain = defaults::plain_material();
        let key = if let Kind::Filament(filament) = kind { Some(filament) } else { None };
        let material = match kind {
            Kind::Filament(_) => plain,
            Kind::Plain(name, color) => Material {
                name: name.into(),
                color: self.context.color_space.decode_color(shares(color)),
                ..plain
            },
            Kind::VertexColors => Material { color: Vec4::ONE, ..plain },
            Kind::Textured(stack) => {
                let texture = self.texture(document, &stack, &mut uvs)?;
                if colors.iter().all(|&color| color == Vec4::ONE) {
                    colors.clear();
                }
                // A texture's alpha only mixes it with a layer under it.
                let alpha_mode =
                    if stack.is_plain() { AlphaMode::Opaque } else { AlphaMode::default() };
                Material {
                    color: defaults::default_color(texture.is_some()),
                    texture,
                    alpha_mode,
                    ..plain
                }
            }
        };
        let mesh = Mesh { colors, uvs, ..Mesh::new(positions, Primitives::Triangles(triangles)) };
        Ok(Submesh { mesh: Arc::new(repair::mended(mesh, self.context)?), material, key })
    }

    /// The layers as one texture, for which `uvs` may be moved.
    fn texture(
        &mut self,
        document: &Document,
        stack: &Stack,
        uvs: &mut [glam::Vec2],
    ) -> Parsed<Option<TextureMap>> {
        let mut found = Vec::new();
        for id in stack.textures() {
            let image = &document.properties.textures[&id];
            found.extend(self.image(&image.path)?.map(|texture| (id, image, texture)));
        }
        let Some((_, first, texture)) = found.first() else { return Ok(None) };
        let mut texture = texture.clone();
        if !stack.is_plain() {
            let images =
                Vec::from_iter(found.iter().map(|(id, image, texture)| (*id, *image, &**texture)));
            let (canvas, key) = (Canvas::new(&images), (folded(&first.path), stack.clone()));
            uvs.iter_mut().for_each(|uv| *uv = canvas.uv(*uv));
            if !self.blended.contains_key(&key) {
                self.count_texels(canvas.size())?;
                let Ok(blended) =
                    Texture::new(&first.path, canvas.size(), canvas.paint(stack, &images))
                else {
                    refuse!("its layers make too large a texture")
                };
                self.blended.insert(key.clone(), Arc::new(blended));
            }
            texture = self.blended[&key].clone();
        }
        Ok(Some(TextureMap { sampler: first.sampler, ..TextureMap::new(texture) }))
    }

    fn image(&mut self, path: &str) -> Parsed<Option<Arc<Texture>>> {
        if let Some(known) = self.images.get(&folded(path)) {
            return Ok(known.clone());
        }
        let texture = match self.archive.read(path) {
            Err(fault) if self.archive.is_past_limit() => return Err(fault),
            bytes => (self.context.texture_or_warning(path, bytes)).and_then(|bytes| {
                self.context.decode(&[Encoded { name: path.into(), bytes: bytes.into() }]).pop()?
            }),
        };
        self.count_texels(texture.as_ref().map_or([0; 2], |it| it.size()))?;
        self.images.insert(folded(path), texture.clone());
        Ok(texture)
    }

    fn count_texels(&mut self, [width, height]: [u32; 2]) -> Parsed<()> {
        self.texels += u64::from(width) * u64::from(height);
        if self.texels > MAX_BAKED_TEXELS {
            refuse!("the textures pass the limit of {MAX_BAKED_TEXELS} texels");
        }
        Ok(())
    }
}
