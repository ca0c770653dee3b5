//! What the mouse's buttons do in other programs.

use egui::{Modifiers, PointerButton};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Orbit,
    Pan,
    Zoom,
}

use Motion::{Orbit, Pan, Zoom};

pub struct Preset {
    pub name: &'static str,
    /// What a drag does alone, with Shift and with Ctrl.
    middle: [Motion; 3],
    right: [Motion; 3],
    /// Whether another button that is held with the middle one makes it orbit.
    has_chord: bool,
    /// Whether rolling the wheel forwards zooms out.
    pub reverses_wheel: bool,
}

const OWN: Preset = Preset {
    name: "pelure",
    middle: [Pan; 3],
    right: [Pan; 3],
    has_chord: false,
    reverses_wheel: false,
};

pub const PRESETS: [Preset; 8] = [
    OWN,
    Preset {
        name: "SolidWorks, eDrawings",
        middle: [Orbit, Zoom, Pan],
        reverses_wheel: true,
        ..OWN
    },
    Preset { name: "Fusion, Inventor", middle: [Pan, Orbit, Pan], reverses_wheel: true, ..OWN },
    Preset { name: "Onshape", right: [Orbit, Orbit, Pan], ..OWN },
    Preset { name: "Creo, NX", middle: [Orbit, Pan, Zoom], reverses_wheel: true, ..OWN },
    Preset { name: "CATIA", middle: [Pan, Pan, Zoom], has_chord: true, ..OWN },
    Preset { name: "FreeCAD", right: [Pan, Orbit, Pan], has_chord: true, ..OWN },
    Preset { name: "Blender", middle: [Orbit, Pan, Zoom], ..OWN },
];

#[derive(Clone, Copy, Default)]
pub struct Mouse {
    /// A place in [`PRESETS`].
    pub preset: usize,
    pub reverses_wheel: bool,
}

impl Mouse {
    /// What a drag does that began with `button`. The left one orbits in every preset.
    pub fn motion(self, button: PointerButton, keys: Modifiers, is_chord: bool) -> Motion {
        let preset = &PRESETS[self.preset];
        let held = if keys.command { 2 } else { usize::from(keys.shift) };
        match button {
            _ if is_chord && preset.has_chord => Orbit,
            PointerButton::Middle => preset.middle[held],
            PointerButton::Secondary => preset.right[held],
            _ if keys.shift => Pan,
            _ => Orbit,
        }
    }

    /// The drags that make a `motion`, in words.
    pub fn drags_for(self, motion: Motion) -> String {
        let preset = &PRESETS[self.preset];
        let mut drags = Vec::new();
        for (button, own) in
            [("left", [Orbit, Pan, Orbit]), ("middle", preset.middle), ("right", preset.right)]
        {
            let keys = ["", "Shift+", "Ctrl+"].into_iter().zip(own);
            let keys = keys.filter(|it| it.1 == motion).take(if own[0] == motion { 1 } else { 2 });
            drags.extend(keys.map(|it| format!("{}{button}", it.0)));
        }
        drags.extend((preset.has_chord && motion == Orbit).then(|| "middle with left".into()));
        drags.join(", ")
    }
}
