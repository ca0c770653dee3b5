//! Products, their placements, and the tree that they make.

use std::sync::Arc;

use pelure::Unit;
use pelure::glam::DVec3;

use super::{ORIGIN, Step, Y, Z, line_of};
use crate::support::{Folder, assert_boxes, names, outline};

#[test]
fn placements_multiply_and_a_repeated_part_shares_its_mesh() {
    let mut step = Step::new();
    let pin = step.cube_product("pin", 1.0);
    let [pair, top] = ["pair", "top"].map(|name| step.product(name, &[]));
    step.place(pair, pin, ORIGIN);
    step.place(pair, pin, [5.0, 0.0, 0.0]);
    step.place(top, pair, [0.0, 0.0, 10.0]);
    // The pair's (1, 0, 0) goes to (100, 0, 0), and its x lies along y.
    let frames = [step.at([1.0, 0.0, 0.0]), step.frame([100.0, 0.0, 0.0], Z, Y)];
    step.join(top, pair, frames);
    let parts = step.load();
    assert_boxes(
        &parts,
        &[
            [[0.0, 0.0, 10.0], [1.0, 1.0, 11.0]],
            [[5.0, 0.0, 10.0], [6.0, 1.0, 11.0]],
            [[99.0, -1.0, 0.0], [100.0, 0.0, 1.0]],
            [[99.0, 4.0, 0.0], [100.0, 5.0, 1.0]],
        ],
    );
    assert!(parts.iter().all(|it| Arc::ptr_eq(&it.mesh, &parts[0].mesh)));
    assert!(parts.iter().all(|it| it.groups == ["top", "pair"]));
    assert_eq!(outline(&parts), "top(pair(pin pin) pair(pin pin))");
}

#[test]
fn siblings_of_one_name_stay_apart_even_in_one_place() {
    let mut step = Step::new();
    let (pin, top) = (step.cube_product("pin", 1.0), step.product("top", &[]));
    step.place(top, pin, ORIGIN);
    step.place(top, pin, ORIGIN);
    let tree = Folder::new().try_load("a.step", step.text()).unwrap().scene.tree();
    let nodes: Vec<_> = tree.nodes.iter().map(|it| (&*it.name, it.ordinal)).collect();
    assert_eq!(nodes, [("top", 0), ("pin", 0), ("pin", 1)]);
}

#[test]
fn a_relationship_that_names_the_parent_first_places_alike() {
    let mut step = Step::new();
    let (pin, top) = (step.cube_product("pin", 1.0), step.product("top", &[]));
    let frames = [step.at([5.0, 0.0, 0.0]), step.at(ORIGIN)];
    let relationship = step.join(top, pin, frames);
    let [child, parent] = [pin, top].map(|it| it.representation);
    let written = &step.entities[relationship.0 - 1];
    let swapped = written.replace(&format!("{child},{parent}"), &format!("{parent},{child}"));
    step.set(relationship, swapped);
    assert_boxes(&step.load(), &[[[5.0, 0.0, 0.0], [6.0, 1.0, 1.0]]]);
}

#[test]
fn mapped_items_place_scale_and_mirror_one_mesh() {
    let mut step = Step::new();
    let cube = step.cube("", 1.0).solid;
    let (origin, source) = (step.at([1.0, 0.0, 0.0]), step.representation("stud", &[cube]));
    let map = step.add(format!("REPRESENTATION_MAP({origin},{source})"));
    let (down, at) = (step.direction([0.0, -1.0, 0.0]), step.point([0.0, 0.0, 7.0]));
    let mirror = format!("CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,$,{down},{at},2.,$)");
    let targets = [step.at([10.0, 0.0, 0.0]), step.add(mirror)];
    let items = targets.map(|target| step.add(format!("MAPPED_ITEM('',{map},{target})")));
    step.product("plate", &items);
    let parts = step.load();
    assert_boxes(
        &parts,
        &[[[9.0, 0.0, 0.0], [10.0, 1.0, 1.0]], [[-2.0, -2.0, 7.0], [0.0, 0.0, 9.0]]],
    );
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
    assert_eq!(outline(&parts), "plate(stud stud)");
}

