//! Baselines that carry a record of their scene, as the program uses them.

use pelure::Picture;
use serde_json::{Value, json};

use crate::project::Project;

/// A square that faces the camera.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub name: &'a str,
    pub color: &'a str,
    pub center: [f64; 3],
    pub radius: f64,
}

pub const BOLT: Piece =
    Piece { name: "bolt", color: "#ff0000", center: [-2.0, 0.0, 0.0], radius: 1.5 };
pub const NUT: Piece =
    Piece { name: "nut", color: "#00ff00", center: [2.0, 0.0, 0.0], radius: 0.75 };
/// It lies behind the bolt.
const PIN: Piece = Piece { name: "pin", color: "#0000ff", center: [-2.0, 0.0, -1.0], radius: 0.5 };

/// 8 units wide, at 8 pixels a unit.
pub fn scene(pieces: &[Piece]) -> String {
    let object = |&Piece { name, color, center, radius }: &Piece| {
        format!(
            "[[object]]\nname = {}\ntranslate = {center:?}\nscale = {radius:?}
material = {{ color = '{color}', shading = 'unlit' }}
mesh.positions = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
mesh.triangles = [[0, 1, 2], [0, 2, 3]]\n",
            json!(name)
        )
    };
    let head = "version = 1\nimage.size = [64, 48]
camera = { eye = [0, 0, 5], at = [0, 0, 0], projection = 'orthographic', height = 6 }\n";
    head.to_owned() + &String::from_iter(pieces.iter().map(object))
}

/// A project whose `scenes/kit.toml` has its baseline.
pub fn accepted(pieces: &[Piece]) -> Project {
    let project = Project::new();
    project.write("scenes/kit.toml", scene(pieces));
    project.run("test scenes --accept", 0);
    project
}

fn brief(changes: &Value) -> Value {
    changes.as_array().unwrap().iter().map(|it| json!([it["part"], it["change"]])).collect()
}

#[track_caller]
fn changes(project: &Project, options: &str, status: i32) -> Value {
    brief(&project.run(&format!("test {options} --json"), status).json()["scenes"][0]["changes"])
}

/// A baseline's bytes before its record's chunk, and the chunk.
fn split(png: &[u8]) -> (&[u8], &[u8]) {
    let start = png.windows(4).position(|it| it == b"peLR").unwrap() - 4;
    png[..png.len() - 12].split_at(start)
}

#[test]
fn a_failure_names_each_change_the_most_visible_first() {
    let project = accepted(&[PIN, NUT, BOLT]);
    let washer = Piece { name: "washer", center: [0.5, 2.0, 0.0], radius: 0.5, ..NUT };
    let moved = Piece { center: [2.0, -2.0, 0.0], ..NUT };
    project
        .write("scenes/kit.toml", scene(&[washer, moved, Piece { color: "#ffff00", ..BOLT }, PIN]));
    let ran = project.run("test scenes --json --junit junit.xml", 1);
    let listed = &ran.json()["scenes"][0]["changes"];
    assert_eq!(brief(listed), json!([["bolt", "material"], ["nut", "moved"], ["washer", "added"]]));
    assert!((listed[1]["distance"].as_f64().unwrap() - 2.0).abs() < 1e-3, "{listed}");

    let lines = "bolt has another material\n  nut was moved by 2.00\n  washer was added";
    assert!(ran.err.contains(lines) && ran.err.contains("--accept"), "{}", ran.err);
    let xml = String::from_utf8(project.read("junit.xml")).unwrap();
    let junit = roxmltree::Document::parse(&xml).unwrap();
    let failure = junit.descendants().find(|it| it.has_tag_name("failure")).unwrap();
    assert!(failure.text().unwrap().contains(lines), "{xml}");
    assert!(failure.attribute("message").unwrap().starts_with("bolt has another"), "{xml}");
}

#[test]
fn a_buried_change_is_listed_after_a_smaller_one_that_shows() {
    let project = accepted(&[BOLT, PIN, NUT]);
    let dot = Piece { name: "dot", center: [0.5, 2.0, 0.0], radius: 0.375, ..NUT };
    project.write("scenes/kit.toml", scene(&[BOLT, NUT, dot]));
    assert_eq!(changes(&project, "scenes", 1), json!([["dot", "added"], ["pin", "removed"]]));
}

#[test]
fn the_camera_lights_and_settings_are_named_with_no_part() {
    let project = accepted(&[BOLT]);
    let text = scene(&[BOLT]).replace("height = 6", "height = 5");
    project.write("scenes/kit.toml", text + "[[light]]\ntype = 'ambient'\n");
    let expected = json!([[null, "camera"], [null, "lights"], [null, "settings"]]);
    assert_eq!(changes(&project, "scenes --antialias 3", 1), expected);
    assert!(project.run("test scenes --antialias 3", 1).err.contains("image.antialias"));
}

