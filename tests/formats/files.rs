//! What holds for files of any format.

use crate::support::{Folder, assert_holds, assert_near, corners, utf16};

const TRIANGLES: [(&str, &str); 3] = [
    ("a.obj", "v 0 0 0\nv 2 0 0\nv 0 0.5 0\nf 1 2 3\n"),
    (
        "a.stl",
        "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 0.5 0\n\
         endloop\nendfacet\nendsolid\n",
    ),
    (
        "a.ply",
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
         property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n\
         0 0 0\n2 0 0\n0 0.5 0\n3 0 1 2\n",
    ),
];

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for (name, text) in TRIANGLES {
        let variants = [
            format!("\u{feff}{text}").into_bytes(),
            utf16(text),
            utf16(&text.replace('\n', "\r\n"))[2..].to_vec(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n  ").into(),
            text.replace(' ', "\t ").into(),
            text.replace(' ', "\u{a0}").into(),
            text.to_uppercase().into(),
            text.replace("0.5", "+5.0E-001").into(),
            text.replace("0.5", ".5").into(),
            text.replace("0.5", "0,5").into(),
            text.replace("0.5 0\n", "0.5 0 # dépoli\n").into(),
            text.trim_end().into(),
            format!("{text}\u{1a}").into(),
        ];
        for (number, bytes) in variants.iter().enumerate() {
            let loaded = Folder::new().try_load(&name.to_uppercase(), bytes);
            let loaded = loaded.unwrap_or_else(|error| panic!("variant {number}: {error}"));
            let expected = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 0.5, 0.0]];
            assert_eq!(corners(&loaded.scene.parts), expected, "{name}, variant {number}");
            assert_eq!(loaded.warnings, [""; 0], "{name}, variant {number}");
        }
    }
}

#[test]
fn text_keeps_map_coordinates_and_extreme_sizes() {
    for (name, text) in TRIANGLES {
        let far =
            text.replace("0 0 0\n", "5412345.125 0 0\n").replace("2 0 0\n", "5412347.375 0 0\n");
        let far = corners(&Folder::new().load(name, far.replace("0 0.5 0", "5412345.125 1 0")));
        assert_eq!([far[0][0], far[1][0]], [5_412_345.125, 5_412_347.375], "{name}");
        let huge = corners(&Folder::new().load(name, text.replace("2 0 0\n", "2e50 0 0\n")));
        assert_eq!(huge[1][0], 2e50, "{name}");
    }
}

#[test]
fn a_face_with_a_coordinate_that_is_not_a_number_is_refused() {
    for (name, text) in TRIANGLES {
        for word in ["nan", "-inf", "1e999", "-1.#IND00", "-nan(ind)"] {
            Folder::new().refuse(name, text.replace("0.5", word), &["not a finite number"]);
        }
        Folder::new().refuse(
            name,
            text.replace("0.5", "half"),
            &["line ", "\"half\" is not a number"],
        );
    }
}

#[test]
fn things_saved_in_a_models_place_are_named() {
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n";
    for name in ["a.obj", "a.stl", "a.ply", "a.gltf", "a.glb"] {
        Folder::new().refuse(name, "", &["empty"]);
        Folder::new().refuse(name, pointer, &["Git LFS"]);
        Folder::new().refuse(name, "\n<!DOCTYPE html>\n<html></html>", &["web page"]);
        Folder::new().refuse(name, b"PK\x03\x04\x14\0\0\0", &["ZIP"]);
        Folder::new().refuse(name, "Dear Sir,\n", &["this is not a"]);
    }
    Folder::new().refuse("a.fbx", "x", &["unknown format", ".glb"]);
}

#[test]
fn a_missing_file_a_folder_and_a_huge_file_are_refused() {
    let folder = Folder::new().with("folder.obj/inside", "x");
    let huge = std::fs::File::create(folder.path("huge.stl")).unwrap();
    huge.set_len((4 << 30) + 1).unwrap();
    for (name, cause) in
        [("lost.obj", "os error 2"), ("folder.obj", "a folder"), ("huge.stl", "limit")]
    {
        assert_holds(&pelure::load(folder.path(name)).unwrap_err().to_string(), &[name, cause]);
    }
}

