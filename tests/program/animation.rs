//! glTF's clips, cameras and lights. The values are worked from its specification.

use pelure::glam::DVec3;
use serde_json::{Value, json};

use crate::support::Folder;

const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// A document whose node 0 shows a triangle with corners at the origin, +x and +y.
struct Model {
    json: Value,
    bytes: Vec<u8>,
}

impl Model {
    fn new() -> Self {
        let json = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
            "accessors": [], "animations": [],
        });
        let mut model = Self { json, bytes: vec![] };
        model.accessor("VEC3", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        model
    }

    fn accessor(&mut self, kind: &str, values: &[f32]) -> usize {
        let width = match kind {
            "SCALAR" => 1,
            "MAT4" => 16,
            _ => kind[3..].parse().unwrap(),
        };
        let all = self.json["accessors"].as_array_mut().unwrap();
        all.push(json!({ "bufferView": 0, "byteOffset": self.bytes.len(), "componentType": 5126,
            "count": values.len() / width, "type": kind }));
        self.bytes.extend(values.iter().flat_map(|it| it.to_le_bytes()));
        all.len() - 1
    }

    /// Adds a clip that is named after its `path`.
    fn clip(
        mut self,
        (node, path): (usize, &str),
        easing: &str,
        times: &[f32],
        values: &[f32],
    ) -> Self {
        let kind = match path {
            "rotation" => "VEC4",
            "weights" => "SCALAR",
            _ => "VEC3",
        };
        let (input, output) = (self.accessor("SCALAR", times), self.accessor(kind, values));
        self.json["animations"].as_array_mut().unwrap().push(json!({
            "name": path, "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }],
            "samplers": [{ "input": input, "output": output, "interpolation": easing }],
        }));
        self
    }

    fn saved(mut self) -> Folder {
        let (folder, length) = (Folder::new(), self.bytes.len());
        self.json["bufferViews"] = json!([{ "buffer": 0, "byteLength": length }]);
        self.json["buffers"] = json!([{ "uri": "m.bin", "byteLength": length }]);
        std::fs::write(folder.path("m.bin"), self.bytes).unwrap();
        folder.write("m.gltf", &self.json.to_string());
        folder
    }
}

/// By 4 along x, from 1 s to 3 s.
fn sliding(easing: &str) -> Model {
    Model::new().clip((0, "translation"), easing, &[1.0, 3.0], &[0.0, 0.0, 0.0, 4.0, 0.0, 0.0])
}

#[track_caller]
fn assert_bounds(folder: &Folder, line: &str, expected: [[f64; 3]; 2]) {
    let found: [DVec3; 2] =
        serde_json::from_value(folder.run(&format!("info {line} --json")).json()["bounds"].clone())
            .unwrap();
    assert!((0..2).all(|it| found[it].abs_diff_eq(expected[it].into(), 1e-6)), "{line}: {found:?}");
}

fn moved_by(x: f64) -> [[f64; 3]; 2] {
    [[x, 0.0, 0.0], [x + 1.0, 1.0, 0.0]]
}

#[test]
fn keys_are_stepped_mixed_or_joined_by_cubics_and_hold_beyond_the_ends() {
    let (linear, stepped) = (sliding("LINEAR").saved(), sliding("STEP").saved());
    for (time, mixed, held) in [(-1.0, 0.0, 0.0), (1.5, 1.0, 0.0), (3.0, 4.0, 4.0), (9.0, 4.0, 4.0)]
    {
        assert_bounds(&linear, &format!("m.gltf --time {time}"), moved_by(mixed));
        assert_bounds(&stepped, &format!("m.gltf --time {time}"), moved_by(held));
    }
    // At a quarter: 0.15625 of the way, 0.140625 of the first tangent and -0.046875 of the second, over 2 s.
    let keys = [9.0, 0.0, 8.0, 16.0, 4.0, 9.0].map(|x| [x, 0.0, 0.0]).concat();
    let cubic = Model::new().clip((0, "translation"), "CUBICSPLINE", &[1.0, 3.0], &keys).saved();
    assert_bounds(&cubic, "m.gltf --time 1.5", moved_by(0.625 + 2.25 - 1.5));
    let single = Model::new().clip((0, "translation"), "LINEAR", &[0.0], &[7.0, 0.0, 0.0]).saved();
    assert_bounds(&single, "m.gltf --time 5", moved_by(7.0));
    assert_bounds(&single, "m.gltf", moved_by(0.0));
    single.run("render m.gltf --animate 10 --size 8x8 -o one.gif").quiet();
}

