//! The file of clashes that are meant: a line for each group of repeats.
//!
//! A clash is known by its bodies' names and its size. Its place only tells repeats apart, so an
//! assembly may move.

use std::fmt::Write;
use std::path::Path;

use glam::DVec3;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{Clash, Clashes};
use crate::atomic;
use crate::changes::unversioned;
use crate::error::{Error, Result};
use crate::load::read_text;
use crate::scene::Unit;
use crate::scene::unit::{Units, rounded};

const VERSION: u32 = 1;
const HEADER: &str = "# Clashes that are meant.";
/// The share by which one may grow before it has worsened, as another meshing changes it too.
const SLACK: f64 = 0.02;
/// Of more repeats than this, no places are kept.
const MOST_PLACES: usize = 24;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Known {
    version: u32,
    unit: Option<Unit>,
    #[serde(default)]
    clashes: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    parts: [String; 2],
    count: Option<usize>,
    volume: Option<f64>,
    depth: Option<f64>,
    distance: Option<f64>,
    #[serde(default)]
    at: Vec<DVec3>,
    note: Option<String>,
}

/// In order, and without the versions that CAD programs put in names.
fn names(labels: &[String; 2]) -> [String; 2] {
    let plain = |label: &String| Vec::from_iter(label.split('/').map(unversioned)).join("/");
    let mut names = labels.each_ref().map(plain);
    names.sort();
    names
}

/// What the places of a clash are rounded to.
fn grain(clash: &Clash) -> f64 {
    clash.finding.meeting.size() / 300.0
}

pub fn read(path: &Path) -> Result<Known> {
    let text = read_text(path)?;
    let known: Known = toml::from_str(&text).map_err(|error| {
        let line = error.span().map(|it| text[..it.start].matches('\n').count() + 1);
        Error::file(path, line, format!("this is no file of known clashes: {}", error.message()))
    })?;
    if known.version != VERSION {
        let cause = format!("its version is {}, and this pelure reads {VERSION}", known.version);
        return Err(Error::file(path, None, cause));
    }
    let is_unsound = |it: &&Entry| {
        it.depth.is_some() == it.distance.is_some()
            || [it.volume, it.depth, it.distance]
                .iter()
                .flatten()
                .any(|it| it.is_nan() || *it < 0.0)
    };
    if let Some(Entry { parts: [a, b], .. }) = known.clashes.iter().find(is_unsound) {
        let cause = format!("{a:?} and {b:?} need a `depth` or else a `distance`, of 0 or more");
        return Err(Error::file(path, None, cause));
    }
    Ok(known)
}

impl Entry {
    fn excuses(&self, clash: &Clash) -> bool {
        let noise = 2.0 * clash.finding.meeting.uncertainty();
        match (self.depth, clash.depth) {
            (Some(known), Some(depth)) => {
                let volumes = self.volume.zip(clash.volume);
                depth <= known * (1.0 + SLACK) + noise
                    && volumes.is_none_or(|(known, it)| it <= known * (1.0 + SLACK + noise / depth))
            }
            (Some(_), None) => true,
            (None, Some(_)) => false,
            (None, None) => clash.distance >= self.distance.map(|it| it * (1.0 - SLACK) - noise),
        }
    }

    fn size(&self, units: Units) -> String {
        let units = units
            .suited_to(self.volume.map(f64::cbrt).or(self.depth).or(self.distance).unwrap_or(0.0));
        let volume = self.volume.map(|it| format!("{}, ", units.roughly(it, 3, 3)));
        let length = units.roughly(self.depth.or(self.distance).unwrap_or_default(), 4, 1);
        let way = if self.depth.is_some() { "deep" } else { "apart" };
        format!("{}{length} {way}", volume.unwrap_or_default())
    }
}

impl Known {
    /// Tells how many of its own were not found.
    pub fn excuse(mut self, all: &mut Clashes) -> usize {
        let ratio = self.unit.zip(all.unit).map_or(1.0, |(a, b)| a.millimetres() / b.millimetres());
        let mut by_names = FxHashMap::<_, (Vec<&mut Entry>, Vec<&mut Clash>)>::default();
        for entry in &mut self.clashes {
            entry.volume.iter_mut().for_each(|it| *it *= ratio.powi(3));
            entry.depth.iter_mut().chain(&mut entry.distance).for_each(|it| *it *= ratio);
            entry.at.iter_mut().for_each(|it| *it *= ratio);
            by_names.entry(names(&entry.parts)).or_default().0.push(entry);
        }
        for clash in &mut all.clashes {
            (clash.known, clash.remark) = (false, Some("new".into()));
            by_names.entry(names(&clash.labels)).or_default().1.push(clash);
        }
        let units = Units { model: all.unit, shown: None };
        by_names.into_values().map(|(entries, clashes)| assign(entries, clashes, units)).sum()
    }
}

