//! The sample files: ordinary ones draw as their clean twin does, and broken ones are refused.

use std::path::Path;

use pelure::{Engine, MODEL_EXTENSIONS, Picture, Renderer, RendererOptions};

use crate::support::{Folder, assert_holds, data};

/// The files that are drawn with a warning, and what it says.
const WARNED: [(&str, &str); 2] =
    [("splats.ply", "Gaussian splats"), ("lights-required.gltf", "KHR_lights_punctual")];

fn picture(path: &Path) -> Picture {
    let mut loaded = pelure::load(path).unwrap();
    match WARNED.iter().find(|(name, _)| path.ends_with(name)) {
        Some((_, words)) => assert_holds(&loaded.warnings.concat(), &[words]),
        None => assert_eq!(loaded.warnings, [""; 0]),
    }
    loaded.scene.image.size = [320, 180];
    let mut options = RendererOptions::default();
    options.engine = Some(Engine::Raster);
    Renderer::with_options(&options).unwrap().render(&loaded.scene).unwrap().picture
}

#[track_caller]
fn assert_same(path: &Path, expected: &Picture) {
    let wrong = picture(path).share_off_by(expected, 2);
    assert!(wrong <= 0.002, "{}: {:.2}% of its pixels differ", path.display(), wrong * 100.0);
}

#[test]
fn every_model_gives_the_picture_of_its_groups_clean_file() {
    let groups = [
        ("alpha-map-is-the-texture", "clean.obj", 2),
        ("black-beside-painted", "clean.obj", 2),
        ("cloud-beside-a-mesh", "clean.obj", 2),
        ("colour-under-clear-texels", "clean.gltf", 2),
        ("colours-under-a-texture", "clean.obj", 2),
        ("concave", "clean.obj", 3),
        ("facet-colours", "clean.ply", 2),
        ("gltf", "clean.gltf", 5),
        ("gltf-extensions", "clean.gltf", 3),
        ("maps-placed-apart", "clean.obj", 2),
        ("metal-is-not-glass", "clean.gltf", 2),
        ("obj", "clean.obj", 16),
        ("ply", "clean.ply", 7),
        ("point-colours", "clean.ply", 3),
        ("point-normals", "clean.ply", 3),
        ("stl", "clean.stl", 5),
        ("winding-against-normals", "clean.obj", 3),
    ];
    assert_eq!(data("inputs/same").read_dir().unwrap().count(), groups.len());
    for (group, clean, count) in groups {
        let folder = data("inputs/same").join(group);
        let expected = picture(&folder.join(clean));
        let drawn = expected.pixels().iter().filter(|&&pixel| pixel != [255; 4]).count();
        assert!(drawn > expected.pixels().len() / 100, "{group} draws next to nothing");

        let mut models: Vec<_> =
            folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        models.retain(|path| {
            MODEL_EXTENSIONS
                .iter()
                .any(|name| path.extension().unwrap_or_default().eq_ignore_ascii_case(name))
        });
        assert_eq!(models.len(), count, "{group}");
        models.iter().for_each(|model| assert_same(model, &expected));
    }
}

#[test]
fn a_model_draws_alike_at_any_size_and_place_and_with_degenerate_faces() {
    let tetrahedron = |scale: f64, shift: f64, more: &str| {
        let points = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
        let points = points.map(|point| point.map(|x| x * scale + shift));
        let vertices = points.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
        Folder::new().with("a.obj", vertices + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n" + more)
    };
    let expected = picture(&tetrahedron(1.0, 0.0, "").path("a.obj"));
    for (scale, shift, more) in [
        (1e-9, 0.0, ""),
        (1e9, 0.0, ""),
        (0.01, 5e6, ""),
        (1.0, 0.0, "f 1 1 1\nf 2 3 3\nf 1 2 1 2"),
    ] {
        assert_same(&tetrahedron(scale, shift, more).path("a.obj"), &expected);
    }
}

/// Through the program, with 2 GiB of address space and the threads of a machine with 16 cores.
#[cfg(all(feature = "cli", target_os = "linux"))]
#[test]
fn every_broken_file_ends_in_status_2_with_its_name_and_cause() {
    let table = std::fs::read_to_string(data("inputs/refused/expected.tsv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).map(|row| row.split_once('\t').unwrap()).collect();
    assert_eq!(rows.len(), 11);
    for (name, causes) in rows {
        let folder = Folder::new();
        let output = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -v 2097152 && exec "$0" render "$1" -o "$2""#])
            .arg(env!("CARGO_BIN_EXE_pelure"))
            .args([data("inputs/refused").join(name), folder.path("out.png")])
            .envs([("LP_NUM_THREADS", "16"), ("MALLOC_ARENA_MAX", "128")])
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{name}: {message}");
        assert!(message.contains(name), "{message}");
        assert!(causes.split('|').any(|cause| message.contains(cause)), "{message}");
        assert!(!folder.path("out.png").exists(), "{name}");
    }
}
