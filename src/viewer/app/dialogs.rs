//! Opening, saving and quitting: the dialogs, and the question before unsaved work is left.

use std::path::PathBuf;

use egui::{Context, Ui};

use super::App;
use crate::document::reshape;
use crate::viewer::converting::ConvertRequest;
use crate::viewer::ui::dialog::{Dialog, DialogMode, DialogResult};
use crate::viewer::ui::question::{self, Answer};

/// What takes the user away from the open files.
pub(super) enum Departure {
    Open(Vec<PathBuf>),
    Compare([PathBuf; 2]),
    Quit,
}

impl App {
    /// As the window's close button does.
    pub fn ask_to_quit(&mut self) {
        self.dialog = None;
        self.leave(Departure::Quit);
    }

    /// It asks first if work would be lost.
    pub(super) fn leave(&mut self, departure: Departure) {
        match self.state.as_ref().is_some_and(|it| it.document.stage.has_work_beyond(&it.saved)) {
            true => self.departure = Some(departure),
            false => self.depart(departure),
        }
    }

    fn depart(&mut self, departure: Departure) {
        self.is_starting = false;
        match departure {
            Departure::Open(inputs) => self.files.open(inputs, self.preferences.up),
            Departure::Compare(revisions) => self.files.compare(revisions),
            Departure::Quit => self.outcome = Some(Ok(())),
        }
    }

    pub(super) fn run_question(&mut self, ui: &Ui) {
        let Some(state) =
            self.state.as_ref().filter(|_| self.departure.is_some() && self.dialog.is_none())
        else {
            return;
        };
        let is_saved = !state.document.stage.has_work_beyond(&state.saved);
        let name = state.document.name().replace(char::is_control, " ");
        match if is_saved {
            Some(Answer::Discard)
        } else {
            question::ask(ui, &name, state.document.changes.is_none())
        } {
            Some(Answer::Save) => self.begin_dialog(ui.ctx(), DialogMode::SaveView),
            Some(Answer::Discard) => {
                self.departure.take().into_iter().for_each(|it| self.depart(it))
            }
            Some(Answer::Cancel) => self.departure = None,
            None => return,
        }
        ui.ctx().request_repaint();
    }

    pub(super) fn begin_dialog(&mut self, window: &Context, mode: DialogMode) {
        let document = self.state.as_ref().map(|state| &state.document);
        if mode == DialogMode::Open || document.is_some() {
            let folders = [
                self.save_folder.as_deref().filter(|_| !mode.opens()),
                document.and_then(|it| it.inputs.first()).map(|it| crate::atomic::folder_of(it)),
                self.preferences.folder.as_deref(),
            ];
            let folder = folders.into_iter().flatten().find(|folder| folder.is_dir());
            let mut dialog = Dialog::new(mode, document, folder.unwrap_or(".".as_ref()));
            if self.platform.has_file_dialog {
                dialog.prefer_system(window);
            }
            self.dialog = Some(dialog);
        }
    }

    pub(super) fn run_dialog(&mut self, ui: &Ui) {
        let Some(dialog) = &mut self.dialog else { return };
        let Some(verdict) = dialog.show(ui) else { return };
        let (mode, size, dpi, is_per_body) =
            (dialog.mode, dialog.size, dialog.dpi, dialog.is_per_body);
        self.dialog = None;
        ui.ctx().request_repaint();
        let DialogResult::Chosen(path) = verdict else { return };
        let folder = crate::atomic::folder_of(&path).canonicalize().ok();
        if mode.opens() {
            self.preferences
                .change(|it| it.folder = folder.clone().filter(|it| it.to_str().is_some()));
        } else {
            self.save_folder = folder;
        }
        match (mode, &mut self.state) {
            (DialogMode::Open, _) => self.open([path]),
            (DialogMode::OpenOld, Some(state)) => {
                let new = state.document.revision().cloned();
                new.into_iter().for_each(|new| self.leave(Departure::Compare([path.clone(), new])));
            }
            (DialogMode::SaveView, Some(state)) => match state.document.save_view(&path) {
                Ok(()) => {
                    state.saved = state.document.stage.clone();
                    self.files.note_saved_view(&state.document, &path);
                    self.notices.confirm_saved(&path);
                }
                Err(error) => self.notices.fail("Not saved", &error),
            },
            (DialogMode::SaveScreenshot, Some(state)) => {
                if let Err(error) = state.document.loaded.check_spared(&path) {
                    return self.notices.fail("Not saved", &error);
                }
                let mut stage = state.document.stage.clone();
                let before = stage.image.aspect();
                (stage.image.size, stage.image.dpi) = (size, dpi);
                reshape(&mut stage.camera, stage.image.aspect() / before);
                self.drawing.save_screenshot(stage, state.tools.second, path);
            }
            (DialogMode::SavePage, Some(state)) => {
                match state.document.loaded.check_spared(&path) {
                    Ok(()) => self.drawing.save_page(state.document.page(), path),
                    Err(error) => self.notices.fail("Not saved", &error),
                }
            }
            (DialogMode::Convert(format), Some(state)) => {
                self.format = format;
                self.converter.send(ConvertRequest::new(
                    &state.document,
                    path,
                    is_per_body.then_some(format),
                ));
            }
            (_, None) => {}
        }
    }

    pub(super) fn open(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        let inputs = Vec::from_iter(inputs);
        if !inputs.is_empty() {
            self.leave(Departure::Open(inputs));
        }
    }
}
