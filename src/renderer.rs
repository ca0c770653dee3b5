//! The way in for drawing: chooses an engine, and reports on each picture.

use std::borrow::Cow;
use std::fmt;

use glam::Vec4;
use serde::Serialize;

use crate::cpu::{self, TextureCache, Visibility};
use crate::derived::{Derived, Deriver};
use crate::embedding::{Output, Target};
use crate::error::{Error, Result};
use crate::frame::{Frame, FrameCache, Outcome};
use crate::gpu::adapter::{self, Backend};
use crate::gpu::{Destination, EarlierFrame, Gpu, device_error};
use crate::picture::Picture;
use crate::scene::{Method, Scene, Show};
use crate::timing::timed;

/// Names the engine to use when none is asked for.
const ENGINE_VARIABLE: &str = "PELURE_ENGINE";

/// What finds the surfaces at each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// An adapter, through wgpu.
    Gpu,
    /// A rasteriser on the CPU.
    Raster,
    /// Ray casting on the CPU.
    Raycast,
    /// Warnock's subdivision of the image, on the CPU.
    Warnock,
    /// Reyes' subdivision of the triangles, on the CPU. It is close, not exact.
    Reyes,
}

/// The name that the command line uses.
impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Which engine and adapter to draw with. What is asked for is used, or there is an error.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct RendererOptions {
    /// What draws; by default the one in `PELURE_ENGINE`, or else the best adapter, or `raster` if
    /// there is none.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", ignore_case = true))]
    pub engine: Option<Engine>,
    /// The graphics API; by default the one in `PELURE_BACKEND`, or else the best.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", ignore_case = true))]
    pub backend: Option<Backend>,
    /// A part of the adapter's name, in any letter case.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", value_name = "NAME"))]
    pub adapter: Option<String>,
    /// The most that the fragment lists may take, in MiB; by default chosen for the device. Less
    /// costs time, and never changes the picture.
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Device", value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..)))]
    pub memory: Option<u32>,
}

impl RendererOptions {
    /// The engine that is asked for, here or by the environment. Naming an adapter asks for one.
    pub(crate) fn wanted_engine(&self) -> Result<Option<Engine>> {
        let name = std::env::var_os(ENGINE_VARIABLE).unwrap_or_default();
        if self.engine.is_some()
            || self.backend.is_some()
            || self.adapter.is_some()
            || name.is_empty()
        {
            return Ok(self.engine);
        }
        let engines =
            [Engine::Gpu, Engine::Raster, Engine::Raycast, Engine::Warnock, Engine::Reyes];
        let named =
            engines.into_iter().find(|engine| name.eq_ignore_ascii_case(engine.to_string()));
        let unknown = || {
            Error::Invalid(format!(
                "{ENGINE_VARIABLE} is {name:?}; it must be gpu, raster, raycast, warnock or reyes"
            ))
        };
        named.map(Some).ok_or_else(unknown)
    }

    /// The back end that is asked for, here or by the environment.
    pub(crate) fn wanted_backend(&self) -> Result<Option<Backend>> {
        self.backend.map_or_else(Backend::from_environment, |backend| Ok(Some(backend)))
    }
}

impl From<Engine> for RendererOptions {
    fn from(engine: Engine) -> Self {
        Self { engine: Some(engine), ..Self::default() }
    }
}

impl From<Backend> for RendererOptions {
    fn from(backend: Backend) -> Self {
        Self { backend: Some(backend), ..Self::default() }
    }
}

/// How a picture was drawn.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The engine that drew it.
    pub engine: Engine,
    /// `None` on the CPU.
    pub backend: Option<Backend>,
    /// The adapter's name, or `CPU`.
    pub adapter: String,
    /// The method that was used, which is never [`Method::Auto`].
    pub method: Method,
    /// False if the method or the engine is approximate, or a layer was dropped.
    pub exact: bool,
    /// The most see-through layers at any sample, if the method counts them. Above 255 the peeling
    /// methods may give a lower bound.
    pub layers: Option<u32>,
    /// What the user should know of this picture.
    pub warnings: Vec<String>,
    /// The times that drawing it waited for the device.
    #[serde(skip)]
    pub waits: u32,
    /// For a target that [never blocks](Target::never_blocks): the latest earlier frame that the
    /// device has finished, if it has finished one since the last report.
    #[serde(skip)]
    pub earlier: Option<EarlierFrame>,
}

impl Report {
    /// Whether the engine and the method give the right picture of the layers that are kept.
    pub(crate) fn has_exact_means(&self) -> bool {
        self.method.is_exact() && self.engine != Engine::Reyes
    }
}

/// A picture, and how it was drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendering {
    /// The pixels.
    pub picture: Picture,
    /// How they were drawn.
    pub report: Report,
}

/// Draws scenes.
///
/// Keep one for many frames: meshes and textures are uploaded once, and stay for as long as their
/// `Arc`s live. Cameras, transforms and materials may change freely in between.
pub struct Renderer {
    worker: Worker,
    deriver: Deriver,
    cache: FrameCache,
}

