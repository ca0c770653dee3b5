//! From an edited scene back to a scene file.

use std::path::{Component, Path};

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::keys::Setting;
use super::object::ObjectOrigin;
use super::object_tables::{ObjectTable, PartTable};
use super::tables::{
    CameraTable, ImageTable, LightKind, LightTable, PlaneTable, ProjectionKind, SceneTable,
    SectionTable, TestTable, VERSION, ViewTable,
};
use super::values::Color;
use crate::atomic;
use crate::error::{Error, Result};
use crate::scene::{
    Camera, ColorSpace, Image, Light, NamedView, Part, PartState, Projection, Scene, Section,
    Style, Transparency, image_keys,
};

/// How a scene was put together, kept so that it can be saved as a scene file.
#[derive(Clone, Debug, Default)]
pub(in crate::load) struct Provenance {
    pub(super) sources: Vec<ObjectOrigin>,
    pub(super) test: Option<TestTable>,
    /// What `up` is if a file of these models leaves it out.
    pub(in crate::load) implied_up: DVec3,
}

impl Provenance {
    pub fn save(&self, scene: &Scene, path: &Path) -> Result<()> {
        let unfit = |cause: String| Error::file(path, None, format!("cannot be saved: {cause}"));
        // What would be refused on reading is not written.
        scene.validate_settings().map_err(unfit)?;
        let materials = scene.parts.iter().try_for_each(|part| part.material.validate());
        materials.map_err(|fault| unfit(fault.to_string()))?;
        let folder = atomic::folder_of(path).canonicalize().map_err(|it| Error::io(path, it))?;
        // With no `..`, a setting that is added and not saved is a compile error.
        let Scene {
            image: _,
            camera: _,
            transparency,
            lights,
            parts: _,
            section: _,
            style,
            named_views: views,
            chosen_view: _,
            staging: _,
        } = scene;
        let space = scene.image.color_space;
        let mut document = SceneTable {
            version: VERSION,
            image: Some(image(scene.image)),
            camera: unless(scene.camera, Camera { up: self.implied_up, ..Camera::default() })
                .map(|it| camera(it, self.implied_up)),
            transparency: unless(*transparency, Transparency::default()),
            style: unless(style.clone(), Style::default()),
            section: scene.section.map(section),
            test: self.test.clone(),
            light: lights.iter().map(|&it| light(it, space)).collect(),
            object: self.objects(scene, &folder).map_err(unfit)?,
            view: views.iter().map(|it| view(it, scene)).collect(),
        };
        let styles = document.view.iter_mut().map(|it| &mut it.style).chain([&mut document.style]);
        for environment in styles.flatten().filter_map(|it| it.environment.as_mut()) {
            *environment =
                relative(&super::assets::identity(environment), &folder).map_err(unfit)?.into();
        }
        let text = toml::to_string(&document).map_err(|error| unfit(error.to_string()))?;
        atomic::write(path, text.as_bytes())
    }

    fn objects(&self, scene: &Scene, folder: &Path) -> Result<Vec<ObjectTable>, String> {
        let parts: Vec<&Part> = scene.parts.iter().filter(|part| !part.is_guide()).collect();
        let loaded: usize = self.sources.iter().map(|source| source.states.len()).sum();
        if parts.len() != loaded {
            return Err(format!("the scene has {} parts, but {loaded} were loaded", parts.len()));
        }
        let mut rest = &parts[..];
        let objects = self.sources.iter().map(|source| {
            let own;
            (own, rest) = rest.split_at(source.states.len());
            object(source, own, folder, scene.image.color_space)
        });
        objects.collect()
    }
}

