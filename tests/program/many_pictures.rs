//! Thumbnails of a folder, and turntables.

use std::fs::File;
use std::io::BufReader;

use crate::support::{Folder, TRIANGLE_OBJ};

#[test]
fn a_folder_gets_a_picture_for_each_model_and_a_broken_one_stops_nothing() {
    let folder = Folder::new();
    folder.write("models/broken.ply", "ply\nnonsense");
    folder.write("models/deep/Part.OBJ", TRIANGLE_OBJ);
    folder.write("models/notes.txt", "not a model");
    folder.run("render models --engine gpu --size 32x24 -o small").assert_fails(2, &["broken.ply"]);
    folder.run("render triangle.obj --engine gpu --size 32x24 -o alone.png").quiet();
    assert_eq!(folder.picture("small/deep/Part.OBJ.png"), folder.picture("alone.png"));
    assert_eq!(folder.path("small").read_dir().unwrap().count(), 1);
}

#[test]
fn a_warning_in_a_folder_names_its_model_once() {
    let folder = Folder::new();
    folder.write("models/bare.obj", &format!("mtllib gone.mtl\n{TRIANGLE_OBJ}"));
    let outcome = folder.run("render models --engine gpu --size 32x24 -o small");
    assert_eq!((outcome.status, outcome.stderr.matches("bare.obj").count()), (0, 1));
}

#[test]
fn a_turntable_is_an_animated_png_or_gif_of_different_frames() {
    let folder = Folder::new();
    for name in ["turn.png", "turn.gif"] {
        folder.run(&format!("render triangle.obj --size 40x30 --turntable 5 -o {name}")).quiet();
    }
    let open = |name| BufReader::new(File::open(folder.path(name)).unwrap());

    let mut png = png::Decoder::new(open("turn.png")).read_info().unwrap();
    assert_eq!(png.info().animation_control.unwrap().num_frames, 5);
    let mut frames = vec![vec![0; png.output_buffer_size().unwrap()]; 5];
    frames.iter_mut().for_each(|frame| _ = png.next_frame(frame).unwrap());
    assert!(frames.windows(2).all(|pair| pair[0] != pair[1]));

    let gif = gif::DecodeOptions::new().read_info(open("turn.gif")).unwrap();
    assert_eq!((gif.width(), gif.height()), (40, 30));
    assert_eq!(gif.into_iter().map(Result::unwrap).count(), 5);
}
