//! Draws see-through 3D models exactly: every layer, in the right order, on any adapter.
//!
//! [`load`] reads a model or a scene file. A [`Scene`] is plain data, which can also be built in
//! memory from [`Part`]s. A [`Renderer`] draws it into a [`Picture`], or into an application's own
//! picture with [`Renderer::draw_into`].
//!
//! ```
//! let mut scene = pelure::load("assets/gearbox.glb")?.scene;
//! scene.multiply_opacity(0.3);
//! scene.image.size = [320, 180];
//! let rendering = pelure::Renderer::new()?.render(&scene)?;
//! assert!(rendering.report.exact);
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("gearbox.png");
//! rendering.picture.save(path)?;
//! # Ok::<(), pelure::Error>(())
//! ```
//!
//! Space is right-handed, angles are in degrees, and colours are linear and not premultiplied
//! unless an item says otherwise. Nothing here prints or exits: faults come back as an [`Error`],
//! and warnings in [`Loaded`] and [`Report`].
//!
//! The default features are `cli`, the `pelure` program, and `viewer`, the desktop viewer.

#![warn(missing_docs)]

// The command line names the library as any other program would.
#[cfg(feature = "cli")]
extern crate self as pelure;

mod atomic;
mod cache;
mod changes;
mod clash;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod cli;
mod convert;
mod cpu;
mod derived;
#[cfg(any(feature = "viewer", web))]
#[cfg_attr(web, allow(dead_code, unused_imports))]
mod document;
mod embedding;
mod endings;
mod error;
mod figure;
mod frame;
mod geometry;
mod gpu;
mod load;
mod markup;
#[cfg(any(feature = "viewer", web))]
#[cfg_attr(web, allow(dead_code, unused_imports))]
mod measuring;
mod memory;
mod page;
mod parts_list;
mod paths;
mod picture;
mod renderer;
mod review;
mod scene;
mod suite;
mod timing;
#[cfg(feature = "viewer")]
mod viewer;
#[cfg(web)]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod web;

pub use glam;
pub use wgpu;

pub use changes::{Change, ChangeKind, DiffOptions, Rename, SceneDiff, compare_scenes};
pub use clash::{Clash, ClashKind, ClashOptions, Clashes, clash};
pub use convert::{Conversion, ConvertOptions, ModelFormat, convert};
pub use cpu::{Hit, pick};
pub use embedding::{Matrices, Output, Target};
pub use error::{Error, Result};
pub use figure::Annotation;
pub use geometry::{Measurement, TotalVolume, measure};
pub use gpu::EarlierFrame;
pub use gpu::adapter::{AdapterInfo, Backend, adapters};
pub use load::{LoadOptions, Loaded, MODEL_EXTENSIONS, load, load_all, scene_schema};
pub use page::Page;
pub use parts_list::{Item, PartsList, PartsOptions, parts};
pub use picture::{Comparison, Picture, Region, Spot, Tolerance, compare};
pub use renderer::{Engine, Renderer, RendererOptions, Rendering, Report};
pub use review::{ModelReview, ModelStatus, Review, Revisions};
pub use scene::{
    AlphaMode, AlphaTest, Animation, Association, Blend, BlendEquation, BlendFactor, BlendOp,
    Bounds, Camera, ColorBy, ColorSpace, Coloring, Colormap, Compare, Cull, Dimension,
    DimensionKind, ExplodeAlong, Field, Filter, Highlight, Image, Interpolation, Light, Material,
    Mesh, Method, NamedView, Node, NormalWeights, Note, Part, Primitives, Projection, Sampler,
    Scene, Section, SectionPlane, Shading, Show, Smoothing, Style, Texture, TextureMap,
    Transparency, Tree, Unit, UvSet, Viewpoint, Wrap,
};
pub use suite::{
    Outcome, Policy, Shard, Suite, SuiteRun, Verdict, assert_picture, assert_scene,
    assert_scene_file, test_scene,
};
#[cfg(feature = "viewer")]
pub use viewer::{ViewOptions, view};
