//! The corner, edge, circle or face that a click means as a whole, and what it has.

use std::f64::consts::PI;

use glam::DVec3;

use super::curves::{Curve, Curves, Shape};
use super::piece::Piece;
use super::sheet::Sheet;
use super::solid::Solid;
use super::{Circle, Element, Feature, Snap, faces};
use crate::geometry::topology::Topology;
use crate::scene::exact::Surface;
use crate::scene::unit::{padded, true_digits};
use crate::scene::{Dimension, DimensionKind, Part, Units};

/// It lies where the picture has it, and its readings are of the assembled model.
pub struct Entity {
    pub name: &'static str,
    /// In the assembled model.
    pub snap: Snap,
    /// From there to the picture.
    pub shift: DVec3,
    pub datum: Datum,
    /// Whether its datum is a centre or an axis.
    pub is_round: bool,
    /// Along an edge or an axis, or square to a face or a circle; and whether it is the latter.
    pub direction: Option<(DVec3, bool)>,
    /// How far its datum may be off.
    pub error: f64,
    pub pieces: Vec<Piece>,
    pub sheet: Option<Sheet>,
    pub readings: Vec<Reading>,
}

/// What distances are taken from. A line or a plane goes through the entity's middle.
#[derive(Clone, Copy)]
pub enum Datum {
    Point(DVec3),
    Line(DVec3, DVec3),
    Plane(DVec3, DVec3),
}

#[derive(Clone)]
pub struct Reading {
    pub name: &'static str,
    pub value: Value,
}

/// Each but the first comes with how far it may be off.
#[derive(Clone)]
pub enum Value {
    /// It can be kept in the picture.
    Dimension(Dimension),
    Length(f64, f64),
    Area(f64, f64),
    Degrees(f64, f64),
    Place(DVec3, f64),
}

impl Reading {
    pub fn text(&self, units: Units) -> String {
        match self.value {
            Value::Dimension(ref dimension) => dimension.label(units),
            Value::Length(value, error) => units.reading(value, error, 1),
            Value::Area(value, error) => units.reading(value, error, 2),
            Value::Degrees(value, error) => {
                format!("{}°", padded(true_digits(value, error), error.max(0.01)))
            }
            Value::Place(DVec3 { x, y, z }, error) => {
                let [x, y] = [x, y].map(|it| units.digits(it, error, 1));
                format!("{x}, {y}, {}", units.reading(z, error, 1))
            }
        }
    }
}

impl Solid<'_> {
    fn piece_of(&self, curve: &Curve, precision: f64) -> Piece {
        let (points, circle) = (self.points_of(curve), self.circle_of(curve));
        let error = match (&curve.shape, circle) {
            (_, Some((_, error))) => error,
            (Shape::Chord(sag), _) => sag * self.scale,
            (Shape::Arc(..), _) => points[0].distance(points[1]) / 16.0,
            (Shape::Straight, _) => 0.0,
        };
        Piece::new(points, circle.map(|it| it.0), error.max(precision))
    }
}

impl Entity {
    /// `snap` is on `solid`, among the derived `parts`; `assembled` is where it lies in the model.
    pub fn new(solid: &Solid, parts: &[Part], snap: &Snap, assembled: Snap) -> Self {
        let mut entity = Self {
            name: "Point",
            snap: assembled,
            shift: snap.point - assembled.point,
            datum: Datum::Point(snap.point),
            is_round: false,
            direction: None,
            error: snap.uncertainty,
            pieces: vec![],
            sheet: None,
            readings: vec![],
        };
        match (snap.element, snap.feature) {
            (Element::Triangle(part, triangle), _) => {
                entity.become_face(solid, &parts[part], triangle, snap)
            }
            (Element::Curve(number), _) => entity.become_curve(solid, number),
            (_, Feature::Edge(ends)) => {
                entity.become_edge(Piece::new(ends.into(), None, snap.uncertainty))
            }
            _ => {
                entity.pieces.push(Piece::new(vec![snap.point], None, snap.uncertainty));
                entity.add("Place", Value::Place(assembled.point, snap.uncertainty));
            }
        }
        entity
    }

    fn add(&mut self, name: &'static str, value: Value) {
        self.readings.push(Reading { name, value });
    }

    fn add_dimension(
        &mut self,
        name: &'static str,
        kind: DimensionKind,
        ends: [DVec3; 2],
        uncertainty: f64,
    ) {
        let (points, parts) =
            (ends.map(|it| (it - self.shift).into()).into(), vec![self.snap.part; 2]);
        self.add(
            name,
            Value::Dimension(Dimension {
                kind,
                points,
                parts,
                uncertainty,
                ..Dimension::default()
            }),
        );
    }

