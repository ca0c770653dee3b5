//! glTF's images, samplers and texture transforms.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Affine2, Vec2};
use rustc_hash::FxHashMap;

use super::buffers::{Buffers, decode_data, is_data, locate_uri};
use super::json::{self, Root, TextureUse, Whole};
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{Parsed, refuse};
use crate::load::texture::Encoded;
use crate::scene::{Filter, Sampler, Texture, TextureMap, Wrap};

/// The decoded images, by index. One that could not be read is `None`, and has been warned of.
pub(super) struct Textures<'a> {
    document: &'a Root,
    images: FxHashMap<Whole, Option<Arc<Texture>>>,
}

impl<'a> Textures<'a> {
    /// Decodes the images behind `uses`: an extension's first, and the plain one if that fails.
    pub fn decode(
        uses: &[&TextureUse],
        buffers: &'a Buffers,
        context: &mut ReadContext,
    ) -> Parsed<Self> {
        let document = buffers.document;
        let mut textures = Self { document, images: FxHashMap::default() };
        let used = uses.iter().map(|used| used.index.of(&document.textures, "texture"));
        let used: Vec<&json::Texture> = used.collect::<Parsed<_>>()?;
        for (used, texture) in uses.iter().zip(&used) {
            if sources(texture).next().is_none() {
                context.warn(format!(
                    "texture {} is left out: it has no image that pelure reads",
                    used.index.0
                ));
            }
        }
        loop {
            let unmet = used.iter().filter(|texture| textures.image(texture).is_none());
            let untried =
                |texture| sources(texture).find(|image| !textures.images.contains_key(image));
            let wanted: BTreeSet<Whole> = unmet.copied().filter_map(untried).collect();
            if wanted.is_empty() {
                return Ok(textures);
            }
            textures.add(wanted, buffers, context)?;
        }
    }

    fn add(
        &mut self,
        wanted: BTreeSet<Whole>,
        buffers: &Buffers,
        context: &mut ReadContext,
    ) -> Parsed<()> {
        let (mut encoded, mut slots) = (Vec::new(), Vec::new());
        let mut slot_of = FxHashMap::default();
        for index in wanted {
            let image = index.of(&self.document.images, "image")?;
            let file = image.uri.clone().filter(|uri| !is_data(uri));
            let name = file.or(image.name.clone()).unwrap_or_else(|| format!("image {}", index.0));
            let slot = *slot_of.entry((&image.uri, image.buffer_view)).or_insert_with(|| {
                let bytes = image_bytes(image, buffers, context);
                encoded.push(Encoded { bytes: context.texture_or_warning(&name, bytes)?, name });
                Some(encoded.len() - 1)
            });
            slots.push((index, slot));
        }
        let decoded = context.decode(&encoded);
        let image =
            |(index, slot): (_, Option<usize>)| (index, slot.and_then(|s| decoded[s].clone()));
        self.images.extend(slots.into_iter().map(image));
        Ok(())
    }

    fn image(&self, texture: &json::Texture) -> Option<Arc<Texture>> {
        sources(texture).find_map(|image| self.images.get(&image)?.clone())
    }

    /// The map for one of the uses that were decoded, reading the first set of coordinates.
    pub fn map(&self, used: &TextureUse) -> Option<TextureMap> {
        let texture = self.document.textures.get(used.index.0)?;
        let mut map = TextureMap::new(self.image(texture)?);
        if let Some(json) = texture.sampler.and_then(|index| self.document.samplers.get(index.0)) {
            map.sampler = sampler(json);
        }
        let transform = &used.extensions.transform;
        // The rotation is counter-clockwise in a picture, where v runs down.
        let texture_from_uv = Affine2::from_scale_angle_translation(
            transform.scale.map_or(Vec2::ONE, Vec2::from),
            -transform.rotation,
            transform.offset.into(),
        );
        if texture_from_uv.is_finite() {
            map.texture_from_uv = texture_from_uv;
        }
        Some(map)
    }
}

fn sources(texture: &json::Texture) -> impl Iterator<Item = Whole> {
    let extensions = &texture.extensions;
    [extensions.webp.source, extensions.basisu.source, texture.source].into_iter().flatten()
}

fn image_bytes<'a>(
    image: &json::Image,
    buffers: &'a Buffers,
    context: &mut ReadContext,
) -> Parsed<Cow<'a, [u8]>> {
    let bytes = match (image.buffer_view, &image.uri) {
        (Some(view), _) => return Ok(buffers.view(view)?.0.into()),
        (None, Some(uri)) if is_data(uri) => decode_data(uri)?,
        (None, Some(uri)) => context.read(&locate_uri(context.disk, context.folder(), uri)?)?,
        (None, None) => refuse!("it has neither a \"uri\" nor a \"bufferView\""),
    };
    Ok(bytes.into())
}

/// The numbers are OpenGL's. One that is left out or unknown gives the default.
fn sampler(json: &json::Sampler) -> Sampler {
    use Filter::{Linear, Nearest};
    let (minify, mipmaps) = match json.min_filter.0 {
        9728 => (Nearest, None),
        9729 => (Linear, None),
        9984 => (Nearest, Some(Nearest)),
        9985 => (Linear, Some(Nearest)),
        9986 => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = [json.wrap_s, json.wrap_t].map(|code| match code.0 {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    Sampler {
        magnify: if json.mag_filter.0 == 9728 { Nearest } else { Linear },
        minify,
        mipmaps,
        wrap,
    }
}
