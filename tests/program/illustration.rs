//! Pictures that explain an assembly: the figures that their tests share, and the choice of bodies.

use pelure::{Picture, Tolerance};
use serde_json::{Value, json};

use crate::support::Folder;

pub const WHITE: [u8; 4] = [255; 4];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

/// Looks down z at 10 pixels a unit. Whole coordinates fall on the centres of pixels.
pub const FRONT: &str = "version = 1
image = { size = [80, 80], color_space = 'raw' }
camera = { eye = [-0.05, 0.05, 20], at = [-0.05, 0.05, 0], projection = 'orthographic', height = 8 }
";

pub type Triangles = Vec<[[f64; 3]; 3]>;

pub fn quad([a, b, c, d]: [[f64; 3]; 4]) -> Triangles {
    vec![[a, b, c], [a, c, d]]
}

/// A closed box that faces outwards.
pub fn block(min: [f64; 3], max: [f64; 3]) -> Triangles {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [min, max][(bits >> axis) & 1][axis]);
    let sides =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    sides.into_iter().flat_map(|side| quad(side.map(corner))).collect()
}

pub fn cube(center: [f64; 3], radius: f64) -> Triangles {
    block(center.map(|it| it - radius), center.map(|it| it + radius))
}

/// A cube at the origin, with a cavity.
pub fn hollow(outer: f64, inner: f64) -> Triangles {
    let cavity = cube([0.0; 3], inner).into_iter().map(|[a, b, c]| [a, c, b]);
    cube([0.0; 3], outer).into_iter().chain(cavity).collect()
}

/// An unlit object whose triangles share no vertices, as in an STL file.
pub fn object(name: &str, color: &str, triangles: &Triangles) -> String {
    let positions = triangles.as_flattened();
    format!(
        "[[object]]\nname = '{name}'\nmesh.positions = {positions:?}\n\
         material = {{ color = '{color}', shading = 'unlit' }}\n"
    )
}

pub fn obj(triangles: &Triangles) -> String {
    let face = |triangle: &[[f64; 3]; 3]| {
        triangle.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat() + "f -3 -2 -1\n"
    };
    triangles.iter().map(face).collect()
}

/// A folder whose `scene.toml` shows `objects` from the front.
pub fn staged(objects: &[String]) -> Folder {
    let folder = Folder::new();
    folder.write("scene.toml", &format!("{FRONT}{}", objects.concat()));
    folder
}

impl Folder {
    /// The adapter's picture, which `raster` must draw too.
    #[track_caller]
    pub fn draw(&self, arguments: &str) -> Picture {
        let [gpu, cpu] = ["gpu", "raster"].map(|engine| {
            self.run(&format!("render {arguments} --engine {engine} -o drawn.png")).quiet();
            self.picture("drawn.png")
        });
        let comparison = pelure::compare(&gpu, &cpu, &Tolerance::default());
        assert!(comparison.passed, "{arguments}: {comparison}");
        gpu
    }

    /// Each surface's name and z at a point of the `FRONT` view.
    #[track_caller]
    pub fn surfaces(&self, options: &str, [x, y]: [f64; 2]) -> Value {
        let [column, row] = pixel_of(x, y);
        let listing = self.run(&format!("pick scene.toml {column} {row} --json {options}")).json();
        let brief = |hit: &Value| {
            json!([hit["part"], (hit["position"][2].as_f64().unwrap() * 1e6).round() / 1e6 + 0.0])
        };
        listing["hits"].as_array().unwrap().iter().map(brief).collect()
    }
}

fn pixel_of(x: f64, y: f64) -> [u32; 2] {
    [x, -y].map(|it| (40.0 + 10.0 * it).round() as u32)
}

/// The colour at a point of the `FRONT` view.
pub fn at(picture: &Picture, x: f64, y: f64) -> [u8; 4] {
    let [column, row] = pixel_of(x, y);
    picture.pixel(column, row).unwrap()
}

pub fn pixels_where(picture: &Picture, holds: impl Fn([u8; 4]) -> bool) -> Vec<[u32; 2]> {
    let [width, height] = picture.size();
    let all = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
    all.filter(|&[x, y]| holds(picture.pixel(x, y).unwrap())).collect()
}

