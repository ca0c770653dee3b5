//! Layers of properties, by the materials extension's formulas.

use pelure::Part;

use super::{BUILD, ROOT, archive, load, model, tetrahedron};
use crate::support::{GREEN, RED, assert_near, png, texels};

/// Group 2 is a red material, 3 holds colours, and 5 is a texture that ends at its sides.
const GROUPS: &str = r##"<basematerials id="2"><base name="" displaycolor="#FF0000"/></basematerials>
    <m:colorgroup id="3"><m:color color="#FF000033"/><m:color color="#0000FF33"/><m:color color="#FFFF00"/>
    </m:colorgroup><m:texture2d id="4" path="/a.png" tilestyleu="none" filter="nearest"/>
    <m:texture2dgroup id="5" texid="4"><m:tex2coord u="1.5" v="0.5"/><m:tex2coord u="0.5" v="0.5"/></m:texture2dgroup>"##;

fn layered(groups: &str, methods: &str, indices: &str) -> Part {
    let layers = format!(
        r#"<m:multiproperties id="8" pids="{groups}" blendmethods="{methods}"><m:multi pindices="{indices}"/></m:multiproperties>"#
    );
    let text =
        model(&[GROUPS, &layers, &tetrahedron(r#"id="1" pid="8" pindex="0""#)].concat(), BUILD);
    load(archive(&[(ROOT, text.as_bytes()), ("a.png", &png(&[GREEN]))])).remove(0)
}

/// What the first corner reads from its texture.
fn texel(part: &Part) -> [u8; 4] {
    let width = part.material.texture.as_ref().unwrap().texture.size()[0] as f32;
    texels(part)[(part.mesh.uvs[0].x * width).min(width - 1.0) as usize]
}

#[test]
fn colours_blend_in_linear_light_and_the_first_is_opaque() {
    // In sRGB's bytes, 0.8 is 231 and 0.2 is 124.
    let mixed = [0.799_1, 0.0, 0.201_56, 1.0];
    assert_near(layered("3", "", "0").material.color, [1.0, 0.0, 0.0, 1.0]);
    assert_near(layered("3 3", "", "0 1").material.color, mixed);
    assert_near(layered("3 3", "multiply", "2 1").material.color, [0.0, 0.0, 0.0, 1.0]);
    // A material is no layer, so the method that would join the next to it does not count.
    assert_near(layered("2 3", "multiply", "0 1").material.color, mixed);
    assert_near(layered("2 3 3", "mix multiply", "0 2 1").material.color, [0.799_1, 0.0, 0.0, 1.0]);
}

#[test]
fn a_texture_with_no_tiling_shows_what_is_under_it_past_its_edge() {
    assert_eq!(texel(&layered("2 5", "", "0 0")), RED);
    assert_eq!(texel(&layered("2 5", "", "0 1")), GREEN);
    assert_eq!(texel(&layered("5", "", "0")), GREEN);
}

#[test]
fn a_colour_over_a_texture_covers_it_or_tints_it() {
    assert_eq!(texel(&layered("5 3", "", "1 1")), [0, 231, 124, 255]);
    let tinted = layered("5 3", "multiply", "1 2");
    assert_eq!(texel(&tinted), GREEN);
    assert_near(tinted.mesh.colors[0], [1.0, 1.0, 0.0, 1.0]);
}
