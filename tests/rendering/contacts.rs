//! Faces that touch all count, the later one nearer; faces that are apart keep their order.

use std::cell::RefCell;

use pelure::glam::{DAffine3, DQuat, DVec2, DVec3, Vec4};
use pelure::{Camera, Engine, Mesh, Part, Primitives, Scene};
use proptest::array::{uniform2, uniform3};
use proptest::prelude::*;

use crate::support::*;

type Quad = [DVec3; 4];

/// The sides of a box: -x, +x, -y, +y, -z, +z.
fn sides(min: DVec3, max: DVec3) -> [Quad; 6] {
    std::array::from_fn(|side| {
        let axis = side / 2;
        [(min, min), (max, min), (max, max), (min, max)].map(|(first, second)| {
            let mut corner = [min, max][side % 2];
            corner[(axis + 1) % 3] = first[(axis + 1) % 3];
            corner[(axis + 2) % 3] = second[(axis + 2) % 3];
            corner
        })
    })
}

/// Each quad as four triangles that meet at `hub`, a point of the unit square.
fn fanned(quads: &[Quad], hub: DVec2, place: impl Fn(DVec3) -> DVec3) -> Mesh {
    let corners =
        |&[a, b, c, d]: &Quad| [a, b, c, d, a + (b - a) * hub.x + (d - a) * hub.y].map(&place);
    let triangles = |quad: u32| (0..4).map(move |i| [i, (i + 1) % 4, 4].map(|it| 5 * quad + it));
    let triangles = (0..quads.len() as u32).flat_map(triangles).collect();
    Mesh::new(quads.iter().flat_map(corners), Primitives::Triangles(triangles))
}

/// A block that stands on a slab.
#[derive(Clone, Debug)]
struct Stand {
    world_from_slab: DAffine3,
    /// In the slab's space.
    eye: DVec3,
    hubs: [DVec2; 2],
    alphas: [f32; 2],
    is_block_first: bool,
    is_one_mesh: bool,
}

impl Stand {
    const MIDDLE: DVec2 = DVec2::splat(0.5);

    fn solids() -> [[Quad; 6]; 2] {
        [
            sides(DVec3::new(-1.0, -0.4, -0.8), DVec3::new(1.0, 0.0, 0.8)),
            sides(DVec3::new(-0.7, 0.0, -0.6), DVec3::new(0.6, 0.3, 0.5)),
        ]
    }

    fn scene(&self, [slab, block]: [Mesh; 2]) -> Scene {
        let mut parts = vec![
            unlit(slab, with_alpha(RED, self.alphas[0])),
            unlit(block, with_alpha(GREEN, self.alphas[1])),
        ];
        if self.is_block_first {
            parts.reverse();
        }
        let mut scene = stage([200, 150], parts);
        let [eye, at] = [self.eye, DVec3::ZERO].map(|it| self.world_from_slab.transform_point3(it));
        scene.camera = Camera::looking_at(eye, at);
        scene
    }

    /// As an exporter writes it: in world space, and rounded to 32 bits.
    fn exported(&self) -> Scene {
        let place = |point| self.world_from_slab.transform_point3(point).as_vec3().as_dvec3();
        let mut scene = self.scene([0, 1].map(|i| fanned(&Self::solids()[i], self.hubs[i], place)));
        if self.is_one_mesh && self.alphas.iter().all(|&alpha| alpha < 1.0) {
            scene.parts = vec![merged(&scene.parts)];
        }
        scene
    }

    /// With the face that counts as the nearer really moved towards the eye.
    fn parted(&self) -> Scene {
        let mut solids = Self::solids();
        let slab_wins = match self.alphas.map(|alpha| alpha < 1.0) {
            [slab, block] if slab == block => self.is_block_first,
            [is_slab_blended, _] => is_slab_blended,
        };
        let shift = if slab_wins { -3e-4 } else { 3e-4 };
        solids[1][2] = solids[1][2].map(|corner| corner.lerp(self.eye, shift));
        let place = |point| self.world_from_slab.transform_point3(point);
        self.scene(solids.map(|solid| fanned(&solid, Self::MIDDLE, place)))
    }
}

fn merged(parts: &[Part]) -> Part {
    let (mut positions, mut colors, mut all) = (Vec::new(), Vec::<Vec4>::new(), Vec::new());
    for part in parts {
        let Primitives::Triangles(triangles) = &part.mesh.primitives else { unreachable!() };
        all.extend(triangles.iter().map(|it| it.map(|index| index + positions.len() as u32)));
        positions.extend_from_slice(&part.mesh.positions);
        colors.resize(positions.len(), part.material.color);
    }
    let mut mesh = Mesh::new(positions, Primitives::Triangles(all));
    mesh.colors = colors;
    unlit(mesh, [1.0; 4])
}

prop_compose! {
    fn stand()(
        turn in uniform3(-3.0..3.0),
        shift in uniform3(-20.0..20.0),
        exponent in -3.0..3.0_f64,
        around in 0.0..6.3_f64,
        height in prop_oneof![0.8..4.0, -4.0..-0.8],
        hubs in uniform2(uniform2(0.02..0.98)),
        alphas in uniform2(prop_oneof![3 => Just(0.6_f32), 1 => Just(1.0)]),
        flags in uniform2(any::<bool>()),
    ) -> Stand {
        let (scale, turn) = (10_f64.powf(exponent), DQuat::from_scaled_axis(turn.into()));
        Stand {
            world_from_slab: DAffine3::from_scale(DVec3::splat(scale))
                * DAffine3::from_rotation_translation(turn, shift.into()),
            eye: DVec3::new(around.cos() * 4.0, height, around.sin() * 4.0),
            hubs: hubs.map(DVec2::from),
            alphas,
            is_block_first: flags[0],
            is_one_mesh: flags[1],
        }
    }
}

