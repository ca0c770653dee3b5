//! The viewer in Windows' "Open with", for this user. No type's default program is changed.

use std::path::Path;

use pelure::{Error, MODEL_EXTENSIONS, Result};
use windows_registry::CURRENT_USER;
use windows_sys::Win32::UI::Shell::{SHCNE_ASSOCCHANGED, SHCNF_IDLIST, SHChangeNotify};

use super::Done;

const CLASS: &str = "pelure.model";
const LAUNCHER: &str = "pelure-viewer.exe";

fn class() -> String {
    format!(r"Software\Classes\{CLASS}")
}

/// For each ending, the key that lists the classes which open it.
fn lists() -> impl Iterator<Item = String> {
    MODEL_EXTENSIONS.iter().map(|it| format!(r"Software\Classes\.{it}\OpenWithProgids"))
}

fn shown(key: &str) -> String {
    format!(r"HKEY_CURRENT_USER\{key}")
}

pub fn install(program: &Path) -> Result<Done> {
    let (launcher, mut done) = (program.with_file_name(LAUNCHER), Done::default());
    let command = if launcher.is_file() {
        format!(r#""{}" "%1""#, dunce::simplified(&launcher).display())
    } else {
        done.notes.push(format!(
            "a console will open with the viewer, since {LAUNCHER} is not beside this program; the feature `launcher` builds it"
        ));
        format!(r#""{}" view "%1""#, dunce::simplified(program).display())
    };
    let own = [
        (class(), "", "3D model"),
        (class() + r"\shell\open", "FriendlyAppName", "pelure"),
        (class() + r"\shell\open\command", "", &command),
    ];
    for (key, name, value) in own.into_iter().chain(lists().map(|key| (key, CLASS, ""))) {
        let written = CURRENT_USER.create(&key).and_then(|it| it.set_string(name, value));
        written.map_err(|cause| Error::file(shown(&key), None, cause.to_string()))?;
        done.files.push(shown(&key));
    }
    announce();
    Ok(done)
}

pub fn uninstall() -> Result<Done> {
    let mut done = Done::default();
    let open = |key: &str| CURRENT_USER.options().read().write().open(key);
    for key in lists() {
        let Some(list) = open(&key).ok().filter(|it| it.get_type(CLASS).is_ok()) else { continue };
        list.remove_value(CLASS)
            .map_err(|cause| Error::file(shown(&key), None, cause.to_string()))?;
        done.files.push(format!(r"{}\{CLASS}", shown(&key)));
    }
    if open(&class()).is_ok() {
        CURRENT_USER
            .remove_tree(class())
            .map_err(|cause| Error::file(shown(&class()), None, cause.to_string()))?;
        done.files.push(shown(&class()));
    }
    announce();
    Ok(done)
}

fn announce() {
    // SAFETY: this event takes no items.
    unsafe {
        SHChangeNotify(
            SHCNE_ASSOCCHANGED as _,
            SHCNF_IDLIST as _,
            std::ptr::null(),
            std::ptr::null(),
        )
    };
}