/// Red, green and blue cubes of side 1, at x = -2, 0 and 2.
fn row_of_three() -> Folder {
    staged(&[
        object("bolt-1", "#ff0000", &cube([-2.0, 0.0, 0.0], 0.5)),
        object("nut", "#00ff00", &cube([0.0; 3], 0.5)),
        object("bolt-2", "#0000ff", &cube([2.0, 0.0, 0.0], 0.5)),
    ])
}

fn three_colors(picture: &Picture) -> [[u8; 4]; 3] {
    [-2.0, 0.0, 2.0].map(|x| at(picture, x, 0.0))
}

#[test]
fn parts_are_hidden_or_kept_by_name() {
    let folder = row_of_three();
    for (options, expected) in [
        ("--hide nut", [RED, WHITE, BLUE]),
        ("--hide bolt*", [WHITE, GREEN, WHITE]),
        ("--hide nut --hide *-2", [RED, WHITE, WHITE]),
        ("--only nut --only bolt-2", [WHITE, GREEN, BLUE]),
        ("--only bolt* --hide bolt-1", [WHITE, WHITE, BLUE]),
    ] {
        let picture = folder.draw(&format!("scene.toml {options}"));
        assert_eq!(three_colors(&picture), expected, "{options}");
    }
    assert_eq!(folder.surfaces("--hide nut", [0.1, 0.2]), json!([]));
}

#[test]
fn a_group_s_name_stands_for_its_parts() {
    let folder = row_of_three();
    let [left, right] = [-2.0, 2.0].map(|x| obj(&cube([x, 2.0, 0.0], 0.5)));
    folder.write("pair.obj", &format!("o left\n{left}o right\n{right}"));
    let picture = folder.draw("scene.toml pair.obj --only pair");
    assert_eq!(three_colors(&picture), [WHITE; 3]);
    assert!(at(&picture, -2.0, 2.0) != WHITE && at(&picture, 2.0, 2.0) != WHITE);
}

#[test]
fn a_name_that_matches_nothing_is_status_2() {
    let folder = row_of_three();
    for option in ["hide", "only", "focus"] {
        for command in ["render scene.toml -o no.png", "pick scene.toml 1 1"] {
            let outcome = folder.run(&format!("{command} --{option} nutt"));
            outcome.assert_fails(2, &[option, "\"nutt\"", "did you mean \"nut\""]);
        }
    }
    assert!(!folder.path("no.png").exists());
}

#[test]
fn focus_turns_the_others_to_glass() {
    let [red, green, blue] = three_colors(&row_of_three().draw("scene.toml --focus nut"));
    assert_eq!(green, GREEN);
    assert!(matches!(red, [255, 128..=250, 128..=250, 255]), "{red:?}");
    assert!(matches!(blue, [128..=250, 128..=250, 255, 255]), "{blue:?}");
}

#[test]
fn exploding_moves_each_body_by_its_offset_from_the_middle() {
    // The model's box runs from z = -1 to 5, so the centres are -2 and 2 from its own.
    let folder = staged(&[
        object("back", "#ff0000", &cube([0.0; 3], 1.0)),
        object("front", "#0000ff", &cube([0.0, 0.0, 4.0], 1.0)),
    ]);
    let expected = json!([["front", 8.0], ["front", 6.0], ["back", -2.0], ["back", -4.0]]);
    assert_eq!(folder.surfaces("--explode 1.5", [0.1, 0.2]), expected);
}

#[test]
fn a_body_explodes_whole_with_its_materials_and_lines() {
    let folder = staged(&[object("other", "#00ff00", &cube([-1.5, 0.0, 0.0], 0.5))]);
    let [low, high] = [0.5, 1.5].map(|x| obj(&cube([x, 0.0, 0.0], 0.5)));
    folder.write("two.mtl", "newmtl a\nKd 1 0 0\nillum 0\nnewmtl b\nKd 0 0 1\nillum 0\n");
    let line = "v 0.5 -1 0\nv 0.5 1 0\nl -2 -1\n";
    folder
        .write("two.obj", &format!("mtllib two.mtl\no two\nusemtl a\n{low}{line}usemtl b\n{high}"));
    // Its box is centred on x = 1, and the model's on 0.
    let picture = folder.draw("scene.toml two.obj --explode 1");
    let colors = [(-3.0, 0.0), (0.5, 0.0), (1.5, 0.0), (2.5, 0.0), (0.5, 0.8), (1.5, 0.8)];
    let strongest =
        |[r, g, b, _]: [u8; 4]| [r, g, b].map(|it| if it - r.min(g).min(b) > 40 { 255 } else { 0 });
    let found = colors.map(|(x, y)| strongest(at(&picture, x, y)));
    let (none, red) = ([0; 3], [255, 0, 0]);
    assert_eq!(found, [[0, 255, 0], none, red, [0, 0, 255], none, red]);
}

