//! `python/tests/test_vtk_files.py` reads what VTK and meshio write, in every way that they can.

use pelure::{Association, Scene};

use crate::support::Folder;

const HEADER: &str = "# vtk DataFile Version 4.2\ntitle\nASCII\nDATASET UNSTRUCTURED_GRID\n";
/// Two unit cubes side by side, and the first's lower face once more.
const BRICKS: &str =
    "POINTS 12 float\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0\n0 0 1 1 0 1 2 0 1 0 1 1 1 1 1 2 1 1
CELLS 3 23\n8 0 1 4 3 6 7 10 9\n8 1 2 4 5 7 8 10 11\n4 0 1 4 3\nCELL_TYPES 3\n12 11 9
CELL_DATA 3\nSCALARS brick%20number int\nLOOKUP_TABLE default\n1 2 3\n";
const TRIANGLE: &str = r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="3" NumberOfPolys="1">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0</DataArray></Points>
<Polys><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray></Polys>
</Piece></PolyData></VTKFile>"#;

#[test]
fn a_volume_mesh_gives_each_outer_face_once_and_wound_outwards() {
    let text = HEADER.to_owned() + BRICKS;
    for variant in [text.replace('\n', "\r\n"), format!("\u{feff}{text}\n\n"), text.to_lowercase()]
    {
        let parts = Folder::new().load("bricks.vtk", variant);
        let [field] = &parts[0].mesh.fields[..] else { panic!("there is one field") };
        assert_eq!((parts.len(), &*field.name, field.on), (1, "brick number", Association::Cells));
        let count = |value| field.values.iter().filter(|&&it| it == value).count();
        assert_eq!([1.0, 2.0, 3.0].map(count), [8, 10, 2]);
        let size = pelure::measure(&Scene::new(parts)).unwrap()[0];
        assert!(size.area == 10.0 && (size.volume.unwrap() - 2.0).abs() < 1e-12);
    }
}

#[test]
fn blocks_keep_their_names_and_cannot_name_each_other() {
    let blocks = |inner: &str| {
        format!(
            r#"<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><DataSet name="a" file="b/t.vtp"/>
            <Block name="g"><DataSet name="empty"/><DataSet file="{inner}"/></Block></vtkMultiBlockDataSet></VTKFile>"#
        )
    };
    let folder = || Folder::new().with("b/t.vtp", TRIANGLE);
    let parts = folder().load("all.vtm", blocks("b\\t.vtp"));
    let names = Vec::from_iter(parts.iter().map(|it| (it.groups.join("/"), &*it.name)));
    assert_eq!(names, [("".into(), "a"), ("g".into(), "block 1")]);
    folder().refuse("all.vtm", blocks("all.vtm"), &["vtkMultiBlockDataSet"]);
    folder().refuse("all.vtm", blocks("gone.vtp"), &["gone.vtp"]);
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    for (from, to, words) in [
        ("10 11\n", "10 12\n", &["cell 1", "out of range"][..]),
        ("12 11 9", "12 11 12", &["cell 2", "needs 8"]),
        ("12 11 9\n", "12 11\n", &["CELL_TYPES", "not a number"]),
        ("1 2 3\n", "1 2", &["brick number", "cut short"]),
        ("CELL_DATA 3", "POINT_DATA 3", &["3 values", "12 points"]),
        ("POINTS 12", "POINTS 4000000000", &["POINTS"]),
        ("2 1 1\n", "2 1 nan\n", &["point 11", "finite"]),
    ] {
        Folder::new().refuse("bad.vtk", HEADER.to_owned() + &BRICKS.replace(from, to), words);
    }
    let image =
        HEADER.replace("UNSTRUCTURED_GRID", "STRUCTURED_POINTS") + "DIMENSIONS 9000 9000 9000";
    Folder::new().refuse("huge.vtk", image, &["limit"]);

    // One block of 2 GB in four bytes.
    let bomb = r#"format="binary">AQAAAAAAAIAAAAAABAAAAA==AAAAAA==<"#;
    let zipped = TRIANGLE.replace("type=\"PolyData\"", "compressor=\"vtkZLibDataCompressor\"");
    for (text, words) in [
        (TRIANGLE.replace(">0 1 2<", ">0 1 -2<"), &["cell 0", "out of range"][..]),
        (TRIANGLE.replace(" 0 1 0<", "<"), &["line 2", "6 numbers where 9"]),
        (TRIANGLE.replace(">3<", ">4<"), &["offsets"]),
        (TRIANGLE[..200].into(), &["XML"]),
        (zipped.replace("format=\"ascii\">3<", bomb), &["offsets", "damaged"]),
        (zipped.replace("format=\"ascii\">3<", bomb).replace("ZLib", "LZMA"), &["LZMA", "zlib"]),
    ] {
        Folder::new().refuse("bad.vtp", text, words);
    }
}

#[test]
fn cells_of_an_unknown_type_are_counted_in_a_warning() {
    let text = HEADER.to_owned() + &BRICKS.replace("12 11 9", "12 41 41");
    let parts = Folder::new().load_warned("odd.vtk", text, &["2 cells", "type 41"]);
    assert_eq!(parts[0].mesh.triangle_count(), 12);
}

#[test]
fn a_ply_files_other_properties_are_fields() {
    let text = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z
property float T\nproperty float nx\nproperty float ny\nproperty float nz\nelement face 1
property list uchar int vertex_indices\nproperty double Quality\nend_header
0 0 0 5 0 0 1\n1 0 0 6 0 0 1\n1 1 0 7 0 0 1\n0 1 0 8 0 0 1\n4 0 1 2 3 0.1\n";
    let parts = Folder::new().load("plate.ply", text);
    let fields =
        Vec::from_iter(parts[0].mesh.fields.iter().map(|it| (&*it.name, it.on, &it.values[..])));
    let expected: [(_, _, &[f64]); 2] = [
        ("T", Association::Points, &[5.0, 6.0, 7.0, 8.0]),
        ("Quality", Association::Cells, &[0.1; 2]),
    ];
    assert_eq!(fields, expected);
}
