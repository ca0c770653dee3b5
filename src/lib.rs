//! Draws see-through 3D models exactly: every layer, in the right order, on any adapter.

mod atomic;
mod error;
mod load;
mod picture;
mod scene;

pub use glam;
pub use wgpu;

pub use error::{Error, Result};
pub use load::{Loaded, load, load_all, scene_schema};
pub use picture::{Comparison, Picture, Region, Spot, Tolerance, compare};
pub use scene::{
    AlphaMode, AlphaTest, Blend, BlendEquation, BlendFactor, BlendOp, Bounds, Camera, ColorSpace,
    Compare, Cull, Filter, Highlight, Image, Interpolation, Light, Material, Mesh, Method,
    NormalWeights, Part, Primitives, Projection, Sampler, Scene, Section, Shading, Show, Smoothing,
    Texture, TextureMap, Transparency, UvSet, Wrap,
};
