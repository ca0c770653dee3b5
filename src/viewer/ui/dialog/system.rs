//! The desktop's own file dialog.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use super::DialogMode;

/// Failing and being cancelled give the same answer, but no user is this quick.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
    Failed,
}

/// On Linux it takes a desktop that has the file chooser's portal, or zenity.
pub fn is_available() -> bool {
    let is_in = |variable, usual: &str, name: &str| {
        let folders = std::env::var_os(variable).unwrap_or_else(|| usual.into());
        std::env::split_paths(&folders).any(|folder| folder.join(name).is_file())
    };
    let portal = "dbus-1/services/org.freedesktop.portal.Desktop.service";
    cfg!(any(windows, target_os = "macos"))
        || std::env::var_os("XDG_CURRENT_DESKTOP").is_some_and(|name| !name.is_empty())
            && (is_in("XDG_DATA_DIRS", "/usr/local/share:/usr/share", portal)
                || is_in("PATH", "", "zenity"))
}

/// Opens it, and wakes the window with the answer.
pub fn ask(
    window: &egui::Context,
    mode: DialogMode,
    folder: &Path,
    name: &str,
) -> Receiver<Answer> {
    // The portal's filters go by letter case.
    let endings = mode.endings().into_iter().flat_map(|it| [it.to_owned(), it.to_uppercase()]);
    let dialog = rfd::AsyncFileDialog::new().set_title(mode.title()).set_directory(folder);
    let dialog = dialog.add_filter(mode.kind_of_file(), &Vec::from_iter(endings));
    // On macOS it must be begun on the main thread.
    let chosen: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match mode {
        DialogMode::Open | DialogMode::OpenOld => Box::pin(dialog.pick_file()),
        _ => Box::pin(dialog.set_file_name(name).save_file()),
    };
    let ((sender, answer), window, start) = (channel(), window.clone(), Instant::now());
    std::thread::spawn(move || {
        _ = sender.send(match pollster::block_on(chosen) {
            Some(file) => Answer::Chosen(file.path().into()),
            None if start.elapsed() < QUICKEST_CANCEL => Answer::Failed,
            None => Answer::Cancelled,
        });
        window.request_repaint();
    });
    answer
}
