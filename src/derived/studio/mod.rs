//! The studio and the environment: what lights the parts, the ground under them, and what is behind.
//!
//! Occlusion is worked out in space, not on the screen, from every face by its opacity. So it holds
//! from any camera, and for a fragment behind any number of others.

mod matter;
mod panorama;
mod sweep;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::SystemTime;

use glam::{DAffine3, DMat3, DVec3, UVec2, Vec3, Vec4};

use self::matter::Matter;
use self::panorama::Environment;
pub use self::panorama::reduced;
use super::Derived;
use crate::error::{Error, Result};
#[cfg(web)]
use crate::load::panorama::carried as read;
#[cfg(not(web))]
use crate::load::panorama::read;
use crate::scene::limits::MAX_LIGHTS;
use crate::scene::surroundings::{Occlusion, Surroundings};
use crate::scene::{
    AlphaMode, Bounds, Cull, Material, Mesh, Part, Primitives, Role, Scene, Section, Shading,
    Viewpoint, posing,
};
use crate::timing::timed;

/// The cells of the occlusion's grid, and of a draft's.
const CELLS: [f64; 2] = [2e6, 6e4];
/// How dark the ground gets, and the most squares along a side of its mesh.
const DARKEST: f32 = 0.85;
const GROUND_SQUARES: u32 = 80;

/// All that the occlusion depends on.
#[derive(PartialEq)]
struct Layout {
    parts: Vec<(usize, DAffine3, Role, [f32; 2])>,
    section: Option<Section>,
    stage_from_world: DMat3,
    reach: Option<Bounds>,
}

struct Baked {
    layout: Layout,
    /// They keep the addresses in `layout` from being used again.
    _meshes: Vec<Weak<Mesh>>,
    occlusion: Arc<Occlusion>,
    /// On the stage. Its colours' alphas are the shadow.
    ground: Part,
    /// Its mesh over an opaque background of this colour.
    tinted: Option<(Vec4, Arc<Mesh>)>,
}

#[derive(Default)]
pub struct Studio {
    /// Fine, and for a draft.
    baked: [Option<Baked>; 2],
    environment: Option<((PathBuf, Option<SystemTime>), Environment)>,
}

impl Studio {
    /// `scene` has the settings for the user's parts, the `sources`.
    pub fn apply(&mut self, scene: &Scene, sources: &[Part], derived: &mut Derived) -> Result<()> {
        let (style, up) = (&scene.style, scene.camera.up.normalize_or(DVec3::Y));
        let lamps = if style.model_lights { posing::lamps(sources) } else { vec![] };
        if style.model_lights && lamps.is_empty() {
            derived.warnings.push("`model_lights` changes nothing: no model has a light".into());
        }
        if let count @ 1.. = (lamps.len()
            + scene.lights.iter().filter(|it| !it.is_ambient()).count())
        .saturating_sub(MAX_LIGHTS)
        {
            return Err(Error::Invalid(format!(
                "with the models' lights there are {count} more than the limit of {MAX_LIGHTS}"
            )));
        }
        if style.backdrop && style.environment.is_none() {
            return Err(Error::Invalid("`backdrop` needs an `environment` to show".into()));
        }
        if !style.studio && style.environment.is_none() && lamps.is_empty() {
            return Ok(());
        }
        let front = Viewpoint::NAMED[0].1.direction(up);
        let stage_from_world = DMat3::from_cols(up.cross(front), up, front).transpose();
        let (mut occlusion, mut added) = (None, Vec::new());
        if style.studio {
            let baked = self.baked(&derived.scene, stage_from_world);
            let backdrop = Some(scene.image.background).filter(|it| it.w == 1.0 && !style.backdrop);
            added.extend(Some(baked.ground(backdrop)).filter(|it| it.mesh.triangle_count() > 0));
            occlusion = Some(baked.occlusion.clone());
        }
        let environment =
            style.environment.as_deref().map(|it| self.environment(it)).transpose()?;
        if let Some(environment) = environment.filter(|_| style.backdrop) {
            let shown = derived.scene.parts.iter().chain(&added).filter(|it| it.visible);
            let bounds = crate::scene::camera::with_some_size(
                shown.filter_map(Part::bounds).reduce(Bounds::union),
            );
            added.extend(environment.backdrop(
                &derived.scene,
                bounds,
                stage_from_world,
                style.studio,
            ));
        }
        let (own, panorama) = (derived.scene.to_mut(), environment.map(|it| it.filtered.clone()));
        for Part { material, .. } in &mut own.parts {
            match material.shading {
                Shading::Phong | Shading::Gouraud if style.studio => make_physical(material),
                Shading::Phong | Shading::Gouraud | Shading::Flat if panorama.is_some() => {
                    make_physical(material)
                }
                _ => {}
            }
        }
        own.staging.surroundings =
            Some(Arc::new(Surroundings { stage_from_world, occlusion, panorama, lamps }));
        derived.add(added.into_iter().map(|it| (0, it)));
        Ok(())
    }

    fn environment(&mut self, path: &Path) -> Result<&Environment> {
        let key = (path.to_owned(), path.metadata().and_then(|it| it.modified()).ok());
        let known = match self.environment.take().filter(|it| it.0 == key) {
            Some(known) => known,
            None => (key, timed("filter the panorama", || read(path).map(Environment::new))?),
        };
        Ok(&self.environment.insert(known).1)
    }

