//! Curve and surface entities.

use std::sync::Arc;

use glam::{DVec3, DVec4};
use rustc_hash::FxHashMap;

use super::entity::{Entity, Value};
use super::index::items;
use super::parameters;
use super::placement::{frame, point, vector};
use super::units::Units;
use crate::load::parse_error::Parsed;
use crate::scene::exact::{
    Curve, Knots, MAX_SPLINE_DEGREE, SplineCurve, SplineSurface, Surface, Trimmed,
};

/// Reads each entity once. Its entities must have passed the check of integrity.
pub struct Geometry {
    pub units: Units,
    curves: FxHashMap<u32, Curve>,
    surfaces: FxHashMap<u32, (Surface, bool)>,
}

impl Geometry {
    pub fn new(units: Units) -> Self {
        Self { units, curves: FxHashMap::default(), surfaces: FxHashMap::default() }
    }

    pub fn curve(&mut self, entity: Entity) -> Parsed<Curve> {
        if let Some(curve) = self.curves.get(&entity.index) {
            return Ok(curve.clone());
        }
        let curve = self.read_curve(entity)?;
        if matches!(curve, Curve::Spline(_) | Curve::Composite(_) | Curve::OnSurface(_)) {
            self.curves.insert(entity.index, curve.clone());
        }
        Ok(curve)
    }

