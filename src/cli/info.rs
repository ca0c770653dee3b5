//! `pelure info`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pelure::glam::DVec3;
use pelure::{Association, Bounds, Part, Primitives, Result, Scene, TotalVolume, Unit};
use serde::Serialize;

use super::{MassOptions, Status, terminal};
use crate::derived::selection;
use crate::parts_list::{Mass, Scales};
use crate::scene::field::{joined, range_of};
use crate::scene::unit::Units;

/// The parts listed without `--json`.
const LISTED_PARTS: usize = 40;

/// Show a model's parts, triangles, materials, bounds and mass. It needs no adapter.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pelure info engine.glb --json")]
pub struct Arguments {
    /// Models and scene files, which make one scene.
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    weighing: MassOptions,
}

#[derive(Serialize)]
pub struct Summary<'a> {
    #[serde(flatten)]
    counts: Counts,
    bounds: Option<[[f64; 3]; 2]>,
    units: Option<Unit>,
    /// Of the visible parts.
    area: f64,
    /// Of the visible bodies that are closed.
    volume: Option<f64>,
    open_bodies: usize,
    /// Of the same, in grams, if each has a density.
    mass: Option<f64>,
    center_of_mass: Option<DVec3>,
    #[serde(skip)]
    weighed: Mass,
    fields: Vec<FieldSummary<'a>>,
    animations: Vec<pelure::Animation>,
    parts: Vec<PartSummary<'a>>,
    /// The names of those that have one.
    materials: BTreeSet<&'a str>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct PartSummary<'a> {
    name: &'a str,
    instance: Option<&'a str>,
    material: &'a str,
    groups: &'a [String],
    bounds: Option<[[f64; 3]; 2]>,
    area: f64,
    volume: Option<f64>,
    #[serde(flatten)]
    counts: Counts,
}

/// The least and the greatest are of a vector's length, and leave out NaN and infinity.
#[derive(Serialize)]
struct FieldSummary<'a> {
    name: &'a str,
    on: Association,
    components: usize,
    min: Option<f64>,
    max: Option<f64>,
}

fn fields(parts: &[Part]) -> Vec<FieldSummary<'_>> {
    let (mut found, mut seen) = (Vec::<(_, Option<[f64; 2]>)>::new(), BTreeSet::new());
    for Part { mesh, .. } in parts.iter().filter(|it| seen.insert(crate::cache::address(&it.mesh)))
    {
        for field in mesh.grid.as_ref().map_or(&mesh.fields, |grid| &grid.fields) {
            let (key, own) =
                ((&*field.name, field.on, field.components), range_of(field.scalars(None)));
            match found.iter_mut().find(|it| it.0 == key) {
                Some((_, range)) => *range = range.iter().copied().chain(own).reduce(joined),
                None => found.push((key, own)),
            }
        }
    }
    let summary = |((name, on, components), range): (_, Option<[f64; 2]>)| FieldSummary {
        name,
        on,
        components,
        min: range.map(|it| it[0]),
        max: range.map(|it| it[1]),
    };
    found.into_iter().map(summary).collect()
}

#[derive(Default, Serialize)]
struct Counts {
    triangles: usize,
    lines: usize,
    points: usize,
}

impl Counts {
    fn of(parts: &[Part]) -> Self {
        let mut counts = Self::default();
        for part in parts {
            match &part.mesh.primitives {
                Primitives::Lines(lines) => counts.lines += lines.len(),
                Primitives::Points(points) => counts.points += points.len(),
                _ => counts.triangles += part.mesh.triangle_count(),
            }
        }
        counts
    }

