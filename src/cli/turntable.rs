//! `pelure render --turntable`.

use pelure::{Error, Picture, Renderer, Rendering, Report, Result, Scene};

use super::output::merge;
use super::terminal;

/// An animation's frames are all held in memory, at four bytes a pixel.
const MAX_ANIMATION_PIXELS: u64 = 1 << 30;

/// The frames of one turn, and a report that holds for them all.
pub fn turn(
    mut scene: Scene,
    renderer: &mut Renderer,
    count: u32,
) -> Result<(Vec<Picture>, Report)> {
    let [width, height] = scene.image.size;
    if u128::from(width) * u128::from(height) * u128::from(count) > MAX_ANIMATION_PIXELS.into() {
        return Err(Error::Invalid(format!(
            "{count} frames of {width}x{height} are too many: the limit is \
             {MAX_ANIMATION_PIXELS} pixels in all"
        )));
    }
    let progress = terminal::progress(count as usize);
    scene.camera = scene.turntable_camera();
    let Rendering { picture, mut report, .. } = renderer.render(&scene)?;
    let mut frames = vec![picture];
    for _ in 1..count {
        progress.inc(1);
        scene.camera.orbit(360.0 / f64::from(count));
        let next = renderer.render(&scene)?;
        frames.push(next.picture);
        merge(&mut report, next.report);
    }
    Ok((frames, report))
}
