//! Buffer views compressed by `EXT_meshopt_compression` or `KHR_meshopt_compression`.

use bytemuck::{cast_slice, cast_slice_mut};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::json::Meshopt;
use crate::load::parse_error::{ParseError, Parsed, contain_panic, quoted, refuse};

pub(super) fn decode(view: &Meshopt, packed: &[u8]) -> Parsed<Vec<u8>> {
    let (count, stride) = (view.count.0, view.byte_stride.0);
    let damaged = || ParseError::new("its meshopt data is damaged");
    contain_panic(|| match (view.mode.as_str(), stride) {
        (mode @ ("TRIANGLES" | "INDICES"), 2 | 4) if mode == "INDICES" || count % 3 == 0 => {
            let mut indices = vec![0_u32; count];
            let decoded = match mode {
                "INDICES" => indexcodec::decode_index_sequence(&mut indices, packed),
                _ => indexcodec::decode_index_buffer(&mut indices, packed),
            };
            decoded.map_err(|_| damaged())?;
            let narrowed = |index: u32| index.to_le_bytes().into_iter().take(stride);
            Ok(indices.into_iter().flat_map(narrowed).collect())
        }
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            let mut words = vec![0_u32; count * stride / 4];
            vertexcodec::decode_vertex_buffer(cast_slice_mut(&mut words), count, stride, packed)
                .map_err(|_| damaged())?;
            unfilter(&mut words, view.filter.as_deref().unwrap_or("NONE"), stride)?;
            Ok(cast_slice(&words).to_vec())
        }
        (mode, _) => {
            let mode = quoted(mode);
            refuse!("meshopt's mode {mode} cannot hold {count} elements of {stride} bytes")
        }
    })
}

fn unfilter(words: &mut [u32], filter: &str, stride: usize) -> Parsed<()> {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => vertexfilter::decode_filter_oct8(cast_slice_mut(words)),
        ("OCTAHEDRAL", 8) => vertexfilter::decode_filter_oct16(cast_slice_mut(words)),
        ("QUATERNION", 8) => vertexfilter::decode_filter_quat(cast_slice_mut(words)),
        ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(words),
        ("COLOR", 4) => vertexfilter::decode_filter_color8(cast_slice_mut(words)),
        ("COLOR", 8) => vertexfilter::decode_filter_color16(cast_slice_mut(words)),
        _ => refuse!("meshopt has no filter {} for elements of {stride} bytes", quoted(filter)),
    }
    Ok(())
}
