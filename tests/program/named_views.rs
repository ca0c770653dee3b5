//! Several views in one scene file.

use crate::support::Folder;

/// A red square before a green one. The picture's middle shows the nearer.
const SCENE: &str = r##"version = 1
image = { size = [20, 20] }
camera = { eye = [0, 0, 5], at = [0, 0, 0] }

[[object]]
name = "red"
file = "square.obj"
translate = [0, 0, 1]
material = { color = "#ff0000", shading = "unlit" }

[[object]]
name = "green"
file = "square.obj"
material = { color = "#00ff00", shading = "unlit" }

[[view]]
name = "behind"
camera = { eye = [0, 0, -5], at = [0, 0, 0] }

[[view]]
name = "painted"
camera = { eye = [0, 0, 5], at = [0, 0, 0] }
part = [{ name = "red", color = "#0000ff" }]
"##;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("square.obj", "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n");
    folder.write("scene.toml", SCENE);
    folder
}

#[test]
fn a_view_is_rendered_by_its_name_and_a_wrong_name_lists_the_right_ones() {
    let folder = folder();
    for (option, color) in
        [("", [255, 0, 0]), ("--view behind", [0, 255, 0]), ("--view painted", [0, 0, 255])]
    {
        folder.run(&format!("render scene.toml {option} -o out.png")).quiet();
        assert_eq!(folder.picture("out.png").pixels()[210][..3], color, "{option}");
    }
    folder
        .run("render scene.toml --view beside -o out.png")
        .assert_fails(2, &["beside", "behind", "painted"]);
    folder.write("twice.toml", &SCENE.replace("painted", "behind"));
    folder
        .run("render twice.toml -o out.png")
        .assert_fails(2, &["twice.toml", "line 21", "name of its own"]);
}

#[test]
fn a_view_is_tested_against_a_baseline_of_its_own() {
    let folder = folder();
    for line in ["--accept", "--view behind --accept", "", "--view behind"] {
        assert_eq!(folder.run(&format!("test scene.toml {line}")).status, 0, "{line}");
    }
    assert_eq!(folder.picture("scene.behind.png").pixels()[210], [0, 255, 0, 255]);
    folder.write("scene.toml", &SCENE.replace("[0, 0, -5]", "[0, 0, -9]"));
    assert_eq!(
        ["", "--view behind"].map(|it| folder.run(&format!("test scene.toml {it}")).status),
        [0, 1]
    );
}