#[test]
fn color_by_part_tells_neighbours_apart_and_repeats_share_a_colour() {
    let folder = staged(&[]);
    folder.write("bolt.obj", &obj(&cube([0.0; 3], 1.0)));
    let bolt = |x: i32| {
        format!(
            "[[object]]\nfile = 'bolt.obj'\ntranslate = [{x}, 0, 0]\nmaterial.shading = 'unlit'\n"
        )
    };
    let plate = object("plate", "#808080", &cube([0.0; 3], 1.0));
    folder.write("scene.toml", &format!("{FRONT}{}{plate}{}", bolt(-2), bolt(2)));
    let [left, middle, right] = three_colors(&folder.draw("scene.toml --color-by part"));
    assert_eq!(left, right);
    assert!(left.iter().zip(middle).any(|(a, b)| a.abs_diff(b) > 60), "{left:?} {middle:?}");
    assert_eq!(at(&folder.draw("scene.toml --color-by file"), 0.0, 0.0), [128, 128, 128, 255]);
}

#[test]
fn show_parts_gives_each_one_flat_colour() {
    let folder = Folder::new();
    let part = |x: f64| format!("o at{x}\n{}", obj(&cube([x, 0.0, 0.0], 0.5)));
    folder.write("row.obj", &[0.0, 2.0, 4.0].map(part).concat());
    let picture = folder.draw("row.obj --show parts --size 96x64 --antialias 1");
    let colors = std::collections::BTreeSet::from_iter(picture.pixels());
    assert!(colors.len() == 4 && colors.contains(&[0, 0, 0, 255]), "{colors:?}");
}

#[test]
fn points_take_a_size_in_pixels() {
    let point =
        "[[object]]\nmesh = { positions = [[0, 0, 0]], points = [0] }\nmaterial.color = '#ff0000'";
    let folder = staged(&[point.into()]);
    for (options, count) in [("", 9), ("--point-size 7", 49)] {
        let picture = folder.draw(&format!("scene.toml {options}"));
        assert_eq!(pixels_where(&picture, |it| it == RED).len(), count);
    }
    folder.run("render scene.toml --point-size 0 -o no.png").assert_fails(2, &["point_size"]);
}

#[test]
fn a_cloud_is_shaded_by_the_surface_that_it_lies_on() {
    // Left of x = 0 it faces the light, and right of it it is turned by 60 degrees.
    let point = |index: i32| {
        let [x, y] = [index % 41, index / 41].map(|it| f64::from(it - 20) / 10.0);
        [x, y, -x.max(0.0) * 3_f64.sqrt()]
    };
    let (positions, points): (Vec<_>, Vec<_>) = (0..41 * 41).map(|it| (point(it), it)).unzip();
    let folder = staged(&[
        "[[light]]\ntype = 'directional'\ndirection = [0, 0, -1]\n".into(),
        format!("[[object]]\nmesh = {{ positions = {positions:?}, points = {points:?} }}\n"),
        "material.color = [0.8, 0, 0]".into(),
    ]);
    for (options, reds) in [("", [204, 204]), ("--shade-points", [204, 102])] {
        let picture = folder.draw(&format!("scene.toml {options}"));
        assert_eq!([-1.0, 1.0].map(|x| at(&picture, x, 0.0)), reds.map(|it| [it, 0, 0, 255]));
    }
}

