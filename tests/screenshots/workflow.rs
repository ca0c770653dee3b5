//! `pelure test`, as a team uses it.

use std::fs;

use pelure::Picture;
use serde_json::{Value, json};

use crate::project::{AWKWARD, BLUE, Project, RED, Ran, square_picture, square_scene};

/// One field of every scene in a run's JSON.
fn each(ran: &Ran, key: &str) -> Vec<Value> {
    ran.json()["scenes"].as_array().unwrap().iter().map(|scene| scene[key].clone()).collect()
}

#[test]
fn a_missing_baseline_fails_until_it_is_accepted() {
    let project = Project::new();
    project.add("scenes/red", "#ff0000", None);
    let ran = project.run("test scenes", 1);
    assert!(ran.err.contains("red.png is missing") && ran.err.contains("--accept"), "{ran:?}");
    assert_eq!(fs::read_dir(project.path("scenes")).unwrap().count(), 1);

    assert_eq!(project.run("test scenes --accept", 0).err, "");
    assert_eq!(Picture::open(project.path("scenes/red.png")).unwrap(), square_picture(RED));
    let ran = project.run("test scenes/red.toml", 0);
    assert!(ran.out.starts_with("1 scene: 1 passed; drawn by ") && ran.err.is_empty(), "{ran:?}");
}

#[test]
fn accepting_replaces_what_failed_and_nothing_else() {
    let project = Project::new();
    project.add("near", "#ff0000", Some([253, 1, 2, 255]));
    project.add("wrong", "#ff0000", Some(BLUE));
    project.add("unreadable", "#ff0000", None);
    project.write("unreadable.png", "not a picture");
    let near = project.read("near.png");
    assert_eq!(each(&project.run("test . --json", 1), "verdict"), ["passed", "failed", "failed"]);
    assert_eq!(project.read("wrong.png"), square_picture(BLUE).to_png());

    project.run("test . --accept", 0);
    assert_eq!(project.read("near.png"), near);
    for name in ["wrong.png", "unreadable.png"] {
        assert_eq!(Picture::open(project.path(name)).unwrap(), square_picture(RED));
    }
}

#[test]
fn a_broken_scene_fails_the_run_and_the_rest_still_run() {
    let project = Project::with_every_verdict();
    let ran = project.run("test scenes --json", 2);
    assert_eq!(each(&ran, "name"), ["1-good", AWKWARD, "broken", "deep/new"]);
    assert_eq!(each(&ran, "verdict"), ["passed", "failed", "error", "missing"]);
    let region = json!({ "x": 20, "y": 12, "width": 24, "height": 24 });
    let spot = json!({ "region": region, "pixels": 576, "levels": 255, "alpha_only": false });
    assert_eq!((&each(&ran, "spots")[1], &ran.json()["passed"]), (&json!([spot]), &json!(false)));
    assert!(ran.err.contains("24x24 at (20, 12)") && ran.err.contains("broken.toml, line 2"));

    let ran = project.run("test scenes --accept", 2);
    assert!(ran.out.contains("4 scenes: 1 error, 2 accepted, 1 passed"), "{ran:?}");
    assert!(!project.path("scenes/broken.png").exists());
}

#[test]
fn no_scenes_or_bad_options_are_usage_errors() {
    let project = Project::new();
    project.write("empty/Cargo.toml", "[package]\nname = 'x'");
    project.write("empty/notes.txt", "x");
    project.add("scenes/red", "#ff0000", Some(RED));
    for (arguments, cause) in [
        ("test empty", "no scenes"),
        ("test scenes gone", "gone"),
        ("test empty/notes.txt", "not a scene file"),
        ("test scenes --shard 0/2", "from 1"),
        ("test scenes --shard 3/2", "from 1"),
        ("test scenes --ignore 1,2,3", "X,Y,WIDTH,HEIGHT"),
        ("test scenes --max-strays 101", "0 to 100"),
        ("test scenes --report scenes/red.png", "red.png"),
    ] {
        let ran = project.run(arguments, 2);
        assert!(ran.err.contains(cause), "{ran:?}");
    }
    project.run("test scenes --adapter no-such-adapter", 3);
}

