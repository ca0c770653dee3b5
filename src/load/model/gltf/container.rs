//! The outside of a glTF file: JSON alone, or JSON and a buffer in a GLB.

use serde::de::DeserializeOwned;

use super::json::{Material, Preamble, Root};
use crate::load::limits::{MAX_NODES, MAX_PARTS};
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse, require_memory};
use crate::load::text;

/// The extensions that a file may require.
const EXTENSIONS: [&str; 13] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];
/// The starts of the names of those that change only the lighting, or nothing in a still picture.
const COSMETIC: [&str; 11] = [
    "KHR_materials_",
    "KHR_lights_",
    "EXT_lights_",
    "EXT_materials_",
    "ADOBE_materials_",
    "KHR_xmp",
    "KHR_animation_pointer",
    "KHR_interactivity",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_audio",
];
const GLB_HEADER_BYTES: usize = 12;
/// The bytes of JSON that a message repeats from each side of a fault.
const CONTEXT_BYTES: usize = 20;

/// The document, and a GLB's own buffer. The content tells which kind the file is.
pub(super) fn open<'a>(
    bytes: &'a [u8],
    context: &mut ReadContext,
) -> Parsed<(Root, Option<&'a [u8]>)> {
    let (json, buffer) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
    let json = text::decode(json);
    if !json.trim_start().starts_with('{') {
        refuse!("this is not a glTF file: it is neither a JSON object nor a GLB");
    }
    let preamble = parse(&json)?;
    check(&preamble, context)?;
    check_sizes(&preamble)?;
    // Three bytes of JSON, `{},`, can stand for the largest of the structs.
    require_memory((json.matches('{').count() * size_of::<Material>()) as u64)?;
    Ok((parse(&json)?, buffer))
}

fn parse<T: DeserializeOwned>(json: &str) -> Parsed<T> {
    serde_json::from_str(json).map_err(|error| {
        let (message, column) = (error.to_string(), error.column());
        let problem = message.rsplit_once(" at line ").map_or(&*message, |(problem, _)| problem);
        let cause = if error.is_eof() {
            "the file is cut short: its JSON ends early".into()
        } else {
            let problem: String = problem.chars().take(200).collect();
            // Many files are one long line, where a column alone is hard to find.
            let line = json.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let start = line.floor_char_boundary(column.saturating_sub(CONTEXT_BYTES));
            let near = quoted(line[start..line.floor_char_boundary(column + CONTEXT_BYTES)].trim());
            format!("invalid glTF JSON at column {column}, near {near}: {problem}")
        };
        ParseError::new(cause).at_line(error.line())
    })
}

fn check_sizes(preamble: &Preamble) -> Parsed<()> {
    let primitives = preamble.meshes.iter().map(|mesh| mesh.primitives.len()).sum();
    for (kind, count, limit) in [
        ("nodes", preamble.nodes.len(), MAX_NODES),
        ("accessors", preamble.accessors.len(), 2 * MAX_NODES),
        ("buffer views", preamble.buffer_views.len(), 2 * MAX_NODES),
        ("meshes", preamble.meshes.len(), MAX_PARTS),
        ("primitives", primitives, MAX_PARTS),
        ("materials", preamble.materials.len(), MAX_PARTS),
    ] {
        if count > limit {
            refuse!("the file has {count} {kind}, which passes the limit of {limit}");
        }
    }
    Ok(())
}

fn check(
    Preamble { asset, extensions_required, .. }: &Preamble,
    context: &mut ReadContext,
) -> Parsed<()> {
    if asset.version.is_null() {
        refuse!("this is not a glTF file: its JSON has no \"asset\" with a \"version\"");
    }
    let version = asset.version.as_str().map_or_else(|| asset.version.to_string(), String::from);
    if version.split('.').next() != Some("2") {
        refuse!("this is glTF version {}, and pelure reads version 2", quoted(&version));
    }
    if let Some(least) = asset.min_version.as_deref().filter(|&least| least != "2.0") {
        refuse!("it needs a reader of glTF {}, and pelure reads 2.0", quoted(least));
    }
    let unknown = extensions_required.iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
    let (cosmetic, unknown): (Vec<_>, Vec<_>) =
        unknown.partition(|name| COSMETIC.iter().any(|it| name.starts_with(it)));
    for name in cosmetic {
        context.warn(format!("the extension {} is not applied; it changes no shape", quoted(name)));
    }
    let unknown: Vec<String> = unknown.into_iter().take(10).map(|name| quoted(name)).collect();
    if !unknown.is_empty() {
        refuse!("it requires an extension that pelure does not support: {}", unknown.join(", "));
    }
    Ok(())
}

/// The JSON chunk and the binary one. Chunks of other kinds are skipped.
fn split_glb(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let [_, version, length, ..] = *bytes.as_chunks().0 else {
        refuse!("the file is cut short: it ends inside the GLB header");
    };
    let [version, length] = [version, length].map(|word| u32::from_le_bytes(word) as usize);
    if version != 2 {
        refuse!("this is GLB version {version}, and pelure reads version 2");
    }
    let (mut json, mut buffer, mut unread) = (None, None, &bytes[GLB_HEADER_BYTES..]);
    // The total length is not relied on, since exporters miscount it; the chunks' own are.
    while buffer.is_none()
        && bytes.len() - unread.len() < length
        && let [size, kind, ..] = unread.as_chunks().0
    {
        let size = u32::from_le_bytes(*size) as usize;
        let Some((chunk, rest)) = unread[8..].split_at_checked(size) else {
            refuse!(
                "the file is cut short: a chunk of {size} bytes ends after {}",
                unread.len() - 8
            );
        };
        match kind {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => buffer = Some(chunk),
            _ => {}
        }
        unread = rest;
    }
    if buffer.is_none() && bytes.len() < length {
        refuse!("the file is cut short: it ends after {} of its {length} bytes", bytes.len());
    }
    json.map(|json| (json, buffer)).ok_or_else(|| ParseError::new("the GLB has no JSON chunk"))
}
