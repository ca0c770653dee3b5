//! The studio and the environment.

use pelure::Picture;

use crate::support::Folder;

const BALL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/shapes/ball.obj");

/// An object that is a box, with more `keys` for its material.
fn block(name: &str, low: [f64; 3], high: [f64; 3], keys: &str) -> String {
    let corners =
        Vec::from_iter((0..8).map(|bits| [0, 1, 2].map(|it| [low, high][bits >> it & 1][it])));
    let sides =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let indices = Vec::from_iter(sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    format!(
        "[[object]]\nname = '{name}'\nmesh = {{ positions = {corners:?}, triangles = {indices:?} }}\nmaterial = {{ {keys} }}\n"
    )
}

/// A grey floor with `more` on it, seen from above: 10 pixels to a unit, and the origin in the middle.
fn floor(more: &str) -> Folder {
    let (folder, floor) = (
        Folder::new(),
        block("floor", [-4.0, -0.5, -4.0], [4.0, 0.0, 4.0], "color = [0.5, 0.5, 0.5]"),
    );
    let settings = "version = 1\nimage = { size = [100, 100], color_space = 'raw' }\nstyle.studio = true\n\
        camera = { eye = [0, 20, 0], at = [0, 0, 0], projection = 'orthographic', height = 10 }\n";
    folder.write("scene.toml", &format!("{settings}{floor}{more}"));
    folder
}

fn drawn(folder: &Folder, options: &str) -> Picture {
    folder.run(&format!("render scene.toml {options} -o out.png")).quiet();
    folder.picture("out.png")
}

/// Along the middle row of the floor's picture.
fn at(picture: &Picture, x: f64) -> [u8; 4] {
    picture.pixels()[50 * 100 + (50.0 + 10.0 * x) as usize]
}

fn wall(opacity: f32) -> String {
    block("wall", [-0.2, 0.0, -4.0], [0.0, 3.0, 4.0], &format!("opacity = {opacity}"))
}

/// The share of its light that the floor loses beside the wall, against its far end.
fn dimming(picture: &Picture, under: f64) -> f64 {
    let [near, far] = [0.3, 3.8].map(|x| f64::from(at(picture, x)[0]) - under);
    1.0 - near / far
}

#[test]
fn a_wall_darkens_the_floor_as_much_as_it_is_opaque_and_glass_over_both_hides_none_of_it() {
    let [solid, glass, clear] =
        [1.0, 0.1, 0.0].map(|it| dimming(&drawn(&floor(&wall(it)), ""), 0.0));
    // The wall's two faces let 81% through.
    assert!(
        solid > 0.35 && (0.12..0.3).contains(&(glass / solid)) && clear.abs() < 0.01,
        "{solid} {glass} {clear}"
    );
    let pane = block(
        "pane",
        [-4.0, 9.0, -4.0],
        [4.0, 9.1, 4.0],
        "color = [0, 0, 0], opacity = 0.1, shading = 'unlit'",
    );
    let behind = dimming(&drawn(&floor(&(wall(1.0) + &pane)), ""), 0.0);
    assert!((behind - solid).abs() < 0.08, "{behind} {solid}");
}

#[test]
fn an_open_face_is_even_and_what_is_cut_or_hidden_casts_nothing() {
    for options in ["--hide wall", "--section y=-0.1"] {
        let picture = drawn(&floor(&wall(1.0)), options);
        // A cap's hatching is darker than the rest of it.
        let lightest =
            |x: f64| (0..10).map(|it| at(&picture, x + f64::from(it) / 10.0)[0]).max().unwrap();
        assert!(
            [-3.8, -1.5, 0.1, 2.8].iter().all(|&x| lightest(x).abs_diff(lightest(1.5)) <= 1),
            "{options}"
        );
    }
}

#[test]
fn the_shadow_fades_away_from_the_model_also_on_a_clear_background() {
    let folder = floor("");
    let (on_white, on_nothing) = (drawn(&folder, ""), drawn(&folder, "--background transparent"));
    let alphas = [4.05, 4.25, 4.45].map(|x| at(&on_nothing, x)[3]);
    assert!(alphas[0] > 30 && alphas[0] > alphas[1] && alphas[1] > alphas[2], "{alphas:?}");
    assert!(at(&on_white, 4.05)[0].abs_diff(255 - alphas[0]) <= 1);
    assert_eq!((on_nothing.pixels()[0][3], on_white.pixels()[0]), (0, [255; 4]));
}

#[test]
fn one_baseline_serves_every_engine_and_exact_method() {
    let folder = Folder::new();
    let model = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/gearbox.glb");
    folder.write("scene.toml", &format!("version = 1\nimage.size = [160, 120]\nstyle = {{ studio = true, xray = true }}\n[[object]]\nfile = '{model}'"));
    drawn(&folder, "--engine raycast");
    std::fs::rename(folder.path("out.png"), folder.path("right.png")).unwrap();
    for options in ["--engine raster", "--method auto", "--method dual-peel"] {
        drawn(&folder, options);
        assert_eq!(folder.run("diff right.png out.png").status, 0, "{options}");
    }
}

#[test]
fn tones_are_khronos_neutral_ones_and_a_black_part_gets_light_edges() {
    let glowing = |emissive: &str| {
        let slab = block(
            "slab",
            [-1.0, 0.0, -1.0],
            [1.0, 1.0, 1.0],
            &format!("color = [0, 0, 0], emissive = {emissive}"),
        );
        floor(&format!("{slab}[[light]]\ntype = 'ambient'\ncolor = [0, 0, 0]\n"))
    };
    // Less 0.04; and a peak of 1.96 comes to 0.96, with 13% of white.
    for (emissive, expected) in
        [("[0.64, 0.44, 0.24]", [153, 102, 51, 255]), ("[2, 1.02, 0.53]", [245, 138, 85, 255])]
    {
        assert_eq!(at(&drawn(&glowing(emissive), ""), 0.0), expected);
    }
    let picture = drawn(&glowing("[0, 0, 0]"), "--edges --edge-width 3");
    assert!(at(&picture, 0.95)[0] > 120 && at(&picture, 0.0)[0] == 0);
}

/// A flat Radiance file of 8 by 4, whose texels have these mantissas over 256.
fn panorama(folder: &Folder, texel: impl Fn(usize, usize) -> [u8; 3]) {
    let mut bytes = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 8\n".to_vec();
    (0..32).for_each(|it| bytes.extend(texel(it % 8, it / 8).into_iter().chain([128])));
    std::fs::write(folder.path("sky.hdr"), bytes).unwrap();
}

fn ball(folder: &Folder, material: &str) {
    let settings = "version = 1\nimage = { size = [41, 41], color_space = 'raw' }\ncamera.view = 'front'\nstyle.environment = 'sky.hdr'";
    folder.write("scene.toml", &format!("{settings}\n[[object]]\nfile = '{BALL}'\nmaterial = {{ color = [1, 1, 1], {material} }}"));
}

#[test]
fn a_white_ball_vanishes_in_a_furnace() {
    let folder = Folder::new();
    panorama(&folder, |_, _| [160; 3]);
    for (material, engine) in [
        ("shading = 'phong'", "gpu"),
        ("shading = 'pbr', metallic = 1, roughness = 0.7", "gpu"),
        ("shading = 'pbr', metallic = 0.5, roughness = 0.1", "raster"),
    ] {
        ball(&folder, material);
        let picture = drawn(&folder, &format!("--backdrop --engine {engine}"));
        assert!(picture.pixels().iter().all(|it| it[0].abs_diff(159) <= 1), "{material}");
    }
}

#[test]
fn a_mirror_shows_the_panorama_the_right_way_round_and_a_matt_ball_its_cosine_mean() {
    let folder = Folder::new();
    // A red sky, and green to the right of the picture's middle.
    panorama(&folder, |x, y| [200 * u8::from(y < 2), 200 * u8::from(x >= 4), 10]);
    for engine in ["--engine gpu", "--engine raster"] {
        ball(&folder, "shading = 'pbr', metallic = 1, roughness = 0");
        let picture = drawn(&folder, engine);
        let [upper_right, lower_left] = [11 * 41 + 29, 29 * 41 + 11].map(|it| picture.pixels()[it]);
        assert!(
            upper_right[0] > 190
                && upper_right[1] > 190
                && lower_left[0] < 10
                && lower_left[1] < 10
        );
        ball(&folder, "shading = 'pbr', metallic = 0, roughness = 1");
        let [red, green, ..] = drawn(&folder, engine).pixels()[20 * 41 + 20];
        assert!(red.abs_diff(100) <= 2 && green.abs_diff(100) <= 2, "{red} {green}");
    }
    folder.run("render scene.toml -o out.png --save-scene deep/saved.toml").quiet();
    assert!(
        std::fs::read_to_string(folder.path("deep/saved.toml")).unwrap().contains("\"../sky.hdr\"")
    );
    folder
        .run("render scene.toml --environment out.png -o b.png")
        .assert_fails(2, &["out.png", "Radiance"]);
}
