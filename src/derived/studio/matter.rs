//! A model's surfaces as a grid of what they would block.

use glam::{DAffine3, DMat3, DVec3, UVec3, Vec3, Vec4};

use crate::scene::{Bounds, Part, Role, Section};

/// The optical depth of an opaque face. More would widen its outline.
const OPAQUE: f32 = 3.0;
/// Cells round the model, and the most along an axis that every adapter's 3D textures hold.
pub const MARGIN: u32 = 4;
const MOST_SIDE: f64 = 256.0;
/// The cells between two samples of a face, unless that makes more samples than this.
const SPACING: f32 = 0.7;
const MOST_SAMPLES: f32 = 4e6;

/// The sum of n nᵀ over a cell's faces, each weighed by its area and its optical depth.
#[derive(Clone, Copy)]
pub struct Faces {
    squares: Vec3,
    /// Each is of the other two axes.
    products: Vec3,
}

impl Faces {
    /// The share of the light that they let through along `step`, which is in cells. It is exact for
    /// parallel faces, as in Heitz's SGGX.
    pub fn transmittance(&self, step: Vec3) -> f32 {
        let mixed = Vec3::new(step.y * step.z, step.x * step.z, step.x * step.y);
        let along = self.squares.dot(step * step) + 2.0 * self.products.dot(mixed);
        (-(along.max(0.0) * self.squares.element_sum()).sqrt()).exp()
    }
}

pub struct Matter {
    /// On the stage: the first cell's middle, and the way to the next.
    pub origin: DVec3,
    pub cell: f64,
    pub size: UVec3,
    /// Those that have any.
    pub cells: Vec<(UVec3, Faces)>,
}

impl Matter {
    /// Of about `count` cells round `bounds`, which is on the stage and has a size.
    pub fn new(
        parts: &[&Part],
        section: Option<Section>,
        stage_from_world: DMat3,
        bounds: Bounds,
        count: f64,
    ) -> Self {
        let (sides, border) = (bounds.size(), f64::from(2 * MARGIN + 1));
        let mut cell = (sides.max_element() / (MOST_SIDE - border - 1.0)).max(1e-100);
        while (sides / cell + border).element_product() > count {
            cell *= 1.02;
        }
        let (size, origin) =
            ((sides / cell + border).ceil().as_uvec3(), bounds.min - f64::from(MARGIN) * cell);
        let grid_from_world =
            DAffine3::from_mat3_translation(stage_from_world / cell, -origin / cell);
        let planes = section.iter().flat_map(|it| it.planes()).map(|(point, normal)| {
            let normal = stage_from_world * normal;
            normal.extend(-normal.dot(grid_from_world.transform_point3(point)) - 1e-3).as_vec4()
        });
        let planes = Vec::from_iter(planes);
        let triangles = |part: &'_ Part, visit: &mut dyn FnMut([Vec3; 3], [u32; 3])| {
            let transform = grid_from_world * part.world_from_model;
            let corners = Vec::from_iter(
                part.mesh.positions.iter().map(|&it| transform.transform_point3(it).as_vec3()),
            );
            part.mesh
                .triangles()
                .iter()
                .for_each(|&own| visit(own.map(|it| corners[it as usize]), own));
        };
        let mut area = 0_f64;
        parts.iter().for_each(|it| {
            triangles(it, &mut |[a, b, c], _| {
                area += f64::from((b - a).cross(c - a).length() / 2.0)
            })
        });
        let mut grid = Grid {
            size,
            spacing: (area as f32 / MOST_SAMPLES).sqrt().max(SPACING),
            sums: vec![[0.0; 6]; size.element_product() as usize],
        };
        for part in parts {
            let planes =
                if matches!(part.role, Role::Uncut | Role::Cap) { &[] } else { &planes[..] };
            let opacity = Opacity::of(part);
            triangles(part, &mut |corners, vertices| {
                grid.add(corners, planes, |mix| opacity.depth_at(vertices, mix))
            });
        }
        let filled = (0..).zip(grid.sums).filter(|(_, sum)| sum[0] + sum[1] + sum[2] > 0.0).map(
            |(index, sum): (u32, _)| {
                let place =
                    UVec3::new(index % size.x, index / size.x % size.y, index / size.x / size.y);
                (
                    place,
                    Faces {
                        squares: Vec3::from_slice(&sum),
                        products: Vec3::from_slice(&sum[3..]),
                    },
                )
            },
        );
        Self { origin, cell, size, cells: filled.collect() }
    }
}

struct Grid {
    size: UVec3,
    spacing: f32,
    sums: Vec<[f32; 6]>,
}

