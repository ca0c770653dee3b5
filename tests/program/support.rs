//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use pelure::Picture;
use serde_json::Value;

/// A 4×4 picture of two sheets: half red at z = 1, in front of opaque blue at z = -1.
pub const SHEETS: &str = r##"
version = 1
image = { size = [4, 4], background = "#000000", antialias = 1, color_space = "raw" }
camera = { eye = [0, 0, 5], at = [0, 0, 0], projection = "orthographic", height = 4 }

[[object]]
name = "back"
mesh = { positions = [[-9, -9, -1], [9, -9, -1], [0, 9, -1]] }
material = { color = [0, 0, 1], shading = "unlit" }

[[object]]
name = "front"
mesh = { positions = [[-9, -9, 1], [9, -9, 1], [0, 9, 1]] }
material = { color = [1, 0, 0, 0.4], shading = "unlit" }
"##;

pub const TRIANGLE_OBJ: &str = "v 0 0 0\nv 2 0 0\nv 0 3 1\nf 1 2 3\n";

pub struct Folder {
    root: tempfile::TempDir,
    /// Set for each run.
    pub environment: Vec<(&'static str, &'static str)>,
}

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// It holds `sheets.toml` and `triangle.obj`.
    pub fn new() -> Self {
        let folder = Self { root: tempfile::tempdir().unwrap(), environment: Vec::new() };
        folder.write("sheets.toml", SHEETS);
        folder.write("triangle.obj", TRIANGLE_OBJ);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture::open(self.path(name)).unwrap()
    }

    /// Runs the program with the words of `line`, and then `paths`, as its arguments.
    pub fn run_on(&self, line: &str, paths: &[&Path]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pelure"));
        command.args(line.split_whitespace()).args(paths).current_dir(&self.root);
        command.env_remove("RUST_LOG");
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").envs(self.environment.clone());
        let output = command.output().unwrap();
        Outcome {
            status: output.status.code().expect("the program was killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.run_on(line, &[])
    }
}

impl Outcome {
    /// Standard output, of a run that succeeded with no message.
    #[track_caller]
    pub fn quiet(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""));
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.quiet()).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, status, "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in: {}", self.stderr);
        }
    }
}
