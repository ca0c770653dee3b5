//! What the commands and their options do.

use serde_json::json;

use crate::support::{Folder, SHEETS};

#[test]
fn options_override_the_scene_file() {
    let folder = Folder::new();
    for (options, expected) in [
        ("", [102, 0, 153, 255]),
        ("--max-layers 0", [0, 0, 255, 255]),
        ("--layer 1", [102, 0, 0, 255]),
        ("--skip-layers 2 --background #336699 --size 9x2", [51, 102, 153, 255]),
        // Red is now 0.2 and blue 0.5, of which 0.4 shows.
        ("--opacity 0.5", [51, 0, 102, 255]),
        ("--opacity 0.5 --background transparent", [85, 0, 170, 153]),
    ] {
        let outcome = folder.run(&format!("render sheets.toml --engine gpu -o out.png {options}"));
        assert_eq!(outcome.status, 0, "{}", outcome.stderr);
        assert_eq!(folder.picture("out.png").pixel(1, 1), Some(expected), "{options}");
    }
}

#[test]
fn a_range_of_layers_overrides_the_files_only_layer() {
    let folder = Folder::new();
    folder.write("one.toml", &format!("transparency.only_layer = 1{SHEETS}"));
    for (options, expected) in [("", [102, 0, 0, 255]), ("--skip-layers 1", [0, 0, 255, 255])] {
        folder.run(&format!("render one.toml --engine gpu -o out.png {options}")).quiet();
        assert_eq!(folder.picture("out.png").pixel(1, 1), Some(expected), "{options}");
    }
}

#[test]
fn a_model_gets_the_default_picture_and_several_make_one_scene() {
    let folder = Folder::new();
    assert_eq!(folder.run("render triangle.obj --engine gpu -o out.png").quiet(), "");
    let picture = folder.picture("out.png");
    assert_eq!((picture.size(), picture.pixel(0, 0)), ([1280, 720], Some([255; 4])));

    folder.write("other.obj", "v -1 0 0\nv 0 -4 0\nv 0 0 5\nf 1 2 3\n");
    let info = folder.run("info triangle.obj other.obj --json").json();
    assert_eq!(info["triangles"], 2);
    assert_eq!(info["bounds"], json!([[-1.0, -4.0, 0.0], [2.0, 3.0, 5.0]]));
}

#[test]
fn pick_lists_hidden_surfaces_too_but_no_culled_one() {
    let folder = Folder::new();
    folder.write("solid.toml", &SHEETS.replace(", 0.4]", "]"));
    let hits = &folder.run("pick solid.toml 0 3 --json").json()["hits"];
    for (hit, (part, z, color)) in
        [("front", 1.0, [1.0, 0.0, 0.0, 1.0]), ("back", -1.0, [0.0, 0.0, 1.0, 1.0])]
            .iter()
            .enumerate()
    {
        assert_eq!((&hits[hit]["part"], &hits[hit]["color"]), (&json!(part), &json!(color)));
        let found = (0..3).map(|axis| &hits[hit]["position"][axis]).chain([&hits[hit]["distance"]]);
        for (found, expected) in found.zip([-1.5, -1.5, *z, 5.0 - z]) {
            assert!((found.as_f64().unwrap() - expected).abs() < 1e-9, "{hits}");
        }
    }
    folder.write("culled.toml", &SHEETS.replace("0.4],", "0.4], cull = \"front\","));
    let hits = &folder.run("pick culled.toml 0 3 --json").json()["hits"];
    assert_eq!((hits.as_array().unwrap().len(), &hits[0]["part"]), (1, &json!("back")));
}

#[test]
fn bench_turns_the_eye_a_degree_before_each_frame() {
    let folder = Folder::new();
    let scene = |eye| {
        let settings = format!("image.size = [64, 48]\ncamera = {{ eye = {eye}, at = [0, 1, 0] }}");
        format!("version = 1\n{settings}\nobject = [{{ file = \"triangle.obj\" }}]")
    };
    folder.write("start.toml", &scene("[0, 1, 9]"));
    folder.write("end.toml", &scene("[9, 1, 0]"));
    let timing = folder.run("bench start.toml --engine gpu --frames 90 -o last.png --json").json();
    assert_eq!(timing["frames"], 90);
    folder.run("render end.toml --engine gpu -o end.png").quiet();
    assert!(folder.picture("last.png").share_off_by(&folder.picture("end.png"), 2) < 0.002);
}

#[test]
fn a_listed_adapter_can_be_asked_for_by_name() {
    let folder = Folder::new();
    let listing = folder.run("adapters --json").json();
    let adapter = &listing["adapters"][0];
    let [name, backend] = ["name", "backend"].map(|key| adapter[key].as_str().unwrap());
    let word = name.split(' ').next().unwrap().to_uppercase();
    let line = format!("render sheets.toml -o out.png --json --backend {backend} --adapter {word}");
    let report = folder.run(&line).json();
    assert_eq!((&report["adapter"], &report["backend"]), (&adapter["name"], &adapter["backend"]));
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::new();
    for command in ["", "render", "pick", "info", "bench"] {
        assert!(folder.run(&format!("{command} --help")).quiet().contains("Example"), "{command}");
    }
    assert!(folder.run("completions bash").quiet().contains("--max-layers"));
}

#[test]
fn a_name_from_a_file_cannot_steer_the_terminal() {
    let folder = Folder::new();
    folder.write("odd.toml", &SHEETS.replace("front", "\\u001b[2Jfront"));
    for line in ["info odd.toml", "pick odd.toml 1 1"] {
        let printed = folder.run(line).quiet();
        assert!(printed.contains("\\u001b[2Jfront") && !printed.contains('\u{1b}'), "{printed}");
    }
}

#[test]
fn the_log_tells_the_adapter_and_changes_nothing_else() {
    let mut folder = Folder::new();
    let line = |name: &str| format!("render sheets.toml --engine gpu --json -o {name}");
    let quiet = folder.run(&line("quiet.png")).json();
    folder.environment = vec![("RUST_LOG", "debug")];
    let logged = folder.run(&line("logged.png"));
    let own = Vec::from_iter(logged.stderr.lines().filter(|it| it.starts_with("[DEBUG pelure")));
    for words in [quiet["adapter"].as_str().unwrap(), "load: "] {
        assert!(own.iter().any(|it| it.contains(words)), "{words}: {own:#?}");
    }
    assert_eq!(serde_json::from_str::<serde_json::Value>(&logged.stdout).unwrap(), quiet);
    assert_eq!(folder.picture("logged.png"), folder.picture("quiet.png"));
}
