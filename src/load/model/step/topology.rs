//! Solids, shells and faces, as a boundary representation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::geometry::Geometry;
use super::placement::{point, vertex};
use super::units::Units;
use crate::load::model::brep::{Curve, Edge, Face, Loop, Shell, Surface};
use crate::load::parse_error::Parsed;

/// A face, and the shell that lists it.
#[derive(Clone, Copy)]
pub struct FaceUse<'a> {
    pub face: Entity<'a>,
    pub shell: Entity<'a>,
    pub is_flipped: bool,
}

/// The faces of a solid, a surface model, a shell or a lone face, each once.
pub fn faces(item: Entity<'_>) -> Parsed<Vec<FaceUse<'_>>> {
    let (mut faces, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![FaceUse { face: item, shell: item, is_flipped: false }];
    while let Some(FaceUse { face: entity, mut shell, mut is_flipped }) = pending.pop() {
        if !seen.insert(entity.index) {
            continue;
        }
        let members = match entity.kind() {
            _ if entity.is_complex()
                && let Some(solid) = entity.record("MANIFOLD_SOLID_BREP") =>
            {
                let voids =
                    entity.record("BREP_WITH_VOIDS").map(|it| it.follow_all(0)).transpose()?;
                [vec![solid.follow(0)?], voids.unwrap_or_default()].concat()
            }
            "MANIFOLD_SOLID_BREP" | "FACETED_BREP" => vec![entity.follow(1)?],
            "BREP_WITH_VOIDS" => [vec![entity.follow(1)?], entity.follow_all(2)?].concat(),
            "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" => entity.follow_all(1)?,
            "GEOMETRIC_SET" => {
                entity.follow_all(1)?.into_iter().filter(|&it| is_bounded_surface(it)).collect()
            }
            "CLOSED_SHELL" | "OPEN_SHELL" | "CONNECTED_FACE_SET" => {
                shell = entity;
                entity.follow_all(1)?
            }
            "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" | "ORIENTED_FACE" => {
                is_flipped ^= !entity.get(3).is_true();
                vec![entity.follow(2)?]
            }
            _ => {
                faces.push(FaceUse { face: entity, shell, is_flipped });
                continue;
            }
        };
        pending.extend(members.into_iter().rev().map(|face| FaceUse { face, shell, is_flipped }));
    }
    Ok(faces)
}

/// Whether a representation's item has faces.
pub fn is_shape(item: Entity) -> bool {
    match item.kind() {
        "FACETED_BREP"
        | "BREP_WITH_VOIDS"
        | "SHELL_BASED_SURFACE_MODEL"
        | "FACE_BASED_SURFACE_MODEL"
        | "CLOSED_SHELL"
        | "OPEN_SHELL"
        | "ADVANCED_FACE"
        | "FACE_SURFACE" => true,
        "GEOMETRIC_SET" => {
            item.follow_all(1).is_ok_and(|all| all.into_iter().any(is_bounded_surface))
        }
        _ => item.record("MANIFOLD_SOLID_BREP").is_some(),
    }
}

fn is_bounded_surface(entity: Entity) -> bool {
    entity.records().any(|it| {
        matches!(
            it.kind(),
            "CURVE_BOUNDED_SURFACE" | "B_SPLINE_SURFACE" | "B_SPLINE_SURFACE_WITH_KNOTS"
        )
    })
}

pub struct ShellBuilder {
    pub shell: Shell,
    geometry: Geometry,
    edge_of: FxHashMap<u32, usize>,
}

impl ShellBuilder {
    pub fn new(units: Units) -> Self {
        Self {
            shell: Shell::default(),
            geometry: Geometry::new(units),
            edge_of: FxHashMap::default(),
        }
    }

    /// Gives the number of edges and corners that its loops list.
    pub fn add(&mut self, entity: Entity) -> Parsed<usize> {
        let face = match entity.kind() {
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" => {
                let surface =
                    entity.get(2).optional()?.map(|it| self.geometry.surface(it)).transpose()?;
                let is_forward = surface.as_ref().is_none_or(|it| it.1 == entity.get(3).is_true());
                let loops = entity.follow_all(1)?.into_iter().map(|bound| self.bound(bound));
                Face {
                    loops: loops.collect::<Parsed<_>>()?,
                    surface: surface.map(|it| it.0),
                    is_forward,
                }
            }
            _ if is_bounded_surface(entity) => {
                let (surface, is_forward) = self.geometry.surface(entity)?;
                let curves = entity
                    .record("CURVE_BOUNDED_SURFACE")
                    .map(|it| it.follow_all(2))
                    .transpose()?;
                let loops = curves.into_iter().flatten().map(|curve| self.closed_curve(curve));
                Face { loops: loops.collect::<Parsed<_>>()?, surface: Some(surface), is_forward }
            }
            _ => return Err(entity.fault("a face was expected")),
        };
        // A polygon's own plane is surer than the one that its file rounds.
        let is_faceted = face.loops.iter().all(|it| matches!(it, Loop::Polygon(_)));
        let face = match face.surface {
            Some(Surface::Plane(_)) if is_faceted && !face.loops.is_empty() => {
                Face { surface: None, is_forward: true, ..face }
            }
            _ => face,
        };
        let length = |it: &Loop| match it {
            Loop::Edges(edges) => edges.len(),
            Loop::Polygon(corners) => corners.len(),
        };
        let count = face.loops.iter().map(length).sum();
        self.shell.faces.push(face);
        Ok(count)
    }

    fn bound(&mut self, bound: Entity) -> Parsed<Loop> {
        let (entity, is_forward) = (bound.follow(1)?, bound.get(2).is_true());
        let members = || {
            let mut members = entity.follow_all(1)?;
            if !is_forward {
                members.reverse();
            }
            Parsed::Ok(members.into_iter())
        };
        Ok(match entity.kind() {
            "EDGE_LOOP" => {
                Loop::Edges(members()?.map(|it| self.edge(it, is_forward)).collect::<Parsed<_>>()?)
            }
            "POLY_LOOP" => Loop::Polygon(members()?.map(point).collect::<Parsed<_>>()?),
            "VERTEX_LOOP" => Loop::Polygon(vec![vertex(entity.follow(1)?)?]),
            _ => return Err(entity.fault("a loop was expected")),
        })
    }

    fn edge(&mut self, entity: Entity, is_forward: bool) -> Parsed<(usize, bool)> {
        if entity.kind() == "ORIENTED_EDGE" {
            return self.edge(entity.follow(3)?, is_forward == entity.get(4).is_true());
        }
        if let Some(&index) = self.edge_of.get(&entity.index) {
            return Ok((index, is_forward));
        }
        let ends = [vertex(entity.follow(1)?)?, vertex(entity.follow(2)?)?];
        let mut edge = match entity.kind() {
            "EDGE_CURVE" => Edge {
                curve: self.geometry.curve(entity.follow(3)?)?,
                ends,
                is_forward: entity.get(4).is_true(),
            },
            "SUBEDGE" => {
                let (parent, is_forward) = self.edge(entity.follow(3)?, true)?;
                let parent = &self.shell.edges[parent];
                Edge {
                    curve: parent.curve.clone(),
                    ends,
                    is_forward: parent.is_forward == is_forward,
                }
            }
            _ => return Err(entity.fault("an edge was expected")),
        };
        // The vertices do the trimming, and a circle is best divided as a circle.
        while let Curve::Composite(pieces) = edge.curve.clone()
            && let [only] = &*pieces
        {
            edge.is_forward ^= only.range[1] < only.range[0];
            edge.curve = only.curve.clone();
        }
        self.edge_of.insert(entity.index, self.shell.edges.len());
        self.shell.edges.push(edge);
        Ok((self.shell.edges.len() - 1, is_forward))
    }

    fn closed_curve(&mut self, entity: Entity) -> Parsed<Loop> {
        let curve = self.geometry.curve(entity)?;
        self.shell.edges.push(Edge { ends: [curve.point(0.0); 2], curve, is_forward: true });
        Ok(Loop::Edges(vec![(self.shell.edges.len() - 1, true)]))
    }
}
