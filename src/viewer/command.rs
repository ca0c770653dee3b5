//! What the user can ask for by a key or a button. Each has its name and its key here alone.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::scene::Viewpoint;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Open,
    OpenOld,
    SaveView,
    SaveScreenshot,
    SavePage,
    Convert,
    OpenRecent(usize),
    NextFile,
    PreviousFile,
    Undo,
    Redo,
    Quit,
    Help,
    Panels,
    Grid,
    Fit,
    ResetCamera,
    LookFrom(Viewpoint),
    SwitchUp,
    SwitchProjection,
    Search,
    XRay,
    Edges,
    Studio,
    Play,
    Hide,
    Isolate,
    ShowAll,
    Cancel,
    PeelMore,
    PeelLess,
    LayerAlone,
    Section,
    Measure,
    Clashes,
    PartsList,
    Compare,
    Explode,
    DragParts,
    Uncut,
    SelectInstances,
    /// The next click on the model does it.
    Aim(Aim),
    /// Where the menu was opened.
    Here(Aim),
    BalloonAll,
    KeepView,
    StepView(isize),
    GoToView(usize),
    /// A place in the table of mouse presets.
    Mouse(usize),
    ReverseWheel,
}

/// What is done at a place on the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Section,
    LookAt,
    Note,
    Balloon,
}

pub struct Binding {
    pub command: Command,
    pub shortcut: KeyboardShortcut,
    pub meaning: &'static str,
}

const fn key(key: Key, command: Command, meaning: &'static str) -> Binding {
    chord(Modifiers::NONE, key, command, meaning)
}

const fn chord(held: Modifiers, key: Key, command: Command, meaning: &'static str) -> Binding {
    Binding { command, shortcut: KeyboardShortcut::new(held, key), meaning }
}

/// By topic, as the help lists them.
pub const BINDINGS: [(&str, &[Binding]); 4] = [
    (
        "Camera",
        &[
            key(Key::F, Command::Fit, "Fit the selection, or everything"),
            key(Key::R, Command::ResetCamera, "Back to the opening view"),
            key(Key::Num1, Command::LookFrom(Viewpoint::NAMED[0].1), "Front"),
            key(Key::Num2, Command::LookFrom(Viewpoint::NAMED[1].1), "Back"),
            key(Key::Num3, Command::LookFrom(Viewpoint::NAMED[2].1), "Left"),
            key(Key::Num4, Command::LookFrom(Viewpoint::NAMED[3].1), "Right"),
            key(Key::Num5, Command::LookFrom(Viewpoint::NAMED[4].1), "Top"),
            key(Key::Num6, Command::LookFrom(Viewpoint::NAMED[5].1), "Bottom"),
            key(Key::Num7, Command::LookFrom(Viewpoint::NAMED[6].1), "Three-quarter"),
            key(Key::N, Command::Aim(Aim::LookAt), "Look square at a face"),
            key(Key::V, Command::KeepView, "Keep this as a named view"),
            key(Key::Period, Command::StepView(1), "The next named view"),
            key(Key::Comma, Command::StepView(-1), "The previous named view"),
            key(Key::U, Command::SwitchUp, "Y or Z up"),
            key(Key::O, Command::SwitchProjection, "Perspective or orthographic"),
        ],
    ),
    (
        "Parts",
        &[
            key(Key::X, Command::XRay, "X-ray: see through the casings, or all but the selection"),
            key(Key::E, Command::Edges, "Show or hide the edges"),
            key(Key::Y, Command::Studio, "The studio look"),
            key(Key::Space, Command::Play, "Play or pause the animation"),
            key(Key::H, Command::Hide, "Hide the selection"),
            key(Key::I, Command::Isolate, "Hide all but the selection"),
            key(Key::A, Command::ShowAll, "Show every part"),
            key(Key::Slash, Command::Search, "Search the parts"),
            key(Key::Equals, Command::SelectInstances, "Select all instances"),
            key(Key::B, Command::PartsList, "The parts list, or the tree"),
            key(Key::Escape, Command::Cancel, "Close the innermost thing; last, select nothing"),
            chord(Modifiers::COMMAND, Key::Z, Command::Undo, "Undo"),
            chord(Modifiers::COMMAND, Key::Y, Command::Redo, "Redo"),
        ],
    ),
    (
        "Looking inside",
        &[
            key(Key::CloseBracket, Command::PeelMore, "Peel one more layer"),
            key(Key::OpenBracket, Command::PeelLess, "Peel one layer fewer"),
            key(Key::L, Command::LayerAlone, "Show one layer alone"),
            key(Key::C, Command::Section, "Cut with a section plane"),
            key(Key::S, Command::Aim(Aim::Section), "Place the section on a face or an axis"),
            key(Key::W, Command::Explode, "Explode"),
            key(Key::T, Command::Aim(Aim::Note), "Add a note"),
            key(Key::M, Command::Measure, "Measure"),
            key(Key::K, Command::Clashes, "List the clashes"),
            key(Key::D, Command::Compare, "Compare two methods"),
        ],
    ),
    (
        "Files and window",
        &[
            chord(Modifiers::COMMAND, Key::O, Command::Open, "Open a model or a scene file"),
            chord(
                Modifiers::COMMAND,
                Key::D,
                Command::OpenOld,
                "Show what changed since another file",
            ),
            chord(Modifiers::COMMAND, Key::S, Command::SaveView, "Save the view as a scene file"),
            chord(Modifiers::COMMAND, Key::E, Command::SaveScreenshot, "Export a picture"),
            key(Key::PageDown, Command::NextFile, "Open the folder's next model"),
            key(Key::PageUp, Command::PreviousFile, "Open the folder's previous model"),
            key(Key::G, Command::Grid, "Show or hide the grid"),
            key(Key::P, Command::Panels, "Show or hide the panels"),
            key(Key::Questionmark, Command::Help, "List the keys"),
            chord(Modifiers::COMMAND, Key::Q, Command::Quit, "Quit"),
        ],
    ),
];

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().flat_map(|(_, bindings)| *bindings)
}

