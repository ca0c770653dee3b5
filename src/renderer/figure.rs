//! A picture with something written on it, from the pictures of its tiles.

use super::{Renderer, Rendering, Subject};
use crate::error::Result;
use crate::figure::{Annotation, Layout};
use crate::picture::Picture;
use crate::scene::{Scene, Show};

impl Renderer {
    pub(super) async fn figure(&mut self, scene: &Scene) -> Result<Rendering> {
        let scene = &*scene.posed()?;
        let (layout, image) = (Layout::of(scene)?, scene.image);
        let background = match image.show {
            Show::Color => image
                .color_space
                .pixel_of((image.background * image.background.w).with_w(image.background.w)),
            _ => [0, 0, 0, (image.background.w * 255.0).round() as u8],
        };
        let mut picture = Picture::filled(image.size, background);
        picture.dpi = image.dpi;
        let mut reports = Vec::new();
        for tile in &layout.tiles {
            let drawn = self.model(Subject::Whole(&tile.scene)).await?;
            picture.paste(&drawn.picture, tile.place);
            reports.push(drawn.report);
        }
        let mut report = reports.swap_remove(0);
        reports.into_iter().for_each(|it| report.merge(it));
        // The other pictures are measurements, which writing would spoil.
        if image.show == Show::Color {
            let (annotations, warnings) = self.write(&layout, scene, &mut picture)?;
            report.annotations = annotations;
            report.warnings.extend(warnings);
        }
        Ok(Rendering { picture, report })
    }

    pub(crate) fn write(
        &self,
        layout: &Layout,
        scene: &Scene,
        picture: &mut Picture,
    ) -> Result<(Vec<Annotation>, Vec<String>)> {
        let mut on_cpu = Self::raster();
        let draw = |scene: &Scene| on_cpu.render(scene).map(|it| it.picture);
        layout.write(scene, picture, &self.preparer.deriver, draw)
    }
}
