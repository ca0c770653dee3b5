//! The whole interface under egui_kittest, with no window. The CPU draws, so no adapter is needed.

mod animation;
mod camera;
mod changes;
mod clashes;
mod drawing;
mod fields;
mod files;
mod habits;
mod inside;
mod measuring;
mod notes;
mod parts;
mod sections;
mod undo;
mod unsaved;
mod views;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec3;
use tempfile::TempDir;

use super::app::{App, Platform};
use super::drawing::Pixels;
use super::source::{Adjust, Loader};
use super::ui::shown::Screen;
use crate::document::Stage;
use crate::renderer::Engine;

/// Seen along -z: half red glass before a green wall, both 2 wide, and a blue tab to their right.
/// The picture's height spans 8. In `raw` colour, the pixels can be worked out by hand.
const SCENE: &str = r##"version = 1
image = { size = [100, 200], antialias = 1, color_space = "raw" }
camera = { eye = [0, 0, 10], at = [0, 0, 0], projection = "orthographic", height = 8 }

[[object]]
name = "glass"
file = "square.obj"
translate = [0, 0, 1]
material = { color = "#ff0000", opacity = 0.5, shading = "unlit" }

[[object]]
name = "wall"
file = "square.obj"
material = { color = "#00ff00", shading = "unlit" }

[[object]]
name = "tabs"
file = "tabs.obj"
material = { color = "#0000ff", shading = "unlit" }
"##;
const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
const TABS: &str =
    "v 1.5 0 -2\nv 2.5 0 -2\nv 2 1 -2\nv 2 -1 -2\no upper\nf 1 2 3\no lower\nf 2 1 4\n";

const PATIENCE: Duration = Duration::from_secs(120);
const MIDDLE: DVec3 = DVec3::new(0.25, 0.5, 0.0);
const UPPER_TAB: DVec3 = DVec3::new(2.0, 0.25, -2.0);
const WHITE: [u8; 3] = [255; 3];
const GREEN: [u8; 3] = [0, 255, 0];
const RED_ON_GREEN: [u8; 3] = [128, 128, 0];
const RED_ON_WHITE: [u8; 3] = [255, 128, 128];

struct Viewer {
    harness: Harness<'static, Option<App>>,
    folder: Arc<TempDir>,
}

impl Pixels {
    fn on_host(&self) -> &Arc<egui::ColorImage> {
        let Self::OnHost(image) = self else { panic!("the CPU draws") };
        image
    }
}

impl Viewer {
    fn new() -> Self {
        Self::of(SCENE)
    }

    fn of(scene: &str) -> Self {
        Self::start(scene, Arc::new(|_| {})).ready()
    }

