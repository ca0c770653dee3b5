//! Values as bytes that deflate well, and back.
//!
//! Each kind of number has a stream of its own. A float that came lately is a distance back to it, and
//! others are split into a stream for each byte. What `Arc`s share stays shared, which serde cannot do.
//! This is no stored format: a page holds the runtime that reads it.

use std::any::{Any, TypeId};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, DAffine2, DAffine3, DQuat, DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

/// The streams: plain bytes; indices; four of texels; and for each width of float, two of distances and
/// one for each byte.
const PLAIN: usize = 0;
const INDICES: usize = 1;
pub const TEXELS: usize = 2;
const FLOATS: [Floats; 2] = [Floats { first: 6, bytes: 4 }, Floats { first: 12, bytes: 8 }];
const STREAMS: usize = 22;
/// How far back a float is looked for.
const WINDOW: usize = 1 << 16;

struct Floats {
    first: usize,
    bytes: usize,
}

pub trait Pack: Sized {
    fn write(&self, to: &mut Writer);
    /// `None` if the bytes are damaged.
    fn read(from: &mut Reader) -> Option<Self>;
}

pub struct Writer {
    streams: [Vec<u8>; STREAMS],
    last_index: u32,
    /// For each width: how many floats there were, and by their hashes the latest with their numbers.
    floats: [(usize, Vec<(u64, usize)>); 2],
    shared: FxHashMap<(TypeId, usize), usize>,
}

pub struct Reader<'a> {
    streams: [&'a [u8]; STREAMS],
    last_index: u32,
    floats: [(usize, Vec<u64>); 2],
    shared: Vec<Box<dyn Any>>,
}

pub fn pack(value: &impl Pack) -> Vec<u8> {
    let floats = [(); 2].map(|()| (WINDOW, vec![(0, 0); 2 * WINDOW]));
    let (streams, last_index, shared) = Default::default();
    let mut writer = Writer { streams, last_index, floats, shared };
    value.write(&mut writer);
    let mut bytes =
        Vec::from_iter(writer.streams.iter().flat_map(|it| (it.len() as u64).to_le_bytes()));
    writer.streams.into_iter().for_each(|it| bytes.extend(it));
    bytes
}

#[cfg_attr(not(any(web, test)), allow(dead_code))]
pub fn unpack<T: Pack>(bytes: &[u8]) -> Option<T> {
    let ((lengths, mut rest), mut streams) =
        (bytes.split_at_checked(8 * STREAMS)?, [bytes; STREAMS]);
    for (stream, &length) in streams.iter_mut().zip(lengths.as_chunks().0) {
        *stream = rest.split_off(..usize::try_from(u64::from_le_bytes(length)).ok()?)?;
    }
    let floats = [(); 2].map(|()| (WINDOW, vec![0; WINDOW]));
    T::read(&mut Reader { streams, last_index: 0, floats, shared: Vec::new() })
}

impl Writer {
    pub fn byte(&mut self, stream: usize, byte: u8) {
        self.streams[stream].push(byte);
    }

    fn whole(&mut self, stream: usize, mut value: u64) {
        while value >= 0x80 {
            self.byte(stream, value as u8 | 0x80);
            value >>= 7;
        }
        self.byte(stream, value as u8);
    }

    fn float(&mut self, width: usize, bits: u64) {
        let (Floats { first, bytes }, (count, latest)) = (&FLOATS[width], &mut self.floats[width]);
        let hash = (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        let (known, number) =
            std::mem::replace(&mut latest[hash as usize % (2 * WINDOW)], (bits, *count));
        let distance = u16::try_from(*count - number).ok().filter(|_| known == bits).unwrap_or(0);
        *count += 1;
        let own = &bits.to_le_bytes()[..if distance == 0 { *bytes } else { 0 }];
        (*first..)
            .zip(distance.to_le_bytes().iter().chain(own))
            .for_each(|(stream, &it)| self.byte(stream, it));
    }

    /// Writes `value` by `write` the first time, and after that its number.
    pub fn shared<T: ?Sized + 'static>(
        &mut self,
        value: &Arc<T>,
        write: impl FnOnce(&T, &mut Self),
    ) {
        let key = (TypeId::of::<T>(), Arc::as_ptr(value).addr());
        let known = self.shared.get(&key).copied();
        known.write(self);
        if known.is_none() {
            write(value, self);
            self.shared.insert(key, self.shared.len());
        }
    }

