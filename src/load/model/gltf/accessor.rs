//! Typed elements in buffer views, read with every bound checked.

use rustc_hash::FxHashMap;

use super::buffers::Buffers;
use super::json::{self, Whole};
use crate::load::parse_error::{Parsed, quoted, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Component {
    pub fn of(code: Whole) -> Parsed<Self> {
        Ok(match code.0 {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5124 => Self::I32,
            5125 => Self::U32,
            5126 => Self::F32,
            code => refuse!("{code} is not a component type"),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    #[inline]
    fn read(self, bytes: &[u8]) -> f64 {
        let (short, long) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
        match self {
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(short()).into(),
            Self::U16 => u16::from_le_bytes(short()).into(),
            Self::I32 => i32::from_le_bytes(long()).into(),
            Self::U32 => u32::from_le_bytes(long()).into(),
            Self::F32 => f32::from_le_bytes(long()).into(),
        }
    }

    /// A stored integer as a number from −1 or 0 to 1.
    #[inline]
    pub fn normalize(self, stored: f64) -> f64 {
        let largest = match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX.into(),
            Self::U32 => f64::from(u32::MAX),
            Self::F32 => return stored,
        };
        (stored / largest).max(-1.0)
    }
}

/// An accessor whose every element is known to lie within its buffer.
pub(super) struct Accessor<'a> {
    pub count: usize,
    /// Components in each element.
    pub width: usize,
    pub component: Component,
    pub is_normalized: bool,
    /// The elements and their stride. With none, they are all zero.
    dense: Option<(&'a [u8], usize)>,
    sparse: FxHashMap<usize, &'a [u8]>,
}

impl<'a> Accessor<'a> {
    pub fn open(index: Whole, buffers: &'a Buffers) -> Parsed<Self> {
        let json = index.of(&buffers.document.accessors, "accessor")?;
        Self::new(json, buffers).map_err(|fault| fault.within(format_args!("accessor {}", index.0)))
    }

    fn new(json: &json::Accessor, buffers: &'a Buffers) -> Parsed<Self> {
        let (count, component) = (json.count.0, Component::of(json.component_type)?);
        let width = match json.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            shape => refuse!("the type {} cannot be used here", quoted(shape)),
        };
        let size = width * component.bytes();
        let dense =
            json.buffer_view.map(|view| elements(buffers, view, json.byte_offset, count, size));
        let mut accessor = Self {
            count,
            width,
            component,
            is_normalized: json.normalized,
            dense: dense.transpose()?,
            sparse: FxHashMap::default(),
        };
        if let Some(sparse) = &json.sparse {
            accessor.add_sparse(sparse, size, buffers)?;
        }
        Ok(accessor)
    }

    fn add_sparse(&mut self, json: &json::Sparse, size: usize, buffers: &'a Buffers) -> Parsed<()> {
        let (count, index_type) = (json.count.0, Component::of(json.indices.component_type)?);
        let list = |list: &json::SparseList, size| {
            let (bytes, stride) =
                elements(buffers, list.buffer_view, list.byte_offset, count, size)?;
            Parsed::Ok(bytes.chunks(stride).take(count))
        };
        let entries = list(&json.indices, index_type.bytes())?.zip(list(&json.values, size)?);
        buffers.budget.spend(count, size_of::<(usize, &[u8])>())?;
        for (index, value) in entries {
            let index = index_type.read(index) as usize;
            if index >= self.count {
                refuse!("the sparse index {index} is out of range of its {} elements", self.count);
            }
            self.sparse.insert(index, value);
        }
        Ok(())
    }

    /// The element at `index`, which is below `count`. Components that it lacks are 1.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = if self.sparse.is_empty() { None } else { self.sparse.get(&index).copied() };
        let bytes = replaced.or_else(|| self.dense.map(|(bytes, stride)| &bytes[index * stride..]));
        std::array::from_fn(|place| match bytes {
            _ if place >= self.width => 1.0,
            None => 0.0,
            Some(bytes) => {
                let stored = self.component.read(&bytes[place * self.component.bytes()..]);
                if self.is_normalized { self.component.normalize(stored) } else { stored }
            }
        })
    }

    /// Refuses an accessor with too few elements or components to be the `meaning`.
    pub fn require(self, meaning: &str, count: usize, width: usize) -> Parsed<Self> {
        if self.count < count || self.width < width {
            refuse!(
                "{meaning} has {} elements of {} components, and needs {count} of {width}",
                self.count,
                self.width
            );
        }
        Ok(self)
    }
}

/// The bytes from the first of `count` elements of `size` bytes, and their stride.
fn elements<'a>(
    buffers: &'a Buffers,
    view: Whole,
    Whole(offset): Whole,
    count: usize,
    size: usize,
) -> Parsed<(&'a [u8], usize)> {
    let (bytes, stride) = buffers.view(view)?;
    if (1..size).contains(&stride) {
        refuse!(
            "the stride of buffer view {}, {stride}, is less than an element's {size} bytes",
            view.0
        );
    }
    let stride = stride.max(size);
    let length =
        count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
    match bytes.get(offset..offset.saturating_add(length)) {
        Some(bytes) => Ok((bytes, stride)),
        None => refuse!(
            "{count} elements from offset {offset} are out of range: buffer view {} ends after {} bytes",
            view.0,
            bytes.len()
        ),
    }
}
