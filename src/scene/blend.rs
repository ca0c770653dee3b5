//! Blend states: how a fragment (the source) joins what is behind it (the destination).

use glam::Vec4;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the weighted source and destination are joined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BlendOp {
    /// Source plus destination.
    #[default]
    Add,
    /// Source minus destination.
    Subtract,
    /// Destination minus source.
    ReverseSubtract,
    /// The lesser of the two; the factors are ignored.
    Min,
    /// The greater of the two; the factors are ignored.
    Max,
}

/// What the source or the destination is multiplied by.
// `shaders/blending.wgsl` counts on this order: each factor is followed by its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BlendFactor {
    /// 0.
    Zero,
    /// 1.
    One,
    /// The fragment's colour.
    SrcColor,
    /// 1 minus the fragment's colour.
    OneMinusSrcColor,
    /// The fragment's alpha.
    SrcAlpha,
    /// 1 minus the fragment's alpha.
    OneMinusSrcAlpha,
    /// The colour behind.
    DstColor,
    /// 1 minus the colour behind.
    OneMinusDstColor,
    /// The alpha behind.
    DstAlpha,
    /// 1 minus the alpha behind.
    OneMinusDstAlpha,
    /// The blend state's constant.
    ConstantColor,
    /// 1 minus the constant.
    OneMinusConstantColor,
    /// The constant's alpha.
    ConstantAlpha,
    /// 1 minus the constant's alpha.
    OneMinusConstantAlpha,
}

impl BlendFactor {
    pub(crate) fn value(self, src: Vec4, dst: Vec4, constant: Vec4) -> Vec4 {
        match self {
            Self::Zero => Vec4::ZERO,
            Self::One => Vec4::ONE,
            Self::SrcColor => src,
            Self::OneMinusSrcColor => 1.0 - src,
            Self::SrcAlpha => Vec4::splat(src.w),
            Self::OneMinusSrcAlpha => Vec4::splat(1.0 - src.w),
            Self::DstColor => dst,
            Self::OneMinusDstColor => 1.0 - dst,
            Self::DstAlpha => Vec4::splat(dst.w),
            Self::OneMinusDstAlpha => Vec4::splat(1.0 - dst.w),
            Self::ConstantColor => constant,
            Self::OneMinusConstantColor => 1.0 - constant,
            Self::ConstantAlpha => Vec4::splat(constant.w),
            Self::OneMinusConstantAlpha => Vec4::splat(1.0 - constant.w),
        }
    }
}

/// `op(source × src, destination × dst)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendEquation {
    /// How the two products are joined.
    pub op: BlendOp,
    /// The source's factor.
    pub src: BlendFactor,
    /// The destination's factor.
    pub dst: BlendFactor,
}

impl BlendEquation {
    /// The equation `op(source × src, destination × dst)`.
    pub const fn new(op: BlendOp, src: BlendFactor, dst: BlendFactor) -> Self {
        Self { op, src, dst }
    }

    fn apply(self, src: Vec4, dst: Vec4, constant: Vec4) -> Vec4 {
        let weighted_src = src * self.src.value(src, dst, constant);
        let weighted_dst = dst * self.dst.value(src, dst, constant);
        match self.op {
            BlendOp::Add => weighted_src + weighted_dst,
            BlendOp::Subtract => weighted_src - weighted_dst,
            BlendOp::ReverseSubtract => weighted_dst - weighted_src,
            BlendOp::Min => src.min(dst),
            BlendOp::Max => src.max(dst),
        }
    }
}

/// A blend state. The source is not premultiplied; the destination is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blend {
    /// The equation for red, green and blue.
    pub color: BlendEquation,
    /// The equation for alpha. By default coverage adds up: `add`, `one`, `one_minus_src_alpha`.
    pub alpha: BlendEquation,
    /// What the constant factors read, each from 0 to 1. Zero by default.
    pub constant: Vec4,
}

impl Blend {
    /// Ordinary transparency.
    pub const OVER: Self =
        Self::preset(BlendOp::Add, BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha);
    /// Adds light.
    pub const ADD: Self = Self::preset(BlendOp::Add, BlendFactor::SrcAlpha, BlendFactor::One);
    /// Filters what is behind.
    pub const MULTIPLY: Self = Self::preset(BlendOp::Add, BlendFactor::Zero, BlendFactor::SrcColor);
    /// Keeps the darker of each channel.
    pub const DARKEN: Self = Self::preset(BlendOp::Min, BlendFactor::One, BlendFactor::One);
    /// Keeps the lighter of each channel.
    pub const LIGHTEN: Self = Self::preset(BlendOp::Max, BlendFactor::One, BlendFactor::One);

    /// A state with this colour equation, and the default alpha equation and constant.
    pub const fn new(color: BlendEquation) -> Self {
        let alpha =
            BlendEquation::new(BlendOp::Add, BlendFactor::One, BlendFactor::OneMinusSrcAlpha);
        Self { color, alpha, constant: Vec4::ZERO }
    }

    const fn preset(op: BlendOp, src: BlendFactor, dst: BlendFactor) -> Self {
        Self::new(BlendEquation::new(op, src, dst))
    }

    /// Whether this is `over`, the one state that can be applied from near to far.
    pub(crate) fn is_over(&self) -> bool {
        self.color == Self::OVER.color && self.alpha == Self::OVER.alpha
    }

    /// `src` blended onto `dst_premul`, clamped.
    pub(crate) fn apply(&self, src: Vec4, dst_premul: Vec4) -> Vec4 {
        let color = self.color.apply(src, dst_premul, self.constant);
        let alpha = self.alpha.apply(src, dst_premul, self.constant);
        color.with_w(alpha.w).clamp(Vec4::ZERO, Vec4::ONE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn presets_give_the_hand_calculated_colours() {
        let (yellow, behind) = (Vec4::new(1.0, 1.0, 0.0, 0.7), Vec4::new(0.5, 0.0, 1.0, 1.0));
        for (blend, expected) in [
            (Blend::OVER, [0.85, 0.7, 0.3, 1.0]),
            (Blend::ADD, [1.0, 0.7, 1.0, 1.0]),
            (Blend::MULTIPLY, [0.5, 0.0, 0.0, 1.0]),
            (Blend::DARKEN, [0.5, 0.0, 0.0, 1.0]),
            (Blend::LIGHTEN, [1.0, 1.0, 1.0, 1.0]),
        ] {
            assert!(blend.apply(yellow, behind).abs_diff_eq(expected.into(), 1e-6), "{blend:?}");
        }
    }
}
