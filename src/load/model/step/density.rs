//! A product's density, as the CAx-IF's practice for material properties has it.

use super::entity::Entity;
use super::index::items;
use super::units::in_si;
use crate::load::parse_error::Parsed;

/// In g/cm³: from below the lightest foams to above osmium.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 1e-4..=25.0;

/// Whether a property, or its representation, says that it is one.
pub fn is_density(entity: Entity, attribute: usize) -> bool {
    entity.get(attribute).text().trim_start().to_lowercase().starts_with("density")
}

/// In g/cm³. `None` if the representation holds no value, or 0, which writers put for none.
pub fn read(representation: Entity) -> Parsed<Option<f64>> {
    let measure = |item: Entity<'_>| -> Option<Parsed<f64>> {
        let (measure, first) = match item.record("MEASURE_WITH_UNIT") {
            Some(measure) => (measure, 0),
            None => (item.record("MEASURE_REPRESENTATION_ITEM")?, 1),
        };
        let in_unit = || Ok(measure.get(first).number()? * unit(measure.follow(first + 1)?)?);
        Some(in_unit())
    };
    match items(representation)?.into_iter().find_map(measure).transpose()? {
        None | Some(0.0) => Ok(None),
        Some(density) if PLAUSIBLE.contains(&density) => Ok(Some(density)),
        Some(density) => Err(representation.fault(format!("no material has {density:.2e} g/cm³"))),
    }
}

/// Writers get the exponents wrong, so any mass and length are taken as one over the other cubed.
fn unit(derived: Entity) -> Parsed<f64> {
    let (mut grams, mut metres) = (None, None);
    for element in derived.as_supertype("DERIVED_UNIT").follow_all(0)? {
        let unit = element.follow(0)?;
        let is_si =
            |name| unit.record("SI_UNIT").is_some_and(|it| it.attributes().any(|it| it.is(name)));
        if unit.record("MASS_UNIT").is_some() || is_si("GRAM") {
            grams = Some(in_si(unit, 0)?);
        } else if unit.record("LENGTH_UNIT").is_some() || is_si("METRE") {
            metres = Some(in_si(unit, 0)?);
        }
    }
    let per_cubic_centimetre = |(grams, metres): (f64, f64)| grams / (100.0 * metres).powi(3);
    grams
        .zip(metres)
        .map(per_cubic_centimetre)
        .ok_or_else(|| derived.fault("the unit is no mass over a volume"))
}
