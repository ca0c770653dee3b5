//! `pelure diff`.

use std::io::Read;
use std::path::{Path, PathBuf};

use pelure::{Error, ModelStatus, Picture, Renderer, Result, Review, Revisions, Tolerance};
use serde_json::{Value, json};

use super::options::DrawOptions;
use super::output::{check_output, is_page, picture_or_page, write_page, write_picture};
use super::tolerance::ToleranceOptions;
use super::{Status, terminal};
use crate::endings::{PICTURE_ENDINGS, has_ending};
use crate::review::Compared;

const EXAMPLES: &str = "\
Examples:
  pelure diff old.step new.step -o changes.png
  pelure diff --git main --markdown comment.md --report report
  pelure diff before.png after.png -o difference.png";

/// List what differs between two models, two folders or a commit and the work tree, or compare two
/// PNG files by the rule that `test` uses.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "pelure diff [OPTIONS] <OLD> <NEW>\n       pelure diff [OPTIONS] --git <REF> [PATH]..."
)]
pub struct Arguments {
    /// The old and the new model, folder or picture. With --git, the files and folders to look in.
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write a picture of the difference. Of models: green for added, red for removed, blue for
    /// moved and violet for another material. Of pictures: red where it fails, amber where it is
    /// forgiven. For models, an HTML file gets a page with the list.
    #[arg(short, long, value_name = "DIFF.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reviewing: ReviewOptions,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    #[command(flatten)]
    drawing: DrawOptions,
}

/// The options for models.
#[derive(clap::Args, Default, PartialEq)]
pub struct ReviewOptions {
    /// Compare the models in the work tree with those of this commit.
    #[arg(long, value_name = "REF")]
    git: Option<String>,
    /// The least distance that counts, in the model's units [default: 0.005 mm for STEP, and else
    /// the rounding of each body's coordinates].
    #[arg(long, value_name = "D", value_parser = parse_precision, allow_negative_numbers = true)]
    pub precision: Option<f64>,
    /// Write the changes as a pull request's comment.
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write DIR/index.html, with pictures of each model that changed.
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

pub(super) fn parse_precision(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|it| (0.0..f64::INFINITY).contains(it))
        .ok_or("expected a distance of 0 or more")
}

impl ReviewOptions {
    /// Compares what `paths` name, and writes the comment and the report.
    pub fn review(&self, paths: &[PathBuf], drawing: &DrawOptions) -> Result<Review> {
        self.review_with(paths, drawing, |_| Ok(()))
    }

    fn review_with(
        &self,
        paths: &[PathBuf],
        drawing: &DrawOptions,
        visit: impl FnMut(Result<&Compared>) -> Result<()>,
    ) -> Result<Review> {
        let mut revisions = match (&self.git, paths) {
            (Some(reference), _) => Revisions::since(reference, paths)?,
            (None, [old, new]) => Revisions::of(old, new)?,
            _ => return Err(Error::Invalid("give the old and the new, or `--git REF`".into())),
        };
        (revisions.reading, revisions.precision) = (drawing.reading.clone(), self.precision);
        let mut renderer =
            self.report.as_ref().map(|_| Renderer::with_options(&drawing.renderer)).transpose()?;
        let report = self.report.as_deref().zip(renderer.as_mut());
        let review =
            revisions.review_with(|scene| drawing.overrides.apply(scene), report, visit)?;
        self.markdown.iter().try_for_each(|path| review.save_markdown(path))?;
        Ok(review)
    }
}

/// `value` with whether it passed and its message, as `--json` prints it.
pub fn verdict(value: &(impl serde::Serialize + ToString), passed: bool) -> Value {
    let mut fields = json!(value);
    (fields["passed"], fields["message"]) = (passed.into(), value.to_string().into());
    fields
}

