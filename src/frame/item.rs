//! A part as one frame draws it.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, Mat3, Vec4};
use rayon::prelude::*;

use super::clusters::Cluster;
use super::coplanar::faces::Faces;
use super::prepared::PreparedMesh;
use super::screen::{Rect, Screen};
use crate::scene::view::View;
use crate::scene::{
    Blend, Bounds, Cull, Material, Mesh, Part, Primitives, Role, Scene, Shading, Show,
};

/// The step of the frame that draws a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Opaque,
    Blended,
    /// Drawn over the rest, with no depth test.
    Overlay,
}

/// How fragments get their colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ShadingMode {
    Unlit = 0,
    Phong = 1,
    Gouraud = 2,
    Flat = 3,
    Pbr = 4,
    Depth = 5,
    Normals = 6,
}

impl ShadingMode {
    pub fn of(part: &Part, show: Show) -> Self {
        let is_stroke = part.mesh.triangles().is_empty();
        match (show, part.material.shading) {
            (Show::Depth, _) => Self::Depth,
            (Show::Normals, _) => Self::Normals,
            (Show::Layers, _) | (_, Shading::Unlit) => Self::Unlit,
            _ if is_stroke && part.mesh.normals.is_empty() => Self::Unlit,
            (_, Shading::Flat) if !is_stroke => Self::Flat,
            (_, Shading::Phong | Shading::Flat) => Self::Phong,
            (_, Shading::Gouraud) => Self::Gouraud,
            (_, Shading::Pbr) => Self::Pbr,
        }
    }

    pub fn needs_vertex_normals(self) -> bool {
        matches!(self, Self::Phong | Self::Gouraud | Self::Pbr | Self::Normals)
    }
}

pub struct Item<'a> {
    pub part: &'a Part,
    pub part_index: usize,
    /// The part's own, unless only its shape is drawn.
    material: &'a Material,
    pub prepared: Arc<PreparedMesh>,
    pub kind: Kind,
    pub shading: ShadingMode,
    /// False if alpha is 1 until `opacity` multiplies it.
    pub keeps_alpha: bool,
    pub opacity: f32,
    pub view_from_model: DAffine3,
    /// The inverse transpose, up to a positive factor.
    pub normal_matrix: Mat3,
    pub is_mirrored: bool,
    /// The section cuts away what lies more than this above all its planes; `None` if it cuts nothing.
    pub cut_above: Option<f64>,
    /// The place of its first primitive among all the scene's, from 1. It breaks ties in depth.
    pub first_order: u32,
    /// Half a line's width or a point's size, in samples; 0 for triangles.
    pub stroke_radius: f64,
    pub model_bounds: Bounds,
    /// The z of its middle in view space, by which parts are sorted.
    pub view_z: f64,
    pub rect: Rect,
}

impl<'a> Item<'a> {
    pub fn material(&self) -> &'a Material {
        self.material
    }

    /// Makes it solid from both sides, with no holes.
    #[cfg(any(feature = "viewer", web))]
    pub fn make_solid(&mut self) {
        static PLAIN: std::sync::LazyLock<Material> = std::sync::LazyLock::new(Material::default);
        (self.material, self.kind) = (&PLAIN, Kind::Opaque);
        (self.keeps_alpha, self.opacity) = (false, 1.0);
    }

    /// The part's mesh, with normals if its shading needs them.
    pub fn mesh(&self) -> &Mesh {
        let source = &self.part.mesh;
        if self.shading.needs_vertex_normals() {
            self.prepared.with_normals(source)
        } else {
            source
        }
    }

    pub fn faces(&self) -> &Faces {
        self.prepared.faces(&self.part.mesh)
    }

    /// Whether a line's corners lie whole eighths of a sample from its ends. See `derived::edges`.
    pub fn snaps_strokes(&self) -> bool {
        self.part.role == Role::Edges && self.stroke_radius >= 0.25
    }

    pub fn tangent_in_view(&self, tangent: Vec4) -> Vec4 {
        let along = self.view_from_model.matrix3 * tangent.truncate().as_dvec3();
        let sign = if self.is_mirrored { -tangent.w } else { tangent.w };
        along.normalize_or_zero().as_vec3().extend(sign)
    }

    pub fn blend(&self) -> Blend {
        self.material().blend.filter(|_| self.keeps_alpha).unwrap_or(Blend::OVER)
    }

    pub fn cull(&self) -> Cull {
        match self.material() {
            _ if self.stroke_radius > 0.0 => Cull::None,
            // A solid that is cut open shows its inside, which is made of back faces.
            Material { cull: None, .. } if self.cut_above.is_some() => Cull::None,
            material => material.culled_side(),
        }
    }

    /// The rectangle of each of its `clusters` on the screen, or `None` where it is out of view.
    pub fn cluster_rects(
        &self,
        clusters: &[Cluster],
        screen: &Screen,
    ) -> impl Iterator<Item = Option<Rect>> {
        let screen_from_model = screen.screen_from_view * DMat4::from(self.view_from_model);
        clusters.iter().map(move |cluster| match clusters.len() {
            1 => Some(self.rect),
            _ => screen.box_rect(&screen_from_model, cluster.bounds, self.stroke_radius),
        })
    }
}

