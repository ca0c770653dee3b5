//! Models that are written, and read again. `tests/check-readers` gives them to others' readers.

use std::sync::Arc;

use pelure::glam::{DAffine3, DMat3, DVec3, Vec2, Vec4};
use pelure::{
    ConvertOptions, Material, Mesh, ModelFormat, Part, Primitives, Scene, Texture, TextureMap,
    TotalVolume, Unit,
};

use crate::support::{
    Folder, GREEN, RED, assert_holds, assert_near, at_corners, names, outline, scene_of,
    signed_volume, texels,
};

const ENDINGS: [&str; 5] = ["glb", "3mf", "stl", "obj", "ply"];

/// From the origin to (1, 2, 3), with a volume of 1.
fn tetrahedron(name: &str) -> Part {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
    let triangles = Primitives::Triangles(vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
    Part::new(name, Mesh::new(corners, triangles), Material::new([1.0, 0.0, 0.0, 0.2]))
}

fn placed(part: &Part, x: f64, linear: DMat3) -> Part {
    let mut part = part.clone();
    part.world_from_model = DAffine3::from_mat3_translation(linear, DVec3::X * x);
    part
}

fn in_millimetres() -> ConvertOptions {
    let mut options = ConvertOptions::default();
    (options.unit, options.up) = (Some(Unit::Millimetre), Some(DVec3::Z));
    options
}

/// The parts that are read back, and the warnings of writing them.
fn round_trip(parts: &[Part], ending: &str) -> (Vec<Part>, String) {
    let folder = Folder::new();
    let path = folder.path(&format!("new/a b.{ending}"));
    let conversion = pelure::convert(&scene_of(parts), &path, &in_millimetres()).unwrap();
    let loaded = pelure::load(&path).unwrap();
    assert_eq!((loaded.warnings, loaded.files), (vec![], conversion.files));
    (loaded.scene.parts, conversion.warnings.join("\n"))
}

#[test]
fn solids_stay_closed_and_face_outwards_however_they_are_placed_or_wound() {
    let plain = tetrahedron("pin");
    let mut inside_out = tetrahedron("pin");
    if let Primitives::Triangles(triangles) = &mut Arc::make_mut(&mut inside_out.mesh).primitives {
        triangles[1..].iter_mut().for_each(|it| it.swap(0, 1));
    }
    let parts = [
        placed(&plain, 0.0, DMat3::IDENTITY),
        placed(&plain, 10.0, DMat3::from_diagonal(DVec3::new(-2.0, 1.0, 1.0))),
        placed(&plain, 20.0, DMat3::from_cols(DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Z)),
        placed(&inside_out, 30.0, DMat3::from_rotation_z(90_f64.to_radians())),
    ];
    for ending in ENDINGS {
        let (mut read, _) = round_trip(&parts, ending);
        let ours_from_file =
            DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Z, -DVec3::Y) * 1000.0);
        for part in read.iter_mut().filter(|_| ending == "glb") {
            part.world_from_model = ours_from_file * part.world_from_model;
        }
        let scene = scene_of(&read);
        let (total, bounds) =
            (TotalVolume::of(&scene, &pelure::measure(&scene).unwrap()), scene.bounds().unwrap());
        assert!(total.open_bodies == 0 && (total.volume.unwrap() - 5.0).abs() < 1e-5, "{ending}");
        // In glTF, a mirrored node's front faces are clockwise.
        let signed = if ending == "glb" { 1.0 } else { 5.0 };
        assert!((signed_volume(&read) - signed).abs() < 1e-5, "{ending}");
        assert!(
            bounds.min.length() + bounds.max.distance(DVec3::new(30.0, 2.0, 3.0)) < 1e-5,
            "{ending}"
        );
    }
}

