//! The units of length and angle that each representation has.

use super::entity::Entity;
use crate::load::parse_error::Parsed;

const PREFIXES: [(&str, f64); 9] = [
    ("PICO", 1e-12),
    ("NANO", 1e-9),
    ("MICRO", 1e-6),
    ("MILLI", 1e-3),
    ("CENTI", 1e-2),
    ("DECI", 0.1),
    ("DECA", 10.0),
    ("HECTO", 100.0),
    ("KILO", 1e3),
];

/// What one of the file's units is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    pub millimetres: f64,
    pub radians: f64,
}

impl Units {
    /// Those of a representation; by default, millimetres and radians.
    pub fn of(representation: Entity) -> Parsed<Self> {
        let mut units = Self { millimetres: 1.0, radians: 1.0 };
        let context = representation.as_supertype("REPRESENTATION").get(2).optional()?;
        let assigned = context.and_then(|it| it.record("GLOBAL_UNIT_ASSIGNED_CONTEXT"));
        let list = assigned.and_then(|it| it.attributes().next_back());
        for unit in list.map(|it| it.list()).transpose()?.into_iter().flatten() {
            let unit = unit.entity()?;
            let is_si = |name| {
                unit.record("SI_UNIT").is_some_and(|it| it.attributes().any(|it| it.is(name)))
            };
            if unit.record("LENGTH_UNIT").is_some() || is_si("METRE") {
                units.millimetres = 1e3 * in_si(unit, 0)?;
            } else if unit.record("PLANE_ANGLE_UNIT").is_some() || is_si("RADIAN") {
                units.radians = in_si(unit, 0)?;
            }
        }
        Ok(units)
    }
}

/// In metres, radians or grams.
pub fn in_si(unit: Entity, depth: usize) -> Parsed<f64> {
    if let Some(si) = unit.record("SI_UNIT") {
        let prefix = PREFIXES.iter().find(|(name, _)| si.attributes().any(|it| it.is(name)));
        return Ok(prefix.map_or(1.0, |prefix| prefix.1));
    }
    let Some(factor) =
        unit.record("CONVERSION_BASED_UNIT").and_then(|it| it.attributes().next_back())
    else {
        return Err(unit.fault("the unit is neither an SI unit nor defined by one"));
    };
    if depth > 16 {
        return Err(unit.fault("the unit's definition is circular"));
    }
    let measure = factor.entity()?.as_supertype("MEASURE_WITH_UNIT");
    let value = measure.get(0).number()? * in_si(measure.follow(1)?, depth + 1)?;
    if (1e-20..1e20).contains(&value) {
        Ok(value)
    } else {
        Err(unit.fault("the unit has no usable size"))
    }
}