/// The parts that are visible and inside the view volume.
pub fn visible_items<'a>(
    scene: &'a Scene,
    prepared: Vec<Arc<PreparedMesh>>,
    view: &View,
    screen: &Screen,
) -> Vec<Item<'a>> {
    let counts = scene.parts.iter().map(|part| part.mesh.primitives.count() as u32);
    let orders = counts.scan(1, |next, count| Some(std::mem::replace(next, *next + count)));
    let all = scene.parts.par_iter().zip(prepared).zip(Vec::from_iter(orders)).enumerate();
    all.with_min_len(1024)
        .filter_map(|(part_index, ((part, prepared), first_order))| {
            let bounds = prepared.bounds.filter(|_| part.visible)?;
            let view_from_model = view.view_from_model(&part.world_from_model);
            let screen_from_model = screen.screen_from_view * DMat4::from(view_from_model);
            let stroke_radius = f64::from(stroke_size(part) * screen.antialias as f32 / 2.0);
            let rect = screen.box_rect(&screen_from_model, bounds, stroke_radius)?;
            let shows_surface_data =
                matches!(scene.image.show, Show::Depth | Show::Normals | Show::Parts);
            let material = &part.material;
            let keeps_alpha = !shows_surface_data && material.keeps_alpha(prepared.has_alpha);
            let opacity = if shows_surface_data { 1.0 } else { material.opacity };
            let is_mirrored = part.world_from_model.matrix3.determinant() < 0.0;
            Some(Item {
                part,
                part_index,
                material,
                prepared,
                kind: kind_of(part, keeps_alpha || opacity < 1.0, scene),
                shading: ShadingMode::of(part, scene.image.show),
                keeps_alpha,
                opacity,
                view_from_model,
                normal_matrix: normal_matrix(view_from_model.matrix3, is_mirrored),
                is_mirrored,
                cut_above: scene.section.and_then(|_| cut_above(part, view)),
                first_order,
                stroke_radius,
                model_bounds: bounds,
                view_z: view_from_model.transform_point3(bounds.center()).z,
                rect,
            })
        })
        .collect()
}

fn kind_of(part: &Part, is_see_through: bool, scene: &Scene) -> Kind {
    if !part.material.depth_test {
        Kind::Overlay
    } else if is_see_through || scene.transparency.peels_solids() && !part.is_guide() {
        Kind::Blended
    } else {
        Kind::Opaque
    }
}

fn cut_above(part: &Part, view: &View) -> Option<f64> {
    // A face that lies in the plane would be frayed by rounding.
    const MARGIN: f64 = 1e-6;
    match part.role {
        Role::Model | Role::Highlight => Some(MARGIN),
        Role::Capped(margin) => Some(-MARGIN.max(margin / view.unit)),
        Role::Uncut | Role::Cap | Role::Edges | Role::Guide => None,
    }
}

fn stroke_size(part: &Part) -> f32 {
    match part.mesh.primitives {
        Primitives::Triangles(_) => 0.0,
        Primitives::Lines(_) => part.material.line_width,
        Primitives::Points(_) => part.material.point_size,
    }
}

/// Takes normals where `linear` takes their planes, even if it flattens them and has no inverse.
pub fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

fn normal_matrix(linear: DMat3, is_mirrored: bool) -> Mat3 {
    let cofactors = cofactors(linear);
    let largest =
        cofactors.to_cols_array().into_iter().fold(f64::MIN_POSITIVE, |m, c| m.max(c.abs()));
    (cofactors / if is_mirrored { -largest } else { largest }).as_mat3()
}