/// With its changes to the parts as `scene` has them.
fn view(view: &NamedView, scene: &Scene) -> ViewTable {
    let (mut own, up) = (scene.clone(), scene.camera.up);
    view.apply(&mut own);
    let implied = Vec::from_iter(scene.parts.iter().map(PartState::of));
    ViewTable {
        name: view.name.clone(),
        camera: unless(own.camera, Camera { up, ..Camera::default() }).map(|it| camera(it, up)),
        transparency: unless(own.transparency, Transparency::default()),
        section: own.section.map(section),
        part: overrides(&Vec::from_iter(&own.parts), &implied, scene.image.color_space),
        style: unless(own.style, Style::default()),
    }
}

/// `value`, unless it is what leaving it out gives.
fn unless<T: PartialEq>(value: T, implied: T) -> Option<T> {
    (value != implied).then_some(value)
}

fn image(image: Image) -> ImageTable {
    let (default, space) = (Image::default(), image.color_space);
    macro_rules! stated {
        ([$($(#[$doc:meta])+ $key:ident: $type:ty = $default:expr, $check:expr, $_:tt;)+]) => {
            ImageTable { $($key: unless(image.$key, default.$key).and_then(|it| it.write(space))),+ }
        };
    }
    ImageTable { size: Some(image.size), ..image_keys!(stated! {}) }
}

fn camera(camera: Camera, implied_up: DVec3) -> CameraTable {
    let Camera { eye, at, up, near, far, projection, view, zoom } = camera;
    let mut table = CameraTable {
        eye: eye.map(DVec3::into),
        at: at.map(DVec3::into),
        view: view.filter(|_| eye.is_none()).map(|view| view.to_string()),
        up: unless(up, implied_up).map(DVec3::into),
        near,
        far,
        zoom: unless(zoom, 1.0),
        ..CameraTable::default()
    };
    match projection {
        Projection::Perspective { fovy } => table.fovy = Some(fovy),
        Projection::Frustum { window } => {
            (table.projection, table.window) = (Some(ProjectionKind::Frustum), Some(window));
        }
        Projection::Orthographic { height } => {
            (table.projection, table.height) = (Some(ProjectionKind::Orthographic), height);
        }
        Projection::Oblique { height, shear } => {
            (table.projection, table.height) = (Some(ProjectionKind::Oblique), height);
            table.shear = Some(shear.into());
        }
    }
    table
}

fn section(Section { point, normal, caps, through_middle, others }: Section) -> SectionTable {
    let point = (!through_middle).then_some(point.into());
    let others = others
        .iter()
        .flatten()
        .map(|it| PlaneTable { point: it.point.map(DVec3::into), normal: it.normal.into() });
    SectionTable {
        point,
        normal: normal.into(),
        caps: unless(caps, false),
        others: others.collect(),
    }
}

fn light(light: Light, space: ColorSpace) -> LightTable {
    let plain = |kind, color: Vec3| {
        let color = Some(Color::of(color.extend(1.0), space));
        LightTable { kind, color, direction: None, position: None }
    };
    match light {
        Light::Ambient { color } => plain(LightKind::Ambient, color),
        Light::Directional { color, direction } => {
            LightTable { direction: Some(direction.into()), ..plain(LightKind::Directional, color) }
        }
        Light::Point { color, position } => {
            LightTable { position: Some(position.into()), ..plain(LightKind::Point, color) }
        }
    }
}

/// The object as it was written, with paths from `folder` and the changes made to its `parts`.
fn object(
    source: &ObjectOrigin,
    parts: &[&Part],
    folder: &Path,
    space: ColorSpace,
) -> Result<ObjectTable, String> {
    let mut table = source.table.clone();
    table.file = source.model.as_deref().map(|path| relative(path, folder)).transpose()?;
    let texture = table.material.as_mut().and_then(|material| material.texture.as_mut());
    if let Some((texture, path)) = texture.zip(source.texture.as_deref()) {
        texture.file = relative(path, folder)?;
    }

    let now: Vec<PartState> = parts.iter().map(|part| PartState::of(part)).collect();
    let mut implied = source.states.clone();
    if let Some(opacity) = hoist(&now, &mut implied, |state| &mut state.opacity) {
        table.material.get_or_insert_default().opacity = Some(opacity);
    }
    if let Some(color) = hoist(&now, &mut implied, |state| &mut state.color) {
        table.material.get_or_insert_default().color = Some(Color::of(color, space));
    }
    if let Some(shading) = hoist(&now, &mut implied, |state| &mut state.shading) {
        table.material.get_or_insert_default().shading = Some(shading);
    }
    if let Some(density) = hoist(&now, &mut implied, |state| &mut state.density) {
        table.density = density;
    }
    table.part = overrides(parts, &implied, space);
    Ok(table)
}

/// The value that more than half of the parts were changed to, which is then `implied` for all.
fn hoist<T: Copy + PartialEq>(
    now: &[PartState],
    implied: &mut [PartState],
    field: fn(&mut PartState) -> &mut T,
) -> Option<T> {
    let read = |mut state: PartState| *field(&mut state);
    let pairs = now.iter().zip(&*implied).map(|(&now, &before)| (read(now), read(before)));
    let changed: Vec<T> = pairs.filter_map(|(now, before)| unless(now, before)).collect();
    let value = majority_candidate(&changed)?;
    if changed.iter().filter(|&&other| other == value).count() * 2 <= now.len() {
        return None;
    }
    implied.iter_mut().for_each(|state| *field(state) = value);
    Some(value)
}

/// Boyer and Moore's vote: if a value has a majority, it is this one.
fn majority_candidate<T: Copy + PartialEq>(values: &[T]) -> Option<T> {
    let (mut candidate, mut lead) = (None, 0);
    for &value in values {
        if lead == 0 {
            candidate = Some(value);
        }
        lead += if candidate == Some(value) { 1 } else { -1 };
    }
    candidate
}

fn overrides(parts: &[&Part], implied: &[PartState], space: ColorSpace) -> Vec<PartTable> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    for name in parts.iter().flat_map(|part| part.names()) {
        *uses.entry(name).or_default() += 1;
    }
    let mut all_uses: FxHashMap<&str, usize> = FxHashMap::default();
    for name in parts.iter().flat_map(|part| part.all_names()) {
        *all_uses.entry(name).or_default() += 1;
    }
    let changes = parts.iter().zip(implied).enumerate().filter_map(|(index, (part, implied))| {
        let now = unless(PartState::of(part), *implied)?;
        // A name alone outlasts changes to the model, but only if it selects nothing else.
        let name = Some(&part.name).filter(|it| !it.is_empty() && uses[it.as_str()] == 1);
        let name = name.or(part.instance.as_ref().filter(|it| all_uses[it.as_str()] == 1));
        Some(PartTable {
            name: name.cloned(),
            index: name.is_none().then_some(index),
            visible: unless(now.visible, implied.visible),
            focus: unless(now.focused, implied.focused),
            uncut: unless(now.uncut, implied.uncut),
            offset: unless(now.offset, implied.offset).map(DVec3::into),
            opacity: unless(now.opacity, implied.opacity),
            color: unless(now.color, implied.color).map(|color| Color::of(color, space)),
            shading: unless(now.shading, implied.shading),
            density: unless(now.density, implied.density).flatten(),
        })
    });
    changes.collect()
}

/// The way from `folder` to `path`, both absolute, with `/` on every system.
fn relative(path: &Path, folder: &Path) -> Result<String, String> {
    let not_text = || format!("the path {} is not valid Unicode", path.display());
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        // On another drive. Reading follows no path that starts with two slashes.
        let text = path.to_str().ok_or_else(not_text)?;
        let text = text.strip_prefix(r"\\?\").unwrap_or(text);
        return match text.get(1..2) {
            Some(":") => Ok(text.replace('\\', "/")),
            _ => Err(format!(
                "{} is on a network share; save the scene file there too",
                path.display()
            )),
        };
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps = up.chain(path.components().skip(shared)).map(|step| step.as_os_str().to_str());
    Ok(steps.collect::<Option<Vec<_>>>().ok_or_else(not_text)?.join("/"))
}
