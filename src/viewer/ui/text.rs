//! Numbers as people read them.

/// "1 part", "12,345 parts".
pub fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A length to five significant digits, whatever the model's scale.
pub fn length(value: f64) -> String {
    length_beside(value, value)
}

/// `value` with as many decimals as [`length`] gives `scale`.
pub fn length_beside(value: f64, scale: f64) -> String {
    let magnitude = if scale == 0.0 { 0 } else { scale.abs().log10().floor() as i32 };
    if !(-4..9).contains(&magnitude) {
        return format!("{value:.4e}");
    }
    let digits = format!("{value:.*}", (4 - magnitude).max(0) as usize);
    if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        digits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_separators() {
        let counts = [1, 999, 1000, 1_234_567].map(|count| counted(count, "part"));
        assert_eq!(counts, ["1 part", "999 parts", "1,000 parts", "1,234,567 parts"]);
    }

    #[test]
    fn lengths_keep_five_digits_at_any_scale() {
        let lengths = [0.0, 100.0, 12.345_67, 0.001_234_56, 250_000.4, 2e-9].map(length);
        assert_eq!(lengths, ["0", "100", "12.346", "0.0012346", "250000", "2.0000e-9"]);
    }
}