    fn baked(&mut self, scene: &Scene, stage_from_world: DMat3) -> &mut Baked {
        // What is peeled away differs from pixel to pixel, so then nothing casts a shadow.
        let casts = |it: &&Part| {
            it.visible && !matches!(it.role, Role::Guide | Role::Edges | Role::Highlight)
        };
        let parts = Vec::from_iter(
            scene.parts.iter().filter(casts).filter(|_| !scene.transparency.peels_solids()),
        );
        let state = |it: &&Part| {
            (
                crate::cache::address(&it.mesh),
                it.world_from_model,
                it.role,
                [it.material.opacity, it.material.color.w],
            )
        };
        let (section, reach) = (scene.section, scene.staging.reach);
        let layout =
            Layout { parts: parts.iter().map(state).collect(), section, stage_from_world, reach };
        let has_fine = self.baked[0].as_ref().is_some_and(|it| it.layout == layout);
        let grade = usize::from(scene.staging.is_draft && !has_fine);
        self.baked[grade].take_if(|it| it.layout != layout);
        self.baked[grade]
            .get_or_insert_with(|| timed("occlusion", || Baked::new(&parts, layout, CELLS[grade])))
    }
}

impl Baked {
    fn new(parts: &[&Part], layout: Layout, cells: f64) -> Self {
        let stage = DAffine3::from_mat3(layout.stage_from_world);
        let boxes = parts.iter().filter_map(|it| {
            Part { world_from_model: stage * it.world_from_model, ..it.nameless() }.bounds()
        });
        let bounds =
            boxes.chain(layout.reach.map(|it| it.transformed(&stage))).reduce(Bounds::union);
        let bounds = crate::scene::camera::with_some_size(bounds);
        let matter = timed("matter", || {
            Matter::new(parts, layout.section, layout.stage_from_world, bounds, cells)
        });
        let (occlusion, shadow) =
            rayon::join(|| sweep::occlusion(&matter), || sweep::shadow(&matter));
        // Clear of the model's underside, and of a grid that lies there.
        let corner = matter.origin - DVec3::splat(f64::from(shadow.border) * matter.cell);
        let corner = corner.with_y(bounds.min.y - 2e-3 * bounds.size().length());
        let material =
            Material { shading: Shading::Unlit, cull: Some(Cull::Back), ..Material::new([1.0; 4]) };
        let world_from_model = stage.inverse()
            * DAffine3::from_translation(corner)
            * DAffine3::from_scale(DVec3::splat(matter.cell));
        Self {
            layout,
            _meshes: parts.iter().map(|it| Arc::downgrade(&it.mesh)).collect(),
            occlusion: Arc::new(occlusion),
            ground: Part {
                role: Role::Guide,
                world_from_model,
                ..Part::new("shadow", ground_mesh(&shadow), material)
            },
            tinted: None,
        }
    }

    /// Over an opaque `background` it is opaque, so it costs no layer.
    fn ground(&mut self, background: Option<Vec4>) -> Part {
        let mut part = self.ground.clone();
        let Some(background) = background else {
            part.material.alpha_mode = AlphaMode::Blend;
            return part;
        };
        self.tinted.take_if(|it| it.0 != background);
        let tinted = self.tinted.get_or_insert_with(|| {
            let colors =
                part.mesh.colors.iter().map(|it| (background * (1.0 - it.w)).with_w(1.0)).collect();
            (background, Arc::new(Mesh { colors, ..Mesh::clone(&part.mesh) }))
        });
        Part { mesh: tinted.1.clone(), ..part }
    }
}

/// In cells, with no square where nothing would show.
fn ground_mesh(shadow: &sweep::Shadow) -> Mesh {
    let step = shadow.size.max_element().div_ceil(GROUND_SQUARES);
    let size = (shadow.size - 1) / step + 1;
    let places = Vec::from_iter(
        (0..size.element_product()).map(|it| UVec2::new(it % size.x, it / size.x) * step),
    );
    let alpha = |place: &UVec2| {
        let (low, high) =
            (place.saturating_sub(UVec2::splat(step / 2)), (place + step / 2).min(shadow.size - 1));
        let near = (low.y..=high.y).flat_map(|y| {
            (low.x..=high.x).map(move |x| shadow.blocked[(y * shadow.size.x + x) as usize])
        });
        let is_inner = place.cmpgt(UVec2::ZERO).all() && (place + step).cmplt(shadow.size).all();
        let open = 1.0 - near.sum::<f32>() / (high - low + 1).element_product() as f32;
        ((1.0 - open * open) * DARKEST - 0.008).max(0.0) * f32::from(is_inner)
    };
    let colors = Vec::from_iter(places.iter().map(|it| Vec3::ZERO.extend(alpha(it))));
    let firsts = (0..size.element_product() - size.x).filter(|it| it % size.x + 1 < size.x);
    let triangles =
        firsts.flat_map(|it| [[it, it + size.x, it + 1], [it + 1, it + size.x, it + size.x + 1]]);
    let triangles =
        triangles.filter(|own| own.iter().any(|&it| colors[it as usize].w > 0.0)).collect();
    let positions = places.iter().map(|it| DVec3::new(it.x.into(), 0.0, it.y.into()));
    Mesh { colors, ..Mesh::new(positions, Primitives::Triangles(triangles)) }
}

/// Plastic with the same colour and about the same highlight, or polished glass.
fn make_physical(material: &mut Material) {
    let own = (2.0 / (material.shininess + 2.0)).powf(0.25).clamp(0.3, 0.5);
    let solid = if material.specular == Vec3::ZERO { 0.5 } else { own };
    material.roughness = if material.overall_opacity() < 1.0 { 0.2 } else { solid };
    (material.shading, material.metallic) = (Shading::Pbr, 0.0);
}
