//! Clashes in words, with repeats grouped, for a terminal and for JUnit.

use std::fmt;
use std::hash::Hash;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Clash, ClashKind, Clashes};
use crate::changes::one_line;
use crate::error::Result;
use crate::picture::counted;
use crate::scene::tree::stem;
use crate::scene::unit::Units;
use crate::suite::junit::{self, Case, Failure};

/// Sizes that differ by less than this share are one repeat.
const LIKENESS: f64 = 0.01;
/// The groups that are listed without `--json`, of those that fail and of those that are known.
const MOST_LISTED: [usize; 2] = [200, 10];

/// Clashes of one size between bodies of the same names.
pub struct Group {
    /// Their places in the list, the worst first.
    pub members: Vec<usize>,
    pub names: [String; 2],
}

impl Clash {
    fn is_like(&self, other: &Self) -> bool {
        let noise = self.finding.meeting.uncertainty();
        let are_near = |a: Option<f64>, b: Option<f64>, noise: f64| match a.zip(b) {
            Some((a, b)) => (a - b).abs() <= LIKENESS * a + noise,
            None => a == b,
        };
        are_near(self.volume, other.volume, 0.0)
            && are_near(self.depth, other.depth, noise)
            && are_near(self.distance, other.distance, noise)
    }

    /// How large it is, with the digits that are true.
    pub(crate) fn size(&self, units: Units) -> String {
        let units = units
            .suited_to(self.volume.map(f64::cbrt).or(self.depth).or(self.distance).unwrap_or(0.0));
        let length = |value: f64| {
            units.format(value, self.finding.meeting.uncertainty().max(1e-4 * value), 1)
        };
        match (self.volume, self.depth) {
            (Some(volume), Some(depth)) => {
                format!("{}, {} deep", units.roughly(volume, 3, 3), length(depth))
            }
            (None, Some(depth)) => format!("surfaces cross, {} deep", length(depth)),
            _ => format!("{} apart", length(self.distance.unwrap_or_default())),
        }
    }

    fn place(&self) -> String {
        let step = self.finding.meeting.uncertainty() * 5.0;
        let [x, y, z] = self.center.to_array().map(|it| Units::default().number(it, step, 1));
        format!("({x}, {y}, {z})")
    }
}

impl Clashes {
    /// The places in the list of those that share a `key` and a size.
    pub(super) fn repeats<'a, K: Hash + Eq>(
        &'a self,
        key: impl Fn(&'a Clash) -> K,
    ) -> Vec<Vec<usize>> {
        let (mut groups, mut by_key) =
            (Vec::<Vec<usize>>::new(), FxHashMap::<K, Vec<usize>>::default());
        for (index, clash) in self.clashes.iter().enumerate() {
            let own = by_key.entry(key(clash)).or_default();
            // The list is sorted by size, so a like group is among the latest.
            match own.iter().rev().take(16).find(|&&it| self.clashes[groups[it][0]].is_like(clash))
            {
                Some(&group) => groups[group].push(index),
                None => {
                    own.push(groups.len());
                    groups.push(vec![index]);
                }
            }
        }
        groups
    }

    /// Those that are known come last.
    pub(crate) fn groups(&self) -> Vec<Group> {
        fn sorted(clash: &Clash) -> [&str; 2] {
            let mut labels = clash.labels.each_ref().map(String::as_str);
            labels.sort_by_key(|it| (stem(it), *it));
            labels
        }
        let group = |members: Vec<usize>| {
            let names = [0, 1].map(|side| {
                let mut names = members.iter().map(|&it| sorted(&self.clashes[it])[side]);
                let first = names.next().unwrap_or_default();
                let is_one = names.all(|it| it == first);
                one_line(&if is_one { first.into() } else { format!("{}*", stem(first)) })
            });
            Group { members, names }
        };
        let repeats = self.repeats(|it| (sorted(it).map(stem), it.known, &it.remark));
        let mut groups = Vec::from_iter(repeats.into_iter().map(group));
        groups.sort_by_key(|it| self.clashes[it.members[0]].known);
        groups
    }

    pub(super) fn line(&self, Group { members, names }: &Group) -> String {
        let (first, names) = (&self.clashes[members[0]], names.join(" and "));
        let (size, place) = (first.size(Units { model: self.unit, shown: None }), first.place());
        let remark = if first.known { Some("known") } else { first.remark.as_deref() };
        let remark = remark.map(|it| format!(" [{it}]")).unwrap_or_default();
        match members.len() - 1 {
            0 => format!("{names}: {size}, at {place}{remark}"),
            more => {
                format!("{names}, {} times: {size}, at {place} and {more} more{remark}", more + 1)
            }
        }
    }

    pub(crate) fn summary(&self) -> String {
        let count = |kind| self.clashes.iter().filter(|it| it.kind == kind).count() as u64;
        let kinds =
            [(count(ClashKind::Overlap), "overlap"), (count(ClashKind::Close), "close pair")];
        let found =
            Vec::from_iter(kinds.into_iter().filter(|it| it.0 > 0).map(|it| counted(it.0, it.1)));
        let found = if found.is_empty() { "no clash".into() } else { found.join(" and ") };
        let bodies = if self.bodies == 1 { "body" } else { "bodies" };
        let known = match self.clashes.iter().filter(|it| it.known).count() {
            0 => String::new(),
            known if known == self.clashes.len() => ", all known".into(),
            known => format!(", of which {} new or worse", self.clashes.len() - known),
        };
        format!("{found} among {} {bodies}{known}", self.bodies)
    }

    /// Writes JUnit XML with a test case for each group of repeats, and one for the whole.
    ///
    /// # Errors
    /// [`Error::Io`](crate::Error::Io) if the file cannot be written.
    pub fn save_junit(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut uses = FxHashMap::<String, usize>::default();
        let case = |group: Group| {
            let (first, message) = (&self.clashes[group.members[0]], self.line(&group));
            let kind = if first.kind == ClashKind::Overlap { "overlap" } else { "close" };
            let failure = Failure { is_error: false, kind: kind.into(), headline: message.clone() };
            // Tools know a test by its name.
            let names = group.names.join(" and ");
            let name = match uses.entry(names.clone()).and_modify(|it| *it += 1).or_insert(1) {
                1 => names,
                count => format!("{names} ({count})"),
            };
            Case { name, message, failure: (!first.known).then_some(failure), ..Case::default() }
        };
        let mut cases = Vec::from_iter(self.groups().into_iter().map(case));
        cases.push(Case {
            name: "clash".into(),
            message: self.summary(),
            warnings: self.warnings.clone(),
            ..Case::default()
        });
        junit::save(path.as_ref(), &cases, None)
    }
}

impl fmt::Display for Clashes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let groups = self.groups();
        let (failing, known) =
            groups.split_at(groups.partition_point(|it| !self.clashes[it.members[0]].known));
        for (groups, most) in [failing, known].into_iter().zip(MOST_LISTED) {
            groups.iter().take(most).try_for_each(|it| writeln!(f, "{}", self.line(it)))?;
            if let more @ 1.. = groups.iter().skip(most).map(|it| it.members.len()).sum() {
                writeln!(f, "and {more} more, which --json lists")?;
            }
        }
        f.write_str(&self.summary())
    }
}
