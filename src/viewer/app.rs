//! One pass of the viewer: take in the threads' events, lay out the window, act, and request a picture.

use std::path::PathBuf;

use egui::{Context, Ui};

use super::command::{self, Command};
use super::drawing::{Drawing, Event, FrameRequest};
use super::files::{Change, Files};
use super::model::{Document, Grid};
use super::probe::{self, PickRequest, PickResult, Purpose};
use super::source::Loader;
use super::state::{State, Tools};
use super::ui::dialog::{Dialog, DialogMode, DialogResult};
use super::ui::notices::Notices;
use super::ui::shown::Shown;
use super::ui::{self, Requests};
use super::worker::Worker;
use crate::error::Result;
use crate::renderer::RendererOptions;

/// A window narrower than this, in points, has no side panels unless the user asks for them.
const ROOM_FOR_PANELS: f32 = 900.0;

pub struct App {
    pub(super) state: Option<State>,
    pub(super) shown: Option<Shown>,
    pub(super) drawing: Drawing,
    files: Files,
    probe: Worker<PickRequest, PickResult>,
    last_inspection: Option<PickRequest>,
    notices: Notices,
    dialog: Option<Dialog>,
    shows_help: bool,
    shows_panels: Option<bool>,
    /// Whether the inputs that the viewer was started with are still loading.
    is_starting: bool,
    outcome: Option<Result<()>>,
}

impl App {
    pub fn new(
        window: &Context,
        inputs: Vec<PathBuf>,
        options: &RendererOptions,
        loader: Loader,
    ) -> Self {
        ui::install_style(window);
        let (mut files, is_starting) = (Files::new(window, loader), !inputs.is_empty());
        if is_starting {
            files.open(inputs);
        }
        Self {
            state: None,
            shown: None,
            drawing: Drawing::new(window, options),
            files,
            probe: probe::spawn(window),
            last_inspection: None,
            notices: Notices::default(),
            dialog: None,
            shows_help: false,
            shows_panels: None,
            is_starting,
            outcome: None,
        }
    }

    pub fn pass(&mut self, ui: &mut Ui) {
        let window = ui.ctx().clone();
        self.receive_files(&window);
        self.receive_pictures(&window);
        for answer in self.probe.results() {
            self.state.iter_mut().for_each(|state| state.receive(answer.clone()));
        }
        if self.dialog.is_none() {
            command::pressed(&window)
                .into_iter()
                .for_each(|command| self.execute(&window, command));
        }

        let requests = self.lay_out(ui);
        for &command in &requests.commands {
            self.execute(&window, command);
            window.request_repaint();
        }
        self.ask_about(&requests.clicks);
        if let Some(request) = self.request(&window) {
            self.drawing.want(&window, request);
        }
    }

    pub fn title(&self) -> String {
        let Some(state) = &self.state else { return "pelure".into() };
        let name = Document::name_of(&state.document.inputs).replace(char::is_control, " ");
        let note = if self.files.fault.is_some() { " (cannot be read)" } else { "" };
        format!("{name}{note} - pelure")
    }

    /// How the viewer ends, once it is to end.
    pub fn take_outcome(&mut self) -> Option<Result<()>> {
        self.outcome.take()
    }

    fn receive_files(&mut self, window: &Context) {
        let dropped: Vec<PathBuf> = window
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        if !dropped.is_empty() {
            self.open(dropped);
        }
        while let Some(change) = self.files.next_change() {
            match (change, &mut self.state) {
                (Change::Reloaded(mut document), Some(state)) => {
                    document.inherit(&state.document);
                    state.document = *document;
                    (state.tools.inspection, state.tools.reveals) = (None, None);
                }
                (Change::Opened(document) | Change::Reloaded(document), _) => {
                    self.state = Some(State { document: *document, tools: Tools::default() });
                    self.notices = Notices::default();
                }
                (Change::NotOpened(error), _) if self.is_starting => {
                    self.outcome = Some(Err(error))
                }
                (Change::NotOpened(error), _) => self.notices.fail("Not opened", &error),
            }
            self.is_starting = false;
        }
    }

    fn receive_pictures(&mut self, window: &Context) {
        for event in self.drawing.events() {
            match event {
                Event::Drawn(drawn) => {
                    self.shown = Some(Shown::new(window, *drawn, self.shown.take()));
                    self.notices.drawing_fault = None;
                }
                Event::Saved(path) => self.notices.confirm_saved(&path),
                Event::NotDrawn(error) => self.notices.drawing_fault = Some(error.to_string()),
                Event::NotSaved(error) => self.notices.fail("Not saved", &error),
                Event::Fatal(error) => self.outcome = Some(Err(error)),
            }
        }
    }

