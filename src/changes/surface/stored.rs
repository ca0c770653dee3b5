//! The bodies' surfaces as a record keeps them: whole numbers of steps, each shape once.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3, DVec4, I64Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::geometry::{Geometry, Surface};
use super::probes::Probes;
use super::sketch::Sketch;
use crate::cache::address;
use crate::changes::column::Column;
use crate::geometry::boundary;
use crate::geometry::form::{Form, scale_of};
use crate::scene::{Bounds, Mesh, Primitives};

/// Meshes are kept whole, the smallest first: up to this many triangles each, and in all. One
/// that is no larger than its sketch is always kept.
const MOST_EACH: usize = 20_000;
const MOST_IN_ALL: usize = 64_000;
const ALWAYS_KEPT: usize = 16;
const TURN_STEPS: f64 = (1 << 30) as f64;
/// The limit is kept in this many parts of a step.
const LIMIT_PARTS: f64 = 4.0;

#[derive(Serialize, Deserialize)]
pub struct StoredSurfaces {
    forms: Vec<StoredForm>,
    /// For each body, its index among those.
    choices: Column<usize>,
    /// Its rotation, and the bits of its scale, which is negative if it is mirrored.
    turns: Column<([i64; 4], u64)>,
    /// From the origin of the body before to its own, in its form's steps.
    origins: [Vec<i64>; 3],
}

/// Its least corner is the origin.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct StoredForm {
    /// A step is 2 to this power.
    exponent: i32,
    limit: i64,
    /// Each is the difference from the one before.
    points: [Vec<i64>; 3],
    content: Content,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Content {
    /// The corners of triangles, of lines and of points. Each is 0 for the next of the form's
    /// points, or else how far back from that it is.
    Mesh([Vec<u32>; 3]),
    Probes {
        on_planes: usize,
        on_borders: usize,
        overhang: i64,
        size: [i64; 3],
        margin: i64,
    },
    /// The sums are in units of the limit over the cell, whose side is 2 to this power.
    Sketch {
        cell: i32,
        sums: Vec<i64>,
    },
}

impl StoredForm {
    fn new(form: &Form, is_whole: bool) -> Self {
        let step = (2.5e-7 * form.size()).clamp(form.limit / 16.0, form.limit / 2.0);
        let exponent = if form.is_exact { form.limit / 8.0 } else { step }.log2().floor() as i32;
        let step = 2_f64.powi(exponent);
        let steps = |point: DVec3| ((point - form.bounds.min) / step).round().as_i64vec3();
        let at_least = |length: f64| (length / step).ceil() as i64;
        let (limit, mut points) = (at_least(form.limit * LIMIT_PARTS), Vec::new());
        let content = if form.is_exact {
            let Probes { points: probes, on_planes, on_borders, overhang, bounds } =
                Probes::of(form);
            points.extend(probes.into_iter().map(steps));
            let (size, margin) = (steps(bounds.0.max).into(), at_least(bounds.1));
            Content::Probes { on_planes, on_borders, overhang: at_least(overhang), size, margin }
        } else if is_whole {
            let (mut corners, mut number_of) = ([vec![], vec![], vec![]], FxHashMap::default());
            let mut meshes = Vec::from_iter(&form.meshes);
            meshes.sort_by_key(|placed| 3 - placed.0.primitives.corners_each());
            for placed in meshes {
                let each = placed.0.primitives.corners_each();
                for corner in boundary::primitives(placed).flat_map(|it| it.into_iter().take(each))
                {
                    let next = points.len() as u32;
                    let number = *number_of.entry(steps(corner)).or_insert_with_key(|&point| {
                        points.push(point);
                        next
                    });
                    corners[3 - each].push(next - number);
                }
            }
            Content::Mesh(corners)
        } else {
            let Sketch { sums, cell, .. } = Sketch::of(form);
            let unit = limit as f64 / LIMIT_PARTS * step / cell;
            let sums = sums.iter().map(|sum| (sum / unit).round() as i64).collect();
            Content::Sketch { cell: cell.log2().round() as i32, sums }
        };
        let before = || [I64Vec3::ZERO].into_iter().chain(points.iter().copied());
        let moves =
            |axis: usize| points.iter().zip(before()).map(|(a, b)| a[axis] - b[axis]).collect();
        Self { exponent, limit, points: [0, 1, 2].map(moves), content }
    }

    fn step(&self) -> f64 {
        2_f64.powi(self.exponent)
    }

    /// `None` if it is damaged.
    fn geometry(&self) -> Option<Geometry> {
        let (step, [xs, ys, zs]) = (self.step(), &self.points);
        let limit =
            Some(self.limit as f64 / LIMIT_PARTS * step).filter(|it| (1e-40..1e40).contains(it))?;
        let points = xs.iter().zip(ys).zip(zs).scan(I64Vec3::ZERO, |point, ((&x, &y), &z)| {
            *point = point.wrapping_add(I64Vec3::new(x, y, z));
            Some(point.as_dvec3() * step)
        });
        let points = Vec::from_iter(points);
        Some(match self.content {
            Content::Mesh(ref corners) => {
                let meshes = meshes(&points, corners).filter(|it| !it.is_empty())?;
                let meshes =
                    meshes.into_iter().map(|it| (Arc::new(it), DAffine3::IDENTITY)).collect();
                // The origin is rounded as well as the points.
                Geometry::Whole(Arc::new(Form::new(meshes, false, limit, 1.74 * step)))
            }
            Content::Probes { on_planes, on_borders, overhang, size, margin } => {
                let bounds =
                    Bounds { min: DVec3::ZERO, max: I64Vec3::from(size).as_dvec3() * step };
                let [overhang, margin] = [overhang, margin].map(|it| it as f64 * step);
                (on_planes.checked_add(on_borders)? <= points.len()).then_some(())?;
                Geometry::Probes(Arc::new(Probes {
                    points,
                    on_planes,
                    on_borders,
                    overhang,
                    bounds: (bounds, margin),
                }))
            }
            Content::Sketch { cell, ref sums } => {
                let cell =
                    Some(2_f64.powi(cell)).filter(|it| it.is_normal() && !sums.is_empty())?;
                let sums = sums.iter().map(|&sum| sum as f64 * limit / cell).collect();
                Geometry::Sketch(Arc::new(Sketch { sums, cell, limit }))
            }
        })
    }
}