impl Grid {
    /// Samples a triangle in columns that stand on its longest side, so that a sliver costs only its
    /// length. `depth_at` takes a mix of its corners.
    fn add(&mut self, corners: [Vec3; 3], planes: &[Vec4], depth_at: impl Fn(Vec3) -> f32) {
        let length = |side: usize| corners[side].distance(corners[(side + 1) % 3]);
        let first = Vec3::from([0, 1, 2].map(length)).max_position();
        let [a, b, c] = [0, 1, 2].map(|it| (first + it) % 3);
        let (base, slant) = (corners[b] - corners[a], corners[c] - corners[a]);
        let Some(normal) = base.cross(slant).try_normalize() else { return };
        let (area, apex) =
            (base.cross(slant).length() / 2.0, slant.dot(base) / base.length_squared());
        let columns = (length(first) / self.spacing).ceil().clamp(1.0, 1024.0) as u32;
        let along = |column: u32| (column as f32 + 0.5) / columns as f32;
        let rise = |u: f32| if u < apex { u / apex } else { (1.0 - u) / (1.0 - apex) };
        let total: f32 = (0..columns).map(|it| rise(along(it))).sum();
        let Vec3 { x, y, z } = normal;
        for u in (0..columns).map(along) {
            let rows =
                (rise(u) * 2.0 * area / length(first) / self.spacing).ceil().clamp(1.0, 1024.0);
            for v in (0..rows as u32).map(|row| (row as f32 + 0.5) / rows * rise(u)) {
                let (point, mut mix) = (corners[a] + base * (u - v * apex) + slant * v, Vec3::ZERO);
                if planes.is_empty() || planes.iter().any(|it| it.dot(point.extend(1.0)) <= 0.0) {
                    (mix[a], mix[b], mix[c]) = (1.0 - u + v * apex - v, u - v * apex, v);
                    let weight = depth_at(mix) * area * rise(u) / total / rows;
                    self.spread(
                        point,
                        [x * x, y * y, z * z, y * z, x * z, x * y].map(|it| it * weight),
                    );
                }
            }
        }
    }

    fn spread(&mut self, point: Vec3, value: [f32; 6]) {
        let low = point.as_uvec3().min(self.size - 2);
        let high = (point - low.as_vec3()).clamp(Vec3::ZERO, Vec3::ONE);
        for (z, of_z) in [(low.z, 1.0 - high.z), (low.z + 1, high.z)] {
            for (y, of_y) in [(low.y, 1.0 - high.y), (low.y + 1, high.y)] {
                let first = ((z * self.size.y + y) * self.size.x + low.x) as usize;
                for (sums, of_x) in
                    self.sums[first..first + 2].iter_mut().zip([1.0 - high.x, high.x])
                {
                    let share = of_x * of_y * of_z;
                    *sums = std::array::from_fn(|it| sums[it] + value[it] * share);
                }
            }
        }
    }
}

/// A part's optical depth, where its vertices or its texture may change it.
struct Opacity<'a> {
    part: &'a Part,
    uniform: Option<f32>,
    keeps_alpha: bool,
}

impl<'a> Opacity<'a> {
    fn of(part: &'a Part) -> Self {
        let Part { mesh, material, .. } = part;
        let has_alpha = mesh.colors.iter().any(|it| it.w < 1.0);
        let keeps_alpha = material.keeps_alpha(has_alpha);
        let varies = (has_alpha || material.texture.is_some())
            && (keeps_alpha || material.alpha_test.is_some());
        let own = Self { part, uniform: None, keeps_alpha };
        Self { uniform: (!varies).then(|| own.depth(material.color.w)), ..own }
    }

    fn depth(&self, alpha: f32) -> f32 {
        let (material, alpha) = (&self.part.material, alpha.clamp(0.0, 1.0));
        let passes = material.alpha_test.is_none_or(|it| it.passes(alpha));
        let alpha =
            if self.keeps_alpha { alpha } else { 1.0 } * material.opacity * f32::from(passes);
        (-(1.0 - alpha).max(1e-9).ln()).min(OPAQUE)
    }

    fn depth_at(&self, vertices: [u32; 3], mix: Vec3) -> f32 {
        self.uniform.unwrap_or_else(|| {
            let Part { mesh, material, .. } = self.part;
            let corners = || vertices.into_iter().map(|it| it as usize).zip(mix.to_array());
            let of_vertices: f32 = corners()
                .map(|(it, share)| mesh.colors.get(it).map_or(1.0, |it| it.w) * share)
                .sum();
            let of_texture = material.texture.as_ref().map_or(1.0, |map| {
                let uvs = if map.uv_set == crate::scene::UvSet::First {
                    &mesh.uvs
                } else {
                    &mesh.second_uvs
                };
                let uv = corners().filter_map(|(it, share)| Some(*uvs.get(it)? * share)).sum();
                crate::load::texel_at(map, uv).w
            });
            self.depth(material.color.w * of_vertices * of_texture)
        })
    }
}
