//! The way in for drawing: chooses an engine, and reports on each picture.

mod figure;
pub(crate) mod marks;
mod options;
mod preparer;
mod report;

use std::fmt;

use glam::Vec4;

pub use self::options::{Engine, RendererOptions};
pub(crate) use self::preparer::{Preparer, Subject};
pub use self::report::{Rendering, Report};
use crate::cpu::{self, TextureCache, Visibility};
use crate::embedding::{Output, Target};
use crate::error::{Error, Result};
use crate::frame::{Frame, Outcome};
use crate::gpu::adapter::{self, Backend};
use crate::gpu::{self, Destination, Gpu, device_error};
use crate::picture::Picture;
use crate::scene::{Scene, Show};
use crate::timing::timed;

/// Draws scenes.
///
/// Keep one for many frames: meshes and textures are uploaded once, and stay for as long as their
/// `Arc`s live. Cameras, transforms and materials may change freely in between.
pub struct Renderer {
    worker: Worker,
    pub(crate) preparer: Preparer,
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
            Some(Engine::Raster) => return Ok(Self::raster()),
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
        gpu::finish(Some(device), Self::on_device(adapter, device, queue))
    }

    pub(crate) async fn on_device(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Self> {
        Ok(Self::of(Worker::Gpu(Box::new(Gpu::new(adapter, device, queue).await?))))
    }

    pub(crate) fn raster() -> Self {
        let (engine, visibility, textures) =
            (Engine::Raster, Visibility::Raster, TextureCache::default());
        Self::of(Worker::Cpu { engine, visibility, textures, is_fallback: false })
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
        self.render_subject(Subject::Whole(scene))
    }

    pub(crate) fn render_subject(&mut self, subject: Subject) -> Result<Rendering> {
        gpu::finish(self.device().as_ref(), self.rendering(subject))
    }

    /// It never blocks on the device, which must be polled for it to go on.
    pub(crate) async fn rendering(&mut self, subject: Subject<'_>) -> Result<Rendering> {
        match subject {
            Subject::Whole(scene) if scene.is_figure() => self.figure(scene).await,
            _ => self.model(subject).await,
        }
    }

    /// With nothing written on it.
    async fn model(&mut self, subject: Subject<'_>) -> Result<Rendering> {
        // The plainer engines check the others, so they leave nothing out.
        let culls =
            matches!(self.worker, Worker::Gpu(_) | Worker::Cpu { engine: Engine::Raster, .. });
        let derived = self.preparer.derive(subject.scene(), subject.settings(), culls)?;
        let frame = self.preparer.frame(&derived, subject)?;
        let mut picture = Picture::filled(frame.scene.image.size, [0; 4]);
        picture.dpi = frame.scene.image.dpi;
        let outcome = match &mut self.worker {
            Worker::Gpu(gpu) => gpu.draw(&frame, Destination::Picture(&mut picture)).await?,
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
        self.draw_subject(Subject::Whole(scene), target)
    }

    pub(crate) fn draw_subject(&mut self, subject: Subject, target: &Target) -> Result<Report> {
        gpu::finish(self.device().as_ref(), self.drawing(subject, target))
    }

    async fn drawing(&mut self, subject: Subject<'_>, target: &Target<'_>) -> Result<Report> {
        let Worker::Gpu(gpu) = &mut self.worker else {
            return Err(Error::Invalid("a renderer on the CPU cannot draw into a texture".into()));
        };
        let (scene, mut settings) = (subject.scene(), subject.settings());
        let destination = Destination::texture(target, scene.image.size)?;
        let is_overlaid = target.output == Output::Over || target.depth.is_some();
        if let Some(matrices) = target.matrices {
            settings.get_or_insert_with(|| scene.settings()).camera =
                matrices.camera(scene.image.aspect())?;
        }
        if is_overlaid {
            settings.get_or_insert_with(|| scene.settings()).image.background = Vec4::ZERO;
        }
        if target.never_blocks && scene.image.show == Show::Layers {
            return Err(Error::Invalid(
                "layers cannot be shown in a target that never blocks".into(),
            ));
        }
        let earlier = target.never_blocks.then(|| gpu.earlier_frame()).transpose()?.flatten();
        let derived = self.preparer.derive(scene, settings, true)?;
        let mut frame = self.preparer.frame(&derived, subject)?;
        if scene.is_figure() {
            frame.warnings.push(
                "titles, legends, labels, balloons, axes, views and arrows are drawn only by `render`"
                    .into(),
            );
        }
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
        let outcome = gpu.draw(&frame, destination).await?;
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
        Self { worker, preparer: Preparer::default() }
    }

    pub(crate) fn device(&self) -> Option<wgpu::Device> {
        if let Worker::Gpu(gpu) = &self.worker { Some(gpu.device().clone()) } else { None }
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
            annotations: vec![],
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

fn shows_only_background(frame: &Frame, picture: &Picture) -> bool {
    let background = frame.output_space.pixel_of(frame.background_premul);
    // A driver may round the background the other way.
    let is_background =
        |pixel: &[u8; 4]| pixel.iter().zip(background).all(|(a, b)| a.abs_diff(b) <= 1);
    picture.pixels().iter().all(is_background)
}
