//! What the comparison forgives and what it catches, with no tuning.

use pelure::{Comparison, Picture, Region, Tolerance};

const SIZE: [u32; 2] = [1280, 720];
const GREY: [u8; 4] = [120, 130, 140, 255];
const BLACK: [u8; 4] = [0, 0, 0, 255];

fn painted(size: [u32; 2], color_at: impl Fn(u32, u32) -> [u8; 4]) -> Picture {
    let places = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y)));
    Picture::new(size, places.map(|(x, y)| color_at(x, y)).collect()).unwrap()
}

/// `picture` with `change` made to the pixels that `is_chosen`.
fn edited(
    picture: &Picture,
    is_chosen: impl Fn(u32, u32) -> bool,
    change: impl Fn([u8; 4]) -> [u8; 4],
) -> Picture {
    painted(picture.size(), |x, y| {
        let pixel = picture.pixel(x, y).unwrap();
        if is_chosen(x, y) { change(pixel) } else { pixel }
    })
}

fn square(left: u32, top: u32, side: u32) -> impl Fn(u32, u32) -> bool {
    move |x, y| (left..left + side).contains(&x) && (top..top + side).contains(&y)
}

/// Four bytes that look random, and are the same on every run.
fn scrambled(x: u32, y: u32) -> [u8; 4] {
    let mix = |n: u32| (n ^ n >> 15).wrapping_mul(0x2c1b_3c6d);
    mix(mix(mix(x + 1) ^ y)).to_le_bytes()
}

fn plain() -> Picture {
    painted(SIZE, |_, _| GREY)
}

/// Plain, smooth, striped, checked and random backgrounds, and one that is see-through.
fn backgrounds() -> [Picture; 6] {
    [
        plain(),
        painted(SIZE, |x, y| [(x / 6) as u8, (y / 4) as u8, 90, 255]),
        painted(SIZE, |x, _| if x % 2 == 0 { GREY } else { BLACK }),
        painted(SIZE, |x, y| if (x + y) % 2 == 0 { GREY } else { BLACK }),
        painted(SIZE, |x, y| std::array::from_fn(|i| [scrambled(x, y)[i] / 2 + 60, 255][i / 3])),
        painted(SIZE, |_, _| [120, 130, 140, 77]),
    ]
}

fn disc(middle: f32) -> Picture {
    painted(
        SIZE,
        |x, y| if (x as f32 - middle).hypot(y as f32 - 300.0) < 90.0 { BLACK } else { GREY },
    )
}

fn compare(expected: &Picture, actual: &Picture) -> Comparison {
    let comparison = pelure::compare(expected, actual, &Tolerance::default());
    let reversed = pelure::compare(actual, expected, &Tolerance::default());
    assert_eq!((comparison.passed, &comparison.spots), (reversed.passed, &reversed.spots));
    comparison
}

#[track_caller]
fn assert_passes(expected: &Picture, actual: &Picture) {
    let comparison = compare(expected, actual);
    assert!(comparison.passed, "{comparison}");
}

/// Returns the description.
#[track_caller]
fn assert_fails(expected: &Picture, actual: &Picture) -> String {
    let comparison = compare(expected, actual);
    assert!(!comparison.passed, "{comparison}");
    comparison.to_string()
}

#[test]
fn noise_of_three_levels_passes_in_every_channel_at_every_alpha() {
    let expected = painted([256, 256], |x, y| [x as u8, 250, 3, y as u8]);
    let noisy = painted([256, 256], |x, y| {
        let (pixel, noise) = (expected.pixel(x, y).unwrap(), scrambled(x, y));
        std::array::from_fn(|i| pixel[i].saturating_add_signed((noise[i] % 7) as i8 - 3))
    });
    assert_passes(&expected, &noisy);
    for offset in [-3, 3] {
        let shift = |pixel: [u8; 4]| pixel.map(|it| it.saturating_add_signed(offset));
        assert_passes(&expected, &edited(&expected, |_, _| true, shift));
    }
}

#[test]
fn any_colour_under_alpha_zero_passes() {
    let garbage = painted(SIZE, |x, y| std::array::from_fn(|i| [scrambled(x, y)[i], 0][i / 3]));
    assert_eq!(compare(&painted(SIZE, |_, _| [0; 4]), &garbage).to_string(), "the same");
}

#[test]
fn isolated_pixels_and_short_runs_pass_whatever_their_colour() {
    let is_stray = |x: u32, y: u32| {
        let is_run = x % 200 < 10 && y % 100 == 50 || x % 100 < 8 && y % 300 == x % 100 + 20;
        is_run || x % 40 == 25 && y % 30 == 5
    };
    for expected in backgrounds() {
        assert_passes(&expected, &edited(&expected, is_stray, |_| [255, 0, 255, 200]));
    }
}

#[test]
fn an_edge_may_fall_either_way_but_an_outline_may_not_move() {
    for slope in [0, 1] {
        let side =
            |edge: u32| painted(SIZE, |x, y| if y > edge + slope * x { BLACK } else { GREY });
        assert_passes(&side(100), &side(101));
        // Two pixels away, counting a diagonal step as one.
        assert_fails(&side(100), &side(102 + slope));
    }
    assert_passes(&disc(400.0), &disc(400.05));
    assert_fails(&disc(400.0), &disc(401.0));
}

#[test]
fn a_patch_passes_only_if_it_is_both_small_and_faint() {
    let tinted = |side: u32, levels: u8| {
        edited(&plain(), square(600, 300, side), |[r, g, b, a]| [r + levels, g, b, a])
    };
    assert_passes(&plain(), &tinted(12, 6));
    assert_fails(&plain(), &tinted(13, 4));
    assert_fails(&plain(), &tinted(6, 7));
}