/// Opening a pipe that nobody writes to never returns.
#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let with_pipe = || {
        let folder = Folder::new();
        let mut command = std::process::Command::new("mkfifo");
        assert!(command.arg(folder.path("pipe.obj")).status().unwrap().success());
        folder
    };
    let error = pelure::load(with_pipe().path("pipe.obj")).unwrap_err();
    assert_holds(&error.to_string(), &["pipe.obj", "not a regular file"]);
    let model = format!("mtllib pipe.obj\n{}", TRIANGLES[0].1);
    with_pipe().load_warned("a.obj", model, &["pipe.obj", "not a regular file"]);
    let mut gltf = crate::gltf::Gltf::triangle();
    gltf.json["buffers"][0]["uri"] = "pipe.obj".into();
    with_pipe().refuse("a.gltf", gltf.text(), &["pipe.obj", "not a regular file"]);
}

#[test]
fn a_files_control_characters_do_not_reach_the_terminal() {
    let model = format!("usemtl a\u{1b}[2Jb\n{}", TRIANGLES[0].1);
    Folder::new().load_warned("a.obj", model, &["a\\u{1b}[2Jb"]);
}

#[test]
fn a_flood_of_warnings_is_counted() {
    let faces: String = (0..150).map(|number| format!("usemtl m{number}\nf 1 2 3\n")).collect();
    let loaded = Folder::new().try_load("a.obj", TRIANGLES[0].1.to_owned() + &faces).unwrap();
    assert_eq!(loaded.warnings.len(), 101);
    assert_holds(&loaded.warnings[100], &["50 more"]);
}

#[test]
fn text_that_ends_in_the_middle_of_a_statement_is_said_to_be_cut_short() {
    let [(_, obj), (_, stl), (_, ply)] = TRIANGLES;
    for (name, text, line) in [
        ("a.obj", format!("{obj}f 3 2"), "line 5"),
        ("a.obj", format!("{obj}v 1 2 -"), "line 5"),
        ("a.obj", format!("{obj}f -1 -2 -"), "line 5"),
        ("a.stl", stl[..stl.find("loop\nendfacet").unwrap() + 2].into(), "line 7"),
        ("a.stl", stl.replace("endsolid\n", "fac"), "line 9"),
        ("a.ply", ply[..ply.find("0.5").unwrap()].to_owned() + "5e-", "line 12"),
        ("a.ply", ply.replace(" 2\n", ""), "line 13"),
    ] {
        Folder::new().refuse(name, text, &[line, "cut short"]);
    }
    let whole = Folder::new().try_load("a.obj", format!("{obj}v 1 2 -\n")).unwrap_err();
    assert!(!whole.to_string().contains("cut short"), "{whole}");
}

#[test]
fn lines_and_points_that_are_all_white_are_tinted_unless_a_scene_file_names_them() {
    let white = "v 0 0 0 1 1 1\nv 1 0 0 1 1 1\nv 0 1 0 1 1 1\n";
    let folder = || Folder::new().with("a.mtl", "newmtl m\nKd 1 1 1");
    for model in [white, "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nl 1 2\np 1"] {
        let parts = folder().load_warned("a.obj", model, &["all white"]);
        assert!(parts.iter().all(|part| part.material.color.truncate().max_element() < 0.6));
        let scene = "version = 1\n[[object]]\nfile = 'a.obj'";
        let parts = folder().with("a.obj", model).load("a.toml", scene);
        assert_near(parts[0].material.color, [1.0; 4]);
    }
    for more in ["v 0 0 1 1 0 0", "l 1 2\nf 1 2 3"] {
        assert_near(folder().load("a.obj", format!("{white}{more}"))[0].material.color, [1.0; 4]);
    }
}
