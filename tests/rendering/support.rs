//! Renderers, scenes whose pixels can be worked out by hand, and assertions on pictures.

use std::path::Path;

use pelure::glam::{DVec3, Vec4};
use pelure::{
    Camera, ColorSpace, Engine, Material, Mesh, Method, Part, Picture, Primitives, Projection,
    Renderer, Scene, Shading, wgpu,
};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub const EXACT_METHODS: [Method; 3] = [Method::ABuffer, Method::Peel, Method::DualPeel];
pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

pub fn renderer(engine: Engine) -> Renderer {
    Renderer::with_options(&engine.into()).unwrap()
}

/// A device of the test's own, as an application would make it.
pub struct Host {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub renderer: Renderer,
}

impl Host {
    pub fn new(required_limits: wgpu::Limits) -> Self {
        let named = std::env::var("PELURE_BACKEND").ok();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends: named.map_or(wgpu::Backends::all(), |b| wgpu::Backends::from_comma_list(&b)),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        Self { renderer: Renderer::from_device(&adapter, &device, &queue).unwrap(), device, queue }
    }
}

/// Every exact way to draw a scene.
pub struct ExactWays(Vec<(Engine, Renderer)>);

impl ExactWays {
    pub fn new() -> Self {
        let engines = [Engine::Gpu, Engine::Raster, Engine::Raycast, Engine::Warnock];
        Self(engines.map(|engine| (engine, renderer(engine))).into())
    }

    /// Each way's name and its picture of `scene`.
    pub fn draw(&mut self, scene: &Scene) -> Vec<(String, Picture)> {
        let mut pictures = Vec::new();
        for (engine, renderer) in &mut self.0 {
            for &method in &EXACT_METHODS[..if *engine == Engine::Gpu { 3 } else { 1 }] {
                let picture = draw(renderer, &by(method, scene));
                pictures.push((format!("{engine} by {method}"), picture));
            }
        }
        pictures
    }

    /// Asserts that every way gives each pixel, counted from the top left, its `expected` value.
    #[track_caller]
    pub fn assert_pixels(&mut self, scene: &Scene, expected: impl Fn(u32, u32) -> [u8; 4]) {
        for (way, picture) in self.draw(scene) {
            assert_pixels(&way, &picture, &expected);
        }
    }
}

pub fn draw(renderer: &mut Renderer, scene: &Scene) -> Picture {
    renderer.render(scene).unwrap().picture
}

pub fn by(method: Method, scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    scene.transparency.method = method;
    scene
}

/// A conformance case and its right picture.
pub fn case(name: &str) -> (Scene, Picture) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases").join(name);
    let scene = pelure::load(path.with_extension("toml")).unwrap().scene;
    (scene, Picture::open(path.with_extension("png")).unwrap())
}

/// A black scene in raw colour in which the point (x, -y) falls on pixel corner (x, y).
/// The eye is at z = 10.
pub fn stage(size: [u32; 2], parts: impl IntoIterator<Item = Part>) -> Scene {
    let mut scene = Scene::new(parts);
    let middle = DVec3::new(size[0].into(), -f64::from(size[1]), 0.0) / 2.0;
    scene.camera = Camera::looking_at(middle.with_z(10.0), middle);
    scene.camera.projection = Projection::Orthographic { height: Some(size[1].into()) };
    (scene.image.size, scene.image.antialias) = (size, 1);
    (scene.image.background, scene.image.color_space) = (Vec4::W, ColorSpace::Raw);
    scene
}

pub fn unlit(mesh: Mesh, color: [f32; 4]) -> Part {
    let mut material = Material::new(color);
    material.shading = Shading::Unlit;
    Part::new("part", mesh, material)
}

/// A rectangle that faces the eye, with its edges given in pixels of a [`stage`].
pub fn rectangle([left, top, right, bottom]: [f64; 4], z: f64) -> Mesh {
    let corners = [[left, -bottom, z], [right, -bottom, z], [right, -top, z], [left, -top, z]];
    let mut mesh = Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2], [0, 2, 3]]));
    mesh.uvs = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]].map(Into::into).into();
    mesh
}

pub fn sheet(edges: [f64; 4], z: f64, color: [f32; 4]) -> Part {
    unlit(rectangle(edges, z), color)
}

pub fn with_alpha([red, green, blue, _]: [f32; 4], alpha: f32) -> [f32; 4] {
    [red, green, blue, alpha]
}

/// Asserts that every channel of every pixel is within 1 of what is `expected`.
#[track_caller]
pub fn assert_pixels(name: &str, picture: &Picture, expected: impl Fn(u32, u32) -> [u8; 4]) {
    let width = picture.size()[0];
    for (index, &pixel) in (0..).zip(picture.pixels()) {
        let (x, y) = (index % width, index / width);
        let wanted = expected(x, y);
        let is_close = pixel.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 1);
        assert!(is_close, "{name}: pixel {x} {y} is {pixel:?}, not {wanted:?}");
    }
}

/// Asserts that 99.8% of the pixels are within 2 levels, which is when a picture matches.
#[track_caller]
pub fn assert_matches(name: &str, actual: &Picture, expected: &Picture) {
    assert_within(name, actual, expected, 2);
}

#[track_caller]
pub fn assert_within(name: &str, actual: &Picture, expected: &Picture, levels: u8) {
    let share = actual.share_off_by(expected, levels);
    if share > 0.002 {
        let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace([' ', '.'], "-"));
        actual.save(stem.with_extension("actual.png")).unwrap();
        expected.save(stem.with_extension("expected.png")).unwrap();
        panic!("{name}: {:.2}% of the pixels are off; see {}.*.png", share * 100.0, stem.display());
    }
}

/// Runs `test` on so many random `cases`, from a fixed seed.
pub fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap();
}
