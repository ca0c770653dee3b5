//! `pelure parts`.

use std::path::PathBuf;

use pelure::{Error, LoadOptions, PartsList, PartsOptions, Result, Scene, Style, Unit};

use super::convert::parse_unit;
use super::options::{PoseOptions, inputs_help};
use super::{Status, terminal};

/// List a model's items, with their quantities, volumes and masses. It needs no adapter.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pelure parts arm.step --depth 1
  pelure parts arm.step --density 1.24 --density 'screw*=7.85' --csv > parts.csv")]
pub struct Arguments {
    #[arg(value_name = "INPUT", required = true, help = inputs_help(""))]
    inputs: Vec<PathBuf>,
    /// Print the list as CSV, for a spreadsheet.
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    options: ListOptions,
}

#[derive(clap::Args)]
pub struct ListOptions {
    /// Take the subassemblies N levels below the root as items.
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Leave out the parts or groups of these names; `*` stands for any text.
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
    /// Leave out all but the parts or groups of these names.
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    weighing: MassOptions,
}

#[derive(clap::Args)]
pub struct MassOptions {
    /// The density of the parts, groups or materials of a name, or with no name of all the others
    /// [default: a STEP file's own].
    #[arg(long, value_name = "[NAME=]G_PER_CM3", value_parser = parse_density, allow_hyphen_values = true)]
    density: Vec<(Option<String>, f64)>,
    /// The model's unit: mm, cm, m or in [default: the one that its format states].
    #[arg(long, value_name = "UNIT", value_parser = parse_unit)]
    unit: Option<Unit>,
    #[command(flatten)]
    pose: PoseOptions,
    #[command(flatten)]
    pub reading: LoadOptions,
}

fn parse_density(text: &str) -> Result<(Option<String>, f64), String> {
    let (name, value) = text.rsplit_once('=').map_or((None, text), |(name, it)| (Some(name), it));
    let density = value.trim().parse().map_err(|_| "expected a number, as in 7.85 or bolt=7.85")?;
    crate::scene::validate::check_density(density).map(|()| (name.map(String::from), density))
}

impl MassOptions {
    pub(super) fn has_density(&self) -> bool {
        !self.density.is_empty()
    }

    /// Poses the parts and gives them their densities, and tells the model's unit, which is else the `stated` one.
    pub(super) fn apply(&self, scene: &mut Scene, stated: Option<Unit>) -> Result<Option<Unit>> {
        self.pose.apply(scene)?;
        let mut densities = Vec::from_iter(&self.density);
        densities.sort_by_key(|it| it.0.is_some());
        densities.into_iter().try_for_each(|(name, it)| scene.set_density(name.as_deref(), *it))?;
        Ok(self.unit.or(stated))
    }
}

impl ListOptions {
    /// `unit` is the one that the scene's files state.
    pub fn list(&self, mut scene: Scene, unit: Option<Unit>) -> Result<PartsList> {
        let (hide, only) = (self.hide.clone(), self.only.clone());
        scene.style.override_with(&Style { hide, only, ..Style::default() });
        let unit = self.weighing.apply(&mut scene, unit)?;
        pelure::parts(&scene, &PartsOptions { depth: self.depth, unit })
    }
}

pub fn run(Arguments { inputs, csv, options }: &Arguments, json: bool) -> Result<Status> {
    if *csv && json {
        return Err(Error::Invalid("give `--csv` or `--json`, not both".into()));
    }
    let loaded = terminal::while_showing("loading", || options.weighing.reading.load(inputs))?;
    terminal::warn(&loaded.warnings);
    let mut list = options.list(loaded.scene, loaded.unit)?;
    terminal::warn(&list.warnings);
    list.warnings.splice(..0, loaded.warnings);
    match (json, csv) {
        (true, _) => terminal::print_json(&list),
        (_, true) => terminal::print_bytes(list.to_csv().as_bytes()),
        _ => terminal::print(&list),
    }?;
    Ok(Status::Done)
}