#[test]
fn a_six_by_six_object_fails_on_any_background() {
    for expected in backgrounds() {
        for (left, top) in [(0, 0), (637, 301), (1274, 714)] {
            let brighter = |[r, g, b, a]: [u8; 4]| [r + 12, g + 12, b + 12, a];
            assert_fails(&expected, &edited(&expected, square(left, top, 6), brighter));
            assert_fails(&expected, &edited(&expected, square(left, top, 6), |_| BLACK));
        }
    }
}

#[test]
fn a_tint_of_eight_levels_in_one_channel_fails_on_any_background() {
    for (index, expected) in backgrounds().iter().enumerate() {
        let tint =
            |pixel: [u8; 4]| std::array::from_fn(|i| pixel[i] + 8 * u8::from(i == index % 3));
        let words = assert_fails(expected, &edited(expected, square(600, 300, 40), tint));
        assert!(words.contains("40x40 at (600, 300): 1600 pixels"), "{words}");
    }
}

#[test]
fn a_thin_line_fails_if_it_is_missing_faint_dotted_or_wider() {
    let line = |x: u32, y: u32| (100..140).contains(&x) && y == 50 + x / 3;
    for expected in backgrounds() {
        assert_fails(&expected, &edited(&expected, line, |_| [200, 60, 60, 255]));
    }
    assert_fails(&plain(), &edited(&plain(), line, |_| [130, 130, 140, 255]));
    assert_fails(&plain(), &edited(&plain(), |x, y| line(x, y) && x % 2 == 0, |_| BLACK));
    let stroke = |reach| edited(&plain(), |x, y| x < 99 && y.abs_diff(50) <= reach, |_| BLACK);
    assert_fails(&stroke(0), &stroke(1));
}

#[test]
fn a_change_in_alpha_alone_fails_and_is_called_that() {
    for color in [GREY, BLACK] {
        let expected = painted(SIZE, |_, _| color);
        let actual = edited(&expected, square(10, 20, 6), |[r, g, b, _]| [r, g, b, 247]);
        assert_eq!(
            assert_fails(&expected, &actual),
            "a region differs, 6x6 at (10, 20): 36 pixels off by up to 8 levels in alpha alone"
        );
    }
}

#[test]
fn too_many_strays_fail() {
    let speckled = edited(&plain(), |x, y| x % 10 == 0 && y % 10 == 0, |_| BLACK);
    let words = assert_fails(&plain(), &speckled);
    assert!(words.contains("9216 stray pixels") && words.ends_with("3686"), "{words}");
}

#[test]
fn another_size_fails_and_tiny_pictures_are_judged_too() {
    let words = assert_fails(&painted([4, 6], |_, _| GREY), &painted([6, 4], |_, _| GREY));
    assert_eq!(words, "the size differs: expected 4x6, but got 6x4");
    for size in [[1, 1], [3, 2], [1, 40]] {
        let expected = painted(size, |_, _| GREY);
        assert_passes(&expected, &painted(size, |_, _| [123, 130, 140, 255]));
        assert_fails(&expected, &painted(size, |_, _| [125, 130, 140, 255]));
    }
}

#[test]
fn each_tolerance_can_be_loosened_or_tightened() {
    let spotted = edited(&plain(), square(10, 10, 6), |_| [130, 130, 140, 255]);
    let dotted = edited(&plain(), square(10, 10, 1), |_| BLACK);
    let passes = |actual: &Picture, change: fn(&mut Tolerance)| {
        let mut tolerance = Tolerance::default();
        change(&mut tolerance);
        pelure::compare(&plain(), actual, &tolerance).passed
    };
    assert!(passes(&spotted, |it| it.levels = 10) && !passes(&spotted, |it| it.levels = 9));
    assert!(passes(&spotted, |it| it.max_spot = 36) && !passes(&spotted, |it| it.max_spot = 35));
    assert!(passes(&spotted, |it| it.ignore.push(Region::from([10, 10, u32::MAX, 6]))));
    assert!(!passes(&spotted, |it| it.ignore.push(Region::from([13, 0, 9999, 9999]))));
    assert!(passes(&dotted, |_| {}) && !passes(&dotted, |it| it.max_strays = 0.0));
}

#[test]
fn the_difference_picture_shows_spots_in_red_and_strays_in_amber() {
    let actual = edited(&plain(), |x, y| square(50, 60, 6)(x, y) || (x, y) == (9, 9), |_| BLACK);
    let comparison = compare(&plain(), &actual);
    assert_eq!((comparison.strays, comparison.levels), (1, 140));
    let [spot, stray, same] =
        [(52, 62), (9, 9), (300, 300)].map(|(x, y)| comparison.difference.pixel(x, y).unwrap());
    assert!(matches!(spot, [200..=255, ..50, ..50, 255]), "{spot:?}");
    assert!(matches!(stray, [200..=255, 120..200, ..50, 255]), "{stray:?}");
    assert!(same[0] > 190 && same[0] == same[1] && same[1] == same[2], "{same:?}");
}

#[test]
fn the_strict_share_weighs_colour_by_alpha() {
    let of = |pixels: [[u8; 4]; 4]| Picture::new([2, 2], pixels.into()).unwrap();
    let ours = of([[10, 0, 0, 255], [10, 0, 0, 255], [10, 0, 0, 51], [99, 0, 0, 0]]);
    let theirs = of([[12, 0, 0, 255], [13, 0, 0, 255], [20, 0, 0, 51], [0, 0, 0, 0]]);
    assert_eq!([1, 2, 3].map(|levels| ours.share_off_by(&theirs, levels)), [0.75, 0.25, 0.0]);
    assert_eq!(ours.share_off_by(&plain(), 255), 1.0);
}
