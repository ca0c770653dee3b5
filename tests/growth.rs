//! Work that must not grow with a model, or be done twice. It is counted, and never timed.
//!
//! The counts are of the whole process, so the tests take turns.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use pelure::glam::{DAffine3, DVec3};
use pelure::{Engine, Material, Mesh, Part, Primitives, Renderer, Scene, Section};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static STEPS: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Counter;

#[global_allocator]
static COUNTER: Counter = Counter;

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

impl log::Log for Counter {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target() == "pelure::timing"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let line = record.args().to_string();
            STEPS.lock().unwrap().push(line.split(':').next().unwrap().into());
        }
    }

    fn flush(&self) {}
}

fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    _ = log::set_logger(&COUNTER);
    log::set_max_level(log::LevelFilter::Debug);
    // Each thread has its own buffers, so the counts depend on how many there are.
    _ = rayon::ThreadPoolBuilder::new().num_threads(2).build_global();
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

fn renderer(engine: Engine) -> Renderer {
    Renderer::with_options(&engine.into()).unwrap()
}

/// `side`³ named cubes of size 1, `pitch` apart.
fn cubes(side: u32, pitch: f64) -> Scene {
    let corners = (0..8).map(|bits| [1, 2, 4].map(|bit| f64::from(bits & bit != 0)));
    let sides =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let triangles = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let mesh = Arc::new(Mesh::new(corners, Primitives::Triangles(triangles.collect())));
    let mut scene = Scene::new((0..side.pow(3)).map(|number| {
        let cell = [number, number / side, number / side / side].map(|it| f64::from(it % side));
        let mut part = Part::new(format!("cube {number}"), mesh.clone(), Material::new([0.5; 4]));
        (part.material.name, part.material.color.w) = ("steel".into(), 1.0);
        part.world_from_model = DAffine3::from_translation(DVec3::from(cell) * pitch);
        part
    }));
    scene.image.size = [96, 64];
    scene.camera = scene.framed_camera();
    scene
}

#[test]
fn faces_are_matched_again_only_when_a_part_moves_or_a_mesh_changes() {
    const WITHIN: &str = "match faces within meshes";
    const BETWEEN: &str = "match faces between parts";
    let _turn = turn();
    for engine in [Engine::Raster, Engine::Gpu] {
        let (mut scene, mut renderer) = (cubes(3, 1.0), renderer(engine));
        let mut matching_after = |change: fn(&mut Scene)| {
            change(&mut scene);
            STEPS.lock().unwrap().clear();
            renderer.render(&scene).unwrap();
            Vec::from_iter(STEPS.lock().unwrap().drain(..).filter(|it| it.starts_with("match")))
        };
        assert_eq!(matching_after(|_| {}), [WITHIN, BETWEEN]);
        assert_eq!(matching_after(|it| it.camera.orbit(20.0)), [""; 0]);
        assert_eq!(matching_after(|it| it.multiply_opacity(0.5)), [""; 0]);
        assert_eq!(matching_after(|it| it.style.edges = Some(true)), [""; 0]);
        assert_eq!(
            matching_after(|it| it.section = Some(Section::new(DVec3::ONE, DVec3::X))),
            [""; 0]
        );
        assert_eq!(
            matching_after(|it| it.parts[0].world_from_model.translation.x -= 1.0),
            [BETWEEN]
        );
        let reshape = |it: &mut Scene| Arc::make_mut(&mut it.parts[0].mesh).positions[0].x -= 0.5;
        assert_eq!(matching_after(reshape), [WITHIN, BETWEEN]);
    }
}

#[test]
fn a_later_frame_copies_and_rebuilds_nothing_for_each_part() {
    let _turn = turn();
    type Look = fn(&mut Scene);
    let looks: [(&str, Look); 5] = [
        ("plain", |_| {}),
        ("see-through", |it| it.multiply_opacity(0.3)),
        ("edges", |it| it.style.edges = Some(true)),
        ("x-ray", |it| it.style.xray = true),
        ("exploded", |it| (it.style.explode, it.style.hide) = (Some(0.5), vec!["cube 1*".into()])),
    ];
    // For each of the 7,000 parts that are added, `raster` makes two lists, and more for its edges.
    for (engine, allowed) in [(Engine::Raster, 22_000), (Engine::Gpu, 4000)] {
        let mut renderer = renderer(engine);
        for (name, look) in looks {
            let [few, many] = [10, 20].map(|side| {
                let mut scene = cubes(side, 1.25);
                look(&mut scene);
                let frame = |_| {
                    scene.camera.orbit(1.0);
                    let before = ALLOCATIONS.load(Relaxed);
                    renderer.render(&scene).unwrap();
                    ALLOCATIONS.load(Relaxed) - before
                };
                (0..3).map(frame).min().unwrap()
            });
            assert!(many < few + allowed, "{engine}, {name}: {few}, then {many}");
        }
    }
}

#[test]
fn raster_holds_no_more_than_80_bytes_for_a_point() {
    let _turn = turn();
    let [few, many] = [500_000, 1_000_000].map(|count: u32| {
        let before = HELD.load(Relaxed);
        PEAK.store(before, Relaxed);
        let point =
            |it| [0.819, 0.671, 0.549].map(|step: f64| (f64::from(it) * step.sqrt()).fract());
        let cloud = Mesh::new((0..count).map(point), Primitives::Points((0..count).collect()));
        let mut scene =
            Scene::new([Part::new("cloud", cloud, Material::new([0.0, 0.0, 0.0, 1.0]))]);
        scene.image.size = [320, 180];
        assert!(renderer(Engine::Raster).render(&scene).unwrap().report.warnings.is_empty());
        PEAK.load(Relaxed) - before
    });
    assert!(many - few <= 80 * 500_000, "{few}, then {many}");
}

#[test]
fn the_search_for_clashes_grows_with_the_number_of_bodies() {
    let _turn = turn();
    let allocations = |side: u32| {
        let (scene, before) = (cubes(side, 0.9), ALLOCATIONS.load(Relaxed));
        let found = pelure::clash(&scene, &Default::default()).unwrap().clashes.len();
        // Each cube meets all 26 around it.
        assert_eq!(found as u32, ((3 * side - 2).pow(3) - side.pow(3)) / 2);
        (ALLOCATIONS.load(Relaxed) - before) as f64 / found as f64
    };
    let (few, many) = (allocations(6), allocations(13));
    assert!(many <= few, "{few} and {many} allocations for each clash");
}
