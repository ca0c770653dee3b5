//! The signs of engineering drawings that the embedded font lacks.

use tiny_skia::{Path, PathBuilder, Stroke};

/// In ems.
pub const ADVANCE: f32 = 1.0;

/// On a grid of tenths of an em, with y up from the base line: lines through points, each of two
/// digits, and circles, each as x, y and radius.
fn strokes_of(sign: char) -> Option<(&'static [&'static str], &'static [[f32; 3]])> {
    Some(match sign {
        '⌖' => (&["1494", "5058"], &[[5.0, 4.0, 2.5]]),
        '⌴' => (&["15109095"], &[]),
        '⌵' => (&["165096"], &[]),
        '⌒' => (&["111325365676859391"], &[]),
        '⌓' => (&["11132536567685939111"], &[]),
        '⌭' => (&["1038", "7098"], &[[5.0, 4.0, 2.7]]),
        '⌯' => (&["3676", "1494", "3272"], &[]),
        '⌰' => (&["48105088", "254844", "658884"], &[]),
        '⏤' => (&["1494"], &[]),
        'Ⓜ' => (&["3236537672"], &[[5.0, 4.0, 4.3]]),
        _ => return None,
    })
}

/// Its outline in ems, with y down.
pub fn outline(sign: char) -> Option<Path> {
    let ((lines, circles), mut path) = (strokes_of(sign)?, PathBuilder::new());
    for line in lines {
        let digits = Vec::from_iter(
            line.bytes().filter(u8::is_ascii_digit).map(|it| f32::from(it - b'0') / 10.0),
        );
        for (number, &[x, y]) in digits.as_chunks().0.iter().enumerate() {
            if number == 0 { path.move_to(x, -y) } else { path.line_to(x, -y) }
        }
    }
    circles.iter().for_each(|[x, y, radius]| path.push_circle(x / 10.0, -y / 10.0, radius / 10.0));
    path.finish()?.stroke(&Stroke { width: 0.075, ..Stroke::default() }, 100.0)
}
