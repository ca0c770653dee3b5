//! What a drawing thread does: turns a request into pictures, with the renderer that `render` uses.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::ColorImage;
use glam::Vec4;

use super::device::DeviceRenderer;
use super::{Difference, Event, Pixels, SharedDevice, outline};
use crate::document::draft::coarsen;
use crate::document::outline::width_in_pixels;
use crate::document::{Grid, Stage};
use crate::error::{Error, Result};
use crate::page::Page;
use crate::picture::Picture;
use crate::renderer::{Preparer, Renderer, RendererOptions, Report, Subject};
use crate::scene::{ColorBy, Method, Part, Scene};
use crate::viewer::clashing::Mark;
use crate::viewer::worker::Job;

/// All that decides what the window shows of the scene.
#[derive(Clone, PartialEq)]
pub struct FrameRequest {
    pub stage: Stage,
    pub grid: Option<Grid>,
    pub mark: Option<Mark>,
    /// The second method of a split view.
    pub second: Option<Method>,
    pub pixels_per_point: f32,
}

impl FrameRequest {
    /// Whether the two differ at most in the selection's outline.
    pub fn draws_like(&self, other: &Self) -> bool {
        self.stage.draws_like(&other.stage)
            && *other == Self { stage: other.stage.clone(), mark: self.mark.clone(), ..*self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    Draft { divisor: f32 },
    Full,
}

pub enum Task {
    Picture { request: Arc<FrameRequest>, serial: u64, quality: Quality },
    Screenshot { stage: Box<Stage>, second: Option<Method>, path: PathBuf },
    Page { page: Box<Page>, path: PathBuf },
}

impl Job for Task {
    fn goes_stale(&self) -> bool {
        matches!(self, Self::Picture { .. })
    }
}

pub struct Done {
    /// For a picture, its request's number and whether it is the full one.
    pub serial: Option<(u64, bool)>,
    pub event: Event,
}

#[derive(Clone)]
pub struct Drawn {
    pub request: Arc<FrameRequest>,
    pub is_draft: bool,
    pub image: Pixels,
    pub report: Report,
    pub time: Duration,
    pub outline: Option<Pixels>,
    /// Of each part, if the style has chosen them.
    pub colors: Option<Arc<[Vec4]>>,
    pub second: Option<SplitView>,
}

/// The other half of a split view.
#[derive(Clone)]
pub struct SplitView {
    pub image: Arc<ColorImage>,
    pub method: Method,
    pub difference: Difference,
    pub difference_image: Arc<ColorImage>,
}

pub struct RenderWorker {
    options: RendererOptions,
    preparer: Preparer,
    /// The last request's, whose room the next one takes.
    scene: Scene,
    /// The first choice. `renderer` takes over if it fails.
    on_device: Option<DeviceRenderer>,
    renderer: Option<Renderer>,
    /// Kept so that the renderer keeps its upload.
    grid: Option<(Grid, Part)>,
    last_full: Option<Drawn>,
}

impl RenderWorker {
    pub fn new(
        options: RendererOptions,
        shared: Option<Arc<SharedDevice>>,
        preparer: Preparer,
    ) -> Self {
        let mut on_device = shared.and_then(|shared| {
            let _alone = shared.in_use.lock();
            DeviceRenderer::new(shared.clone(), &options).ok()
        });
        log::debug!("frames stay on the window's device: {}", on_device.is_some());
        on_device.iter_mut().for_each(|it| it.renderer.preparer = preparer.clone());
        let (scene, renderer, grid, last_full) = Default::default();
        let mut render_worker =
            Self { options, preparer, scene, on_device, renderer, grid, last_full };
        // The device starts while the files load. A failure comes up again with the first task.
        _ = render_worker.renderer();
        render_worker
    }

    pub fn perform(&mut self, task: Task) -> Done {
        if let Err(error) = self.renderer() {
            return Done { serial: None, event: Event::Fatal(error) };
        }
        let shared = self.on_device.as_ref().map(|it| it.shared.clone());
        let _alone = shared.as_ref().map(|shared| shared.in_use.lock());
        match task {
            Task::Picture { request, serial, quality } => {
                let drawn = self.draw(request, quality).map(Box::new);
                let event = drawn.map_or_else(Event::NotDrawn, Event::Drawn);
                Done { serial: Some((serial, quality == Quality::Full)), event }
            }
            Task::Screenshot { stage, second, path } => {
                let saved = self.save(&stage, second, &path);
                Done {
                    serial: None,
                    event: saved.map_or_else(Event::NotSaved, |()| Event::Saved(path, vec![])),
                }
            }
            Task::Page { page, path } => {
                let saved = self.renderer().and_then(|it| page.save(&path, it));
                let event =
                    saved.map_or_else(Event::NotSaved, |it| Event::Saved(path, it.warnings));
                Done { serial: None, event }
            }
        }
    }

    fn draw(&mut self, request: Arc<FrameRequest>, quality: Quality) -> Result<Drawn> {
        let mut scene = request.stage.scene_in(std::mem::take(&mut self.scene));
        scene.parts.extend(request.grid.map(|grid| self.grid_part(grid, request.pixels_per_point)));
        scene.parts.extend(request.mark.iter().map(|mark| {
            let mut part = Part::clone(&mark.shape);
            part.world_from_model.translation += mark.shift;
            part
        }));
        scene.staging.is_draft = quality != Quality::Full;
        let divisor = match quality {
            Quality::Draft { divisor } => {
                coarsen(&mut scene, divisor);
                divisor
            }
            Quality::Full => 1.0,
        };
        let mut drawn = match self.last_full.take().filter(|last| last.request.draws_like(&request))
        {
            Some(last) => Drawn { request: request.clone(), outline: None, ..last },
            None => self.draw_scene(&mut scene, &request, quality)?,
        };
        if !request.stage.selection.is_empty() {
            let mask = Subject::Mask(&scene, &request.stage.selection);
            let width = width_in_pixels(request.pixels_per_point / divisor);
            drawn.outline = Some(match self.try_on_device(|it| it.outline(mask, width)) {
                Some(line) => line?,
                None => Pixels::OnHost(outline::around(&self.render(mask)?.0, width).into()),
            });
        }
        self.scene = scene;
        self.last_full = (quality == Quality::Full).then(|| drawn.clone());
        Ok(drawn)
    }

    fn draw_scene(
        &mut self,
        scene: &mut Scene,
        request: &Arc<FrameRequest>,
        quality: Quality,
    ) -> Result<Drawn> {
        let start = Instant::now();
        let is_recolored = scene.style.xray || scene.style.color_by == Some(ColorBy::Part);
        let derived =
            is_recolored.then(|| self.preparer.deriver.derive(scene, None)).transpose()?;
        let colors =
            derived.map(|it| it.scene.parts.iter().map(|part| part.material.color).collect());
        let drawn = |image, report, second| Drawn {
            request: request.clone(),
            is_draft: quality != Quality::Full,
            time: start.elapsed(),
            image,
            report,
            outline: None,
            colors: colors.clone(),
            second,
        };
        // A split view counts the pixels that differ, for which they are read back.
        if request.second.is_none()
            && let Some(result) = self.try_on_device(|it| it.picture(scene))
        {
            return result.map(|(image, report)| drawn(image, report, None));
        }
        let (picture, report) = self.render(Subject::Whole(scene))?;
        let second = request.second.map(|method| self.render_by(method, scene)).transpose()?;
        let second = second.map(|(other, report)| {
            let (difference, map) = Difference::between(&picture, &other);
            let (image, difference_image) = (image_of(&other), image_of(&map));
            SplitView { image, method: report.method, difference, difference_image }
        });
        Ok(drawn(Pixels::OnHost(image_of(&picture)), report, second))
    }

    /// `None` if the window's device is not shared, or has failed.
    fn try_on_device<T>(
        &mut self,
        work: impl FnOnce(&mut DeviceRenderer) -> Result<T>,
    ) -> Option<Result<T>> {
        let result = work(self.on_device.as_mut()?);
        if let Err(error @ Error::Device(_)) = &result {
            log::warn!("drawing moves to a device of its own: {error}");
            self.on_device = None;
        }
        self.on_device.is_some().then_some(result)
    }

    /// Saves the picture that `render` would draw; of a split view, all three side by side.
    fn save(&mut self, stage: &Stage, second: Option<Method>, path: &Path) -> Result<()> {
        let mut scene = stage.scene();
        scene.staging.is_draft = false;
        let picture = self.render(Subject::Whole(&scene))?.0;
        let Some(method) = second else { return picture.export(path) };
        let other = self.render_by(method, &mut scene)?.0;
        let map = Difference::between(&picture, &other).1;
        let [width, height] = picture.size();
        let row = |y: usize| {
            [&picture, &other, &map].map(|it| &it.pixels()[y * width as usize..][..width as usize])
        };
        let pixels = (0..height as usize).flat_map(row).flatten().copied().collect();
        let mut joined = Picture::new([3 * width, height], pixels)?;
        joined.dpi = picture.dpi;
        joined.export(path)
    }

    fn render_by(&mut self, method: Method, scene: &mut Scene) -> Result<(Picture, Report)> {
        scene.transparency.method = method;
        self.render(Subject::Whole(scene))
    }

    fn render(&mut self, subject: Subject) -> Result<(Picture, Report)> {
        let mut rendering = self.renderer()?.render_subject(subject);
        if let Err(Error::Device(_)) = rendering {
            // The device may be lost for good, so the picture gets another.
            (self.on_device, self.renderer) = (None, None);
            rendering = self.renderer()?.render_subject(subject);
        }
        rendering.map(|rendering| (rendering.picture, rendering.report))
    }

    fn renderer(&mut self) -> Result<&mut Renderer> {
        /// Drivers are not all safe to start from two threads at once.
        static STARTING: Mutex<()> = Mutex::new(());
        if let Some(on_device) = &mut self.on_device {
            return Ok(&mut on_device.renderer);
        }
        let renderer = match self.renderer.take() {
            Some(renderer) => renderer,
            None => {
                let _alone = STARTING.lock();
                let mut renderer = Renderer::with_options(&self.options)?;
                renderer.preparer = self.preparer.clone();
                renderer
            }
        };
        Ok(self.renderer.insert(renderer))
    }

    fn grid_part(&mut self, grid: Grid, line_width: f32) -> Part {
        self.grid.take_if(|(kept, _)| *kept != grid);
        let mut part = self.grid.get_or_insert_with(|| (grid, grid.part())).1.clone();
        part.material.line_width = line_width;
        part
    }
}

fn image_of(picture: &Picture) -> Arc<ColorImage> {
    let size = picture.size().map(|side| side as usize);
    Arc::new(ColorImage::from_rgba_unmultiplied(size, picture.pixels().as_flattened()))
}
