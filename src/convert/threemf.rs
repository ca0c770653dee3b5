//! 3MF, with the materials extension for vertex colours and textures.

use std::fmt::Write as _;
use std::io::{Cursor, Write};

use glam::DAffine3;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::losses::{self, Feature::*, Losses};
use super::model::{Model, Shape};
use super::piece::{Image, Numbering, Piece, stored};
use super::{ModelFormat, Written};
use crate::geometry::manifold::{is_manifold, part_at_shared_edges};
use crate::scene::{Filter, Wrap, position_key};

const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
/// The reference library refuses larger coordinates.
const LARGEST: f64 = 1e9;

#[derive(Default)]
struct Writer {
    resources: String,
    last_id: u32,
    /// All objects share the first resource, which lists these.
    bases: String,
    base_numbers: Numbering<(String, [u8; 4])>,
    pictures: Vec<Vec<u8>>,
    picture_numbers: Numbering<(usize, [u32; 4], bool)>,
    losses: Losses,
}

/// The properties of a piece's triangles.
#[derive(Clone, Copy)]
enum Fill {
    Base(u32),
    /// A group with a property for each vertex.
    ByVertex(u32),
}

pub fn write(model: &Model) -> Result<Written, String> {
    let losses =
        losses::among(model, &[Instances, Cutouts, Normals, Finish, BlendStates, Lines, Points]);
    let mut writer = Writer { last_id: 1, losses, ..Writer::default() };
    let mut objects = Vec::new();
    for shape in &model.shapes {
        objects.push(if shape.is_held_by(ModelFormat::ThreeMf) {
            writer.mesh(shape)?
        } else {
            None
        });
    }
    // An object comes before those that place it.
    let mut references = vec![None; model.nodes.len()];
    for (index, node) in model.nodes.iter().enumerate().rev() {
        references[index] = match node.body {
            Some((shape, placement)) => objects[shape].map(|id| {
                reference(id, placement * DAffine3::from_translation(model.shapes[shape].origin))
            }),
            None => {
                let children = node.children.iter().filter_map(|&it| references[it].as_ref());
                writer
                    .group(&node.name, children.map(|it| format!("<component {it}/>\n")).collect())
            }
        };
    }
    let roots = model.nodes.iter().zip(&references).filter(|it| it.0.parent.is_none());
    let build: String =
        roots.filter_map(|it| Some(format!("<item {}/>\n", it.1.as_ref()?))).collect();
    if build.is_empty() {
        return Err("no triangle has an area".into());
    }
    let Writer { resources, bases, pictures, losses, .. } = writer;
    let text = format!(
        "{DECLARATION}<model unit=\"millimeter\" xmlns=\"{SCHEMAS}/core/2015/02\" xmlns:m=\"{SCHEMAS}/material/2015/02\">\n\
         <metadata name=\"Application\">pelure</metadata>\n<resources>\n\
         <basematerials id=\"1\">\n{bases}</basematerials>\n{resources}</resources>\n<build>\n{build}</build>\n</model>\n"
    );
    Ok(Written {
        bytes: archive(text, pictures).map_err(|it| it.to_string())?,
        losses,
        ..Written::default()
    })
}

fn reference(id: u32, placement: DAffine3) -> String {
    let numbers = placement.to_cols_array().map(|it| (it + 0.0).to_string());
    match placement == DAffine3::IDENTITY {
        true => format!("objectid=\"{id}\""),
        false => format!("objectid=\"{id}\" transform=\"{}\"", numbers.join(" ")),
    }
}

/// As an attribute's value. XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(
        text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " "),
    )
    .into()
}

fn hex([r, g, b, a]: [u8; 4]) -> String {
    format!("#{r:02X}{g:02X}{b:02X}{a:02X}")
}

fn picture_path(index: usize) -> String {
    format!("/3D/Textures/{}.png", index + 1)
}

impl Writer {
    fn next_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    fn group(&mut self, name: &str, components: String) -> Option<String> {
        (!components.is_empty()).then(|| {
            let (id, name) = (self.next_id(), escaped(name));
            _ = writeln!(self.resources, "<object id=\"{id}\" name=\"{name}\" type=\"model\"><components>\n{components}</components></object>");
            reference(id, DAffine3::IDENTITY)
        })
    }

