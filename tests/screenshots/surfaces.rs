//! The verdict on a body's surface, between two models and against a baseline's record.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use pelure::glam::{DAffine3, DQuat, DVec3, Vec4};
use pelure::{
    Change, ChangeKind, DiffOptions, Engine, LoadOptions, Material, Mesh, Outcome, Part, Picture,
    Policy, Primitives, Renderer, Scene, Section, Tolerance,
};
use proptest::prelude::*;

use crate::project::Project;

const SAMPLES: &str = "tests/data/inputs/revisions";

fn sample(name: &str) -> Scene {
    pelure::load(format!("{SAMPLES}/{name}.step")).unwrap().scene
}

fn live(old: &Scene, new: &Scene) -> Vec<Change> {
    pelure::compare_scenes(old, new).unwrap().changes
}

/// Of `new`, against a baseline of `old`; and that baseline's size.
fn against_record(old: &Scene, new: &Scene) -> (Outcome, u64) {
    let folder = tempfile::tempdir().unwrap();
    let baseline = folder.path().join("it.png");
    let mut renderer = Renderer::with_options(&Engine::Raster.into()).unwrap();
    let [_, outcome] = [(old, true), (new, false)].map(|(scene, accept)| {
        let (mut scene, mut policy) = (scene.clone(), Policy::default());
        (scene.image.size, policy.accept) = ([4, 4], accept);
        pelure::test_scene(&mut renderer, &scene, &baseline, &Tolerance::default(), policy, None)
    });
    assert!(outcome.has_record, "{}", outcome.message);
    (outcome, baseline.metadata().unwrap().len())
}

fn kinds(changes: &[Change]) -> Vec<ChangeKind> {
    changes.iter().map(|it| it.change).collect()
}

/// What the two models give, which a record must give too.
#[track_caller]
fn verdict(old: &Scene, new: &Scene) -> Vec<ChangeKind> {
    let (found, recorded) = (live(old, new), against_record(old, new).0);
    assert_eq!(kinds(&found), kinds(&recorded.changes), "{found:?}: {}", recorded.message);
    kinds(&found)
}

