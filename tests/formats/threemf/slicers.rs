//! Slicers' projects.

use super::{BUILD, ROOT, archive, box_at, file, group, load, model, object, tetrahedron};
use crate::support::{Folder, areas, assert_boxes, outline, scene_of};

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
fn a_volume_of_triangles_that_are_not_there_is_passed_over() {
    let file = prusa(&[("arm", "ModelPart", [0, 12])]);
    let parts = Folder::new().load_warned("a.3mf", file, &["\"arm\"", "not there"]);
    assert_eq!(parts[0].mesh.triangle_count(), 12);
}

fn item(id: u32, x: u32, more: &str) -> String {
    format!(r#"<item objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0" {more}/>"#)
}

fn colors(parts: &[pelure::Part]) -> Vec<[f32; 3]> {
    parts.iter().map(|it| it.material.color.truncate().into()).collect()
}

const RED: [f32; 3] = [1.0, 0.0, 0.0];
const BLUE: [f32; 3] = [0.0, 0.0, 1.0];

#[test]
fn bambus_plates_are_groups_and_its_filaments_colour_them() {
    let objects = tetrahedron(r#"id="1" name="a""#) + &tetrahedron(r#"id="2" name="b""#);
    let on = |id, nth| {
        format!(
            r#"<model_instance><metadata key="object_id" value="{id}"/><metadata key="instance_id" value="{nth}"/></model_instance>"#
        )
    };
    let config = format!(
        r#"<config><object id="2"><metadata key="extruder" value="2"/></object><plate>{}{}</plate>
        <plate><metadata key="plater_name" value="Spares"/>{}</plate></config>"#,
        on(1, 1),
        on(2, 0),
        on(1, 0)
    );
    let parts = load(archive(&[
        (
            ROOT,
            model(&objects, &[item(1, 0, ""), item(1, 10, ""), item(2, 20, "")].concat())
                .as_bytes(),
        ),
        ("Metadata/model_settings.config", config.as_bytes()),
        ("Metadata/project_settings.config", br##"{"filament_colour": ["#FF0000", "#0000FF80"]}"##),
    ]));
    assert_eq!(outline(&parts), "Plate 1(a b) Spares(a)");
    assert_boxes(&parts, &[box_at(10.0), box_at(20.0), box_at(0.0)]);
    assert_eq!(colors(&parts), [RED, BLUE, RED]);
}

#[test]
fn prusas_paint_divides_triangles_and_leaves_the_solid_closed() {
    // The base, of area 1, is cut in four, and one quarter has the second filament.
    let paint = r#"xmlns:s="http://schemas.slic3r.org/3mf/2017/06" s:mmu_segmentation="00083""#;
    let parts = load(archive(&[
        (ROOT, model(&object(r#"id="1""#, &[paint, "", "", ""]), BUILD).as_bytes()),
        (
            "Metadata/Slic3r_PE.config",
            b"; extruder_colour = \"\";#0000FF\n; filament_colour = #FF0000;#00FF00\n",
        ),
    ]));
    assert_eq!(colors(&parts), [BLUE, RED]);
    assert_eq!(areas(&parts[..1]).iter().map(|it| it.length()).sum::<f64>(), 0.25);
    assert!((pelure::measure(&scene_of(&parts)).unwrap()[0].volume.unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn prusa_3s_project_has_modifiers_filaments_and_unprintable_items() {
    let volume = |id, name| group(&format!(r#"id="{id}" name="{name}""#), &[r#"objectid="1""#]);
    let hook = group(r#"id="4" name="Hook""#, &[r#"objectid="2""#, r#"objectid="3""#]);
    let resources = [tetrahedron(r#"id="1""#), volume(2, "arm"), volume(3, "aid"), hook].concat();
    let project = br##"{"objects": [{"id": 4, "instances": [{"ord": 0, "printable": false}], "volumes": [
        {"id": 2, "type": "ModelPart", "volume_settings": {"extruder": 2}}, {"id": 3, "type": "SupportBlocker"}]}],
        "config_containers": [{"configuration": {"project_settings": {"extruder_colour": ["#FF0000", "#0000FF"]}}}]}"##;
    let text = model(&resources, &(item(4, 0, "") + &item(4, 10, "")));
    let file = archive(&[(ROOT, text.as_bytes()), ("Metadata/PrusaSlicer3_project.json", project)]);
    let parts = Folder::new().load_warned(
        "a.3mf",
        file,
        &["\"aid\" of \"Hook\" is a support blocker", "not printable"],
    );
    assert_eq!((outline(&parts), colors(&parts)), ("Hook".into(), vec![BLUE]));
    assert_boxes(&parts, &[box_at(10.0)]);
}

#[test]
fn curas_modifiers_are_left_out_in_both_its_forms() {
    for (setting, role) in [
        (
            r#"<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup>"#,
            "a modifier",
        ),
        (
            r#"<settings><setting key="anti_overhang_mesh">True</setting></settings>"#,
            "a support blocker",
        ),
    ] {
        let marked = |name, setting: &str| {
            tetrahedron(name).replace("</mesh>", &format!("</mesh>{setting}"))
        };
        let objects = marked(r#"id="1" name="aid""#, setting)
            + &marked(r#"id="2" name="arm""#, &setting.replace("True", "False"));
        let parts = Folder::new().load_warned(
            "a.3mf",
            file(&objects, &(item(1, 0, "") + &item(2, 10, ""))),
            &["\"aid\"", role],
        );
        assert_eq!(outline(&parts), "arm");
    }
}
