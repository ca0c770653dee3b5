//! The dialog that opens and saves files. It hands over to the system's where there is one, and
//! is otherwise drawn in the window.

pub mod system;

use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use egui::{
    Align, Button, Context, DragValue, Id, Key, Label, Layout, Modal, Modifiers, RichText,
    ScrollArea, TextEdit, Ui, vec2,
};

use self::system::Answer;
use super::{theme, widgets};
use crate::convert::{ModelFormat, safe_name};
use crate::document::Document;
use crate::endings::has_ending;
use crate::endings::{PAGE_ENDINGS, PICTURE_ENDINGS, SCENE_ENDINGS};
use crate::viewer::folder::{Entry, listing};

const ROW_HEIGHT: f32 = 22.0;
const LARGEST_SIDE: u32 = 16_384;
const PRINT_DPI: u32 = 300;
/// In millimetres, lying on their sides.
const PAPERS: [(&str, [f64; 2]); 4] = [
    ("A4", [297.0, 210.0]),
    ("A3", [420.0, 297.0]),
    ("Letter", [279.4, 215.9]),
    ("Column", [90.0, 67.5]),
];

#[derive(Clone, Copy, PartialEq)]
pub enum DialogMode {
    Open,
    /// An earlier revision of the open model.
    OpenOld,
    SaveView,
    SaveScreenshot,
    SavePage,
    Convert(ModelFormat),
}

impl DialogMode {
    pub fn opens(self) -> bool {
        matches!(self, Self::Open | Self::OpenOld)
    }

    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a model or a scene file",
            Self::OpenOld => "Choose the old revision",
            Self::SaveView => "Save the view as a scene file",
            Self::SaveScreenshot => "Export a picture",
            Self::SavePage => "Export a web page",
            Self::Convert(_) => "Export as a model",
        }
    }

    fn endings(self) -> Vec<&'static str> {
        match self {
            Self::Open | Self::OpenOld => [crate::MODEL_EXTENSIONS, SCENE_ENDINGS].concat(),
            Self::SaveView => SCENE_ENDINGS.into(),
            Self::SaveScreenshot => PICTURE_ENDINGS.into(),
            Self::SavePage => PAGE_ENDINGS.into(),
            Self::Convert(first) => {
                let others = ModelFormat::ALL.into_iter().filter(|&it| it != first);
                [first].into_iter().chain(others).map(ModelFormat::ending).collect()
            }
        }
    }

    fn kind_of_file(self) -> &'static str {
        match self {
            Self::Open | Self::OpenOld => "Models and scene files",
            Self::SaveView => "Scene files",
            Self::SaveScreenshot => "Pictures",
            Self::SavePage => "Web pages",
            Self::Convert(_) => "Models",
        }
    }
}

/// Who asks for the file.
enum Chooser {
    Own,
    /// The system will, once the user has set the screenshot's size or the model's format.
    SystemNext,
    System(Receiver<Answer>),
}

pub enum DialogResult {
    Chosen(PathBuf),
    Cancelled,
}

pub struct Dialog {
    pub mode: DialogMode,
    folder: PathBuf,
    /// Of a screenshot, in pixels.
    pub size: [u32; 2],
    /// For print.
    pub dpi: Option<u32>,
    /// Whether a conversion writes a folder, with a file for each body.
    pub is_per_body: bool,
    window_size: [u32; 2],
    chooser: Chooser,
    entries: Vec<Entry>,
    /// A name in the folder, or a whole path.
    name: String,
    complaint: Option<String>,
    /// The file that the user has been asked about replacing.
    to_replace: Option<PathBuf>,
    wants_focus: bool,
}

impl Dialog {
    /// Starts in `start`, and proposes a name after the open file.
    pub fn new(mode: DialogMode, document: Option<&Document>, start: &Path) -> Self {
        let input = document.and_then(|it| it.inputs.first()).map(PathBuf::as_path);
        let size = document.map_or([1, 1], |it| it.stage.image.size);
        let name = match (mode, input.and_then(Path::file_stem)) {
            (DialogMode::Open | DialogMode::OpenOld, _) | (_, None) => String::new(),
            (DialogMode::Convert(format), Some(stem)) => {
                let part = document.and_then(Document::selected_name);
                format!(
                    "{}.{}",
                    part.map_or(stem.display().to_string(), safe_name),
                    format.ending()
                )
            }
            (_, Some(stem)) => format!("{}-view.{}", stem.display(), mode.endings()[0]),
        };
        let (folder, entries) = (PathBuf::new(), Vec::new());
        let mut dialog = Self {
            mode,
            size,
            dpi: document.and_then(|it| it.stage.image.dpi),
            is_per_body: false,
            window_size: size,
            chooser: Chooser::Own,
            folder,
            entries,
            name,
            complaint: None,
            to_replace: None,
            wants_focus: true,
        };
        dialog.enter(start);
        dialog
    }

