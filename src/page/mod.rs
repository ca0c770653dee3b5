//! A scene as one HTML file, which holds this renderer as WebAssembly.
//!
//! `runtime.js` is `src/web` as `web/build` made it. `page.js` is the controls, and `worker.js` runs the
//! runtime away from them.

mod contents;
pub(crate) mod packing;
mod parcel;

use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::path::Path;

use base64::display::Base64Display;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;

pub(crate) use self::parcel::Parcel;
use crate::atomic;
use crate::changes::{Shown, Side};
use crate::derived::selection;
use crate::error::{Error, Result};
use crate::load::Loaded;
use crate::markup::Text;
use crate::picture::{Picture, counted};
use crate::renderer::marks::Marks;
use crate::renderer::{Renderer, Report};
use crate::scene::{Scene, Unit};

/// Of the packed scene, and of that once it is deflated. A browser has 4 GiB for a module, and about 512 MiB
/// for a string.
const MOST_BYTES: [usize; 2] = [1 << 30, 360 << 20];

/// An interactive page: one HTML file that draws a scene exactly in any browser, with no network.
///
/// ```
/// let loaded = pelure::load("assets/gearbox.glb")?;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("gearbox.html");
/// pelure::Page::of(&loaded).save(path, &mut pelure::Renderer::new()?)?;
/// # Ok::<(), pelure::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Page {
    /// Its heading.
    pub title: String,
    /// The unit of the scene's lengths, for measuring.
    pub unit: Option<Unit>,
    /// What it shows. Hidden parts are in the file too.
    pub scene: Scene,
    /// Whether lengths are shown in inches.
    pub(crate) is_in_inches: bool,
    pub(crate) list: Option<List>,
    /// For each part, if they are of two revisions.
    pub(crate) sides: Vec<Side>,
}

/// Changes or clashes.
#[derive(Clone, Debug)]
pub(crate) struct List {
    pub heading: String,
    pub entries: Vec<Entry>,
    pub remarks: Vec<String>,
    pub marks: Marks,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub text: String,
    /// Each click goes to the next of their places.
    pub shown: Vec<Shown>,
}

/// Where a page has its script.
#[derive(Clone, Copy)]
pub(crate) enum Runtime {
    Within,
    /// In the file of this name.
    Beside(&'static str),
}

impl Page {
    /// A page of `scene`, with no unit.
    pub fn new(scene: &Scene) -> Self {
        let (unit, is_in_inches, list, sides) = Default::default();
        Self { title: "Scene".into(), unit, scene: scene.clone(), is_in_inches, list, sides }
    }

    /// A page of what was loaded, with its unit and the name of its first file.
    pub fn of(loaded: &Loaded) -> Self {
        Self::new(&loaded.scene).named_after(loaded)
    }

    pub(crate) fn named_after(self, loaded: &Loaded) -> Self {
        let name = loaded.files.first().and_then(|it| it.file_name());
        Self {
            title: name.map_or(self.title, |it| it.display().to_string()),
            unit: self.unit.or(loaded.unit),
            is_in_inches: loaded.is_in_inches,
            ..self
        }
    }

    /// The whole file, and the still picture that it shows first, which `renderer` draws.
    ///
    /// # Errors
    /// As for [`Renderer::render`], and [`Error::Invalid`] if the scene is more than a browser can hold.
    pub fn html(&self, renderer: &mut Renderer) -> Result<(String, crate::Rendering)> {
        let Self { scene, list, .. } = self;
        let mut still = match list {
            Some(list) => list.marks.render(scene, renderer)?,
            None => renderer.render(scene)?,
        };
        let shown = selection::shown(&scene.style, &scene.parts);
        let is_hidden = |&it: &usize| !shown[it] && self.sides.get(it) != Some(&Side::Before);
        if let count @ 1.. = (0..shown.len()).filter(is_hidden).count() {
            let count = counted(count as u64, "hidden part");
            still
                .report
                .warnings
                .push(format!("the page also holds {count}, which its reader can show"));
        }
        Ok((self.document(&still.picture, Runtime::Within)?, still))
    }

    /// Writes the file, whole or not at all, and reports on its still picture.
    ///
    /// # Errors
    /// As for [`Self::html`], and [`Error::Io`] if it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>, renderer: &mut Renderer) -> Result<Report> {
        let (html, still) = self.html(renderer)?;
        atomic::write(path.as_ref(), html.as_bytes()).map(|()| still.report)
    }

    pub(crate) fn document(&self, still: &Picture, runtime: Runtime) -> Result<String> {
        let (parcel, png, [width, height]) = (self.deflated()?, still.to_png(), still.size());
        let (title, base64) =
            (Text(&self.title), |bytes| Base64Display::new(bytes, &BASE64_STANDARD));
        let fill = |html: &mut String, name: &str| match (name, runtime) {
            ("title", _) => write!(html, "{title}"),
            ("style", _) => html.write_str(include_str!("page.css")),
            ("still", _) => write!(
                html,
                r#"<img id="still" alt="{title}" width="{width}" height="{height}" src="data:image/png;base64,{}">"#,
                base64(&png)
            ),
            ("parcel", _) => write!(html, "{}", base64(&parcel)),
            ("sources", Runtime::Within) => Ok(()),
            ("sources", Runtime::Beside(_)) => html.write_str(" 'self' file:"),
            ("script", Runtime::Within) => write!(html, "<script>\n{}</script>", script()),
            ("script", Runtime::Beside(file)) => write!(html, r#"<script src="{file}"></script>"#),
            _ => Err(fmt::Error),
        };
        let mut html = String::new();
        for (number, piece) in include_str!("page.html").split("%%").enumerate() {
            let written =
                if number % 2 == 0 { html.write_str(piece) } else { fill(&mut html, piece) };
            written.expect("the template has no other names");
        }
        Ok(html)
    }

    fn deflated(&self) -> Result<Vec<u8>> {
        let checked = |bytes: Vec<u8>, most: usize| match bytes.len() {
            length if length > most => Err(Error::Invalid(format!(
                "the scene is too large for a page: it takes {} MiB, and a browser holds {}",
                length >> 20,
                most >> 20
            ))),
            _ => Ok(bytes),
        };
        let packed = checked(packing::pack(&Parcel::of(self.clone())?), MOST_BYTES[0])?;
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        let deflated = encoder.write_all(&packed).and_then(|()| encoder.finish());
        checked(deflated.map_err(|it| Error::Invalid(it.to_string()))?, MOST_BYTES[1])
    }
}

/// All that runs in a page.
pub(crate) fn script() -> String {
    // The runtime is not built from itself.
    #[cfg(web)]
    let runtime = "";
    #[cfg(not(web))]
    let runtime = include_str!("runtime.js");
    [runtime, include_str!("worker.js"), include_str!("page.js")].concat()
}
