//! Blend states in the two forms that the device takes: its own, and a table for the shaders.

use glam::{Vec3, Vec4};
use wgpu::{BlendComponent, BlendOperation, BlendState};

use crate::frame::Frame;
use crate::frame::item::Kind;
use crate::scene::{Blend, BlendEquation, BlendFactor, BlendOp};

pub const ADDITIVE: BlendState = {
    let one = wgpu::BlendFactor::One;
    let add = BlendComponent { src_factor: one, dst_factor: one, operation: BlendOperation::Add };
    BlendState { color: add, alpha: add }
};

/// A blend state as a device can run it.
#[derive(Clone, Copy)]
pub struct DeviceBlend {
    pub state: BlendState,
    pub constant: Vec4,
    /// What the shader multiplies its colour by.
    pub source_factor: Vec3,
}

impl DeviceBlend {
    /// wgpu has one constant factor, which stands for the colour or for the alpha as it is set.
    /// An equation that needs both has its source's factor applied by the shader.
    pub fn new(blend: Blend) -> Self {
        let constant_of = |factor| match factor {
            BlendFactor::ConstantColor | BlendFactor::OneMinusConstantColor => Some(blend.constant),
            BlendFactor::ConstantAlpha | BlendFactor::OneMinusConstantAlpha => {
                Some(Vec4::splat(blend.constant.w))
            }
            _ => None,
        };
        let (mut color, mut source_factor) = (blend.color, Vec3::ONE);
        let (of_src, of_dst) = (constant_of(color.src), constant_of(color.dst));
        if of_src.is_some() && of_dst.is_some() && !matches!(color.op, BlendOp::Min | BlendOp::Max)
        {
            source_factor = color.src.value(Vec4::ZERO, Vec4::ZERO, blend.constant).truncate();
            color.src = BlendFactor::One;
        }
        Self {
            state: BlendState { color: component(color), alpha: component(for_alpha(blend.alpha)) },
            constant: of_dst.or(of_src).unwrap_or(blend.constant),
            source_factor,
        }
    }
}

/// Direct3D refuses colour factors in the alpha equation, where they mean the same as alpha ones.
fn for_alpha(equation: BlendEquation) -> BlendEquation {
    let [src, dst] = [equation.src, equation.dst].map(|factor| match factor {
        BlendFactor::SrcColor => BlendFactor::SrcAlpha,
        BlendFactor::OneMinusSrcColor => BlendFactor::OneMinusSrcAlpha,
        BlendFactor::DstColor => BlendFactor::DstAlpha,
        BlendFactor::OneMinusDstColor => BlendFactor::OneMinusDstAlpha,
        other => other,
    });
    BlendEquation { src, dst, ..equation }
}

fn component(equation: BlendEquation) -> BlendComponent {
    use BlendFactor as Ours;
    use wgpu::BlendFactor as Device;
    let operation = match equation.op {
        BlendOp::Add => BlendOperation::Add,
        BlendOp::Subtract => BlendOperation::Subtract,
        BlendOp::ReverseSubtract => BlendOperation::ReverseSubtract,
        BlendOp::Min => BlendOperation::Min,
        BlendOp::Max => BlendOperation::Max,
    };
    let [src_factor, dst_factor] = [equation.src, equation.dst].map(|factor| match factor {
        _ if matches!(equation.op, BlendOp::Min | BlendOp::Max) => Device::One,
        Ours::Zero => Device::Zero,
        Ours::One => Device::One,
        Ours::SrcColor => Device::Src,
        Ours::OneMinusSrcColor => Device::OneMinusSrc,
        Ours::SrcAlpha => Device::SrcAlpha,
        Ours::OneMinusSrcAlpha => Device::OneMinusSrcAlpha,
        Ours::DstColor => Device::Dst,
        Ours::OneMinusDstColor => Device::OneMinusDst,
        Ours::DstAlpha => Device::DstAlpha,
        Ours::OneMinusDstAlpha => Device::OneMinusDstAlpha,
        Ours::ConstantColor | Ours::ConstantAlpha => Device::Constant,
        Ours::OneMinusConstantColor | Ours::OneMinusConstantAlpha => Device::OneMinusConstant,
    });
    BlendComponent { src_factor, dst_factor, operation }
}

/// The table of `shaders/blending.wgsl`: an entry for each run of blended parts with one state.
pub fn blend_runs(frame: &Frame) -> Vec<[u32; 4]> {
    let code = |e: BlendEquation| e.op as u32 | (e.src as u32) << 4 | (e.dst as u32) << 8;
    let blended = frame.items.iter().filter(|item| item.kind == Kind::Blended);
    let mut runs: Vec<[u32; 4]> = blended
        .map(|item| {
            let blend = item.blend();
            let constant = (blend.constant * 65535.0).round().as_uvec4();
            let equations = code(blend.color) | code(blend.alpha) << 16;
            [
                item.first_order,
                equations,
                constant.x | constant.y << 16,
                constant.z | constant.w << 16,
            ]
        })
        .collect();
    runs.dedup_by(|later, earlier| later[1..] == earlier[1..]);
    runs
}