    pub fn prefer_system(&mut self, window: &Context) {
        self.chooser = match (self.mode, &self.chooser) {
            (DialogMode::SaveScreenshot | DialogMode::Convert(_), Chooser::Own) => {
                Chooser::SystemNext
            }
            _ => Chooser::System(system::ask(window, self.mode, &self.folder, &self.name)),
        };
    }

    /// `None` while the user has not decided.
    pub fn show(&mut self, ui: &Ui) -> Option<DialogResult> {
        if let Some(result) = self.systems_answer() {
            return Some(result);
        }
        let room = ui.ctx().content_rect().size();
        let modal = Modal::new(Id::unique("dialog")).frame(theme::card().inner_margin(18));
        let modal = modal.show(ui.ctx(), |ui| {
            ui.set_width(560_f32.min(room.x - 60.0).max(100.0));
            ui.heading(self.mode.title());
            match self.mode {
                DialogMode::SaveScreenshot => self.size_row(ui),
                DialogMode::Convert(format) => self.format_row(ui, format),
                DialogMode::Open
                | DialogMode::OpenOld
                | DialogMode::SaveView
                | DialogMode::SavePage => {}
            }
            match self.chooser {
                Chooser::Own => self.own_chooser(ui, (room.y - 290.0).clamp(44.0, 300.0)),
                Chooser::SystemNext | Chooser::System(_) => self.systems_buttons(ui),
            }
        });
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(DialogResult::Cancelled))
    }

    fn systems_answer(&mut self) -> Option<DialogResult> {
        let Chooser::System(answer) = &self.chooser else { return None };
        let answer = answer.try_recv().ok()?;
        // Any complaint about the choice is made here.
        self.chooser = Chooser::Own;
        match answer {
            Answer::Chosen(path) => {
                (self.name, self.to_replace) = (path.display().to_string(), Some(path.clone()));
                self.choose(path)
            }
            Answer::Cancelled => Some(DialogResult::Cancelled),
            Answer::Failed => None,
        }
    }

    fn systems_buttons(&mut self, ui: &mut Ui) -> Option<DialogResult> {
        let row = ui.horizontal_wrapped(|ui| {
            if let Chooser::System(_) = self.chooser {
                ui.weak("Choose in the system's dialog.");
                if ui.button("Choose here instead").clicked() {
                    self.chooser = Chooser::Own;
                }
            } else if ui.add(Button::new("Choose the file").fill(theme::ACCENT)).clicked()
                || ui.input(|it| it.key_pressed(Key::Enter)) && !ui.ctx().text_edit_focused()
            {
                self.prefer_system(ui.ctx());
            }
            ui.button("Cancel").clicked()
        });
        row.inner.then_some(DialogResult::Cancelled)
    }

    fn size_row(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            for (name, side) in ["Width", "Height"].into_iter().zip(&mut self.size) {
                let label = ui.weak(name);
                ui.add(DragValue::new(side).range(1..=LARGEST_SIDE)).labelled_by(label.id);
            }
            let double = self.window_size.map(|side| (2 * side).min(LARGEST_SIDE));
            for (name, size) in [
                ("Window", self.window_size),
                ("Double", double),
                ("Full HD", [1920, 1080]),
                ("4K", [3840, 2160]),
            ] {
                if ui.add(Button::selectable(self.size == size, name)).clicked() {
                    (self.size, self.dpi, self.wants_focus) = (size, None, true);
                }
            }
        });
        ui.horizontal_wrapped(|ui| {
            ui.weak("Print");
            let dpi = self.dpi.unwrap_or(PRINT_DPI);
            for (name, sides) in PAPERS {
                let mut size =
                    sides.map(|it| ((it / 25.4 * f64::from(dpi)).round() as u32).min(LARGEST_SIDE));
                if self.window_size[0] < self.window_size[1] && sides[0] > 100.0 {
                    size.reverse();
                }
                if ui
                    .add(Button::selectable((self.size, self.dpi) == (size, Some(dpi)), name))
                    .clicked()
                {
                    (self.size, self.dpi, self.wants_focus) = (size, Some(dpi), true);
                }
            }
            let Some(own) = &mut self.dpi else { return };
            if ui
                .add(
                    DragValue::new(own).range(72..=1200).suffix(" dpi").update_while_editing(false),
                )
                .changed()
            {
                self.size = self.size.map(|it| (it * *own / dpi).clamp(1, LARGEST_SIDE));
            }
            let [width, height] = self.size.map(|it| f64::from(it) / f64::from(*own) * 25.4);
            ui.weak(format!("{width:.0} × {height:.0} mm"));
        });
    }

    fn format_row(&mut self, ui: &mut Ui, current: ModelFormat) {
        ui.horizontal_wrapped(|ui| {
            for format in ModelFormat::ALL {
                if ui
                    .add(Button::selectable(format == current, format.ending().to_uppercase()))
                    .clicked()
                {
                    if let Some(stem) = self.name.strip_suffix(current.ending()) {
                        self.name = [stem, format.ending()].concat();
                    }
                    (self.mode, self.wants_focus) = (DialogMode::Convert(format), true);
                    (self.complaint, self.to_replace) = (None, None);
                }
            }
            self.wants_focus |=
                ui.checkbox(&mut self.is_per_body, "A folder, with a file for each body").changed();
        });
    }

    fn own_chooser(&mut self, ui: &mut Ui, list_height: f32) -> Option<DialogResult> {
        ui.horizontal(|ui| {
            let parent = self.folder.parent().map(Path::to_owned);
            for (name, folder) in [("Up", parent), ("Home", std::env::home_dir())] {
                if ui.add_enabled(folder.is_some(), Button::new(name)).clicked() {
                    folder.inspect(|folder| self.enter(folder));
                }
            }
            ui.weak(widgets::elided(ui, &self.folder.display().to_string(), ui.available_width()));
        });
        let double_clicked = self.listing(ui, list_height);
        let is_entered = self.name_field(ui);
        let verdict = self.buttons(ui, is_entered);
        double_clicked.and_then(|path| self.choose(path)).or(verdict)
    }

    /// Moves through the list by the arrow keys, and gives the row that it has moved to.
    fn follow_arrows(&mut self, ui: &Ui) -> Option<usize> {
        let count = |keys, key| ui.input_mut(|it| it.count_and_consume_key(keys, key)) as isize;
        if count(Modifiers::ALT, Key::ArrowUp) > 0 {
            self.enter(&self.folder.join(".."));
        }
        let step = count(Modifiers::NONE, Key::ArrowDown) - count(Modifiers::NONE, Key::ArrowUp);
        let last = self.entries.len().checked_sub(1).filter(|_| step != 0)?;
        let row = match self.entries.iter().position(|entry| entry.name() == self.name) {
            Some(row) => row.saturating_add_signed(step).min(last),
            None if step > 0 => 0,
            None => last,
        };
        (self.name, self.wants_focus) = (self.entries[row].name(), true);
        (self.complaint, self.to_replace) = (None, None);
        Some(row)
    }

    /// Gives the file that was double-clicked.
    fn listing(&mut self, ui: &mut Ui, height: f32) -> Option<PathBuf> {
        let (mut clicked, moved_to) = (None, self.follow_arrows(ui));
        egui::Frame::NONE.fill(theme::BAR).corner_radius(5).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            let list = list.max_height(height).min_scrolled_height(height);
            list.show_rows(ui, ROW_HEIGHT, self.entries.len(), |ui, in_view| {
                if let Some(row) = moved_to {
                    let top = ui.max_rect().min
                        + vec2(0.0, (row as f32 - in_view.start as f32) * ROW_HEIGHT);
                    ui.scroll_to_rect(egui::Rect::from_min_size(top, vec2(1.0, ROW_HEIGHT)), None);
                }
                ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                    for entry @ Entry { is_file, path } in &self.entries[in_view] {
                        let name = entry.name();
                        let text = if *is_file {
                            RichText::new(&name)
                        } else {
                            RichText::new(format!("{name}/")).weak()
                        };
                        let row = ui.add(Button::selectable(name == self.name, text).truncate());
                        if row.clicked() {
                            clicked = Some((*is_file, path.clone(), name, row.double_clicked()));
                        }
                    }
                });
            });
        });
        match clicked? {
            (true, path, name, true) if name == self.name => return Some(path),
            (true, _, name, _) => {
                (self.name, self.to_replace, self.wants_focus) = (name, None, true)
            }
            // The first click of a double one has already entered a folder.
            (false, _, _, true) => {}
            (false, path, ..) => self.enter(&path),
        }
        None
    }

    /// Tells whether Enter was pressed in it.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let id = Id::unique("file name");
        // An area's first pass only measures it.
        if ui.is_sizing_pass() {
            ui.ctx().request_discard("the dialog must take the next key");
        } else if ui.input(|input| input.pointer.any_click()) {
            // A click elsewhere would take the focus away again in this pass.
            ui.ctx().request_repaint();
        } else if std::mem::take(&mut self.wants_focus) {
            widgets::take_keyboard(ui, id);
        }
        let field = TextEdit::singleline(&mut self.name).id(id).hint_text("File name or path");
        let field =
            ui.add(field.return_key(None).margin(vec2(8.0, 5.0)).desired_width(f32::INFINITY));
        if field.changed() {
            (self.complaint, self.to_replace) = (None, None);
        }
        field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn buttons(&mut self, ui: &mut Ui, is_entered: bool) -> Option<DialogResult> {
        let verb = match self.mode {
            mode if mode.opens() => "Open file",
            _ if self.to_replace.is_some() => "Replace",
            _ => "Save",
        };
        let size = vec2(ui.available_width(), 28.0);
        let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            let button = |name| Button::new(name).min_size(vec2(84.0, 28.0));
            let is_confirmed = ui.add(button(verb).fill(theme::ACCENT)).clicked() || is_entered;
            let is_cancelled = ui.add(button("Cancel")).clicked();
            if let Some(complaint) = &self.complaint {
                ui.add(Label::new(RichText::new(complaint).color(theme::CAUTION)).truncate());
            }
            if is_confirmed && !self.name.trim().is_empty() {
                return self.choose(self.typed_path());
            }
            is_cancelled.then_some(DialogResult::Cancelled)
        });
        row.inner
    }

    fn typed_path(&self) -> PathBuf {
        // File managers copy a path with quotes round it.
        let name = self.name.trim().trim_matches('"');
        let listed = self.entries.iter().find(|entry| entry.name() == self.name);
        let path = match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => listed.map_or_else(|| self.folder.join(name), |entry| entry.path.clone()),
        };
        // A path from the terminal that started the viewer is relative to that terminal's folder.
        let is_from_there = self.mode.opens() && !path.exists() && Path::new(name).exists();
        if is_from_there { name.into() } else { path }
    }

    fn choose(&mut self, mut path: PathBuf) -> Option<DialogResult> {
        if path.is_dir() {
            self.name.clear();
            self.enter(&path);
            return None;
        }
        if self.is_per_body {
            if has_ending(&path, &self.mode.endings()) {
                path.set_extension("");
            }
        } else if !self.mode.opens() && !has_ending(&path, &self.mode.endings()) {
            // Added, not swapped, so that no slip can overwrite a model.
            path.as_mut_os_string().push(format!(".{}", self.mode.endings()[0]));
        }
        let complaint = match self.mode {
            mode if mode.opens() && !path.exists() => "There is no such file.",
            mode if mode.opens() => return Some(DialogResult::Chosen(path)),
            _ if !crate::atomic::folder_of(&path).is_dir() => "There is no such folder.",
            _ if !path.exists() || self.to_replace.as_ref() == Some(&path) => {
                return Some(DialogResult::Chosen(path));
            }
            _ => {
                self.to_replace = Some(path);
                if self.is_per_body {
                    "That folder exists. Replace its files?"
                } else {
                    "That file exists. Replace it?"
                }
            }
        };
        self.complaint = Some(complaint.into());
        None
    }

    fn enter(&mut self, folder: &Path) {
        (self.complaint, self.to_replace, self.wants_focus) = (None, None, true);
        let list = |folder: PathBuf| Ok((listing(&folder, &self.mode.endings())?, folder));
        match folder.canonicalize().and_then(list) {
            Ok(listed) => (self.entries, self.folder) = listed,
            Err(error) => self.complaint = Some(format!("{}: {error}", folder.display())),
        }
    }
}