    fn read_curve(&mut self, entity: Entity) -> Parsed<Curve> {
        if let Some(spline) = Spline::of(entity, "CURVE") {
            return Ok(Curve::Spline(Arc::new(spline.curve()?)));
        }
        if let Some(on_surface) = entity.record("SURFACE_CURVE") {
            return self.curve(on_surface.follow(usize::from(!entity.is_complex()))?);
        }
        // A complex instance has the name in a record of its own.
        let first = usize::from(!entity.is_complex());
        if let Some(pcurve) = entity.record("PCURVE").or(entity.record("BOUNDED_PCURVE")) {
            let (basis, drawn) = (pcurve.follow(first)?, items(pcurve.follow(first + 1)?)?);
            let &curve = drawn.first().ok_or_else(|| entity.fault("it has no curve"))?;
            return parameters::pcurve(
                self.curve(curve)?,
                basis,
                self.surface(basis)?.0,
                self.units,
            );
        }
        let entity = entity.as_supertype("COMPOSITE_CURVE");
        let placed = || frame(entity.follow(1)?);
        let size = |attribute| positive(entity, attribute);
        Ok(match entity.kind() {
            "LINE" => Curve::Line {
                origin: point(entity.follow(1)?)?,
                direction: vector(entity.follow(2)?)?,
            },
            "CIRCLE" => Curve::Ellipse { frame: placed()?, radii: [size(2)?; 2] },
            "ELLIPSE" => Curve::Ellipse { frame: placed()?, radii: [size(2)?, size(3)?] },
            "HYPERBOLA" => Curve::Hyperbola { frame: placed()?, radii: [size(2)?, size(3)?] },
            "PARABOLA" => {
                Curve::Parabola { frame: placed()?, focal_length: entity.get(2).number()? }
            }
            "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.curve(entity.follow(1)?)?
            }
            "POLYLINE" => {
                let points = control_points(entity.get(1), None)?;
                let knots =
                    (0..points.len() + 2).map(|it| it.max(1).min(points.len()) as f64 - 1.0);
                let knots =
                    Knots::new(1, knots.collect(), points.len()).map_err(|it| entity.fault(it))?;
                Curve::Spline(Arc::new(SplineCurve { knots, points }))
            }
            "TRIMMED_CURVE" => Curve::Composite([self.trimmed(entity)?].into()),
            "COMPOSITE_CURVE"
            | "COMPOSITE_CURVE_ON_SURFACE"
            | "BOUNDARY_CURVE"
            | "OUTER_BOUNDARY_CURVE" => {
                let segment = |segment: Entity| {
                    let curve = self.curve(segment.follow(2)?)?;
                    let [from, to] =
                        curve.domain().ok_or_else(|| segment.fault("its curve has no ends"))?;
                    Ok(Trimmed {
                        curve,
                        range: if segment.get(1).is_true() { [from, to] } else { [to, from] },
                    })
                };
                let segments: Arc<[Trimmed]> =
                    entity.follow_all(first)?.into_iter().map(segment).collect::<Parsed<_>>()?;
                if segments.is_empty() {
                    return Err(entity.fault("it has no segments"));
                }
                Curve::Composite(segments)
            }
            _ => return Err(entity.fault("pelure does not read this kind of curve")),
        })
    }

    fn trimmed(&mut self, entity: Entity) -> Parsed<Trimmed> {
        let curve = self.curve(entity.follow(1)?)?;
        let drawn = if let Curve::OnSurface(on) = &curve { &on.curve } else { &curve };
        let scale = if matches!(drawn, Curve::Ellipse { .. }) { self.units.radians } else { 1.0 };
        // A point is preferred, as it does not depend on a unit or on how a curve is numbered.
        let end = |attribute| {
            let mut forms = entity.get(attribute).list()?;
            match forms.clone().find(|form| form.is_reference()) {
                Some(form) => Ok(curve.project(point(form.entity()?)?)),
                None => Ok(forms.next().unwrap_or(entity.get(attribute)).number()? * scale),
            }
        };
        let ends: [Parsed<f64>; 2] = [2, 3].map(end);
        let [from, to] = ends;
        let open = curve.domain().filter(|_| curve.cycle().is_none());
        let ends = [from?, to?].map(|t| open.map_or(t, |[start, end]| t.max(start).min(end)));
        Ok(Trimmed { range: curve.range(ends, entity.get(4).is_true()), curve })
    }

    /// The surface, and whether its normal is the one that the entity has.
    pub fn surface(&mut self, entity: Entity) -> Parsed<(Surface, bool)> {
        if let Some(surface) = self.surfaces.get(&entity.index) {
            return Ok(surface.clone());
        }
        let surface = match entity.kind() {
            "RECTANGULAR_TRIMMED_SURFACE" => {
                let (surface, agrees) = self.surface(entity.follow(1)?)?;
                (surface, agrees == (entity.get(6).is_true() == entity.get(7).is_true()))
            }
            "CURVE_BOUNDED_SURFACE" => self.surface(entity.follow(1)?)?,
            "OFFSET_SURFACE" => {
                let ((basis, agrees), distance) =
                    (self.surface(entity.follow(1)?)?, entity.get(2).number()?);
                (basis.offset(if agrees { distance } else { -distance }), agrees)
            }
            _ => (self.plain_surface(entity)?, true),
        };
        if matches!(surface.0, Surface::Spline(_) | Surface::Offset { .. }) {
            self.surfaces.insert(entity.index, surface.clone());
        }
        Ok(surface)
    }

    fn plain_surface(&mut self, entity: Entity) -> Parsed<Surface> {
        if let Some(spline) = Spline::of(entity, "SURFACE") {
            return Ok(Surface::Spline(Arc::new(spline.surface()?)));
        }
        let placed = || frame(entity.follow(1)?);
        let (size, number) = (|it| positive(entity, it), |it| entity.get(it).number());
        Ok(match entity.kind() {
            "PLANE" => Surface::Plane(placed()?),
            "CYLINDRICAL_SURFACE" => {
                Surface::Cone { frame: placed()?, radius: size(2)?, angle: 0.0 }
            }
            "CONICAL_SURFACE" => {
                // No cone is wider than a plane, so such a number is in degrees, whatever is said.
                let angle = number(3)? * self.units.radians;
                let angle = if angle.abs() > 1.571 { angle.to_radians() } else { angle };
                Surface::Cone { frame: placed()?, radius: number(2)?, angle }
            }
            "SPHERICAL_SURFACE" => Surface::Torus { frame: placed()?, major: 0.0, minor: size(2)? },
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                let sign = if entity.get(4).is_true() { 1.0 } else { -1.0 };
                Surface::Torus { frame: placed()?, major: sign * number(2)?, minor: size(3)? }
            }
            "SURFACE_OF_REVOLUTION" => {
                let (profile, axis) = (self.curve(entity.follow(1)?)?, frame(entity.follow(2)?)?);
                Surface::Revolution { profile, origin: axis.translation, axis: axis.z_axis }
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => Surface::Extrusion {
                profile: self.curve(entity.follow(1)?)?,
                direction: vector(entity.follow(2)?)?,
            },
            _ => return Err(entity.fault("pelure does not read this kind of surface")),
        })
    }
}

