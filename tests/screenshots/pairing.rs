//! Which body became which.

use std::sync::Arc;

use pelure::glam::{DAffine3, DVec3, Vec4};
use pelure::{ChangeKind, Material, Mesh, Part, Primitives, Scene, SceneDiff};

fn wedge(height: f64) -> Arc<Mesh> {
    let corners = [DVec3::ZERO, DVec3::X, DVec3::Y * 0.8, DVec3::Z * height];
    Arc::new(Mesh::new(
        corners,
        Primitives::Triangles(vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]),
    ))
}

fn body(name: &str, mesh: &Arc<Mesh>, place: DVec3) -> Part {
    let mut part = Part::new(name, mesh.clone(), Material::new(Vec4::ONE));
    part.world_from_model = DAffine3::from_translation(place);
    part
}

fn diff(old: impl IntoIterator<Item = Part>, new: impl IntoIterator<Item = Part>) -> SceneDiff {
    pelure::compare_scenes(&Scene::new(old), &Scene::new(new)).unwrap()
}

#[test]
fn a_new_name_is_listed_and_is_no_change() {
    let found = diff([body("a", &wedge(1.0), DVec3::ZERO)], [body("b", &wedge(1.0), DVec3::ZERO)]);
    assert_eq!(found.to_string(), "nothing changed\na was renamed to b");
}

#[test]
fn a_renamed_body_is_known_by_its_place_or_its_version_and_by_nothing_less() {
    let far = DVec3::X * 10.0;
    for (name, place, expected) in [
        ("mount", DVec3::ZERO, &[ChangeKind::Shape][..]),
        ("bracket v5", far, &[ChangeKind::Shape, ChangeKind::Moved]),
        ("mount", far, &[ChangeKind::Removed, ChangeKind::Added]),
    ] {
        let found =
            diff([body("bracket v4", &wedge(1.0), DVec3::ZERO)], [body(name, &wedge(1.1), place)]);
        assert!(
            found.changes.len() == expected.len()
                && found.changes.iter().all(|it| expected.contains(&it.change)),
            "{found}"
        );
        assert_eq!(found.renamed.len(), usize::from(expected[0] == ChangeKind::Shape), "{found}");
    }
}

const MANY: u32 = 20_000;

fn cell(number: u32) -> DVec3 {
    DVec3::from([number % 40, number / 40 % 25, number / 1000].map(f64::from)) * 3.0
}

/// In another order.
fn shuffled() -> impl Iterator<Item = u32> {
    (0..MANY).map(|it| it * 7919 % MANY)
}

#[test]
fn among_many_namesakes_each_few_changes_are_found() {
    let (mesh, taller) = (wedge(1.0), wedge(1.01));
    let new = shuffled().filter(|&it| it != 17).map(|number| match number {
        5_555 => body("pin", &taller, cell(number)),
        12_345 => body("pin", &mesh, cell(number) + DVec3::Z * 0.25),
        _ => body("pin", &mesh, cell(number)),
    });
    let found = diff((0..MANY).map(|it| body("pin", &mesh, cell(it))), new);
    let mut lines = Vec::from_iter(found.changes.iter().map(ToString::to_string));
    lines.sort();
    let edit = "pin has another shape: up to 0.01, volume +0.00133";
    assert_eq!(lines, [edit, "pin was moved by 0.250", "pin was removed"]);
}

#[test]
fn many_namesakes_that_move_together_or_each_a_little_keep_their_partners() {
    let mesh = wedge(1.0);
    let wobble = |number: u32| DVec3::AXES[number as usize % 3] * 0.5;
    for (shift, distance) in [
        (&wobble as &dyn Fn(u32) -> DVec3, 0.5),
        (&|_| DVec3::X * 2.0, 2.0),
        (&|_| DVec3::Y * 500.0, 500.0),
    ] {
        let new = shuffled().map(|it| body("pin", &mesh, cell(it) + shift(it)));
        let changes = diff((0..MANY).map(|it| body("pin", &mesh, cell(it))), new).changes;
        let is_right =
            |it: &&pelure::Change| it.distance.is_some_and(|it| (it - distance).abs() < 1e-6);
        assert_eq!(
            (changes.len(), changes.iter().filter(is_right).count()),
            (MANY as usize, MANY as usize)
        );
    }
}
