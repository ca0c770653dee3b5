//! A scene's way to a frame.

#[cfg(feature = "viewer")]
use std::collections::BTreeSet;

use crate::cpu;
use crate::derived::{DepthMap, Derived, Deriver, Lines};
use crate::error::Result;
use crate::frame::screen::Screen;
use crate::frame::{Frame, FrameCache};
use crate::scene::Scene;
use crate::timing::{timed, timer};

/// What of a scene is drawn.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Whole(&'a Scene),
    /// The parts with these indices, solid and on nothing. The rest stay in the scene, so all that
    /// was worked out for its picture serves.
    #[cfg(feature = "viewer")]
    Mask(&'a Scene, &'a BTreeSet<usize>),
}

impl<'a> Subject<'a> {
    pub fn scene(self) -> &'a Scene {
        match self {
            Self::Whole(scene) => scene,
            #[cfg(feature = "viewer")]
            Self::Mask(scene, _) => scene,
        }
    }

    /// What stands in for the scene's own, if anything.
    pub fn settings(self) -> Option<Scene> {
        match self {
            Self::Whole(_) => None,
            #[cfg(feature = "viewer")]
            Self::Mask(scene, _) => {
                let mut settings = Scene { transparency: Default::default(), ..scene.settings() };
                (settings.image.background, settings.image.show) = Default::default();
                (settings.style.edges, settings.style.dimensions) = (Some(false), Vec::new());
                Some(settings)
            }
        }
    }
}

/// Keeps what one frame works out for the next. Its clones keep it together.
#[derive(Clone, Default)]
pub struct Preparer {
    pub deriver: Deriver,
    pub frames: FrameCache,
}

impl Preparer {
    /// `settings` stand in for the scene's own. If it `culls`, what solids hide may be left out.
    pub fn derive<'a>(
        &self,
        scene: &'a Scene,
        settings: Option<Scene>,
        culls: bool,
    ) -> Result<Derived<'a>> {
        let mut derived = self.deriver.derive(scene, settings)?;
        let (scene, _step) = (&derived.scene, derived.edges.as_ref().map(|_| timer("place edges")));
        let lines = match &derived.edges {
            Some(edges) if culls && edges.are_worth_culling(scene) => {
                let frame = Frame::new(scene, &self.frames)?;
                let Screen { samples, antialias, screen_from_view, .. } = frame.screen;
                let map = DepthMap::new(samples.max, antialias, frame.view, screen_from_view);
                edges.lines(scene, Some((map, &|parts, map| cpu::add_depths(&frame, parts, map))))
            }
            Some(edges) => edges.lines(scene, None),
            None => Lines::default(),
        };
        derived.add_lines(lines);
        Ok(derived)
    }

    pub fn frame<'a>(&self, derived: &'a Derived, subject: Subject) -> Result<Frame<'a>> {
        let mut frame = timed("frame", || Frame::new(&derived.scene, &self.frames))?;
        frame.warnings.extend_from_slice(&derived.warnings);
        match subject {
            Subject::Whole(_) => {
                frame.items.retain(|it| derived.is_hidden.get(it.part_index) != Some(&true))
            }
            #[cfg(feature = "viewer")]
            Subject::Mask(_, parts) => {
                frame.items.retain(|item| parts.contains(&derived.source_of(item.part_index)));
                frame.items.iter_mut().for_each(|item| item.make_solid());
            }
        }
        Ok(frame)
    }
}