#[test]
fn a_buried_change_passes_with_a_note_and_fails_when_strict() {
    let project = accepted(&[BOLT, PIN]);
    let before = project.read("scenes/kit.png");
    project.run("test scenes --strict", 0);
    project.write("scenes/kit.toml", scene(&[BOLT]));
    assert!(project.run("test scenes --accept", 0).err.contains("pin was removed"));
    assert_eq!(project.read("scenes/kit.png"), before);
    assert_eq!(changes(&project, "scenes", 0), json!([["pin", "removed"]]));
    assert_eq!(changes(&project, "scenes --strict", 1), json!([["pin", "removed"]]));
    project.run("test scenes --strict --accept", 0);
    assert_eq!(project.run("test scenes --strict", 0).err, "");
}

#[test]
fn with_nothing_changed_a_failure_names_what_drew_each_picture() {
    let project = Project::new();
    project.write("scenes/kit.toml", scene(&[BOLT]));
    project.run("test scenes --accept --engine raster", 0);
    // Another driver's pixels, under the same record.
    let other = Picture::new([64, 48], vec![[9, 9, 9, 255]; 64 * 48]).unwrap().to_png();
    let (pixels, end) = other.split_at(other.len() - 12);
    project
        .write("scenes/kit.png", [pixels, split(&project.read("scenes/kit.png")).1, end].concat());

    let ran = project.run("test scenes --engine gpu --json", 1);
    let version = concat!("pelure ", env!("CARGO_PKG_VERSION"));
    let adapter = ran.json()["scenes"][0]["adapter"].as_str().unwrap().to_owned();
    for words in [
        "nothing in the scene changed",
        &format!("{version} with CPU"),
        &format!("{version} with {adapter}"),
    ] {
        assert!(ran.err.contains(words), "{words}: {}", ran.err);
    }
    assert!(!ran.err.contains("--accept"), "{}", ran.err);
}

#[test]
fn a_baseline_with_no_record_or_a_damaged_one_is_judged_by_its_pixels() {
    let project = accepted(&[BOLT, PIN]);
    let whole = project.read("scenes/kit.png");
    let (pixels, chunk) = split(&whole);
    let end = &whole[whole.len() - 12..];
    let mut flipped = chunk.to_vec();
    flipped[chunk.len() / 2] ^= 0xff;
    for chunk in [&[][..], &flipped] {
        let baseline = [pixels, chunk, end].concat();
        project.write("scenes/kit.png", &baseline);
        project.write("scenes/kit.toml", scene(&[BOLT]));
        let ran = project.run("test scenes --strict --accept --json", 0);
        assert!(ran.json()["scenes"][0]["has_record"] == false && ran.err.contains("--record"));
        assert_eq!(project.read("scenes/kit.png"), baseline);

        project.write("scenes/kit.toml", scene(&[NUT]));
        assert!(project.run("test scenes --record", 1).err.contains("--accept"));
        assert_eq!(project.read("scenes/kit.png"), baseline);
    }
}

#[test]
fn record_adds_a_record_and_keeps_the_pixels() {
    let project = accepted(&[BOLT, PIN]);
    let mut picture = Picture::open(project.path("scenes/kit.png")).unwrap();
    picture.pixels_mut()[0] = [254; 4];
    project.write("scenes/kit.png", picture.to_png());
    assert!(project.run("test scenes --record", 0).out.contains("recorded"));
    assert!(Picture::open(project.path("scenes/kit.png")).unwrap() == picture);
    assert!(!project.run("test scenes --record", 0).out.contains("recorded"));
    project.write("scenes/kit.toml", scene(&[BOLT]));
    assert_eq!(changes(&project, "scenes --strict", 1), json!([["pin", "removed"]]));
}

/// The JSON in a baseline's record.
fn record_of(project: &Project, baseline: &str) -> Value {
    let png = project.read(baseline);
    serde_json::from_reader(flate2::read::ZlibDecoder::new(&split(&png).1[8..])).unwrap()
}

#[test]
fn the_record_is_the_same_whatever_drew_it_and_wherever_it_lies() {
    let [mut first, mut second] = ["gpu", "raster"].map(|engine| {
        let project = Project::new();
        project.write("gearbox.glb", std::fs::read("assets/gearbox.glb").unwrap());
        let folder = project.path("").display().to_string();
        project.run(&format!("test --models {folder} --accept --size 32x24 --engine {engine}"), 0);
        record_of(&project, "gearbox.glb.png")
    });
    assert_ne!(first["drawn_by"].take(), second["drawn_by"].take());
    assert_eq!(first, second);
}

#[test]
fn a_stored_record_keeps_its_meaning() {
    let project = Project::new();
    project.write("scenes/kit.png", include_bytes!("record-1.png"));
    project.write("scenes/kit.toml", scene(&[BOLT, NUT]));
    assert_eq!(changes(&project, "scenes --strict", 1), json!([["pin", "removed"]]));
}