#[test]
fn a_full_run_names_baselines_with_no_scene_but_not_textures_or_its_own_report() {
    let project = Project::new();
    let textured = "mesh.uvs = [[0, 0], [1, 0], [1, 1], [0, 1]]\n";
    let scene = square_scene("#ff0000").replace("shading", "texture.file = 'wood.png', shading");
    project.write("red.toml", scene + textured);
    project.write("red.png", square_picture(RED).to_png());
    for name in ["wood.png", "old/gone.png", ".git/x.png", "target/y.png"] {
        project.write(name, square_picture(RED).to_png());
    }
    project.write("target/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55");
    project.write("target/copy.toml", "version = 1");
    project.write("Cargo.toml", "[package]\nname = 'x'");

    assert!(project.run("test . --report report", 0).err.contains("gone.png"));
    let run = project.run("test . --json", 0).json();
    assert_eq!(run["orphans"], json!([std::path::Path::new(".").join("old").join("gone.png")]));
    assert_eq!(run["not_scenes"].as_array().unwrap().len(), 1);
    assert_eq!(project.run("test . --shard 1/2", 0).err, "");
}

#[test]
fn a_texture_is_never_overwritten_as_a_baseline() {
    let project = Project::new();
    let scene = square_scene("#ff0000").replace("shading", "texture.file = 'wood.png', shading");
    project.write("wood.toml", scene);
    project.write("wood.png", square_picture(BLUE).to_png());
    assert!(project.run("test . --accept", 2).err.contains("one of its textures"));
    assert_eq!(project.read("wood.png"), square_picture(BLUE).to_png());
}

#[cfg(unix)]
#[test]
fn links_and_odd_names_neither_repeat_nor_lose_a_scene() {
    use std::os::unix::fs::symlink;
    let project = Project::new();
    project.add("scenes/v1.2 \u{1b}[2J", "#ff0000", None);
    symlink("..", project.path("scenes/loop")).unwrap();
    symlink("nowhere", project.path("scenes/dangling.toml")).unwrap();
    let ran = project.run("test scenes ./scenes --json --junit out.xml", 2);
    assert_eq!(each(&ran, "verdict"), ["error", "missing"]);
    assert!(ran.err.contains("v1.2 ") && !ran.err.contains('\u{1b}'), "{ran:?}");
    roxmltree::Document::parse(&String::from_utf8(project.read("out.xml")).unwrap()).unwrap();
}

#[test]
fn tolerances_come_from_the_scene_and_flags_override_them() {
    let project = Project::new();
    project.add("red", "#f50000", Some(RED));
    project.run("test .", 1);
    project.run("test . --tolerance 10", 0);
    project.write("red.toml", square_scene("#f50000") + "[test]\ntolerance = 10");
    project.run("test .", 0);
    project.run("test . --tolerance 3", 1);
    project.write("red.toml", square_scene("#f50000") + "[test]\nignore = [[20, 12, 12, 24]]");
    project.run("test .", 1);
    project.run("test . --ignore 32,12,12,24", 0);
}

#[test]
fn drawing_options_apply_to_every_scene() {
    let project = Project::new();
    project.add("red", "#ff0000", Some(RED));
    project.run("test . --engine raster --method peel", 0);
    assert!(project.run("test . --size 32x24", 1).err.contains("expected 64x48, but got 32x24"));
    project.run("test . --opacity 0.5", 1);
}