    /// What goes half-way round or more has a diameter, as on a drawing, and the rest a radius.
    fn add_size(&mut self, circle: Circle, sweep: f64) {
        let (rim, center) = (circle.nearest(self.snap.point + self.shift), circle.center);
        if sweep > PI - 0.01 {
            self.add_dimension(
                "Diameter",
                DimensionKind::Diameter,
                [rim, 2.0 * center - rim],
                2.0 * self.error,
            );
        } else {
            self.add_dimension("Radius", DimensionKind::Radius, [center, rim], self.error);
        }
        self.is_round = true;
    }

    fn become_edge(&mut self, piece: Piece) {
        let [from, to] = [piece.points[0], piece.points[1]];
        let along = (to - from).normalize_or(DVec3::X);
        (self.name, self.datum) = ("Edge", Datum::Line(from.midpoint(to), along));
        self.direction = Some((along, false));
        self.add_dimension("Length", DimensionKind::Distance, [from, to], 2.0 * piece.error);
        self.pieces.push(piece);
    }

    fn become_curve(&mut self, solid: &Solid, number: usize) {
        let (curves, precision) = (&solid.outline.curves, solid.outline.precision * solid.scale);
        let piece = solid.piece_of(&curves[number], precision);
        if let Some((circle, sweep)) = piece.circle {
            self.name = if sweep > 2.0 * PI - 0.01 { "Circle" } else { "Arc" };
            (self.datum, self.direction) = (Datum::Point(circle.center), Some((circle.axis, true)));
            self.add_size(circle, sweep);
            self.add("Centre", Value::Place(circle.center - self.shift, self.error));
            self.add("Length", Value::Length(piece.length(), sweep * self.error));
            return self.pieces.push(piece);
        }
        if matches!(curves[number].shape, Shape::Straight) {
            return self.become_edge(piece);
        }
        // A free curve is a run of chords, of which a few may happen to fit a circle.
        let goes_on = |[a, b]: [&Curve; 2]| {
            a.chain == b.chain && [a, b].iter().all(|it| !matches!(it.shape, Shape::Straight))
        };
        let is_joined = |&it: &usize| goes_on([&curves[it], &curves[it + 1]]);
        let first = (0..number).rev().take_while(is_joined).last().unwrap_or(number);
        let last =
            (number..curves.len() - 1).take_while(is_joined).last().map_or(number, |it| it + 1);
        self.pieces.extend(curves[first..=last].iter().map(|it| solid.piece_of(it, precision)));
        let lacking = |it: &Piece| 8.0 / 3.0 * it.error.powi(2) / it.length().max(it.error);
        let (length, lacking) =
            self.pieces.iter().fold((0.0, 0.0), |(a, b), it| (a + it.length(), b + lacking(it)));
        let ends = Vec::from_iter(self.pieces.iter().map(|it| it.points[0]));
        (self.name, self.datum) =
            ("Curve", Datum::Point(ends.iter().sum::<DVec3>() / ends.len() as f64));
        self.error = self.pieces.iter().map(Piece::length).fold(0.0, f64::max);
        self.add("Length", Value::Length(length + lacking, lacking + 2.0 * precision));
    }

