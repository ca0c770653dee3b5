//! `--edges`.

use pelure::Picture;

use crate::illustration::{Triangles, WHITE, at, cube, object, pixels_where, quad, staged};

/// The edges' colour.
const INK: [u8; 4] = [18, 20, 26, 255];

/// The pixels on the sides of the square from -2 to 2.
fn square() -> Vec<[u32; 2]> {
    let all = (20..=60).flat_map(|y| (20..=60).map(move |x| [x, y]));
    all.filter(|pixel| pixel.iter().any(|it| [20, 60].contains(it))).collect()
}

/// Of a white figure, on white.
fn lines_of(triangles: &Triangles) -> Picture {
    staged(&[object("figure", "#ffffff", triangles)]).draw("scene.toml --edges")
}

fn inked(picture: &Picture) -> Vec<[u32; 2]> {
    pixels_where(picture, |it| it != WHITE)
}

#[test]
fn a_cube_has_unbroken_lines_one_pixel_wide_and_no_diagonals() {
    let picture = lines_of(&cube([0.0; 3], 2.0));
    assert_eq!(inked(&picture), square());
    let is_ink = |it: [u8; 4]| it.iter().zip(INK).all(|(a, b)| a.abs_diff(b) <= 1);
    assert_eq!(pixels_where(&picture, is_ink), square());
}

#[test]
fn a_t_junction_or_a_triangle_of_no_area_makes_no_line_in_a_flat_side() {
    let sheet = |[left, low]: [f64; 2], [right, high]: [f64; 2]| {
        quad([[left, low, 0.0], [right, low, 0.0], [right, high, 0.0], [left, high, 0.0]])
    };
    let mut triangles = [
        sheet([-2.0, -2.0], [0.0, 2.0]),
        sheet([0.0, -2.0], [2.0, 0.7]),
        sheet([0.0, 0.7], [2.0, 2.0]),
    ]
    .concat();
    assert_eq!(inked(&lines_of(&triangles)), square());
    triangles.push([[0.0, -2.0, 0.0], [0.0, 0.7, 0.0], [0.0, 2.0, 0.0]]);
    triangles.push([[-1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [1.0, -1.0, 0.0]]);
    assert_eq!(inked(&lines_of(&triangles)), square());
}

#[test]
fn a_fold_is_a_crease_above_30_degrees() {
    for (degrees, is_crease) in [(25.0_f64, false), (35.0, true)] {
        let drop = -2.0 * (degrees / 2.0).to_radians().tan();
        let side = |x| quad([[0.0, -2.0, 0.0], [x, -2.0, drop], [x, 2.0, drop], [0.0, 2.0, 0.0]]);
        let picture = lines_of(&[side(-2.0), side(2.0)].concat());
        let is_drawn = (-15..=15).map(|y| at(&picture, 0.0, f64::from(y) / 10.0)[0] < 40);
        assert_eq!(Vec::from_iter(is_drawn), [is_crease; 31], "{degrees}");
    }
}

#[test]
fn a_smooth_cylinder_has_its_silhouettes_and_no_line_between() {
    let rim = |step: i32, y: f64| {
        let (sin, cos) = (f64::from(step % 24) * 15.0).to_radians().sin_cos();
        [2.0 * cos, y, 2.0 * sin]
    };
    let side = |it| quad([rim(it, -2.0), rim(it, 2.0), rim(it + 1, 2.0), rim(it + 1, -2.0)]);
    let picture = lines_of(&(0..24).flat_map(side).collect());
    for row in 23..=57 {
        let columns = inked(&picture).into_iter().filter(|it| it[1] == row).map(|it| it[0]);
        let (left, right): (Vec<u32>, _) = columns.partition(|&it| it < 40);
        assert!(!left.is_empty() && left.iter().all(|it| it.abs_diff(20) <= 1), "{left:?}");
        assert!(!right.is_empty() && right.iter().all(|it| it.abs_diff(60) <= 1), "{right:?}");
    }
}

#[test]
fn lines_are_hidden_behind_solids_and_paler_behind_glass() {
    let pane = quad([[0.0, -3.0, 3.0], [3.0, -3.0, 3.0], [3.0, 3.0, 3.0], [0.0, 3.0, 3.0]]);
    // 0x99 is 0.6, which leaves 0.4 of the ink: 0.6 × 255 + 0.4 × 18 = 160.
    for (color, red) in [("#ffffff", 255_u8), ("#ffffff99", 160)] {
        let figure = object("figure", "#ffffff", &cube([0.0; 3], 2.0));
        let picture = staged(&[figure, object("pane", color, &pane)]).draw("scene.toml --edges");
        assert!(at(&picture, -2.0, 1.0)[0].abs_diff(INK[0]) <= 1);
        assert!(at(&picture, 2.0, 1.0)[0].abs_diff(red) <= 1, "{:?}", at(&picture, 2.0, 1.0));
    }
}

#[test]
fn the_width_can_be_set_and_lines_are_not_picked() {
    let folder = staged(&[object("figure", "#ffffff", &cube([0.0; 3], 2.0))]);
    let picture = folder.draw("scene.toml --edges --edge-width 3");
    assert_eq!(inked(&picture).len(), 43 * 43 - 37 * 37);
    assert_eq!(folder.surfaces("--edges --edge-width 3", [2.1, 0.0]), serde_json::json!([]));
}