enum Worker {
    Gpu(Box<Gpu>),
    Cpu { engine: Engine, visibility: Visibility, textures: TextureCache, is_fallback: bool },
}

impl Renderer {
    /// A renderer on the best adapter. With none, it draws on the CPU and each report says so.
    ///
    /// # Errors
    /// As [`Renderer::with_options`].
    pub fn new() -> Result<Self> {
        Self::with_options(&RendererOptions::default())
    }

    /// A renderer with the engine and the adapter that `options` ask for.
    ///
    /// # Errors
    /// [`Error::NoAdapter`] if none fits, [`Error::Device`] if it does not start, and
    /// [`Error::Invalid`] if `options` name both an adapter and an engine that uses none.
    pub fn with_options(options: &RendererOptions) -> Result<Self> {
        let names_adapter = options.backend.is_some() || options.adapter.is_some();
        let on_cpu = |engine, visibility, is_fallback| {
            let textures = TextureCache::default();
            Ok(Self::of(Worker::Cpu { engine, visibility, textures, is_fallback }))
        };
        let engine = options.wanted_engine()?;
        match engine {
            None | Some(Engine::Gpu) => {}
            Some(engine) if names_adapter => {
                let message = format!(
                    "the engine `{engine}` runs on the CPU, and takes no back end or adapter"
                );
                return Err(Error::Invalid(message));
            }
            Some(Engine::Raster) => return on_cpu(Engine::Raster, Visibility::Raster, false),
            Some(Engine::Raycast) => return on_cpu(Engine::Raycast, Visibility::Raycast, false),
            Some(Engine::Warnock) => return on_cpu(Engine::Warnock, Visibility::Warnock, false),
            Some(Engine::Reyes) => return on_cpu(Engine::Reyes, Visibility::Reyes, false),
        }
        let backend = options.wanted_backend()?;
        let may_fall_back = engine.is_none() && backend.is_none() && !names_adapter;
        match adapter::choose(backend, options.adapter.as_deref()) {
            Ok(adapter) => {
                let request = adapter.request_device(&Self::device_descriptor(&adapter));
                let (device, queue) = pollster::block_on(request).map_err(device_error)?;
                let mut renderer = Self::from_device(&adapter, &device, &queue)?;
                options.memory.into_iter().for_each(|mib| renderer.set_memory(mib));
                Ok(renderer)
            }
            Err(_) if may_fall_back => on_cpu(Engine::Raster, Visibility::Raster, true),
            Err(error) => Err(error),
        }
    }

    /// A renderer on an application's own device, which was made from `adapter`.
    ///
    /// Any features and limits will do; those of [`Renderer::device_descriptor`] serve best.
    ///
    /// # Errors
    /// [`Error::Device`] if the device is out of memory, or has less than WebGL 2 promises.
    pub fn from_device(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Self> {
        Ok(Self::of(Worker::Gpu(Box::new(Gpu::new(adapter, device, queue)?))))
    }

    /// As [`RendererOptions::memory`]. More than 1,024 MiB is never used.
    pub fn set_memory(&mut self, mib: u32) {
        if let Worker::Gpu(gpu) = &mut self.worker {
            gpu.set_list_memory(mib);
        }
    }

    /// The device that pelure would ask `adapter` for.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        Gpu::device_descriptor(adapter)
    }

    /// Draws `scene` and reads the picture back.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the scene holds a value that cannot be drawn, and [`Error::Device`]
    /// if the device fails.
    pub fn render(&mut self, scene: &Scene) -> Result<Rendering> {
        let derived = self.deriver.derive(scene)?;
        let frame = frame_of(&derived, &mut self.cache)?;
        let mut picture = Picture::filled(scene.image.size, [0; 4]);
        let outcome = match &mut self.worker {
            Worker::Gpu(gpu) => gpu.draw(&frame, Destination::Picture(&mut picture))?,
            Worker::Cpu { visibility, textures, .. } => timed("draw on the CPU", || {
                cpu::render(&frame, *visibility, textures, &mut picture)
            }),
        };
        let is_empty = shows_only_background(&frame, &picture);
        let mut report = self.report(frame, outcome);
        if is_empty {
            let warning = "the picture is empty: nothing is in view, or all of it is transparent, \
                           culled, cut away or the colour of the background";
            report.warnings.push(warning.into());
        }
        Ok(Rendering { picture, report })
    }

    /// Draws `scene` into `target`, the default view of a texture of this renderer's device.
    ///
    /// The texture must be `scene.image.size` large, of a colour format that is not an integer one,
    /// and have `RENDER_ATTACHMENT` usage. Every texel is replaced. An sRGB or unorm texture gets
    /// the bytes that [`Renderer::render`] would give, and a float one their linear values; alpha
    /// is not premultiplied. The work is submitted to the queue before this returns.
    ///
    /// # Errors
    /// As [`Renderer::render`]; [`Error::Invalid`] too if the texture does not fit or the renderer
    /// is on the CPU.
    pub fn draw(&mut self, scene: &Scene, target: &wgpu::TextureView) -> Result<Report> {
        self.draw_into(scene, &Target { output: Output::Straight, ..Target::new(target) })
    }

