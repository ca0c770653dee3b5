//! A record as bytes: JSON with one list for each quantity, compressed.
//!
//! Lengths are whole steps, and repeated shapes, poses, materials and names are stored once. Places
//! are differences from the body before, so a pattern of parts takes next to no room.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use glam::{DVec3, I64Vec3};
use serde::{Deserialize, Serialize};

use super::appearance::Appearance;
use super::column::Column;
use super::record::{Body, Record};
use super::settings::Settings;
use super::shape::Shape;
use super::surface::StoredSurfaces;
use super::values::Values;

const VERSION: u32 = 1;
/// Of the JSON, and of the names once each body has its own. A longer record counts as damaged.
const MOST_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    drawn_by: String,
    settings: Settings,
    tolerance: f64,
    step: f64,
    groups: Column<Vec<String>>,
    names: Column<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instances: Option<Column<Vec<Option<String>>>>,
    centers: [Vec<i64>; 3],
    poses: Column<[i64; 12]>,
    paints: Column<[i64; 3]>,
    forms: Column<[i64; 9]>,
    appearances: Column<Appearance>,
    /// The first records had only the sums above.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    surfaces: Option<StoredSurfaces>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    values: Option<Column<Values>>,
}

fn steps<const N: usize>(lengths: &[f64], step: f64) -> [i64; N] {
    std::array::from_fn(|index| (lengths[index] / step).round() as i64)
}

impl Record {
    pub fn to_bytes(&self) -> Vec<u8> {
        let (step, bodies) = (self.tolerance / 4.0, || self.bodies.iter());
        let centers: Vec<I64Vec3> =
            bodies().map(|body| (body.shape.center / step).round().as_i64vec3()).collect();
        let moves = |axis: usize| {
            centers
                .iter()
                .zip([I64Vec3::ZERO].iter().chain(&centers))
                .map(|(a, b)| a[axis].wrapping_sub(b[axis]))
                .collect()
        };
        let stored =
            Stored {
                version: VERSION,
                drawn_by: self.drawn_by.clone(),
                settings: self.settings.clone(),
                tolerance: self.tolerance,
                step,
                groups: Column::of(bodies().map(|body| body.path[..body.path.len() - 1].to_vec())),
                names: Column::of(bodies().map(|body| body.path[body.path.len() - 1].clone())),
                instances: (bodies().any(|body| !body.instances.is_empty()))
                    .then(|| Column::of(bodies().map(|body| body.instances.clone()))),
                centers: [0, 1, 2].map(moves),
                poses: Column::of(bodies().map(|body| {
                    steps(body.shape.pose.map(|it| it.to_array()).as_flattened(), step)
                })),
                paints: Column::of(bodies().map(|body| steps(&body.shape.paint.to_array(), step))),
                forms: Column::of(bodies().map(|body| {
                    steps(&[&body.shape.extents, body.shape.detail.as_flattened()].concat(), step)
                })),
                appearances: Column::of(bodies().map(|body| body.appearance.clone())),
                surfaces: self.surfaces.as_deref().and_then(StoredSurfaces::new),
                values: (bodies().any(|body| !body.values.is_empty()))
                    .then(|| Column::of(bodies().map(|body| body.values.clone()))),
            };
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        let written = encoder.write_all(&serde_json::to_vec(&stored).unwrap_or_default());
        written.and_then(|()| encoder.finish()).unwrap_or_default()
    }

    /// `None` if they are damaged, or of a later version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut json = Vec::new();
        ZlibDecoder::new(bytes).take(MOST_BYTES).read_to_end(&mut json).ok()?;
        let stored: Stored =
            serde_json::from_slice(&json).ok().filter(|it: &Stored| it.version == VERSION)?;
        let paths = || stored.groups.values().zip(stored.names.values());
        let instances = || stored.instances.iter().flat_map(Column::values);
        let names = paths().flat_map(|(groups, name)| groups.iter().chain([name])).map(String::len);
        let placements = instances().flatten().map(|it| it.as_ref().map_or(0, String::len));
        let mut sizes = names.chain(placements).map(|bytes| bytes as u64 + 24);
        sizes.try_fold(MOST_BYTES, u64::checked_sub)?;

        let [xs, ys, zs] = &stored.centers;
        let centers = xs.iter().zip(ys).zip(zs).scan(I64Vec3::ZERO, |center, ((&x, &y), &z)| {
            *center = center.wrapping_add(I64Vec3::new(x, y, z));
            Some(center.as_dvec3() * stored.step)
        });
        let places = centers.zip(stored.poses.values());
        let shapes = places.zip(stored.paints.values().zip(stored.forms.values())).map(
            |((center, pose), (&paint, form))| {
                let (pose, [a, b, c, d, e, f, g, h, i]) = (
                    pose.map(|it| it as f64 * stored.step),
                    form.map(|it| it as f64 * stored.step),
                );
                Shape {
                    center,
                    pose: [0, 3, 6, 9].map(|it| DVec3::from_slice(&pose[it..])),
                    paint: I64Vec3::from(paint).as_dvec3() * stored.step,
                    extents: [a, b, c, d, e],
                    detail: [[f, g], [h, i]],
                }
            },
        );
        let (mut instances, mut values) =
            (instances(), stored.values.iter().flat_map(Column::values));
        let bodies = paths().zip(shapes).zip(stored.appearances.values()).map(
            |(((groups, name), shape), appearance)| Body {
                path: groups.iter().chain([name]).cloned().collect(),
                instances: instances.next().cloned().unwrap_or_default(),
                shape,
                appearance: appearance.clone(),
                values: values.next().cloned().unwrap_or_default(),
                parts: vec![],
            },
        );
        let bodies: Vec<Body> = bodies.collect();
        drop((instances, values));
        let Stored { drawn_by, settings, tolerance, surfaces, .. } = stored;
        let surfaces = match surfaces {
            Some(stored) => Some(stored.surfaces().filter(|it| it.len() == bodies.len())?),
            None => None,
        };
        (bodies.len() == stored.names.len()).then_some(Self {
            bodies,
            surfaces,
            settings,
            tolerance,
            drawn_by,
        })
    }
}
