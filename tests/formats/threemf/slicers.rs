//! Slicers' projects.

use super::{BUILD, ROOT, archive, box_at, group, model, object, refuse, tetrahedron};
use crate::support::{Folder, assert_boxes, outline};

fn named(name: &str) -> String {
    format!(r#"<metadata key="name" value="{name}"/>"#)
}

/// As Bambu Studio and OrcaSlicer write it: each volume is a component, with its name and subtype.
fn bambu(volumes: &[(&str, &str)]) -> Vec<u8> {
    let component = |index: usize| {
        let x = 10 * index;
        format!(
            r#"p:path="/3D/Objects/o.model" objectid="2" transform="1 0 0 0 1 0 0 0 1 {x} 0 0""#
        )
    };
    let components = Vec::from_iter((0..volumes.len()).map(component));
    let root = group(r#"id="1""#, &Vec::from_iter(components.iter().map(String::as_str)));
    let part = |(name, kind): &(&str, &str)| {
        format!(r#"<part id="2" subtype="{kind}">{}</part>"#, named(name))
    };
    let (name, parts) = (named("Hook"), String::from_iter(volumes.iter().map(part)));
    let plate = named("Plate 1");
    let config =
        format!(r#"<config><object id="1">{name}{parts}</object><plate>{plate}</plate></config>"#);
    archive(&[
        (ROOT, model(&root, BUILD).as_bytes()),
        ("3D/Objects/o.model", model(&tetrahedron(r#"id="2""#), "").as_bytes()),
        ("Metadata/model_settings.config", config.as_bytes()),
    ])
}

/// As PrusaSlicer writes it: each volume is a run of one mesh's twelve triangles.
fn prusa(volumes: &[(&str, &str, [usize; 2])]) -> Vec<u8> {
    let volume = |(name, kind, [first, last]): &(&str, &str, [usize; 2])| {
        let (name, kind) =
            (named(name), format!(r#"<metadata key="volume_type" value="{kind}"/>"#));
        format!(r#"<volume firstid="{first}" lastid="{last}">{name}{kind}</volume>"#)
    };
    let (name, volumes) = (named("Hook"), String::from_iter(volumes.iter().map(volume)));
    let config = format!(r#"<config><object id="1">{name}{volumes}</object></config>"#);
    archive(&[
        (ROOT, model(&object(r#"id="1""#, &[""; 12]), BUILD).as_bytes()),
        ("Metadata/Slic3r_PE_model.config", config.as_bytes()),
    ])
}

#[test]
fn bambus_names_are_kept_and_its_modifiers_are_warned_of() {
    let volumes = [
        ("arm", "normal_part"),
        ("infill", "modifier_part"),
        ("hole", "negative_part"),
        ("tip", "normal_part"),
    ];
    let words = ["\"infill\" of \"Hook\" is a modifier", "\"hole\" of \"Hook\" is a negative"];
    let parts = Folder::new().load_warned("a.3mf", bambu(&volumes), &words);
    assert_eq!(outline(&parts), "Hook(arm tip)");
    assert_boxes(&parts, &[box_at(0.0), box_at(30.0)]);
    assert_eq!(outline(&Folder::new().load("a.3mf", bambu(&volumes[..1]))), "Hook");
}

#[test]
fn prusas_names_are_kept_and_its_modifiers_are_warned_of() {
    for (kind, role) in [
        ("ParameterModifier", "a modifier"),
        ("NegativeVolume", "a negative volume"),
        ("SupportBlocker", "a support blocker"),
        ("SupportEnforcer", "a support enforcer"),
    ] {
        let volumes =
            [("arm", "ModelPart", [0, 3]), ("aid", kind, [4, 7]), ("tip", "ModelPart", [8, 11])];
        let parts = Folder::new().load_warned("a.3mf", prusa(&volumes), &["\"aid\"", role]);
        assert_eq!(outline(&parts), "Hook(arm tip)");
        assert_boxes(&parts, &[box_at(0.0), box_at(20.0)]);
    }
}

#[test]
fn a_volume_of_triangles_that_are_not_there_is_refused() {
    refuse(prusa(&[("arm", "ModelPart", [0, 12])]), &["\"arm\"", "not there"]);
}
