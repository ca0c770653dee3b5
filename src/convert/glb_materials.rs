//! Materials as glTF has them.

use std::collections::BTreeSet;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::piece::{Image, Numbering, Piece};
use crate::scene::{Cull, Filter, Sampler, Shading, TextureMap, Wrap};

#[derive(Default)]
pub struct Materials<'a> {
    materials: Distinct,
    textures: Distinct,
    samplers: Distinct,
    images: Vec<Image<'a>>,
    image_numbers: Numbering<(usize, [u32; 4], bool)>,
    extensions: BTreeSet<&'static str>,
}

/// A list that holds nothing twice.
#[derive(Default)]
struct Distinct {
    values: Vec<Value>,
    numbers: Numbering<String>,
}

impl Distinct {
    fn add(&mut self, value: Value) -> u32 {
        self.numbers.of(value.to_string(), || self.values.push(value))
    }
}

impl<'a> Materials<'a> {
    /// Its index, and a map for each set of coordinates that it needs. Those take the maps'
    /// transforms, which few readers would apply.
    pub fn add(&mut self, piece: &'a Piece) -> (u32, Vec<&'a TextureMap>) {
        let (material, mut sets) = (&piece.material, Vec::<&TextureMap>::new());
        let is_pbr = material.shading == Shading::Pbr;
        let mut json = json!({
            "doubleSided": material.culled_side() != Cull::Back,
            "pbrMetallicRoughness": {
                "baseColorFactor": piece.color().to_array(),
                "metallicFactor": if is_pbr { material.metallic } else { 0.0 },
                "roughnessFactor": material.roughness,
            },
        });
        if !material.name.is_empty() {
            json["name"] = material.name.clone().into();
        }
        match material.alpha_test.filter(|_| !piece.is_see_through()) {
            Some(test) => {
                (json["alphaMode"], json["alphaCutoff"]) =
                    ("MASK".into(), test.reference.max(0.0).into())
            }
            None if piece.is_see_through() => json["alphaMode"] = "BLEND".into(),
            None => {}
        }
        let strength = material.emissive.max_element().max(1.0);
        if material.emissive != Vec3::ZERO {
            json["emissiveFactor"] =
                (material.emissive / strength).max(Vec3::ZERO).to_array().into();
        }
        let extensions = [
            (strength > 1.0).then(|| {
                ("KHR_materials_emissive_strength", json!({ "emissiveStrength": strength }))
            }),
            (material.shading == Shading::Unlit).then(|| ("KHR_materials_unlit", json!({}))),
        ];
        for (name, extension) in extensions.into_iter().flatten() {
            json["extensions"][name] = extension;
            self.extensions.insert(name);
        }
        for (key, map, factor) in [
            ("baseColorTexture", &material.texture, None),
            ("metallicRoughnessTexture", &material.metallic_roughness_map, None),
            ("normalTexture", &material.normal_map, Some(("scale", material.normal_scale))),
            (
                "occlusionTexture",
                &material.occlusion_map,
                Some(("strength", material.occlusion_strength)),
            ),
            ("emissiveTexture", &material.emissive_map, None),
        ] {
            let Some(map) = map else { continue };
            let is_alike = |it: &&TextureMap| {
                (it.uv_set, it.texture_from_uv) == (map.uv_set, map.texture_from_uv)
            };
            let set = sets.iter().position(is_alike).unwrap_or(sets.len());
            sets.extend((set == sets.len()).then_some(map));
            let keeps_alpha =
                key != "baseColorTexture" || piece.keeps_alpha() || !piece.is_see_through();
            let image = Image { texture: &map.texture, tint: Vec4::ONE, keeps_alpha };
            let source = self.image_numbers.of(image.key(), || self.images.push(image));
            let texture =
                json!({ "source": source, "sampler": self.samplers.add(sampler(map.sampler)) });
            let is_inner = matches!(key, "baseColorTexture" | "metallicRoughnessTexture");
            let slot =
                if is_inner { &mut json["pbrMetallicRoughness"][key] } else { &mut json[key] };
            *slot = json!({ "index": self.textures.add(texture), "texCoord": set });
            factor.into_iter().for_each(|(name, value)| slot[name] = value.into());
        }
        (self.materials.add(json), sets)
    }

    /// The images' names, and their PNG files.
    pub fn pictures(&self) -> Vec<(&str, Vec<u8>)> {
        // A texture's name may be a path on its author's disk.
        let name =
            |it: &Image<'a>| it.texture.name().rsplit(['/', '\\']).next().unwrap_or_default();
        self.images.par_iter().map(|it| (name(it), it.to_png())).collect()
    }

    /// The document's lists, but for the images.
    pub fn lists(self) -> [(&'static str, Vec<Value>); 4] {
        [
            ("materials", self.materials.values),
            ("textures", self.textures.values),
            ("samplers", self.samplers.values),
            ("extensionsUsed", self.extensions.into_iter().map(Value::from).collect()),
        ]
    }
}

/// In OpenGL's numbers.
fn sampler(Sampler { magnify, minify, mipmaps, wrap }: Sampler) -> Value {
    let linear = |filter| u32::from(filter == Filter::Linear);
    let [s, t] = wrap.map(|it| match it {
        Wrap::Repeat => 10497,
        Wrap::Mirror => 33648,
        Wrap::Clamp => 33071,
    });
    let minify = linear(minify) + mipmaps.map_or(9728, |it| 9984 + 2 * linear(it));
    json!({ "magFilter": 9728 + linear(magnify), "minFilter": minify, "wrapS": s, "wrapT": t })
}
