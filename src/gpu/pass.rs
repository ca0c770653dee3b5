//! A render pass as a plain value: its program, inputs, targets and states.

use glam::Vec4;
use wgpu::{
    BindingResource, BindingType, CompareFunction, StorageTextureAccess, TextureFormat, TextureView,
};

use super::pipelines::{FLOAT_TEXTURE, UINT_TEXTURE};
use super::program::{Constant, Program};
use crate::frame::screen::Rect;

/// The bits of a premultiplied f32 colour. Anything coarser would pile up rounding over many
/// layers, and not every adapter can draw to `Rgba32Float`.
pub const SAMPLE_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// `Stencil8` is unreliable on Intel and AMD Macs.
pub const STENCIL_FORMAT: TextureFormat = TextureFormat::Depth24PlusStencil8;

/// One binding of group 1.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// `None` stands for a texture that this variant of the program never reads.
    Floats(Option<&'a TextureView>),
    Uints(Option<&'a TextureView>),
    Buffer(&'a wgpu::Buffer),
    WritableBuffer(&'a wgpu::Buffer),
    /// A storage texture, which llvmpipe reads in a quarter of the instructions of another.
    Image(&'a TextureView),
    WritableImage(&'a TextureView),
}

impl<'a> Input<'a> {
    pub fn binding_type(self) -> BindingType {
        let storage = |read_only| BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let image = |view: &TextureView, access| BindingType::StorageTexture {
            access,
            format: view.texture().format(),
            view_dimension: wgpu::TextureViewDimension::D2,
        };
        match self {
            Self::Floats(_) => FLOAT_TEXTURE,
            Self::Uints(_) => UINT_TEXTURE,
            Self::Buffer(_) => storage(true),
            Self::WritableBuffer(_) => storage(false),
            Self::Image(view) => image(view, StorageTextureAccess::ReadOnly),
            Self::WritableImage(view) => image(view, StorageTextureAccess::WriteOnly),
        }
    }

    pub fn resource(self, [no_floats, no_uints]: &'a [TextureView; 2]) -> BindingResource<'a> {
        match self {
            Self::Floats(view) => BindingResource::TextureView(view.unwrap_or(no_floats)),
            Self::Uints(view) => BindingResource::TextureView(view.unwrap_or(no_uints)),
            Self::Buffer(buffer) | Self::WritableBuffer(buffer) => buffer.as_entire_binding(),
            Self::Image(view) | Self::WritableImage(view) => BindingResource::TextureView(view),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Blending {
    Off,
    Fixed(wgpu::BlendState),
    /// Each part's own blend state.
    OfMaterial,
}

/// A use of the device's depth or stencil test. Depth is reversed: the greater is the nearer.
#[derive(Clone, Copy)]
pub enum Test {
    /// Keeps the nearest fragment, and of equal ones the last drawn.
    KeepNearest,
    /// The same, from the depths that are there.
    KeepNearer,
    /// The same in an application's depth buffer.
    OfHost { format: TextureFormat, is_reversed: bool },
    /// Keeps the farthest fragment, and of equal ones the first drawn.
    KeepFarthest,
    /// The same, from the depths that are there.
    KeepFarther,
    /// Passes what is not behind the opaque surface.
    NotHidden,
    /// Stores every depth.
    Store,
    /// Passes what is not in front of the stored depth.
    NotInFront,
    /// Stores `mark` in the stencil at each sample that gets a fragment.
    Mark { mark: u8, clears: bool },
    /// Passes the samples that have this mark.
    Marked(u8),
}

impl Test {
    pub fn state(self) -> wgpu::DepthStencilState {
        let depth = |compare, writes| wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(writes),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        };
        let stencil = |compare, pass_op, write_mask| {
            let face = wgpu::StencilFaceState { compare, pass_op, ..Default::default() };
            let state = wgpu::StencilState { front: face, back: face, read_mask: 0xff, write_mask };
            let untested = depth(CompareFunction::Always, false);
            wgpu::DepthStencilState { format: STENCIL_FORMAT, stencil: state, ..untested }
        };
        match self {
            Self::KeepNearest | Self::KeepNearer => depth(CompareFunction::GreaterEqual, true),
            Self::OfHost { format, is_reversed } => {
                let nearer =
                    if is_reversed { CompareFunction::Greater } else { CompareFunction::Less };
                wgpu::DepthStencilState { format, ..depth(nearer, true) }
            }
            Self::KeepFarthest | Self::KeepFarther => depth(CompareFunction::Less, true),
            Self::NotHidden => depth(CompareFunction::GreaterEqual, false),
            Self::Store => depth(CompareFunction::Always, true),
            Self::NotInFront => depth(CompareFunction::LessEqual, false),
            Self::Mark { .. } => {
                stencil(CompareFunction::Always, wgpu::StencilOperation::Replace, 0xff)
            }
            // With no write mask, the test can come before a shader that discards.
            Self::Marked(_) => stencil(CompareFunction::Equal, wgpu::StencilOperation::Keep, 0),
        }
    }

    fn attach(self, view: &TextureView) -> wgpu::RenderPassDepthStencilAttachment<'_> {
        let (depth_ops, stencil_ops) = match self {
            Self::KeepNearest => (Some(operations(Some(0.0))), None),
            Self::KeepFarthest => (Some(operations(Some(1.0))), None),
            Self::OfHost { format, .. } => {
                (Some(operations(None)), format.has_stencil_aspect().then(|| operations(None)))
            }
            Self::KeepNearer
            | Self::KeepFarther
            | Self::NotHidden
            | Self::Store
            | Self::NotInFront => (Some(operations(None)), None),
            Self::Mark { clears: true, .. } => {
                (Some(operations(Some(0.0))), Some(operations(Some(0))))
            }
            Self::Mark { .. } | Self::Marked(_) => (Some(operations(None)), Some(operations(None))),
        };
        wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops }
    }
}

fn operations<V>(clear_to: Option<V>) -> wgpu::Operations<V> {
    let load = clear_to.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear);
    wgpu::Operations { load, store: wgpu::StoreOp::Store }
}

pub struct Pass<'a> {
    pub program: &'static Program,
    pub constants: Vec<Constant>,
    pub inputs: Vec<Input<'a>>,
    pub targets: Vec<&'a TextureView>,
    /// What every target is cleared to first, all over.
    pub clear_to: Option<wgpu::Color>,
    pub blending: Blending,
    pub depth: Option<(&'a TextureView, Test)>,
    /// The part of the targets that is drawn; all of the tile by default.
    pub scissor: Option<Rect>,
}

impl<'a> Pass<'a> {
    pub fn new(program: &'static Program, targets: impl Into<Vec<&'a TextureView>>) -> Self {
        Self {
            program,
            constants: Vec::new(),
            inputs: Vec::new(),
            targets: targets.into(),
            clear_to: None,
            blending: Blending::Off,
            depth: None,
            scissor: None,
        }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<u32>) -> Self {
        self.constants.push((name, value.into()));
        self
    }

    pub fn reading(mut self, inputs: impl IntoIterator<Item = Input<'a>>) -> Self {
        self.inputs.extend(inputs);
        self
    }

    pub fn cleared(self, color: wgpu::Color) -> Self {
        Self { clear_to: Some(color), ..self }
    }

    pub fn blending(self, blending: Blending) -> Self {
        Self { blending, ..self }
    }

    pub fn testing(self, depth: Option<&'a TextureView>, test: Test) -> Self {
        Self { depth: depth.map(|view| (view, test)), ..self }
    }

    pub fn within(self, scissor: Rect) -> Self {
        Self { scissor: Some(scissor), ..self }
    }

    /// The same pass, going on from what it has drawn.
    pub fn continued(self) -> Self {
        let test = |test| match test {
            Test::KeepNearest => Test::KeepNearer,
            Test::KeepFarthest => Test::KeepFarther,
            Test::Mark { mark, .. } => Test::Mark { mark, clears: false },
            other => other,
        };
        Self { clear_to: None, depth: self.depth.map(|(view, it)| (view, test(it))), ..self }
    }

    pub fn begin<'e>(&self, encoder: &'e mut wgpu::CommandEncoder) -> wgpu::RenderPass<'e> {
        let attach = |&view| {
            let ops = operations(self.clear_to);
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops,
            })
        };
        let mut recording = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(self.program.name),
            color_attachments: &self.targets.iter().map(attach).collect::<Vec<_>>(),
            depth_stencil_attachment: self.depth.map(|(view, test)| test.attach(view)),
            ..Default::default()
        });
        if let Some((_, Test::Mark { mark, .. } | Test::Marked(mark))) = self.depth {
            recording.set_stencil_reference(mark.into());
        }
        recording
    }
}

pub fn device_color(color: Vec4) -> wgpu::Color {
    let [r, g, b, a] = color.as_dvec4().into();
    wgpu::Color { r, g, b, a }
}

/// What clears a target of [`SAMPLE_FORMAT`] to `color_premul`, within 1/100,000 of it.
pub fn sample_color(color_premul: Vec4) -> wgpu::Color {
    integer_color(color_premul.to_array().map(f32::to_bits))
}

/// What a target holds once it is cleared to `sample_color(color_premul)`.
pub fn as_cleared(color_premul: Vec4) -> Vec4 {
    color_premul.map(|value| f32::from_bits(value.to_bits() as f32 as u32))
}

/// Direct3D clears through f32, so each value is rounded to one that f32 holds, on every back end.
pub fn integer_color(values: [u32; 4]) -> wgpu::Color {
    let [r, g, b, a] = values.map(|value| (value as f32).into());
    wgpu::Color { r, g, b, a }
}
