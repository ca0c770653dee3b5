//! The largest files that pelure reads. `docs/formats.md` states these for users.

use super::parse_error::{Parsed, refuse};
use crate::scene::limits::MAX_PRIMITIVES;

/// Bytes in one file.
pub const MAX_FILE_BYTES: u64 = 4 << 30;
/// Parts in one model, counting every instance.
pub const MAX_PARTS: usize = 1_000_000;
/// Nodes in a glTF scene or an assembly, counting each once for every parent.
pub const MAX_NODES: usize = 2_000_000;
/// Levels in a glTF scene's tree of nodes.
pub const MAX_NODE_DEPTH: usize = 10_000;
/// Bytes of geometry and parts that any glTF file may expand to.
pub const EXPANSION_FREE_BYTES: u64 = 512 << 20;
/// More bytes that it may expand to, for each byte in it and its buffers.
pub const EXPANSION_FACTOR: u64 = 256;
/// Corners of one concave face. If its sides cross, cutting it into triangles takes quadratic time.
pub const MAX_CONCAVE_CORNERS: usize = 50_000;
/// Levels in a STEP or 3MF assembly.
pub const MAX_ASSEMBLY_DEPTH: usize = 256;
/// Bytes in the names of all parts of an assembly, each with those of its groups.
pub const MAX_PART_NAME_BYTES: u64 = 512 << 20;
/// Levels of lists in a STEP entity, and of references from a solid.
pub const MAX_STEP_NESTING: usize = 64;
/// Levels of STEP files that name one another.
pub const MAX_STEP_FILE_DEPTH: usize = 32;
/// Vertices that meshing any STEP file may handle, at 48 segments to a circle.
pub const STEP_FREE_VERTICES: u64 = 3_000_000;
/// More that it may handle, for each byte in it.
pub const STEP_VERTICES_PER_BYTE: u64 = 2;
/// Bytes that the entries read from any ZIP archive may expand to.
pub const ZIP_FREE_BYTES: u64 = 128 << 20;
/// More bytes that they may expand to, for each byte in the archive.
pub const ZIP_FACTOR: u64 = 40;
/// Levels of elements in XML.
pub const MAX_XML_NESTING: usize = 256;
/// Layers of properties on a 3MF triangle.
pub const MAX_3MF_LAYERS: usize = 16;
/// Base materials in one of 3MF's composites.
pub const MAX_3MF_MIXTURE: usize = 64;
/// 16,384 by 8,192.
pub const MAX_PANORAMA_TEXELS: u64 = 1 << 27;
/// Points that a VTK image or rectilinear grid of any file may have, and more for each byte in it.
pub const VTK_FREE_POINTS: u64 = 1 << 22;
pub const VTK_POINTS_PER_BYTE: u64 = 256;
/// Blocks in a row that may name one and the same VTK file.
pub const VTK_BLOCK_READS: usize = 64;
/// Texels along one side of a texture.
pub const MAX_TEXTURE_SIDE: u32 = 1 << 17;
/// Texels in one texture: 16,384 squared, which is 1 GiB in memory.
pub const MAX_TEXTURE_TEXELS: u64 = 1 << 28;
/// Texels in all the textures of one model.
pub const MAX_MODEL_TEXELS: u64 = 1 << 31;
/// Texels made for one model by combining its textures, as for `map_d`.
pub const MAX_BAKED_TEXELS: u64 = 1 << 30;
/// Bytes kept of a name in an OBJ, MTL, STEP or 3MF file.
pub const MAX_NAME_BYTES: usize = 256;
/// Warnings about one model. The rest are counted.
pub const MAX_WARNINGS: usize = 100;

/// Refuses a model with too many parts or primitives.
pub fn check_counts(parts: usize, primitives: u64) -> Parsed<()> {
    if parts > MAX_PARTS {
        refuse!("the model passes the limit of {MAX_PARTS} parts, counting every instance");
    }
    if primitives > MAX_PRIMITIVES {
        refuse!(
            "the model passes the limit of {MAX_PRIMITIVES} triangles, lines and points, \
             counting every instance"
        );
    }
    Ok(())
}
