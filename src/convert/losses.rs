//! What a model has that a format may not hold.

use std::collections::BTreeSet;

use super::ModelFormat;
use super::model::Model;
use super::piece::Piece;
use crate::scene::{Compare, Shading};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    Tree,
    Names,
    Instances,
    Unit(String),
    Colors,
    VertexColors,
    Opacity,
    VertexOpacity,
    Textures,
    Tiling,
    Cutouts,
    Normals,
    Finish,
    BlendStates,
    Lines,
    Points,
    Fields,
    Precision,
    /// Not a loss, but a fault in the result.
    Openness,
}

pub type Losses = BTreeSet<Feature>;

/// Those of the model's features that are `unheld`.
pub fn among(model: &Model, unheld: &[Feature]) -> Losses {
    let (bodies, mut all) = (model.bodies().count(), Losses::new());
    all.extend((model.nodes.len() > bodies && bodies > 1).then_some(Feature::Tree));
    all.extend((bodies > 1).then_some(Feature::Names));
    all.extend(model.nodes.iter().any(|it| it.instance.is_some()).then_some(Feature::Instances));
    all.extend(model.shapes.iter().flat_map(|shape| &shape.pieces).flat_map(of_piece));
    all.retain(|feature| unheld.contains(feature) || *feature == Feature::Fields);
    all
}

fn of_piece(piece: &Piece) -> impl Iterator<Item = Feature> {
    let Piece { mesh, material } = piece;
    let maps = [
        &material.metallic_roughness_map,
        &material.normal_map,
        &material.occlusion_map,
        &material.emissive_map,
    ];
    let is_cutout = |func| matches!(func, Compare::Greater | Compare::GreaterEqual);
    let features = [
        (
            Feature::Colors,
            material.color.truncate() != crate::load::NEUTRAL.truncate() || !mesh.colors.is_empty(),
        ),
        (Feature::VertexColors, !mesh.colors.is_empty()),
        (Feature::Opacity, piece.is_see_through()),
        (Feature::VertexOpacity, piece.keeps_alpha() && mesh.colors.iter().any(|it| it.w < 1.0)),
        (Feature::Textures, material.texture.is_some()),
        (Feature::Cutouts, material.alpha_test.is_some()),
        (Feature::Normals, !mesh.normals.is_empty() && mesh.exact_faces.is_empty()),
        (
            Feature::Finish,
            material.shading == Shading::Pbr
                && (material.metallic > 0.0 || maps.iter().any(|it| it.is_some())),
        ),
        (
            Feature::BlendStates,
            material.blend.is_some() || material.alpha_test.is_some_and(|it| !is_cutout(it.func)),
        ),
        (Feature::Fields, !mesh.fields.is_empty()),
        (Feature::Lines, mesh.primitives.corners_each() == 2),
        (Feature::Points, mesh.primitives.corners_each() == 1),
    ];
    features.into_iter().filter(|it| it.1).map(|it| it.0)
}

pub fn in_words(losses: &Losses, format: ModelFormat) -> Vec<String> {
    let (format, mut lost, mut warnings) = (format.ending().to_uppercase(), Vec::new(), Vec::new());
    for feature in losses {
        lost.push(match feature {
            Feature::Tree => "the tree".into(),
            Feature::Names => "the names of bodies".into(),
            Feature::Instances => "the names of placements".into(),
            Feature::Unit(unit) => format!("the unit ({unit})"),
            Feature::Colors => "colours".into(),
            Feature::VertexColors => "vertex colours under a texture".into(),
            Feature::Opacity => "opacity".into(),
            Feature::VertexOpacity => "the opacity of vertices and textures".into(),
            Feature::Textures => "textures".into(),
            Feature::Tiling => "mirrored or clamped tiling".into(),
            Feature::Cutouts => "alpha tests".into(),
            Feature::Normals => "normals".into(),
            Feature::Finish => "metal and material maps".into(),
            Feature::BlendStates => "blend states".into(),
            Feature::Lines => "lines".into(),
            Feature::Points => "points".into(),
            Feature::Fields => "fields".into(),
            Feature::Precision => "fine detail so far from the origin".into(),
            Feature::Openness => {
                warnings.push(format!(
                    "some bodies are not closed edge to edge, as {format} expects them to be"
                ));
                continue;
            }
        });
    }
    warnings.extend(
        (!lost.is_empty())
            .then(|| format!("left out, as {format} cannot hold them: {}", lost.join(", "))),
    );
    warnings
}