#[test]
fn ten_thousand_parts_add_little_and_one_that_goes_is_named() {
    let part = |number: u32| {
        let [x, y] = [number % 100, number / 100];
        format!("o tile-{number}\nv {x} {y} 0\nv {x}.5 {y} 0\nv {x} {y}.5 0.5\nf -3 -2 -1\n")
    };
    let (project, options) = (Project::new(), "--models . --size 64x48 --engine raster --strict");
    project.write("tiles.obj", String::from_iter((0..10_000).map(part)));
    project.run(&format!("test {options} --accept"), 0);
    let bytes = split(&project.read("tiles.obj.png")).1.len();
    assert!(bytes < 40_000, "{bytes}");
    project.write(
        "tiles.obj",
        String::from_iter((0..10_000).rev().filter(|&it| it != 4321).map(part)),
    );
    assert_eq!(changes(&project, options, 1), json!([["tile-4321", "removed"]]));
}

const WEDGE: &str = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

#[test]
fn a_folder_of_models_is_guarded_under_the_options_given() {
    let project = Project::new();
    project.write("parts/deep/wedge.obj", WEDGE);
    assert!(project.run("test parts", 2).err.contains("--models"));
    let options = "--models parts --size 48x32 --edges";
    project.run(&format!("test {options}"), 1);
    project.run(&format!("test {options} --accept"), 0);
    assert_eq!(Picture::open(project.path("parts/deep/wedge.obj.png")).unwrap().size(), [48, 32]);
    assert_eq!(project.run(&format!("test {options} --strict"), 0).err, "");
    assert_eq!(changes(&project, "--models parts --size 48x32", 1), json!([[null, "settings"]]));

    // The camera follows the bounds, so the picture stays, and the camera is not blamed.
    let inches = WEDGE.replace("v 2 ", "v 50.8 ").replace("0 3 0", "0 76.2 0");
    project.write("parts/deep/wedge.obj", inches.replace("0 0 1", "0 0 25.4"));
    assert_eq!(changes(&project, options, 0), json!([["wedge", "shape"]]));
    project.run(&format!("test {options} --strict"), 1);
}

#[test]
fn diff_lists_the_changes_between_models_and_draws_them() {
    let project = Project::new();
    let case = Piece { name: "case", color: "#000000", center: [0.0, 0.0, 1.0], radius: 3.5 };
    let washer = Piece { name: "washer", center: [0.5, 2.0, 0.0], radius: 0.5, ..NUT };
    project.write("old.toml", scene(&[case, BOLT, NUT]));
    project.write("new.toml", scene(&[washer, case, Piece { center: [2.0, -2.0, 0.0], ..NUT }]));
    let listed = project.run("diff old.toml new.toml -o diff.png --json", 1).json();
    let expected = json!([["bolt", "removed"], ["nut", "moved"], ["washer", "added"]]);
    assert_eq!(brief(&listed["changes"]), expected);

    let picture = Picture::open(project.path("diff.png")).unwrap();
    for ([x, y], channel) in [([16, 24], 0), ([36, 8], 1), ([48, 40], 2)] {
        let color = picture.pixel(x, y).unwrap();
        let others = (0..3).filter(|&it| it != channel).map(|it| color[it]).max().unwrap();
        assert!(color[channel].saturating_sub(others) > 60, "{x}, {y}: {color:?}");
    }
    assert!(matches!(picture.pixel(32, 40).unwrap(), [200..=250, 200..=250, 200..=254, 255]));
}

#[test]
fn diff_does_not_take_a_file_s_name_for_a_change() {
    let project = Project::new();
    project.write("old.obj", WEDGE);
    project.write("new.obj", WEDGE);
    assert_eq!(project.run("diff old.obj new.obj", 0).out, "nothing changed\n");
    project.write("new.obj", WEDGE.replace("0 3 0", "0 4 0"));
    assert_eq!(
        project.run("diff old.obj new.obj", 1).out,
        "new has another shape: up to 1, volume +0.333\n"
    );
    assert!(project.run("diff old.obj gone.obj", 2).err.contains("gone.obj"));
    assert!(project.run("diff old.obj new.png", 2).err.contains("two pictures, or two models"));
}

#[test]
fn a_part_s_name_stays_text_in_the_terminal_and_in_junit() {
    let project = accepted(&[BOLT, Piece { name: "\u{1b}[2J]]></failure>\n&", ..NUT }]);
    project.write("scenes/kit.toml", scene(&[BOLT]));
    let ran = project.run("test scenes --junit junit.xml", 1);
    let line = "[2J]]></failure> & was removed";
    assert!(ran.err.contains(line) && !ran.err.contains('\u{1b}'), "{}", ran.err);
    let xml = String::from_utf8(project.read("junit.xml")).unwrap();
    let junit = roxmltree::Document::parse(&xml).unwrap();
    assert!(junit.descendants().any(|it| it.text().is_some_and(|it| it.contains(line))), "{xml}");
}