impl Binding {
    /// The keys, as they are printed on a keyboard.
    pub fn keys(&self, window: &egui::Context) -> String {
        match self.shortcut.logical_key {
            Key::Escape => "Esc".into(),
            key @ (Key::PageDown | Key::PageUp | Key::Space) => key.name().into(),
            key if self.shortcut.modifiers.is_none() => key.symbol_or_name().into(),
            _ => window.format_shortcut(&self.shortcut),
        }
    }
}

impl Command {
    pub fn binding(self) -> Option<&'static Binding> {
        bindings().find(|binding| binding.command == self)
    }
}

/// The other usual key for redo. It is looked for first, since egui ignores an extra Shift.
const SHIFTED_REDO: Binding =
    chord(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z, Command::Redo, "");

/// What had the keyboard when the last pass ended. By the next, Esc has already closed it.
#[derive(Clone, Copy, Default)]
pub struct Focus {
    pub is_typing: bool,
    pub has_popup: bool,
}

impl Focus {
    pub fn of(window: &egui::Context) -> Self {
        Self { is_typing: window.text_edit_focused(), has_popup: egui::Popup::is_any_open(window) }
    }
}

/// The commands whose keys were pressed. Text that is being typed, and an open menu, keep theirs.
pub fn pressed(window: &egui::Context, focus: Focus) -> Vec<Command> {
    let is_free = |binding: &&Binding| match binding.command {
        Command::Undo | Command::Redo => !focus.is_typing,
        _ => !(focus.is_typing || focus.has_popup) || binding.shortcut.modifiers.command,
    };
    let free = [&SHIFTED_REDO].into_iter().chain(bindings()).filter(is_free);
    let pressed = free.filter(|it| window.input_mut(|input| input.consume_shortcut(&it.shortcut)));
    pressed.map(|binding| binding.command).collect()
}
