//! `pelure diff`, and the options of the comparison, which `pelure test` shares.

use std::path::{Path, PathBuf};

use pelure::{Comparison, Error, Picture, Region, Result, Tolerance};
use serde::Serialize;

use super::render::check_output;
use super::{Status, terminal};

const EXAMPLES: &str = "\
Examples:
  pelure diff before.png after.png -o difference.png
  pelure diff before.png after.png --tolerance 0 --max-strays 0";

/// Compare two PNG files by the rule that `test` uses.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The expected picture.
    #[arg(value_name = "A.png")]
    expected: PathBuf,
    /// The actual picture.
    #[arg(value_name = "B.png")]
    actual: PathBuf,
    /// Write a picture of the difference: red where it fails, amber where it is forgiven.
    #[arg(short, long, value_name = "DIFF.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Comparison")]
pub struct ToleranceOptions {
    /// How far any channel of any pixel may be off, of 255 [default: 3].
    #[arg(long, value_name = "LEVELS")]
    tolerance: Option<u8>,
    /// The most changed pixels that may lie together [default: 12].
    #[arg(long, value_name = "PIXELS")]
    max_spot: Option<u32>,
    /// The most stray pixels in all, as a share of the picture [default: 0.4].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_strays: Option<f64>,
    /// A region not to compare, in pixels from the top left; may be repeated.
    #[arg(long, value_name = "X,Y,WIDTH,HEIGHT", value_parser = parse_region)]
    ignore: Vec<Region>,
}

impl ToleranceOptions {
    pub fn apply(&self, tolerance: &mut Tolerance) {
        tolerance.levels = self.tolerance.unwrap_or(tolerance.levels);
        tolerance.max_spot = self.max_spot.unwrap_or(tolerance.max_spot);
        tolerance.max_strays = self.max_strays.unwrap_or(tolerance.max_strays);
        tolerance.ignore.extend(&self.ignore);
    }
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    comparison: &'a Comparison,
    message: String,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { expected, actual, output, tolerance: options } = arguments;
    if let Some(output) = output {
        check_output(output, &["png"])?;
        check_spares(output, [expected, actual])?;
    }
    let mut tolerance = Tolerance::default();
    options.apply(&mut tolerance);
    let comparison =
        pelure::compare(&Picture::open(expected)?, &Picture::open(actual)?, &tolerance);
    if let Some(output) = output {
        comparison.difference.save(output)?;
    }
    if json {
        terminal::print_json(&Json { comparison: &comparison, message: comparison.to_string() })?;
    } else {
        terminal::print(&comparison)?;
    }
    Ok(if comparison.passed { Status::Done } else { Status::Differs })
}

fn check_spares(output: &Path, inputs: [&Path; 2]) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        let output = output.display();
        return Err(Error::Invalid(format!("{output}: the output would overwrite an input")));
    }
    Ok(())
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent.filter(|it| (0.0..=100.0).contains(it)).ok_or("expected a number from 0 to 100")
}

fn parse_region(text: &str) -> Result<Region, &'static str> {
    let numbers: Result<Vec<u32>, _> = text.split(',').map(|it| it.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x, y, width @ (1..), height @ (1..)]) => Ok(Region { x, y, width, height }),
        _ => Err("expected X,Y,WIDTH,HEIGHT with a size of at least 1, such as 0,0,200,40"),
    }
}