#[test]
fn the_sample_revisions_give_their_expected_numbers() {
    let table = std::fs::read_to_string(format!("{SAMPLES}/expected.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [pair, deviation, volume, point, span] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let [old, new] = ["old", "new"].map(|it| sample(&format!("{pair}.{it}")));
        if point.is_empty() {
            assert_eq!(verdict(&old, &new), [], "{pair}");
            continue;
        }
        assert_eq!(verdict(&old, &new), [ChangeKind::Shape], "{pair}");
        let (change, number) = (&live(&old, &new)[0], |text: &str| text.parse::<f64>().unwrap());
        assert!(
            deviation.is_empty() || (change.deviation.unwrap() - number(deviation)).abs() < 1e-3,
            "{pair}: {change}"
        );
        assert!((change.volume_change.unwrap() - number(volume)).abs() < 0.01, "{pair}: {change}");
        let point = DVec3::from_slice(&Vec::from_iter(point.split(' ').map(number)));
        let near =
            change.regions.iter().any(|it| point.clamp(it.min, it.max).distance(point) < 1e-6);
        assert!(
            near && change.regions.iter().all(|it| it.size().length() <= number(span)),
            "{pair}: {:?}",
            change.regions
        );
    }
}

#[test]
fn a_prick_in_a_large_drum_is_found_and_gets_no_false_volume() {
    // A hole of radius 0.1, 0.05 deep, takes 0.0016 mm³ from 14 million.
    let [old, new] = ["old", "new"]
        .map(|it| pelure::load(format!("tests/screenshots/pricked.{it}.step")).unwrap().scene);
    let [change] = &live(&old, &new)[..] else { panic!() };
    assert!((change.deviation.unwrap() - 0.05).abs() < 1e-3, "{change}");
    assert_eq!(change.volume_change, None, "{change}");
}

/// The plate of `wider_hole`, with a hole of this radius.
fn plate(radius: f64, segments: u32) -> Scene {
    let text = std::fs::read_to_string(format!("{SAMPLES}/wider_hole.old.step")).unwrap();
    let line = |line: &str| match line.contains("CIRCLE(") || line.contains("CYLINDRICAL_SURFACE(")
    {
        true => line.replace(",1.6);", &format!(",{radius:?});")) + "\n",
        false => line.replace("(101.6,", &format!("({:?},", 100.0 + radius)) + "\n",
    };
    let project = Project::new();
    project.write("plate.step", String::from_iter(text.lines().map(line)));
    let mut options = LoadOptions::default();
    options.segments = Some(segments);
    options.load([project.path("plate.step")]).unwrap().scene
}

/// The same triangles, with no true faces.
fn meshed(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    for part in &mut scene.parts {
        part.mesh = Arc::new(Mesh::new(part.mesh.positions.clone(), part.mesh.primitives.clone()));
    }
    scene
}

#[test]
fn a_mesh_is_judged_against_its_solid_by_its_own_coarseness() {
    let (solid, coarse) = (plate(1.6, 48), meshed(&plate(1.6, 12)));
    for diff in
        [[&solid, &coarse], [&coarse, &solid]].map(|[a, b]| pelure::compare_scenes(a, b).unwrap())
    {
        assert!(diff.changes.is_empty() && diff.to_string().contains("coarseness"), "{diff}");
    }
    assert_eq!(verdict(&coarse, &solid), []);
    let outcome = against_record(&solid, &coarse).0;
    assert!(outcome.changes.is_empty() && outcome.doubt.is_some(), "{}", outcome.message);
    assert_eq!(verdict(&solid, &meshed(&plate(2.1, 12))), [ChangeKind::Shape]);
    assert_eq!(verdict(&coarse, &plate(1.5, 48)), [ChangeKind::Shape]);
}

#[test]
fn a_slanted_solid_is_the_same_as_its_own_triangles_cut_up() {
    let mut solid = plate(1.6, 48);
    let place = DAffine3::from_axis_angle(DVec3::ONE.normalize(), 0.7);
    let Mesh { positions, primitives: Primitives::Triangles(triangles), .. } =
        &*solid.parts[0].mesh
    else {
        panic!()
    };
    let mut triangles =
        Vec::from_iter(triangles.iter().map(|it| it.map(|it| positions[it as usize])));
    let flat = triangles.extract_if(.., |it| it[0].z == it[1].z && it[1].z == it[2].z).collect();
    triangles.extend(remeshed(flat, &Vec::from_iter((0..200).map(|it| (7 * it, 0.3, 0.7)))));
    let mut mesh = scene(&triangles, place);
    (solid.parts[0].world_from_model, mesh.camera) = (place, solid.camera);
    mesh.parts[0].material = solid.parts[0].material.clone();
    assert_eq!(kinds(&live(&solid, &mesh)), []);
}

#[test]
fn precision_is_the_least_distance_that_counts() {
    let count = |radius: f64, precision: f64| {
        let mut options = DiffOptions::default();
        options.precision = Some(precision);
        options.compare(&plate(1.6, 48), &plate(radius, 48)).map(|it| it.changes.len())
    };
    assert_eq!([0.49, 0.5, 0.51].map(|it| count(2.1, it).unwrap()), [1, 1, 0]);
    assert_eq!([0.001, 0.003].map(|it| count(1.602, it).unwrap()), [1, 0]);
    assert_eq!(count(1.6, 0.0).unwrap(), 0);
    assert!(count(1.6, -1.0).is_err());
}

#[test]
fn a_solid_whose_mesh_a_program_has_edited_is_judged_by_that_mesh() {
    let (old, mut new) = (plate(1.6, 48), plate(1.6, 48));
    Arc::make_mut(&mut new.parts[0].mesh).positions.iter_mut().for_each(|it| it.z *= 1.1);
    assert_eq!(kinds(&live(&old, &new)), [ChangeKind::Shape]);
}

#[test]
fn a_body_that_moved_and_was_edited_gets_both_changes_and_the_edit_s_own_numbers() {
    let (old, mut new) = (plate(1.6, 48), plate(2.1, 48));
    new.parts[0].world_from_model.translation.z += 30.0;
    let changes = live(&old, &new);
    assert_eq!(kinds(&changes), [ChangeKind::Shape, ChangeKind::Moved]);
    assert!((changes[0].deviation.unwrap() - 0.5).abs() < 1e-3, "{}", changes[0]);
    assert!((changes[1].distance.unwrap() - 30.0).abs() < 1e-9, "{}", changes[1]);
}

#[test]
fn a_solid_that_moves_by_a_hundredth_in_a_vast_scene_has_moved() {
    let mut old = plate(1.6, 48);
    old.parts.push(old.parts[0].clone());
    old.parts[1].world_from_model.translation.x = 1e6;
    let mut new = old.clone();
    new.parts[1].world_from_model.translation.y += 0.01;
    assert_eq!(verdict(&old, &new), [ChangeKind::Moved]);
}

type Triangles = Vec<[DVec3; 3]>;

/// A closed block, 100 by 60 by about 10, whose top is a grid of `cells` squared with some relief.
fn block(cells: u32, relief: f64) -> Triangles {
    let top = |x: u32, y: u32| {
        let [x, y] = [x, y].map(|it| f64::from(it) / f64::from(cells));
        DVec3::new(100.0 * x, 60.0 * y, 10.0 + relief * (PI * x).sin() * (TAU * y).sin())
    };
    let mut quads = Vec::new();
    for [x, y] in (0..cells * cells).map(|it| [it % cells, it / cells]) {
        quads.push([top(x, y), top(x + 1, y), top(x + 1, y + 1), top(x, y + 1)]);
    }
    let corners = [[0, 0], [cells, 0], [cells, cells], [0, cells]].map(|[x, y]| top(x, y));
    quads.push([3, 2, 1, 0].map(|it| corners[it].with_z(0.0)));
    quads.extend(
        (0..4)
            .map(|it| [corners[it], corners[(it + 1) % 4]])
            .map(|[a, b]| [a.with_z(0.0), b.with_z(0.0), b, a]),
    );
    quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

/// As a file in 32 bits holds them.
fn scene(triangles: &Triangles, place: DAffine3) -> Scene {
    let positions =
        triangles.iter().flatten().map(|&it| place.transform_point3(it).as_vec3().as_dvec3());
    let corners = (0..triangles.len() as u32).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]);
    let mesh = Mesh::new(positions, Primitives::Triangles(corners.collect()));
    Scene::new([Part::new("block", mesh, Material::new(Vec4::ONE))])
}

