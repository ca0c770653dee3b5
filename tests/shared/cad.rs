//! STEP and 3MF files, written by others.

use pelure::glam::DVec3;

use crate::program::{coverage, render, run};
use crate::shared;

/// Areas may differ by 2%, and bounds by 0.5% of their diagonal.
#[test]
fn every_file_has_the_references_area_and_bounds_with_no_face_missing() {
    let table = std::fs::read_to_string(shared("cad/expected.tsv")).unwrap();
    assert!(table.lines().count() > 1, "expected.tsv lists no files");
    for row in table.lines().skip(1) {
        let (name, numbers) = row.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers.split_whitespace().map(|it| it.parse().unwrap()).collect();
        let [min, max] = [1, 4].map(|first| DVec3::from_slice(&numbers[first..]));
        let (info, messages) = run("info", &shared("cad").join(name), &[]);
        assert!(!messages.contains("left out"), "{messages}");
        let area = info["area"].as_f64().unwrap();
        assert!((area / numbers[0] - 1.0).abs() <= 0.02, "{name}: {area}");
        let found: [[f64; 3]; 2] = serde_json::from_value(info["bounds"].clone()).unwrap();
        let gap = (min - DVec3::from(found[0])).abs().max((max - DVec3::from(found[1])).abs());
        assert!(gap.max_element() <= 0.005 * min.distance(max), "{name}: {found:?}");
    }
}

#[test]
fn an_assembly_in_several_files_opens_whole() {
    let folder = shared("cad/step/xref_solidworks_koch");
    let top = folder.join("Leader_Arm.STEP");
    let loaded = pelure::load(&top).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("step")));
    files.sort();
    let mut read = loaded.files.clone();
    read.sort();
    assert_eq!(read, files);
    // The servo's file holds open shells; the others hold solids.
    for (part, size) in loaded.scene.parts.iter().zip(pelure::measure(&loaded.scene).unwrap()) {
        assert!(size.volume.is_some() || part.name.contains("DYNAMIXEL"), "{}", part.name);
    }
    assert!(coverage(&render(&top, &["--size", "160x120"]).picture) > 0.05);
}
