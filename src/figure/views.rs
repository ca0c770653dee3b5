//! A sheet of views: where each goes, and cameras that keep them in line and at one scale.

use glam::UVec2;

use crate::scene::{Camera, Projection, Scene, Viewpoint};

/// In third-angle projection: each view's column and row.
const PLACES: [(&str, [u32; 2]); 6] = [
    ("front", [1, 1]),
    ("top", [1, 0]),
    ("bottom", [1, 2]),
    ("left", [0, 1]),
    ("right", [2, 1]),
    ("back", [3, 1]),
];

fn place_of(name: &str) -> Option<UVec2> {
    PLACES.iter().find(|it| it.0.eq_ignore_ascii_case(name.trim())).map(|it| it.1.into())
}

/// Each view's column and row.
pub fn cells(names: &[String], aspect: f64) -> Vec<UVec2> {
    let mut cells = Vec::from_iter(names.iter().map(|it| place_of(it)));
    for index in 0..cells.len() {
        cells[index] = cells[index].filter(|it| !cells[..index].contains(&Some(*it)));
    }
    let placed = Vec::from_iter(cells.iter().flatten().copied());
    // Columns and rows that no view has close up.
    let rank = |axis: usize, value: u32| {
        (0..value).filter(|&it| placed.iter().any(|cell| cell[axis] == it)).count() as u32
    };
    let mut size = UVec2::new(rank(0, 4), rank(1, 3));
    while size.element_product() < names.len() as u32 {
        let is_wide = f64::from(size.x) > f64::from(size.y) * aspect;
        size = size.max(UVec2::ONE)
            + if size.element_product() == 0 {
                UVec2::ZERO
            } else if is_wide {
                UVec2::Y
            } else {
                UVec2::X
            };
    }
    let cells = Vec::from_iter(
        cells.into_iter().map(|it| it.map(|it| UVec2::new(rank(0, it.x), rank(1, it.y)))),
    );
    let mut free = (0..size.element_product())
        .map(|it| UVec2::new(it % size.x, it / size.x))
        .filter(|it| !cells.contains(&Some(*it)));
    cells.iter().map(|it| it.or_else(|| free.next()).unwrap_or_default()).collect()
}

/// For tiles of the size of `scene`. Views along the axes are orthographic, whatever the others are.
pub fn cameras(scene: &mut Scene, names: &[String]) -> Vec<Camera> {
    scene.style.camera = None;
    let mut swept = scene.swept();
    let scene = swept.as_mut().unwrap_or(scene);
    let (stated, middle) = (scene.camera, scene.framed_middle());
    let framed = |name: &String| {
        let projection = match stated.projection {
            Projection::Perspective { .. } if place_of(name).is_none() => stated.projection,
            _ => Projection::Orthographic { height: None },
        };
        let view = name.parse::<Viewpoint>().ok();
        scene.camera =
            Camera { at: Some(middle), view, projection, up: stated.up, ..Camera::default() };
        Camera { zoom: stated.zoom, ..scene.framed_camera() }
    };
    let mut cameras = Vec::from_iter(names.iter().map(framed));
    let mut heights =
        Vec::from_iter(cameras.iter_mut().filter_map(|it| match &mut it.projection {
            Projection::Orthographic { height } => height.as_mut(),
            _ => None,
        }));
    let most = heights.iter().map(|it| **it).fold(0.0, f64::max);
    heights.iter_mut().for_each(|it| **it = most);
    cameras
}