    fn in_words(&self) -> String {
        let all = [(self.triangles, "triangle"), (self.lines, "line"), (self.points, "point")];
        let word = |(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        all.into_iter().filter(|pair| pair.0 > 0).map(word).collect::<Vec<_>>().join(", ")
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { inputs, weighing } = arguments;
    let loaded = terminal::while_showing("loading", || weighing.reading.load(inputs))?;
    let mut scene = loaded.scene;
    let summary = summary(&mut scene, weighing, loaded.unit, &loaded.warnings)?;
    terminal::warn(&summary.warnings);
    if json { terminal::print_json(&summary) } else { terminal::print(in_words(&summary)) }?;
    Ok(Status::Done)
}

/// What `--json` prints. `stated` is the unit of the scene's files.
pub fn summary<'a>(
    scene: &'a mut Scene,
    weighing: &MassOptions,
    stated: Option<Unit>,
    warnings: &[String],
) -> Result<Summary<'a>> {
    let units = weighing.apply(scene, stated)?;
    let (scene, parts) = (&*scene, &scene.parts);
    let sizes = pelure::measure(scene)?;
    let corners = |bounds: Bounds| [bounds.min.into(), bounds.max.into()];
    let summaries = parts.iter().zip(&sizes).map(|(part, size)| PartSummary {
        groups: &part.groups,
        bounds: part.bounds().map(corners),
        area: size.area,
        volume: size.volume,
        name: &part.name,
        instance: part.instance.as_deref(),
        material: &part.material.name,
        counts: Counts::of(std::slice::from_ref(part)),
    });
    let TotalVolume { volume, open_bodies, .. } = TotalVolume::of(scene, &sizes);
    let (mut weighed, mut warnings) = (Mass::default(), warnings.to_vec());
    if parts.iter().any(|part| part.density.is_some()) {
        // As for the volume, the style's names hide nothing.
        let bodies = selection::bodies(&Scene::new(parts.iter().cloned()))?;
        let scales = Scales::new(parts, &bodies, units);
        weighed = scales.total(0..bodies.len());
        // A file's own densities are no cause for a warning to one who asked for no mass.
        warnings.extend(scales.warnings().into_iter().filter(|_| weighing.has_density()));
    }
    Ok(Summary {
        counts: Counts::of(parts),
        bounds: scene.bounds().map(corners),
        units,
        area: parts
            .iter()
            .zip(&sizes)
            .filter(|it| it.0.visible)
            .fold(0.0, |sum, it| sum + it.1.area),
        volume,
        open_bodies,
        mass: weighed.grams(),
        center_of_mass: weighed.center(),
        weighed,
        fields: fields(parts),
        animations: scene.animations(),
        parts: summaries.collect(),
        materials: parts
            .iter()
            .map(|p| &*p.material.name)
            .filter(|name| !name.is_empty())
            .collect(),
        warnings,
    })
}

fn in_words(summary: &Summary) -> String {
    let mut lines = vec![format!("geometry   {}", summary.counts.in_words())];
    if let Some([min, max]) = summary.bounds {
        lines.push(format!("bounds     {min:?} to {max:?}"));
    }
    lines.extend(summary.units.map(|unit| format!("units      {unit}")));
    lines.push(format!("area       {:.6e}", summary.area));
    lines.push(match (summary.volume, summary.open_bodies) {
        (None, _) => "volume     none: no body is closed".into(),
        (Some(volume), 0) => format!("volume     {volume:.6e}"),
        (Some(volume), 1) => format!("volume     {volume:.6e}, without 1 open body"),
        (Some(volume), open) => format!("volume     {volume:.6e}, without {open} open bodies"),
    });
    lines.extend(summary.weighed.reading(summary.units).map(|mass| format!("mass       {mass}")));
    let center = summary.weighed.center_digits(Units::default());
    lines.extend(center.map(|it| format!("centre     [{}]", it.join(", "))));
    for &FieldSummary { name, on, components, min, max } in &summary.fields {
        let on = if on == Association::Points { "points" } else { "cells" };
        let size =
            if components > 1 { format!(", {components} components, length") } else { ",".into() };
        let range = min.zip(max).map(|(min, max)| format!("{} to {}", min as f32, max as f32));
        let range = range.unwrap_or("no values".into());
        lines.push(terminal::one_line(format_args!("field      {name}: on {on}{size} {range}")));
    }
    for pelure::Animation { name, seconds, .. } in &summary.animations {
        lines.push(terminal::one_line(format_args!("animation  {name}: {seconds} s")));
    }
    lines.push(format!("materials  {} named", summary.materials.len()));
    lines.push(format!("parts      {}", summary.parts.len()));
    for PartSummary { name, instance, material, counts, .. } in
        summary.parts.iter().take(LISTED_PARTS)
    {
        let material = if material.is_empty() { String::new() } else { format!(", {material}") };
        let name = instance.map_or(name.to_string(), |instance| format!("{name} [{instance}]"));
        lines.push(terminal::one_line(format_args!("  {name}: {}{material}", counts.in_words())));
    }
    if let more @ 1.. = summary.parts.len().saturating_sub(LISTED_PARTS) {
        lines.push(format!("  and {more} more, which --json lists"));
    }
    lines.join("\n")
}
