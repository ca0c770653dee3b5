//! The program running on a screen, with a scene in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use pelure::Picture;
use pelure::glam::DVec3;
use tempfile::TempDir;

use crate::screen::{Running, Screen};

const PATIENCE: Duration = Duration::from_secs(120);
/// No part of the interface has this colour, so it shows where the picture is.
pub const BACKGROUND: [u8; 4] = [250, 240, 220, 255];

/// A see-through red square in front of a square of `color`, and a blue one across them both.
pub fn scene(color: &str) -> String {
    let square =
        "positions = [[-1,-1,0], [1,-1,0], [1,1,0], [-1,1,0]], triangles = [[0,1,2], [0,2,3]]";
    format!(
        r##"version = 1
image = {{ background = "#faf0dc" }}

[[object]]
name = "glass"
mesh = {{ {square} }}
translate = [0, 0, 0.5]
material = {{ color = "#ff0000", opacity = 0.5, shading = "unlit" }}

[[object]]
name = "fin"
mesh = {{ {square} }}
scale = 0.6
rotate = {{ axis = [0, 1, 0], degrees = 90 }}
material = {{ color = "#0000ff", opacity = 0.4 }}

[[object]]
name = "wall"
mesh = {{ {square} }}
translate = [0, 0, -0.5]
material = {{ color = "{color}", shading = "unlit" }}
"##
    )
}

pub fn pelure() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pelure"));
    command.env_remove("XDG_CURRENT_DESKTOP").env_remove("PELURE_SHARE_DEVICE");
    command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    command
}

pub struct Session {
    viewer: Running,
    pub screen: Screen,
    pub window: String,
    folder: TempDir,
}

impl Session {
    /// The viewer on `scene.toml`, on a small screen.
    pub fn new() -> Self {
        Self::on([480, 400], "1", &["scene.toml"])
    }

    pub fn on(screen: [u32; 2], scale: &str, arguments: &[&str]) -> Self {
        Self::prepared(screen, arguments, |command, _| {
            _ = command.env("WINIT_X11_SCALE_FACTOR", scale)
        })
    }