/// Splits some triangles at a point within, or on a side, and shuffles them all.
fn remeshed(mut triangles: Triangles, cuts: &[(usize, f64, f64)]) -> Triangles {
    for &(index, along, across) in cuts {
        let [a, b, c] = triangles.swap_remove(index % triangles.len());
        let point = a.lerp(b, along).lerp(c, (2.0 * across - 1.0).max(0.0));
        triangles.extend([[b, c, point], [c, a, point]]);
        triangles.extend((across > 0.5).then_some([a, b, point]));
    }
    triangles
}

fn raised(mut triangles: Triangles, vertex: DVec3, height: f64) -> Triangles {
    triangles.iter_mut().flatten().filter(|it| **it == vertex).for_each(|it| it.z += height);
    triangles
}

fn places() -> impl Strategy<Value = DAffine3> {
    let vector = |most: f64| prop::array::uniform3(-most..most).prop_map(DVec3::from);
    (vector(2.0), vector(200.0)).prop_map(|(turn, shift)| {
        DAffine3::from_rotation_translation(DQuat::from_scaled_axis(turn), shift)
    })
}

fn cuts() -> impl Strategy<Value = Vec<(usize, f64, f64)>> {
    prop::collection::vec((any::<usize>(), 0.02..0.98, 0.0..0.98), 0..300)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_random_remeshing_is_never_a_change(
        cells in 1..12_u32, relief in 0.0..4.0, place in places(), a in cuts(), b in cuts(),
    ) {
        let [old, new] = [a, b].map(|it| scene(&remeshed(block(cells, relief), &it), place));
        prop_assert_eq!(verdict(&old, &new), []);
    }

    #[test]
    fn a_random_small_edit_is_always_found(
        cells in 2..12_u32, place in places(), cuts in cuts(), (spot, width) in (any::<usize>(), 1e-3..0.3),
        height in prop_oneof![-1.0..-0.002, 0.002..1.0_f64],
    ) {
        // A small pyramid, on the middle of one triangle of the flat top.
        let mut edited = block(cells, 0.0);
        let outer @ [a, b, c] = edited.swap_remove(spot % (2 * cells * cells) as usize);
        let (tip, inner) = ((a + b + c) / 3.0, outer.map(|it| ((a + b + c) / 3.0).lerp(it, width)));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            edited.extend([[outer[from], outer[to], inner[to]], [outer[from], inner[to], inner[from]], [inner[from], inner[to], tip]]);
        }
        let old = scene(&block(cells, 0.0), place);
        let new = scene(&remeshed(raised(edited, tip, height), &cuts), place);
        for [old, new] in [[&old, &new], [&new, &old]] {
            prop_assert_eq!(verdict(old, new), [ChangeKind::Shape]);
            let change = &live(old, new)[0];
            prop_assert!((change.deviation.unwrap() - height.abs()).abs() < 2e-4, "{}", change);
            let tip = place.transform_point3(tip);
            prop_assert!(change.regions.iter().any(|it| tip.clamp(it.min, it.max).distance(tip) < 1e-3));
        }
    }

    #[test]
    fn a_hole_that_changes_by_a_hundredth_is_found_and_other_segments_are_not(
        radius in 0.05..40.0_f64, change in prop_oneof![Just(0.01), Just(-0.01), 0.01..0.04],
        a in 8..100_u32, b in 8..100_u32,
    ) {
        let old = plate(radius, a);
        prop_assert_eq!(verdict(&old, &plate(radius, b)), []);
        let new = plate(radius + change, b);
        prop_assert_eq!(verdict(&old, &new), [ChangeKind::Shape]);
        let found = &live(&old, &new)[0];
        prop_assert!((found.deviation.unwrap() - change.abs()).abs() < 1e-3, "{}", found);
    }

    #[test]
    fn a_body_that_was_moved_before_it_was_written_has_only_moved(
        from in places(), to in places(), cuts in cuts(),
    ) {
        let [old, new] = [scene(&block(5, 3.0), from), scene(&remeshed(block(5, 3.0), &cuts), to)];
        prop_assert_eq!(verdict(&old, &new), [ChangeKind::Moved]);
    }
}