#[test]
fn each_format_keeps_what_it_can_and_names_the_rest() {
    let mut pin = tetrahedron("<pin> & \"轴\"");
    (pin.groups, pin.instance) = (vec!["top".into(), "arm".into()], Some("C1".into()));
    let parts = [0.0, 10.0].map(|x| placed(&pin, x, DMat3::IDENTITY));
    let both = [pin.name.as_str(); 2].join(" ");
    for (ending, tree, lost) in [
        ("glb", format!("top(arm({both}))"), ""),
        ("3mf", format!("top(arm({both}))"), "the names of placements"),
        ("obj", format!("{both} (2)"), "the tree, the names of placements, the unit (mm)"),
        (
            "ply",
            "a b".into(),
            "the tree, the names of bodies, the names of placements, the unit (mm)",
        ),
        (
            "stl",
            "a b".into(),
            "the tree, the names of bodies, the names of placements, the unit (mm), colours, opacity",
        ),
    ] {
        let (read, warnings) = round_trip(&parts, ending);
        assert_eq!(outline(&read), tree);
        assert_eq!(warnings.split_once("them: ").map_or(&*warnings, |it| it.1), lost);
        if matches!(ending, "glb" | "3mf") {
            assert!(Arc::ptr_eq(&read[0].mesh, &read[1].mesh));
        }
        let Part { mesh, material, .. } = &read[0];
        let color = material.color
            * mesh.colors.first().unwrap_or(&Vec4::ONE)
            * Vec4::ONE.with_w(material.opacity);
        if ending != "stl" {
            assert_near(color, [1.0, 0.0, 0.0, 0.2]);
        }
    }
}

#[test]
fn textures_and_vertex_colours_are_kept() {
    let (mut textured, mut colored) = (tetrahedron("a"), tetrahedron("a"));
    (textured.material.color, colored.material.color) = (Vec4::ONE, Vec4::ONE);
    let mut map = TextureMap::new(Texture::new("t", [2, 1], vec![RED, GREEN]).unwrap());
    map.texture_from_uv.translation = Vec2::new(0.5, 0.25);
    textured.material.texture = Some(map);
    Arc::make_mut(&mut textured.mesh).uvs = vec![Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
    Arc::make_mut(&mut colored.mesh).colors =
        vec![Vec4::W, Vec4::X + Vec4::W, Vec4::Y + Vec4::W, Vec4::ONE];
    for ending in ["glb", "3mf", "obj", "ply"] {
        let [part] = round_trip(std::slice::from_ref(&textured), ending).0.try_into().unwrap();
        assert_eq!(texels(&part), [RED, GREEN]);
        assert_eq!(
            at_corners(&part.mesh, &part.mesh.uvs)[..3],
            [[0.5, 0.25], [0.5, 1.25], [1.5, 0.25]].map(Vec2::from)
        );
        let [part] = round_trip(std::slice::from_ref(&colored), ending).0.try_into().unwrap();
        assert_eq!(
            at_corners(&part.mesh, &part.mesh.colors),
            at_corners(&colored.mesh, &colored.mesh.colors)
        );
    }
    assert_holds(&round_trip(&[textured], "stl").1, &["textures"]);
}

#[test]
fn lines_and_points_are_kept_or_named() {
    let of = |name, primitives| {
        Part::new(
            name,
            Mesh::new([[5.0, 0.0, 0.0], [6.0, 1.0, 1.0]], primitives),
            Material::new([1.0, 0.0, 0.0, 1.0]),
        )
    };
    for part in
        [of("wire", Primitives::Lines(vec![[0, 1]])), of("cloud", Primitives::Points(vec![0, 1]))]
    {
        for ending in ["glb", "obj", "ply"] {
            assert_eq!(
                round_trip(std::slice::from_ref(&part), ending).0[0].mesh.primitives,
                part.mesh.primitives
            );
        }
        for ending in ["3mf", "stl"] {
            assert_holds(
                &round_trip(&[tetrahedron("a"), part.clone()], ending).1,
                &["cannot hold", &part.name],
            );
            let (scene, path) = (scene_of(std::slice::from_ref(&part)), format!("a.{ending}"));
            let error =
                pelure::convert(&scene, Folder::new().path(&path), &in_millimetres()).unwrap_err();
            assert_holds(&error.to_string(), &[&path, "lines or points alone"]);
        }
    }
}

#[test]
fn map_coordinates_keep_their_detail_or_a_warning_says_not() {
    let mut part = tetrahedron("far");
    Arc::make_mut(&mut part.mesh).positions.iter_mut().for_each(|it| it.x += 5_000_000.123);
    for (ending, scale) in [("glb", 1000.0), ("3mf", 1.0), ("obj", 1.0), ("ply", 1.0)] {
        let bounds = round_trip(std::slice::from_ref(&part), ending).0[0].bounds().unwrap();
        assert!((bounds.min.x * scale - 5_000_000.123).abs() < 1e-5, "{ending}: {bounds:?}");
    }
    assert_holds(&round_trip(&[part], "stl").1, &["far from the origin"]);
}

fn into_folder(scene: &Scene, folder: &Folder, inputs: &[&str]) -> pelure::Result<Vec<String>> {
    let mut options = in_millimetres();
    (options.format, options.inputs) =
        (Some(ModelFormat::Stl), inputs.iter().map(|it| folder.path(it)).collect());
    let files = pelure::convert(scene, folder.path("out"), &options)?.files;
    Ok(files
        .iter()
        .map(|it| it.strip_prefix(folder.path("out")).unwrap().display().to_string())
        .collect())
}

#[test]
fn a_folder_gets_each_distinct_body_once_under_a_safe_name() {
    let (bolt, mirror) = (tetrahedron("Bolt"), DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0)));
    let mut hidden = tetrahedron("hidden");
    hidden.visible = false;
    let (turned, mirrored) =
        (placed(&bolt, 5.0, DMat3::from_rotation_x(1.0)), placed(&bolt, 9.0, mirror));
    let scene =
        scene_of(&[bolt, turned, mirrored, tetrahedron("BOLT"), tetrahedron("../up"), hidden]);
    let folder = Folder::new();
    assert_eq!(
        into_folder(&scene, &folder, &[]).unwrap(),
        ["Bolt.stl", "Bolt-2.stl", "BOLT-3.stl", "_up.stl"]
    );
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 4);
    assert_eq!(names(&pelure::load(folder.path("out/_up.stl")).unwrap().scene.parts), ["_up"]);
}

