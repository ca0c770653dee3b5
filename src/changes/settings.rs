//! What a scene states beside its parts, by the names of the scene file's keys.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{Change, ChangeKind};
use crate::scene::{Camera, Light, Projection, Scene, Style, image_keys};

/// Only those that differ from their defaults, so that a setting which a later release adds is
/// no change.
pub type Settings = BTreeMap<String, Value>;

pub fn of(scene: &Scene) -> Settings {
    let (mut stated, defaults) = (all(scene), all(&Scene::default()));
    stated.retain(|key, value| defaults.get(key) != Some(value));
    stated
}

fn all(scene: &Scene) -> Settings {
    // With no `..`, a setting that is added and not recorded is a compile error.
    let Scene {
        image,
        camera,
        transparency,
        lights,
        parts,
        section,
        style,
        named_views: _,
        chosen_view: _,
        staging: _,
    } = scene;
    macro_rules! recorded {
        ([$($(#[$doc:meta])+ $key:ident: $type:ty = $default:expr, $check:expr, $_:tt;)+]) => {
            json!({ $(stringify!($key): image.$key),+ })
        };
    }
    let Camera { eye, at, up, near, far, projection, view, zoom } = camera;
    let projection = match *projection {
        Projection::Perspective { fovy } => json!(["perspective", fovy]),
        Projection::Frustum { window } => json!(["frustum", window]),
        Projection::Orthographic { height } => json!(["orthographic", height]),
        Projection::Oblique { height, shear } => json!(["oblique", height, shear.to_array()]),
    };
    let light = |light: &Light| match *light {
        Light::Ambient { color } => json!(["ambient", color.to_array()]),
        Light::Directional { color, direction } => {
            json!(["directional", color.to_array(), direction.normalize().to_array()])
        }
        Light::Point { color, position } => json!(["point", color.to_array(), position.to_array()]),
    };
    let focused: BTreeSet<&str> =
        parts.iter().filter(|part| part.focused).map(|part| &*part.name).collect();
    let uncut: BTreeSet<&str> = parts.iter().filter(|it| it.uncut).map(|it| &*it.name).collect();
    let pulled = parts.iter().filter(|it| it.offset != glam::DVec3::ZERO);
    let offsets = Vec::from_iter(pulled.map(|it| (&it.name, it.offset)));
    // By its content, as its path differs from machine to machine.
    let content = |path: &std::path::PathBuf| {
        let mut sum = flate2::Crc::new();
        sum.update(&std::fs::read(path).unwrap_or_default());
        format!("{:08x}", sum.sum()).into()
    };
    let style = Style { environment: style.environment.as_ref().map(content), ..style.clone() };
    let tables = json!({
        "camera": {
            "eye": eye.map(|it| it.to_array()), "at": at.map(|it| it.to_array()), "up": up.to_array(), "near": near, "far": far,
            "projection": projection, "zoom": zoom, "view": view.filter(|_| eye.is_none()).map(|it| it.to_string()),
        },
        "image": image_keys!(recorded! {}),
        "transparency": transparency,
        "style": style,
        "part": { "focus": focused, "uncut": uncut, "offset": offsets },
    });
    let mut settings = Settings::from([
        ("light".into(), lights.iter().map(light).collect()),
        (
            "section".into(),
            json!(section.map(|it| (
                it.point.to_array(),
                it.normal.to_array(),
                it.caps,
                it.through_middle
            ))),
        ),
    ]);
    let others = section.iter().flat_map(|it| it.others).flatten();
    settings
        .insert("section.others".into(), others.map(|it| json!([it.point, it.normal])).collect());
    for (table, keys) in tables.as_object().into_iter().flatten() {
        settings.extend(
            keys.as_object()
                .into_iter()
                .flatten()
                .map(|(key, value)| (format!("{table}.{key}"), value.clone())),
        );
    }
    settings
}

pub fn changes(old: &Settings, new: &Settings) -> Vec<Change> {
    let mut changes =
        [ChangeKind::Camera, ChangeKind::Lights, ChangeKind::Settings].map(Change::new);
    for key in BTreeSet::from_iter(old.keys().chain(new.keys())) {
        if !old.get(key).zip(new.get(key)).is_some_and(|(old, new)| is_close(old, new, 0.0)) {
            match key.strip_prefix("camera.") {
                Some(key) => changes[0].settings.push(key.into()),
                None => changes[if key == "light" { 1 } else { 2 }].settings.push(key.clone()),
            }
        }
    }
    changes.into_iter().filter(|change| !change.settings.is_empty()).collect()
}

/// `scale` is the largest number beside these.
fn is_close(old: &Value, new: &Value, scale: f64) -> bool {
    match (old, new, old.as_f64().zip(new.as_f64())) {
        (.., Some((old, new))) => (old - new).abs() <= 1e-7 * scale.max(old.abs()),
        (Value::Array(old), Value::Array(new), _) => {
            let scale =
                old.iter().filter_map(Value::as_f64).fold(0.0, |most, it| it.abs().max(most));
            old.len() == new.len()
                && old.iter().zip(new).all(|(old, new)| is_close(old, new, scale))
        }
        (Value::Object(old), Value::Object(new), _) => {
            old.len() == new.len()
                && old
                    .iter()
                    .all(|(key, old)| new.get(key).is_some_and(|new| is_close(old, new, 0.0)))
        }
        _ => old == new,
    }
}
