//! `--xray`.

use crate::illustration::{BLUE, RED, at, block, cube, hollow, obj, object, staged};
use crate::support::Folder;

/// The share of the pixel at the middle that each surface gives, with its name.
fn shares(folder: &Folder, arguments: &str) -> Vec<(String, f64)> {
    let listing = folder.run(&format!("pick {arguments} 42 37 --json")).json();
    let hits = listing["hits"].as_array().unwrap().iter();
    hits.map(|hit| (hit["part"].as_str().unwrap().into(), hit["share"].as_f64().unwrap())).collect()
}

#[test]
fn what_is_inside_gives_half_of_its_colour_at_any_depth_of_nesting() {
    for depth in [1, 3, 8] {
        let case = |level: i32| {
            let outer = 3.5 - 0.25 * f64::from(level);
            object("case", "#0000ff", &hollow(outer, outer - 0.125))
        };
        let core = object("core", "#ff0000", &cube([0.0; 3], 1.0));
        let folder = staged(&Vec::from_iter((0..depth).map(case).chain([core])));
        assert_eq!(at(&folder.draw("scene.toml"), 0.2, 0.3), BLUE);
        // Only the core has red, and only the background green. The cases must still show.
        let color = at(&folder.draw("scene.toml --xray"), 0.2, 0.3);
        assert!(matches!(color, [128..=245, 0, 10..=127, 255]), "{depth}: {color:?}");
    }
}

#[test]
fn a_body_that_encloses_nothing_stays_solid_and_gets_edges() {
    let folder = staged(&[
        object("case", "#0000ff", &hollow(1.5, 1.25)),
        object("core", "#00ff00", &cube([0.0; 3], 1.0)),
        object("handle", "#ff0000", &cube([2.5, 0.0, 0.0], 0.5)),
    ]);
    let picture = folder.draw("scene.toml --xray");
    assert_eq!(at(&picture, 2.5, 0.0), RED);
    assert!(at(&picture, 3.0, 0.0)[0] < 40);
    assert!(at(&folder.draw("scene.toml --xray --edges=false"), 3.0, 0.0)[0] == 255);
}

#[test]
fn a_single_mesh_shows_its_cavity() {
    let folder = staged(&[object("casting", "#ff0000", &hollow(3.0, 1.0))]);
    assert_eq!(shares(&folder, "scene.toml")[1].1, 0.0);
    let found = shares(&folder, "--xray scene.toml");
    assert!(found[0].1 > 0.0 && found[1].1 >= 0.5, "{found:?}");
}

#[test]
fn a_model_with_no_colours_gets_them() {
    let folder = staged(&[]);
    let [left, right] = [-1.0, 1.0].map(|x| obj(&cube([x, 0.0, 0.0], 1.0)));
    folder.write(
        "grey.obj",
        &format!("o case\n{}o left\n{left}o right\n{right}", obj(&hollow(3.0, 2.5))),
    );
    let difference = |options: &str| {
        let picture = folder.draw(&format!("scene.toml grey.obj {options}"));
        let [left, right] = [-1.0, 1.0].map(|x| at(&picture, x, 0.0));
        left.iter().zip(right).map(|(a, b)| a.abs_diff(b)).max().unwrap()
    };
    assert!(difference("--xray") > 40);
    assert!(difference("--xray --color-by file") <= 1);
}

#[test]
fn no_brick_of_a_wall_is_glass() {
    let folder = Folder::new();
    let brick = |number: u32| {
        let (row, column) = (f64::from(number / 80), f64::from(number % 80));
        let x = 2.0 * column + row % 2.0;
        format!("o {number}\n{}", obj(&block([x, row, 0.0], [x + 2.0, row + 1.0, 1.0])))
    };
    folder.write("wall.obj", &String::from_iter((0..8000).map(brick)));
    let [plain, xray] = ["", "--xray --edges=false --color-by file"].map(|options| {
        let line = format!(
            "render wall.obj --engine raster --size 320x180 --view 30,20 {options} -o out.png"
        );
        folder.run(&line).quiet();
        folder.picture("out.png")
    });
    assert_eq!(xray.share_off_by(&plain, 0), 0.0);
}
