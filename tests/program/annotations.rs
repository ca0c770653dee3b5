//! What is written on a picture: titles, labels, balloons, axes, dimensions and sheets of views.

use std::path::Path;

use pelure::Picture;
use pelure::glam::DVec2;
use serde_json::Value;

use crate::illustration::{BLUE, RED, WHITE, block, cube, object, pixels_where, staged};
use crate::support::Folder;

struct Written {
    text: String,
    min: DVec2,
    max: DVec2,
    anchor: Option<DVec2>,
    part: Option<String>,
}

/// Draws `out.png`. No two boxes may overlap, and all must be within the picture.
#[track_caller]
fn written(folder: &Folder, line: &str, paths: &[&Path]) -> (Vec<Written>, String) {
    let outcome = folder.run_on(&format!("render {line} -o out.png --json"), paths);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let point = |list: &Value, first: usize| {
        Some(DVec2::new(list[first].as_f64()?, list[first + 1].as_f64()?))
    };
    let all = Vec::from_iter(report["annotations"].as_array().unwrap().iter().map(|it| Written {
        text: it["text"].as_str().unwrap().into(),
        min: point(&it["box"], 0).unwrap(),
        max: point(&it["box"], 2).unwrap(),
        anchor: point(&it["anchor"], 0),
        part: it["part"].as_str().map(String::from),
    }));
    let size = DVec2::from(folder.picture("out.png").size().map(f64::from));
    for (index, own) in all.iter().enumerate() {
        assert!(
            own.min.min_element() >= 0.0 && own.max.cmple(size).all(),
            "{} is outside",
            own.text
        );
        for other in &all[..index] {
            let shared = own.max.min(other.max) - own.min.max(other.min);
            assert!(shared.min_element() <= 0.0, "{} lies on {}", own.text, other.text);
        }
    }
    (all, outcome.stderr)
}

fn texts(all: &[Written]) -> Vec<&str> {
    all.iter().map(|it| &*it.text).collect()
}

