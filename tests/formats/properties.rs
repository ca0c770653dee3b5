//! Random models are written and read back, then cut short and damaged.

use pelure::glam::DVec3;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::gltf::Gltf;
use crate::support::{Folder, corners, data};
use crate::{ply, stl};

type Triangles = Vec<[f32; 9]>;

fn triangles() -> impl Strategy<Value = Triangles> {
    let scale = prop::sample::select(vec![1e-9_f32, 1.0, 1e9]);
    let unit = prop::collection::vec(prop::array::uniform9(-1.0_f32..1.0), 1..12);
    (unit, scale).prop_map(|(all, scale)| all.into_iter().map(|t| t.map(|x| x * scale)).collect())
}

/// The triangles in every format, each with a file name. Those that state their length come last.
fn files(triangles: &Triangles) -> Vec<(&'static str, Vec<u8>)> {
    let points = triangles.as_flattened().as_chunks::<3>().0;
    let vertex = |point: &[f32; 3]| {
        let [x, y, z] = point.map(f64::from);
        format!("v {x} {y} {z}\n")
    };
    let face = |points: &[[f32; 3]]| points.iter().map(vertex).collect::<String>() + "f -3 -2 -1\n";
    let obj: String = points.chunks(3).map(face).collect();

    let elements = format!(
        "element vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {}\nproperty list uchar int vertex_indices\n",
        points.len(),
        triangles.len()
    );
    let face = |first: usize| {
        let [a, b, c] = [0, 1, 2].map(|corner| ("int", (first + corner) as f64));
        vec![("uchar", 3.0), a, b, c]
    };
    let vertices = points.iter().map(|point| point.map(|x| ("float", f64::from(x))).to_vec());
    let rows: Vec<_> = vertices.chain((0..points.len()).step_by(3).map(face)).collect();

    let gltf = Gltf::with_positions(triangles.as_flattened());
    let mut files = vec![("a.obj", obj.into()), ("a.stl", stl::text("a", triangles).into())];
    files.extend(ply::FORMATS.map(|format| ("a.ply", ply::file(format, &elements, &rows))));
    files.extend([
        ("a.stl", stl::binary("solid", triangles)),
        ("a.gltf", gltf.text().into()),
        ("a.glb", gltf.glb()),
    ]);
    files
}

/// OBJ and the text forms of STL and PLY can lose their end and still be whole files.
const UNMEASURED_FORMATS: usize = 3;

/// A file must be refused by name, or give geometry that can be drawn.
fn assert_sound(name: &str, bytes: &[u8]) {
    match Folder::new().try_load(name, bytes) {
        Ok(loaded) => {
            let corners = corners(&loaded.scene.parts);
            assert!(!corners.is_empty() && corners.into_iter().all(|c| DVec3::from(c).is_finite()));
        }
        Err(error) => assert!(error.to_string().contains(name), "{error}"),
    }
}

fn damaged(mut bytes: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    for (place, byte) in changes {
        *place.get_mut(&mut bytes) = *byte;
    }
    bytes
}

fn changes() -> impl Strategy<Value = Vec<(Index, u8)>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"0123456789-e. \n".to_vec())];
    prop::collection::vec((any::<Index>(), byte), 1..4)
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_written_is_read_back(triangles in triangles()) {
        let expected: Vec<f64> = triangles.concat().into_iter().map(f64::from).collect();
        for (name, bytes) in files(&triangles) {
            prop_assert_eq!(&corners(&Folder::new().load(name, bytes)).concat(), &expected, "{}", name);
        }
    }

    #[test]
    fn a_file_cut_short_is_refused_if_its_format_can_tell(triangles in triangles(), end: Index) {
        for (format, (name, bytes)) in files(&triangles).into_iter().enumerate() {
            let start = &bytes[..end.index(bytes.len())];
            assert_sound(name, start);
            prop_assert!(format < UNMEASURED_FORMATS || Folder::new().try_load(name, start).is_err());
        }
    }

    #[test]
    fn a_damaged_file_is_refused_or_sound(triangles in triangles(), changes in changes()) {
        for (name, bytes) in files(&triangles) {
            assert_sound(name, &damaged(bytes, &changes));
        }
    }

    #[test]
    fn damaged_compressed_data_is_refused_or_sound(changes in changes()) {
        for name in ["saddle-draco.glb", "saddle-meshopt.glb"] {
            let mut bytes = std::fs::read(data("compressed").join(name)).unwrap();
            let chunk = bytes.windows(4).position(|word| word == b"BIN\0").unwrap();
            let stream = damaged(bytes.split_off(chunk + 4), &changes);
            assert_sound(name, &[bytes, stream].concat());
        }
    }
}
