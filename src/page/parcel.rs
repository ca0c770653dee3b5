//! All that a page's runtime needs, with nothing left to read from its author's machine.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use super::Page;
use crate::derived::studio::reduced;
use crate::error::Result;
use crate::figure::carried::{self, Run};
use crate::load::panorama::{self, Radiances};
use crate::scene::coloring::field_names;
use crate::scene::{Scene, Style};

pub struct Parcel {
    pub page: Page,
    /// Each under the name that the styles now have for it.
    pub panoramas: Vec<(PathBuf, Radiances)>,
    pub runs: Vec<Run>,
}

impl Parcel {
    pub fn of(mut page: Page) -> Result<Self> {
        let (runs, scene) = (carried::runs(texts(&page.scene)), &mut page.scene);
        let (mut views, mut paths) = (scene.named_views.to_vec(), Vec::<(PathBuf, bool)>::new());
        for view in &mut views {
            // A mesh that the scene has lost must not come along.
            if !scene.parts.iter().any(|it| Arc::as_ptr(it.rest_mesh()) == view.first.as_ptr()) {
                view.first = Weak::new();
            }
        }
        let name = |number: usize| PathBuf::from(format!("panorama {number}"));
        for style in views.iter_mut().map(|it| &mut it.style).chain([&mut scene.style]) {
            let Some(path) = &mut style.environment else { continue };
            let number = paths.iter().position(|it| it.0 == *path).unwrap_or(paths.len());
            paths.extend((number == paths.len()).then(|| (path.clone(), false)));
            paths[number].1 |= style.backdrop;
            *path = name(number);
        }
        scene.named_views = views.into();
        let read = |(number, (path, is_shown)): (usize, (PathBuf, bool))| {
            let mut radiances = reduced(panorama::read(&path)?, is_shown);
            // The rest of their bits would only take room.
            let rounded = |it: f32| f32::from_bits((it.to_bits() + 0x800) & !0xfff);
            radiances.texels.iter_mut().for_each(|it| *it = it.map(rounded));
            Ok((name(number), radiances))
        };
        let panoramas = paths.into_iter().enumerate().map(read).collect::<Result<_>>()?;
        Ok(Self { page, panoramas, runs })
    }
}

/// All of the author's words that may be written on the picture.
fn texts(scene: &Scene) -> impl Iterator<Item = &str> {
    let styles = || scene.named_views.iter().map(|it| &it.style).chain([&scene.style]);
    let has_list = styles().any(|it| it.balloons || it.notes.iter().any(|it| it.text.is_none()));
    let names = scene.parts.iter().filter(move |_| has_list).flat_map(|it| it.all_names());
    let titles = scene.parts.iter().filter_map(|it| it.coloring.as_ref()?.title.as_deref());
    let own = styles().flat_map(|Style { title, label, notes, .. }| {
        title.iter().chain(label).chain(notes.iter().flat_map(|it| &it.text))
    });
    own.map(String::as_str).chain(names).chain(titles).chain(field_names(&scene.parts))
}
