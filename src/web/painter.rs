//! Draws a session's requests, in steps between which the browser has its turn.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake};

use glam::Vec4;

use super::{DAMAGED, Request, Session};
use crate::document::draft::coarsen;
use crate::document::outline;
use crate::error::{Error, Result};
use crate::figure::{self, Layout};
use crate::gpu::{self, device_error};
use crate::page::Page;
use crate::page::packing::unpack;
use crate::picture::Picture;
use crate::renderer::marks::Marks;
use crate::renderer::{Renderer, Rendering, Subject};
use crate::scene::{Part, Scene, Show};

pub struct Drawn {
    pub rendering: Rendering,
    /// What is written over a draft, at the full size.
    pub writing: Option<Picture>,
}

/// What lasts from one picture to the next.
struct Worker {
    page: Rc<Page>,
    /// In their last pose.
    parts: Vec<Part>,
    renderer: Renderer,
}

type Work = Pin<Box<dyn Future<Output = Result<(Worker, Option<Result<Drawn>>)>>>>;

pub struct Painter {
    /// It has one or the other, until its device fails.
    idle: Option<Worker>,
    work: Option<Work>,
    device: Rc<OnceCell<wgpu::Device>>,
    is_woken: Arc<Flag>,
}

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Painter {
    /// Begins to start on `backends`, or with none on the CPU. WebGL needs a `canvas`. Drafts come sooner
    /// from `raster` than from an adapter on the CPU, so one that is `for_drafts` refuses that.
    pub fn new(
        session: &Session,
        backends: Option<wgpu::Backends>,
        canvas: Option<wgpu::SurfaceTarget<'static>>,
        for_drafts: bool,
    ) -> Self {
        let (page, device) = (session.page.clone(), Rc::new(OnceCell::new()));
        let started = device.clone();
        let work = async move {
            let renderer = match backends {
                Some(backends) => on_adapter(backends, canvas, for_drafts, &started).await?,
                None => Renderer::raster(),
            };
            Ok((Worker { parts: page.scene.parts.clone(), page, renderer }, None))
        };
        Self { idle: None, work: Some(Box::pin(work)), device, is_woken: Flag(true.into()).into() }
    }

    /// Begins a picture: with a `divisor`, a draft that many times as narrow.
    pub fn begin(&mut self, request: &[u8], divisor: Option<f32>) -> Result<()> {
        let request = unpack(request).ok_or_else(|| Error::Invalid(DAMAGED.into()))?;
        let mut worker = self.idle.take().ok_or_else(|| device_error("it is not ready"))?;
        self.work = Some(Box::pin(async move {
            let drawn = worker.draw(request, divisor).await;
            Ok((worker, Some(drawn)))
        }));
        self.is_woken.0.store(true, Ordering::Relaxed);
        Ok(())
    }

    /// Goes on with what was begun.
    pub fn step(&mut self) -> Poll<Result<Option<Drawn>>> {
        self.device.get().map(|it| gpu::poll(it, wgpu::PollType::Poll)).transpose()?;
        let is_woken = self.is_woken.0.swap(false, Ordering::Relaxed);
        let Some(work) = self.work.as_mut().filter(|_| is_woken) else { return Poll::Pending };
        let done = std::task::ready!(
            work.as_mut().poll(&mut Context::from_waker(&self.is_woken.clone().into()))
        );
        self.work = None;
        let (worker, drawn) = done?;
        self.idle = Some(worker);
        Poll::Ready(drawn.transpose())
    }
}

