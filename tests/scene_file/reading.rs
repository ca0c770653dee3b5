//! Scene files as people write them.

use std::sync::Arc;

use pelure::glam::{DVec3, Vec4};
use pelure::{Blend, Camera, Image, Material, Method, Primitives, Shading, Tolerance};

use crate::{Folder, TRIANGLE, names};

#[test]
fn every_conformance_case_loads_without_a_warning() {
    let files = std::fs::read_dir("tests/data/cases").unwrap().map(|entry| entry.unwrap().path());
    let scenes: Vec<_> = files.filter(|path| path.extension().unwrap() == "toml").collect();
    assert_eq!(scenes.len(), 41);
    for path in scenes {
        let loaded = pelure::load(&path).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(loaded.warnings, [""; 0]);
        let reference = pelure::Picture::open(path.with_extension("png")).unwrap();
        assert_eq!(loaded.scene.image.size, reference.size());
    }
}

#[test]
fn a_version_and_one_object_are_enough() {
    let loaded = Folder::new().load(&format!("[[object]]\n{TRIANGLE}"));
    assert_eq!((loaded.scene.image, loaded.scene.camera), (Image::default(), Camera::default()));
    assert_eq!(loaded.tolerance, Tolerance::default());
    let part = &loaded.scene.parts[0];
    assert_eq!((part.name.as_str(), &part.material), ("object 1", &Material::default()));
    assert_eq!(part.mesh.primitives, Primitives::Triangles(vec![[0, 1, 2]]));
}

#[test]
fn hex_colours_are_decoded_by_the_colour_space_and_numbers_never_are() {
    // ((128 / 255 + 0.055) / 1.055) ^ 2.4
    for (space, grey) in [("srgb", 0.215_86), ("raw", 128.0 / 255.0)] {
        let loaded = Folder::new().load(&format!(
            "[[object]]\n{TRIANGLE}\nmaterial = {{ color = '#80808080', specular = [0.5, 0.5, 0.5] }}
             [image]\ncolor_space = '{space}'"
        ));
        let material = &loaded.scene.parts[0].material;
        assert!(material.color.abs_diff_eq(Vec4::splat(grey).with_w(128.0 / 255.0), 1e-5));
        assert_eq!(material.specular.x, 0.5);
    }
}

#[test]
fn encodings_line_endings_and_letter_case_change_nothing() {
    let clean = format!(
        "version = 1\n# café\n[transparency]\nmethod = 'a-buffer'\n[[object]]\nname = 'Café'\n\
         {TRIANGLE}\ntranslate = [1000, 0, 16]\nmaterial = {{ shading = 'flat', blend = 'add' }}\n"
    );
    let utf16 = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect()
    };
    let variants = [
        clean.clone().into(),
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\t").trim_end().into(),
        clean.replace("1000", "1E+3").replace("16", "0x10").into(),
        clean.replace("1000", "1_000.0").into(),
        clean.to_uppercase().replace("CAFÉ", "Café").replace("A-B", "A_B").into(),
        clean.chars().map(|latin1| latin1 as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let folder = Folder::new();
    for (index, bytes) in variants.into_iter().enumerate() {
        let loaded = pelure::load(folder.write("Scene.TOML", bytes));
        let scene = loaded.unwrap_or_else(|error| panic!("variant {index}: {error}")).scene;
        let part = &scene.parts[0];
        assert_eq!((scene.transparency.method, part.name.as_str()), (Method::ABuffer, "Café"));
        assert_eq!(part.world_from_model.translation, DVec3::new(1000.0, 0.0, 16.0));
        assert_eq!((part.material.shading, part.material.blend), (Shading::Flat, Some(Blend::ADD)));
    }
}

#[test]
fn material_keys_replace_the_model_s_own_one_by_one() {
    let folder = Folder::new();
    folder.write("red.mtl", "newmtl red\nKd 1 0 0\nNs 77\n");
    folder.write("red.obj", "mtllib red.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let loaded =
        folder.load("[[object]]\nfile = 'red.obj'\nname = 'rose'\nmaterial = { shininess = 5 }");
    let material = &loaded.scene.parts[0].material;
    assert_eq!((material.color, material.shininess), (Vec4::new(1.0, 0.0, 0.0, 1.0), 5.0));
    assert_eq!(names(&loaded), ["rose"]);
    assert_eq!(loaded.files, ["scene.toml", "red.obj", "red.mtl"].map(|name| folder.path(name)));
}

#[test]
fn ten_thousand_objects_share_one_model_and_one_texture() {
    let object = |i: usize| {
        let (folder, crease) = (["", "./"][i % 2], [30, 30, 80, 80][i % 4]);
        format!(
            "[[object]]\nfile = '{folder}one.obj'\ntranslate = [{i}, 0, 0]\n\
             crease_angle = {crease}\nmaterial.texture.file = '{folder}dot.png'\n"
        )
    };
    let loaded = Folder::new().load(&(0..10_000).map(object).collect::<String>());
    let parts = &loaded.scene.parts;
    assert_eq!((parts.len(), loaded.files.len()), (10_000, 3));
    assert_eq!(
        (parts[0].mesh.smoothing.crease_angle, parts[2].mesh.smoothing.crease_angle),
        (30.0, 80.0)
    );
    for (index, part) in parts.iter().enumerate() {
        assert!(Arc::ptr_eq(&part.mesh, &parts[index % 4 / 2 * 2].mesh));
        // Maps are equal only if they share their texture.
        assert_eq!(part.material.texture, parts[0].material.texture);
    }
}

#[test]
fn paths_may_have_backslashes_and_a_stand_in_is_named() {
    let folder = Folder::new();
    folder.write("Models/Wedge.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(folder.load("[[object]]\nfile = 'models\\wedge.obj'").warnings, [""; 0]);
    let warnings = folder.load("[[object]]\nfile = 'gone/one.obj'").warnings;
    assert!(warnings[0].contains("\"gone/one.obj\" is missing; using"), "{warnings:?}");
}

#[test]
fn a_texture_with_no_coordinates_gets_a_warning() {
    let body = format!("[[object]]\n{TRIANGLE}\nmaterial.texture.file = 'dot.png'");
    let warnings = Folder::new().load(&body).warnings;
    assert!(warnings[0].ends_with("`object 1` has a texture but no `uvs`"), "{warnings:?}");
}

#[test]
fn a_group_s_name_selects_its_parts_and_later_changes_win() {
    let loaded = Folder::new().load(
        "[[object]]\nfile = 'pair.obj'\nname = 'box'\n\
         part = [{ name = 'box', opacity = 0.5 }, { name = 'base', index = 1, opacity = 0.25 }]",
    );
    let opacities: Vec<f32> = loaded.scene.parts.iter().map(|it| it.material.opacity).collect();
    assert_eq!(opacities, [0.5, 0.25]);
}
