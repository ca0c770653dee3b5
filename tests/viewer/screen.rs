//! A bare X server of the test's own, with no window manager.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use pelure::Picture;
use tempfile::TempDir;

/// A process that ends with the test, however that ends.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Screen {
    server: Running,
    pub display: String,
    framebuffer: TempDir,
}

impl Screen {
    pub fn new([width, height]: [u32; 2]) -> Self {
        let framebuffer = TempDir::new().unwrap();
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor"]);
        server.args(["-screen", "0", &format!("{width}x{height}x24"), "-fbdir"]);
        server.arg(framebuffer.path()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Running(server.spawn().expect("Xvfb must be installed; see tests/run"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { server, display: format!(":{}", number.trim()), framebuffer }
    }

    /// Runs xdotool, and gives what it printed if it succeeded.
    pub fn try_xdotool<'a>(&self, words: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let output = Command::new("xdotool").args(words).env("DISPLAY", &self.display).output();
        let output = output.expect("xdotool must be installed; see tests/run");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    pub fn xdotool(&self, script: &str) -> String {
        self.try_xdotool(script.split(' ')).unwrap_or_else(|| panic!("xdotool {script} failed"))
    }

    /// What is on the screen, from the file in XWD format that is the server's framebuffer.
    pub fn capture(&self) -> Picture {
        let bytes = std::fs::read(self.framebuffer.path().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let (header, width, height, stride) = (field(0), field(4), field(5), field(12));
        let (is_big_endian, colormap) = (field(7) == 1, field(19) * 12);
        let rows = bytes[(header + colormap) as usize..].chunks(stride as usize);
        let words = rows.take(height as usize).flat_map(|row| &row.as_chunks().0[..width as usize]);
        let pixels =
            words.map(|&[a, b, c, d]| if is_big_endian { [b, c, d, 255] } else { [c, b, a, 255] });
        Picture::new([width, height], pixels.collect()).unwrap()
    }
}

impl Drop for Screen {
    /// A server that is killed outright leaves its socket behind.
    fn drop(&mut self) {
        _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.0.id())]).status();
        _ = self.server.0.wait();
    }
}
