//! `pelure check`.

mod scenes;

use pelure::{
    AdapterInfo, Engine, Error, Method, Picture, Renderer, RendererOptions, Result, Scene,
};
use serde::Serialize;

use super::{Status, terminal};

const METHODS: [Method; 3] = [Method::ABuffer, Method::Peel, Method::DualPeel];
/// A pixel is wrong if it is off by more than this many levels of 255.
const LEVELS: u8 = 3;
/// Hardware snaps vertices, which moves some samples across the edges of these small pictures.
const MOST_WRONG: f64 = 0.01;

/// Draw built-in scenes by every exact method on each adapter, and compare them with the CPU's.
#[derive(clap::Args)]
#[command(
    after_help = "The status is 1 if an adapter draws wrongly. The table is fit for a bug report."
)]
pub struct Arguments {
    /// Check only the adapters of this graphics API.
    #[arg(long, ignore_case = true)]
    backend: Option<pelure::Backend>,
    /// Check only the adapters with this in their names.
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

#[derive(Serialize)]
struct Summary {
    version: &'static str,
    system: String,
    passed: bool,
    adapters: Vec<Checked>,
}

#[derive(Serialize)]
struct Checked {
    #[serde(flatten)]
    adapter: AdapterInfo,
    passed: bool,
    /// Why it did not start.
    error: Option<String>,
    results: Vec<Trial>,
}

#[derive(Serialize)]
struct Trial {
    scene: &'static str,
    method: Method,
    /// The method that drew it, which may stand in for the one asked for.
    drawn_by: Option<Method>,
    /// The share of pixels that are wrong.
    wrong: Option<f64>,
    error: Option<String>,
    passed: bool,
}

pub fn run(Arguments { backend, adapter }: &Arguments, json: bool) -> Result<Status> {
    let name = adapter.as_deref().unwrap_or_default().to_lowercase();
    let mut adapters = pelure::adapters();
    adapters.retain(|it| {
        backend.is_none_or(|backend| backend == it.backend)
            && it.name.to_lowercase().contains(&name)
    });
    if adapters.is_empty() {
        let mut options = RendererOptions::from(Engine::Gpu);
        (options.backend, options.adapter) = (*backend, adapter.clone());
        return Err(Renderer::with_options(&options)
            .err()
            .unwrap_or(Error::Device("no adapter is listed".into())));
    }
    let mut reference = Renderer::with_options(&Engine::Raycast.into())?;
    let with_picture = |(name, scene)| Ok((name, reference.render(&scene)?.picture, scene));
    let scenes: Vec<_> = scenes::all()?.into_iter().map(with_picture).collect::<Result<_>>()?;

    let adapters: Vec<Checked> = terminal::while_showing("checking", || {
        adapters.into_iter().map(|it| check(it, &scenes)).collect()
    });
    let summary = Summary {
        version: env!("CARGO_PKG_VERSION"),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        passed: adapters.iter().all(|adapter| adapter.passed),
        adapters,
    };
    if json { terminal::print_json(&summary) } else { terminal::print(table(&summary)) }?;
    Ok(if summary.passed { Status::Done } else { Status::Differs })
}

fn check(adapter: AdapterInfo, scenes: &[(&'static str, Picture, Scene)]) -> Checked {
    let mut options = RendererOptions::from(adapter.backend);
    options.adapter = Some(adapter.name.clone());
    let mut renderer = match Renderer::with_options(&options) {
        Ok(renderer) => renderer,
        Err(error) => {
            return Checked {
                adapter,
                passed: false,
                error: Some(error.to_string()),
                results: vec![],
            };
        }
    };
    let mut results = Vec::new();
    for ((name, expected, scene), method) in
        scenes.iter().flat_map(|scene| METHODS.map(|it| (scene, it)))
    {
        let mut scene = scene.clone();
        scene.transparency.method = method;
        let drawn = renderer.render(&scene);
        let wrong = drawn.as_ref().ok().map(|it| it.picture.share_off_by(expected, LEVELS));
        results.push(Trial {
            scene: name,
            method,
            drawn_by: drawn.as_ref().ok().map(|it| it.report.method),
            passed: wrong.is_some_and(|wrong| wrong <= MOST_WRONG),
            wrong,
            error: drawn.err().map(|error| error.to_string()),
        });
    }
    Checked { adapter, passed: results.iter().all(|it| it.passed), error: None, results }
}

/// In Markdown, with the share of wrong pixels in each cell.
fn table(summary: &Summary) -> String {
    let mut lines = vec![format!("pelure {} on {}", summary.version, summary.system)];
    let row = |first: &str, cells: Vec<String>| {
        format!("| {first:15} |{}", String::from_iter(cells.iter().map(|it| format!(" {it:17} |"))))
    };
    for Checked { adapter, passed, error, results } in &summary.adapters {
        let verdict = if *passed { "passed" } else { "FAILED" };
        lines.push(format!(
            "\n{} ({}; {}): {verdict}\n",
            adapter.name, adapter.backend, adapter.driver
        ));
        lines.push(row("pixels off", METHODS.iter().map(ToString::to_string).collect()));
        lines.push(row(&"-".repeat(15), vec!["-".repeat(17); METHODS.len()]));
        for trials in results.chunks(METHODS.len()) {
            lines.push(row(trials[0].scene, trials.iter().map(cell).collect()));
        }
        lines.extend(
            error.iter().chain(results.iter().flat_map(|it| &it.error)).map(terminal::one_line),
        );
    }
    lines.join("\n")
}

fn cell(trial: &Trial) -> String {
    let Some(wrong) = trial.wrong else { return "FAILED".into() };
    let stand_in = trial.drawn_by.filter(|&it| it != trial.method).map(|it| format!(" by {it}"));
    format!(
        "{:.2}%{}{}",
        wrong * 100.0,
        stand_in.unwrap_or_default(),
        if trial.passed { "" } else { " WRONG" }
    )
}
