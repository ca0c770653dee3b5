//! Checks every shader with no adapter: it validates, it translates for each back end, and its
//! structs lie as Rust's do.

use std::mem::offset_of;

use naga::back::pipeline_constants::process_overrides;
use naga::back::{PipelineConstants, glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Binding, Module, ShaderStage, TypeInner};

use super::layout::{DirectLight, Globals, INSTANCES, MapPlacement, Material};
use super::program::{FILES, Interface, Program, Subject, source};
use super::transparency::{a_buffer, depth_complexity, dual_peel, peel, weighted};
use super::vertex_format::VertexFormat;
use super::{canvas, host_depth, opaque, output};

const PROGRAMS: [&Program; 26] = [
    &host_depth::IMPORT,
    &host_depth::EXPORT,
    &opaque::PROGRAM,
    &opaque::TO_PIXELS,
    &output::PROGRAM,
    &output::FROM_IMAGE,
    &output::BACKGROUND,
    &canvas::TO_CANVAS,
    &canvas::FROM_CANVAS,
    &canvas::PAINT,
    &a_buffer::GATHER,
    &a_buffer::KEY_SORT,
    &a_buffer::FULL_SORT,
    &a_buffer::ADVANCE,
    &a_buffer::KEY_SORT_TO_PIXELS,
    &a_buffer::FULL_SORT_TO_PIXELS,
    &peel::PEEL,
    &peel::COMPOSITE,
    &dual_peel::ROUND,
    &dual_peel::EARLY_ROUND,
    &dual_peel::JOIN,
    &dual_peel::SETTLE,
    &depth_complexity::COUNT,
    &depth_complexity::HEAT_MAP,
    &weighted::ACCUMULATE,
    &weighted::COMPOSITE,
];

const PLAIN: Interface =
    Interface { is_flat: false, has_details: false, copied_lights: 0, writes_depth: false };
/// Between them they take every line.
const INTERFACES: [Interface; 3] = [
    PLAIN,
    Interface { has_details: true, ..PLAIN },
    Interface { is_flat: true, has_details: true, copied_lights: 3, writes_depth: true },
];

/// The values that the host gives an override that is not a boolean.
fn values_of(name: &str) -> &'static [u32] {
    match name {
        "SHADING" => &[0, 1, 2, 3, 4, 5, 6],
        "HIGHLIGHT" | "WIDENS" | "CONTACTS" => &[0, 1, 2],
        "LIGHT_COUNT" => &[0, 3, 64],
        "MAPS" => &[0, 1, 31],
        "HEADROOM" => &[1, 16],
        "POOL_WIDTH" => &[2048, 8192],
        "WALKS" => &[1, 48],
        "ANTIALIAS" => &[1, 2, 16],
        _ => &[0, 1],
    }
}

/// Sets of constants in which every two values of every two overrides meet, and PBR with all five
/// maps on triangles.
fn variants(module: &Module) -> Vec<PipelineConstants> {
    let names: Vec<&str> = module.overrides.iter().filter_map(|it| it.1.name.as_deref()).collect();
    let choices = |i: usize| values_of(names[i]).iter().map(move |&value| (i, value));
    let all = || (0..names.len()).flat_map(choices);
    let pairs = all().flat_map(|a| all().filter(move |b| b.0 > a.0).map(move |b| vec![a, b]));
    let full_pbr = [("SHADING", 4), ("MAPS", 31), ("WIDENS", 0), ("LIGHT_COUNT", 3)]
        .into_iter()
        .filter_map(|(name, value)| Some((names.iter().position(|&it| it == name)?, value)));
    let mut rows: Vec<Vec<Option<u32>>> = Vec::new();
    for wanted in [full_pbr.collect()].into_iter().chain(pairs).chain(all().map(|it| vec![it])) {
        let holds = |row: &Vec<_>| wanted.iter().all(|&(i, value)| row[i] == Some(value));
        let fits = |row: &Vec<Option<u32>>| {
            wanted.iter().all(|&(i, value)| row[i].is_none_or(|it| it == value))
        };
        let place = rows.iter().position(holds).or_else(|| rows.iter().position(fits));
        let place = place.unwrap_or(rows.len());
        rows.resize(rows.len().max(place + 1), vec![None; names.len()]);
        wanted.iter().for_each(|&(i, value)| rows[place][i] = Some(value));
    }
    let constant = |(&name, value): (&&str, Option<u32>)| {
        (name.into(), value.unwrap_or(values_of(name)[0]).into())
    };
    rows.into_iter().map(|row| names.iter().zip(row).map(constant).collect()).collect()
}

fn parsed(program: &Program, interface: Interface) -> (Module, ModuleInfo) {
    let source = source(program.file, interface);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}: {}", program.name, error.emit_to_string(&source)));
    let mut capabilities = Capabilities::empty();
    capabilities.set(Capabilities::EARLY_DEPTH_TEST, program.name == dual_peel::EARLY_ROUND.name);
    let info = Validator::new(ValidationFlags::all(), capabilities)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}: {}", program.name, error.emit_to_string(&source)));
    (module, info)
}

