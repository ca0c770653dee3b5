//! `pbr` against values worked from the glTF 2.0 specification, appendix B (BRDF implementation):
//!
//! ```text
//! α = roughness²
//! D = α² / (π ((N·H)² (α² - 1) + 1)²)
//! V = 1 / ((N·L + √(α² + (1 - α²) (N·L)²)) (N·V + √(α² + (1 - α²) (N·V)²)))
//! w = (1 - V·H)⁵
//! metal      = D V (base + (1 - base) w)
//! dielectric = mix(base / π, D V, 0.04 + 0.96 w)
//! ```
//!
//! A light of intensity 1 gives an irradiance of π, so a pixel is the BRDF times π N·L.

use pelure::glam::{DVec3, Vec3};
use pelure::{Light, Shading};

use crate::support::*;

const BASE: [f32; 4] = [0.8, 0.4, 0.1, 1.0];

/// The angles are in degrees from the way to the eye, in one plane.
struct Worked {
    roughness: f32,
    normal: f64,
    light: f64,
    metal: [f32; 3],
    dielectric: [f32; 3],
}

#[rustfmt::skip]
const WORKED: [Worked; 5] = [
    // N·L = 1, D = 0.7771, V = 0.25, w = 0
    Worked { roughness: 0.8, normal: 0.0, light: 0.0, metal: [0.4883, 0.2441, 0.0610], dielectric: [0.7924, 0.4084, 0.1204] },
    // N·L = 1, D = 5.0930, V = 0.25, w = 0
    Worked { roughness: 0.5, normal: 0.0, light: 0.0, metal: [3.2, 1.6, 0.4], dielectric: [0.928, 0.544, 0.256] },
    // N·L = 0.5, D = 0.2257, V = 0.4785, w = 0.00004
    Worked { roughness: 0.5, normal: 0.0, light: 60.0, metal: [0.1357, 0.0679, 0.0170], dielectric: [0.3908, 0.1988, 0.0548] },
    // N·L = 0.1736, D = 1.1048, V = 1.2603, w = 0.12333
    Worked { roughness: 0.7, normal: 60.0, light: 140.0, metal: [0.6264, 0.3600, 0.1603], dielectric: [0.2372, 0.1788, 0.1349] },
    // N·L = 0.3420, D = 5.0930, V = 1.7453, w = 0.12333
    Worked { roughness: 0.5, normal: 70.0, light: 140.0, metal: [7.8762, 4.5270, 2.0152], dielectric: [1.7431, 1.6279, 1.5416] },
];

#[test]
fn metal_and_dielectric_reflect_one_light_as_the_specification_says() {
    let towards = |degrees: f64| DVec3::Z.rotate_y(degrees.to_radians());
    let mut ways = ExactWays::new();
    for Worked { roughness, normal, light, metal, dielectric } in WORKED {
        for (metallic, reflected) in [(1.0, Vec3::from(metal)), (0.0, dielectric.into())] {
            let mut mesh = rectangle([0.0, 0.0, 2.0, 2.0], 0.0);
            mesh.normals = vec![towards(normal).as_vec3(); 4];
            let mut scene = stage([2, 2], [unlit(mesh, BASE)]);
            let material = &mut scene.parts[0].material;
            (material.shading, material.metallic, material.roughness) =
                (Shading::Pbr, metallic, roughness);
            // Red comes to 240, so that an error of 1% shows.
            let intensity = 240.0 / 255.0 / reflected.x;
            let (color, direction) = (Vec3::splat(intensity), -towards(light));
            scene.lights = vec![Light::Directional { color, direction }];
            let expected = ((reflected * intensity).extend(1.0) * 255.0).round().as_u8vec4();
            ways.assert_pixels(&scene, |_, _| expected.into());
        }
    }
}
