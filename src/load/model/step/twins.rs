//! Solids that a file holds twice, exactly and as triangles, with nothing to link the two.

use glam::DVec3;

use crate::geometry::triangle_tree::TriangleTree;
use crate::load::model::assembly::Body;
use crate::scene::Bounds;

/// Coarse triangles stray from their solid by up to this share of its diagonal.
const MOST_STRAY: f64 = 0.03;
/// Places on a solid that are tried.
const SAMPLES: u32 = 256;

fn triangles(body: &Body) -> Vec<[DVec3; 3]> {
    let meshes = body.submeshes.iter().map(|it| &it.mesh);
    meshes
        .flat_map(|mesh| {
            mesh.triangles().iter().map(|it| it.map(|corner| mesh.positions[corner as usize]))
        })
        .collect()
}

fn area(&[a, b, c]: &[DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

/// For each of the `exact` bodies, the indices of the `ready` ones that stand for it, if any do.
pub fn find(exact: &[&Body], ready: &[&Body]) -> Vec<Vec<usize>> {
    let mut twins = vec![vec![]; exact.len()];
    if exact.is_empty() || ready.is_empty() {
        return twins;
    }
    let each: Vec<_> = ready.iter().map(|body| triangles(body)).collect();
    let owners: Vec<usize> =
        each.iter().enumerate().flat_map(|(body, all)| vec![body; all.len()]).collect();
    let mut unclaimed: f64 = each.iter().flatten().map(area).sum();
    let tree = TriangleTree::new(each.concat());
    let fits = exact.iter().map(|body| Fit::of(&triangles(body), &tree));
    let mut fits: Vec<(usize, Fit)> =
        fits.enumerate().filter_map(|(body, fit)| Some((body, fit?))).collect();
    // A liner lies close to the triangles too, but they stand for the closest solid alone.
    fits.sort_by(|a, b| a.1.stray.total_cmp(&b.1.stray));
    for (body, fit) in fits {
        if unclaimed > fit.area / 2.0 {
            unclaimed -= fit.area;
            twins[body] = fit.nearest.into_iter().map(|triangle| owners[triangle]).collect();
            twins[body].sort_unstable();
            twins[body].dedup();
        }
    }
    twins
}

/// How closely a solid lies along the ready-made triangles.
struct Fit {
    area: f64,
    /// The mean distance, as a share of the most that is allowed.
    stray: f64,
    nearest: Vec<usize>,
}

impl Fit {
    fn of(triangles: &[[DVec3; 3]], tree: &TriangleTree) -> Option<Self> {
        let reach =
            MOST_STRAY * Bounds::of_points(triangles.iter().flatten().copied())?.size().length();
        let mut fit = Self { area: triangles.iter().map(area).sum(), stray: 0.0, nearest: vec![] };
        let (mut passed, mut sample) = (0.0, 0);
        for triangle in triangles {
            passed += area(triangle);
            while sample < SAMPLES
                && (f64::from(sample) + 0.5) / f64::from(SAMPLES) * fit.area < passed
            {
                // These two numbers' multiples spread evenly over a square.
                let [u, v] =
                    [0.754_877_666, 0.569_840_291].map(|it| (it * f64::from(sample + 1)).fract());
                let point = triangle[0].lerp(triangle[1].lerp(triangle[2], v), u.sqrt());
                let (nearest, distance) = tree.nearest(point, reach)?;
                fit.stray += distance / reach / f64::from(SAMPLES);
                fit.nearest.push(nearest);
                sample += 1;
            }
        }
        Some(fit)
    }
}