    pub fn list<T: Pack>(&mut self, items: &[T]) {
        items.len().write(self);
        items.iter().for_each(|it| it.write(self));
    }
}

impl Reader<'_> {
    pub fn byte(&mut self, stream: usize) -> Option<u8> {
        self.streams[stream].split_off_first().copied()
    }

    fn whole(&mut self, stream: usize) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte(stream)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn float(&mut self, width: usize) -> Option<u64> {
        let (Floats { first, bytes }, mut bits) = (&FLOATS[width], 0);
        let distance = usize::from(u16::from_le_bytes([self.byte(*first)?, self.byte(first + 1)?]));
        for place in (0..*bytes).filter(|_| distance == 0) {
            bits |= u64::from(self.byte(first + 2 + place)?) << (8 * place);
        }
        let (count, latest) = &mut self.floats[width];
        bits = if distance == 0 { bits } else { latest[(*count - distance) % WINDOW] };
        latest[*count % WINDOW] = bits;
        *count += 1;
        Some(bits)
    }

    pub fn shared<T: ?Sized + 'static>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Option<Arc<T>>,
    ) -> Option<Arc<T>> {
        match Option::<usize>::read(self)? {
            Some(number) => self.shared.get(number)?.downcast_ref().cloned(),
            None => read(self).inspect(|it| self.shared.push(Box::new(it.clone()))),
        }
    }
}

/// A type, by how a `value` is written `to` a writer, and how one is read `from` a reader.
macro_rules! packed {
    ($([$($generics:tt)*] $type:ty: |$value:pat_param, $to:ident| $write:expr, |$from:ident| $read:expr;)+) => {$(
        impl<$($generics)*> Pack for $type {
            fn write(&self, $to: &mut Writer) {
                let $value = self;
                $write;
            }

            fn read($from: &mut Reader) -> Option<Self> {
                $read
            }
        }
    )+};
}

/// Structs, by all their fields: one that is added and not listed is a compile error. Those after a
/// semicolon are left behind.
macro_rules! structs {
    ($($name:ident { $($field:ident),+ $(; $($left:ident),+)? })+) => {
        packed! {$(
            [] $name: |$name { $($field,)+ $($($left: _,)+)? }, to| { $($field.write(to);)+ },
                |from| Some(Self { $($field: Pack::read(from)?,)+ $($($left: Default::default(),)+)? });
        )+}
    };
}

/// Likewise enums, by each variant with a number.
macro_rules! enums {
    ($($name:ident { $($number:literal $variant:ident $(($only:ident))? $({ $($field:ident),+ })?),+ })+) => {
        packed! {$(
            [] $name: |value, to| match value {
                $(Self::$variant $(($only))? $({ $($field),+ })? => {
                    u8::write(&$number, to);
                    $($only.write(to);)?
                    $($($field.write(to);)+)?
                })+
            }, |from| match u8::read(from)? {
                $($number => {
                    $(let $only = Pack::read(from)?;)?
                    Some(Self::$variant $(($only))? $({ $($field: Pack::read(from)?),+ })?)
                })+
                _ => None,
            };
        )+}
    };
}

/// Types that serde knows.
macro_rules! as_json {
    ($($type:ty),+) => {
        packed! {$(
            [] $type: |it, to| serde_json::to_string(it).unwrap_or_default().write(to),
                |from| serde_json::from_str(&String::read(from)?).ok();
        )+}
    };
}

pub(crate) use {as_json, enums, packed, structs};

