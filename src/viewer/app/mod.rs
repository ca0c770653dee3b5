//! One pass of the viewer: take in the threads' events, lay out the window, act, and request a picture.

mod dialogs;
mod jobs;

use std::path::PathBuf;

use egui::{Context, Ui};
use glam::DVec3;

use self::dialogs::Departure;
use self::jobs::ExplodeRequest;
use super::clashing::ClashRequest;
use super::command::{self, Aim, Command, Focus};
use super::converting::ConvertRequest;
use super::drawing::{Drawing, Event, FrameRequest, WindowDevice};
use super::files::{Change, Files};
use super::listing::ListRequest;
use super::mouse::{Mouse, PRESETS};
use super::preferences::Preferences;
use super::probe::{self, PickRequest, PickResult, Purpose};
use super::source::Loader;
use super::state::State;
use super::ui::dialog::{Dialog, DialogMode};
use super::ui::notices::Notices;
use super::ui::shown::Shown;
use super::ui::toolbar::Toolbar;
use super::ui::{self, Requests};
use super::worker::Worker;
use crate::convert::{Conversion, ModelFormat};
use crate::document::{Document, Grid, Selection, Stage, Way, item_offsets};
use crate::error::{Error, Result};
use crate::measuring::{SizeRequest, Sizes};
use crate::parts_list::PartsList;
use crate::renderer::{Preparer, RendererOptions};
use crate::scene::Unit;

/// A window narrower than this, in points, has no side panels unless the user asks for them.
const ROOM_FOR_PANELS: f32 = 900.0;

/// What the system offers the viewer.
#[derive(Default)]
pub struct Platform {
    pub device: WindowDevice,
    pub preferences_file: Option<PathBuf>,
    pub has_file_dialog: bool,
    pub has_drops: bool,
}

