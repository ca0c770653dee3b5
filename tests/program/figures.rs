//! Cutaways, fixed cameras and pictures for print.

use pelure::Picture;
use serde_json::json;

use crate::illustration::{BLUE, RED, WHITE, at, block, cube, obj, object, pixels_where, staged};
use crate::support::Folder;

/// A red block from -3 to 3 round a blue rod along z, which stands out of it by 1.
fn rod_in_block() -> Folder {
    let rod = block([-0.5, -0.5, -4.0], [0.5, 0.5, 4.0]);
    staged(&[object("block", "#ff0000", &cube([0.0; 3], 3.0)), object("rod", "#0000ff", &rod)])
}

#[test]
fn two_or_three_planes_cut_away_only_what_lies_beyond_them_all() {
    let folder = rod_in_block();
    let nearest = |options: &str| {
        [[2.0, 2.0], [2.0, -2.0], [-2.0, 2.0]].map(|it| folder.surfaces(options, it)[0][1].as_f64())
    };
    assert_eq!(nearest("--section z=1 --section x"), [1.0, 1.0, 3.0].map(Some));
    assert_eq!(nearest("--section z=1 --section x --section y=1"), [1.0, 3.0, 3.0].map(Some));
    assert_eq!(nearest("--section x --section -y"), [Some(3.0), None, Some(3.0)]);
    // The cap is the only face between the front and the back.
    let through = folder.surfaces("--section x --section z=1", [2.0, 2.0]);
    assert_eq!(through, json!([["block", 1.0], ["block", -3.0]]));
    let four = "render scene.toml --section x --section y --section z --section x=1 -o no.png";
    folder.run(four).assert_fails(2, &["at most three"]);
}

#[test]
fn every_engine_draws_a_corner_cut_with_its_caps_and_edges() {
    let folder = rod_in_block();
    let picture = folder.draw("scene.toml --section x --section y");
    assert_eq!([at(&picture, 2.0, 2.0), at(&picture, -2.0, 2.0)], [WHITE, RED]);
    for options in ["--edges", "--opacity 0.5"] {
        let line = format!("scene.toml --section x --section y --section z --view iso {options}");
        let drawn = folder.draw(&line);
        folder.run(&format!("render {line} --engine raycast -o cast.png")).quiet();
        let comparison = pelure::compare(&drawn, &folder.picture("cast.png"), &Default::default());
        assert!(comparison.passed, "{options}: {comparison}");
    }
    // The edge that ran along the corner is gone, and the others stay.
    let edged = folder.draw("scene.toml --section x --section y --edges --edge-width 2");
    assert_eq!([at(&edged, 3.0, 2.0), at(&edged, 2.0, 3.0)], [WHITE; 2]);
    assert!(at(&edged, 3.0, -2.0)[0] < 100 && at(&edged, 2.0, 0.0)[0] < 100);
}

#[test]
fn uncut_parts_stay_whole_and_get_no_cap() {
    let folder = rod_in_block();
    let hits = folder.surfaces("--section z --uncut rod", [0.2, 0.1]);
    assert_eq!(hits, json!([["rod", 4.0], ["block", 0.0], ["block", -3.0], ["rod", -4.0]]));
    assert_eq!(at(&folder.draw("scene.toml --section x=-1 --uncut rod --edges"), 0.0, 0.0), BLUE);
    folder
        .run("render scene.toml --section z --uncut rood -o no.png")
        .assert_fails(2, &["uncut", "\"rod\""]);
}

/// The first and last column and row that `holds`.
fn extent(picture: &Picture, holds: impl Fn([u8; 4]) -> bool) -> [[u32; 2]; 2] {
    let pixels = pixels_where(picture, holds);
    [0, 1].map(|axis| {
        let places = || pixels.iter().map(|it| it[axis]);
        [places().min().unwrap(), places().max().unwrap()]
    })
}

#[test]
fn fit_frames_the_named_parts_or_what_the_cut_leaves_and_still_draws_the_rest() {
    let folder = rod_in_block();
    // What is framed spans 90% of 80 pixels.
    let picture = folder.draw("scene.toml --fit rod");
    assert_eq!(extent(&picture, |it| it == BLUE), [[4, 75]; 2]);
    assert_eq!(picture.pixel(1, 1), Some(RED));
    let half = folder.draw("scene.toml --section x --fit");
    assert_eq!(extent(&half, |it| it != WHITE), [[22, 57], [4, 75]]);
    folder.run("render scene.toml --fit rood -o no.png").assert_fails(2, &["fit", "\"rod\""]);
    folder
        .run("render scene.toml --fit rod --hide rod -o out.png")
        .assert_fails(0, &["nothing is left"]);
}

