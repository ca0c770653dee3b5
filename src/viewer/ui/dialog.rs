//! The dialog that opens and saves files. It is drawn in the window, so it needs no desktop.

use std::path::{Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Button, Id, Key, Label, Layout, Modal, RichText, ScrollArea, TextEdit, Ui, vec2,
};

use super::theme;

const ROW_HEIGHT: f32 = 22.0;

#[derive(Clone, Copy, PartialEq)]
pub enum DialogMode {
    Open,
    SaveView,
    SaveScreenshot,
}

impl DialogMode {
    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a model or a scene file",
            Self::SaveView => "Save the view as a scene file",
            Self::SaveScreenshot => "Save a screenshot",
        }
    }

    fn endings(self) -> Vec<&'static str> {
        match self {
            Self::Open => [crate::MODEL_EXTENSIONS, &["toml"]].concat(),
            Self::SaveView => vec!["toml"],
            Self::SaveScreenshot => vec!["png"],
        }
    }

    fn takes(self, path: &Path) -> bool {
        let ending = path.extension().unwrap_or_default();
        self.endings().iter().any(|known| ending.eq_ignore_ascii_case(known))
    }
}

pub enum DialogResult {
    Chosen(PathBuf),
    Cancelled,
}

pub struct Dialog {
    pub mode: DialogMode,
    folder: PathBuf,
    /// Whether each is a file, and its path; folders come first.
    entries: Vec<(bool, PathBuf)>,
    /// A name in the folder, or a whole path.
    name: String,
    complaint: Option<String>,
    /// The file that the user has been asked about replacing.
    to_replace: Option<PathBuf>,
    wants_focus: bool,
}

impl Dialog {
    /// Starts beside `input`, the open file, and proposes a name after it.
    pub fn new(mode: DialogMode, input: Option<&Path>) -> Self {
        let name = match (mode, input.and_then(Path::file_stem)) {
            (DialogMode::Open, _) | (_, None) => String::new(),
            (_, Some(stem)) => format!("{}-view.{}", stem.display(), mode.endings()[0]),
        };
        let (folder, entries) = (PathBuf::new(), Vec::new());
        let mut dialog = Self {
            mode,
            folder,
            entries,
            name,
            complaint: None,
            to_replace: None,
            wants_focus: true,
        };
        dialog.enter(input.map_or(Path::new("."), crate::atomic::folder_of));
        dialog
    }

    /// `None` while the user has not decided.
    pub fn show(&mut self, ui: &Ui) -> Option<DialogResult> {
        let room = ui.ctx().content_rect().size();
        let modal = Modal::new(Id::unique("dialog")).frame(theme::card().inner_margin(18)).show(
            ui.ctx(),
            |ui| {
                ui.set_width(560_f32.min(room.x - 60.0).max(100.0));
                ui.heading(self.mode.title());
                ui.horizontal(|ui| {
                    let parent = self.folder.parent().map(Path::to_owned);
                    for (name, folder) in [("Up", parent), ("Home", std::env::home_dir())] {
                        if ui.add_enabled(folder.is_some(), Button::new(name)).clicked() {
                            folder.inspect(|folder| self.enter(folder));
                        }
                    }
                    ui.add(
                        Label::new(RichText::new(self.folder.display().to_string()).weak())
                            .truncate(),
                    );
                });
                let double_clicked = self.listing(ui, (room.y - 260.0).clamp(44.0, 300.0));
                let is_entered = self.name_field(ui);
                let verdict = self.buttons(ui, is_entered);
                double_clicked.and_then(|path| self.choose(path)).or(verdict)
            },
        );
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(DialogResult::Cancelled))
    }

    /// Gives the file that was double-clicked.
    fn listing(&mut self, ui: &mut Ui, height: f32) -> Option<PathBuf> {
        let mut clicked = None;
        egui::Frame::NONE.fill(theme::BAR).corner_radius(5).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            let list = list.max_height(height).min_scrolled_height(height);
            list.show_rows(ui, ROW_HEIGHT, self.entries.len(), |ui, in_view| {
                ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                    for (is_file, path) in &self.entries[in_view] {
                        let name = path.file_name().unwrap_or_default().display().to_string();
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
        } else if std::mem::take(&mut self.wants_focus) {
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            let end = CCursor::new(self.name.chars().count());
            state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), end)));
            state.store(ui.ctx(), id);
            ui.memory_mut(|memory| memory.request_focus(id));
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
            DialogMode::Open => "Open file",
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
        let listed = self.entries.iter().map(|(_, path)| path);
        let listed = listed
            .into_iter()
            .find(|it| it.file_name().is_some_and(|it| it.to_string_lossy() == self.name));
        match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => listed.cloned().unwrap_or_else(|| self.folder.join(name)),
        }
    }

    fn choose(&mut self, mut path: PathBuf) -> Option<DialogResult> {
        if path.is_dir() {
            self.name.clear();
            self.enter(&path);
            return None;
        }
        if self.mode != DialogMode::Open && !self.mode.takes(&path) {
            // Added, not swapped, so that no slip can overwrite a model.
            path.as_mut_os_string().push(format!(".{}", self.mode.endings()[0]));
        }
        let complaint = match self.mode {
            DialogMode::Open if !path.exists() => "There is no such file.",
            DialogMode::Open => return Some(DialogResult::Chosen(path)),
            _ if !crate::atomic::folder_of(&path).is_dir() => "There is no such folder.",
            _ if !path.exists() || self.to_replace.as_ref() == Some(&path) => {
                return Some(DialogResult::Chosen(path));
            }
            _ => {
                self.to_replace = Some(path);
                "That file exists. Replace it?"
            }
        };
        self.complaint = Some(complaint.into());
        None
    }

    fn enter(&mut self, folder: &Path) {
        (self.complaint, self.to_replace, self.wants_focus) = (None, None, true);
        match folder.canonicalize().and_then(|folder| Ok((folder.read_dir()?, folder))) {
            Ok((entries, folder)) => {
                let shown = entries
                    .flatten()
                    .filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
                let kinds = shown.map(|entry| (!entry.path().is_dir(), entry.path()));
                self.entries =
                    kinds.filter(|(is_file, path)| !is_file || self.mode.takes(path)).collect();
                self.entries.sort_by_cached_key(|(is_file, path)| {
                    (*is_file, path.to_string_lossy().to_lowercase())
                });
                self.folder = folder;
            }
            Err(error) => self.complaint = Some(format!("{}: {error}", folder.display())),
        }
    }
}
