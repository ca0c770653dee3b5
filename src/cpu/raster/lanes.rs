//! Eight samples at a time: a block four wide and two high.
//!
//! Only operations that IEEE 754 defines exactly are used, with no fused multiply-add, so every
//! instruction set gives the same bits. All is inlined, to take on the caller's instructions.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};
use glam::{UVec2, Vec3, Vec4};

pub const BLOCK: UVec2 = UVec2::new(4, 2);
pub const LANES: usize = 8;
pub const LANE_X: [i32; LANES] = [0, 1, 2, 3, 0, 1, 2, 3];
pub const LANE_Y: [i32; LANES] = [0, 0, 0, 0, 1, 1, 1, 1];

pub type Lanes = [f32; LANES];
/// Red, green, blue and alpha in each lane.
pub type Colors = [Lanes; 4];

#[inline(always)]
pub fn color_in([red, green, blue, alpha]: &Colors, lane: usize) -> Vec4 {
    Vec4::new(red[lane], green[lane], blue[lane], alpha[lane])
}

#[inline(always)]
pub fn set_color_in([red, green, blue, alpha]: &mut Colors, lane: usize, color: Vec4) {
    [red[lane], green[lane], blue[lane], alpha[lane]] = color.to_array();
}

/// A bit for each lane that `is_set`.
pub fn mask_of(is_set: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |mask, lane| mask | u8::from(is_set(lane)) << lane)
}

/// A vector or a colour in each lane.
#[derive(Clone, Copy)]
pub struct Triple<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub z: f32x8<S>,
}

impl<S: Simd> Triple<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Vec3) -> Self {
        Self {
            x: f32x8::splat(simd, value.x),
            y: f32x8::splat(simd, value.y),
            z: f32x8::splat(simd, value.z),
        }
    }

    #[inline(always)]
    pub fn grey(value: f32x8<S>) -> Self {
        Self { x: value, y: value, z: value }
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z]: &[Lanes; 3]) -> Self {
        Self {
            x: f32x8::load_array_ref(simd, x),
            y: f32x8::load_array_ref(simd, y),
            z: f32x8::load_array_ref(simd, z),
        }
    }

    #[inline(always)]
    pub fn stored(self) -> [Lanes; 3] {
        [self.x.to_array(), self.y.to_array(), self.z.to_array()]
    }

    #[inline(always)]
    pub fn fill_in(self, mask: mask32x8<S>, [x, y, z]: &mut [Lanes; 3]) {
        fill_in(self.x, mask, x);
        fill_in(self.y, mask, y);
        fill_in(self.z, mask, z);
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32x8<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// With the same vector in every lane.
    #[inline(always)]
    pub fn along(self, other: Vec3) -> f32x8<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    /// Zero stays zero.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        self * self.dot(self).max(1e-30).sqrt().recip()
    }

    /// The three `corners`, weighed by these.
    #[inline(always)]
    pub fn mix(self, [a, b, c]: &[Vec3; 3]) -> Self {
        Self {
            x: self.along(Vec3::new(a.x, b.x, c.x)),
            y: self.along(Vec3::new(a.y, b.y, c.y)),
            z: self.along(Vec3::new(a.z, b.z, c.z)),
        }
    }

    #[inline(always)]
    pub fn max(self, least: f32x8<S>) -> Self {
        Self { x: self.x.max(least), y: self.y.max(least), z: self.z.max(least) }
    }

    #[inline(always)]
    pub fn saturated(self) -> Self {
        Self { x: saturate(self.x), y: saturate(self.y), z: saturate(self.z) }
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl<S: Simd> $name for Triple<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { x: self.x $operator other.x, y: self.y $operator other.y, z: self.z $operator other.z }
            }
        }
    )*};
}
lanewise!(Add add +, Sub sub -, Mul mul *);

impl<S: Simd> Mul<f32x8<S>> for Triple<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32x8<S>) -> Self {
        self * Self::grey(factor)
    }
}

/// Sets the lanes of `mask`, which must be zero. A `select` would become a masked store, and that
/// is slow on AMD's processors.
#[inline(always)]
pub fn fill_in<S: Simd>(values: f32x8<S>, mask: mask32x8<S>, stored: &mut Lanes) {
    let old: i32x8<S> = f32x8::load_array(values.token(), *stored).bitcast();
    *stored =
        (old | values.bitcast::<i32x8<S>>() & mask.to_vector()).bitcast::<f32x8<S>>().to_array();
}

#[inline(always)]
pub fn saturate<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    value.max(0.0).min(1.0)
}

#[inline(always)]
pub fn complement<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    -value + 1.0
}

#[inline(always)]
pub fn log2<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    // The logarithm of a mantissa between √½ and √2, by the series for artanh.
    let bits: i32x8<S> = value.max(1e-30).bitcast();
    let octave = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits().cast_signed()) >> 23;
    let mantissa: f32x8<S> = (bits - (octave << 23)).bitcast();
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let square = t * t;
    let series = ((square * 0.412_198_6 + 0.577_078) * square + 0.961_796_7) * square + 2.885_39;
    let octaves: f32x8<S> = octave.to_float();
    octaves + t * series
}

/// For an `exponent` from -60 to 60.
#[inline(always)]
pub fn exp2<S: Simd>(exponent: f32x8<S>) -> f32x8<S> {
    let whole: i32x8<S> = (exponent + 64.5).to_int();
    let rounded: f32x8<S> = whole.to_float();
    let x = (exponent - (rounded - 64.0)) * std::f32::consts::LN_2;
    let rest = ((((x * (1.0 / 120.0) + 1.0 / 24.0) * x + 1.0 / 6.0) * x + 0.5) * x + 1.0) * x + 1.0;
    rest * ((whole + 63) << 23).bitcast::<f32x8<S>>()
}

/// `base`, from 0 to 1, to a power of 0 or more, within about 10⁻⁵. It never makes a subnormal
/// number, which would be slow.
#[inline(always)]
pub fn power<S: Simd>(simd: S, base: f32x8<S>, exponent: f32) -> f32x8<S> {
    let bits = exponent.to_bits();
    if (1.0..=64.0).contains(&exponent) && bits << 9 == 0 {
        // The floor's power is 2⁻⁶⁴.
        let squarings = (bits >> 23) - 127;
        let floor = f32::from_bits((127 - (64 >> squarings)) << 23);
        let mut result = base.max(floor);
        for _ in 0..squarings {
            result *= result;
        }
        return result;
    }
    let result = exp2((log2(base) * exponent).max(-40.0).min(1.0));
    base.simd_gt(0.0).select(result, f32x8::splat(simd, f32::from(exponent == 0.0)))
}
