//! The points of one body or cap that can be snapped to.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::curves::{self, Curve, Curves, Shape};
use super::pointer::Pointer;
use super::{Circle, Element, Feature, Snap, Sought, faces};
use crate::cpu::DerivedHit;
use crate::derived::Derived;
use crate::scene::{DimensionKind, Part, Primitives, Role};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Preference {
    Selected,
    Solid,
    Glass,
}

/// Derived parts that are measured as one: a body, or its cap.
pub struct Solid<'a> {
    pub parts: Vec<&'a Part>,
    pub indices: Vec<usize>,
    pub preference: Preference,
    pub outline: Arc<Curves>,
    pub world_from_model: DAffine3,
    /// How much longer a length is in the world than in the model.
    pub scale: f64,
}

impl Solid<'_> {
    pub fn is_cap(&self) -> bool {
        self.parts[0].role == Role::Cap
    }

    fn snap_at(&self, point: DVec3, feature: Feature, error: f64, pointer: &Pointer) -> Snap {
        let uncertainty = (self.outline.precision * self.scale).max(error);
        let pixel = pointer.view.pixel_size(point, pointer.size.y as u32).abs();
        Snap {
            point,
            feature,
            element: Element::None,
            part: self.indices[0],
            uncertainty,
            pixel,
            opposite: None,
            overlaps_from: None,
        }
    }

    pub fn points_of(&self, curve: &Curve) -> Vec<DVec3> {
        curve.points.iter().map(|&it| self.world_from_model.transform_point3(it)).collect()
    }

    /// A curve's circle in the world and its radius's error, unless the part is stretched.
    pub fn circle_of(&self, curve: &Curve) -> Option<(Circle, f64)> {
        let Shape::Arc(Circle { center, axis, radius }, error) = curve.shape else { return None };
        let (a, b) = axis.any_orthonormal_pair();
        let [a, b] = [a, b].map(|it| self.world_from_model.transform_vector3(it));
        let is_round =
            (a.length() - b.length()).abs() + a.normalize().dot(b).abs() < 1e-5 * a.length();
        let center = self.world_from_model.transform_point3(center);
        let circle = Circle { center, axis: a.cross(b).normalize(), radius: radius * a.length() };
        is_round.then_some((circle, error * self.scale))
    }

    /// The snap on `curve`, whose side `ends` holds `point`.
    fn on_curve(&self, curve: &Curve, ends: [DVec3; 2], point: DVec3, pointer: &Pointer) -> Snap {
        match (self.circle_of(curve), &curve.shape) {
            (Some((circle, error)), _) => {
                self.snap_at(circle.nearest(point), Feature::Arc(circle), error, pointer)
            }
            (_, Shape::Straight) => self.snap_at(point, Feature::Edge(ends), 0.0, pointer),
            (_, Shape::Chord(sag)) => {
                self.snap_at(point, Feature::Curve, sag * self.scale, pointer)
            }
            (_, Shape::Arc(..)) => {
                self.snap_at(point, Feature::Curve, ends[0].distance(ends[1]) / 16.0, pointer)
            }
        }
    }

    /// Its corners and centres, and of each curve the point that shows nearest to the pointer.
    pub fn features<'a>(&'a self, pointer: &'a Pointer) -> impl Iterator<Item = Snap> + 'a {
        let corners = self.outline.corners.iter().map(|&corner| {
            self.snap_at(
                self.world_from_model.transform_point3(corner),
                Feature::Corner,
                0.0,
                pointer,
            )
        });
        let centers = self.outline.curves.iter().enumerate().filter_map(|(number, curve)| {
            let (circle, error) = self.circle_of(curve)?;
            Some(Snap {
                element: Element::Curve(number),
                ..self.snap_at(circle.center, Feature::Center(circle), error, pointer)
            })
        });
        let edges = self.outline.curves.iter().enumerate().filter_map(|(number, curve)| {
            let points = self.points_of(curve);
            let sides =
                points.array_windows().filter_map(|&ends| Some((ends, pointer.nearest_on(ends)?)));
            let (ends, (point, _)) = sides.min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
            Some(Snap {
                element: Element::Curve(number),
                ..self.on_curve(curve, ends, point, pointer)
            })
        });
        corners.chain(centers).chain(edges)
    }

    pub fn on_surface(
        &self,
        derived: &Derived,
        hit: &DerivedHit,
        pointer: &Pointer,
        sought: Sought,
    ) -> Option<Snap> {
        let (part, primitive, point) =
            (&derived.scene.parts[hit.place.0], hit.place.1, hit.hit.position);
        let vertex =
            |it: u32| part.world_from_model.transform_point3(part.mesh.positions[it as usize]);
        let rounding = || part.bounds().map_or(0.0, curves::precision);
        match &part.mesh.primitives {
            Primitives::Points(points) => {
                return Some(self.snap_at(
                    vertex(points[primitive]),
                    Feature::Corner,
                    rounding(),
                    pointer,
                ));
            }
            Primitives::Lines(lines) => {
                let ends = lines[primitive].map(vertex);
                return Some(self.snap_at(
                    pointer.nearest_on(ends)?.0,
                    Feature::Edge(ends),
                    rounding(),
                    pointer,
                ));
            }
            Primitives::Triangles(_) => {}
        }
        let (corners, sag) = (faces::corners(part, primitive), faces::sag(part, primitive));
        let normal = faces::normal(corners);
        let normal = normal * normal.dot(pointer.view.towards_eye(point)).signum();
        let reach = corners.iter().map(|it| it.distance(point)).fold(0.0, f64::max);
        let feature = if sag > 0.0 { Feature::Curve } else { Feature::Face { normal, reach } };
        let snap = self.snap_at(point, feature, sag, pointer);
        let snap = match sought {
            Sought::Kind(DimensionKind::Thickness) if self.is_cap() => {
                self.across_cap(point, pointer).unwrap_or(snap)
            }
            Sought::Kind(DimensionKind::Thickness) => {
                let far = faces::first_hit(
                    &self.parts,
                    (point, -normal),
                    10.0 * self.outline.precision * self.scale,
                );
                let uncertainty = snap.uncertainty + far.map_or(0.0, |it| it.1);
                Snap { opposite: far.map(|it| it.0), uncertainty, ..snap }
            }
            _ if sag > 0.0 => self.on_cylinder(&snap, normal, pointer).unwrap_or(snap),
            _ => snap,
        };
        Some(Snap { element: Element::Triangle(hit.place.0, primitive), ..snap })
    }

    /// The circle through a point of a cylinder, which one of the body's rims gives.
    fn on_cylinder(&self, snap: &Snap, normal: DVec3, pointer: &Pointer) -> Option<Snap> {
        let fitting = self.outline.curves.iter().filter_map(|curve| {
            let (rim, error) = self.circle_of(curve)?;
            let center = rim.center + (snap.point - rim.center).project_onto_normalized(rim.axis);
            let circle = Circle { center, ..rim };
            let miss = circle.nearest(snap.point).distance(snap.point);
            let is_radial = circle.spoke_to(snap.point).dot(normal).abs() > 0.95
                && normal.dot(rim.axis).abs() < 0.02;
            (is_radial && miss <= 2.0 * snap.uncertainty).then_some((
                circle,
                error,
                center.distance(rim.center),
            ))
        });
        let (circle, error, _) = fitting.min_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(self.snap_at(circle.nearest(snap.point), Feature::Wall(circle), error, pointer))
    }

    /// The wall through `point` of a cap, square to the nearest side of its outline.
    fn across_cap(&self, point: DVec3, pointer: &Pointer) -> Option<Snap> {
        let sides: Vec<(&Curve, [DVec3; 2])> = (self.outline.curves.iter())
            .flat_map(|curve| {
                self.points_of(curve).array_windows().map(|&ends| (curve, ends)).collect::<Vec<_>>()
            })
            .collect();
        let feet = sides.iter().map(|&(curve, [a, b])| {
            (
                curve,
                [a, b],
                a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)),
            )
        });
        let (curve, ends, foot) =
            feet.min_by(|a, b| a.2.distance(point).total_cmp(&b.2.distance(point)))?;
        let near = self.on_curve(curve, ends, foot, pointer);
        let inward = (point - foot).try_normalize()?;
        let inward = match near.feature {
            Feature::Arc(circle) => {
                circle.spoke_to(foot) * circle.spoke_to(foot).dot(inward).signum()
            }
            _ => inward,
        };
        let across = inward.cross(self.world_from_model.matrix3.z_axis);
        let crossings = sides.iter().filter_map(|&(curve, [a, b])| {
            let [left, right] = [a, b].map(|end| across.dot(end - foot));
            let crossing = a.lerp(b, left / (left - right));
            let distance = inward.dot(crossing - foot);
            (left * right <= 0.0 && distance > point.distance(foot)).then_some((
                distance,
                curve,
                [a, b],
                crossing,
            ))
        });
        let (_, curve, ends, crossing) = crossings.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let far = self.on_curve(curve, ends, crossing, pointer);
        Some(Snap {
            opposite: Some(far.point),
            uncertainty: near.uncertainty + far.uncertainty,
            ..near
        })
    }
}