#[test]
fn a_rotation_takes_the_short_way_and_a_cubic_one_is_normalised() {
    let (rest, quarter, side) = ([0.0, 0.0, 0.0, 1.0], [0.0, 0.0, HALF, HALF], f64::from(HALF));
    let linear = [rest, quarter.map(|it| -it)].concat();
    let cubic = [[0.0; 4], rest, [0.0; 4], [0.0; 4], quarter, [0.0; 4]].concat();
    for (easing, keys) in [("LINEAR", linear), ("CUBICSPLINE", cubic)] {
        let folder = Model::new().clip((0, "rotation"), easing, &[0.0, 1.0], &keys).saved();
        assert_bounds(&folder, "m.gltf --time 0.5", [[-side, 0.0, 0.0], [side, side, 0.0]]);
    }
}

#[test]
fn morph_targets_come_before_the_skin_whose_own_node_does_not_count() {
    let mut model = Model::new();
    let target = model.accessor("VEC3", &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
    let joints = model.accessor("VEC4", &[0.0, 1.0, 0.0, 0.0].repeat(3));
    let weights = model.accessor(
        "VEC4",
        &[[1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0]].concat(),
    );
    model.json["meshes"][0] = json!({ "weights": [1], "primitives": [{
        "attributes": { "POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights }, "targets": [{ "POSITION": target }] }] });
    model.json["nodes"] =
        json!([{ "mesh": 0, "skin": 0, "translation": [50, 0, 0] }, { "children": [2] }, {}]);
    model.json["skins"] = json!([{ "joints": [1, 2] }]);
    let model = model.clip((2, "scale"), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [5.0; 3]].concat());
    let folder = model.clip((0, "weights"), "LINEAR", &[0.0, 2.5], &[0.0, 1.0]).saved();
    // The apex is at y = 3, and half follows a joint that has grown 3 times.
    assert_bounds(&folder, "m.gltf --time 0.5", [[0.0; 3], [1.0, 6.0, 0.0]]);
    assert_bounds(&folder, "m.gltf --animation weights --time 0.625", [[0.0; 3], [1.0, 1.5, 0.0]]);
    let listed =
        json!([{ "name": "scale", "seconds": 1.0 }, { "name": "weights", "seconds": 2.5 }]);
    assert_eq!(folder.run("info m.gltf --json").json()["animations"], listed);
    folder.run("info m.gltf --animation walk").assert_fails(2, &["walk", "scale", "weights"]);
}

#[test]
fn the_time_serves_a_scene_file_a_baseline_and_a_conversion() {
    let folder = sliding("LINEAR").saved();
    folder.write("s.toml", "version = 1\nimage.size = [32, 32]\nstyle.time = 2\n[[object]]\nfile = 'm.gltf'\nscale = 3\n");
    assert_bounds(&folder, "s.toml", [[6.0, 0.0, 0.0], [9.0, 3.0, 0.0]]);
    folder.run("convert m.gltf --time 2 -o posed.stl");
    assert_bounds(&folder, "posed.stl", moved_by(2.0));
    let against = |time| {
        folder.run(&format!("diff m.gltf posed.stl --animation translation --time {time}")).status
    };
    assert_eq!([2, 3].map(against), [0, 1]);
    let status = |options| folder.run(&format!("test s.toml {options}")).status;
    assert_eq!(["--accept", "--strict", "--strict --time 3"].map(status), [0, 0, 1]);
    let at_rest = folder.run("render m.gltf --size 8x8 -o out.png");
    assert!(at_rest.stderr.contains("at rest") && at_rest.stderr.contains("\"translation\" (3 s)"));
}

#[test]
fn a_style_poses_a_scene_in_the_library_and_nodes_keep_their_meshes() {
    let folder = sliding("LINEAR").saved();
    let mut scene = pelure::load(folder.path("m.gltf")).unwrap().scene;
    let mesh = scene.parts[0].mesh.clone();
    scene.parts[0].world_from_model.translation.y = 10.0;
    scene.style.time = Some(2.5);
    assert_eq!(scene.bounds().unwrap().min, DVec3::new(3.0, 10.0, 0.0));
    scene.pose().unwrap();
    assert!(std::sync::Arc::ptr_eq(&mesh, &scene.parts[0].mesh));
    assert_eq!(scene.parts[0].world_from_model.translation, DVec3::new(3.0, 10.0, 0.0));
}

#[test]
fn a_clip_is_written_as_frames_under_one_camera_that_holds_all_of_it() {
    let folder = sliding("LINEAR").saved();
    folder.run("render m.gltf --animate 2 --view front --ortho --size 100x40 -o frames/").quiet();
    assert_eq!(std::fs::read_dir(folder.path("frames")).unwrap().count(), 7);
    // The 5 that it sweeps span 90 pixels.
    for (frame, left) in [(0, 5), (4, 41), (6, 77)] {
        let picture = folder.picture(&format!("frames/000{frame}.png"));
        let columns =
            picture.pixels().iter().enumerate().filter(|it| *it.1 != [255; 4]).map(|it| it.0 % 100);
        assert_eq!(columns.min(), Some(left), "{frame}");
    }
    folder.run("render m.gltf --time 0 --turntable 3 --opacity 0.5 --size 8x8 -o turn/").quiet();
    assert!(folder.path("turn/0002.png").exists());
    folder.run("render m.gltf --animate 12 --size 8x8 -o clip.png").quiet();
    let file = std::io::BufReader::new(std::fs::File::open(folder.path("clip.png")).unwrap());
    let reader = png::Decoder::new(file).read_info().unwrap();
    let (all, first) =
        (reader.info().animation_control.unwrap(), reader.info().frame_control.unwrap());
    assert_eq!((all.num_frames, first.delay_den), (37, 12 * first.delay_num));
}

#[test]
fn a_broken_clip_is_left_out_with_a_warning() {
    let folder = Model::new().clip((0, "translation"), "LINEAR", &[2.0, 1.0], &[0.0; 6]).saved();
    let outcome = folder.run("info m.gltf");
    assert!(outcome.status == 0 && outcome.stderr.contains("animation 0 is left out: the times"));
    folder.run("render m.gltf --animate 5 -o a.gif").assert_fails(2, &["no animation"]);
}

/// With a camera and a spot, both 2 before the triangle's point (0.25, 0.25), and moving along z.
fn with_fixtures() -> Folder {
    let mut model = Model::new();
    model.json["scenes"][0]["nodes"] = json!([0, 1]);
    model.json["nodes"] = json!([{ "mesh": 0 }, { "name": "near", "translation": [0.25, 0.25, 2], "camera": 0,
        "extensions": { "KHR_lights_punctual": { "light": 0 } } }]);
    model.json["cameras"] =
        json!([{ "type": "perspective", "perspective": { "yfov": 0.1, "znear": 0.1 } }]);
    model.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "spot",
        "intensity": std::f64::consts::PI, "spot": { "innerConeAngle": 0.02, "outerConeAngle": 0.06 } }] } });
    model
        .clip((1, "translation"), "LINEAR", &[0.0, 1.0], &[0.25, 0.25, 2.0, 0.25, 0.25, 4.0])
        .saved()
}

