//! A primitive's indices and attributes, from accessors or from a Draco stream.

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};

use super::accessor::{Accessor, Component};
use super::buffers::Buffers;
use super::json::{self, Whole};
use crate::load::parse_error::{ParseError, Parsed, contain_panic, refuse};

/// Roughly what Draco's decoder needs for each face or point.
const DRACO_BYTES_EACH: usize = 64;

pub(super) struct Vertices<'a> {
    json: &'a json::Primitive,
    buffers: &'a Buffers<'a>,
    draco: Option<(&'a json::Draco, draco_core::Mesh)>,
    /// The number of vertices that the file stores.
    stored: usize,
    /// The stored vertices that are read, if not all: primitives may share one long list.
    used: Option<Vec<u32>>,
}

impl<'a> Vertices<'a> {
    /// The vertices, and the primitive's indices into them.
    pub fn open(json: &'a json::Primitive, buffers: &'a Buffers) -> Parsed<(Self, Vec<u32>)> {
        let mut vertices = Self { json, buffers, draco: None, stored: 0, used: None };
        let mut indices = None;
        if let Some(draco) = &json.extensions.draco {
            let mesh = decode_draco(draco, buffers)?;
            let corners = mesh.faces().as_flattened().iter().map(|point| point.0);
            indices = (mesh.num_faces() > 0).then(|| corners.collect());
            vertices.stored = mesh.num_points();
            vertices.draco = Some((draco, mesh));
        } else if let Some(&positions) = json.attributes.get("POSITION") {
            vertices.stored = Accessor::open(positions, buffers)?.count;
            indices = json.indices.map(|index| read_indices(index, buffers)).transpose()?;
        }
        let stored = vertices.stored;
        let Some(mut indices) = indices else {
            buffers.budget.spend(stored, size_of::<u32>())?;
            return Ok((vertices, (0..u32::try_from(stored).unwrap_or(u32::MAX)).collect()));
        };
        if let Some(stray) = indices.iter().find(|&&index| index as usize >= stored) {
            refuse!("the vertex index {stray} is out of range: there are {stored} vertices");
        }
        if indices.len() < stored {
            vertices.used = Some(compact(&mut indices));
        }
        Ok((vertices, indices))
    }

    /// Whether the indices are a list of triangles, whatever the primitive's mode.
    pub fn has_draco_faces(&self) -> bool {
        self.draco.as_ref().is_some_and(|(_, mesh)| mesh.num_faces() > 0)
    }

    /// The attribute called `name`, or nothing if there is none. A fourth component may be left out.
    pub fn read<const N: usize, T>(
        &self,
        name: &str,
        convert: impl Fn([f64; N]) -> T,
    ) -> Parsed<Vec<T>> {
        let Some(&index) = self.json.attributes.get(name) else { return Ok(Vec::new()) };
        let packed = self.draco.as_ref();
        let Some((id, mesh)) =
            packed.and_then(|(json, mesh)| Some((json.attributes.get(name)?, mesh)))
        else {
            return self.read_accessor(name, index, convert);
        };
        let Some(attribute) = mesh.attribute_by_unique_id(id.0 as u32) else {
            refuse!("the Draco data has no attribute {} for {name}", id.0);
        };
        let json = index.of(&self.buffers.document.accessors, "accessor")?;
        let is_normalized = (json.normalized || is_fraction(name))
            && attribute.data_type() != draco_core::DataType::Float32;
        let component = Component::of(json.component_type)?;
        self.buffers.budget.spend(self.stored, N * size_of::<f32>())?;
        let values = attribute.read_f32s(self.stored, N);
        self.collect(|vertex| {
            convert(std::array::from_fn(|place| match f64::from(values[vertex * N + place]) {
                _ if place >= usize::from(attribute.num_components()) => 1.0,
                stored if is_normalized => component.normalize(stored),
                stored => stored,
            }))
        })
    }

    /// As `read`, from a given accessor.
    pub fn read_accessor<const N: usize, T>(
        &self,
        name: &str,
        index: Whole,
        convert: impl Fn([f64; N]) -> T,
    ) -> Parsed<Vec<T>> {
        let accessor = Accessor::open(index, self.buffers)?;
        let mut accessor = accessor.require(name, self.stored, N.min(3))?;
        accessor.is_normalized |= is_fraction(name);
        self.collect(|vertex| convert(accessor.get(vertex)))
    }

    /// One value for each vertex that is read, from its index among those stored.
    pub fn collect<T>(&self, value_of: impl Fn(usize) -> T) -> Parsed<Vec<T>> {
        let count = self.used.as_ref().map_or(self.stored, Vec::len);
        self.buffers.budget.spend(count, size_of::<T>())?;
        Ok(match &self.used {
            Some(used) => used.iter().map(|&vertex| value_of(vertex as usize)).collect(),
            None => (0..count).map(value_of).collect(),
        })
    }
}

/// Integer colours and weights can only be normalised, though exporters forget to say so.
fn is_fraction(name: &str) -> bool {
    name.starts_with("COLOR_") || name.starts_with("WEIGHTS_")
}

fn read_indices(index: Whole, buffers: &Buffers) -> Parsed<Vec<u32>> {
    let mut accessor = Accessor::open(index, buffers)?;
    if accessor.width != 1 || accessor.component == Component::F32 {
        refuse!("accessor {} holds indices, so it must have single integers", index.0);
    }
    accessor.is_normalized = false;
    buffers.budget.spend(accessor.count, size_of::<u32>())?;
    // A negative index wraps, and is then out of range.
    Ok((0..accessor.count).map(|place| accessor.get::<1>(place)[0] as i64 as u32).collect())
}

/// The distinct `indices` in order. Each is replaced by its place among them.
fn compact(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|other| other < index) as u32;
    }
    used
}

fn decode_draco(json: &json::Draco, buffers: &Buffers) -> Parsed<draco_core::Mesh> {
    let (bytes, _) = buffers.view(json.buffer_view)?;
    let room = buffers.budget.bytes_left();
    let limits = DecodeLimits::default()
        .with_max_points(room / DRACO_BYTES_EACH as u64)
        .with_max_faces(room / DRACO_BYTES_EACH as u64)
        .with_max_decoded_bytes(room);
    let mesh = contain_panic(|| {
        let mut mesh = draco_core::Mesh::new();
        let mut stream = DecoderBuffer::new(bytes).with_limits(limits);
        let status = MeshDecoder::new().decode(&mut stream, &mut mesh);
        status.map(|()| mesh).map_err(|error| ParseError::new(error.to_string()))
    });
    let mesh = mesh.map_err(|fault| fault.within("its Draco data is damaged or past the limit"))?;
    buffers.budget.spend(mesh.num_faces().max(mesh.num_points()), DRACO_BYTES_EACH)?;
    Ok(mesh)
}