#[test]
fn shards_cover_the_suite_once_and_hold_still_as_it_grows() {
    let project = Project::new();
    (0..12).for_each(|i| project.add(&format!("scenes/s{i}"), "#ff0000", Some(RED)));
    let shards = |root: &str| {
        let arguments =
            [1, 2, 3].map(|i| format!("test {root} --engine raster --json --shard {i}/3"));
        arguments.map(|arguments| each(&project.run(&arguments, 0), "name"))
    };
    let before = shards("scenes");
    let mut all: Vec<String> = before.iter().flatten().map(Value::to_string).collect();
    assert!(all.len() == 12 && before.iter().all(|shard| !shard.is_empty()), "{before:?}");
    all.sort();
    all.dedup();
    assert_eq!(all.len(), 12);

    project.add("scenes/added", "#ff0000", Some(RED));
    fs::rename(project.path("scenes"), project.path("moved")).unwrap();
    let mut after = shards("./moved/");
    after.iter_mut().for_each(|shard| shard.retain(|name| name != "added"));
    assert_eq!(after, before);

    let empty = project.run("test moved --shard 1/1000000 --junit out.xml --report report", 0);
    assert_eq!(empty.out.lines().next(), Some("0 scenes"));
    assert!(project.path("out.xml").exists() && project.path("report/index.html").exists());
}

#[test]
fn junit_has_one_case_a_scene_and_names_stay_text() {
    let project = Project::with_every_verdict();
    project.run("test scenes --junit results/junit.xml", 2);
    let text = String::from_utf8(project.read("results/junit.xml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let tagged = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let suite = tagged("testsuite").next().unwrap();
    let totals = ["tests", "failures", "errors"].map(|name| suite.attribute(name).unwrap());
    assert_eq!(totals, ["4", "2", "1"]);
    let cases: Vec<_> = tagged("testcase")
        .map(|it| {
            (it.attribute("name").unwrap(), it.first_element_child().unwrap().tag_name().name())
        })
        .collect();
    let expected = [
        ("1-good", "system-out"),
        (AWKWARD, "failure"),
        ("broken", "error"),
        ("deep/new", "failure"),
    ];
    assert_eq!(cases, expected);
    assert!(tagged("error").next().unwrap().text().unwrap().contains("2 | '<script>' = 1"));
}

#[test]
fn runs_repeat_byte_for_byte() {
    let names = ["oit-antialiased", "oit-coincident", "oit-deep", "oit-nested-lit"];
    let [first, second] = [(); 2].map(|()| {
        let project = Project::new();
        for name in names.map(|name| format!("{name}.toml")) {
            project.write(&name, fs::read(format!("tests/data/cases/{name}")).unwrap());
        }
        project.run("test . --accept", 0);
        names.map(|name| project.read(&format!("{name}.png")))
    });
    assert!(first == second);
}

#[test]
fn diff_says_where_and_how_much_in_words_json_and_a_picture() {
    let project = Project::new();
    for (name, color) in
        [("a.png", RED), ("near.png", [252, 3, 3, 255]), ("b.png", [247, 0, 0, 255])]
    {
        project.write(name, square_picture(color).to_png());
    }
    assert_eq!(project.run("diff a.png near.png", 0).err, "");
    let ran = project.run("diff a.png b.png -o d.png", 1);
    assert!(ran.out.contains("24x24 at (20, 12): 576 pixels off by up to 8 levels"), "{ran:?}");
    let [r, g, ..] = Picture::open(project.path("d.png")).unwrap().pixel(30, 20).unwrap();
    assert!(r > g + 100);
    let json = project.run("diff a.png b.png --json", 1).json();
    assert_eq!((&json["passed"], &json["spots"][0]["pixels"]), (&json!(false), &json!(576)));
    project.run("diff a.png b.png --tolerance 8", 0);
    project.run("diff a.png b.png --ignore 0,0,64,24 --ignore 0,24,64,24", 0);
    project.run("diff a.png b.png --max-spot 576 --max-strays 20", 0);

    assert!(project.run("diff a.png gone.png -o e.png", 2).err.contains("gone.png"));
    assert!(!project.path("e.png").exists());
    project.run("diff a.png b.png -o ./a.png", 2);
    assert_eq!(project.read("a.png"), square_picture(RED).to_png());
}