/// Whether a file is a picture or else a model, by its ending or else its content, if either tells.
pub fn is_picture(path: &Path) -> Option<bool> {
    let has_signature = || {
        let mut head = [0; 4];
        path.is_file()
            && std::fs::File::open(path).and_then(|mut it| it.read_exact(&mut head)).is_ok()
            && head == *b"\x89PNG"
    };
    match () {
        () if has_ending(path, PICTURE_ENDINGS) => Some(true),
        () if crate::load::is_drawable(path) => Some(false),
        () => has_signature().then_some(true),
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { paths, output, reviewing, drawing, .. } = arguments;
    if let Some(output) = output {
        check_output(output, &picture_or_page(), true)?;
        if crate::paths::check_spared(paths, [&**output]).is_err() {
            return Err(Error::file(output, None, "the output would overwrite an input"));
        }
    }
    let pair = <&[PathBuf; 2]>::try_from(&paths[..]).ok();
    let (value, status) = match pair
        .filter(|it| reviewing.git.is_none() && !it.iter().any(|it| it.is_dir()))
    {
        Some(pair) => match pair.each_ref().map(|path| is_picture(path)) {
            [Some(first), Some(second)] if first != second => {
                let [picture, model] = [second, first].map(|it| pair[usize::from(it)].display());
                return Err(Error::Invalid(format!(
                    "{model} is a model and {picture} is a picture; give two pictures, or two models"
                )));
            }
            kinds if kinds.contains(&Some(true)) => compare_pictures(pair, arguments)?,
            _ => compare_models(arguments)?,
        },
        None if output.is_some() && (pair.is_some() || reviewing.git.is_some()) => {
            return Err(Error::Invalid(
                "`-o` draws one model; `--report DIR` draws them all".into(),
            ));
        }
        None => {
            let review = terminal::while_showing("comparing", || reviewing.review(paths, drawing))?;
            let faults = review.models.iter().filter(|it| it.status == ModelStatus::Error);
            review.models.iter().for_each(|model| terminal::warn(&model.warnings));
            faults
                .clone()
                .for_each(|model| terminal::error(&Error::Invalid(model.message.clone())));
            let status = if faults.count() > 0 { Status::BadInput } else { Status::Differs };
            (verdict(&review, review.passed()), status)
        }
    };
    match json {
        true => terminal::print_json(&value)?,
        false => terminal::print(value["message"].as_str().unwrap_or_default())?,
    }
    Ok(if value["passed"] == true { Status::Done } else { status })
}

fn compare_pictures(
    [expected, actual]: &[PathBuf; 2],
    arguments: &Arguments,
) -> Result<(Value, Status)> {
    if arguments.output.as_deref().is_some_and(is_page) {
        return Err(Error::Invalid("a page is for models; name a picture as the output".into()));
    }
    if arguments.reviewing != ReviewOptions::default() {
        return Err(Error::Invalid(
            "`--precision`, `--markdown` and `--report` are for models".into(),
        ));
    }
    let mut tolerance = Tolerance::default();
    arguments.tolerance.apply(&mut tolerance);
    let comparison =
        pelure::compare(&Picture::open(expected)?, &Picture::open(actual)?, &tolerance);
    arguments.output.iter().try_for_each(|output| write_picture(&comparison.difference, output))?;
    Ok((verdict(&comparison, comparison.passed), Status::Differs))
}

fn compare_models(
    Arguments { paths, output, reviewing, drawing, .. }: &Arguments,
) -> Result<(Value, Status)> {
    let mut value = Value::Null;
    let review = reviewing.review_with(paths, drawing, |compared| {
        let compared @ Compared { loaded, diff: Some(diff) } = compared? else { return Ok(()) };
        value = verdict(diff, diff.changes.is_empty());
        let Some(output) = output else { return Ok(()) };
        loaded.iter().flatten().try_for_each(|it| it.check_spared(output))?;
        let renderer = &mut Renderer::with_options(&drawing.renderer)?;
        if is_page(output) {
            let names = paths.iter().map(|it| it.file_name().unwrap_or_default().to_string_lossy());
            let title = Vec::from_iter(names).join(" to ");
            let write =
                |page| write_page(&page, output, renderer).map(|it| terminal::warn(&it.warnings));
            return compared.page(&title).into_iter().try_for_each(write);
        }
        let rendering = diff.render(renderer)?;
        terminal::warn(&rendering.report.warnings);
        write_picture(&rendering.picture, output)
    })?;
    review.models.iter().for_each(|model| terminal::warn(&model.warnings));
    Ok((value, Status::Differs))
}
