//! Units of length, and numbers with no more digits than are true.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Unit {
    /// Written `mm`.
    #[serde(rename = "mm")]
    Millimetre,
    /// Written `cm`.
    #[serde(rename = "cm")]
    Centimetre,
    /// Written `m`.
    #[serde(rename = "m")]
    Metre,
    /// Written `in`.
    #[serde(rename = "in")]
    Inch,
}

impl Unit {
    pub(crate) fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1000.0,
            Self::Inch => 25.4,
        }
    }
}

/// The unit's symbol.
impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The model's unit, if it is known, and the one that its lengths are shown in, if that is another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Units {
    pub model: Option<Unit>,
    pub shown: Option<Unit>,
}

impl Units {
    /// A length, an area or a volume, by its `power`, in the model's unit to within `uncertainty`.
    pub fn format(self, value: f64, uncertainty: f64, power: i32) -> String {
        self.with_symbol(self.number(value, uncertainty, power), power)
    }

    /// As [`Units::format`], with the zeros that are true, so that an exact 8 is not taken for rough.
    pub fn reading(self, value: f64, uncertainty: f64, power: i32) -> String {
        self.with_symbol(self.digits(value, uncertainty, power), power)
    }

    /// As [`Units::reading`], without the symbol.
    pub fn digits(self, value: f64, uncertainty: f64, power: i32) -> String {
        padded(self.number(value, uncertainty, power), uncertainty * self.factor().powi(power))
    }

    /// From the model's unit to the one that is shown.
    pub fn factor(self) -> f64 {
        self.model.zip(self.shown).map_or(1.0, |(a, b)| a.millimetres() / b.millimetres())
    }

    fn with_symbol(self, number: String, power: i32) -> String {
        let exponent = ["", "", "²", "³"][power as usize];
        let unit = self.model.map(|model| self.shown.unwrap_or(model));
        unit.map_or(number.clone(), |unit| format!("{number} {unit}{exponent}"))
    }

    /// These, but with millimetres shown if lengths like `length` are small parts of a metre.
    pub fn suited_to(self, length: f64) -> Self {
        let is_small = self.model == Some(Unit::Metre) && length < 0.25;
        Self { shown: self.shown.or(is_small.then_some(Unit::Millimetre)), ..self }
    }

    /// As [`Units::format`], to so many significant `digits`.
    pub fn roughly(self, value: f64, digits: i32, power: i32) -> String {
        self.format(value, value.abs() * 1.000_001 / 10_f64.powi(digits), power)
    }

    /// As [`Units::format`], without the symbol.
    pub fn number(self, value: f64, uncertainty: f64, power: i32) -> String {
        let factor = self.factor().powi(power);
        true_digits(value * factor, uncertainty * factor)
    }
}

/// `value` rounded to the smallest power of ten that is no less than `uncertainty`. It keeps one
/// digit at least, unless it cannot be told from zero.
pub(crate) fn true_digits(value: f64, uncertainty: f64) -> String {
    if value.abs() <= uncertainty {
        return "0".into();
    }
    let first = value.abs().log10().floor() as i32;
    let last = ((uncertainty.log10() - 1e-9).ceil() as i32).clamp(first - 8, first);
    let step = 10_f64.powi(last);
    let digits = format!("{:.*}", (-last).max(0) as usize, (value / step).round() * step);
    if last < 0 { digits.trim_end_matches('0').trim_end_matches('.').into() } else { digits }
}

/// `digits` with zeros as far as they are true, up to the third decimal. An `uncertainty` of 0 is
/// one that nobody has stated.
pub(crate) fn padded(digits: String, uncertainty: f64) -> String {
    let places = if uncertainty > 0.0 { -(uncertainty.log10() - 1e-9).ceil() } else { 0.0 };
    let own = digits.split_once('.').map_or(0, |it| it.1.len());
    match (places.clamp(0.0, 3.0) as usize).saturating_sub(own) {
        0 => digits,
        more => format!("{digits}{}{}", if own == 0 { "." } else { "" }, "0".repeat(more)),
    }
}

/// `value` rounded to the largest power of ten that is no more than `step`.
pub(crate) fn rounded(value: f64, step: f64) -> f64 {
    let places = -step.log10().floor() as i32;
    match places {
        1..=22 => (value * 10_f64.powi(places)).round() / 10_f64.powi(places) + 0.0,
        -22..=0 => (value / 10_f64.powi(-places)).round() * 10_f64.powi(-places) + 0.0,
        _ => value,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_end_where_the_uncertainty_begins() {
        let cases =
            [(13.000_002, 3e-5), (0.176_93, 0.004), (1234.5, 3.0), (99.97, 0.1), (1e-9, 1e-6)];
        assert_eq!(cases.map(|(a, b)| true_digits(a, b)), ["13", "0.18", "1230", "100", "0"]);
        assert_eq!(true_digits(0.1 + 0.2, 0.0), "0.3");
        let readings = [(8.0, 2e-5), (3.8, 0.07), (8.0, 0.004), (8.0, 0.0), (1234.0, 3.0)];
        let readings = readings.map(|(a, b)| Units::default().reading(a, b, 1));
        assert_eq!(readings, ["8.000", "3.8", "8.00", "8", "1230"]);
    }

    #[test]
    fn units_convert_only_if_the_models_own_is_known() {
        let units = Units { model: Some(Unit::Inch), shown: Some(Unit::Millimetre) };
        assert_eq!(units.format(0.5, 1e-6, 1), "12.7 mm");
        assert_eq!(units.format(1.0, 1e-6, 2), "645.16 mm²");
        assert_eq!(Units { model: None, ..units }.format(0.5, 1e-6, 1), "0.5");
    }
}
