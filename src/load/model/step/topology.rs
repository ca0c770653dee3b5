//! Solids, shells and faces, as a boundary representation.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::geometry::Geometry;
use super::parameters::{self, Rectangle};
use super::placement::{point, vertex};
use super::units::Units;
use crate::load::limits::MAX_STEP_NESTING;
use crate::load::model::brep::{Edge, Face, Loop, Shell};
use crate::load::parse_error::Parsed;
use crate::scene::exact::{Curve, Surface};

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
            "RECTANGULAR_COMPOSITE_SURFACE" => {
                let mut surfaces = Vec::new();
                for row in entity.get(1).list()? {
                    for patch in row.list()? {
                        surfaces.push(patch.entity()?.follow(0)?);
                    }
                }
                surfaces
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
        "GEOMETRIC_SET" => item.get(1).list().into_iter().flatten().any(|it| {
            it.entity()
                .map_or(it.kind().is_some_and(|it| it.contains("SURFACE")), is_bounded_surface)
        }),
        _ => item.record("MANIFOLD_SOLID_BREP").is_some(),
    }
}

pub fn is_surface(entity: Entity) -> bool {
    entity.records().any(|it| {
        let kind = it.kind();
        matches!(
            kind,
            "PLANE"
                | "B_SPLINE_SURFACE_WITH_KNOTS"
                | "SURFACE_OF_REVOLUTION"
                | "SURFACE_OF_LINEAR_EXTRUSION"
                | "SURFACE_REPLICA"
        ) || kind.ends_with("_SURFACE") && !kind.ends_with("ON_SURFACE") && kind != "FACE_SURFACE"
    })
}

fn is_bounded_surface(entity: Entity) -> bool {
    let bases = std::iter::successors(Some(entity), |it| {
        it.follow(1).ok().filter(|_| it.kind() == "OFFSET_SURFACE")
    });
    let basis = bases.take(MAX_STEP_NESTING).last().unwrap_or(entity);
    match basis.kind() {
        "PLANE" | "CYLINDRICAL_SURFACE" | "CONICAL_SURFACE" | "SURFACE_OF_LINEAR_EXTRUSION" => {
            false
        }
        "SURFACE_OF_REVOLUTION" => {
            !matches!(basis.get(1).kind(), Some("LINE" | "PARABOLA" | "HYPERBOLA"))
        }
        _ => is_surface(entity),
    }
}

/// A surface in a set that has no ends, and so cannot be drawn.
pub fn endless_surface(item: Entity<'_>) -> Option<Entity<'_>> {
    let members = item.record("GEOMETRIC_SET")?.follow_all(1).ok()?;
    members.into_iter().find(|&it| is_surface(it) && !is_bounded_surface(it))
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
    pub fn add(&mut self, FaceUse { face: entity, is_flipped, .. }: FaceUse) -> Parsed<usize> {
        let face = match entity.kind() {
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" => {
                let surface =
                    entity.get(2).optional()?.map(|it| self.geometry.surface(it)).transpose()?;
                let is_forward = surface.as_ref().is_none_or(|it| it.1 == entity.get(3).is_true());
                let bounds = entity.follow_all(1)?.into_iter().map(|bound| self.bound(bound));
                let mut loops: Vec<Loop> = bounds.collect::<Parsed<_>>()?;
                if let Some((surface, _)) = surface.as_ref().filter(|_| loops.is_empty()) {
                    let trimmed =
                        parameters::rectangle(entity.follow(2)?, surface, self.geometry.units)?;
                    loops.extend(trimmed.map(|it| self.rectangle(surface, it, is_forward)));
                }
                Face { loops, surface: surface.map(|it| it.0), is_forward, is_flipped }
            }
            _ if is_bounded_surface(entity) => {
                let (surface, is_forward) = self.geometry.surface(entity)?;
                let loops = self.surface_bounds(entity, &surface, is_forward)?;
                Face { loops, surface: Some(surface), is_forward, is_flipped }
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
            && !matches!(only.curve, Curve::OnSurface(_))
        {
            edge.is_forward ^= only.range[1] < only.range[0];
            edge.curve = only.curve.clone();
        }
        self.edge_of.insert(entity.index, self.shell.edges.len());
        self.shell.edges.push(edge);
        Ok((self.shell.edges.len() - 1, is_forward))
    }

    /// The loops of a surface that is its own face. One that is whole needs none.
    fn surface_bounds(
        &mut self,
        entity: Entity,
        surface: &Surface,
        is_forward: bool,
    ) -> Parsed<Vec<Loop>> {
        let (units, mut loops) = (self.geometry.units, Vec::new());
        let outer = if let Some(bounded) = entity.record("CURVE_BOUNDED_SURFACE") {
            for curve in bounded.follow_all(2)? {
                let curve = self.geometry.curve(curve)?;
                let start = curve.point(curve.domain().map_or(0.0, |it| it[0]));
                loops.push(Loop::Edges(vec![(self.add_edge(curve, [start; 2]), true)]));
            }
            if !bounded.get(3).is("T") {
                return Ok(loops);
            }
            parameters::rectangle(bounded.follow(1)?, surface, units)?
                .or_else(|| parameters::whole(surface))
        } else {
            parameters::rectangle(entity, surface, units)?
        };
        loops.splice(..0, outer.map(|it| self.rectangle(surface, it, is_forward)));
        Ok(loops)
    }

    fn add_edge(&mut self, curve: Curve, ends: [DVec3; 2]) -> usize {
        self.shell.edges.push(Edge { curve, ends, is_forward: true });
        self.shell.edges.len() - 1
    }

    /// Sides that shrink to a pole are left out, and two that meet in a seam are one edge.
    fn rectangle(
        &mut self,
        surface: &Surface,
        [least, greatest]: Rectangle,
        is_forward: bool,
    ) -> Loop {
        let corners = [least, least.with_x(greatest.x), greatest, least.with_y(greatest.y)];
        let along = |side: usize, share: f64| {
            surface.at(corners[side].lerp(corners[(side + 1) % 4], share))[0]
        };
        let length = |side| {
            (1..4)
                .map(|it| along(side, 0.3 * f64::from(it)).distance(along(side, 0.0)))
                .sum::<f64>()
        };
        let tolerance = 1e-7 * (0..4).map(length).sum::<f64>();
        let mut points = [0, 1, 2, 3].map(|side| along(side, 0.0));
        for later in 1..4 {
            let same = points.iter().find(|it| it.distance(points[later]) <= tolerance);
            points[later] = *same.unwrap_or(&points[later]);
        }
        let (mut uses, mut edges) = (Vec::new(), [None; 4]);
        for side in (0..4).filter(|&side| length(side) > tolerance) {
            let (opposite, next) = ((side + 2) % 4, (side + 1) % 4);
            let is_seam = [0.0, 0.3, 0.7]
                .iter()
                .all(|&it| along(side, it).distance(along(opposite, 1.0 - it)) <= tolerance);
            uses.push(match edges[opposite].filter(|_| is_seam) {
                Some(edge) => (edge, false),
                None => {
                    let curve = parameters::segment(surface, [corners[side], corners[next]]);
                    (*edges[side].insert(self.add_edge(curve, [points[side], points[next]])), true)
                }
            });
        }
        if !is_forward {
            uses = uses.into_iter().rev().map(|(edge, is_forward)| (edge, !is_forward)).collect();
        }
        Loop::Edges(uses)
    }
}