#[test]
fn zoom_makes_everything_so_many_times_as_large_under_each_projection() {
    let folder = staged(&[object("rod", "#0000ff", &cube([0.0; 3], 1.0))]);
    folder.write("cube.obj", &obj(&cube([0.0; 3], 1.0)));
    let width = |line: &str| {
        let [[left, right], _] =
            extent(&folder.draw(&format!("{line} --size 200x200 --antialias 1")), |it| it != WHITE);
        f64::from(right - left + 1)
    };
    for (input, zoom) in [
        ("scene.toml", 2.0),
        ("cube.obj --view front", 0.5),
        ("cube.obj --eye 0,0,21 --at 0,0,0", 3.0),
    ] {
        let (plain, zoomed) = (width(input), width(&format!("{input} --zoom {zoom}")));
        assert!((zoomed - plain * zoom).abs() <= 1.0 + zoom, "{input}: {plain} and {zoomed}");
    }
    folder.run("render cube.obj --zoom 0 -o no.png").assert_fails(2, &["zoom"]);
}

#[test]
fn a_stated_eye_is_the_scene_files_and_is_kept_whatever_the_model() {
    let folder = Folder::new();
    folder.write("cube.obj", &obj(&cube([0.0; 3], 1.0)));
    folder.write("camera.toml", "version = 1\ncamera = { eye = [-4, 3, 9], at = [0, -0.5, 0] }");
    let stated = folder.draw("camera.toml cube.obj --size 80x60");
    assert!(folder.draw("cube.obj --eye -4,3,9 --at 0,-0.5,0 --size 80x60") == stated);
    // From an eye that stays, the parts are aimed at and fill the picture.
    let aimed = folder.draw("cube.obj --eye 0,0,30 --fit --size 80x80");
    assert_eq!(extent(&aimed, |it| it != WHITE), [[4, 75]; 2]);
    folder.run("render cube.obj --eye 1,2 -o no.png").assert_fails(2, &["X,Y,Z"]);
    folder.run("render cube.obj --eye 1,2,3 --view top -o no.png").assert_fails(2, &["--view"]);
}

#[test]
fn a_cut_that_faces_away_gets_a_hint() {
    let folder = rod_in_block();
    folder
        .run("render scene.toml --view front --section -z -o out.png")
        .assert_fails(0, &["faces away", "--section z"]);
    folder.run("render scene.toml --view front --section z -o out.png").quiet();
    folder.run("render scene.toml --view front --section -z --xray -o out.png").quiet();
}

#[test]
fn a_picture_for_print_is_the_screens_at_a_larger_scale_and_states_its_resolution() {
    let dot = "[[object]]\nmesh = { positions = [[3.5, 3.5, 0]], points = [0] }\nmaterial = { color = '#000000', point_size = 4 }\n";
    let dimension = "[[style.dimension]]\npoints = [[-2, -3, 0], [2, -3, 0]]\n";
    let folder =
        staged(&[object("block", "#ff0000", &cube([0.0; 3], 2.0)), dot.into(), dimension.into()]);
    let options = "scene.toml --section z --edges";
    let screen = folder.draw(&format!("{options} --antialias 6"));
    let print = folder.draw(&format!("{options} --size 240x240 --dpi 288"));
    let mean = |x: u32, y: u32, channel: usize| {
        let block = (0..9)
            .map(|it| f64::from(print.pixel(3 * x + it % 3, 3 * y + it / 3).unwrap()[channel]));
        block.sum::<f64>() / 9.0
    };
    let is_off = |&it: &u32| {
        let (x, y) = (it % 80, it / 80);
        (0..3).any(|channel| {
            (mean(x, y, channel) - f64::from(screen.pixel(x, y).unwrap()[channel])).abs() > 64.0
        })
    };
    assert_eq!((0..6400).filter(is_off).count(), 0);

    let holds = |name: &str, dpi: &str, bytes: &[u8]| {
        folder.run(&format!("render scene.toml {dpi} -o {name}")).quiet();
        std::fs::read(folder.path(name)).unwrap().windows(bytes.len()).any(|it| it == bytes)
    };
    // 11,811 to the metre; JFIF's dots to the inch; and Exif's 300/1.
    assert!(
        holds("a.png", "--dpi 300", b"pHYs\0\0\x2e\x23\0\0\x2e\x23\x01")
            && !holds("a.png", "", b"pHYs")
    );
    assert!(holds("a.jpg", "--dpi 300", b"JFIF\0\x01\x02\x01\x01\x2c\x01\x2c"));
    assert!(holds("a.webp", "--dpi 300", b"\x2c\x01\0\0\x01\0\0\0"));
}

#[test]
fn a_saved_scene_keeps_the_planes_the_framing_and_the_resolution() {
    let folder = rod_in_block();
    let options = "--section x=1 --section y --section z=-1 --uncut rod --view iso --fit --zoom 0.8 --dpi 192 --edges";
    folder
        .run(&format!("render scene.toml {options} -o first.png --save-scene saved.toml"))
        .quiet();
    folder.run("render saved.toml -o second.png").quiet();
    let [first, second] =
        ["first.png", "second.png"].map(|it| std::fs::read(folder.path(it)).unwrap());
    assert!(first == second);
    let outcome = folder.run("diff scene.toml saved.toml");
    for key in ["zoom", "dpi", "fit", "uncut", "section"] {
        assert!(outcome.stdout.contains(key), "{key} is not in: {}", outcome.stdout);
    }
}