/// Points are numbered in the order of their first use, through the three lists in turn.
fn meshes(points: &[DVec3], corners: &[Vec<u32>; 3]) -> Option<Vec<Mesh>> {
    let mut next = 0_u32;
    let mut indices = |codes: &Vec<u32>| -> Option<Vec<u32>> {
        let index = |&back: &u32| {
            let index = next.checked_sub(back).filter(|&it| (it as usize) < points.len());
            next += u32::from(back == 0);
            index
        };
        codes.iter().map(index).collect()
    };
    let primitives = [
        Primitives::Triangles(indices(&corners[0])?.as_chunks().0.to_vec()),
        Primitives::Lines(indices(&corners[1])?.as_chunks().0.to_vec()),
        Primitives::Points(indices(&corners[2])?),
    ];
    let used = primitives.into_iter().filter(|it| it.count() > 0);
    Some(used.map(|it| Mesh::new(points.iter().copied(), it)).collect())
}

fn linear((turn, scale): ([i64; 4], u64)) -> DMat3 {
    let turn = DVec4::from(turn.map(|it| it as f64)).normalize_or(DVec4::W);
    DMat3::from_quat(DQuat::from_vec4(turn)) * f64::from_bits(scale)
}

impl StoredSurfaces {
    /// `None` unless all are known whole.
    pub fn new(surfaces: &[Surface]) -> Option<Self> {
        let of_bodies: Vec<&Arc<Form>> =
            surfaces.iter().map(Surface::form).collect::<Option<_>>()?;
        let (mut distinct, mut number_at) = (of_bodies.clone(), FxHashMap::default());
        distinct.retain(|form| number_at.insert(address(form), 0).is_none());
        distinct.sort_by_key(|form| form.count());
        let whole: Vec<StoredForm> = distinct
            .par_iter()
            .map(|form| StoredForm::new(form, form.count() <= MOST_EACH))
            .collect();

        let (mut forms, mut number_of, mut room) = (Vec::new(), FxHashMap::default(), MOST_IN_ALL);
        for (form, mut stored) in distinct.into_iter().zip(whole) {
            if matches!(stored.content, Content::Mesh(_)) && !number_of.contains_key(&stored) {
                match room.checked_sub(form.count()) {
                    Some(left) => room = left,
                    None if form.count() <= ALWAYS_KEPT => {}
                    None => stored = StoredForm::new(form, false),
                }
            }
            let number = *number_of.entry(stored).or_insert_with_key(|stored| {
                forms.push(stored.clone());
                forms.len() - 1
            });
            number_at.insert(address(form), number);
        }

        let choices = Vec::from_iter(of_bodies.iter().map(|form| number_at[&address(form)]));
        let (mut turns, mut origins, mut last) =
            (Vec::new(), [vec![], vec![], vec![]], DVec3::ZERO);
        for ((surface, form), &choice) in surfaces.iter().zip(of_bodies).zip(&choices) {
            let place = surface.world_from_form;
            let scale = scale_of(&place).copysign(place.matrix3.determinant());
            let turn = DQuat::from_mat3(&(place.matrix3 / scale)).normalize().to_array();
            // The bits that rounding leaves in a scale would only take room.
            let scale = f64::from_bits((scale.to_bits() + (1 << 21)) >> 22 << 22);
            turns.push((turn.map(|it| (it * TURN_STEPS).round() as i64), scale.to_bits()));
            let step = forms[choice].step() * scale.abs();
            let steps = ((place.transform_point3(form.bounds.min) - last) / step).round();
            last += steps * step;
            (0..3).for_each(|axis| origins[axis].push(steps[axis] as i64));
        }
        let (choices, turns) = (Column::of(choices.into_iter()), Column::of(turns.into_iter()));
        Some(Self { forms, choices, turns, origins })
    }

    /// One for each body; `None`, or too few, if they are damaged.
    pub fn surfaces(&self) -> Option<Vec<Surface>> {
        let geometries: Vec<Geometry> =
            self.forms.iter().map(StoredForm::geometry).collect::<Option<_>>()?;
        let (mut origin, [xs, ys, zs]) = (DVec3::ZERO, &self.origins);
        let moves =
            xs.iter().zip(ys).zip(zs).map(|((&x, &y), &z)| I64Vec3::new(x, y, z).as_dvec3());
        let surface = |((&choice, &turn), steps): ((&usize, &([i64; 4], u64)), DVec3)| {
            let scale =
                Some(f64::from_bits(turn.1).abs()).filter(|it| (1e-40..1e40).contains(it))?;
            origin += steps * (self.forms.get(choice)?.step() * scale);
            let world_from_form = DAffine3::from_mat3_translation(linear(turn), origin);
            Some(Surface { geometry: geometries[choice].clone(), world_from_form })
        };
        self.choices.values().zip(self.turns.values()).zip(moves).map(surface).collect()
    }
}
