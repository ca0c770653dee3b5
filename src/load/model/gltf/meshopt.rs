//! Buffer views compressed by `EXT_meshopt_compression` or `KHR_meshopt_compression`.

use bytemuck::{cast_slice, cast_slice_mut};

use super::json::Meshopt;
use crate::load::flaw::{Flaw, Parsed, quoted, refuse};

/// The decoder is C++ that asserts what it needs of its arguments, so each is checked here first.
pub(super) fn decode(view: &Meshopt, packed: &[u8]) -> Parsed<Vec<u8>> {
    let (count, stride) = (view.count.0, view.byte_stride.0);
    let bytes =
        match (view.mode.as_str(), stride) {
            ("TRIANGLES", 2 | 4) if count % 3 == 0 => ::meshopt::decode_index_buffer(packed, count)
                .map(|indices| narrowed(indices, stride)),
            ("INDICES", 2 | 4) => ::meshopt::decode_index_sequence(packed, count)
                .map(|indices| narrowed(indices, stride)),
            ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
                let mut words = VERTEX_DECODERS[stride / 4 - 1](packed, count);
                if let Ok(words) = &mut words {
                    unfilter(words, view.filter.as_deref().unwrap_or("NONE"), stride)?;
                }
                words.map(|words| cast_slice(&words).to_vec())
            }
            (mode, _) => {
                refuse!(
                    "meshopt's mode {} cannot hold {count} elements of {stride} bytes",
                    quoted(mode)
                )
            }
        };
    bytes.map_err(|_| Flaw::new("its meshopt data is damaged"))
}

fn narrowed(indices: Vec<u32>, bytes_each: usize) -> Vec<u8> {
    indices.into_iter().flat_map(|index| index.to_le_bytes().into_iter().take(bytes_each)).collect()
}

fn unfilter(words: &mut [u32], filter: &str, stride: usize) -> Parsed<()> {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => ::meshopt::decode_filter_oct::<i8>(cast_slice_mut(words)),
        ("OCTAHEDRAL", 8) => ::meshopt::decode_filter_oct::<i16>(cast_slice_mut(words)),
        ("QUATERNION", 8) => ::meshopt::decode_filter_quat(cast_slice_mut(words)),
        ("EXPONENTIAL", _) => ::meshopt::decode_filter_exp::<1>(cast_slice_mut(words)),
        ("COLOR", 4) => ::meshopt::decode_filter_color::<u8>(cast_slice_mut(words)),
        ("COLOR", 8) => ::meshopt::decode_filter_color::<u16>(cast_slice_mut(words)),
        _ => refuse!("meshopt has no filter {} for elements of {stride} bytes", quoted(filter)),
    }
    Ok(())
}

/// The crate takes a vertex's size from its type, so each size needs a type.
#[derive(Clone)]
#[repr(transparent)]
struct Vertex<const WORDS: usize>([u32; WORDS]);

impl<const WORDS: usize> Default for Vertex<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

fn decode_vertices<const WORDS: usize>(packed: &[u8], count: usize) -> ::meshopt::Result<Vec<u32>> {
    let vertices = ::meshopt::decode_vertex_buffer::<Vertex<WORDS>>(packed, count)?;
    Ok(vertices.into_iter().map(|vertex| vertex.0).collect::<Vec<_>>().into_flattened())
}

type VertexDecoder = fn(&[u8], usize) -> ::meshopt::Result<Vec<u32>>;

macro_rules! decoders {
    ($($words:literal)*) => { [$(decode_vertices::<$words>),*] };
}

const VERTEX_DECODERS: [VertexDecoder; 64] = decoders!(
    1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34
    35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
);