#[test]
fn a_wireframe_has_the_edges_within_flat_sides_too() {
    let folder = staged(&[object("block", "#ff0000", &cube([0.0; 3], 3.0))]);
    // Each side's diagonal passes through its middle.
    let middle =
        |options: &str| at(&folder.draw(&format!("scene.toml --edge-width 3 {options}")), 0.0, 0.0);
    assert_eq!(middle("--edges"), RED);
    assert!(middle("--wireframe")[0] < 60);
}

/// How far each part has moved.
fn offsets(folder: &Folder, style: &str) -> Vec<[f64; 3]> {
    let text = std::fs::read_to_string(folder.path("all.toml")).unwrap();
    folder.write("styled.toml", &format!("{text}\n[style]\n{style}"));
    let mut scene = pelure::load(folder.path("styled.toml")).unwrap().scene;
    let offset = |index: usize| {
        scene.parts.iter_mut().enumerate().for_each(|(it, part)| part.visible = it == index);
        let moved =
            scene.bounds().unwrap().center() - scene.parts[index].bounds().unwrap().center();
        moved.to_array().map(|it| (it * 1e6).round() / 1e6)
    };
    Vec::from_iter(
        (0..pelure::load(folder.path("all.toml")).unwrap().scene.parts.len()).map(offset),
    )
}

/// A cup along z with a core in it, a lid on top, and a screw that goes down through the lid.
fn jar() -> Folder {
    use crate::solids::{block, tube};
    let folder = Folder::new();
    let raised = |mut mesh: pelure::Mesh, by: f64| {
        mesh.positions.iter_mut().for_each(|it| it.z += by);
        mesh
    };
    let files = [
        (
            "cup",
            vec![
                ("wall", tube([8.0, 10.0], 10.0, 32, 0.0)),
                ("floor", raised(tube([0.0, 12.0], 9.0, 32, 0.0), -9.0)),
            ],
        ),
        ("core", vec![("core", block([2.0, -1.0, 0.0], [5.0, 1.0, 4.0]))]),
        ("lid", vec![("lid", raised(tube([1.0, 10.0], 1.0, 32, 0.0), 10.0))]),
        (
            "screw",
            vec![
                ("shank", raised(tube([0.0, 1.0], 5.0, 24, 0.0), 6.0)),
                ("head", raised(tube([0.0, 2.0], 1.0, 24, 0.0), 11.0)),
            ],
        ),
    ];
    let mut scene = String::from("version = 1\n");
    for (name, bodies) in files {
        folder.write(&format!("{name}.obj"), &crate::solids::obj(&bodies));
        scene += &format!("[[object]]\nfile = '{name}.obj'\nname = '{name}'\n");
    }
    folder.write("all.toml", &scene);
    folder
}

#[test]
fn exploding_along_an_axis_or_by_subassemblies_moves_only_that_way_and_keeps_them_whole() {
    // The middle of the whole is at z = 1.5.
    let along = offsets(&jar(), "explode_along = 'z'\nexplode = 2");
    assert_eq!(along, [7.0, -12.0, 1.0, 18.0, 14.0, 20.0].map(|z| [0.0, 0.0, z]));
    let whole = offsets(&jar(), "explode_depth = 1");
    let expected = [
        [0.0, 0.0, -1.0],
        [0.0, 0.0, -1.0],
        [3.5, 0.0, 0.5],
        [0.0, 0.0, 9.0],
        [0.0, 0.0, 7.5],
        [0.0, 0.0, 7.5],
    ];
    assert_eq!(whole, expected);
}

#[test]
fn auto_takes_each_item_off_the_way_that_it_would_come() {
    let folder = jar();
    let moved = offsets(&folder, "explode_along = 'auto'\nexplode_depth = 1");
    assert!(moved.iter().all(|it| it[..2] == [0.0; 2]), "{moved:?}");
    let [wall, floor, core, lid, shank, head] = <[_; 6]>::try_from(moved).unwrap().map(|it| it[2]);
    assert_eq!([wall, floor, shank - head], [0.0; 3]);
    // The core's underside clears the rim, the lid's the core, and the screw's tip the lid.
    assert!(
        core > 10.0 && 10.0 + lid > 4.0 + core && 6.0 + shank > 11.0 + lid,
        "{core} {lid} {shank}"
    );

    let picture = folder.draw("styled.toml --up z --view front --ortho --size 100x400");
    let is_drawn = |row: u32| (48..52).any(|column| picture.pixel(column, row) != Some(WHITE));
    let [_, [top, bottom]] = extent(&picture, |it| it != WHITE);
    assert!((top..=bottom).all(is_drawn), "the trails leave a gap");
}