#[test]
fn a_small_hole_in_a_sheet_is_found_under_one_large_triangle() {
    let [whole, mut holed] =
        [1, 40].map(|cells| block(cells, 0.0)[..2 * (cells * cells) as usize].to_vec());
    let gone = holed.swap_remove(1234);
    let [old, new] = [whole, holed].map(|it| scene(&it, DAffine3::IDENTITY));
    assert_eq!(verdict(&old, &new), [ChangeKind::Shape]);
    let change = &live(&old, &new)[0];
    // The radius of the circle within a right triangle of 2.5 by 1.5.
    assert!((change.deviation.unwrap() - (4.0 - 8.5_f64.sqrt()) / 2.0).abs() < 2e-3, "{change}");
    assert!(change.regions[0].min.abs_diff_eq(gone[0], 1e-3) && change.volume_change.is_none());
}

#[test]
fn a_line_may_be_divided_but_not_broken() {
    let line = |ends: &[f64]| {
        let lines =
            Primitives::Lines((0..ends.len() as u32 / 2).map(|it| [2 * it, 2 * it + 1]).collect());
        let mesh = Mesh::new(ends.iter().map(|&it| DVec3::ONE * it), lines);
        Scene::new([Part::new("wire", mesh, Material::new(Vec4::ONE))])
    };
    assert_eq!(verdict(&line(&[0.0, 9.0]), &line(&[0.0, 1.1, 9.0, 1.1])), []);
    assert_eq!(verdict(&line(&[0.0, 9.0]), &line(&[0.0, 1.1, 9.0, 1.11])), [ChangeKind::Shape]);
}

#[test]
fn a_large_mesh_s_record_is_small_and_still_shows_one_vertex() {
    let (triangles, place) = (block(150, 3.0), DAffine3::from_rotation_x(0.3));
    let old = scene(&triangles, place);
    let rounded = triangles.iter().rev().map(|it| it.map(|it| (it * 1e5).round() / 1e5));
    let (same, bytes) = against_record(&old, &scene(&rounded.collect(), place));
    assert!(
        same.changes.is_empty() && same.doubt.is_none() && bytes < 8000,
        "{bytes}: {}",
        same.message
    );
    let new = scene(&raised(triangles.clone(), triangles[20_000][0], 0.01), place);
    assert_eq!(verdict(&old, &new), [ChangeKind::Shape]);
    assert!(against_record(&old, &new).0.message.contains("or other triangles"));
}

#[test]
fn a_record_of_the_first_kind_works_as_it_did_and_claims_nothing() {
    let (project, options) =
        (Project::new(), "test --models . --size 64x48 --engine raster --strict");
    let read = |name: &str| std::fs::read(format!("{SAMPLES}/wider_hole.{name}.step")).unwrap();
    project.write("plate.step.png", include_bytes!("record-1-plate.png"));
    project.write("plate.step", read("new"));
    assert!(project.run(options, 0).err.contains("cannot show a small edit; `--record`"));
    let failed =
        project.run(&format!("{options} --tolerance 0 --max-strays 0 --max-spot 0"), 1).err;
    assert!(
        failed.contains("earlier release") && !failed.contains("nothing in the scene"),
        "{failed}"
    );

    project.write("plate.step", read("old"));
    assert!(project.run(&format!("{options} --record"), 0).out.contains("recorded"));
    assert_eq!(project.run(options, 0).err, "");
    project.write("plate.step", read("new"));
    assert!(project.run(options, 1).err.contains("has another shape"));
}