    fn start(scene: &str, adjust: Adjust) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in [("scene.toml", scene), ("square.obj", SQUARE), ("tabs.obj", TABS)] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Self::in_folder(Arc::new(folder), &["scene.toml"], adjust)
    }

    fn in_folder(folder: Arc<TempDir>, names: &[&str], adjust: Adjust) -> Self {
        let inputs = names.iter().map(|name| folder.path().join(name)).collect();
        let preferences_file = Some(folder.path().join(".config/viewer.toml"));
        let pass =
            |ui: &mut egui::Ui, app: &mut Option<App>| _ = app.as_mut().map(|app| app.pass(ui));
        let builder = Harness::builder().with_size([900.0, 800.0]).with_step_dt(0.05);
        let mut harness = builder.build_ui_state(pass, None);
        let app = App::new(
            &harness.ctx,
            Platform { preferences_file, ..Platform::default() },
            inputs,
            &Engine::Raster.into(),
            Loader {
                reading: Default::default(),
                adjust,
                ups: Default::default(),
                comparison: None,
            },
        );
        *harness.state_mut() = Some(app);
        Self { harness, folder }
    }

    /// Another run, with the same folder and preferences.
    fn restart(&self, names: &[&str]) -> Self {
        Self::in_folder(self.folder.clone(), names, Arc::new(|_| {}))
    }

    /// With its first picture drawn, and no grid.
    fn ready(mut self) -> Self {
        self.until("the first picture", |viewer| viewer.app().shown.is_some());
        self.press(Key::G);
        self
    }

    fn app(&self) -> &App {
        self.harness.state().as_ref().unwrap()
    }

    fn stage(&self) -> &Stage {
        &self.app().state.as_ref().unwrap().document.stage
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        self.harness.run_steps(3);
        while !holds(self) {
            assert!(Instant::now() < deadline, "no sign of {what}");
            std::thread::sleep(Duration::from_millis(10));
            self.harness.step();
        }
    }

    fn has(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn until_it_says(&mut self, text: &str) {
        self.until(text, |viewer| viewer.has(text));
    }

    /// The full picture's colour where `point` shows.
    fn color_at(&mut self, point: DVec3) -> [u8; 3] {
        self.until("the full picture", |viewer| !viewer.app().drawing.is_busy());
        let place = self.on_screen(point) - self.picture().min;
        let image = self.app().shown.as_ref().unwrap().drawn.image.on_host();
        let [red, green, blue, _] = image[(place.x as usize, place.y as usize)].to_array();
        [red, green, blue]
    }

    fn picture(&self) -> egui::Rect {
        self.harness.get_by_label("Picture").rect()
    }

    fn on_screen(&self, point: DVec3) -> Pos2 {
        Screen::new(self.stage(), self.picture()).point_of(point).unwrap()
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(2);
    }

    fn menu(&mut self, menu: &str, item: &str) {
        self.click(Role::Button, menu);
        self.click(Role::Button, item);
    }

    fn unfold(mut self, heading: &str) -> Self {
        self.click(Role::DisclosureTriangle, heading);
        self
    }

    fn explode(&mut self, distance: f64) {
        self.press(Key::W);
        self.slide("Distance", distance);
    }

    /// Right-clicks at `point`, and chooses an `item` of the menu.
    fn menu_at(&mut self, point: DVec3, item: &str) {
        let place = self.on_screen(point);
        self.harness.hover_at(place);
        self.drag(PointerButton::Secondary, place, place);
        self.until_it_says(item);
        self.click(Role::Button, item);
    }

    /// Opens a dialog by its `item` in the File menu, and enters `name`.
    fn answer(&mut self, item: &str, name: &str) {
        self.menu("File", item);
        self.type_text(name);
        self.press(Key::Enter);
    }

    fn until_open(&mut self, name: &str) {
        self.until(name, |viewer| viewer.app().title() == format!("{name} - pelure"));
    }

    fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }

    fn click(&mut self, role: Role, name: &str) {
        self.harness.get_by_role_and_label(role, name).scroll_to_me();
        self.harness.run_steps(5);
        self.harness.get_by_role_and_label(role, name).click();
        self.pause();
    }

    fn choose(&mut self, list: &str, choice: &str) {
        self.click(Role::ComboBox, list);
        self.click(Role::Button, choice);
    }

    fn slide(&mut self, name: &str, value: f64) {
        self.harness.get_by_role_and_label(Role::Slider, name).set_value_accesskit(value);
        self.harness.run_steps(2);
    }

    fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.harness.run_steps(2);
    }

    fn drag(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        for (pos, pressed) in [(from, true), (to, false)] {
            self.harness.hover_at(pos);
            self.harness.event(Event::PointerButton {
                pos,
                button,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        self.harness.step();
    }

    fn click_on(&mut self, point: DVec3) {
        let pos = self.on_screen(point);
        self.drag(PointerButton::Primary, pos, pos);
        self.pause();
    }

    /// Lets enough of egui's time pass that the next click is not the second of a double one.
    fn pause(&mut self) {
        self.harness.run_steps(14);
    }

    fn until_selected(&mut self, parts: &[usize]) {
        self.until("the selection", |viewer| viewer.stage().selection.iter().eq(parts));
    }
}

/// The way from what the camera looks at to its eye.
fn back(viewer: &Viewer) -> DVec3 {
    let camera = viewer.stage().camera;
    (camera.eye.unwrap() - camera.at.unwrap()).normalize()
}
