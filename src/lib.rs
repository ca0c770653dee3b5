//! Draws see-through 3D models exactly: every layer, in the right order, on any adapter.

mod atomic;
mod cpu;
mod error;
mod frame;
mod gpu;
mod load;
mod picture;
mod renderer;
mod scene;

pub use glam;
pub use wgpu;

pub use cpu::{Hit, pick};
pub use error::{Error, Result};
pub use gpu::adapter::{AdapterInfo, Backend, adapters};
pub use load::{Loaded, load, load_all, scene_schema};
pub use picture::{Comparison, Picture, Region, Spot, Tolerance, compare};
pub use renderer::{Engine, Renderer, RendererOptions, Rendering, Report};
pub use scene::{
    AlphaMode, AlphaTest, Blend, BlendEquation, BlendFactor, BlendOp, Bounds, Camera, ColorSpace,
    Compare, Cull, Filter, Highlight, Image, Interpolation, Light, Material, Mesh, Method,
    NormalWeights, Part, Primitives, Projection, Sampler, Scene, Section, Shading, Show, Smoothing,
    Texture, TextureMap, Transparency, UvSet, Wrap,
};