#[test]
fn a_product_of_several_solids_is_a_group() {
    let mut step = Step::new();
    let solids = ["lid", "NONE"].map(|name| step.cube(name, 1.0).solid);
    let (product, shape) = (step.product("box", &[]), step.representation("", &solids));
    step.add(format!(
        "SHAPE_REPRESENTATION_RELATIONSHIP('','',{},{shape})",
        product.representation
    ));
    assert_eq!(outline(&step.load()), "box(lid body 2)");
}

#[test]
fn a_shape_with_no_product_has_the_files_name_and_stands_on_z_in_millimetres() {
    let mut step = Step::new();
    let cube = step.cube("", 1.0).solid;
    step.representation("", &[cube]);
    let loaded = Folder::new().try_load("block.STP", step.text()).unwrap();
    assert_eq!(names(&loaded.scene.parts), ["block"]);
    assert_eq!((loaded.unit, loaded.scene.camera.up), (Some(Unit::Millimetre), DVec3::Z));
}

/// An assembly that places each of `files`, 10 further along x than the last.
fn assembly_of(name: &str, files: &[(&str, &str)]) -> Step {
    let mut step = Step::new();
    let top = step.product(name, &[]);
    for (place, (name, file)) in (0..).zip(files) {
        let part = step.external(name, file);
        step.place(top, part, [10.0 * f64::from(place), 0.0, 0.0]);
    }
    step
}

fn pin() -> String {
    let mut step = Step::new();
    step.cube_product("its own name", 1.0);
    step.text()
}

#[test]
fn files_beside_an_assembly_are_read_once_each() {
    let inner = assembly_of("inner", &[("a", "pin.stp"), ("b", r"C:\\work\\PIN.STP")]);
    let top = assembly_of("top", &[("pin", "parts/pin.stp"), ("pair", "parts/inner.step")]);
    let folder = Folder::new().with("parts/pin.stp", pin()).with("parts/inner.step", inner.text());
    let loaded = folder.try_load("top.step", top.text()).unwrap();
    let parts = &loaded.scene.parts;
    assert_eq!((loaded.files.len(), loaded.warnings.len()), (3, 0));
    assert_eq!(outline(parts), "top(pin pair(a b))");
    assert_boxes(parts, &[0.0, 10.0, 20.0].map(|x| [[x, 0.0, 0.0], [x + 1.0, 1.0, 1.0]]));
    assert!(parts.iter().all(|it| Arc::ptr_eq(&it.mesh, &parts[0].mesh)));
}

#[test]
fn a_missing_file_is_named_and_is_an_error_if_nothing_is_left() {
    let top = assembly_of("top", &[("pin", "pin.stp"), ("lost", "gone.stp")]).text();
    let words = ["gone.stp", "not found"];
    let parts = Folder::new().with("pin.stp", pin()).load_warned("top.step", top, &words);
    assert_eq!(names(&parts), ["pin"]);
    assembly_of("top", &[("lost", "gone.stp")]).refuse(&words);
}

#[test]
fn a_fault_in_another_file_names_both_and_its_line() {
    let broken = pin().replace("#2=", "#2");
    let top = assembly_of("top", &[("pin", "pin.stp")]).text();
    let place = format!("\"pin.stp\", {}", line_of(super::Id(2)));
    Folder::new().with("pin.stp", broken).refuse("top.step", top, &[&place]);
}

#[test]
fn files_that_name_each_other_or_nest_without_end_are_refused() {
    let naming = |file: &str| assembly_of("top", &[("next", file)]).text();
    Folder::new().with("b.stp", naming("a.stp")).refuse("a.stp", naming("b.stp"), &["circular"]);
    let chain = (1..40).fold(Folder::new(), |folder, level| {
        folder.with(&format!("{level}.stp"), naming(&format!("{}.stp", level + 1)))
    });
    chain.refuse("0.stp", naming("1.stp"), &["limit of 32 levels"]);
}
