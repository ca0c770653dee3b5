//! OBJ materials.

use std::sync::Arc;

use pelure::glam::{Vec2, Vec3};
use pelure::{Material, Part, Wrap};

use crate::support::{Folder, GREEN, RED, assert_near, png, texels};

const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n";
const FACE: &str = "f 1/1 2/1 3/1\n";

/// A triangle in the material `m` of `a.mtl`.
pub fn model() -> String {
    format!("mtllib a.mtl\n{VERTICES}usemtl m\n{FACE}")
}

fn library(folder: Folder, statements: &str) -> Folder {
    folder.with("a.mtl", format!("newmtl m\n{statements}"))
}

fn part(folder: Folder, statements: &str) -> Part {
    library(folder, statements).load("a.obj", model()).remove(0)
}

fn material(statements: &str) -> Material {
    part(Folder::new(), statements).material
}

#[test]
fn factors_are_linear() {
    let material = material("Kd 0.5 0.25 -1\nKS 0.3\nKe 0 0 0.1 # glow\nNs 90\nillum 2");
    assert_near(material.color, [0.5, 0.25, 0.0, 1.0]);
    assert_near(material.specular, [0.3; 3]);
    assert_near(material.emissive, [0.0, 0.0, 0.1]);
    assert_eq!((material.name.as_str(), material.shininess), ("m", 90.0));
}

#[test]
fn there_is_no_highlight_with_no_exponent_or_under_a_matt_model() {
    assert_eq!(material("Ks 1 1 1\nNs 0").specular, Vec3::ZERO);
    assert_eq!(material("Ks 1 1 1\nNs 50\nillum 1").specular, Vec3::ZERO);
}

#[test]
fn d_is_opacity_and_wins_over_tr() {
    for (statements, opacity) in [
        ("d 0.25", 0.25),
        ("d -halo 0.25", 0.25),
        ("Tr 0.25", 0.75),
        ("d 0.25\nTr 0.5", 0.25),
        ("Tr 1\nd 1", 1.0),
        ("d 100", 1.0),
    ] {
        assert_eq!(material(statements).opacity, opacity, "{statements}");
    }
}

#[test]
fn a_wholly_transparent_model_is_drawn_opaque_with_a_warning() {
    for statements in ["Tr 1.000000", "d 0"] {
        let parts = library(Folder::new(), statements).load_warned("a.obj", model(), &["opaque"]);
        assert_eq!(parts[0].material.opacity, 1.0);
    }
    let text = format!("{}usemtl solid\n{FACE}", model());
    let parts = library(Folder::new(), "d 0\nnewmtl solid").load_warned("a.obj", text, &["\"m\""]);
    assert_eq!([parts[0].material.opacity, parts[1].material.opacity], [0.0, 1.0]);
}

#[test]
fn materials_are_found_by_names_as_people_write_them() {
    let definitions = "newmtl Material #1\nKd 0.1\nnewmtl Material #2\nKd 0.2\n\
                       newmtl \"old oak\"\nKd 0.3\nnewmtl glass # clear\nKd 0.4\nnewmtl Glass\nKd 0.5";
    for (name, grey) in [
        ("Material #2", 0.2),
        ("old oak", 0.3),
        ("OLD_OAK", 0.3),
        ("glass #x", 0.4),
        ("Glass", 0.5),
    ] {
        let text = model().replace("usemtl m", &format!("usemtl {name}"));
        let parts = Folder::new().with("a.mtl", definitions).load("a.obj", text);
        assert_eq!(parts[0].material.color.x, grey, "{name}");
    }
}

#[test]
fn one_statement_may_name_one_library_with_spaces_or_several() {
    for list in ["my set.mtl", "\"my set.mtl\"", "b.mtl my set.mtl", "'b.mtl' \"MY SET.MTL\" # two"]
    {
        let folder = Folder::new().with("b.mtl", "newmtl b").with("my set.mtl", "newmtl m\nKd 0.5");
        assert_eq!(folder.load("a.obj", model().replace("a.mtl", list))[0].material.color.x, 0.5);
    }
}

#[test]
fn what_is_missing_is_named_and_the_model_still_draws() {
    Folder::new().load_warned("a.obj", model(), &["\"a.mtl\"", "not found", "\"m\""]);
    let renamed = library(Folder::new(), "Kd 0.5");
    let parts = renamed.load_warned("a.obj", model().replace("a.mtl", "old.mtl"), &["old.mtl"]);
    assert_eq!(parts[0].material.color.x, 0.5);
    for (statement, words) in [
        ("map_Kd lost.png", ["lost.png", "not found"]),
        ("map_d a.mtl", ["a.mtl", "not a PNG"]),
        ("bump dents.png", ["dents.png", "left out"]),
        ("Ks red", ["line 3", "\"red\""]),
    ] {
        let folder = library(Folder::new(), &format!("Kd 0.5\n{statement}"));
        let material = folder.load_warned("a.obj", model(), &words).remove(0).material;
        assert_eq!((material.color.x, material.texture), (0.5, None));
    }
}