pub struct App {
    platform: Platform,
    preferences: Preferences,
    /// Whether the user has chosen an up axis in this run, which then outranks `--up`.
    has_chosen_up: bool,
    /// Where the user last saved in this run.
    save_folder: Option<PathBuf>,
    focus: Focus,
    sizer: Worker<SizeRequest, Option<Sizes>>,
    last_sized: Option<(Selection, u64)>,
    lister: Worker<ListRequest, (Stage, Result<PartsList, String>)>,
    /// The same for the numbers of balloons.
    numberer: Worker<ListRequest, (Stage, Result<PartsList, String>)>,
    exploder: Worker<ExplodeRequest, (Way, Vec<DVec3>)>,
    last_exploded: Option<Way>,
    converter: Worker<ConvertRequest, Result<(PathBuf, Conversion)>>,
    /// The one that the user last converted to in this run.
    format: ModelFormat,
    pub(super) state: Option<State>,
    /// That of the files that were open before, which undo brings back until the new ones are changed.
    earlier: Option<State>,
    /// It waits for the user's answer about unsaved work, or for that to be saved.
    departure: Option<Departure>,
    /// After `state`, whose end stops its search.
    clasher: Worker<ClashRequest, ()>,
    pub(super) shown: Option<Shown>,
    pub(super) drawing: Drawing,
    /// The workers share it, so none works out what another has.
    preparer: Preparer,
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
        platform: Platform,
        inputs: Vec<PathBuf>,
        options: &RendererOptions,
        loader: Loader,
    ) -> Self {
        ui::install_style(window);
        let (mut files, is_starting) = (Files::new(window, loader), !inputs.is_empty());
        let preferences = Preferences::read(platform.preferences_file.clone());
        if is_starting {
            files.open(inputs, preferences.up);
        }
        let preparer = Preparer::default();
        Self {
            state: None,
            earlier: None,
            departure: None,
            shown: None,
            drawing: Drawing::new(window, options, &platform.device, &preparer),
            platform,
            preferences,
            has_chosen_up: false,
            save_folder: None,
            focus: Focus::default(),
            sizer: Worker::spawn(window, || Sizes::of),
            last_sized: None,
            lister: Worker::spawn(window, || ListRequest::run),
            numberer: Worker::spawn(window, || ListRequest::run),
            exploder: Worker::spawn(window, || {
                |ExplodeRequest(stage)| item_offsets(&stage.scene())
            }),
            last_exploded: None,
            clasher: Worker::spawn(window, || ClashRequest::run),
            converter: Worker::spawn(window, || ConvertRequest::run),
            format: ModelFormat::Stl,
            files,
            probe: probe::spawn(window, preparer.clone()),
            preparer,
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
        self.receive_answers();
        let (choices, had_earlier) = (self.choices(), self.earlier.is_some());
        if self.dialog.is_none() && self.departure.is_none() {
            command::pressed(&window, self.focus)
                .into_iter()
                .for_each(|command| self.execute(&window, command));
        }

        let mut requests = self.lay_out(ui);
        for &command in &requests.commands {
            self.execute(&window, command);
            window.request_repaint();
        }
        // The click that closes a menu does nothing else.
        requests.clicks.retain(|click| !self.focus.has_popup || click.0 == Purpose::Menu);
        requests.clicks.extend(
            requests
                .commands
                .contains(&Command::BalloonAll)
                .then_some((Purpose::BalloonAll, [0; 2])),
        );
        let mut is_playing = false;
        if let Some(State { document, tools, .. }) = &mut self.state {
            is_playing = tools.is_playing;
            if is_playing {
                document.play(window.input(|it| it.stable_dt).min(0.25).into());
                window.request_repaint();
            }
            document.follow_time();
        }
        self.ask_about(&window, &requests.clicks);
        // Those of the files that undo has brought back are no choice.
        self.remember(choices.filter(|_| had_earlier == self.earlier.is_some()));
        self.focus = Focus::of(&window);
        // A whole drag, a typed number or a run of the animation is one step.
        let is_editing =
            is_playing || self.focus.is_typing || window.input(|input| input.pointer.any_down());
        if let Some(State { document, history, .. }) = self.state.as_mut().filter(|_| !is_editing) {
            let could_undo = history.can_undo();
            history.record(&document.stage);
            self.earlier.take_if(|_| history.can_undo());
            if could_undo != history.can_undo() {
                window.request_repaint();
            }
        }
        if let Some(request) = self.request(&window) {
            self.drawing.want(&window, request);
        }
    }

    /// Draws anew, after the window has had to take another device.
    pub fn change_device(
        &mut self,
        window: &Context,
        options: &RendererOptions,
        device: WindowDevice,
    ) {
        (self.drawing, self.shown) = (Drawing::new(window, options, &device, &self.preparer), None);
        self.platform.device = device;
    }

    /// The settings that are remembered when the user changes them.
    fn choices(&self) -> Option<(Option<DVec3>, Option<Unit>)> {
        self.state.as_ref().map(|it| (it.document.stage.up, it.document.stage.units.shown))
    }

    fn remember(&mut self, before: Option<(Option<DVec3>, Option<Unit>)>) {
        let Some((State { document, .. }, (up, unit))) = self.state.as_ref().zip(before) else {
            return;
        };
        let stage = &document.stage;
        if stage.up != up {
            self.has_chosen_up = true;
            self.preferences.change(|it| it.up.choose(document.loaded.is_cad, stage.camera.up));
        }
        if stage.units.shown != unit {
            self.preferences.change(|it| it.unit = stage.units.shown);
        }
    }

    pub fn title(&self) -> String {
        let Some(state) = &self.state else { return "pelure".into() };
        let name = state.document.name().replace(char::is_control, " ");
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
        self.open(dropped);
        while let Some(change) = self.files.next_change() {
            match (change, &mut self.state) {
                (Change::Reloaded(document), Some(state)) => {
                    self.earlier = None;
                    self.notices.report_dropped_measurements(state.reload(*document));
                }
                (Change::Opened(document) | Change::Reloaded(document), _) => self.begin(*document),
                (Change::NotOpened(error), _) if self.is_starting => {
                    self.outcome = Some(Err(error))
                }
                (Change::NotOpened(error), _) => self.notices.fail("Not opened", &error),
            }
            (self.is_starting, self.last_sized, self.last_exploded) = (false, None, None);
        }
    }

    fn begin(&mut self, mut document: Document) {
        if self.has_chosen_up && !Document::has_scene_file(&document.inputs) {
            document.stage.up = self.preferences.up.of(document.loaded.is_cad);
            document.reset_camera();
        }
        if document.stage.dimensions.is_empty() {
            document.stage.units.shown = self.preferences.unit.or(document.own_unit());
        }
        self.preferences.change(|it| document.inputs.iter().for_each(|path| it.add_recent(path)));
        let mut state = State::new(document);
        state.tools.shows_grid = self.state.as_ref().is_none_or(|it| it.tools.shows_grid);
        state.tools.shows_drawing = self.state.as_ref().is_some_and(|it| it.tools.shows_drawing);
        if let Some(State { tools, .. }) = &mut self.state {
            tools.clashes = None;
        }
        (self.earlier, self.notices) = (self.state.replace(state), Notices::default());
    }

    fn receive_pictures(&mut self, window: &Context) {
        for event in self.drawing.events() {
            match event {
                Event::Drawn(drawn) => {
                    self.shown = Some(Shown::new(window, *drawn, self.shown.take()));
                    self.notices.drawing_fault = None;
                }
                Event::Saved(path, warnings) => self.notices.confirm_converted(&path, &warnings),
                Event::NotDrawn(error) => self.notices.drawing_fault = Some(error.to_string()),
                Event::NotSaved(error) => self.notices.fail("Not saved", &error),
                Event::Fatal(error) => self.outcome = Some(Err(error)),
            }
        }
    }

    fn lay_out(&mut self, ui: &mut Ui) -> Requests {
        let (mut requests, shown) = (Requests::default(), self.shown.as_ref());
        let recent = &self.preferences.recent;
        let (has_panels, mouse) = (self.has_panels(ui.ctx()), self.mouse());
        let (state, can_go_back) = (self.state.as_ref(), self.earlier.is_some());
        Toolbar { state, recent, mouse, has_panels, can_go_back }.show(ui, &mut requests);
        ui::status::show(ui, self.state.as_ref(), shown, self.drawing.is_busy());
        if let Some(state) = self.state.as_mut().filter(|_| has_panels) {
            ui::side_panels(ui, state, shown, &mut requests);
        }
        let area = ui.available_rect_before_wrap();
        match &mut self.state {
            Some(state) => ui::viewport::show(ui, state, shown, mouse, &mut requests),
            None if self.is_starting => ui::welcome::blank(ui),
            None => ui::welcome::show(ui, self.platform.has_drops, recent, &mut requests),
        }
        let is_shown = |state: &State| {
            shown.is_some_and(|it| it.drawn.request.stage.has_parts_of(&state.document.stage))
        };
        let is_first_picture = self.drawing.is_busy() && !self.state.as_ref().is_none_or(is_shown);
        ui::progress::show(ui, area, self.files.progress(), is_first_picture);
        self.notices.show(ui, area, self.files.fault.as_deref());
        if self.shows_help {
            self.shows_help = ui::help::show(ui, mouse);
        }
        self.run_dialog(ui);
        self.run_question(ui);
        requests
    }

    fn mouse(&self) -> Mouse {
        let preset =
            PRESETS.iter().position(|it| Some(it.name) == self.preferences.mouse.as_deref());
        Mouse { preset: preset.unwrap_or(0), reverses_wheel: self.preferences.reverses_wheel }
    }

    fn has_panels(&self, window: &Context) -> bool {
        self.shows_panels.unwrap_or(window.content_rect().width() >= ROOM_FOR_PANELS)
    }

    fn execute(&mut self, window: &Context, command: Command) {
        let document = self.state.as_ref().map(|state| &state.document);
        match command {
            Command::Open => self.begin_dialog(window, DialogMode::Open),
            Command::OpenOld if document.and_then(Document::revision).is_none() => {}
            Command::OpenOld => self.begin_dialog(window, DialogMode::OpenOld),
            Command::SaveView | Command::Convert
                if document.is_some_and(|it| it.changes.is_some()) =>
            {
                let cause = "this is a comparison; open one of its revisions to save that";
                self.notices.fail("Not saved", &Error::Invalid(cause.into()));
            }
            Command::SaveView => self.begin_dialog(window, DialogMode::SaveView),
            Command::SaveScreenshot => self.begin_dialog(window, DialogMode::SaveScreenshot),
            Command::SavePage => self.begin_dialog(window, DialogMode::SavePage),
            Command::Convert => self.begin_dialog(window, DialogMode::Convert(self.format)),
            Command::OpenRecent(place) => self.open(self.preferences.recent.get(place).cloned()),
            Command::NextFile => self.open(self.files.neighbour(1)),
            Command::PreviousFile => self.open(self.files.neighbour(-1)),
            Command::Quit => self.leave(Departure::Quit),
            Command::Undo
                if self.earlier.is_some()
                    && self.state.as_ref().is_some_and(|it| !it.history.can_undo()) =>
            {
                self.state = self.earlier.take();
                self.files.go_back(
                    self.state.as_ref().and_then(|it| it.document.inputs.first().cloned()),
                );
                (self.last_sized, self.last_exploded) = (None, None);
            }
            Command::Mouse(place) => self.preferences.change(|it| {
                (it.mouse, it.reverses_wheel) =
                    (Some(PRESETS[place].name.into()), PRESETS[place].reverses_wheel);
            }),
            Command::ReverseWheel => {
                let is_reversed = self.preferences.reverses_wheel;
                self.preferences.change(|it| it.reverses_wheel = !is_reversed);
            }
            Command::Help => self.shows_help ^= true,
            Command::Cancel if self.shows_help => self.shows_help = false,
            Command::Panels => self.shows_panels = Some(!self.has_panels(window)),
            _ => {
                if matches!(
                    command,
                    Command::Search
                        | Command::Clashes
                        | Command::PartsList
                        | Command::KeepView
                        | Command::Aim(Aim::Note)
                        | Command::Here(Aim::Note)
                ) {
                    self.shows_panels = Some(true);
                }
                self.state.iter_mut().for_each(|state| state.execute(command));
            }
        }
    }

    fn request(&self, window: &Context) -> Option<FrameRequest> {
        let State { document, tools, .. } = self.state.as_ref()?;
        Some(FrameRequest {
            stage: document.stage.without_dimensions(),
            grid: Grid::under(document.reach(), &document.stage)
                .filter(|_| tools.shows_grid && tools.second.is_none()),
            mark: tools.clashes.as_ref().and_then(|list| list.mark(document)),
            second: tools.second,
            pixels_per_point: window.pixels_per_point(),
        })
    }
}