/// The first error in writing one entry point as GLSL, GLSL ES, SPIR-V, MSL and HLSL.
fn translate(
    (module, info): (&Module, &ModuleInfo),
    (shader_stage, name): (ShaderStage, &str),
) -> Result<(), Box<dyn std::error::Error>> {
    let uses_storage = module.global_variables.iter().any(|(_, global)| {
        let is_image = matches!(
            module.types[global.ty].inner,
            TypeInner::Image { class: naga::ImageClass::Storage { .. }, .. }
        );
        is_image || matches!(global.space, naga::AddressSpace::Storage { .. })
    });
    let oldest = if uses_storage { (430, 310) } else { (330, 300) };
    for version in [glsl::Version::Desktop(oldest.0), glsl::Version::new_gles(oldest.1)] {
        let options = glsl::Options { version, ..Default::default() };
        let entry =
            glsl::PipelineOptions { shader_stage, entry_point: name.into(), multiview: None };
        glsl::Writer::new(String::new(), module, info, &options, &entry, Default::default())?
            .write()?;
    }
    let entry = spv::PipelineOptions { shader_stage, entry_point: name.into() };
    spv::write_vec(module, info, &Default::default(), Some(&entry))?;

    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    let (_, written) = msl::write_string(module, info, &options, &Default::default())?;
    written.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;

    let (options, entry) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
    let written = hlsl::Writer::new(String::new(), &options, &entry).write(module, info, None)?;
    Ok(written.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?)
}

#[test]
fn every_variant_validates_and_translates_for_every_back_end() {
    for (program, interface) in PROGRAMS.into_iter().flat_map(|p| INTERFACES.map(|i| (p, i))) {
        if interface != PLAIN && program.subject == Subject::Screen {
            continue;
        }
        let (module, info) = parsed(program, interface);
        for constants in variants(&module) {
            for entry in [(ShaderStage::Vertex, "vertex"), (ShaderStage::Fragment, program.entry)] {
                let context = format!("{}, {entry:?}, {constants:?}", program.name);
                let (module, info) =
                    process_overrides(&module, &info, Some(entry), &constants).expect(&context);
                translate((&module, &info), entry).expect(&context);
            }
        }
    }
}

#[test]
fn every_shader_file_is_listed_and_imports_all_that_it_uses() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders");
    let entries = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    assert_eq!(entries.filter(|entry| entry.file_type().is_file()).count(), FILES.len());
    for (name, _) in FILES {
        let source = source(name, PLAIN);
        if let Err(error) = naga::front::wgsl::parse_str(&source) {
            panic!("{name}: {}", error.emit_to_string(&source));
        }
    }
}

#[test]
fn every_entry_point_belongs_to_a_checked_program() {
    for (name, text) in FILES {
        for after in text.split("@fragment").skip(1) {
            let entry = after.split("fn ").nth(1).and_then(|it| it.split('(').next()).unwrap();
            assert!(PROGRAMS.iter().any(|it| (it.file, it.entry) == (name, entry)), "{entry}");
        }
    }
}

fn struct_of<'a>(module: &'a Module, name: &str) -> (&'a [naga::StructMember], usize) {
    match module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)) {
        Some((_, naga::Type { inner: TypeInner::Struct { members, span }, .. })) => {
            (members, *span as usize)
        }
        _ => panic!("no struct {name} in the shader"),
    }
}

/// Asserts that a struct has these fields at the same offsets, and one size, in WGSL and Rust.
macro_rules! assert_layout {
    ($module:expr, $type:ident: $($field:ident)*) => {
        let (members, size) = struct_of($module, stringify!($type));
        let in_shader: Vec<_> =
            members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize)).collect();
        assert_eq!(in_shader, [$((stringify!($field), offset_of!($type, $field))),*]);
        assert_eq!(size, size_of::<$type>(), stringify!($type));
    };
}

#[test]
fn shared_structs_lie_as_in_rust() {
    let module = &parsed(&a_buffer::GATHER, PLAIN).0;
    assert_layout!(module, DirectLight: place color cone);
    assert_layout!(module, Globals: clip_from_view screen_plane_from_view
        background_premul section host_depth stage_from_view grid ambient has_environment
        size origin window depth_range depth_slack flat_contact_slack flat_contacts
        blend_run_count lights);
    assert_layout!(module, MapPlacement: u_row v_row offset size);
    assert_layout!(module, Material: specular shininess emissive opacity alpha_outcomes
        alpha_reference source_factor least_alpha metallic roughness normal_scale
        occlusion_strength stroke_radius equal_within cut_above padding maps);
}

#[test]
fn vertex_buffers_fill_their_structs_and_feed_every_input() {
    let module = &parsed(&opaque::PROGRAM, PLAIN).0;
    let members = ["Vertex", "Instance"].into_iter().flat_map(|name| struct_of(module, name).0);
    let inputs = members.filter_map(|member| match member.binding {
        Some(Binding::Location { location, .. }) => {
            Some((location, u64::from(module.types[member.ty].inner.size(module.to_ctx()))))
        }
        _ => None,
    });
    let (whole, mut attributes) = (VertexFormat::WHOLE, Vec::new());
    let buffers = [
        (&whole.attributes()[..], whole.words() as u64 * 4),
        (INSTANCES.attributes, INSTANCES.array_stride),
    ];
    for (of_buffer, stride) in buffers {
        assert_eq!(of_buffer.iter().map(|it| it.format.size()).sum::<u64>(), stride);
        // The shader reads a normal's 16-bit numbers as three floats.
        attributes.extend(of_buffer.iter().map(|it| match it.format {
            wgpu::VertexFormat::Snorm16x4 => (it.shader_location, 12),
            format => (it.shader_location, format.size()),
        }));
    }
    assert_eq!(inputs.collect::<Vec<_>>(), attributes);
}
