//! `--view`, `--up`, `--ortho` and the framing.

use crate::illustration::{WHITE, block, cube, obj, pixels_where};
use crate::support::Folder;

/// A die whose parts are named for the axes that they lie on.
fn die() -> Folder {
    let (folder, mut text) = (Folder::new(), String::new());
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        for (sign, offset) in [("+", 3.0), ("-", -3.0)] {
            let center = [0, 1, 2].map(|it| if it == axis { offset } else { 0.0 });
            text += &format!("o {sign}{name}\n{}", obj(&cube(center, 1.0)));
        }
    }
    folder.write("die.obj", &text);
    folder
}

#[test]
fn each_view_looks_from_its_side_with_the_right_way_up() {
    let folder = die();
    // The parts in the middle, at the top and on the right.
    for (options, expected) in [
        ("--view front", ["+z", "+y", "+x"]),
        ("--view back", ["-z", "+y", "-x"]),
        ("--view right", ["+x", "+y", "-z"]),
        ("--view left", ["-x", "+y", "+z"]),
        ("--view top", ["+y", "-z", "+x"]),
        ("--view bottom", ["-y", "+z", "+x"]),
        ("--view 90,0", ["+x", "+y", "-z"]),
        ("--view front --up z", ["-y", "+z", "+x"]),
        ("--view top --up z", ["+z", "+y", "+x"]),
        ("--view right --up z", ["+x", "+z", "+y"]),
        ("--view front --up x", ["+z", "+x", "-y"]),
    ] {
        let found = ["41 42", "41 12", "68 42"].map(|pixel| {
            let line = format!("pick die.obj {pixel} --size 80x80 --ortho --json {options}");
            folder.run(&line).json()["hits"][0]["part"].clone()
        });
        assert_eq!(found, expected, "{options}");
    }
    folder.run("render die.obj --view aside -o no.png").assert_fails(2, &["iso"]);
}

#[test]
fn a_view_makes_the_vertices_span_85_to_95_percent() {
    let folder = die();
    // Its box is mostly empty.
    let steps = (0..8).flat_map(|it| cube([f64::from(it), f64::from(it), -f64::from(it)], 0.6));
    folder.write("stairs.obj", &obj(&steps.collect()));
    for arguments in [
        "stairs.obj --view iso",
        "stairs.obj --view -50,40 --ortho",
        "stairs.obj --view top --up z",
        "stairs.obj --xray",
        "die.obj --view front --explode 2",
        "die.obj --view iso --only +x",
    ] {
        folder.run(&format!("render {arguments} --size 200x100 -o out.png")).quiet();
        let drawn = pixels_where(&folder.picture("out.png"), |it| it != WHITE);
        let span = |axis: usize| {
            let places = || drawn.iter().map(|it| it[axis]);
            places().max().unwrap() - places().min().unwrap() + 1
        };
        let percent = (span(0) / 2).max(span(1));
        assert!((85..=95).contains(&percent), "{arguments}: {percent}");
    }
}

#[test]
fn ortho_draws_near_and_far_at_one_size() {
    let folder = Folder::new();
    let (near, far) = (cube([-2.0, 0.0, 4.0], 1.0), cube([2.0, 0.0, -4.0], 1.0));
    folder.write("two.obj", &obj(&[near, far].concat()));
    let areas = |options: &str| {
        let picture = folder.draw(&format!("two.obj --view front --size 120x60 {options}"));
        let drawn = pixels_where(&picture, |it| it != WHITE);
        let left = drawn.iter().filter(|it| it[0] < 70).count();
        [left, drawn.len() - left]
    };
    // The 6 units span 108 pixels, so each side is 36.
    assert_eq!(areas("--ortho"), [36 * 36; 2]);
    let [near, far] = areas("");
    assert!(near > far * 3 / 2, "{near} {far}");
}

#[test]
fn far_off_scraps_get_a_warning_whose_advice_works() {
    let folder = Folder::new();
    let model = obj(&block([0.0; 3], [2.0, 1.0, 1.0]));
    let scrap = "v 900 0 0\nv 900 0.1 0\nv 900 0 0.1\nf -3 -2 -1\n";
    folder.write("named.obj", &format!("o model\n{model}o scrap\n{scrap}"));
    folder.write("mixed.obj", &format!("{model}{scrap}"));
    let render =
        |arguments: &str| folder.run(&format!("render {arguments} --size 64x48 -o out.png"));
    let drawn = || pixels_where(&folder.picture("out.png"), |it| it != WHITE).len();

    render("named.obj").assert_fails(0, &["warning", "far from the rest", "--hide \"scrap\""]);
    render("named.obj --hide scrap").quiet();
    assert!(drawn() > 300);

    let outcome = render("mixed.obj");
    outcome.assert_fails(0, &["1 of its 13", "far from the rest"]);
    folder
        .write("near.toml", &format!("version = 1\n{}", outcome.stderr.split('`').nth(1).unwrap()));
    render("mixed.obj near.toml").quiet();
    assert!(drawn() > 300);
}
