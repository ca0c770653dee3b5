//! `pelure render --turntable` and `--animate`.

use std::path::{Path, PathBuf};

use pelure::{Error, Loaded, Renderer, Report, Result, Scene};

use super::output::{make_folder_for, names_folder};
use super::start::blame;
use super::terminal;
use crate::picture::{AnimatedFile, FRAME_RATE};

pub const MAX_FRAMES: i64 = 3600;
/// In all the frames. It holds the most frames at 1920×1080.
const MAX_PIXELS: u128 = 1 << 33;

#[derive(Clone, Copy)]
pub enum Motion {
    /// In so many frames.
    Turntable(u32),
    /// At so many frames a second.
    Clip(f64),
}

/// Writes the frames of the scene of `inputs` to `output`, and gives a report that holds for all.
pub fn write(
    motion: Motion,
    loaded: &Loaded,
    inputs: &[PathBuf],
    renderer: &mut Renderer,
    output: &Path,
) -> Result<Report> {
    let mut scene = loaded.scene.clone();
    let (times, rate) = match motion {
        Motion::Turntable(count) => (vec![scene.style.time; count as usize], FRAME_RATE),
        Motion::Clip(rate) => (times(&mut scene, rate).map_err(blame(inputs))?, rate),
    };
    let ([width, height], count) = (scene.image.size, times.len());
    if u128::from(width) * u128::from(height) * count as u128 > MAX_PIXELS {
        return Err(blame(inputs)(Error::Invalid(format!(
            "{count} frames of {width}x{height} are too many: the limit is {MAX_PIXELS} pixels in all"
        ))));
    }
    match motion {
        Motion::Turntable(_) => scene.camera = scene.turntable_camera(),
        Motion::Clip(_) => {
            scene.frame_clip(times.iter().flatten().copied()).map_err(blame(inputs))?
        }
    }
    let (progress, path_of) =
        (terminal::progress(count), |frame: usize| output.join(format!("{frame:04}.png")));
    let (mut file, mut report) = (None, None::<Report>);
    for (frame, time) in times.into_iter().enumerate() {
        scene.style.time = time;
        let drawn = scene.pose().and_then(|()| renderer.render(&scene)).map_err(blame(inputs))?;
        if names_folder(output) {
            loaded.check_spared(path_of(frame))?;
            super::output::write_picture(&drawn.picture, &path_of(frame))?;
        } else if frame == 0 {
            make_folder_for(output)?;
            file = Some(AnimatedFile::new(output, scene.image.size, count, rate)?);
        }
        file.iter_mut().try_for_each(|it| it.add(&drawn.picture))?;
        match &mut report {
            Some(report) => report.merge(drawn.report),
            None => report = Some(drawn.report),
        }
        if let Motion::Turntable(count) = motion {
            scene.camera.orbit(360.0 / f64::from(count));
        }
        progress.inc(1);
    }
    file.map(AnimatedFile::finish).transpose()?;
    let mut report = report.ok_or(Error::Invalid("there is no frame to draw".into()))?;
    if names_folder(output) && path_of(count).exists() {
        report.warnings.push(format!(
            "{} and any later frames are left from before",
            path_of(count).display()
        ));
    }
    Ok(report)
}

/// From the clip's start to its end, which is left out if it has the pose of the start.
fn times(scene: &mut Scene, rate: f64) -> Result<Vec<Option<f64>>> {
    let Some(seconds) = crate::scene::posing::duration(&scene.style, &scene.parts) else {
        return Err(Error::Invalid(
            "there is no animation to `--animate`; `--turntable` turns a model".into(),
        ));
    };
    let steps = (seconds * rate - 1e-4).ceil().max(0.0);
    if steps >= MAX_FRAMES as f64 {
        return Err(Error::Invalid(format!(
            "{seconds} s at {rate} frames a second are too many frames: the limit is {MAX_FRAMES}"
        )));
    }
    let mut at = |time| {
        scene.style.time = Some(time);
        scene.pose().map(|()| {
            let camera = scene.style.camera.as_ref().map(|_| scene.framed_camera());
            let lamps = scene.style.model_lights.then(|| crate::scene::posing::lamps(&scene.parts));
            (scene.parts.clone(), (camera, lamps))
        })
    };
    let ((first, fixtures), (last, last_fixtures)) = (at(0.0)?, at(seconds)?);
    let slack = scene.bounds().map_or(0.0, |it| it.size().length() * 1e-5);
    let is_alike = |(a, b): (&pelure::Part, &pelure::Part)| {
        let mut pairs = a.mesh.positions.iter().zip(&b.mesh.positions);
        pairs.all(|(&p, &q)| {
            a.world_from_model
                .transform_point3(p)
                .abs_diff_eq(b.world_from_model.transform_point3(q), slack)
        })
    };
    let is_loop = steps > 0.0 && fixtures == last_fixtures && first.iter().zip(&last).all(is_alike);
    Ok((0..steps as usize + usize::from(!is_loop)).map(|it| Some(it as f64 / rate)).collect())
}
