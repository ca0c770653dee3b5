//! Exit statuses and messages.

use crate::support::Folder;

#[test]
fn bad_input_is_status_2_and_leaves_an_earlier_picture_alone() {
    let folder = Folder::new();
    folder.write("broken.obj", "v 0 0 0\nf 1 2 3\n");
    folder.write("model.fbx", "Kaydara");
    folder.write("out.png", "earlier");
    for (arguments, words) in [
        ("absent.glb", &["absent.glb"][..]),
        ("broken.obj", &["broken.obj", "line 2"]),
        ("model.fbx", &["model.fbx", "glb"]),
        ("sheets.toml --size 0x4", &["--size"]),
        ("sheets.toml --size 60000x60000", &["sheets.toml", "size"]),
        ("sheets.toml --opacity 1.5", &["--opacity"]),
        ("sheets.toml --background mauve", &["#rrggbb"]),
        ("sheets.toml --method best", &["dual-peel"]),
        ("sheets.toml --engine raster --backend gl", &["CPU"]),
    ] {
        folder.run(&format!("render -o out.png {arguments}")).assert_fails(2, words);
        assert_eq!(std::fs::read_to_string(folder.path("out.png")).unwrap(), "earlier");
    }
    folder.run("render sheets.toml -o out.png/out.png").assert_fails(2, &["out.png"]);
    folder.run("render sheets.toml -o triangle.obj").assert_fails(2, &["triangle.obj", ".png"]);
    folder.run("pick sheets.toml 4 0").assert_fails(2, &["outside"]);
}

#[test]
fn an_unknown_adapter_is_status_3_with_those_that_there_are() {
    let folder = Folder::new();
    let known = folder.run("adapters --json").json()["adapters"][0]["name"].clone();
    let outcome = folder.run("render sheets.toml -o out.png --adapter abacus");
    outcome.assert_fails(3, &["abacus", known.as_str().unwrap()]);
    assert!(!folder.path("out.png").exists());
}

#[test]
fn messages_have_colour_only_when_it_is_wanted() {
    let mut folder = Folder::new();
    folder.environment = vec![("CLICOLOR_FORCE", "1"), ("NO_COLOR", "")];
    assert!(folder.run("info absent.obj").stderr.contains('\u{1b}'));
    folder.environment[1].1 = "1";
    assert!(folder.run("info absent.obj").stderr.starts_with("error: "));
}

/// Only the loaders of Linux can be told to look for drivers elsewhere.
#[cfg(target_os = "linux")]
#[test]
fn with_no_driver_the_cpu_draws_unless_an_adapter_was_asked_for() {
    let mut folder = Folder::new();
    let lists = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"];
    folder.environment = lists.map(|list| (list, "none.json")).into();
    folder.environment.push(("PELURE_BACKEND", ""));

    let outcome = folder.run("render sheets.toml -o out.png --json");
    outcome.assert_fails(0, &["warning", "mesa-vulkan-drivers"]);
    let report: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(report["engine"] == "raster" && report["backend"].is_null() && report["exact"] == true);
    assert_eq!(folder.picture("out.png").pixel(1, 1), Some([102, 0, 153, 255]));

    for option in ["--backend vulkan", "--backend gl", "--adapter llvmpipe", "--engine gpu"] {
        folder.run(&format!("render sheets.toml -o no.png {option}")).assert_fails(3, &["adapter"]);
    }
    assert_eq!(folder.run("info sheets.toml --json").json()["triangles"], 2);
}
