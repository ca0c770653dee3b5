//! A user's folder of scenes, and the program run in it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use pelure::Picture;

/// A name that is markup in HTML and XML, where the file system allows one.
pub const AWKWARD: &str = if cfg!(windows) { "a &amp; 'c #1%" } else { "a <b>&\"c" };

/// A 64x48 scene on white: a square of `color` in columns 20 to 43 and rows 12 to 35.
pub fn square_scene(color: &str) -> String {
    format!(
        "version = 1
image.size = [64, 48]
camera = {{ eye = [0, 0, 5], at = [0, 0, 0], projection = 'orthographic', height = 4 }}
[[object]]
material = {{ color = '{color}', shading = 'unlit' }}
mesh.positions = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
mesh.triangles = [[0, 1, 2], [0, 2, 3]]
"
    )
}

/// The picture of `square_scene`, made with no renderer.
pub fn square_picture(color: [u8; 4]) -> Picture {
    let is_inside = |i: u32| (20..44).contains(&(i % 64)) && (12..36).contains(&(i / 64));
    let pixels = (0..64 * 48).map(|i| if is_inside(i) { color } else { [255; 4] });
    Picture::new([64, 48], pixels.collect()).unwrap()
}

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

pub struct Project(tempfile::TempDir);

/// What a run of the program left behind.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }
}

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// In `scenes/`: `1-good` passes, `AWKWARD` has turned from red to blue, `broken` has an
    /// unknown key, `deep/new` has no baseline, and `left-over.png` has no scene.
    pub fn with_every_verdict() -> Self {
        let project = Self::new();
        project.add("scenes/1-good", "#ff0000", Some(RED));
        project.add(&format!("scenes/{AWKWARD}"), "#0000ff", Some(RED));
        project.add("scenes/deep/new", "#ff0000", None);
        project.write("scenes/broken.toml", "version = 1\n'<script>' = 1\n");
        project.write("scenes/left-over.png", square_picture(RED).to_png());
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Adds a square's scene, and a baseline in which the square has the colour `baseline`.
    pub fn add(&self, name: &str, color: &str, baseline: Option<[u8; 4]>) {
        self.write(&format!("{name}.toml"), square_scene(color));
        if let Some(baseline) = baseline {
            self.write(&format!("{name}.png"), square_picture(baseline).to_png());
        }
    }

    /// Runs `pelure` with `arguments`, split at spaces, and checks its exit status.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pelure"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        let ran = Ran { status: output.status.code().unwrap(), out, err };
        assert_eq!(ran.status, status, "pelure {arguments}: {ran:#?}");
        ran
    }
}