    /// Its object's id, unless all its triangles are degenerate.
    fn mesh(&mut self, shape: &Shape) -> Result<Option<u32>, String> {
        let (mut positions, mut numbers) = (Vec::new(), Numbering::default());
        let (mut corners, mut fills) = (Vec::new(), Vec::new());
        let default = self.base(&shape.pieces[0]);
        for piece in shape.pieces.iter().filter(|it| it.mesh.triangle_count() > 0) {
            if piece
                .mesh
                .positions
                .iter()
                .any(|it| (it - shape.origin).abs().max_element() > LARGEST)
            {
                return Err("a coordinate is too large for 3MF".into());
            }
            let fill = self.fill(piece);
            for own in piece.mesh.triangles() {
                let [a, b, c] = own.map(|it| piece.mesh.positions[it as usize]);
                if a != b && b != c && c != a {
                    corners.push(
                        [a, b, c].map(|it| numbers.of(position_key(it), || positions.push(it))),
                    );
                    fills.push((fill, own));
                }
            }
        }
        if corners.is_empty() {
            return Ok(None);
        }
        let is_closed = is_manifold(&corners) || {
            let sources = part_at_shared_edges(&mut corners);
            positions = sources.into_iter().map(|it| positions[it as usize]).collect();
            is_manifold(&corners)
        };
        let (mut vertices, mut triangles) = (String::new(), String::new());
        for position in positions {
            let [x, y, z] = ((position - shape.origin).as_vec3() + 0.0).to_array();
            _ = writeln!(vertices, "<vertex x=\"{x}\" y=\"{y}\" z=\"{z}\"/>");
        }
        for ([v1, v2, v3], (fill, [p1, p2, p3])) in corners.into_iter().zip(fills) {
            _ = write!(triangles, "<triangle v1=\"{v1}\" v2=\"{v2}\" v3=\"{v3}\"");
            _ = match fill {
                Fill::Base(base) if base == default => writeln!(triangles, "/>"),
                Fill::Base(base) => writeln!(triangles, " pid=\"1\" p1=\"{base}\"/>"),
                Fill::ByVertex(id) => {
                    writeln!(triangles, " pid=\"{id}\" p1=\"{p1}\" p2=\"{p2}\" p3=\"{p3}\"/>")
                }
            };
        }
        // The type `surface` is meant for these, but slicers would leave them out.
        self.losses.extend((!is_closed).then_some(Openness));
        let (id, name) = (self.next_id(), escaped(&shape.name));
        _ = writeln!(
            self.resources,
            "<object id=\"{id}\" name=\"{name}\" type=\"model\" pid=\"1\" pindex=\"{default}\"><mesh>\n\
             <vertices>\n{vertices}</vertices>\n<triangles>\n{triangles}</triangles>\n</mesh></object>"
        );
        Ok(Some(id))
    }

    fn base(&mut self, piece: &Piece) -> u32 {
        let (name, color) = (&piece.material.name, stored(piece.color()));
        self.base_numbers.of((name.clone(), color), || {
            _ = writeln!(
                self.bases,
                "<base name=\"{}\" displaycolor=\"{}\"/>",
                escaped(name),
                hex(color)
            );
        })
    }

    fn fill(&mut self, piece: &Piece) -> Fill {
        let (tint, has_colors) = (piece.color().with_w(1.0), !piece.mesh.colors.is_empty());
        if piece.material.texture.is_none() && !has_colors {
            return Fill::Base(self.base(piece));
        }
        // Only a base material can be seen through.
        self.losses.extend(piece.is_see_through().then_some(VertexOpacity));
        let id = self.next_id();
        let Some(map) = &piece.material.texture else {
            let colors = piece.vertex_colors().map(|it| hex(stored(tint * it.with_w(1.0))));
            let colors: String = colors.map(|it| format!("<m:color color=\"{it}\"/>\n")).collect();
            _ = writeln!(self.resources, "<m:colorgroup id=\"{id}\">\n{colors}</m:colorgroup>");
            return Fill::ByVertex(id);
        };
        self.losses.extend(has_colors.then_some(VertexColors));
        let image = Image { texture: &map.texture, tint, keeps_alpha: false };
        let path = picture_path(
            self.picture_numbers.of(image.key(), || self.pictures.push(image.to_png())) as usize,
        );
        let [u, v] = map.sampler.wrap.map(|it| match it {
            Wrap::Repeat => "wrap",
            Wrap::Mirror => "mirror",
            Wrap::Clamp => "clamp",
        });
        let (filter, group) = (
            if map.sampler.magnify == Filter::Nearest { "nearest" } else { "linear" },
            self.next_id(),
        );
        let uvs: String = piece
            .uvs(map)
            .map(|it| format!("<m:tex2coord u=\"{}\" v=\"{}\"/>\n", it.x, 1.0 - it.y))
            .collect();
        _ = writeln!(
            self.resources,
            "<m:texture2d id=\"{id}\" path=\"{path}\" contenttype=\"image/png\" tilestyleu=\"{u}\" tilestylev=\"{v}\" filter=\"{filter}\"/>\n\
             <m:texture2dgroup id=\"{group}\" texid=\"{id}\">\n{uvs}</m:texture2dgroup>"
        );
        Fill::ByVertex(group)
    }
}

fn archive(model: String, pictures: Vec<Vec<u8>>) -> zip::result::ZipResult<Vec<u8>> {
    let relationships = |kind: &str, targets: Vec<String>| {
        let each = targets.iter().enumerate().map(|(index, target)| {
            format!("<Relationship Id=\"r{index}\" Target=\"{target}\" Type=\"{SCHEMAS}/2013/01/{kind}\"/>\n")
        });
        format!(
            "{DECLARATION}<Relationships xmlns=\"{PACKAGE}/relationships\">\n{}</Relationships>\n",
            String::from_iter(each)
        )
    };
    let types = format!(
        "{DECLARATION}<Types xmlns=\"{PACKAGE}/content-types\">\n\
         <Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\n\
         <Default Extension=\"model\" ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>\n\
         <Default Extension=\"png\" ContentType=\"image/png\"/>\n</Types>\n"
    );
    let paths = Vec::from_iter((0..pictures.len()).map(picture_path));
    let mut texts = vec![
        ("/[Content_Types].xml", types),
        ("/_rels/.rels", relationships("3dmodel", vec!["/3D/3dmodel.model".into()])),
        ("/3D/3dmodel.model", model),
    ];
    texts.extend(
        (!paths.is_empty())
            .then(|| ("/3D/_rels/3dmodel.model.rels", relationships("3dtexture", paths.clone()))),
    );
    let texts = texts.into_iter().map(|(path, text)| (path.to_owned(), text.into_bytes()));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in texts.chain(paths.into_iter().zip(pictures)) {
        let options = SimpleFileOptions::default().compression_level(Some(3));
        archive.start_file(&path[1..], options.large_file(u32::try_from(bytes.len()).is_err()))?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
