//! `pelure desktop`, under a home of the test's own, checked by the freedesktop.org tools.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::support::{Folder, TRIANGLE_OBJ};

const PROGRAM: &str = env!("CARGO_BIN_EXE_pelure");
const LAUNCHER: &str = "applications/pelure.desktop";
const THUMBNAILER: &str = "thumbnailers/pelure.thumbnailer";
const TYPES: &str = "mime/packages/pelure.xml";
const ICON: &str = "icons/hicolor/scalable/apps/pelure.svg";

#[track_caller]
fn quiet(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|it| panic!("{command:?}: {it}; see tests/run"));
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && messages.is_empty(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

struct Desktop(Folder);

impl Desktop {
    fn installed() -> Self {
        let desktop = Self(Folder::new());
        quiet(&mut desktop.command(Path::new(PROGRAM), "install"));
        desktop
    }

    fn command(&self, program: &Path, action: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["desktop", action]).current_dir(self.0.path(""));
        command.env("HOME", self.0.path("home")).env("XDG_DATA_HOME", self.path(""));
        command.env_remove("XDG_DATA_DIRS");
        command
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path("data").join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A key's value, with its escapes undone.
    fn value(&self, file: &str, key: &str) -> String {
        let text = self.text(file);
        let value = text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
        value.unwrap().replace(r"\\", r"\")
    }

    /// Runs the thumbnailer's line, whose quoting is the shell's, with no driver and no home.
    fn thumbnail(&self, input: &str) -> Output {
        let line = self.value(THUMBNAILER, "Exec");
        let line = line.replace(" %i %o %s", r#" "$1" "$2" 64"#).replace("%%", "%");
        _ = fs::remove_file(self.0.path("thumbnail"));
        let mut command = Command::new("/bin/sh");
        command.args(["-c", &line, "sh"]).args([self.0.path(input), self.0.path("thumbnail")]);
        let drivers = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"];
        command.env_clear().envs(drivers.map(|name| (name, "none"))).env("PELURE_ENGINE", "gpu");
        command.current_dir("/").output().unwrap()
    }

    /// The pixels that the model covers wholly.
    #[track_caller]
    fn covered(&self, input: &str) -> Vec<[u8; 4]> {
        let output = self.thumbnail(input);
        assert!(output.status.success(), "{input}: {output:?}");
        let picture = self.0.picture("thumbnail");
        assert_eq!((picture.size(), picture.pixel(0, 0)), ([64, 64], Some([0; 4])), "{input}");
        picture.pixels().iter().copied().filter(|pixel| pixel[3] == 255).collect()
    }
}

#[test]
fn the_validators_accept_what_is_installed() {
    let desktop = Desktop::installed();
    assert_eq!(quiet(Command::new("desktop-file-validate").arg(desktop.path(LAUNCHER))), "");
    quiet(Command::new("xmllint").arg("--noout").args([TYPES, ICON].map(|it| desktop.path(it))));
    let mut update = Command::new("update-mime-database");
    quiet(update.arg(desktop.path("mime")).env("XDG_DATA_HOME", desktop.path("")));
    assert_eq!(desktop.value(LAUNCHER, "TryExec"), desktop.value(THUMBNAILER, "TryExec"));
    assert!(Path::new(&desktop.value(LAUNCHER, "TryExec")).is_file());
    assert!(!desktop.0.path("home").exists());
}

#[test]
fn every_model_format_has_a_type_a_viewer_and_a_thumbnailer() {
    let desktop = Desktop::installed();
    // The desktop's own tools wrote these two.
    let (globs, viewers) = (
        desktop.text("mime/globs") + &fs::read_to_string("/usr/share/mime/globs").unwrap(),
        desktop.text("applications/mimeinfo.cache"),
    );
    for extension in pelure::MODEL_EXTENSIONS {
        let mut models = globs.lines().filter(|line| line.starts_with("model/"));
        let name = models.find_map(|line| line.strip_suffix(&format!(":*.{extension}")));
        let name = name.unwrap_or_else(|| panic!(".{extension} has no type"));
        assert!(viewers.contains(&format!("{name}=pelure.desktop;")), "{name}");
        assert!(desktop.value(THUMBNAILER, "MimeType").split(';').any(|it| it == name), "{name}");
    }
}

#[test]
fn no_type_of_the_systems_is_defined_again() {
    let desktop = Desktop(Folder::new());
    desktop.0.write("system/mime/types", "model/obj\nmodel/step\n");
    desktop.0.write("system/mime/aliases", "model/stl application/sla\n");
    for _ in 0..2 {
        let folders = std::env::join_paths([desktop.0.path("system"), desktop.path("")]).unwrap();
        quiet(desktop.command(Path::new(PROGRAM), "install").env("XDG_DATA_DIRS", folders));
        let globs = desktop.text("mime/globs");
        assert_eq!(
            ["obj", "stp", "stl", "stpz", "ply"].map(|it| globs.contains(&format!("*.{it}\n"))),
            [false, false, false, true, true]
        );
    }
}

#[test]
fn a_program_that_gnomes_sandbox_cannot_see_says_what_serves() {
    let said = quiet(&mut Desktop(Folder::new()).command(Path::new(PROGRAM), "install"));
    assert_eq!(
        said.contains("install the Debian package"),
        !PROGRAM.starts_with("/usr/"),
        "{said}"
    );
}

#[test]
fn uninstalling_removes_its_own_files_and_no_others() {
    let desktop = Desktop::installed();
    desktop.0.write("data/thumbnailers/other.thumbnailer", "[Thumbnailer Entry]\n");
    let uninstall = || quiet(&mut desktop.command(Path::new(PROGRAM), "uninstall"));
    assert_eq!(uninstall().lines().filter(|line| line.starts_with("removed ")).count(), 4);
    for name in [LAUNCHER, THUMBNAILER, TYPES, ICON] {
        assert!(!desktop.path(name).exists(), "{name}");
    }
    assert!(!desktop.text("mime/globs").contains("model/"));
    assert!(!desktop.text("applications/mimeinfo.cache").contains("pelure"));
    assert!(desktop.path("thumbnailers/other.thumbnailer").exists());
    assert_eq!(uninstall(), "");
}

#[test]
fn a_relative_data_home_is_ignored_as_the_specification_says() {
    let desktop = Desktop(Folder::new());
    quiet(desktop.command(Path::new(PROGRAM), "install").env("XDG_DATA_HOME", "data"));
    assert!(desktop.0.path("home/.local/share").join(LAUNCHER).exists());
    assert!(!desktop.path("").exists());
}

#[test]
fn a_data_home_that_cannot_be_written_is_named() {
    let desktop = Desktop(Folder::new());
    desktop.0.write("data", "a file");
    let output = desktop.command(Path::new(PROGRAM), "install").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains(LAUNCHER), "{output:?}");
}

#[test]
fn a_program_in_an_awkward_folder_is_quoted() {
    let place = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let program = place.path().join(r#"my "3D" $tools `100%` a\b é"#);
    fs::hard_link(PROGRAM, &program).unwrap();
    let desktop = Desktop(Folder::new());
    quiet(&mut desktop.command(&program, "install"));
    assert_eq!(quiet(Command::new("desktop-file-validate").arg(desktop.path(LAUNCHER))), "");
    assert!(Path::new(&desktop.value(THUMBNAILER, "TryExec")).is_file());
    assert!(desktop.covered("triangle.obj").len() > 100);
}

#[test]
fn the_thumbnailer_tells_a_renamed_model_by_its_content() {
    let desktop = Desktop::installed();
    let stl = "solid t\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 3 1\n\
               endloop\nendfacet\nendsolid t\n";
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
               property float z\nelement face 1\nproperty list uchar int vertex_indices\n\
               end_header\n0 0 0\n2 0 0\n0 3 1\n3 0 1 2\n";
    let triangle = desktop.covered("triangle.obj");
    assert!(triangle.len() > 100);
    for text in [TRIANGLE_OBJ, stl, ply] {
        for name in ["no ending", "wrong.step"] {
            desktop.0.write(name, text);
            assert_eq!(desktop.covered(name).len(), triangle.len(), "{name}: {text}");
        }
    }
    for model in ["assets/gearbox.glb", "assets/pump.step"] {
        fs::copy(model, desktop.0.path("upload.tmp")).unwrap();
        assert!(desktop.covered("upload.tmp").len() > 100, "{model}");
    }
}

#[test]
fn the_thumbnailer_reads_nothing_outside_the_models_folder() {
    let desktop = Desktop::installed();
    let is_red = |library: &str| {
        desktop.0.write("models/a.obj", &format!("mtllib {library}\nusemtl red\n{TRIANGLE_OBJ}"));
        desktop.covered("models/a.obj").iter().all(|pixel| pixel[0] > pixel[2])
    };
    for name in ["models/inside.mtl", "outside.mtl"] {
        desktop.0.write(name, "newmtl red\nKd 1 0 0\n");
    }
    assert!(is_red("inside.mtl"));
    fs::remove_file(desktop.0.path("models/inside.mtl")).unwrap();
    assert!(!is_red("../outside.mtl"));
}

#[test]
fn a_file_that_is_no_model_gets_no_thumbnail() {
    let desktop = Desktop::installed();
    desktop.0.write("notes.stl", "Buy milk.\n");
    assert_eq!(desktop.thumbnail("notes.stl").status.code(), Some(2));
    assert!(!desktop.0.path("thumbnail").exists());
}
