//! Small scenes that between them use all that drivers differ on.

use std::f64::consts::{PI, TAU};

use pelure::glam::{DAffine3, DQuat, DVec3, Vec4};
use pelure::{
    AlphaTest, Blend, BlendEquation, BlendFactor, Camera, Compare, Interpolation, Material, Mesh,
    Part, Primitives, Result, Scene, Section, Shading, Texture, TextureMap,
};

const COLORS: [[f32; 3]; 4] = [[0.9, 0.2, 0.1], [0.1, 0.7, 0.2], [0.1, 0.3, 0.9], [0.9, 0.8, 0.1]];

pub fn all() -> Result<Vec<(&'static str, Scene)>> {
    let mut scenes = vec![
        ("solids in glass", solids_in_glass()),
        ("touching faces", touching_faces()),
        ("100 layers", deep_layers()),
        ("blend states", blend_states()),
        ("cut-outs", cut_outs()?),
        ("lines", lines()),
    ];
    for (_, scene) in &mut scenes {
        scene.image.size = [192, 144];
        scene.image.background = Vec4::new(0.83, 0.87, 0.91, 1.0);
        scene.camera = Camera::looking_at([1.3, 1.1, 4.6], [0.0; 3]);
    }
    Ok(scenes)
}

fn part(mesh: Mesh, number: usize, alpha: f32) -> Part {
    let [red, green, blue] = COLORS[number % COLORS.len()];
    let mut material = Material::new([red, green, blue, alpha]);
    material.specular = [0.4; 3].into();
    Part::new("part", mesh, material)
}

fn sphere(center: [f64; 3], radius: f64) -> Mesh {
    const RINGS: u32 = 16;
    const ROW: u32 = 2 * RINGS + 1;
    let position = |index: u32| {
        let (polar, around) = (PI * f64::from(index / ROW), TAU * f64::from(index % ROW) / 2.0);
        let turn = DQuat::from_rotation_y(around / f64::from(RINGS))
            * DQuat::from_rotation_x(polar / f64::from(RINGS));
        DVec3::from(center) + turn * DVec3::Y * radius
    };
    let corners = (0..RINGS * ROW).filter(|index| index % ROW + 1 < ROW);
    let triangles =
        corners.flat_map(|it| [[it, it + ROW, it + ROW + 1], [it, it + ROW + 1, it + 1]]);
    Mesh::new((0..(RINGS + 1) * ROW).map(position), Primitives::Triangles(triangles.collect()))
}

/// A square in the plane z = 0, turned about z and then moved along it.
fn sheet(half: f64, turn: f64, z: f64) -> Mesh {
    let place = DAffine3::from_rotation_translation(DQuat::from_rotation_z(turn), DVec3::Z * z);
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let positions = corners.map(|[x, y]| place.transform_point3(DVec3::new(x, y, 0.0) * half));
    let mut mesh = Mesh::new(positions, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]));
    mesh.uvs = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]].map(Into::into).into();
    mesh
}

/// Glass behind the solids must stay hidden.
fn solids_in_glass() -> Scene {
    let mut metal = part(sphere([0.5, 0.0, 0.0], 0.45), 3, 1.0);
    (metal.material.shading, metal.material.metallic) = (Shading::Pbr, 1.0);
    let solid = part(sphere([-0.4, 0.1, 0.4], 0.4), 0, 1.0);
    Scene::new([
        part(sphere([0.0; 3], 1.1), 2, 0.3),
        metal,
        part(sphere([0.0, 0.2, -0.2], 0.7), 1, 0.5),
        solid,
    ])
}

fn touching_faces() -> Scene {
    let sheets =
        [(1.0, 0.5), (0.9, 1.0), (0.7, 0.5), (0.5, 0.4), (0.2, 1.0)].into_iter().enumerate();
    Scene::new(sheets.map(|(it, (half, alpha))| part(sheet(half, it as f64 * 0.4, 0.0), it, alpha)))
}

fn deep_layers() -> Scene {
    Scene::new((0..100).map(|it| part(sheet(0.6, 0.0, (it * 37 % 100) as f64 / 500.0), it, 0.03)))
}

fn blend_states() -> Scene {
    let mut parts =
        [0, 1, 2, 3].map(|it| part(sheet(0.8, it as f64 * 0.3, it as f64 * 0.2 - 0.3), it, 0.6));
    for (index, dst) in [(1, BlendFactor::One), (2, BlendFactor::SrcColor)] {
        let mut blend = Blend::OVER;
        blend.color = BlendEquation::new(blend.color.op, blend.color.src, dst);
        parts[index].material.blend = Some(blend);
    }
    Scene::new(parts)
}

/// Fragments that an alpha test or a section discards must leave no trace.
fn cut_outs() -> Result<Scene> {
    let texels =
        (0..16).map(|it| [255, 60 * (it % 4), 255, if (it + it / 4) % 2 == 0 { 255 } else { 0 }]);
    let mut lattice = part(sheet(1.0, 0.2, 0.3), 3, 0.7);
    lattice.material.texture =
        Some(TextureMap::new(Texture::new("squares", [4, 4], texels.collect())?));
    lattice.material.alpha_test = Some(AlphaTest { func: Compare::Greater, reference: 0.3 });
    (lattice.material.blend, lattice.material.interpolation) =
        (Some(Blend::OVER), Interpolation::Noperspective);
    lattice.world_from_model = DAffine3::from_rotation_y(-0.6);
    let mut scene = Scene::new([lattice, part(sphere([0.0; 3], 0.8), 2, 0.5)]);
    scene.section = Some(Section::new(DVec3::Y * 0.4, DVec3::new(0.3, 1.0, 0.0)));
    Ok(scene)
}

/// One line starts behind the eye.
fn lines() -> Scene {
    let ends = [[1.6, 0.6, 9.0], [-0.5, 0.3, -1.0], [-1.2, -0.7, 0.0], [1.2, 0.8, 0.3]];
    let mut lines = part(Mesh::new(ends, Primitives::Lines(vec![[0, 1], [2, 3]])), 0, 0.7);
    lines.material.line_width = 9.0;
    Scene::new([lines, part(sphere([0.0; 3], 0.6), 1, 0.4)])
}
