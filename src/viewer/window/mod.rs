//! The system's window and its events.
//!
//! A pass of the interface runs after input or when a thread has news. The window is painted only
//! if that pass changed how it looks; in between, the thread sleeps.

mod surface;
#[cfg(target_os = "linux")]
mod x11;

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::epaint::{ClippedShape, ImageDelta};
use egui::{Context, Pos2, RawInput, Rect, Vec2, ViewportId};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::{Window, WindowId};

use self::surface::WindowSurface;
use super::app::{App, Platform};
use super::preferences::Preferences;
use super::ui::dialog::system;
use super::ui::shown::Shown;
use crate::error::{Error, Result};
use crate::renderer::RendererOptions;

const DEFAULT_SIZE: [u32; 2] = [1280, 800];
/// Passes that no press forces are at least this far apart.
const PASS_INTERVAL: Duration = Duration::from_millis(8);

const OCCLUDED_INTERVAL: Duration = Duration::from_millis(250);
/// A device that is lost again within this time is given up.
const RESTART_INTERVAL: Duration = Duration::from_secs(3);

pub fn run(
    options: &RendererOptions,
    size: Option<[u32; 2]>,
    start: impl FnOnce(&Context, Platform) -> App,
) -> Result<()> {
    #[cfg(target_os = "linux")]
    if let Some(cause) = x11::missing_library() {
        return Err(no_display(cause));
    }
    let event_loop = EventLoop::<Instant>::with_user_event().build().map_err(no_display)?;
    let (context, proxy) = (Context::default(), event_loop.create_proxy());
    context.set_request_repaint_callback(move |request| {
        _ = Instant::now().checked_add(request.delay).map(|time| proxy.send_event(time));
    });
    let size = size.unwrap_or(DEFAULT_SIZE);
    let mut handler =
        Handler { options, size, context, start: Some(start), open: None, outcome: Ok(()) };
    event_loop.run_app(&mut handler).map_err(no_display)?;
    handler.outcome
}

fn no_display(cause: impl ToString) -> Error {
    // winit starts its messages with a place in its own source.
    let cause = cause.to_string();
    let place = cause.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    Error::NoDisplay(place.map_or(&*cause, |(_, words)| words).trim_end_matches('.').into())
}

struct Handler<'a, F> {
    options: &'a RendererOptions,
    size: [u32; 2],
    context: Context,
    start: Option<F>,
    open: Option<OpenWindow>,
    outcome: Result<()>,
}

