//! What the viewer remembers from one run to the next.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::scene::Unit;

const MOST_RECENT: usize = 10;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    /// Where the dialog last chose a file.
    pub folder: Option<PathBuf>,
    /// What lengths are shown in.
    pub unit: Option<Unit>,
    pub up: UpAxes,
    /// The program whose mouse it follows, by name.
    pub mouse: Option<String>,
    /// Whether rolling the wheel forwards zooms out.
    pub reverses_wheel: bool,
    #[serde(skip)]
    file: Option<PathBuf>,
}

/// The user's choices. CAD files have their own, as they are z-up where others seldom are.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct UpAxes {
    cad: Option<Axis>,
    mesh: Option<Axis>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Axis {
    Y,
    Z,
}

impl UpAxes {
    pub fn of(self, is_cad: bool) -> Option<DVec3> {
        let axis = if is_cad { self.cad } else { self.mesh };
        axis.map(|axis| if axis == Axis::Z { DVec3::Z } else { DVec3::Y })
    }

    pub fn choose(&mut self, is_cad: bool, up: DVec3) {
        let axis = if is_cad { &mut self.cad } else { &mut self.mesh };
        *axis = Some(if up.abs().max_position() == 2 { Axis::Z } else { Axis::Y });
    }
}

impl Preferences {
    pub fn usual_file() -> Option<PathBuf> {
        Some(etcetera::choose_base_strategy().ok()?.config_dir().join("pelure/viewer.toml"))
    }

    /// With no file, or one that cannot be read, they are the defaults.
    pub fn read(file: Option<PathBuf>) -> Self {
        let text = file.as_ref().and_then(|file| std::fs::read_to_string(file).ok());
        Self { file, ..text.and_then(|text| toml::from_str(&text).ok()).unwrap_or_default() }
    }

    /// Changes them here and in the file, where another window may have changed others.
    pub fn change(&mut self, change: impl Fn(&mut Self)) {
        change(self);
        let Some(file) = &self.file else { return };
        let mut stored = Self::read(self.file.clone());
        change(&mut stored);
        _ = std::fs::create_dir_all(crate::atomic::folder_of(file));
        let written = toml::to_string(&stored).map(|it| crate::atomic::write(file, it.as_bytes()));
        if !matches!(written, Ok(Ok(()))) {
            log::warn!("the preferences are not saved: {written:?}");
        }
    }

    pub fn add_recent(&mut self, path: &Path) {
        // TOML holds only Unicode.
        let Some(path) = std::path::absolute(path).ok().filter(|it| it.to_str().is_some()) else {
            return;
        };
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }
}
