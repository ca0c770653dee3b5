//! A folder of pages, and what a reader does with one.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use pelure::{Picture, Tolerance};
use serde_json::json;

use crate::browser::Browser;

/// What the page calls each engine, and the flags that leave Chromium with that as its best.
pub const WEBGPU: (&str, &[&str]) = (
    "webgpu",
    &[
        "--enable-unsafe-webgpu",
        "--enable-features=Vulkan",
        "--use-vulkan=swiftshader",
        "--use-angle=swiftshader",
        "--use-webgpu-adapter=swiftshader",
    ],
);
pub const WEBGL: (&str, &[&str]) =
    ("webgl", &["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]);
pub const RASTER: (&str, &[&str]) = ("raster", &["--disable-gpu", "--disable-software-rasterizer"]);

pub const PATIENCE: Duration = Duration::from_secs(180);

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Runs `pelure` with `arguments`, split at spaces, in which `@` stands for the repository. Gives its messages.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        let words = arguments.split(' ').map(|it| it.replace('@', env!("CARGO_MANIFEST_DIR")));
        let mut command = Command::new(env!("CARGO_BIN_EXE_pelure"));
        let output = command
            .args(words)
            .env("PELURE_ENGINE", "raster")
            .current_dir(&self.0)
            .output()
            .unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "pelure {arguments}: {messages}");
        messages
    }

    /// The picture that `arguments` give, whose page is then `page.html`.
    pub fn both(&self, arguments: &str) -> Picture {
        ["page.html", "page.png"]
            .into_iter()
            .for_each(|it| _ = self.run(&format!("{arguments} -o {it}")));
        Picture::open(self.path("page.png")).unwrap()
    }
}

/// By the rule of `pelure diff`. One that differs is kept, to look at.
pub fn difference(name: &str, expected: &Picture, actual: &Picture) -> Option<String> {
    let comparison = pelure::compare(expected, actual, &Tolerance::default());
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("{}.png", name.replace(['/', '@'], " ")));
    (!comparison.passed)
        .then(|| actual.save(&kept).unwrap())
        .map(|()| format!("{}: {comparison}", kept.display()))
}

impl Browser {
    pub fn set_size(&mut self, [width, height]: [u32; 2]) {
        let metrics =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// Waits for the finished picture.
    #[track_caller]
    pub fn rest(&mut self) {
        let start = Instant::now();
        loop {
            let after_a_frame = "new Promise(done => requestAnimationFrame(() => setTimeout(() => \
                done([document.documentElement.dataset.pelure, document.querySelector('#fault').textContent]), 30)))";
            let state = self.eval(after_a_frame);
            if state[0] == "exact" {
                return;
            }
            assert!(
                state[1] == "" && start.elapsed() < PATIENCE,
                "{state}: {:#?}",
                self.events("Log.entryAdded")
            );
        }
    }

    /// The picture of the page at `path`, alone, on nothing.
    pub fn bare(&mut self, path: &Path, size: [u32; 2]) -> Picture {
        self.set_size(size);
        self.load(path, "#bare");
        let clear = json!({ "color": { "r": 0, "g": 0, "b": 0, "a": 0 } });
        self.call("Emulation.setDefaultBackgroundColorOverride", clear);
        self.rest();
        self.screenshot()
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.each(selector, "it.innerText")[0].as_str().unwrap_or_default().into()
    }

    pub fn press(&mut self, selector: &str) {
        self.click(selector);
        self.rest();
    }
}
