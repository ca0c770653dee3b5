//! Placements: their names, and the orders that exporters write them in.

use pelure::Part;

use super::{Id, ORIGIN, Step};
use crate::support::{assert_boxes, scene_of};

/// `usage` has `{}` for the two products.
fn placed_by(usage: &str) -> Vec<Part> {
    let mut step = Step::new();
    let (pin, top) = (step.cube_product("pin", 1.0), step.product("top", &[]));
    let relationship = step.place(top, pin, [5.0, 0.0, 0.0]);
    let products = format!("{},{}", top.definition, pin.definition);
    step.set(Id(relationship.0 - 3), usage.replace("{}", &products));
    let parts = step.load();
    assert_boxes(&parts, &[[[5.0, 0.0, 0.0], [6.0, 1.0, 1.0]]]);
    parts
}

#[test]
fn a_placements_name_is_found_wherever_it_is_kept_and_a_filler_is_none() {
    for (attributes, instance) in [
        ("'1','bolt:3','',{},$", Some("bolt:3")),
        ("'1','','',{},'C2'", Some("C2")),
        ("'pin.1','','',{},$", Some("pin.1")),
        ("'NAUO1',' ','left',{},$", Some("left")),
        ("'7','=>[0:1:1:2]','',{},$", None),
        ("'0','Next assembly relationship','pin',{},$", None),
    ] {
        for kind in ["NEXT_ASSEMBLY_USAGE_OCCURRENCE", "ASSEMBLY_COMPONENT_USAGE"] {
            let parts = placed_by(&format!("{kind}({attributes})"));
            assert_eq!((parts[0].name.as_str(), parts[0].instance.as_deref()), ("pin", instance));
        }
    }
}

/// Two boards, `left` and `right`, each with the pins `C1` and `C2`.
fn boards() -> Step {
    let mut step = Step::new();
    let (pin, board, top) =
        (step.cube_product("pin", 1.0), step.product("board", &[]), step.product("top", &[]));
    for (parent, child, name, x) in [
        (board, pin, "C1", 0.0),
        (board, pin, "C2", 2.0),
        (top, board, "left", 0.0),
        (top, board, "right", 10.0),
    ] {
        let usage = step.place(parent, child, [x, 0.0, 0.0]).0 - 4;
        step.entities[usage] = step.entities[usage].replacen("'','',", &format!("'','{name}',"), 1);
    }
    step
}

#[test]
fn instances_are_in_the_tree_and_select_parts() {
    let mut scene = scene_of(&boards().load());
    let instances =
        Vec::from_iter(scene.tree().nodes.into_iter().map(|it| it.instance.unwrap_or_default()));
    assert_eq!(instances, ["", "left", "C1", "C2", "right", "C1", "C2"]);
    (scene.style.only, scene.style.hide) = (vec!["right".into()], vec!["C1".into()]);
    let folder = crate::support::Folder::new();
    pelure::convert(&scene, folder.path("a.stl"), &Default::default()).unwrap();
    assert_boxes(
        &pelure::load(folder.path("a.stl")).unwrap().scene.parts,
        &[[[12.0, 0.0, 0.0], [13.0, 1.0, 1.0]]],
    );
}

#[test]
fn a_change_names_its_instance() {
    let (old, mut new) = (boards().load(), boards().load());
    new.remove(2);
    let changes = pelure::compare_scenes(&scene_of(&old), &scene_of(&new)).unwrap().changes;
    let [change] = &changes[..] else { panic!("{changes:?}") };
    assert_eq!(
        (change.change, change.instance.as_deref()),
        (pelure::ChangeKind::Removed, Some("C1"))
    );
}

#[test]
fn an_axis_belongs_to_the_representation_that_lists_it() {
    for (swaps_axes, swaps_representations) in
        [(false, false), (true, false), (false, true), (true, true)]
    {
        let mut step = Step::new();
        let (from, to, cube) =
            (step.at([1.0, 0.0, 0.0]), step.at([50.0, 0.0, 0.0]), step.cube("", 1.0).solid);
        let origin = step.at(ORIGIN);
        let (pin, top) = (step.product("pin", &[from, cube]), step.product("top", &[origin, to]));
        let relationship = step.join(top, pin, if swaps_axes { [to, from] } else { [from, to] });
        let [child, parent] = [pin, top].map(|it| it.representation);
        if swaps_representations {
            let text = step.entities[relationship.0 - 1]
                .replace(&format!("{child},{parent}"), &format!("{parent},{child}"));
            step.set(relationship, text);
        }
        assert_boxes(&step.load(), &[[[49.0, 0.0, 0.0], [50.0, 1.0, 1.0]]]);
    }
}
