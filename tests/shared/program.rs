//! Runs the `pelure` program, on the back end that `PELURE_BACKEND` names.

use std::path::Path;
use std::process::Command;

use pelure::Picture;
use serde_json::Value;

/// What one run of `pelure render` gave.
pub struct Rendered {
    pub picture: Picture,
    pub report: Value,
    pub messages: String,
}

/// The JSON and the standard error of a run that must succeed.
pub fn run(command: &str, input: &Path, options: &[&str]) -> (Value, String) {
    run_with(&[], command, input, options)
}

type Variables<'a> = &'a [(&'a str, &'a str)];

fn run_with(
    variables: Variables,
    command: &str,
    input: &Path,
    options: &[&str],
) -> (Value, String) {
    let mut program = Command::new(env!("CARGO_BIN_EXE_pelure"));
    program.envs(variables.iter().copied());
    let output = program.args([command, "--json"]).arg(input).args(options).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{}: {}: {messages}", input.display(), output.status);
    (serde_json::from_slice(&output.stdout).unwrap(), messages)
}

pub fn render(input: &Path, options: &[&str]) -> Rendered {
    render_with(&[], input, options)
}

pub fn render_with(variables: Variables, input: &Path, options: &[&str]) -> Rendered {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.png");
    let options = [options, &["-o", output.to_str().unwrap()]].concat();
    let (report, messages) = run_with(variables, "render", input, &options);
    Rendered { picture: Picture::open(output).unwrap(), report, messages }
}

/// Draws on the adapter with `method`. The picture must be exact, and there must be no message.
pub fn render_exactly(input: &Path, method: &str, options: &[&str]) -> Picture {
    let options = [options, &["--engine", "gpu", "--method", method]].concat();
    let Rendered { picture, report, messages } = render(input, &options);
    let run = format!("{} by {method}: {report}", input.display());
    assert_eq!(report["exact"], true, "{run}");
    assert!(method == "auto" || report["method"] == method, "{run}");
    assert_eq!(messages, "", "{run}");
    picture
}

/// At least 99.8% of the pixels must be within 2/255 in every channel.
#[track_caller]
pub fn assert_matches(picture: &Picture, expected: &Picture, what: &str) {
    let wrong = picture.share_off_by(expected, 2);
    println!("{what}: {:.3}% of the pixels are off", wrong * 100.0);
    assert!(wrong <= 0.002, "{what} does not match");
}

/// The share of the pixels that are not the default background.
pub fn coverage(picture: &Picture) -> f64 {
    let drawn = picture.pixels().iter().filter(|&&pixel| pixel != [255; 4]).count();
    drawn as f64 / picture.pixels().len() as f64
}