#[test]
fn info_measures_each_part() {
    let folder = Folder::new();
    let sheet = obj(&quad([[0.0, 0.0, 9.0], [2.0, 0.0, 9.0], [2.0, 1.0, 9.0], [0.0, 1.0, 9.0]]));
    let brick = obj(&block([0.0; 3], [1.0, 2.0, 3.0]));
    folder.write(
        "kit.obj",
        &format!("o brick\n{brick}o sheet\n{sheet}o shell\n{}", obj(&hollow(2.0, 1.0))),
    );
    folder
        .write("kit.toml", "version = 1\nobject = [{ file = 'kit.obj', name = 'kit', scale = 2 }]");
    let info = folder.run("info kit.toml --json").json();
    let column = |key: &str| Value::from_iter((0..3).map(|part| info["parts"][part][key].clone()));
    assert_eq!(column("area"), json!([88.0, 8.0, 480.0]));
    let volume = |part: usize| info["parts"][part]["volume"].as_f64().map(|it| it as f32);
    assert_eq!([0, 1, 2].map(volume), [Some(48.0), None, Some(448.0)]);
    assert_eq!(column("groups"), json!([["kit"], ["kit"], ["kit"]]));
    assert_eq!(info["parts"][0]["bounds"], json!([[0.0, 0.0, 0.0], [2.0, 4.0, 6.0]]));
    assert_eq!((&info["area"], info.get("units")), (&json!(576.0), Some(&Value::Null)));
    let gearbox = std::path::absolute("assets/gearbox.glb").unwrap();
    assert_eq!(folder.run_on("info --json", &[&gearbox]).json()["units"], "m");
}

/// In `models/`: a cube in a hollow case.
fn cased() -> Folder {
    let folder = Folder::new();
    let (case, core) = (obj(&hollow(3.0, 2.5)), obj(&block([-1.0; 3], [2.0, 1.0, 1.0])));
    folder.write("models/cased.obj", &format!("o case\n{case}o core\n{core}"));
    folder
}

#[test]
fn a_saved_scene_holds_settings_and_gives_the_same_picture() {
    let folder = cased();
    for (options, keys) in [
        ("--xray --up z --ortho", &["xray = true", "up = ", "orthographic"][..]),
        (
            "--section -x=0.5 --edges --view -20,-30",
            &["caps = true", "edges = true", "\"-20,-30\""],
        ),
        ("--explode 2 --color-by part --focus core", &["explode = 2", "color_by", "focus = "]),
        ("--hide case --show parts --section y", &["hide = ", "\"parts\"", "[section]"]),
    ] {
        let save = "--size 96x64 --save-scene saved/it.toml -o first.png";
        folder.run(&format!("render models/cased.obj {options} {save}")).quiet();
        folder.run("render saved/it.toml -o second.png").quiet();
        assert!(folder.picture("first.png") == folder.picture("second.png"), "{options}");
        let text = std::fs::read_to_string(folder.path("saved/it.toml")).unwrap();
        assert!(keys.iter().all(|key| text.contains(key)), "{text}");
        assert!(
            text.contains("\"../models/cased.obj\"") && !text.contains("object.part"),
            "{text}"
        );
    }
}

#[test]
fn a_scene_file_of_settings_serves_models_folders_and_turntables() {
    let folder = cased();
    folder.write("look.toml", "version = 1\nimage.size = [96, 64]\nstyle.xray = true\n");
    folder.run("render models/cased.obj --size 96x64 --xray -o flags.png").quiet();
    folder.run("render models/cased.obj --size 96x64 -o plain.png").quiet();
    folder.run("render models/cased.obj look.toml -o file.png").quiet();
    folder.run("render look.toml models -o small/").quiet();
    let flags = folder.picture("flags.png");
    assert!(flags.share_off_by(&folder.picture("plain.png"), 8) > 0.1);
    assert!(flags == folder.picture("file.png") && flags == folder.picture("small/cased.obj.png"));

    folder.run("render look.toml models/cased.obj --turntable 3 -o turn.png").quiet();
    let is_edge = |[r, g, b, _]: [u8; 4]| r.max(g).max(b) < 130;
    assert!(pixels_where(&folder.picture("turn.png"), is_edge).len() > 20);
    folder.run("render look.toml -o no.png").assert_fails(2, &["look.toml", "model"]);
}