    /// `prepare` gets the viewer's command and its folder.
    pub fn prepared(
        screen: [u32; 2],
        arguments: &[&str],
        prepare: impl FnOnce(&mut Command, &Path),
    ) -> Self {
        let (screen, folder) = (Screen::new(screen), TempDir::new().unwrap());
        fs::write(folder.path().join("scene.toml"), scene("#00ff00")).unwrap();
        let mut command = pelure();
        command.arg("view").args(arguments).current_dir(&folder);
        command.env("DISPLAY", &screen.display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env("XDG_CONFIG_HOME", folder.path());
        prepare(&mut command, folder.path());
        command.stderr(fs::File::create(folder.path().join("stderr")).unwrap());
        let viewer = Running(command.spawn().unwrap());
        let mut session = Self { viewer, screen, window: String::new(), folder };
        session.window = session.wait_for("the window", |session| {
            session.screen.try_xdotool(["search", "--onlyvisible", "--name", "pelure"])
        });
        session
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Asks `look` until it has an answer. A failure leaves a screenshot behind.
    pub fn wait_for<T>(&mut self, what: &str, mut look: impl FnMut(&Self) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(found) = look(self) {
                return found;
            }
            let ended = self.viewer.0.try_wait().unwrap();
            if ended.is_some() || Instant::now() > deadline {
                let name = std::thread::current().name().unwrap_or("viewer").replace(':', "-");
                let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name + ".png");
                self.screen.capture().save(&path).unwrap();
                panic!("no sign of {what} in {path:?}; status {ended:?}; {}", self.stderr());
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    pub fn wait_for_title(&mut self, title: &str) {
        self.wait_for(title, |it| {
            (it.screen.xdotool(&format!("getwindowname {}", it.window)) == title).then_some(())
        });
    }

    /// The part of the screen that shows the scene: its top left corner, and its pixels.
    pub fn viewport(&self) -> Option<([u32; 2], Picture)> {
        let screen = self.screen.capture();
        let places = (0..).zip(screen.pixels()).filter(|(_, pixel)| **pixel == BACKGROUND);
        let mut places =
            places.map(|(index, _)| [index % screen.size()[0], index / screen.size()[0]]);
        let ([left, top], [right, bottom]) = (places.next()?, places.last()?);
        let points = (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y)));
        let pixels = points.filter_map(|(x, y)| screen.pixel(x, y)).collect();
        let size = [right.checked_sub(left)? + 1, bottom - top + 1];
        Some(([left, top], Picture::new(size, pixels).ok()?))
    }

    /// Waits until the window shows the picture that `render` draws of the scene file `name` at the
    /// viewport's size, and gives that size.
    pub fn wait_for_picture_of(&mut self, name: &str) -> [u32; 2] {
        self.wait_for_picture(|session, size| session.render(&[name, "--size", size]))
    }

    /// `draw` gives the picture that is expected at a size such as `640x480`.
    pub fn wait_for_picture(&mut self, draw: impl Fn(&Self, &str) -> Picture) -> [u32; 2] {
        let mut expected: Option<Picture> = None;
        self.wait_for("the picture", |session| {
            let shown = session.viewport()?.1;
            let [width, height] = shown.size();
            expected.take_if(|expected| expected.size() != shown.size());
            let expected =
                expected.get_or_insert_with(|| draw(session, &format!("{width}x{height}")));
            is_same_but_for_axes(&shown, expected).then_some(shown.size())
        })
    }

    pub fn render(&self, arguments: &[&str]) -> Picture {
        let mut command = pelure();
        command
            .arg("render")
            .args(arguments)
            .args(["-o", "rendered.png"])
            .current_dir(&self.folder);
        assert!(command.status().unwrap().success());
        Picture::open(self.path("rendered.png")).unwrap()
    }

    /// Takes the grid away, which `render` does not draw, and waits for the scene's picture.
    pub fn settle(&mut self) -> [u32; 2] {
        self.wait_for_title("scene.toml - pelure");
        self.press("g");
        self.wait_for_picture_of("scene.toml")
    }

    pub fn press(&self, keys: &str) {
        self.screen.xdotool(&format!("key {keys}"));
    }

    /// Where `point` shows on the screen, for the camera of a saved view in perspective.
    pub fn place_of(&self, view: &str, point: DVec3) -> String {
        let (scene, [left, top]) =
            (pelure::load(self.path(view)).unwrap().scene, self.viewport().unwrap().0);
        let (camera, [width, height]) = (scene.framed_camera(), scene.image.size.map(f64::from));
        let pelure::Projection::Perspective { fovy } = camera.projection else { panic!() };
        let ahead = (camera.at.unwrap() - camera.eye.unwrap()).normalize();
        let (right, offset) = (ahead.cross(camera.up).normalize(), point - camera.eye.unwrap());
        let scale = height / 2.0 / (fovy.to_radians() / 2.0).tan() / offset.dot(ahead);
        let x = f64::from(left) + width / 2.0 + offset.dot(right) * scale;
        let y = f64::from(top) + height / 2.0 - offset.dot(right.cross(ahead)) * scale;
        format!("{x:.0} {y:.0}")
    }

    /// Opens a dialog by its `keys`, and enters `name`.
    pub fn answer_dialog(&self, keys: &str, name: &str) {
        self.press(keys);
        self.screen.xdotool(&format!("type {name}"));
        self.press("Return");
    }

    pub fn save(&mut self, keys: &str, name: &str) {
        self.answer_dialog(keys, name);
        self.wait_for(name, |session| session.path(name).exists().then_some(()));
    }

    /// The exit status, once the viewer has ended by itself.
    pub fn status(&mut self) -> Option<i32> {
        let deadline = Instant::now() + PATIENCE;
        while self.viewer.0.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "the viewer did not end");
            std::thread::sleep(Duration::from_millis(50));
        }
        self.viewer.0.wait().unwrap().code()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(self.path("stderr")).unwrap()
    }
}

/// Whether every pixel is the same, but for the corner that has the axis marker.
fn is_same_but_for_axes(shown: &Picture, expected: &Picture) -> bool {
    let [width, height] = shown.size();
    let corner = |x: u32, y: u32| x < width / 4 && height - y < width / 4;
    let mut pairs = (0..).zip(shown.pixels().iter().zip(expected.pixels()));
    pairs.all(|(index, (a, b))| a == b || corner(index % width, index / width))
}
