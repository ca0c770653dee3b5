//! A frame's materials on the device. Parts that differ only in colour share one.

use glam::{UVec2, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::blending::DeviceBlend;
use super::caps::Capabilities;
use super::constants::{
    BLINN, CONTACTS_BY_NUMBER, CONTACTS_BY_TABLE, LINES, NO_CONTACTS, NO_HIGHLIGHT, NO_STROKES,
    POINTS, REFLECTED,
};
use super::layout::{self, MapPlacement};
use super::program::{Constant, Interface, MOST_COPIED_LIGHTS};
use super::resources::Resources;
use super::textures::{MapSet, Textures};
use super::vertex_format::VertexFormat;
use crate::frame::Frame;
use crate::frame::item::{Item, ShadingMode};
use crate::frame::mipmaps::{self, MAP_COUNT};
use crate::scene::{
    AlphaTest, Cull, Highlight, Interpolation, Material, Primitives, TextureMap, UvSet,
};

/// All of a material that decides which pipeline draws it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub constants: [Constant; 23],
    pub format: VertexFormat,
    /// Each draw decides whether it writes depth.
    pub interface: Interface,
    pub primitive: wgpu::PrimitiveState,
}

/// How a part's vertices reach the device.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VertexSource {
    Mesh(VertexFormat),
    /// The host has already widened lines and points, and lit Gouraud's vertices.
    Stream,
}

pub struct Slot {
    pub variant: Variant,
    pub blend: DeviceBlend,
    pub uniform: layout::Material,
    pub maps: MapSet,
}

/// The uniform's bits and the blend constant's, with the rest of a slot.
type SlotKey = (Vec<u32>, Variant, wgpu::BlendState, MapSet);

#[derive(Default)]
pub struct Materials {
    pub slots: Vec<Slot>,
    pub warnings: Vec<String>,
    numbers: FxHashMap<SlotKey, usize>,
}

impl Materials {
    /// The index in `slots` of an item's material.
    pub fn slot_of(
        &mut self,
        resources: &Resources,
        textures: &mut Textures,
        frame: &Frame,
        item: &Item,
        source: VertexSource,
    ) -> usize {
        let blend = DeviceBlend::new(item.blend());
        let mut uniform = uniform_of(item, &blend);
        let mut maps: MapSet = Default::default();
        let used = mipmaps::maps_of(item, frame.scene.image.color_space);
        for (index, (map, reading)) in (0..MAP_COUNT).filter_map(|i| Some((i, used[i]?))) {
            let view = textures.view_of(resources, map, reading);
            let size = UVec2::new(view.texture().width(), view.texture().height());
            self.warn_if_shrunk(map, size);
            uniform.maps[index] = placement_of(map, size);
            maps[index] = Some((view, map.sampler));
        }
        let variant = variant_of(frame, &resources.caps, item, &maps, source);
        let constant = blend.constant.to_array().map(f32::to_bits);
        let bits = [bytemuck::cast_slice(&[uniform]), &constant[..]].concat();
        *self.numbers.entry((bits, variant, blend.state, maps.clone())).or_insert_with(|| {
            self.slots.push(Slot { variant, blend, uniform, maps });
            self.slots.len() - 1
        })
    }

