//! What services and scripts rely on: inputs are never harmed, and outputs go where they are sent.

use std::fs;
use std::process::Command;

use pelure::Picture;
use serde_json::json;

use crate::support::{Folder, TRIANGLE_OBJ};

const SMALL: &str = "--engine raster --size 32x24";
const RED: [u8; 4] = [255, 0, 0, 255];

/// Writes `MODEL.obj` and its library, which names `texture`.
fn write_textured(folder: &Folder, model: &str, texture: &str) {
    let stem = model.rsplit('/').next().unwrap();
    let corners = "v 0 0 0\nv 2 0 0\nv 0 3 0\nvt 0 0\nusemtl paint\nf 1/1 2/1 3/1\n";
    folder.write(&format!("{model}.obj"), &format!("mtllib {stem}.mtl\n{corners}"));
    folder.write(&format!("{model}.mtl"), &format!("newmtl paint\nmap_Kd {texture}\n"));
}

/// Writes a red texture, and returns its bytes.
fn write_texture(folder: &Folder, name: &str) -> Vec<u8> {
    fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    image::RgbaImage::from_pixel(2, 2, RED.into()).save(folder.path(name)).unwrap();
    fs::read(folder.path(name)).unwrap()
}

fn shows_red(picture: &Picture) -> bool {
    picture.pixels().iter().any(|&[red, green, ..]| red > 100 && green < 50)
}

fn scene_of(model: &str) -> String {
    format!("version = 1\nimage = {{ size = [32, 24] }}\n[[object]]\nfile = \"{model}\"\n")
}

#[test]
fn render_spares_a_models_texture_under_any_name() {
    let folder = Folder::new();
    write_textured(&folder, "truck", "truck.png");
    let texture = write_texture(&folder, "truck.png");
    fs::create_dir(folder.path("sub")).unwrap();
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut outputs = vec!["truck.png", "./sub/../truck.png", "truck.png --turntable 2"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("truck.png", folder.path("link.png")).unwrap();
        outputs.push("link.png");
    }
    for output in outputs {
        folder
            .run(&format!("render truck.obj {SMALL} -o {output}"))
            .assert_fails(2, &["overwrite"]);
        assert_eq!(fs::read(folder.path("truck.png")).unwrap(), texture, "{output}");
    }
    folder
        .run(&format!("render truck.obj {SMALL} -o new/../truck.png"))
        .assert_fails(2, &["folder"]);
    assert_eq!(fs::read(folder.path("truck.png")).unwrap(), texture);
}

#[test]
fn a_folder_spares_the_texture_of_a_model_that_comes_later() {
    let folder = Folder::new();
    folder.write("models/a.obj", TRIANGLE_OBJ);
    write_textured(&folder, "models/b", "a.obj.png");
    let texture = write_texture(&folder, "models/a.obj.png");
    // The second run finds the first one's picture there.
    for _ in 0..2 {
        let outcome = folder.run(&format!("render models {SMALL} -o models"));
        outcome.assert_fails(2, &["a.obj.png", "overwrite"]);
        assert_eq!(fs::read(folder.path("models/a.obj.png")).unwrap(), texture);
        assert!(shows_red(&folder.picture("models/b.obj.png")));
        assert_eq!(folder.path("models").read_dir().unwrap().count(), 5);
    }
}

#[test]
fn accept_spares_a_texture_of_any_scene_in_the_folder() {
    let folder = Folder::new();
    write_textured(&folder, "scenes/truck", "paint.png");
    let texture = write_texture(&folder, "scenes/paint.png");
    folder.write("scenes/truck.toml", &scene_of("truck.obj"));
    folder.write("scenes/paint.toml", &scene_of("../triangle.obj"));
    for path in ["scenes", "scenes/paint.toml"] {
        let outcome = folder.run(&format!("test {path} --engine raster --accept"));
        outcome.assert_fails(2, &["paint.png", "not replaced"]);
        assert_eq!(fs::read(folder.path("scenes/paint.png")).unwrap(), texture);
    }
}