fn positive(entity: Entity, attribute: usize) -> Parsed<f64> {
    let size = entity.get(attribute).number()?.abs();
    if size > 0.0 { Ok(size) } else { Err(entity.fault("its radius is 0")) }
}

fn control_points(points: Value, weights: Option<Value>) -> Parsed<Vec<DVec4>> {
    let positions: Vec<DVec3> =
        points.list()?.map(|it| point(it.entity()?)).collect::<Parsed<_>>()?;
    let weights = weights.map(Value::numbers).transpose()?.unwrap_or_default();
    let weights = weights.into_iter().chain(std::iter::repeat(1.0));
    Ok(positions
        .into_iter()
        .zip(weights)
        .map(|(point, weight)| point.extend(1.0) * weight)
        .collect())
}

/// A B-spline's attributes, which a simple instance has in one record and a complex one in three.
struct Spline<'a> {
    /// Each with the place of its own first attribute.
    base: (Entity<'a>, usize),
    knots: Option<(Entity<'a>, usize)>,
    weights: Option<Value<'a>>,
}

impl<'a> Spline<'a> {
    /// `family` is `CURVE` or `SURFACE`.
    fn of(entity: Entity<'a>, family: &str) -> Option<Self> {
        let record = |start: &str, end: &str| {
            entity.records().find(|it| {
                it.kind().strip_prefix(start).and_then(|it| it.strip_prefix(family)) == Some(end)
            })
        };
        let with_knots = record("B_SPLINE_", "_WITH_KNOTS");
        let inherited = if family == "CURVE" { 6 } else { 8 };
        if entity.is_complex() {
            let weights = record("RATIONAL_B_SPLINE_", "").map(|it| it.get(0));
            return Some(Self {
                base: (record("B_SPLINE_", "")?, 0),
                knots: with_knots.map(|it| (it, 0)),
                weights,
            });
        }
        let mut implicit = ["BEZIER_", "UNIFORM_", "QUASI_UNIFORM_", "B_SPLINE_"].into_iter();
        let base = with_knots.or_else(|| implicit.find_map(|start| record(start, "")))?;
        Some(Self { base: (base, 1), knots: with_knots.map(|it| (it, inherited)), weights: None })
    }

    fn curve(&self) -> Parsed<SplineCurve> {
        let points = control_points(self.base.0.get(self.base.1 + 1), self.weights)?;
        Ok(SplineCurve { knots: self.knots(0, 1, points.len())?, points })
    }

    fn surface(&self) -> Parsed<SplineSurface> {
        let mut weights = self.weights.map(Value::list).transpose()?.into_iter().flatten();
        let rows =
            self.base.0.get(self.base.1 + 2).list()?.map(|row| control_points(row, weights.next()));
        let rows: Vec<Vec<DVec4>> = rows.collect::<Parsed<_>>()?;
        let width = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != width) {
            return Err(self.base.0.fault("its rows of control points differ in length"));
        }
        Ok(SplineSurface {
            knots: [self.knots(0, 2, rows.len())?, self.knots(1, 2, width)?],
            points: rows.concat(),
        })
    }

    /// Along one of `axes` parameters, for `count` control points.
    fn knots(&self, axis: usize, axes: usize, count: usize) -> Parsed<Knots> {
        let (base, first) = self.base;
        let degree = (base.get(first + axis).number()? as usize).min(1000);
        let is = |start: &str| base.records().any(|it| it.kind().starts_with(start));
        let places = 0..count + degree + 1;
        let values = match self.knots {
            Some((entity, first)) => {
                let repeats = entity.get(first + axis).numbers()?.into_iter();
                let distinct = entity.get(first + axes + axis).numbers()?;
                let repeated = |(times, knot)| {
                    std::iter::repeat_n(knot, (times as usize).min(2 * MAX_SPLINE_DEGREE))
                };
                repeats.zip(distinct).flat_map(repeated).collect()
            }
            None if is("UNIFORM_") => places.map(|it| it as f64 - degree as f64).collect(),
            None if is("BEZIER_") => places
                .map(|it| (it.max(1).min(count + degree - 1).max(1) - 1) / degree.max(1))
                .map(|it| it as f64)
                .collect(),
            None => places.map(|it| it.min(count).saturating_sub(degree) as f64).collect(),
        };
        Knots::new(degree, values, count).map_err(|fault| base.fault(fault))
    }
}