    /// Draws `scene` into an application's own picture, among its own solids.
    ///
    /// # Errors
    /// As [`Renderer::draw`]; [`Error::Invalid`] too if the target's matrices are no camera.
    pub fn draw_into(&mut self, scene: &Scene, target: &Target) -> Result<Report> {
        let Worker::Gpu(gpu) = &mut self.worker else {
            return Err(Error::Invalid("a renderer on the CPU cannot draw into a texture".into()));
        };
        let destination = Destination::texture(target, scene.image.size)?;
        let (mut scene, is_overlaid) =
            (Cow::Borrowed(scene), target.output == Output::Over || target.depth.is_some());
        if let Some(matrices) = target.matrices {
            scene.to_mut().camera = matrices.camera(scene.image.aspect())?;
        }
        if is_overlaid {
            scene.to_mut().image.background = Vec4::ZERO;
        }
        if target.never_blocks && scene.image.show == Show::Layers {
            return Err(Error::Invalid(
                "layers cannot be shown in a target that never blocks".into(),
            ));
        }
        let earlier = target.never_blocks.then(|| gpu.earlier_frame()).transpose()?.flatten();
        let derived = self.deriver.derive(&scene)?;
        let mut frame = frame_of(&derived, &mut self.cache)?;
        let is_all_over = frame.is_all_over_with_overlays();
        if target.unclamped && is_all_over {
            frame.unclamp();
        } else if target.unclamped {
            frame
                .warnings
                .push("colours were clamped, as blend states other than `over` need".into());
        }
        let misses_backdrop = is_overlaid && !is_all_over;
        if misses_backdrop {
            frame
                .warnings
                .push("blend states other than `over` do not see the target's own colours".into());
        }
        let outcome = gpu.draw(&frame, destination)?;
        if target.never_blocks {
            let allowed_layers = if frame.window.skip > 0 { 0 } else { frame.window.end() };
            gpu.check_later(
                (outcome.method.is_exact() && !misses_backdrop).then_some(allowed_layers),
            );
        }
        let report = self.report(frame, outcome);
        Ok(Report {
            exact: report.exact && !misses_backdrop && !target.never_blocks,
            earlier,
            ..report
        })
    }

    /// The driver and its version, or the engine on the CPU.
    pub(crate) fn driver(&self) -> String {
        match &self.worker {
            Worker::Gpu(gpu) => {
                format!("{} {}", gpu.info.driver, gpu.info.driver_info).trim().into()
            }
            Worker::Cpu { engine, .. } => engine.to_string(),
        }
    }

    fn of(worker: Worker) -> Self {
        Self { worker, deriver: Deriver::default(), cache: FrameCache::default() }
    }

    fn report(
        &self,
        frame: Frame,
        Outcome { method, layers, waits, mut warnings }: Outcome,
    ) -> Report {
        let (engine, backend, adapter) = match &self.worker {
            Worker::Gpu(gpu) => (Engine::Gpu, Backend::of(gpu.info.backend), gpu.info.name.clone()),
            Worker::Cpu { engine, .. } => (*engine, None, "CPU".into()),
        };
        if let Worker::Cpu { is_fallback: true, .. } = self.worker {
            warnings.push(NO_ADAPTER_WARNING.into());
        }
        warnings.extend(frame.warnings);
        let drops_layers = layers.is_some_and(|layers| frame.window.drops_any_of(layers));
        let report = Report {
            engine,
            backend,
            adapter,
            method,
            exact: false,
            layers,
            warnings,
            waits,
            earlier: None,
        };
        Report { exact: report.has_exact_means() && !drops_layers, ..report }
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").finish_non_exhaustive()
    }
}

const NO_ADAPTER_WARNING: &str = "no graphics adapter was found, so the CPU engine `raster` drew \
    the picture; install a Vulkan or OpenGL driver to use one (on Debian and Ubuntu: \
    apt install mesa-vulkan-drivers)";

fn frame_of<'a>(derived: &'a Derived, cache: &mut FrameCache) -> Result<Frame<'a>> {
    let mut frame = timed("frame", || Frame::new(&derived.scene, cache))?;
    frame.warnings.extend_from_slice(&derived.warnings);
    Ok(frame)
}

fn shows_only_background(frame: &Frame, picture: &Picture) -> bool {
    let background = frame.output_space.pixel_of(frame.background_premul);
    // A driver may round the background the other way.
    let is_background =
        |pixel: &[u8; 4]| pixel.iter().zip(background).all(|(a, b)| a.abs_diff(b) <= 1);
    picture.pixels().iter().all(is_background)
}