packed! {
    [] u8: |&it, to| to.byte(PLAIN, it), |from| from.byte(PLAIN);
    [] bool: |&it, to| u8::from(it).write(to), |from| Some(u8::read(from)? != 0);
    [] u64: |&it, to| to.whole(PLAIN, it), |from| from.whole(PLAIN);
    [] usize: |&it, to| (it as u64).write(to), |from| u64::read(from)?.try_into().ok();
    [] u32: |&it, to| {
        let step = it.wrapping_sub(std::mem::replace(&mut to.last_index, it)).cast_signed();
        to.whole(INDICES, ((step << 1) ^ (step >> 31)).cast_unsigned().into());
    }, |from| {
        let step = from.whole(INDICES)? as u32;
        from.last_index = from.last_index.wrapping_add((step >> 1) ^ (step & 1).wrapping_neg());
        Some(from.last_index)
    };
    [] f32: |it, to| to.float(0, it.to_bits().into()), |from| Some(f32::from_bits(from.float(0)? as u32));
    [] f64: |it, to| to.float(1, it.to_bits()), |from| from.float(1).map(f64::from_bits);
    [] String: |it, to| to.list(it.as_bytes()), |from| String::from_utf8(Vec::read(from)?).ok();
    [] PathBuf: |it, to| it.display().to_string().write(to), |from| String::read(from).map(Into::into);
    [] Arc<str>: |it, to| it.to_string().write(to), |from| String::read(from).map(Into::into);
    [] Range<u32>: |it, to| [it.start, it.end].write(to), |from| Some(u32::read(from)?..u32::read(from)?);
    [T: Pack] Box<T>: |it, to| T::write(it, to), |from| T::read(from).map(Box::new);
    [T: Pack] Vec<T>: |it, to| to.list(it), |from| (0..usize::read(from)?).map(|_| T::read(from)).collect();
    [T: Pack] Option<T>: |it, to| to.list(it.as_slice()),
        |from| if usize::read(from)? == 0 { Some(None) } else { T::read(from).map(Some) };
    [T: Pack, const N: usize] [T; N]: |it, to| it.iter().for_each(|it| it.write(to)), |from| {
        let items: [_; N] = std::array::from_fn(|_| T::read(from));
        items.iter().all(Option::is_some).then(|| items.map(Option::unwrap))
    };
    [A: Pack, B: Pack] (A, B): |(a, b), to| (a.write(to), b.write(to)),
        |from| Some((A::read(from)?, B::read(from)?));
    [A: Pack, B: Pack, C: Pack] (A, B, C): |(a, b, c), to| (a.write(to), b.write(to), c.write(to)),
        |from| Some((A::read(from)?, B::read(from)?, C::read(from)?));
    [T: Pack + 'static] Arc<T>: |it, to| to.shared(it, T::write),
        |from| from.shared(|from| T::read(from).map(Arc::new));
    [T: Pack + 'static] Arc<[T]>: |it, to| to.shared(it, |it, to| to.list(it)),
        |from| from.shared(|from| Vec::read(from).map(Into::into));
}

macro_rules! vectors {
    ($($type:ty),+; $($matrix:ty),+) => {
        packed! {
            $([] $type: |it, to| it.to_array().write(to), |from| Pack::read(from).map(Self::from_array);)+
            $([] $matrix: |it, to| it.to_cols_array().write(to), |from| Some(Self::from_cols_array(&Pack::read(from)?));)+
        }
    };
}

vectors!(Vec2, Vec3, Vec4, DVec2, DVec3, DVec4, DQuat; Affine2, DAffine2, DAffine3);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn numbers_come_back_to_the_bit(bits: Vec<u64>, indices: Vec<u32>, repeats in 1..4_usize) {
            let floats = Vec::from_iter(bits.iter().map(|&it| f64::from_bits(it))).repeat(repeats);
            let (same, back): (Vec<f64>, Vec<u32>) = unpack(&pack(&(floats, indices.clone()))).unwrap();
            prop_assert_eq!(Vec::from_iter(same.iter().map(|it| it.to_bits())), bits.repeat(repeats));
            prop_assert_eq!(back, indices);
        }
    }

    #[test]
    fn a_float_from_beyond_the_window_is_written_again() {
        for count in [WINDOW - 1, WINDOW, WINDOW + 1] {
            let floats = Vec::from_iter((0..count).map(|it| it as f32)).repeat(3);
            assert!(unpack(&pack(&floats)) == Some(floats));
        }
    }

    #[test]
    fn what_is_shared_stays_shared_and_what_is_cut_short_is_refused() {
        let [one, other] = [7_u32, 7].map(Arc::new);
        let bytes = pack(&[one.clone(), other, one]);
        let [a, b, c]: [Arc<u32>; 3] = unpack(&bytes).unwrap();
        assert!(Arc::ptr_eq(&a, &c) && !Arc::ptr_eq(&a, &b) && *b == 7);
        assert!(unpack::<[Arc<u32>; 3]>(&bytes[..bytes.len() - 1]).is_none());
    }
}
