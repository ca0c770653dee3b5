//! `pelure render --turntable`.

use std::path::{Path, PathBuf};

use pelure::{Error, Renderer, Report, Result, Scene};

use super::output::make_folder_for;
use super::start::blame;
use super::terminal;
use crate::picture::Animation;

pub const MAX_FRAMES: i64 = 3600;
/// In all the frames. It holds the most frames at 1920×1080.
const MAX_PIXELS: u128 = 1 << 33;

/// Writes one turn of the scene of `inputs` to `output`, and gives a report that holds for all its
/// frames.
pub fn turn(
    mut scene: Scene,
    inputs: &[PathBuf],
    renderer: &mut Renderer,
    count: u32,
    output: &Path,
) -> Result<Report> {
    let [width, height] = scene.image.size;
    if u128::from(width) * u128::from(height) * u128::from(count) > MAX_PIXELS {
        return Err(blame(inputs)(Error::Invalid(format!(
            "{count} frames of {width}x{height} are too many: the limit is {MAX_PIXELS} pixels in all"
        ))));
    }
    let progress = terminal::progress(count as usize);
    scene.camera = scene.turntable_camera();
    let first = renderer.render(&scene).map_err(blame(inputs))?;
    make_folder_for(output)?;
    let (mut animation, mut report) =
        (Animation::new(output, scene.image.size, count as usize)?, first.report);
    animation.add(&{ first.picture })?;
    for _ in 1..count {
        progress.inc(1);
        scene.camera.orbit(360.0 / f64::from(count));
        let next = renderer.render(&scene).map_err(blame(inputs))?;
        animation.add(&next.picture)?;
        report.merge(next.report);
    }
    animation.finish().map(|()| report)
}
