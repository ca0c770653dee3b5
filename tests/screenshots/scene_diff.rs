//! What counts as a change to a body, and what does not.

use std::sync::Arc;

use pelure::glam::{DAffine3, DVec3, Vec3, Vec4};
use pelure::{
    ChangeKind, Engine, Material, Mesh, Part, Policy, Primitives, Renderer, Scene, Tolerance,
    Verdict,
};

fn changes(old: &Scene, new: &Scene) -> Vec<(String, ChangeKind)> {
    let changes = pelure::compare_scenes(old, new).unwrap().changes;
    changes.into_iter().map(|it| (it.part.unwrap_or_default(), it.change)).collect()
}

fn gearbox() -> Scene {
    pelure::load("assets/gearbox.glb").unwrap().scene
}

#[test]
fn any_one_body_that_is_removed_recoloured_or_moved_is_named() {
    let old = gearbox();
    let step = old.bounds().unwrap().size().length() * 0.005;
    let bodies = old.tree().nodes.into_iter().filter(|node| node.children.is_empty());
    for body in bodies.step_by(5) {
        for kind in [ChangeKind::Removed, ChangeKind::Material, ChangeKind::Moved] {
            let mut new = old.clone();
            for &index in &body.parts {
                let part = &mut new.parts[index];
                match kind {
                    ChangeKind::Removed => part.visible = false,
                    ChangeKind::Material => part.material.color.y += 0.02,
                    _ => part.world_from_model.translation.z += step,
                }
            }
            assert_eq!(changes(&old, &new), [(body.name.clone(), kind)]);
        }
    }
}

#[test]
fn reordering_baking_and_rounding_are_no_change() {
    let old = gearbox();
    for decimals in [4, 5, 6] {
        let mut new = old.clone();
        new.parts.reverse();
        for part in &mut new.parts {
            let (mesh, scale) = (Arc::make_mut(&mut part.mesh), 10_f64.powi(decimals));
            let transform = std::mem::take(&mut part.world_from_model);
            for position in &mut mesh.positions {
                *position = (transform.transform_point3(*position) * scale).round() / scale;
            }
            if let Primitives::Triangles(triangles) = &mut mesh.primitives {
                triangles.reverse();
                triangles.iter_mut().for_each(|it| it.rotate_left(1));
            }
        }
        assert_eq!(changes(&old, &new), [], "{decimals} decimals");
    }
}

/// A scene of one square, which `change` may alter.
fn square(change: impl FnOnce(&mut Mesh, &mut DAffine3)) -> Scene {
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
    let mut mesh = Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]));
    let mut transform = DAffine3::IDENTITY;
    change(&mut mesh, &mut transform);
    let mut part = Part::new("it", mesh, Material::new(Vec4::ONE));
    part.world_from_model = transform;
    Scene::new([part])
}

#[test]
fn another_diagonal_is_no_change() {
    let recut =
        square(|mesh, _| mesh.primitives = Primitives::Triangles(vec![[1, 2, 3], [1, 3, 0]]));
    assert_eq!(changes(&square(|_, _| {}), &recut), []);
}

#[test]
fn a_turn_that_keeps_the_box_is_a_move() {
    let [old, new] = [45.0_f64, -45.0].map(|degrees| {
        let stretch = DAffine3::from_scale(DVec3::new(4.0, 1.0, 1.0));
        square(|_, place| *place = DAffine3::from_rotation_z(degrees.to_radians()) * stretch)
    });
    assert_eq!(pelure::compare_scenes(&old, &new).unwrap().changes[0].to_string(), "it was turned");
}

#[test]
fn colours_on_other_sides_and_other_normals_are_another_material() {
    let painted = |first: usize| {
        square(|mesh, _| {
            mesh.colors = vec![Vec4::ONE; 4];
            mesh.colors[first] = Vec4::W;
        })
    };
    let flat = square(|mesh, _| mesh.normals = vec![Vec3::Z; 4]);
    let bulging = square(|mesh, _| {
        mesh.normals =
            mesh.positions.iter().map(|it| it.as_vec3().with_z(3.0).normalize()).collect();
    });
    let creased = |angle| square(|mesh, _| mesh.smoothing.crease_angle = angle);
    for (old, new) in [(painted(0), painted(2)), (flat, bulging), (creased(30.0), creased(60.0))] {
        assert_eq!(changes(&old, &new), [("it".into(), ChangeKind::Material)]);
    }
}

#[test]
fn a_harness_of_one_s_own_gets_the_changes_and_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let (baseline, report) = (folder.path().join("new/it.png"), folder.path().join("report"));
    let mut renderer = Renderer::with_options(&Engine::Raster.into()).unwrap();
    let mut test = |scale: f64, accept: bool, strict: bool| {
        let mut scene = square(|_, place| *place = DAffine3::from_scale(DVec3::splat(scale)));
        scene.image.size = [32, 24];
        let mut policy = Policy::default();
        (policy.accept, policy.strict) = (accept, strict);
        let tolerance = Tolerance::default();
        let outcome =
            pelure::test_scene(&mut renderer, &scene, &baseline, &tolerance, policy, Some(&report));
        (outcome.verdict, outcome.changes.len())
    };
    assert_eq!(test(1.0, true, false), (Verdict::Accepted, 0));
    assert_eq!(test(25.4, false, false), (Verdict::Passed, 1));
    assert!(!report.exists());
    assert_eq!(test(25.4, false, true), (Verdict::Failed, 1));
    let page = std::fs::read_to_string(report.join("index.html")).unwrap();
    assert!(page.contains("it has another shape"));
}

#[test]
fn a_changed_casing_does_not_hide_a_change_within_it() {
    let mut old = gearbox();
    old.parts.iter_mut().for_each(|part| part.material = Material::new(Vec4::ONE));
    let mut new = old.clone();
    new.parts.retain(|part| part.name != "second wheel");
    for part in new.parts.iter_mut().filter(|part| part.groups.contains(&"casing".into())) {
        part.material.color.x = 0.5;
    }
    let mut illustration = pelure::compare_scenes(&old, &new).unwrap().illustration;
    (illustration.image.size, illustration.style.edges) = ([96, 64], Some(false));
    let mut renderer = Renderer::with_options(&Engine::Raster.into()).unwrap();
    let picture = renderer.render(&illustration).unwrap().picture;
    // The casing's violet has more blue than red.
    let is_red = |&&[red, _, blue, _]: &&[u8; 4]| red.saturating_sub(blue) > 30;
    assert!(picture.pixels().iter().filter(is_red).count() > 100);
}

#[test]
fn a_small_piece_of_one_mesh_in_a_new_colour_is_another_material() {
    let with_speck = |color: Vec4| {
        square(|mesh, _| {
            mesh.positions.extend([
                DVec3::Z,
                DVec3::new(0.01, 0.0, 1.0),
                DVec3::new(0.0, 0.01, 1.0),
            ]);
            mesh.primitives = Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3], [4, 5, 6]]);
            mesh.colors = [&[Vec4::ONE; 4][..], &[color; 3]].concat();
        })
    };
    let [grey, rounded, red] = [[0.5; 3], [128.0 / 255.0; 3], [1.0, 0.0, 0.0]]
        .map(|it| with_speck(Vec3::from(it).extend(1.0)));
    assert_eq!(changes(&grey, &rounded), []);
    assert_eq!(changes(&grey, &red), [("it".into(), ChangeKind::Material)]);
}