impl<F> Handler<'_, F> {
    /// Ends the event loop if `step` fails or the user has asked for that.
    fn attempt(
        &mut self,
        events: &ActiveEventLoop,
        step: impl FnOnce(&mut OpenWindow) -> Result<()>,
    ) {
        let Some(open) = self.open.as_mut().filter(|_| !events.exiting()) else { return };
        if let Some(outcome) = step(open).err().map(Err).or_else(|| open.app.take_outcome()) {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl<F: FnOnce(&Context, Platform) -> App> ApplicationHandler<Instant> for Handler<'_, F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(start) = self.start.take() else { return };
        match OpenWindow::new(events, &self.context, self.options, self.size, start) {
            Ok(open) => self.open = Some(open),
            Err(error) => {
                self.outcome = Err(error);
                events.exit();
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, time: Instant) {
        self.open.iter_mut().for_each(|open| open.schedule(time));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::CloseRequested => self.attempt(events, |open| {
                open.app.ask_to_quit();
                open.pass();
                Ok(())
            }),
            event => self.attempt(events, |open| open.handle(&event)),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.attempt(events, |open| {
            if open.next_pass.is_some_and(|time| time <= Instant::now()) {
                open.pass();
            }
            events
                .set_control_flow(open.next_pass.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
            Ok(())
        });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must not outlive the connection to the display.
        self.open = None;
    }
}

struct OpenWindow {
    surface: WindowSurface,
    input: egui_winit::State,
    window: Arc<Window>,
    // After the window, which then closes at once while the threads finish.
    app: App,
    /// In pixels. Asking winit instead would panic once the window is destroyed.
    size: [u32; 2],
    opened: Instant,
    title: String,
    shapes: Vec<ClippedShape>,
    last_pass: Instant,
    next_pass: Option<Instant>,
    options: RendererOptions,
    last_restart: Option<Instant>,
}

impl OpenWindow {
    fn new(
        events: &ActiveEventLoop,
        context: &Context,
        options: &RendererOptions,
        size: [u32; 2],
        start: impl FnOnce(&Context, Platform) -> App,
    ) -> Result<Self> {
        let mut size = LogicalSize::<u32>::from(size);
        if let Some(monitor) =
            events.primary_monitor().or_else(|| events.available_monitors().next())
        {
            let screen = monitor.size().to_logical::<f64>(monitor.scale_factor());
            if screen.width >= 1.0 && screen.height >= 1.0 {
                size.width = size.width.min(screen.width as u32);
                size.height = size.height.min(screen.height as u32);
            }
        }
        let attributes = Window::default_attributes().with_title("pelure").with_inner_size(size);
        // The desktop finds `pelure.desktop` by this name, on X11 too.
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
            attributes, "pelure", "pelure",
        );
        let window = Arc::new(events.create_window(attributes).map_err(no_display)?);
        #[cfg(target_os = "linux")]
        x11::take_focus_if_unmanaged(&window).ok();
        let surface = WindowSurface::new(events.owned_display_handle(), window.clone(), options)?;
        let (scale, largest) =
            (Some(window.scale_factor() as f32), Some(surface.largest_texture()));
        let input = egui_winit::State::new(
            context.clone(),
            ViewportId::ROOT,
            &window,
            scale,
            None,
            largest,
        );
        let handle = window.window_handle().map(|handle| handle.as_raw());
        let platform = Platform {
            device: surface.offered.clone(),
            preferences_file: Preferences::usual_file(),
            has_file_dialog: system::is_available(),
            has_drops: !matches!(handle, Ok(RawWindowHandle::Wayland(_))),
        };
        let (app, title, shapes) = (start(context, platform), String::new(), Vec::new());
        let (size, opened) = (window.inner_size().into(), Instant::now());
        let mut open = Self {
            surface,
            input,
            window,
            app,
            size,
            opened,
            title,
            shapes,
            last_pass: opened,
            next_pass: None,
            options: options.clone(),
            last_restart: None,
        };
        // Nothing can be painted before a pass has loaded the fonts.
        open.pass();
        Ok(open)
    }

    fn handle(&mut self, event: &WindowEvent) -> Result<()> {
        match *event {
            WindowEvent::RedrawRequested => return self.paint(),
            WindowEvent::Occluded(false) if self.surface.is_occluded => {
                self.window.request_redraw()
            }
            WindowEvent::Resized(size) => self.size = size.into(),
            #[cfg(target_os = "linux")]
            WindowEvent::CursorEntered { .. } | WindowEvent::Occluded(false)
                if !self.window.has_focus() =>
            {
                _ = x11::take_focus_if_unmanaged(&self.window)
            }
            _ => {}
        }
        // egui takes a pass's events as simultaneous, and would miss a drag that lies within one.
        let is_press =
            matches!(event, WindowEvent::MouseInput { .. } | WindowEvent::KeyboardInput { .. });
        if is_press && self.next_pass.is_some() {
            self.pass();
        }
        if self.input.on_window_event(&self.window, event).repaint {
            self.schedule(Instant::now());
        }
        if is_press || matches!(event, WindowEvent::Resized(_)) {
            self.pass();
        }
        Ok(())
    }

    fn schedule(&mut self, time: Instant) {
        let time = time.max(self.last_pass + PASS_INTERVAL);
        self.next_pass = Some(self.next_pass.map_or(time, |next| next.min(time)));
    }

    fn pass(&mut self) {
        (self.last_pass, self.next_pass) = (Instant::now(), None);
        let input = self.take_input();
        let mut output = self.input.egui_ctx().run_ui(input, |ui| self.app.pass(ui));
        self.input.handle_platform_output(&self.window, output.platform_output);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|it| it.repaint_delay);
        if let Some(time) = delay.and_then(|delay| Instant::now().checked_add(delay)) {
            self.schedule(time);
        }
        let textures = self.app.shown.iter().flat_map(Shown::device_textures).collect();
        if self.surface.adopt(textures)
            || self.surface.is_occluded
            || output.shapes != self.shapes
            || !output.textures_delta.is_empty()
            || self.surface.is_device_lost()
        {
            self.surface.update_textures(&mut output.textures_delta);
            self.shapes = output.shapes;
            self.window.request_redraw();
        }
        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn take_input(&mut self) -> RawInput {
        let scale = egui_winit::pixels_per_point(self.input.egui_ctx(), &self.window);
        let size = Vec2::from(self.size.map(|side| side as f32)) / scale;
        RawInput {
            time: Some(self.opened.elapsed().as_secs_f64()),
            // A minimised window has no size, and keeps its last layout.
            screen_rect: (size.min_elem() > 0.0).then(|| Rect::from_min_size(Pos2::ZERO, size)),
            ..self.input.egui_input_mut().take()
        }
    }

    /// Goes on with another device, as after a driver's reset.
    fn restart(&mut self) -> Result<()> {
        let context = self.input.egui_ctx().clone();
        self.last_restart = Some(Instant::now());
        self.surface.restart(&self.options)?;
        self.app.change_device(&context, &self.options, self.surface.offered.clone());
        let atlas = ImageDelta::full(context.fonts(|it| it.image()), egui::TextureOptions::LINEAR);
        context.tex_manager().write().set(egui::TextureId::default(), atlas);
        self.pass();
        Ok(())
    }

    fn paint(&mut self) -> Result<()> {
        let may_restart = self.last_restart.is_none_or(|time| time.elapsed() > RESTART_INTERVAL);
        if self.surface.is_device_lost() && may_restart {
            self.restart()?;
        }
        let context = self.input.egui_ctx();
        let scale = context.pixels_per_point();
        let screen =
            egui_wgpu::ScreenDescriptor { size_in_pixels: self.size, pixels_per_point: scale };
        self.surface.paint(&context.tessellate(self.shapes.clone(), scale), screen)?;
        // Not every system says when a window is uncovered.
        if self.surface.is_occluded {
            self.schedule(Instant::now() + OCCLUDED_INTERVAL);
        }
        Ok(())
    }
}