#[test]
fn a_texture_is_found_however_its_path_is_written() {
    for (written, file) in [
        ("maps\\\\oak grain.png", "maps/oak grain.png"),
        (".\\MAPS\\Oak.PNG", "maps/oak.png"),
        ("\"oak grain.png\"", "oak grain.png"),
        ("D:\\work\\chair\\maps\\oak.png", "maps/oak.png"),
        ("/home/nobody/chair/oak.png", "oak.png"),
        ("oak.png", "Textures/oak.png"),
        ("maps/oak\\ grain.png", "maps/oak grain.png"),
        ("file:///C:/My%20Work/oak%20grain.png", "oak grain.png"),
        ("50%20.png", "50%20.png"),
        ("ch\u{ea}ne.png", "che\u{302}ne.png"),
        ("che\u{302}ne.png", "CH\u{ca}NE.png"),
        ("oak.png #grain", "oak.png"),
        ("oak #2.png", "oak #2.png"),
        ("-bm 1 -mm 0 1 -blendu off -t 0 0 0 2 oaks.png -cc on", "2 oaks.png"),
    ] {
        let part = part(Folder::new().with(file, png(&[RED])), &format!("map_Kd {written}"));
        assert_eq!(texels(&part), [RED], "{written}");
    }
}

#[test]
fn a_texture_is_found_by_a_name_in_a_legacy_code_page() {
    for (written, file) in
        [(&b"ch\xeane"[..], "chêne.png"), (b"\xe4\xf3\xe1", "дуб.png"), (b"\x96\xd8", "木.png")]
    {
        let definition = [b"newmtl m\nmap_Kd ", written, b".png"].concat();
        let folder = Folder::new().with(file, png(&[RED])).with("a.mtl", definition);
        assert_eq!(texels(&folder.load("a.obj", model())[0]), [RED]);
    }
}

#[test]
fn a_texture_lies_beside_its_library_and_is_decoded_once() {
    let folder = Folder::new().with("t.png", png(&[GREEN])).with("set/t.png", png(&[RED]));
    let folder =
        folder.with("set/a.mtl", "newmtl m\nKd 0 0 0\nmap_Kd t.png\nnewmtl n\nmap_Kd t.png");
    let text = format!("{}usemtl n\n{FACE}", model().replace("a.mtl", "set\\a.mtl"));
    let loaded = folder.try_load("a.obj", text).unwrap();
    let [first, second] = [0, 1].map(|i| loaded.scene.parts[i].material.texture.clone().unwrap());
    assert!(Arc::ptr_eq(&first.texture, &second.texture));
    assert_eq!(first.texture.texels(), [RED]);
    assert_near(loaded.scene.parts[0].material.color, [1.0; 4]);
    let files: Vec<_> = loaded.files.iter().map(|path| path.file_name().unwrap()).collect();
    assert_eq!(files, ["a.obj", "a.mtl", "t.png"]);
}

#[test]
fn map_options_scale_shift_and_clamp() {
    let folder = Folder::new().with("t.png", png(&[RED]));
    let map = part(folder, "map_Kd -s 2 4 1 -o 0.5 0.25 -clamp on t.png").material.texture.unwrap();
    // The file's (1, 1) is our (1, 0). It moves to the file's (2.5, 4.25), which is our (2.5, -3.25).
    assert_near(map.texture_from_uv.transform_point2(Vec2::X), [2.5, -3.25]);
    assert_eq!(map.sampler.wrap, [Wrap::Clamp; 2]);
}

#[test]
fn map_d_becomes_the_textures_alpha() {
    let merged = |statements: &str| {
        let folder = Folder::new().with("red.png", png(&[RED]));
        let folder = folder.with("grey.png", png(&[[0, 0, 0, 255], [51, 51, 51, 255]]));
        texels(&part(folder.with("leaf.png", png(&[[0, 200, 0, 100]])), statements)).to_vec()
    };
    assert_eq!(merged("map_Kd red.png\nmap_d grey.png"), [[255, 0, 0, 0], [255, 0, 0, 51]]);
    assert_eq!(merged("map_d grey.png"), [[255, 255, 255, 0], [255, 255, 255, 51]]);
    assert_eq!(merged("map_Kd red.png\nmap_d leaf.png"), [[255, 0, 0, 100]]);
    assert_eq!(merged("map_Kd red.png\nmap_d -imfchan g leaf.png"), [[255, 0, 0, 200]]);
    assert_eq!(merged("map_Kd leaf.png\nmap_d leaf.png"), [[0, 200, 0, 100]]);
}