    fn lay_out(&mut self, ui: &mut Ui) -> Requests {
        let (mut requests, shown) = (Requests::default(), self.shown.as_ref());
        ui::toolbar::show(ui, self.state.as_ref(), &mut requests);
        ui::status::show(ui, self.state.as_ref(), shown, self.drawing.is_busy());
        let has_panels = self.has_panels(ui.ctx());
        if let Some(state) = self.state.as_mut().filter(|_| has_panels) {
            ui::side_panels(ui, state, shown, &mut requests);
        }
        let area = ui.available_rect_before_wrap();
        match &mut self.state {
            Some(state) => ui::viewport::show(ui, state, shown, &mut requests),
            None => ui::welcome::show(ui, self.is_starting, &mut requests),
        }
        let is_shown = |state: &State| {
            shown.is_some_and(|it| it.drawn.request.stage.has_parts_of(&state.document.stage))
        };
        let is_first_picture = self.drawing.is_busy() && !self.state.as_ref().is_none_or(is_shown);
        ui::progress::show(ui, area, self.files.progress(), is_first_picture);
        self.notices.show(ui, area, self.files.fault.as_deref());
        if self.shows_help {
            self.shows_help = ui::help::show(ui);
        }
        self.run_dialog(ui);
        requests
    }

    fn has_panels(&self, window: &Context) -> bool {
        self.shows_panels.unwrap_or(window.content_rect().width() >= ROOM_FOR_PANELS)
    }

    fn execute(&mut self, window: &Context, command: Command) {
        let input = self.state.as_ref().and_then(|state| state.document.inputs.first());
        let dialog = |mode| Some(Dialog::new(mode, input.map(PathBuf::as_path)));
        match command {
            Command::Open => self.dialog = dialog(DialogMode::Open),
            Command::SaveView if input.is_some() => self.dialog = dialog(DialogMode::SaveView),
            Command::SaveScreenshot if input.is_some() => {
                self.dialog = dialog(DialogMode::SaveScreenshot)
            }
            Command::Quit => self.outcome = Some(Ok(())),
            Command::Help => self.shows_help ^= true,
            Command::Cancel if self.shows_help => self.shows_help = false,
            Command::Panels => self.shows_panels = Some(!self.has_panels(window)),
            _ => {
                if command == Command::Search {
                    self.shows_panels = Some(true);
                }
                self.state.iter_mut().for_each(|state| state.execute(command));
            }
        }
    }

    fn run_dialog(&mut self, ui: &Ui) {
        let Some(dialog) = &mut self.dialog else { return };
        let (mode, Some(verdict)) = (dialog.mode, dialog.show(ui)) else { return };
        self.dialog = None;
        ui.ctx().request_repaint();
        let DialogResult::Chosen(path) = verdict else { return };
        match (mode, &self.state) {
            (DialogMode::Open, _) => self.open(vec![path]),
            (DialogMode::SaveView, Some(state)) => match state.document.save_view(&path) {
                Ok(()) => {
                    self.files.note_saved_view(&state.document, &path);
                    self.notices.confirm_saved(&path);
                }
                Err(error) => self.notices.fail("Not saved", &error),
            },
            (DialogMode::SaveScreenshot, Some(state)) => {
                if let Err(error) = state.document.loaded.check_spared(&path) {
                    return self.notices.fail("Not saved", &error);
                }
                if let Some(request) = self.request(ui.ctx()) {
                    self.drawing.save_screenshot(request, path);
                }
            }
            (_, None) => {}
        }
    }

    fn open(&mut self, inputs: Vec<PathBuf>) {
        self.files.open(inputs);
        self.is_starting = false;
    }

    fn ask_about(&mut self, clicks: &[(Purpose, [u32; 2])]) {
        let Some(State { document, tools }) = &self.state else { return };
        let query = |purpose, pixel| PickRequest { stage: document.stage.clone(), pixel, purpose };
        clicks.iter().for_each(|&(purpose, pixel)| self.probe.send(query(purpose, pixel)));
        let inspection = tools.inspected.map(|pixel| query(Purpose::Inspect, pixel));
        if inspection != self.last_inspection {
            inspection.iter().for_each(|query| self.probe.send(query.clone()));
            self.last_inspection = inspection;
        }
    }

    fn request(&self, window: &Context) -> Option<FrameRequest> {
        let State { document, tools } = self.state.as_ref()?;
        Some(FrameRequest {
            stage: document.stage.clone(),
            grid: Grid::under(document.bounds, &document.stage)
                .filter(|_| tools.shows_grid && tools.second.is_none()),
            second: tools.second,
            pixels_per_point: window.pixels_per_point(),
        })
    }
}