    fn become_face(&mut self, solid: &Solid, part: &Part, triangle: usize, snap: &Snap) {
        let precision = solid.outline.precision * solid.scale;
        let (sheet, numbers) = Sheet::around(part, triangle, faces::sag(part, triangle));
        let slack = if solid.is_cap() { solid.outline.precision } else { 0.0 };
        let borders = Curves::new(&Topology::new(&[&part.mesh.with_only(&numbers)]), slack);
        self.pieces.extend(borders.curves.iter().map(|it| solid.piece_of(it, precision)));
        let (middle, arcs) = (sheet.middle(), self.pieces.iter().filter_map(|it| it.circle));
        let sweep = arcs.map(|it| it.1).fold(0.0, f64::max);
        (self.name, self.datum) = ("Curved face", Datum::Point(middle));

        let around = |axis: DVec3, on_axis: DVec3| {
            Datum::Line(on_axis + (middle - on_axis).project_onto(axis), axis)
        };
        let exact = sheet.exact.as_ref().map(|(face, placed)| (&face.chart.surface, *placed));
        match (exact, snap.feature) {
            (_, Feature::Face { normal, .. })
                if exact.is_none_or(|it| matches!(it.0, Surface::Plane(_))) =>
            {
                (self.name, self.datum) = ("Flat face", Datum::Plane(middle, normal));
                self.direction = Some((normal, true));
            }
            (Some((&Surface::Cone { frame, radius, angle }, placed)), _) => {
                let (frame, scale) = (placed * frame, placed.matrix3.x_axis.length());
                let axis = frame.matrix3.z_axis.normalize();
                (self.datum, self.direction) =
                    (around(axis, frame.translation), Some((axis, false)));
                (self.name, self.error, self.is_round) =
                    (if angle == 0.0 { "Cylinder" } else { "Cone" }, precision, true);
                let center =
                    frame.translation + (snap.point - frame.translation).project_onto(axis);
                match angle {
                    0.0 => self.add_size(
                        Circle { center, axis, radius: radius * scale },
                        if sweep > 0.0 { sweep } else { PI },
                    ),
                    _ => self.add("Angle", Value::Degrees(2.0 * angle.abs().to_degrees(), 1e-4)),
                }
            }
            (Some((&Surface::Torus { frame, major, minor }, placed)), _) => {
                let (frame, scale) = (placed * frame, placed.matrix3.x_axis.length());
                let ring = Circle {
                    center: frame.translation,
                    axis: frame.matrix3.z_axis.normalize(),
                    radius: major * scale,
                };
                let center = ring.nearest(snap.point);
                let axis = (snap.point - center).normalize_or(DVec3::X).any_orthonormal_vector();
                (self.datum, self.error) = (Datum::Point(ring.center), precision);
                self.name = if major == 0.0 { "Sphere" } else { "Torus" };
                let is_whole = major == 0.0 && self.pieces.len() < 3;
                self.add_size(
                    Circle { center, axis, radius: minor * scale },
                    if is_whole { PI } else { 0.0 },
                );
                self.add("Centre", Value::Place(ring.center - self.shift, precision));
            }
            (None, Feature::Wall(circle)) => {
                (self.name, self.datum) = ("Cylinder", around(circle.axis, circle.center));
                self.direction = Some((circle.axis, false));
                self.add_size(circle, sweep);
            }
            _ => self.error = self.error.max(sheet.sag),
        }
        let (area, error) = sheet.area();
        let border: f64 = self.pieces.iter().map(Piece::length).sum();
        // A mesh's facets lack about this much of the curves that they stand for.
        let sliver = |it: &Piece| {
            it.circle.map_or(it.error, |(own, sweep)| {
                own.radius * (sweep / (it.points.len() - 1) as f64).powi(2) / 8.0
            }) * it.length()
        };
        let faceting = match sheet.exact {
            Some(_) => 0.0,
            None => self.pieces.iter().map(sliver).sum::<f64>() + sheet.sag * area.sqrt(),
        };
        self.add(
            "Area",
            Value::Area(area, error + faceting + precision * border.max(area.sqrt()) / 2.0),
        );
        self.sheet = Some(sheet);
    }

    /// Its point that is nearest to `point`, with how far that may be off.
    pub fn nearest(&self, point: DVec3) -> (DVec3, f64) {
        let is_flat = matches!(self.datum, Datum::Plane(..))
            && self.sheet.iter().all(|it| it.exact.is_some());
        let is_in_face =
            |it: &(DVec3, f64)| !(is_flat && self.pieces.iter().any(|own| own.has_in_sliver(it.0)));
        let foot = self.sheet.as_ref().and_then(|it| it.foot(point)).filter(is_in_face);
        let all = self.pieces.iter().map(|it| (it.nearest(point), it.error)).chain(foot);
        let best = all.min_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point)));
        best.unwrap_or((self.snap.point + self.shift, f64::INFINITY))
    }

    /// Likewise the farthest. Only a face that curves both ways can have it within its borders.
    pub fn farthest(&self, point: DVec3) -> (DVec3, f64) {
        let farther = |a: &(DVec3, f64), b: &(DVec3, f64)| {
            a.0.distance(point).total_cmp(&b.0.distance(point))
        };
        let bulging = self.sheet.as_ref().filter(|_| matches!(self.datum, Datum::Point(_)));
        let within = bulging.and_then(|sheet| {
            let mut best = sheet.corners().iter().map(|&it| (it, sheet.sag)).max_by(farther)?;
            // Seen from very far beyond it, the farthest point is the nearest.
            for _ in 0..8 * usize::from(sheet.exact.is_some()) {
                best = sheet
                    .foot(best.0 + (best.0 - point) * 4.0)
                    .filter(|it| farther(it, &best).is_ge())
                    .unwrap_or(best);
            }
            Some(best)
        });
        let all = self.pieces.iter().map(|it| (it.farthest(point), it.error)).chain(within);
        all.max_by(farther).unwrap_or((self.snap.point + self.shift, f64::INFINITY))
    }

    /// Some of its points, spread all over it.
    pub fn samples(&self) -> Vec<DVec3> {
        const MOST: usize = 400;
        let borders = Vec::from_iter(self.pieces.iter().flat_map(Piece::course));
        let within = self.sheet.as_ref().map_or(&[][..], Sheet::corners);
        [&borders[..], within]
            .iter()
            .flat_map(|it| it.iter().step_by(it.len() / MOST + 1))
            .copied()
            .collect()
    }
}
