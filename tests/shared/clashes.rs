//! Overlaps in others' assemblies, against OpenCASCADE's exact booleans.

use std::collections::BTreeMap;

use pelure::glam::DVec3;
use pelure::{ClashOptions, Clashes};

use crate::shared;

fn clashes_of(name: &str) -> Clashes {
    let loaded = pelure::load(shared("cad").join(name)).unwrap();
    pelure::clash(&loaded.scene, &ClashOptions::of(&loaded)).unwrap()
}

#[test]
fn every_overlap_above_half_a_cubic_millimetre_is_found_and_none_that_is_not_there() {
    let table = std::fs::read_to_string(shared("cad/overlaps.tsv")).unwrap();
    let mut files = BTreeMap::<&str, Vec<(f64, DVec3)>>::new();
    for (name, numbers) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
        let numbers = Vec::from_iter(numbers.split_whitespace().map_while(|it| it.parse().ok()));
        let overlap = (numbers[0] > 0.0).then(|| (numbers[0], DVec3::from_slice(&numbers[1..])));
        files.entry(name).or_default().extend(overlap);
    }
    assert!(files.len() >= 3, "overlaps.tsv lists too few files");
    for (name, mut expected) in files {
        // The table is of solids alone.
        for clash in clashes_of(name).clashes.iter().filter(|it| it.volume.is_some()) {
            let is_it = |&(volume, center): &(f64, DVec3)| {
                (clash.volume.unwrap() / volume - 1.0).abs() <= 0.1
                    && clash.center.distance(center) <= 0.5
            };
            let row = expected.iter().position(is_it);
            expected.swap_remove(row.unwrap_or_else(|| panic!("{name} has no {clash:?}")));
        }
        expected.retain(|it| it.0 > 0.5);
        assert_eq!(expected, [], "missed in {name}");
    }
}

#[test]
fn shafts_in_bores_of_their_size_only_touch_as_another_program_meshed_them() {
    let found = clashes_of("meshed/caxif_as1-oc-214.glb");
    assert!(found.passed() && found.bodies == 18, "{found}");
}