#[test]
fn no_file_is_changed_if_one_is_an_input_or_cannot_be_written() {
    let scene = scene_of(&[tetrahedron("a"), tetrahedron("b")]);
    for (obstacle, inputs, cause) in
        [("out/b.stl", &["out/../out/b.stl"][..], "overwrite"), ("out/b.stl/x", &[], "folder")]
    {
        let folder = Folder::new().with("out/a.stl", "old").with(obstacle, "old");
        assert_holds(
            &into_folder(&scene, &folder, inputs).unwrap_err().to_string(),
            &["b.stl", cause],
        );
        assert_eq!(std::fs::read(folder.path("out/a.stl")).unwrap(), b"old");
        assert_eq!(folder.path("out").read_dir().unwrap().count(), 2);
    }
    let folder = Folder::new()
        .with("b.mtl", "newmtl red\n")
        .with("a.obj", "mtllib b.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let loaded = pelure::load(folder.path("a.obj")).unwrap();
    let error = pelure::convert(&loaded.scene, folder.path("b.obj"), &ConvertOptions::of(&loaded))
        .unwrap_err();
    assert_holds(&error.to_string(), &["b.mtl", "overwrite"]);
}

#[test]
fn an_output_that_names_no_format_is_refused() {
    for (name, cause) in
        [("a.step", "must end in"), ("a", "must end in"), ("out/", "needs a `format`")]
    {
        let error = pelure::convert(
            &scene_of(&[tetrahedron("a")]),
            Folder::new().path(name),
            &in_millimetres(),
        );
        assert_holds(&error.unwrap_err().to_string(), &[name, cause]);
    }
}