async fn on_adapter(
    backends: wgpu::Backends,
    canvas: Option<wgpu::SurfaceTarget<'static>>,
    for_drafts: bool,
    started: &OnceCell<wgpu::Device>,
) -> Result<Renderer> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        ..gpu::adapter::instance_descriptor(None)
    });
    let surface = canvas.map(|it| instance.create_surface(it)).transpose().map_err(device_error)?;
    let options =
        wgpu::RequestAdapterOptions { compatible_surface: surface.as_ref(), ..Default::default() };
    let adapter = instance.request_adapter(&options).await.map_err(device_error)?;
    if for_drafts && adapter.get_info().device_type == wgpu::DeviceType::Cpu {
        return Err(device_error("it runs on the CPU"));
    }
    let request = adapter.request_device(&Renderer::device_descriptor(&adapter));
    let (device, queue) = request.await.map_err(device_error)?;
    Renderer::on_device(&adapter, started.get_or_init(|| device), &queue).await
}

impl Worker {
    async fn draw(&mut self, request: Request, divisor: Option<f32>) -> Result<Drawn> {
        let (page, Request { settings, states, selection, ratio }) = (self.page.clone(), request);
        let marks = page.list.as_ref().map(|it| &it.marks);
        let Some(settings) = settings else {
            return Ok(Drawn { rendering: self.whole(&page.scene, marks).await?, writing: None });
        };
        let mut scene = Scene { parts: std::mem::take(&mut self.parts), ..settings };
        scene.parts.iter_mut().zip(states).for_each(|(part, state)| state.apply(part));
        let posed = scene.pose();
        self.parts.clone_from(&scene.parts);
        posed?;
        let mut drawn = match divisor {
            Some(divisor) => {
                let writing = self.writing(&mut scene, marks)?;
                scene.style.drop_figure();
                coarsen(&mut scene, divisor);
                // Strokes are a pixel wide at least, and would grow again.
                scene.image.dpi = scene.image.dpi.map(|it| (it as f32 / divisor).max(96.0) as u32);
                scene.staging.is_draft = true;
                Drawn { rendering: self.whole(&scene, None).await?, writing }
            }
            None => {
                let marks = marks.map(|it| Marks { has_close_ups: false, ..it.clone() });
                Drawn { rendering: self.whole(&scene, marks.as_ref()).await?, writing: None }
            }
        };
        if !selection.is_empty() {
            scene.style.drop_figure();
            let mask = self
                .renderer
                .rendering(Subject::Mask(&scene, &BTreeSet::from_iter(selection)))
                .await?;
            let line = outline::cover(
                &mask.picture,
                outline::width_in_pixels(ratio / divisor.unwrap_or(1.0)),
            );
            let [red, green, blue] = outline::COLOR;
            let ink = Vec4::from([red, green, blue, u8::MAX].map(f32::from));
            for (pixel, cover) in
                drawn.rendering.picture.pixels_mut().iter_mut().zip(line).filter(|it| it.1 > 0)
            {
                let mixed = Vec4::from(pixel.map(f32::from)).lerp(ink, f32::from(cover) / 255.0);
                *pixel = mixed.to_array().map(|it| it as u8);
            }
        }
        Ok(drawn)
    }

    async fn whole(&mut self, scene: &Scene, marks: Option<&Marks>) -> Result<Rendering> {
        match marks {
            Some(marks) => marks.rendering(scene, &mut self.renderer).await,
            None => self.renderer.rendering(Subject::Whole(scene)).await,
        }
    }

    /// All but the balloons and labels, which take a picture of their own to place.
    fn writing(&self, scene: &mut Scene, marks: Option<&Marks>) -> Result<Option<Picture>> {
        (scene.style.balloons, scene.style.label) = (false, Vec::new());
        scene.style.notes.retain(|it| it.text.is_some());
        if scene.image.show != Show::Color || !scene.is_figure() && marks.is_none() {
            return Ok(None);
        }
        let mut picture = Picture::filled(scene.image.size, [0; 4]);
        if scene.is_figure() {
            self.renderer.write(&Layout::of(scene)?, scene, &mut picture)?;
        }
        marks
            .iter()
            .for_each(|it| _ = figure::legend::draw(&mut picture, &scene.image, &it.legend));
        Ok(Some(picture))
    }
}
