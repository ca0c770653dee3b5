//! Base materials, colour groups and textures.

use pelure::{Filter, Wrap};

use super::{BUILD, ROOT, archive, file, load, model, object, tetrahedron};
use crate::support::{
    Folder, GREEN, MID_GREY, RED, assert_near, at_corners, outline, png, scene_of, texels,
};

const BASES: &str = r##"<basematerials id="5"><base name="PLA" displaycolor="#FF8000"/>
    <base name="PETG" displaycolor="#0000FF33"/></basematerials>"##;
const TEXTURE: &str = r#"<m:texture2d id="6" path="/3D/Textures/a.png" contenttype="image/png"
    tilestyleu="mirror" tilestylev="clamp" filter="nearest"/><m:texture2dgroup id="7" texid="6">
    <m:tex2coord u="0" v="0"/><m:tex2coord u="1" v="0.25"/></m:texture2dgroup>"#;

fn textured(resources: &str, texels: &[[u8; 4]]) -> Vec<u8> {
    archive(&[(ROOT, model(resources, BUILD).as_bytes()), ("3D/Textures/a.png", &png(texels))])
}

#[test]
fn a_body_holds_all_its_materials_and_stays_closed() {
    let body = object(r#"id="1" name="clip" pid="5" pindex="0""#, &["", r#"p1="1""#, "", ""]);
    let parts = load(file(&format!("{BASES}{body}"), BUILD));
    let materials = parts.iter().map(|it| (&*it.material.name, it.mesh.triangle_count()));
    assert_eq!(Vec::from_iter(materials), [("PLA", 3), ("PETG", 1)]);
    assert_near(parts[0].material.color, [1.0, MID_GREY, 0.0, 1.0]);
    assert_near(parts[1].material.color, [0.0, 0.0, 1.0, 0.2]);
    assert_eq!(outline(&parts), "clip");
    let volume = pelure::measure(&scene_of(&parts)).unwrap()[1].volume;
    assert!(volume.is_some_and(|volume| (volume - 1.0).abs() < 1e-12), "{volume:?}");
}

#[test]
fn a_colour_group_colours_faces_or_corners() {
    let colors = r##"<m:colorgroup id="5"><m:color color="#FF0000"/><m:color color="#008000"/>
        </m:colorgroup>"##;
    let (green, mixed) = (r#"pid="5" p1="1""#, r#"pid="5" p1="0" p2="1" p3="0""#);
    let body = object(r#"id="1""#, &[green, green, green, mixed]);
    let parts = load(file(&format!("{colors}{body}"), BUILD));
    assert_near(parts[0].material.color, [0.0, MID_GREY, 0.0, 1.0]);
    assert_near(parts[1].material.color, [1.0; 4]);
    let corners = at_corners(&parts[1].mesh, &parts[1].mesh.colors);
    assert_near(corners[0], [1.0, 0.0, 0.0, 1.0]);
    assert_near(corners[1], [0.0, MID_GREY, 0.0, 1.0]);
    assert_near(corners[2], [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_composite_mixes_its_bases_by_their_shares() {
    let mix = r##"<basematerials id="5"><base name="a" displaycolor="#FFA000"/>
        <base name="b" displaycolor="#FF2000"/></basematerials>
        <m:compositematerials id="6" matid="5" matindices="0 1"><m:composite values="0.6 0.2"/>
        </m:compositematerials>"##;
    let parts = load(file(&(mix.to_owned() + &tetrahedron(r#"id="1" pid="6" pindex="0""#)), BUILD));
    assert_near(parts[0].material.color, [1.0, MID_GREY, 0.0, 1.0]);
}

#[test]
fn a_texture_has_its_sampler_and_v_runs_up() {
    let body = object(r#"id="1""#, &[r#"pid="7" p1="0" p2="1" p3="1""#; 4]);
    let parts = load(textured(&format!("{TEXTURE}{body}"), &[RED, GREEN]));
    assert_eq!(texels(&parts[0]), [RED, GREEN]);
    let uvs = at_corners(&parts[0].mesh, &parts[0].mesh.uvs);
    assert_eq!([uvs[0], uvs[1]].map(<[f32; 2]>::from), [[0.0, 1.0], [1.0, 0.75]]);
    let sampler = parts[0].material.texture.as_ref().unwrap().sampler;
    assert_eq!((sampler.wrap, sampler.magnify), ([Wrap::Mirror, Wrap::Clamp], Filter::Nearest));
}

#[test]
fn a_texture_covers_the_layer_under_it_by_its_alpha() {
    let layers = r#"<m:multiproperties id="8" pids="5 7"><m:multi pindices="0 0"/>
        </m:multiproperties>"#;
    let resources = [BASES, TEXTURE, layers, &tetrahedron(r#"id="1" pid="8" pindex="0""#)].concat();
    let parts = load(textured(&resources, &[GREEN, [0, 0, 255, 0]]));
    assert_eq!(texels(&parts[0]), [GREEN, [255, 128, 0, 255]]);
}

#[test]
fn a_missing_texture_is_named() {
    let resources = TEXTURE.to_owned() + &tetrahedron(r#"id="1" pid="7" pindex="0""#);
    let parts = Folder::new().load_warned("a.3mf", file(&resources, BUILD), &["a.png", "left out"]);
    assert_eq!(parts[0].mesh.triangle_count(), 4);
}