#[test]
fn a_models_camera_and_light_follow_its_clip_on_every_engine() {
    let folder = with_fixtures();
    folder.write("s.toml", "version = 1\nimage = { size = [33, 33], color_space = 'raw' }\n[[object]]\nfile = 'm.gltf'\n\
        material = { color = [1, 1, 1], shading = 'phong', specular = [0, 0, 0] }");
    let hit =
        folder.run("pick s.toml 16 16 --camera near --time 1 --json").json()["hits"][0].clone();
    assert!((hit["distance"].as_f64().unwrap() - 4.0).abs() < 1e-6);
    for engine in ["gpu", "raster"] {
        // One over the square of the distance, and nothing outside the cone.
        for (time, level) in [(0, 64), (1, 16)] {
            folder.run(&format!("render s.toml --camera near --model-lights --time {time} --engine {engine} -o out.png")).quiet();
            let picture = folder.picture("out.png");
            assert_eq!([16 * 33 + 16, 0].map(|it| picture.pixels()[it][0]), [level, 0], "{engine}");
        }
    }
    let lit = folder.picture("out.png");
    let text = std::fs::read_to_string(folder.path("s.toml")).unwrap();
    folder.write("large.toml", &format!("{text}\nscale = 1000"));
    folder.run("render large.toml --camera 0 --model-lights --time 1 -o out.png").quiet();
    assert_eq!(folder.picture("out.png").pixels()[16 * 33 + 16], lit.pixels()[16 * 33 + 16]);
    for options in ["", "--turntable 2"] {
        folder
            .run(&format!("render s.toml --camera far {options} -o out.png"))
            .assert_fails(2, &["far", "near"]);
    }
}
