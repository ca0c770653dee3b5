//! Colours that tell bodies or parts apart.

use std::sync::Arc;

use glam::{DVec3, Vec3, Vec4};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::{Assembly, neighbours};
use super::glass::Glass;
use crate::cache::{IdentityCache, address};
use crate::scene::{ColorBy, Material, Mesh, Part, Scene, Shading, Show, Texture};

/// In sRGB. Each differs clearly from the next, and all are light enough for dark edges.
const PALETTE: [u32; 12] = [
    0xf5a033, 0x4b9fe8, 0x5cc078, 0xee6a5f, 0xa989e0, 0xf2d54e, 0x3fc4c8, 0xf08fbf, 0xa9cc52,
    0xbf8c62, 0x7583d9, 0xaeb8c4,
];
/// Of the glass round the colours that an x-ray gives.
const GLASS: u32 = 0x6f93bd;

/// Copies of meshes and textures that keep their alpha and have no colour.
#[derive(Default)]
pub struct Whitened {
    meshes: IdentityCache<Mesh, (), Arc<Mesh>>,
    textures: IdentityCache<Texture, (), Arc<Texture>>,
}

/// `scene` has the settings, and `sources` are the user's parts.
pub fn apply(
    scene: &Scene,
    sources: &[Part],
    parts: &mut [Part],
    assembly: &mut Assembly,
    glass: &Glass,
    whitened: &mut Whitened,
) {
    whitened.meshes.sweep();
    whitened.textures.sweep();
    if scene.image.show == Show::Parts {
        let colors = distinct_colors();
        for (part, color) in parts.iter_mut().zip(colors).filter(|(part, _)| !part.is_guide()) {
            whitened.paint(part, color);
            part.material.shading = Shading::Unlit;
        }
        return;
    }
    let is_xray_choice =
        scene.style.color_by.is_none() && scene.style.xray && has_no_colors(parts, assembly);
    if scene.style.color_by != Some(ColorBy::Part) && !is_xray_choice {
        return;
    }
    let places = assembly.colors.take().unwrap_or_else(|| palette_places(sources, assembly));
    for (body, &place) in assembly.bodies.iter().zip(&places) {
        for &index in &body.parts {
            let is_glass = is_xray_choice && glass.is_all_glass(index);
            let stored = if is_glass { unpacked(GLASS) } else { palette_color(place) };
            whitened.paint(&mut parts[index], stored.map(|it| scene.image.color_space.decode(it)));
        }
    }
    assembly.colors = Some(places);
}

/// Whether all bodies are of one colour, or a lone one is grey.
fn has_no_colors(parts: &[Part], assembly: &Assembly) -> bool {
    let model = || parts.iter().filter(|part| !part.is_guide());
    let colors = || model().map(|part| part.material.color.truncate());
    let is_plain = model().all(|part| {
        part.material.texture.is_none() && part.mesh.colors.windows(2).all(|it| it[0] == it[1])
    });
    let tints =
        || model().map(|part| part.mesh.colors.first().copied().unwrap_or(Vec4::ONE).truncate());
    let Some(first) = colors().zip(tints()).map(|(a, b)| a * b).next() else { return false };
    let is_grey = first.max_element() - first.min_element() < 0.02;
    is_plain
        && colors().zip(tints()).all(|(a, b)| a * b == first)
        && (is_grey || assembly.bodies.len() > 1)
}

/// A greedy colouring of the bodies, in which repeats count as one.
fn palette_places(parts: &[Part], assembly: &Assembly) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let shape_of: Vec<usize> = (assembly.bodies.iter())
        .map(|body| {
            let meshes: Vec<usize> =
                body.parts.iter().map(|&it| address(&parts[it].mesh)).collect();
            let next = numbers.len();
            *numbers.entry(meshes).or_insert(next)
        })
        .collect();
    let mut beside = vec![FxHashSet::default(); numbers.len()];
    let boxes: Vec<_> = assembly.bodies.iter().map(|body| body.bounds).collect();
    for (body, others) in neighbours(&boxes).into_iter().enumerate() {
        for other in others {
            let (a, b) = (shape_of[body], shape_of[other]);
            beside[a.max(b)].insert(a.min(b));
        }
    }
    let (mut places, mut uses) = (Vec::<usize>::new(), [0; PALETTE.len()]);
    for earlier in beside {
        let taken: FxHashSet<usize> =
            earlier.iter().filter_map(|&it| places.get(it).copied()).collect();
        let is_free = |place: &usize| !taken.contains(place);
        let least_used = (0..PALETTE.len()).filter(is_free).min_by_key(|&place| uses[place]);
        least_used.inspect(|&place| uses[place] += 1);
        places.extend(least_used.or_else(|| (PALETTE.len()..).find(is_free)));
    }
    shape_of.into_iter().map(|shape| places[shape]).collect()
}

fn unpacked(color: u32) -> Vec3 {
    Vec3::from([16, 8, 0].map(|shift| f32::from((color >> shift) as u8))) / 255.0
}

fn palette_color(place: usize) -> Vec3 {
    PALETTE.get(place).map_or_else(|| 0.3 + 0.65 * spread(place), |&color| unpacked(color))
}

/// A low-discrepancy sequence in the unit cube, by the powers of 1/φ where φ⁴ = φ + 1.
fn spread(index: usize) -> Vec3 {
    let step = DVec3::new(0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970);
    (step * index as f64 + DVec3::new(0.9, 0.45, 0.1)).fract().as_vec3()
}

/// Stored colours that all differ, and are neither black nor white.
fn distinct_colors() -> impl Iterator<Item = Vec3> {
    let mut seen = FxHashSet::default();
    let bytes = (0..1 << 24).map(|index| (spread(index) * 200.0 + 45.0).as_u8vec3());
    let distinct = bytes.filter(move |&bytes| seen.insert(bytes));
    distinct.map(|bytes| bytes.as_vec3() / 255.0)
}

impl Whitened {
    /// Makes all of `part` one colour. What is see-through or cut out stays so.
    fn paint(&mut self, Part { mesh, material, .. }: &mut Part, color: Vec3) {
        if !mesh.colors.is_empty() {
            let colors = || mesh.colors.iter().map(|it| Vec3::ONE.extend(it.w)).collect();
            let white = || Arc::new(Mesh { colors: colors(), ..Mesh::clone(mesh) });
            *mesh = self.meshes.get_or_insert_with(mesh, (), white).clone();
        }
        let texture = material.texture.take().filter(|map| map.texture.has_alpha());
        let texture = texture.map(|mut map| {
            let white = || Arc::new(map.texture.whitened());
            map.texture = self.textures.get_or_insert_with(&map.texture, (), white).clone();
            map
        });
        *material = Material {
            color: color.extend(material.color.w),
            texture,
            metallic: 0.0,
            roughness: 0.45,
            metallic_roughness_map: None,
            emissive: Vec3::ZERO,
            ..material.clone()
        };
    }
}
