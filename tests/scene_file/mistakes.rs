//! Broken scene files get the file, the line and the cause.

use pelure::Error;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Folder, TRIANGLE};

/// The line and the cause of the error that `text` gives.
fn refusal(text: &str) -> (Option<usize>, String) {
    let folder = Folder::new();
    match pelure::load(folder.write("bad.toml", text)) {
        Err(Error::File { path, line, cause, .. }) if path.ends_with("bad.toml") => (line, cause),
        other => panic!("{text}\ngave {other:?}"),
    }
}

/// Each body comes after `head`, and is at fault in its last line.
#[track_caller]
fn assert_refused(head: &str, cases: &[(&str, &str)]) {
    for (body, words) in cases {
        let text = format!("version = 1\n{head}\n{body}");
        let (line, cause) = refusal(&format!("{text}\n\n[[object]]\n{TRIANGLE}\n"));
        assert!(cause.lines().next().unwrap().contains(words), "{body}\ngave {cause}");
        assert_eq!(line, Some(text.lines().count()), "{body}\ngave {cause}");
    }
}

#[test]
fn a_mistake_is_shown_in_its_line() {
    let (line, cause) = refusal("version = 1\n[[object]]\nmaterial = { opacity = 1, colour = 2 }");
    assert_eq!(line, Some(3));
    assert!(cause.starts_with("unknown key `colour`; did you mean `color`?"), "{cause}");
    let snippet =
        "3 | material = { opacity = 1, colour = 2 }\n  |                           ^^^^^^";
    assert!(cause.ends_with(snippet), "{cause}");
}

#[test]
fn a_no_break_space_is_pointed_out() {
    let cases = ["antialias\u{a0}= 1", "antialias =\u{a0}1"].map(|line| (line, "no-break space"));
    assert_refused("[image]", &cases);
}

#[test]
fn unknown_keys_and_values_get_the_nearest_known_one() {
    assert_refused(
        "",
        &[
            ("[image]\nbackgrond = [0, 0, 0]", "mean `background`"),
            ("[camera]\neye = [0, 0, 1]\nfov = 40", "mean `fovy`"),
            ("[[lights]]", "mean `light`"),
            ("[transparency]\nmethod = 'abuffer'", "mean `a-buffer`"),
            ("[camera]\nprojection = 'ortho'", "mean `orthographic`"),
            ("[[light]]\ntype = 'direction'", "mean `directional`"),
            ("[[object]]\nmaterial.blend = 'multiplied'", "mean `multiply`"),
            ("[[object]]\nmaterial.blend = { color = { scr = 'one' } }", "mean `src`"),
            ("[[object]]\nmaterial.blend.alpha.dst = 'src_alhpa'", "mean `src_alpha`"),
            ("[[object]]\nrotate = { axis = [0, 1, 0], deg = 4 }", "mean `degrees`"),
        ],
    );
}

#[test]
fn values_of_the_wrong_shape_are_refused() {
    assert_refused(
        "",
        &[
            ("[image]\nsize = [1, 2, 3]", "expected 2 numbers, not 3"),
            ("[image]\nsize = '640x480'", "a list of 2 numbers"),
            ("[image]\nantialias = 1.5", "a whole number"),
            ("[image]\nantialias = -1", "not -1"),
            ("[image]\nbackground = 'white'", "a colour"),
            ("[image]\nbackground = [1, 1]", "3 or 4 numbers, not 2"),
            ("[image]\nshow = 1", "one of \"color\""),
            ("[camera]\nnear = 2020-01-01", "not a date"),
            ("[light]", "double brackets"),
            ("camera = [1, 2]", "expected a table"),
            ("[[object]]\nscale = [1, 2]", "1 or 3 numbers"),
            ("[section]", "`normal` is missing"),
            ("[image]\nsize = = 3", "not valid TOML"),
        ],
    );
}

#[test]
fn settings_that_cannot_be_drawn_are_refused_at_their_key() {
    assert_refused(
        "",
        &[
            ("[image]\nantialias = 2\nsize = [200000, 200000]", "too large"),
            ("[image]\nantialias = 0", "`antialias` must be from 1"),
            ("[camera]\nfar = 1\nnear = 5", "`near` (5) must be less"),
            ("[camera]\nat = [0, 0, 0]\neye = [0, 0, nan]", "`eye` must be finite"),
            ("[camera]\nheight = 2", "only with projection = \"orthographic\""),
            ("[camera]\nprojection = 'oblique'\nfovy = 2", "`fovy` goes only"),
            ("[camera]\nprojection = 'orthographic'\nshear = [1, 1]", "`shear` goes only"),
            ("[camera]\nprojection = 'frustum'", "needs `window`"),
            ("[transparency]\nonly_layer = 0", "counts from 1"),
            ("[section]\npoint = [0, 0, 0]\nnormal = [0, 0, 0]", "must not be zero"),
            ("[test]\nmax_strays = 101", "0 to 100"),
            ("[test]\nignore = [[1, 1, 0, 5]]", "empty region"),
            ("[[light]]\ntype = 'ambient'\n[[light]]\ntype = 'point'", "needs `position`"),
            ("[[light]]\ntype = 'ambient'\ndirection = [0, 1, 0]", "`direction` goes only"),
            ("[[light]]\ntype = 'directional'\ndirection = [0, 0, 0]", "must not be zero"),
        ],
    );
    let lights = "[[light]]\ntype = 'point'\nposition = [0, 0, 0]\n".repeat(65);
    assert!(refusal(&format!("version = 1\n{lights}")).1.contains("the limit is 64"));
}