#[test]
fn each_item_has_a_balloon_whose_leader_ends_on_it_and_crosses_no_other() {
    let (folder, pump) =
        (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/pump.step"));
    let options = "--explode-along auto --balloons --title Pump --size 900x600 --segments 16";
    let (all, _) = written(&folder, options, &[&pump]);
    let items = folder.run_on("parts --json", &[&pump]).json()["items"].as_array().unwrap().clone();
    let balloons = Vec::from_iter(all.iter().filter(|it| it.anchor.is_some()));
    assert_eq!(balloons.len(), items.len());

    let mut scene = pelure::LoadOptions::default();
    scene.segments = Some(16);
    let mut scene = scene.load([&pump]).unwrap().scene;
    (scene.image.size, scene.style.explode_along) = ([900, 600], Some(pelure::ExplodeAlong::Auto));
    (scene.style.balloons, scene.style.title) = (true, Some("Pump".into()));
    let leader = |it: &Written| [it.min.midpoint(it.max), it.anchor.unwrap()];
    for (index, (balloon, item)) in balloons.iter().zip(&items).enumerate() {
        assert_eq!(
            (balloon.text.clone(), balloon.part.as_deref()),
            (item["item"].to_string(), item["name"].as_str())
        );
        let anchor = balloon.anchor.unwrap().as_uvec2();
        let nearest = pelure::pick(&scene, anchor.x, anchor.y).unwrap()[0].part;
        assert_eq!(scene.parts[nearest].name, item["name"]);
        for other in &balloons[..index] {
            let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
                (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
            };
            assert!(
                !(parts(leader(balloon), leader(other)) && parts(leader(other), leader(balloon)))
            );
        }
    }
    assert!(texts(&all).iter().any(|it| it.contains("\n10\tbolt\t10\n")), "the list is missing");
}

/// A blue core within a red shell.
fn core_in_shell() -> Folder {
    staged(&[
        object("shell", "#ff0000", &cube([0.0; 3], 2.0)),
        object("a=b", "#0000ff", &cube([0.0; 3], 1.0)),
    ])
}

#[test]
fn a_label_has_its_text_and_a_part_that_cannot_be_seen_is_named() {
    let (folder, line) =
        (core_in_shell(), "scene.toml --view iso --size 400x300 --label shell=Корпус --label a=b");
    let (all, warnings) = written(&folder, line, &[]);
    assert_eq!(texts(&all), ["Корпус"]);
    assert!(warnings.contains("cannot be seen") && warnings.ends_with("a=b\n"), "{warnings}");
    for way in ["--section z", "--opacity 0.4"] {
        let (all, warnings) = written(&folder, &format!("{line} {way}"), &[]);
        assert_eq!((texts(&all), &*warnings), (vec!["Корпус", "a=b"], ""));
        assert_eq!(all[1].part.as_deref(), Some("a=b"));
    }
    folder.run("render scene.toml --label shel -o no.png").assert_fails(2, &["label", "\"shell\""]);
}

fn cropped(picture: &Picture, Written { min, max, .. }: &Written) -> Vec<[u8; 4]> {
    let columns = move |y| (min.x as u32..max.x as u32).map(move |x| picture.pixel(x, y).unwrap());
    (min.y as u32..max.y as u32).flat_map(columns).collect()
}

#[test]
fn text_is_the_same_on_every_engine_grows_for_print_and_loses_no_character_in_silence() {
    let (folder, line) = (core_in_shell(), "scene.toml --view iso --title Ωµ±⌀⌖⌴°Жé");
    let inks = ["gpu", "raster"].map(|engine| {
        let (all, warnings) =
            written(&folder, &format!("{line} --size 400x300 --engine {engine}"), &[]);
        assert_eq!(warnings, "");
        (cropped(&folder.picture("out.png"), &all[0]), all[0].max - all[0].min)
    });
    assert!(inks[0] == inks[1] && inks[0].0.iter().filter(|it| it[0] < 100).count() > 200);
    let print = &written(&folder, &format!("{line} --size 800x600 --dpi 192"), &[]).0[0];
    assert!((print.max - print.min).abs_diff_eq(2.0 * inks[0].1, 2.0));
    // Unicode will never give this one a meaning.
    let warnings = written(&folder, "scene.toml --title a\u{fdd0}", &[]).1;
    assert!(warnings.contains("no font has") && warnings.contains("U+FDD0"), "{warnings}");
}

#[test]
fn a_sheets_views_are_in_line_at_one_scale_and_serve_as_a_baseline() {
    let folder = staged(&[object("bar", "#0000ff", &block([0.0; 3], [8.0, 2.0, 4.0]))]);
    let line = "scene.toml --views front,top,right,iso --size 420x420 --antialias 1";
    assert_eq!(texts(&written(&folder, line, &[]).0), ["Front", "Top", "Right", "Iso"]);
    let blue = pixels_where(&folder.picture("out.png"), |it| it == BLUE);
    let [top, front, right] = [[0, 0], [0, 1], [1, 1]].map(|tile| {
        let own = blue
            .iter()
            .filter(|it| it.map(|it| it / 210) == tile)
            .map(|it| DVec2::from(it.map(f64::from)));
        [own.clone().reduce(DVec2::min).unwrap(), own.reduce(DVec2::max).unwrap() + 1.0]
    });
    assert_eq!(
        (top.map(|it| it.x), right.map(|it| it.y)),
        (front.map(|it| it.x), front.map(|it| it.y))
    );
    let unit = (front[1].x - front[0].x) / 8.0;
    for ([min, max], size) in [(front, [8.0, 2.0]), (top, [8.0, 4.0]), (right, [4.0, 2.0])] {
        assert!((max - min).abs_diff_eq(DVec2::from(size) * unit, 1.5), "{min} {max}");
    }
    let middle = top[0].midpoint(top[1]).round();
    let hits = folder
        .run(&format!(
            "pick {} --json",
            line.replace(".toml", &format!(".toml {} {}", middle.x, middle.y))
        ))
        .json();
    assert!((hits["hits"][0]["position"][1].as_f64().unwrap() - 2.0).abs() < 1e-6);
    assert_eq!(folder.run(&format!("test {line} --accept")).status, 0);
    assert_eq!(folder.run(&format!("test {line} --strict --engine raster")).status, 0);
    folder
        .run("render scene.toml --views front,aside -o no.png")
        .assert_fails(2, &["aside", "iso"]);
}

#[test]
fn axes_have_round_numbers_at_their_places() {
    let folder = staged(&[object("bar", "#ff0000", &block([-10.0, 0.0, 0.0], [30.0, 10.0, 1.0]))]);
    let (all, _) = written(&folder, "scene.toml --view front --axes --size 340x300", &[]);
    let across = all.split(|it| it.text == "X").next().unwrap();
    assert_eq!(texts(across), ["−10", "0", "10", "20", "30"]);
    let red = Vec::from_iter(
        pixels_where(&folder.picture("out.png"), |it| it == RED)
            .into_iter()
            .map(|it| f64::from(it[0])),
    );
    let (left, right) =
        (red.iter().copied().fold(1e9, f64::min), red.iter().copied().fold(0.0, f64::max));
    for (step, number) in (0..).zip(across) {
        assert!(
            (number.min.midpoint(number.max).x - left - (right - left) * f64::from(step) / 4.0)
                .abs()
                < 3.0
        );
    }
    assert!(texts(&all).contains(&"Y") && !texts(&all).contains(&"Z"));
}

#[test]
fn dimensions_with_arrows_do_not_pile_up_and_others_keep_their_look() {
    let length = |end: f64| {
        format!("[[style.dimension]]\npoints = [[-2, -2, 2], [{end}, -2, 2]]\nunit = 'mm'\n")
    };
    let others = "[[style.dimension]]\nkind = 'angle'\npoints = [[2, -2, 2], [2, 2, 2], [-2, 2, 2]]\n\
                  [[style.dimension]]\nkind = 'diameter'\npoints = [[-1, 0, 2], [1, 0, 2]]\n";
    let folder = staged(&[
        object("block", "#ff0000", &cube([0.0; 3], 2.0)),
        length(2.0),
        length(2.0),
        length(-1.9),
        others.into(),
    ]);
    let line = "scene.toml --size 500x500";
    let (all, _) = written(&folder, &format!("{line} --arrows"), &[]);
    assert_eq!(texts(&all), ["4 mm", "4 mm", "0.1 mm", "90.00°", "Ø2"]);
    // The lengths stand off below the block, whose lower edge is at row 378.
    assert!(all[..3].iter().all(|it| it.min.y > 385.0));
    assert!(
        pixels_where(&folder.picture("out.png"), |it| it[2] > it[0].saturating_add(60)).is_empty()
    );
    assert!(written(&folder, line, &[]).0.is_empty());
    assert!(
        !pixels_where(&folder.picture("out.png"), |it| it[2] > it[0].saturating_add(60)).is_empty()
    );
}

#[test]
fn the_pictures_of_changes_and_clashes_say_what_their_colours_mean() {
    let folder = core_in_shell();
    let scene = pelure::load(folder.path("scene.toml")).map(|it| it.scene);
    let (mut scene, mut renderer) = (scene.unwrap(), pelure::Renderer::new().unwrap());
    scene.image.size = [400, 300];
    let legend = |rendering: pelure::Rendering| {
        let [left, top, _, bottom] = rendering.report.annotations[0].bounds.map(|it| it as u32);
        assert_ne!(rendering.picture.pixel(left + 4, top.midpoint(bottom)), Some(WHITE));
        Vec::from_iter(rendering.report.annotations.into_iter().map(|it| it.text))
    };
    let clashes = pelure::clash(&scene, &Default::default()).unwrap();
    assert_eq!(legend(clashes.render(&scene, &mut renderer).unwrap()), ["overlap"]);
    let mut new = scene.clone();
    new.parts.pop();
    assert_eq!(
        legend(pelure::compare_scenes(&scene, &new).unwrap().render(&mut renderer).unwrap()),
        ["removed"]
    );
}
