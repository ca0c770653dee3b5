//! A body's geometry in a space of its own, which all its copies share.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::boundary::{self, Boundary, Placed};
use super::rounding::{self, Notation};
use crate::cache::address;
use crate::scene::{Bounds, Mesh, Part};

/// In millimetres. It is half of the least move that must be caught, and more than files' edges
/// and surfaces differ by from one writer to the next.
pub const EXACT_LIMIT: f64 = 0.005;

pub struct Form {
    pub meshes: Vec<Placed>,
    /// Whether it has true faces.
    pub is_exact: bool,
    /// The most that it may differ from a copy of itself.
    pub limit: f64,
    /// How much further a record's rounding may have moved it.
    pub noise: f64,
    pub bounds: Bounds,
    boundary: OnceLock<Boundary>,
}

/// Of a transform that keeps angles.
pub fn scale_of(transform: &DAffine3) -> f64 {
    transform.matrix3.determinant().abs().cbrt()
}

/// To within the rounding of a rotation in 32 bits.
pub fn keeps_angles(transform: &DAffine3) -> bool {
    let linear = transform.matrix3 / scale_of(transform);
    (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, 1e-6)
}

/// It is the same for two transforms that differ only by a turn and a move.
pub fn stretch_of(transform: &DAffine3) -> ([i64; 9], i64, bool) {
    let linear = transform.matrix3;
    let metric = (linear.transpose() * linear).to_cols_array();
    let size = metric[0] + metric[4] + metric[8];
    let shape = metric.map(|it| (it / size * 1e5).round() as i64);
    (shape, (size.ln() * 1e4).round() as i64, linear.determinant() < 0.0)
}

/// The furthest apart that two transforms put a point within `bounds`.
pub fn displacement(bounds: Bounds, [a, b]: [&DAffine3; 2]) -> f64 {
    let apart = |corner| a.transform_point3(corner).distance(b.transform_point3(corner));
    bounds.corners().map(apart).into_iter().fold(0.0, f64::max)
}

impl Form {
    pub fn new(meshes: Vec<Placed>, is_exact: bool, limit: f64, noise: f64) -> Self {
        let bounds = Bounds::of_points(meshes.iter().flat_map(boundary::primitives).flatten());
        let bounds = bounds.unwrap_or(Bounds::at(DVec3::ZERO));
        Self { meshes, is_exact, limit, noise, bounds, boundary: OnceLock::new() }
    }

    /// Of triangles, lines and points.
    pub fn count(&self) -> usize {
        self.meshes.iter().map(|(mesh, _)| mesh.primitives.count()).sum()
    }

    pub fn size(&self) -> f64 {
        self.bounds.size().length()
    }

    pub fn boundary(&self) -> &Boundary {
        // Making it runs other threads' jobs, which may ask for it too, so none may wait for it.
        self.boundary.get().unwrap_or_else(|| {
            let made = Boundary::new(&self.meshes, self.is_exact);
            self.boundary.get_or_init(|| made)
        })
    }

    /// Its meshes in its own space.
    pub fn placed_meshes(&self) -> Vec<Cow<'_, Mesh>> {
        let placed = |(mesh, place): &'_ Placed| {
            let positions = mesh.positions.iter().map(|&it| place.transform_point3(it));
            (*place != DAffine3::IDENTITY).then(|| Mesh::new(positions, mesh.primitives.clone()))
        };
        self.meshes.iter().map(|it| placed(it).map_or(Cow::Borrowed(&*it.0), Cow::Owned)).collect()
    }

    /// Whether the two are the same, number for number.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        let is_same = |((a, a_place), (b, b_place)): (&Placed, &Placed)| {
            a_place == b_place
                && (Arc::ptr_eq(a, b)
                    || a.positions == b.positions
                        && a.primitives == b.primitives
                        && a.exact_faces == b.exact_faces)
        };
        self.meshes.len() == other.meshes.len()
            && self.meshes.iter().zip(&other.meshes).all(is_same)
    }
}

/// The form of each body, which is given as its parts, and its place in the world, which keeps angles.
pub fn forms(bodies: &[Vec<&Part>]) -> Vec<(Arc<Form>, DAffine3)> {
    // The parts that each form is made from, and whether their places go into it.
    let (mut sources, mut number_of) = (Vec::new(), FxHashMap::default());
    let mut source_of = |parts: &[&Part], index: usize| {
        let place = parts[0].world_from_model;
        let is_baked = !keeps_angles(&place) || parts.iter().any(|it| it.world_from_model != place);
        let meshes = Vec::from_iter(parts.iter().map(|part| address(&part.mesh)));
        let number = *number_of.entry((meshes, is_baked.then_some(index))).or_insert_with(|| {
            sources.push((index, is_baked));
            sources.len() - 1
        });
        (number, if is_baked { DAffine3::IDENTITY } else { place })
    };
    let places = Vec::from_iter(bodies.iter().enumerate().map(|(index, it)| source_of(it, index)));

    // One writer wrote all the bodies of a file, and together they show more of its habits.
    let sample = |body: usize| bodies[body].iter().flat_map(|part| rounding::sample(&part.mesh));
    let mut files: FxHashMap<u32, Vec<DVec3>> = FxHashMap::default();
    for &(body, _) in &sources {
        files.entry(bodies[body][0].lineage.object).or_default().extend(sample(body));
    }
    let files: FxHashMap<u32, Notation> =
        files.into_par_iter().map(|(key, it)| (key, Notation::of(it.iter().copied()))).collect();

    let form = |&(body, is_baked): &(usize, bool)| {
        let parts = &bodies[body];
        let place = |part: &Part| if is_baked { part.world_from_model } else { DAffine3::IDENTITY };
        let is_exact =
            parts.iter().all(|it| keeps_angles(&place(it)) && boundary::is_exact(&it.mesh));
        // True faces have a limit of their own, however their meshes are written.
        let own = (!is_exact).then(|| Notation::of(Vec::from_iter(sample(body)).into_iter()));
        let notations = [Some(files[&parts[0].lineage.object]), own.filter(Notation::is_borne_out)];
        let limit = |part: &&Part| {
            let (mesh, linear) = (&part.mesh, place(part).matrix3);
            let used = mesh.primitives.indices().iter().map(|&it| mesh.positions[it as usize]);
            let rounding =
                |bounds| notations.iter().flatten().map(|it| it.limit(bounds)).fold(0.0, f64::max);
            let limit =
                if is_exact { EXACT_LIMIT } else { Bounds::of_points(used).map_or(0.0, rounding) };
            limit * (0..3).map(|axis| linear.col(axis).length()).fold(0.0, f64::max)
        };
        let meshes = parts.iter().map(|part| (part.mesh.clone(), place(part))).collect();
        Arc::new(Form::new(meshes, is_exact, parts.iter().map(limit).fold(1e-30, f64::max), 0.0))
    };
    let forms: Vec<Arc<Form>> = sources.par_iter().map(form).collect();
    places.into_iter().map(|(number, place)| (forms[number].clone(), place)).collect()
}