#[test]
fn confine_keeps_outside_textures_out_of_the_picture() {
    let folder = Folder::new();
    write_texture(&folder, "upload-private/photo.png");
    write_texture(&folder, "textures/found.png");
    write_texture(&folder, "upload/own.png");
    let absolute = folder.path("upload-private/photo.png").display().to_string();
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut names = vec!["own.png", "../upload-private/photo.png", &absolute, "found.png"];
    #[cfg(unix)]
    for (target, link, name) in [
        ("../upload-private/photo.png", "upload/link.png", "link.png"),
        ("../upload-private", "upload/maps", "maps/PHOTO.png"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
        names.push(name);
    }
    for name in names {
        write_textured(&folder, "upload/model", name);
        let line = format!("render upload/model.obj {SMALL} -o out.png");
        folder.run(&line).quiet();
        assert!(shows_red(&folder.picture("out.png")), "{name}");
        let (outcome, is_inside) = (folder.run(&(line + " --confine upload")), name == "own.png");
        assert_eq!(
            (outcome.status, outcome.stderr.contains("confined")),
            (0, !is_inside),
            "{name}"
        );
        assert_eq!(shows_red(&folder.picture("out.png")), is_inside, "{name}");
    }
}

#[test]
fn confine_refuses_outside_models_and_buffers_whether_or_not_they_exist() {
    let folder = Folder::new();
    folder.write("data.bin", &"\0".repeat(36));
    let gltf = |uri: &str| {
        json!({
            "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
            "accessors": [{ "bufferView": 0, "type": "VEC3", "componentType": 5126, "count": 3 }],
            "bufferViews": [{ "buffer": 0, "byteLength": 36 }], "buffers": [{ "uri": uri }],
        })
    };
    for (name, text, exists) in [
        ("upload/a.toml", scene_of("../triangle.obj"), true),
        ("upload/b.toml", scene_of("../gone.obj"), false),
        ("upload/a.gltf", gltf("../data.bin").to_string(), true),
        ("upload/b.gltf", gltf("../gone.bin").to_string(), false),
        ("outside.obj", TRIANGLE_OBJ.into(), true),
        ("outside.toml", scene_of("triangle.obj"), true),
    ] {
        folder.write(name, &text);
        assert_eq!(folder.run(&format!("info {name}")).status == 0, exists, "{name}");
        folder.run(&format!("info {name} --confine upload")).assert_fails(2, &["confined"]);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../triangle.obj", folder.path("upload/link.obj")).unwrap();
        let outcome = folder.run(&format!("render upload {SMALL} --confine upload -o out"));
        outcome.assert_fails(2, &["link.obj", "confined"]);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_dash_sends_the_png_to_standard_output() {
    let folder = Folder::new();
    folder.run(&format!("render triangle.obj {SMALL} -o file.png")).quiet();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pelure"));
    command.args(["render", "triangle.obj", "-o", "-"]).args(SMALL.split(' '));
    let output = command.current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success());
    assert_eq!(output.stdout, fs::read(folder.path("file.png")).unwrap());
    for line in ["triangle.obj --json", "triangle.obj --turntable 2", "."] {
        folder.run(&format!("render {line} {SMALL} -o -")).assert_fails(2, &["`-"]);
    }
    assert!(!folder.path("-").exists());
}

#[test]
fn the_extension_chooses_the_format_and_missing_folders_are_made() {
    use image::ImageFormat::{Jpeg, Png, WebP};

    let folder = Folder::new();
    // Two fifths of red over blue.
    for (name, format, slack) in
        [("a/b/c.png", Png, 0), ("d/e.JPG", Jpeg, 3), ("f.jpeg", Jpeg, 3), ("g/h.webp", WebP, 0)]
    {
        folder.run(&format!("render sheets.toml --engine raster -o {name}")).quiet();
        let bytes = fs::read(folder.path(name)).unwrap();
        let pixel = image::load_from_memory_with_format(&bytes, format).unwrap().to_rgb8()[(2, 2)];
        let is_near = pixel.0.iter().zip([102, 0, 153]).all(|(a, b)| a.abs_diff(b) <= slack);
        assert!(is_near, "{name}: {pixel:?}");
    }
    folder.run("render sheets.toml -o triangle.obj").assert_fails(2, &["must end in .png"]);
}

#[test]
fn several_models_and_a_folder_give_a_picture_each() {
    let folder = Folder::new();
    write_textured(&folder, "other/truck", "paint.png");
    write_texture(&folder, "other/paint.png");
    folder.run(&format!("render triangle.obj other/truck.obj {SMALL} -o out/")).quiet();
    let shows_red = |name| shows_red(&folder.picture(name));
    assert_eq!(["out/triangle.obj.png", "out/truck.obj.png"].map(shows_red), [false, true]);
    folder.write("other/triangle.obj", TRIANGLE_OBJ);
    let outcome = folder.run("render triangle.obj other/triangle.obj -o out");
    outcome.assert_fails(2, &["another model's picture"]);
}

#[test]
fn a_folder_names_the_models_that_it_skips() {
    let folder = Folder::new();
    for name in ["models/a.obj", "models/b.FBX", "models/notes.txt"] {
        folder.write(name, TRIANGLE_OBJ);
    }
    let outcome = folder.run(&format!("render models {SMALL} --json -o out"));
    outcome.assert_fails(0, &["b.FBX is skipped"]);
    let summary: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(summary["skipped"], json!([std::path::Path::new("models").join("b.FBX")]));
}

#[test]
fn a_report_that_cannot_be_written_costs_neither_the_junit_file_nor_the_summary() {
    let folder = Folder::new();
    folder.run("test sheets.toml --engine raster --accept").quiet();
    let outcome =
        folder.run("test sheets.toml --engine raster --report triangle.obj/report --junit out.xml");
    outcome.assert_fails(2, &["triangle.obj"]);
    assert!(outcome.stdout.contains("1 passed"), "{}", outcome.stdout);
    assert!(fs::read_to_string(folder.path("out.xml")).unwrap().contains("<testcase"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_model_too_large_for_a_memory_cap_is_an_error_and_the_rest_are_drawn() {
    let folder = Folder::new();
    folder.write("models/z.obj", TRIANGLE_OBJ);
    let count = 80_000_000_u32;
    let ply = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n\
         property float x\nproperty float y\nproperty float z\nend_header\n"
    );
    let stl = |count: u32| ([&[0; 80][..], &count.to_le_bytes()].concat(), 50 * u64::from(count));
    // The last can be read, but not drawn.
    for (name, (header, body)) in [
        ("models/a.stl", stl(count)),
        ("models/b.ply", (ply.into(), 12 * u64::from(count))),
        ("models/c.stl", stl(12_000_000)),
    ] {
        // The rest is zeros, which take no room on the disk.
        fs::write(folder.path(name), &header).unwrap();
        let file = fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_len(header.len() as u64 + body).unwrap();
    }
    let output = Command::new("sh")
        .args(["-c", &format!(r#"ulimit -v 1000000 && exec "$0" render models {SMALL} -o out"#)])
        .arg(env!("CARGO_BIN_EXE_pelure"))
        .envs([("RAYON_NUM_THREADS", "2")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{messages}");
    for name in ["a.stl", "b.ply", "c.stl"] {
        assert!(
            messages.lines().any(|it| it.contains(name) && it.contains("memory")),
            "{messages}"
        );
    }
    assert_eq!(folder.picture("out/z.obj.png").size(), [32, 24]);
}
