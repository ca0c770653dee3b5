//! `pelure diff`.

use std::path::{Path, PathBuf};

use pelure::{Comparison, Error, Picture, Result, Tolerance};
use serde::Serialize;

use super::output::{PICTURE_ENDINGS, check_output, write_picture};
use super::tolerance::ToleranceOptions;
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

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    comparison: &'a Comparison,
    message: String,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { expected, actual, output, tolerance: options } = arguments;
    if let Some(output) = output {
        check_output(output, PICTURE_ENDINGS, true)?;
        check_spares(output, [expected, actual])?;
    }
    let mut tolerance = Tolerance::default();
    options.apply(&mut tolerance);
    let comparison =
        pelure::compare(&Picture::open(expected)?, &Picture::open(actual)?, &tolerance);
    if let Some(output) = output {
        write_picture(&comparison.difference, output)?;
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
