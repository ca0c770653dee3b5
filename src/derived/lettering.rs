//! Single-stroke lettering for the characters that a dimension's value can have.

use glam::DVec2;

/// A digit is this tall, on a grid whose y runs up from the base line.
pub const HEIGHT: f64 = 8.0;
const SPACING: f64 = 2.0;

/// Each stroke is a word, and each of its points two digits: x and y.
fn strokes_of(character: char) -> &'static str {
    match character {
        '0' => "103042463818060210",
        '1' => "062820 0040",
        '2' => "0718384745010040",
        '3' => "071838474534 143443413010 1001",
        '4' => "30380242",
        '5' => "480805354441301001",
        '6' => "473818060110304144351504",
        '7' => "084810",
        '8' => "14050718384745341403011030414334",
        '9' => "011030424738180704133344",
        '.' => "0010110100",
        '°' => "061525363728180706",
        'Ø' => "204062664828060220 0068",
        'R' => "00083847453404 2440",
        'a' => "4045 4435150401103041",
        'e' => "0343443515040110304041",
        'l' => "0008",
        'o' => "103041443515040110",
        'p' => "0005 0415354443321203",
        'r' => "0005 04152534",
        'v' => "052045",
        'c' => "4435150401103041",
        'i' => "0005 0708",
        'm' => "0005 0415253430 3445556460",
        'n' => "0005 0415354440",
        _ => "",
    }
}

/// The segments of `text`, and its width.
pub fn segments(text: &str) -> (Vec<[DVec2; 2]>, f64) {
    let (mut segments, mut left) = (Vec::new(), 0.0);
    for character in text.chars() {
        let mut right = left + if character == ' ' { 1.0 } else { 0.0 };
        for stroke in strokes_of(character).split(' ') {
            let pairs = stroke.as_bytes().as_chunks::<2>().0.iter();
            let points: Vec<DVec2> = pairs
                .map(|pair| DVec2::from(pair.map(|it| f64::from(it - b'0'))) + DVec2::X * left)
                .collect();
            right = points.iter().fold(right, |most, point| most.max(point.x));
            segments.extend(points.array_windows());
        }
        left = right + SPACING;
    }
    (segments, left - SPACING)
}