/// Gives each clash one of the `entries` for its names, and tells how many of those are left.
fn assign(mut entries: Vec<&mut Entry>, mut clashes: Vec<&mut Clash>, units: Units) -> usize {
    // The slightest come first, so that a slight clash does not use up a grave entry.
    let severity = |it: &Entry| (it.volume, it.depth, it.distance.map(|it| -it));
    entries
        .sort_by(|a, b| severity(a).partial_cmp(&severity(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut room = Vec::from_iter(entries.iter().map(|it| it.count.unwrap_or(1)));
    let worse = |entry: &Entry| Some(format!("worse: it was {}", entry.size(units)));
    for may_be_worse in [false, true] {
        clashes.retain_mut(|clash| {
            let is_here = |it: &DVec3| it.distance(clash.center) <= 10.0 * grain(clash);
            let found = (0..entries.len()).filter(|&it| room[it] > 0).find_map(|it| {
                let place = entries[it].at.iter().position(is_here)?;
                (may_be_worse || entries[it].excuses(clash)).then_some((it, place))
            });
            let Some((entry, place)) = found else { return true };
            entries[entry].at.swap_remove(place);
            room[entry] -= 1;
            clash.known = entries[entry].excuses(clash);
            clash.remark = worse(entries[entry]).filter(|_| !clash.known);
            false
        });
    }
    let (free, mut is_outnumbered) = (room.clone(), vec![false; entries.len()]);
    let taken = Vec::from_iter(clashes.iter().map(|clash| {
        let fitting =
            || (0..entries.len()).filter(|&it| free[it] > 0 && entries[it].excuses(clash));
        let found = fitting().find(|&it| room[it] > 0).inspect(|&it| room[it] -= 1);
        fitting().take(usize::from(found.is_none())).for_each(|it| is_outnumbered[it] = true);
        found
    }));
    for (clash, entry) in clashes.into_iter().zip(taken) {
        let is_rival = |&it: &usize| is_outnumbered[it] && entries[it].excuses(clash);
        match (
            entry,
            (0..entries.len()).find(is_rival).filter(|&it| entry.is_none_or(|own| own == it)),
        ) {
            // Nothing tells which of them is the new one.
            (_, Some(rival)) => clash.remark = Some(format!("only {} known", free[rival])),
            (Some(_), None) => (clash.known, clash.remark) = (true, None),
            (None, None) => {
                if let Some(entry) = room.iter().rposition(|&it| it > 0) {
                    room[entry] -= 1;
                    clash.remark = worse(entries[entry]);
                }
            }
        }
    }
    room.iter().fold(0, |sum, &it| it.saturating_add(sum)).min(u32::MAX as usize)
}

pub fn write(all: &Clashes, path: &Path) -> Result<()> {
    let is_own = |text: String| text.trim().is_empty() || text.contains(HEADER);
    let old = match read(path) {
        Ok(old) => old.clashes,
        // A merge may have left its marks in it.
        Err(_) if !path.is_file() || read_text(path).is_ok_and(is_own) => vec![],
        Err(error) => return Err(error),
    };
    let notes =
        FxHashMap::from_iter(old.into_iter().filter_map(|it| Some((names(&it.parts), it.note?))));
    let quoted =
        |text: &str| serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f");
    let line = |members: Vec<usize>| {
        let clashes = || members.iter().map(|&it| &all.clashes[it]);
        let names = names(&all.clashes[members[0]].labels);
        let mut fields = vec![format!("parts = [{}, {}]", quoted(&names[0]), quoted(&names[1]))];
        fields.extend((members.len() > 1).then(|| format!("count = {}", members.len())));
        let worst = [
            ("volume", clashes().filter_map(|it| it.volume).reduce(f64::max)),
            ("depth", clashes().filter_map(|it| it.depth).reduce(f64::max)),
            ("distance", clashes().filter_map(|it| it.distance).reduce(f64::min)),
        ];
        let stated =
            |(key, it): (&str, Option<f64>)| Some(format!("{key} = {:?}", rounded(it?, it? / 1e3)));
        fields.extend(worst.into_iter().filter_map(stated));
        fields.extend(notes.get(&names).map(|it| format!("note = {}", quoted(it))));
        if members.len() <= MOST_PLACES {
            let place = |clash: &Clash| clash.center.to_array().map(|it| rounded(it, grain(clash)));
            let mut places = Vec::from_iter(clashes().map(place));
            places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            fields.push(format!(
                "at = {}",
                format!("{places:?}").replace(".0,", ",").replace(".0]", "]")
            ));
        }
        format!("  {{ {} }},\n", fields.join(", "))
    };
    let mut lines = Vec::from_iter(all.repeats(|it| names(&it.labels)).into_iter().map(line));
    lines.sort();
    let mut text =
        format!("{HEADER} `pelure clash --accept` rewrites this file, and keeps any `note`.\n");
    _ = writeln!(text, "version = {VERSION}");
    all.unit.iter().for_each(|unit| _ = writeln!(text, "unit = \"{unit}\""));
    _ = writeln!(text, "clashes = [\n{}]", lines.concat());
    atomic::make_folder_for(path)?;
    atomic::write(path, text.as_bytes())
}
