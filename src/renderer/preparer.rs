//! A scene's way to a frame.

#[cfg(any(feature = "viewer", web))]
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
    #[cfg(any(feature = "viewer", web))]
    Mask(&'a Scene, &'a BTreeSet<usize>),
}

impl<'a> Subject<'a> {
    pub fn scene(self) -> &'a Scene {
        match self {
            Self::Whole(scene) => scene,
            #[cfg(any(feature = "viewer", web))]
            Self::Mask(scene, _) => scene,
        }
    }

    /// What stands in for the scene's own, if anything.
    pub fn settings(self) -> Option<Scene> {
        match self {
            Self::Whole(_) => None,
            #[cfg(any(feature = "viewer", web))]
            Self::Mask(scene, _) => {
                let mut settings = Scene { transparency: Default::default(), ..scene.settings() };
                (settings.image.background, settings.image.show) = Default::default();
                (settings.style.edges, settings.style.dimensions) = (Some(false), Vec::new());
                settings.style.wireframe = false;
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

    /// Does now what the first frame of `scene` would. That frame reports any fault.
    #[cfg(feature = "cli")]
    pub fn prepare(&self, scene: &Scene) {
        _ = self.deriver.derive(scene, None).map(|it| Frame::new(&it.scene, &self.frames).is_ok());
    }

    pub fn frame<'a>(&self, derived: &'a Derived, subject: Subject) -> Result<Frame<'a>> {
        let mut frame = timed("frame", || Frame::new(&derived.scene, &self.frames))?;
        frame.warnings.extend_from_slice(&derived.warnings);
        match subject {
            Subject::Whole(_) => {
                frame.items.retain(|it| derived.is_hidden.get(it.part_index) != Some(&true))
            }
            #[cfg(any(feature = "viewer", web))]
            Subject::Mask(_, parts) => {
                frame.items.retain(|it| {
                    !it.part.is_guide() && parts.contains(&derived.source_of(it.part_index))
                });
                frame.items.iter_mut().for_each(|item| item.make_solid());
            }
        }
        Ok(frame)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::{DAffine3, DVec3};

    use super::*;
    use crate::scene::{Material, Mesh, Part, Primitives};
    use crate::{Engine, Picture, Renderer};

    /// `side`³ cubes of size 1, `pitch` apart, with edges.
    fn cubes(side: u32, pitch: f64) -> Scene {
        let corners = (0..8).map(|bits| [1, 2, 4].map(|bit| f64::from(bits & bit != 0)));
        let sides =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let triangles = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        let mesh = Arc::new(Mesh::new(corners, Primitives::Triangles(triangles.collect())));
        let mut scene = Scene::new((0..side.pow(3)).map(|number| {
            let cell = [number, number / side, number / side / side].map(|it| f64::from(it % side));
            let world_from_model = DAffine3::from_translation(DVec3::from(cell) * pitch);
            let material = Material::new([0.9, 0.6, 0.2, if number % 7 == 0 { 0.3 } else { 1.0 }]);
            Part { world_from_model, ..Part::new(number.to_string(), mesh.clone(), material) }
        }));
        (scene.image.size, scene.style.edges) = ([240, 160], Some(true));
        scene
    }

    fn contacts(preparer: &Preparer, subject: Subject) -> Arc<crate::frame::contacts::Contacts> {
        let derived = preparer.derive(subject.scene(), subject.settings(), true).unwrap();
        preparer.frame(&derived, subject).unwrap().contacts
    }

    #[test]
    fn workers_and_outlines_share_one_matching() {
        let (scene, preparer) = (cubes(8, 1.0), Preparer::default());
        let found = std::thread::scope(|scope| {
            let work = || contacts(&preparer.clone(), Subject::Whole(&scene));
            [0; 3].map(|_| scope.spawn(work)).map(|worker| worker.join().unwrap())
        });
        assert!(!found[0].planes.is_empty());
        assert!(found.iter().all(|it| Arc::ptr_eq(it, &found[0])));
        #[cfg(any(feature = "viewer", web))]
        assert!(Arc::ptr_eq(&found[0], &contacts(&preparer, Subject::Mask(&scene, &[3].into()))));
    }

    #[test]
    fn leaving_out_what_is_hidden_changes_no_pixel() {
        for (pitch, turn) in [(1.0, 0.0), (1.3, 25.0)] {
            let (mut scene, preparer) = (cubes(21, pitch), Preparer::default());
            scene.camera = scene.framed_camera();
            scene.camera.orbit(turn);
            let culled = preparer.derive(&scene, None, true).unwrap();
            assert!(culled.is_hidden.iter().filter(|&&it| it).count() > 1000);

            let whole = preparer.derive(&scene, None, false).unwrap();
            let frame = preparer.frame(&whole, Subject::Whole(&scene)).unwrap();
            let mut expected = Picture::filled(scene.image.size, [0; 4]);
            cpu::render(&frame, cpu::Visibility::Raster, &mut Default::default(), &mut expected);
            let drawn = Renderer::with_options(&Engine::Raster.into()).unwrap().render(&scene);
            assert_eq!(drawn.unwrap().picture.share_off_by(&expected, 0), 0.0, "{pitch}");
        }
    }
}