#[test]
fn solids_touch_however_they_are_turned_moved_rounded_and_triangulated() {
    let tools = RefCell::new((ExactWays::new(), renderer(Engine::Raycast)));
    check(48, stand(), |stand| {
        let (ways, reference) = &mut *tools.borrow_mut();
        let expected = draw(reference, &stand.parted());
        for (way, picture) in ways.draw(&stand.exported()) {
            assert_matches(&format!("touching solids, {way}"), &picture, &expected);
        }
    });
}

/// Sheets that fill a picture of 16×16 at a slant, each so far in front of the plane z = 0.
fn slanted(sheets: &[(f64, [f32; 4])]) -> Scene {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.4, -0.5, 0.3));
    let parts = sheets.iter().zip([0.3, 0.8, 0.55]).map(|(&(z, color), hub)| {
        let quad = sides(DVec3::splat(-1.0), DVec3::ONE.with_z(z))[5];
        unlit(fanned(&[quad], DVec2::splat(hub), |it| (turn * it).as_vec3().as_dvec3()), color)
    });
    let mut scene = stage([16, 16], parts);
    scene.camera = Camera::looking_at([0.0, 0.0, 1.2], [0.0; 3]);
    scene
}

#[test]
fn sheets_a_ten_thousandth_of_their_size_apart_keep_their_order() {
    let mut ways = ExactWays::new();
    ways.assert_pixels(&slanted(&[(2e-4, RED), (0.0, GREEN)]), |_, _| [255, 0, 0, 255]);
    let [red, green] = [RED, GREEN].map(|color| with_alpha(color, 0.6));
    // 0.6 of the front one, and 0.4 × 0.6 of the other.
    ways.assert_pixels(&slanted(&[(2e-4, red), (0.0, green)]), |_, _| [153, 61, 0, 255]);
}

/// Large opaque faces may take the rasteriser's depth, unless they are close to others.
#[test]
fn large_opaque_sheets_keep_their_order_at_any_gap() {
    let mut adapter = renderer(Engine::Gpu);
    for gap in [0.0, 2e-4, 5e-4, 1e-3, 3e-3, 1e-2] {
        let sheets =
            if gap == 0.0 { [(0.0, GREEN), (0.0, RED)] } else { [(gap, RED), (0.0, GREEN)] };
        let mut scene = slanted(&sheets);
        scene.image.size = [700, 700];
        for parts in [scene.parts.clone(), vec![merged(&scene.parts)]] {
            scene.parts = parts;
            let name = format!("{} parts, {gap} apart", scene.parts.len());
            assert_pixels(&name, &draw(&mut adapter, &scene), |_, _| [255, 0, 0, 255]);
        }
    }
}

#[test]
fn touching_sheets_peel_and_pick_from_the_last_to_the_first() {
    let (mut scene, mut ways) =
        (slanted(&[(0.0, RED), (0.0, GREEN), (0.0, BLUE)]), ExactWays::new());
    for (x, y) in [(2, 3), (8, 8), (13, 5), (6, 14)] {
        let hits = pelure::pick(&scene, x, y).unwrap();
        assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.part)), [2, 1, 0]);
    }
    for (layer, color) in (1..).zip([[0, 0, 255, 255], [0, 255, 0, 255], [255, 0, 0, 255]]) {
        scene.transparency.only_layer = Some(layer);
        ways.assert_pixels(&scene, |_, _| color);
    }
}

#[test]
fn a_label_just_before_a_plate_shows_over_a_wide_ground() {
    let quad = |min: [f64; 3], max: [f64; 3], side: usize, color| {
        unlit(fanned(&[sides(min.into(), max.into())[side]], Stand::MIDDLE, |it| it), color)
    };
    let parts = [
        quad([-0.6, -0.6, 0.0], [0.6, 0.6, 0.001], 5, GREEN),
        quad([-0.9, -0.9, 0.0], [0.9, 0.9, 0.0], 5, RED),
        quad([-1e4, -1.0, -1e4], [1e4, -1.0, 1e4], 3, BLUE),
    ];
    let mut scene = stage([16, 16], parts);
    scene.camera = Camera::looking_at([0.3, 0.2, 0.93], [0.0; 3]);
    ExactWays::new().assert_pixels(&scene, |_, _| [0, 255, 0, 255]);
}

#[test]
fn a_line_shows_on_touching_sheets_that_face_the_eye() {
    let line = Mesh::new([[0.0, -2.5, 0.3], [8.0, -2.5, 0.3]], Primitives::Lines(vec![[0, 1]]));
    let whole = [0.0, 0.0, 8.0, 4.0];
    let parts = [
        sheet(whole, -1.7, RED),
        sheet(whole, 0.3, RED),
        sheet(whole, 0.3, GREEN),
        unlit(line, BLUE),
    ];
    let expected = |_, y| if y == 2 { [0, 0, 255, 255] } else { [0, 255, 0, 255] };
    ExactWays::new().assert_pixels(&stage([8, 4], parts), expected);
}
