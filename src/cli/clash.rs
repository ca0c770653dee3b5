//! `pelure clash`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use pelure::{ClashOptions, Clashes, Error, Loaded, Renderer, Result, Scene, Unit};

use super::convert::parse_unit;
use super::diff::{parse_precision, verdict};
use super::options::{DrawOptions, inputs_help};
use super::output::{check_output, is_page, picture_or_page, write_page, write_picture};
use super::{Status, terminal};
use crate::paths::check_spared;

const EXAMPLES: &str = "\
Examples:
  pelure clash arm.step -o clashes.png
  pelure clash arm.step --clearance 0.5
  pelure clash arm.step --known clashes.toml --accept
  pelure clash arm.step --known clashes.toml --junit clashes.xml";

/// List the bodies that overlap or come too close. It needs no adapter, but to draw them.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_name = "INPUT", required = true, help = inputs_help(""))]
    inputs: Vec<PathBuf>,
    /// Draw the bodies as glass, with what they share in red and each gap in amber. An HTML file gets
    /// a page with the list.
    #[arg(short, long, value_name = "OUT.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    checking: CheckOptions,
    #[command(flatten)]
    drawing: DrawOptions,
}

#[derive(clap::Args)]
pub struct CheckOptions {
    /// The greatest depth that is no overlap, in the model's units [default: 0.01 mm, or with no
    /// unit 1/10,000 of the smaller body's diagonal].
    #[arg(long, value_name = "D", value_parser = parse_precision, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Also list the bodies that are apart by less than this.
    #[arg(long, value_name = "D", value_parser = parse_precision, allow_negative_numbers = true)]
    clearance: Option<f64>,
    /// The model's unit: mm, cm, m or in [default: the one that its format states].
    #[arg(long, value_name = "UNIT", value_parser = parse_unit)]
    unit: Option<Unit>,
    /// Excuse the clashes in this file, until they worsen.
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// Write all that are found to the file of known clashes.
    #[arg(long, requires = "known")]
    accept: bool,
    /// Write the result as JUnit XML.
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl CheckOptions {
    /// Finds the clashes of a scene that was read from `files`, and writes what was asked for.
    pub fn check(&self, scene: &Scene, unit: Option<Unit>, files: &[PathBuf]) -> Result<Clashes> {
        self.check_with(scene, unit, files, &|_, _| ControlFlow::Continue(()))
    }

    fn check_with(
        &self,
        scene: &Scene,
        unit: Option<Unit>,
        files: &[PathBuf],
        progress: crate::clash::Progress,
    ) -> Result<Clashes> {
        let &Self { tolerance, clearance, ref known, accept, ref junit, .. } = self;
        check_spared(files, known.iter().chain(junit).map(|it| &**it))?;
        if let Some(known) = known {
            check_spared(std::slice::from_ref(known), junit.as_deref())?;
            if junit.as_ref() == Some(known) {
                return Err(Error::file(known, None, "`known` and `junit` must be two files"));
            }
            if !accept && !known.exists() {
                return Err(Error::file(known, None, "there is no such file; `accept` writes it"));
            }
        }
        let options = ClashOptions { tolerance, clearance, unit: self.unit.or(unit) };
        let mut clashes = options.find(scene, progress)?;
        known
            .iter()
            .try_for_each(|it| if accept { clashes.accept(it) } else { clashes.excuse(it) })?;
        junit.iter().try_for_each(|it| clashes.save_junit(it))?;
        Ok(clashes)
    }
}

/// Writes their picture or their page, and adds its warnings to theirs.
pub fn draw_clashes(
    clashes: &mut Clashes,
    scene: &Scene,
    loaded: Option<&Loaded>,
    output: &Path,
    renderer: &mut Renderer,
) -> Result<()> {
    let report = if is_page(output) {
        let page = loaded.into_iter().fold(clashes.page(scene)?, |page, it| page.named_after(it));
        write_page(&page, output, renderer)?
    } else {
        let rendering = clashes.render(scene, renderer)?;
        write_picture(&rendering.picture, output)?;
        rendering.report
    };
    clashes.warnings.extend(report.warnings);
    Ok(())
}

pub fn run(
    Arguments { inputs, output, checking, drawing }: &Arguments,
    json: bool,
) -> Result<Status> {
    output.iter().try_for_each(|it| check_output(it, &picture_or_page(), true))?;
    let loaded = terminal::while_showing("loading", || drawing.load(inputs))?;
    output.iter().try_for_each(|it| loaded.check_spared(it))?;
    terminal::warn(&loaded.warnings);
    let steps = terminal::Steps::new("testing pairs of bodies");
    let mut clashes =
        checking.check_with(&loaded.scene, loaded.unit, &loaded.files, &|done, all| {
            steps.show(done, all);
            ControlFlow::Continue(())
        })?;
    drop(steps);
    if let Some(output) = output {
        let mut renderer = Renderer::with_options(&drawing.renderer)?;
        let draw =
            || draw_clashes(&mut clashes, &loaded.scene, Some(&loaded), output, &mut renderer);
        terminal::while_showing("drawing", draw)?;
    }
    terminal::warn(&clashes.warnings);
    clashes.warnings.splice(..0, loaded.warnings);
    match json {
        true => terminal::print_json(&verdict(&clashes, clashes.passed()))?,
        false => terminal::print(&clashes)?,
    }
    Ok(if clashes.passed() { Status::Done } else { Status::Differs })
}