    fn warn_if_shrunk(&mut self, map: &TextureMap, size: UVec2) {
        let (name, [width, height]) = (map.texture.name(), map.texture.size());
        if [width, height] != size.to_array() {
            let warning = format!(
                "the texture {name:?} is {width}x{height}, too large for this adapter; \
                 it was shrunk to {}x{}",
                size.x, size.y
            );
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}

/// Whether two items surely get one slot, if their vertices are of one format. It is far cheaper
/// than finding the slot, and neighbours in a scene mostly do.
pub fn are_alike(a: &Item, b: &Item) -> bool {
    let states = |it: &Item| {
        let geometry = (it.part.mesh.primitives.corners_each(), it.part.mesh.tangents.is_empty());
        let strokes = (it.stroke_radius, it.snaps_strokes());
        (it.shading, it.keeps_alpha, it.opacity, it.is_mirrored, it.cut_above, geometry, strokes)
    };
    let colorless = |it: &Item| Material { color: Vec4::ZERO, ..it.material().nameless() };
    states(a) == states(b)
        && a.material().maps().iter().all(|it| it.is_none())
        && colorless(a) == colorless(b)
}

fn variant_of(
    frame: &Frame,
    caps: &Capabilities,
    item: &Item,
    maps: &MapSet,
    source: VertexSource,
) -> Variant {
    let material = item.material();
    let shading = match item.shading {
        ShadingMode::Gouraud if source == VertexSource::Stream => ShadingMode::Unlit,
        shading => shading,
    };
    let uses_phong =
        matches!(shading, ShadingMode::Phong | ShadingMode::Gouraud | ShadingMode::Flat);
    let highlight = match material.highlight {
        _ if !uses_phong || material.specular == Vec3::ZERO => NO_HIGHLIGHT,
        Highlight::Phong => REFLECTED,
        Highlight::Blinn => BLINN,
    };
    let widens = match (source, &item.part.mesh.primitives) {
        (VertexSource::Mesh(_), Primitives::Lines(_)) => LINES,
        (VertexSource::Mesh(_), Primitives::Points(_)) => POINTS,
        _ => NO_STROKES,
    };
    let is_lit = uses_phong || shading == ShadingMode::Pbr;
    let lights = if is_lit { &frame.lighting.lights[..] } else { &[] };
    let mut tints =
        lights.iter().map(|light| light.color).chain([frame.lighting.ambient, material.specular]);
    let is_grey = is_lit && tints.all(|color| color == Vec3::splat(color.x));
    let has_point_lights = is_lit && frame.lighting.has_point_lights();
    let contacts = match source {
        _ if frame.contacts.planes.is_empty() => NO_CONTACTS,
        VertexSource::Mesh(_) => CONTACTS_BY_TABLE,
        VertexSource::Stream => CONTACTS_BY_NUMBER,
    };
    let format = if let VertexSource::Mesh(format) = source { format } else { VertexFormat::WHOLE };
    let constants = [
        ("HAS_NORMALS", format.has_normal.into()),
        ("HAS_COLORS", format.color.is_some().into()),
        ("HAS_UVS", format.has_uvs.into()),
        ("CLIPS_FAR", caps.misses_far_plane(frame).into()),
        ("CONTACTS", contacts),
        ("HEADROOM", frame.headroom),
        ("SHADING", shading as u32),
        ("HIGHLIGHT", highlight),
        ("WIDENS", widens),
        ("SNAPS_STROKES", item.snaps_strokes().into()),
        ("HAS_BACK", (item.stroke_radius == 0.0).into()),
        ("LIGHT_COUNT", lights.len() as u32),
        ("HAS_POINT_LIGHTS", has_point_lights.into()),
        ("HAS_LAMPS", (is_lit && frame.lighting.has_lamps()).into()),
        ("IN_STUDIO", (is_lit && frame.lighting.stage.is_studio()).into()),
        ("HAS_PANORAMA", (is_lit && frame.lighting.stage.panorama.is_some()).into()),
        ("IS_PERSPECTIVE", frame.view.is_perspective.into()),
        ("IS_GREY", is_grey.into()),
        ("IS_EMISSIVE", (material.emissive != Vec3::ZERO).into()),
        ("NOPERSPECTIVE", (material.interpolation == Interpolation::Noperspective).into()),
        ("HAS_ALPHA_TEST", material.alpha_test.is_some().into()),
        ("HAS_SECTION", item.cut_above.is_some().into()),
        ("MAPS", maps.iter().rev().fold(0, |bits, map| bits << 1 | u32::from(map.is_some()))),
    ];
    let primitive = wgpu::PrimitiveState {
        front_face: if item.is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
        cull_mode: match item.cull() {
            Cull::None => None,
            Cull::Back => Some(wgpu::Face::Back),
            Cull::Front => Some(wgpu::Face::Front),
        },
        ..Default::default()
    };
    let can_copy = is_grey && !has_point_lights && lights.len() <= MOST_COPIED_LIGHTS;
    let copies = can_copy && caps.is_software && shading != ShadingMode::Gouraud;
    let interface = Interface {
        is_flat: material.interpolation == Interpolation::Flat,
        has_details: widens != NO_STROKES
            || shading == ShadingMode::Flat
            || maps.iter().any(Option::is_some),
        copied_lights: if copies { lights.len() } else { 0 },
        writes_depth: false,
    };
    Variant { constants, format, interface, primitive }
}

fn uniform_of(item: &Item, blend: &DeviceBlend) -> layout::Material {
    let (material, test) = (item.material(), item.material().alpha_test);
    layout::Material {
        specular: material.specular.into(),
        shininess: material.shininess,
        emissive: material.emissive.into(),
        opacity: item.opacity,
        alpha_outcomes: test.map_or([true; 3], |test| test.func.outcomes()).map(f32::from),
        alpha_reference: test.map_or(0.0, |test| test.reference),
        source_factor: blend.source_factor.into(),
        least_alpha: (!item.keeps_alpha).into(),
        metallic: material.metallic,
        roughness: material.roughness,
        normal_scale: material.normal_scale,
        occlusion_strength: material.occlusion_strength,
        stroke_radius: item.stroke_radius as f32,
        equal_within: AlphaTest::EQUAL_WITHIN,
        cut_above: item.cut_above.unwrap_or(0.0) as f32,
        padding: 0.0,
        maps: Default::default(),
    }
}

fn placement_of(map: &TextureMap, size: UVec2) -> MapPlacement {
    let [u_row, v_row] = [0, 1].map(|axis| {
        let row = map.texture_from_uv.matrix2.row(axis);
        Vec4::from(if map.uv_set == UvSet::First { (row, Vec2::ZERO) } else { (Vec2::ZERO, row) })
    });
    MapPlacement {
        u_row: u_row.into(),
        v_row: v_row.into(),
        offset: map.texture_from_uv.translation.into(),
        size: size.as_vec2().into(),
    }
}