/// A triangle, which a record keeps whole, and a bumpy sheet that is too large for that.
fn sheet(bump: u32) -> String {
    let vertex = |it: u32| {
        format!("v {} {} {}\n", it % 111, it / 111, it * it % 7 + bump * u32::from(it == 5000))
    };
    let cell = |it: u32| format!("f {} {} {} {}\n", it, it + 1, it + 112, it + 111);
    let cells = (1..111 * 110).filter(|it| it % 111 != 0).map(cell);
    let lines = (0..111 * 111).map(vertex).chain(["o sheet\n".into()]).chain(cells);
    String::from_iter(lines)
        + &format!("o tab\nv 0 0 -9\nv 9 0 -9\nv 0 9 -{}\nf -3 -2 -1\n", 9 + bump)
}

#[test]
fn a_stored_record_of_surfaces_keeps_its_meaning() {
    let project = Project::new();
    project.write("it.png", include_bytes!("record-surfaces.png"));
    project.write(
        "it.toml",
        "version = 1\n[[object]]\nfile = 'plate.step'\n[[object]]\nfile = 'sheet.obj'\n",
    );
    for (revision, bump, status, count) in [("old", 0, 0, 0), ("new", 1, 1, 3)] {
        project.write(
            "plate.step",
            std::fs::read(format!("{SAMPLES}/wider_hole.{revision}.step")).unwrap(),
        );
        project.write("sheet.obj", sheet(bump));
        let run =
            project.run("test it.toml --size 8x8 --engine raster --strict --json", status).json();
        assert_eq!(run["scenes"][0]["changes"].as_array().unwrap().len(), count, "{run}");
        assert!(run["scenes"][0]["doubt"].is_null(), "{run}");
    }
}

fn picture(old: &Scene, new: &Scene) -> Picture {
    let mut diff = pelure::compare_scenes(old, new).unwrap();
    diff.illustration.image.size = [480, 270];
    diff.render(&mut Renderer::with_options(&Engine::Raster.into()).unwrap()).unwrap().picture
}

/// The shares of the pixels that are red, and that are green.
fn colored(picture: &Picture) -> [f64; 2] {
    let leads =
        |own: usize| move |it: &&[u8; 4]| it[own].saturating_sub(it[1 - own].max(it[2])) > 40;
    [0, 1].map(|it| {
        picture.pixels().iter().filter(leads(it)).count() as f64 / picture.pixels().len() as f64
    })
}

#[test]
fn a_small_edit_alone_is_coloured_and_gets_a_close_up() {
    let [narrow, wide] = [1.6, 2.1].map(|radius| plate(radius, 48));
    // Without a close-up the hole has 20 pixels, and the plate has 30,000.
    let [red, green] = colored(&picture(&narrow, &wide));
    assert!((0.004..0.03).contains(&red) && green == 0.0, "{red} {green}");
    let [red, green] = colored(&picture(&wide, &narrow));
    assert!((0.004..0.03).contains(&green) && red == 0.0, "{red} {green}");
}

#[test]
fn a_close_up_shows_an_edit_that_a_section_cuts_away() {
    let [narrow, mut wide] = [1.6, 2.1].map(|radius| plate(radius, 48));
    wide.section = Some(Section::new(wide.bounds().unwrap().min - DVec3::Z, DVec3::Z));
    let [red, green] = colored(&picture(&narrow, &wide));
    assert!((0.004..0.03).contains(&red) && green == 0.0, "{red} {green}");
}

#[test]
fn nothing_hides_an_edit_that_is_buried_in_other_changes() {
    let [mut old, mut new] = [1.6, 2.1].map(|radius| plate(radius, 48));
    for layer in 1..=80 {
        let mut lid = old.parts[0].clone();
        (lid.name, lid.world_from_model.translation.z) =
            (format!("lid {layer}"), 0.05 * f64::from(layer));
        old.parts.push(lid.clone());
        lid.material.color.x += 0.5;
        new.parts.push(lid);
    }
    assert!(colored(&picture(&old, &new))[0] > 0.002);
}
