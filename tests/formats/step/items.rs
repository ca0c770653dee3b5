//! Products as the items of a parts list, and their densities.

use pelure::{Part, PartsOptions};

use super::{Id, Product, Step, assert_within, list};
use crate::support::scene_of;

fn items(parts: &[Part], depth: Option<usize>) -> Vec<(String, usize, f64)> {
    let mut options = PartsOptions::default();
    options.depth = depth;
    let items = pelure::parts(&scene_of(parts), &options).unwrap().items.into_iter();
    items.map(|it| (it.name, it.quantity, it.volume.unwrap().round())).collect()
}

#[test]
fn an_item_is_a_product_with_all_its_solids_or_a_subassembly() {
    let mut step = Step::new();
    let solids = [1.0, 2.0].map(|side| step.cube("Body1", side).solid);
    let (screw, case) = (step.product("screw", &solids), step.cube_product("case", 3.0));
    let (servo, arm) = (step.product("servo", &[]), step.product("arm", &[]));
    // The same product again, as some writers repeat one; and another of its name.
    let (twin, namesake) = (step.cube_product("case", 3.0), step.cube_product("case", 4.0));
    let placements = [
        (servo, case),
        (servo, screw),
        (servo, screw),
        (arm, servo),
        (arm, servo),
        (arm, twin),
        (arm, namesake),
    ];
    for (x, (parent, child)) in (0..).zip(placements) {
        step.place(parent, child, [10.0 * f64::from(x), 0.0, 0.0]);
    }
    let (parts, row) =
        (step.load(), |name: &str, quantity, volume| (name.into(), quantity, volume));
    let products = [row("case", 3, 27.0), row("screw", 4, 9.0), row("case", 1, 64.0)];
    assert_eq!(items(&parts, None), products);
    assert_eq!(items(&parts, Some(2)), products);
    assert_eq!(
        items(&parts, Some(1)),
        [row("servo", 2, 45.0), row("case", 1, 27.0), row("case", 1, 64.0)]
    );
    assert_eq!(items(&parts, Some(0)), [row("arm", 1, 181.0)]);
}

/// In a unit of mass and a unit of length, with these exponents.
fn give_density(step: &mut Step, product: Product, value: f64, units: [(Id, f64); 2]) {
    let elements =
        units.map(|(unit, power)| step.add(format!("DERIVED_UNIT_ELEMENT({unit},{power:?})")));
    let unit = step.add(format!("DERIVED_UNIT({})", list(&elements)));
    let item = step.add(format!(
        "MEASURE_REPRESENTATION_ITEM('density measure',POSITIVE_RATIO_MEASURE({value:?}),{unit})"
    ));
    let representation = step.add(format!("REPRESENTATION('density',({item}),{})", step.context));
    let property = step.add(format!(
        "PROPERTY_DEFINITION('material property','density of part',{})",
        product.definition
    ));
    step.add(format!("PROPERTY_DEFINITION_REPRESENTATION({property},{representation})"));
}

fn grams(step: &mut Step, prefix: &str) -> Id {
    step.add(format!("(MASS_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.GRAM.))"))
}

#[test]
fn a_density_is_read_in_any_unit_and_handed_down_to_parts_that_have_none() {
    let mut step = Step::new();
    let [kilogram, gram] = [".KILO.", "$"].map(|it| grams(&mut step, it));
    let [metre, centimetre] = ["$", ".CENTI."].map(|it| step.metres(it));
    let (pound, inch) = (
        step.converted("MASS", 0.453_592_37, kilogram),
        step.converted("LENGTH", 2.54, centimetre),
    );
    let top = step.product("top", &[]);
    give_density(&mut step, top, 1.2, [(gram, 1.0), (centimetre, -3.0)]);
    for stated in [
        Some((7850.0, [(kilogram, 1.0), (metre, -3.0)])),
        Some((2.7, [(gram, 3.0), (centimetre, 2.0)])),
        Some((0.1, [(pound, 1.0), (inch, -3.0)])),
        None,
    ] {
        let part = step.cube_product("part", 10.0);
        stated.into_iter().for_each(|(value, units)| give_density(&mut step, part, value, units));
        step.place(top, part, [0.0; 3]);
    }
    let parts = step.load();
    assert_eq!(parts.len(), 4);
    for (part, expected) in parts.iter().zip([7.85, 2.7, 2.767_990, 1.2]) {
        assert_within(1e-6, part.density.unwrap(), expected);
    }
}

#[test]
fn a_density_that_nothing_has_is_left_out_with_a_warning() {
    let mut step = Step::new();
    let (part, units) = (
        step.cube_product("part", 10.0),
        [(grams(&mut step, "$"), 1.0), (step.metres(".MILLI."), -3.0)],
    );
    give_density(&mut step, part, 7.85, units);
    assert_eq!(step.load_warned(&["the density of", "part", "7.85"])[0].density, None);
}
