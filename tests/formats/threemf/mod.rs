//! 3MF, from archives put together here.

mod careless;
mod layers;
mod materials;
mod refusals;
mod slicers;
mod structure;

use std::io::{Cursor, Write};

use pelure::Part;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::Folder;

const ROOT: &str = "3D/3dmodel.model";
const BUILD: &str = r#"<item objectid="1"/>"#;

pub fn archive(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Its resources start on line 3.
fn model(resources: &str, build: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<model unit=\"millimeter\" \
         xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\" \
         xmlns:m=\"http://schemas.microsoft.com/3dmanufacturing/material/2015/02\" \
         xmlns:p=\"http://schemas.microsoft.com/3dmanufacturing/production/2015/06\">\n\
         <resources>{resources}</resources><build>{build}</build></model>"
    )
}

fn file(resources: &str, build: &str) -> Vec<u8> {
    archive(&[(ROOT, model(resources, build).as_bytes())])
}

/// An object of tetrahedra from (0, 0, 0) to (1, 2, 3), each 10 further along x than the last.
/// There is one for every four of `triangles`, which are the attributes that each triangle gains.
fn object(attributes: &str, triangles: &[&str]) -> String {
    let vertices = (0..triangles.len()).map(|index| {
        let [x, y, z] = [[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]][index % 4];
        format!(r#"<vertex x="{}" y="{y}" z="{z}"/>"#, x + index / 4 * 10)
    });
    let triangles = triangles.iter().enumerate().map(|(index, more)| {
        let corners = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]][index % 4];
        let [a, b, c] = corners.map(|corner| corner + index / 4 * 4);
        format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}" {more}/>"#)
    });
    let (vertices, triangles) = (String::from_iter(vertices), String::from_iter(triangles));
    format!(
        "<object {attributes}><mesh><vertices>{vertices}</vertices>\
         <triangles>{triangles}</triangles></mesh></object>"
    )
}

fn tetrahedron(attributes: &str) -> String {
    object(attributes, &[""; 4])
}

pub fn sample() -> Vec<u8> {
    file(&tetrahedron(r#"id="1""#), BUILD)
}

/// An object whose components have these attributes.
fn group(attributes: &str, components: &[&str]) -> String {
    let components = String::from_iter(components.iter().map(|it| format!("<component {it}/>")));
    format!("<object {attributes}><components>{components}</components></object>")
}

/// The box of a tetrahedron that is moved along x.
fn box_at(x: f64) -> [[f64; 3]; 2] {
    [[x, 0.0, 0.0], [x + 1.0, 2.0, 3.0]]
}

#[track_caller]
fn load(file: Vec<u8>) -> Vec<Part> {
    Folder::new().load("print.3mf", file)
}

#[track_caller]
fn refuse(file: Vec<u8>, words: &[&str]) {
    Folder::new().refuse("print.3mf", file, words);
}
