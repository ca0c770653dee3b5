//! From the tables that belong to no object to a scene's settings.

use glam::{DVec2, DVec3, Vec3};

use super::diagnostic::Diagnostic;
use super::node::TomlValue;
use super::tables::{
    CameraTable, LightKind, LightTable, PlaneTable, ProjectionKind, SceneTable, SectionTable,
    TestTable,
};
use crate::error::Error;
use crate::picture::{Region, Tolerance};
use crate::scene::limits::MAX_LIGHTS;
use crate::scene::{Camera, ColorSpace, Light, Projection, Scene, Section, SectionPlane};

/// A cabinet projection: depth at half its length, at 45 degrees.
const DEFAULT_SHEAR: [f64; 2] = [0.35, 0.35];

/// The scene that `document` describes, with no parts yet.
pub(super) fn scene(document: &SceneTable, root: TomlValue) -> Result<Scene, Diagnostic> {
    let mut scene = Scene::default();
    if let Some(table) = &document.image {
        table.apply_keys(table.color_space.unwrap_or(scene.image.color_space), &mut scene.image);
        scene.image.check_keys().map_err(|fault| root.key("image").blame(fault))?;
    }
    if let Some(table) = &document.camera {
        scene.camera = camera(table, root.key("camera"))?;
    }
    scene.transparency = document.transparency.unwrap_or_default();
    scene.transparency.validate().map_err(|fault| root.key("transparency").blame(fault))?;
    scene.style = document.style.clone().unwrap_or_default();
    scene.style.validate().map_err(|fault| root.key("style").blame(fault))?;
    if let Some(SectionTable { point, normal, caps, ref others }) = document.section {
        if others.len() > 2 {
            return Err(root
                .key("section")
                .key("others")
                .item(2)
                .error("a section has at most three planes"));
        }
        let plane = |it: &PlaneTable| SectionPlane {
            point: it.point.map(DVec3::from),
            normal: it.normal.into(),
        };
        let section = scene.section.insert(Section {
            point: point.unwrap_or_default().into(),
            normal: normal.into(),
            caps: caps.unwrap_or(false),
            through_middle: point.is_none(),
            others: [0, 1].map(|it| others.get(it).map(plane)),
        });
        section.validate().map_err(|fault| root.key("section").blame(fault))?;
    }
    scene.lights = lights(&document.light, root.key("light"), scene.image.color_space)?;
    Ok(scene)
}

pub(super) fn tolerance(table: &TestTable, node: TomlValue) -> Result<Tolerance, Diagnostic> {
    let default = Tolerance::default();
    let tolerance = Tolerance {
        levels: table.tolerance.unwrap_or(default.levels),
        max_spot: table.max_spot.unwrap_or(default.max_spot),
        max_strays: table.max_strays.unwrap_or(default.max_strays),
        ignore: table.ignore.iter().flatten().copied().map(Region::from).collect(),
    };
    tolerance.validate().map_err(|fault| node.blame(fault))?;
    Ok(tolerance)
}

fn camera(table: &CameraTable, node: TomlValue) -> Result<Camera, Diagnostic> {
    let view = table.view.as_deref().map(str::parse).transpose();
    let camera = Camera {
        eye: table.eye.map(DVec3::from),
        at: table.at.map(DVec3::from),
        up: table.up.map_or(Camera::default().up, DVec3::from),
        near: table.near,
        far: table.far,
        zoom: table.zoom.unwrap_or(1.0),
        projection: projection(table, node)?,
        view: view.map_err(|error: Error| node.key("view").error(error.to_string()))?,
    };
    camera.validate().map_err(|fault| node.blame(fault))?;
    Ok(camera)
}

fn projection(table: &CameraTable, node: TomlValue) -> Result<Projection, Diagnostic> {
    use ProjectionKind::{Frustum, Oblique, Orthographic, Perspective};
    let kind = table.projection.unwrap_or_default();
    for (key, belongs, owners) in [
        ("fovy", matches!(kind, Perspective), "\"perspective\""),
        ("window", matches!(kind, Frustum), "\"frustum\""),
        ("height", matches!(kind, Orthographic | Oblique), "\"orthographic\" or \"oblique\""),
        ("shear", matches!(kind, Oblique), "\"oblique\""),
    ] {
        if !belongs {
            node.forbid(&[key], &format!("goes only with projection = {owners}"))?;
        }
    }
    let no_window = || node.key("projection").error("a frustum needs `window`");
    Ok(match kind {
        Perspective => {
            table.fovy.map_or(Camera::default().projection, |fovy| Projection::Perspective { fovy })
        }
        Frustum => Projection::Frustum { window: table.window.ok_or_else(no_window)? },
        Orthographic => Projection::Orthographic { height: table.height },
        Oblique => {
            let shear = DVec2::from(table.shear.unwrap_or(DEFAULT_SHEAR));
            Projection::Oblique { height: table.height, shear }
        }
    })
}

fn lights(
    tables: &[LightTable],
    list: TomlValue,
    space: ColorSpace,
) -> Result<Vec<Light>, Diagnostic> {
    let mut counted = (0..tables.len()).filter(|&i| !matches!(tables[i].kind, LightKind::Ambient));
    if let Some(index) = counted.nth(MAX_LIGHTS) {
        let message = format!("too many lights: the limit is {MAX_LIGHTS}, besides ambient ones");
        return Err(list.item(index).error(message));
    }
    tables.iter().enumerate().map(|(index, table)| light(table, list.item(index), space)).collect()
}

fn light(table: &LightTable, node: TomlValue, space: ColorSpace) -> Result<Light, Diagnostic> {
    if !matches!(table.kind, LightKind::Directional) {
        node.forbid(&["direction"], "goes only with type = \"directional\"")?;
    }
    if !matches!(table.kind, LightKind::Point) {
        node.forbid(&["position"], "goes only with type = \"point\"")?;
    }
    let required = |value: Option<[f64; 3]>, key: &str| {
        let missing = || node.key("type").error(format!("a light of this type needs `{key}`"));
        value.map(DVec3::from).ok_or_else(missing)
    };
    let color = table.color.as_ref().map_or(Vec3::ONE, |color| color.rgb(space));
    let light = match table.kind {
        LightKind::Ambient => Light::Ambient { color },
        LightKind::Directional => {
            Light::Directional { color, direction: required(table.direction, "direction")? }
        }
        LightKind::Point => Light::Point { color, position: required(table.position, "position")? },
    };
    light.validate().map_err(|fault| node.blame(fault))?;
    Ok(light)
}