#[test]
fn objects_that_cannot_be_drawn_are_refused_at_their_key() {
    assert_refused(
        &format!("[[object]]\n{TRIANGLE}"),
        &[
            ("file = 'one.obj'", "not both"),
            ("rotate = { axis = [0, 0, 0], degrees = 0 }", "`axis` must not be zero"),
            ("rotate = { axis = [0, 0, 1], degrees = inf }", "`degrees` must be finite"),
            ("scale = nan", "`scale` must be finite"),
            ("crease_angle = 181", "0 to 180"),
            ("[object.material]\ncolor = [1, 1, 1]\nopacity = 1.5", "`opacity` must be"),
            ("[object.material.blend]\nconstant = [2, 0, 0]", "`constant` must be"),
            ("material.blend.color = { op = 'add', src = 'one' }", "needs `src` and `dst`"),
            ("material.texture.file = 'gone.png'", "gone.png"),
            ("material.texture.file = 'one.obj'", "cannot load the texture"),
            ("[[object]]", "needs `file` or `mesh`"),
        ],
    );
    assert_refused(
        "[[object]]",
        &[
            ("file = 'gone.stl'", "gone.stl"),
            ("file = 'bad.toml'", "not another scene file"),
            ("mesh.positions = []", "is empty"),
            ("mesh.positions = [[0, 0, 0]]", "whole triangles"),
            ("[object.mesh]\npositions = [[0, 0, 0]]\nlines = [[0, 1]]", "has the index 1"),
            ("[object.mesh]\npositions = [[0, 0, 0]]\nlines = []\npoints = [0]", "only one of"),
            (
                "[object.mesh]\npositions = [[0, 0, 0]]\npoints = [0]\nuvs = [[0, 0], [1, 1]]",
                "2 entries",
            ),
        ],
    );
}

#[test]
fn a_selector_that_matches_nothing_is_refused() {
    assert_refused(
        "[[object]]\nfile = 'pair.obj'\n[[object.part]]",
        &[
            ("name = 'bas'", "no part is named `bas`; did you mean `base`?"),
            ("index = 2", "the object has 2"),
            ("index = 0\nname = 'base'", "part 0 is not named `base`"),
            ("index = 0\nopacity = 2", "`opacity` must be"),
            ("index = 0\n[[object.part]]", "needs `name` or `index`"),
        ],
    );
}

#[test]
fn the_version_and_an_object_are_required() {
    assert!(refusal(&format!("[[object]]\n{TRIANGLE}")).1.contains("`version = 1`"));
    assert!(refusal("verson = 1").1.contains("mean `version`"));
    assert!(refusal("hologram = true\nversion = 2").1.contains("needs a newer pelure"));
    assert!(refusal("version = 1").1.contains("no [[object]]"));
}

#[test]
fn a_message_is_short_and_holds_nothing_that_a_terminal_obeys() {
    let long = format!("version = 1\nx = '{}'\n", "é".repeat(100_000));
    let positions = "[0, 0, 0], ".repeat(50_000);
    let late = format!("version = 1\n[[object]]\nmesh.positions = [{positions}[0, 0]]");
    let deep = format!("version = 1\nx = {}", "[".repeat(100_000));
    for text in [&long, &late, &deep, "version = 1\n\"\\u001b[2J\" = 1", "version = 1\n\u{1b}[2J"] {
        let cause = refusal(text).1;
        assert!(cause.len() < 1000 && !cause.contains('\u{1b}'), "{cause}");
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 600,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_damaged_file_loads_or_is_refused_by_name(
        start in any::<prop::sample::Index>(),
        cut in prop_oneof![4 => 0..12_usize, 1 => Just(usize::MAX)],
        inserted in "[\\[\\]{}=,.\"'#0-9a-e \n\té漢😀-]{0,4}|[ é漢😀\t]{100,300}x",
    ) {
        let mut text = include_str!("version_1/every-key.toml").to_owned();
        let start = start.index(text.len());
        text.replace_range(start..start.saturating_add(cut).min(text.len()), &inserted);
        let folder = Folder::new();
        if let Err(error) = pelure::load(folder.write("damaged.toml", text)) {
            prop_assert!(error.to_string().contains("damaged.toml"), "{}", error);
        }
    }
}
