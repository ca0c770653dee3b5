//! The data sets of VTK's XML files.

use glam::{DAffine3, DMat3, DVec3};

use super::cells::CellList;
use super::dataset::{self, Array, DataSet, Role};
use super::document::{Document, Element};
use super::storage::Storage;
use crate::load::model::context::ReadContext;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::grid::{Cells, Grid, shape};
use crate::scene::{Association, Field};

/// The lists of a `PolyData`, in the order in which its cells are numbered.
const POLY_KINDS: [(&str, u8); 4] = [
    ("Verts", shape::POLY_VERTEX),
    ("Lines", shape::POLY_LINE),
    ("Polys", shape::POLYGON),
    ("Strips", shape::TRIANGLE_STRIP),
];
const KINDS: [&str; 5] =
    ["PolyData", "UnstructuredGrid", "ImageData", "RectilinearGrid", "StructuredGrid"];

pub fn read(document: &Document, context: &mut ReadContext) -> Parsed<DataSet> {
    let Some(body) = KINDS.iter().find_map(|kind| document.root.child(kind)) else {
        let kind = quoted(document.root.attribute("type").unwrap_or_default());
        refuse!("it holds a {kind}; pelure reads {}, alone or as blocks", KINDS.join(", "));
    };
    let (storage, mut whole) = (Storage::new(document)?, None);
    for piece in body.children.iter().filter(|it| it.name == "Piece") {
        let reader = Piece { storage: &storage, body, piece, bytes: document.length() };
        let data = reader.read(context).map_err(|fault| document.locate(piece, fault))?;
        whole = Some(match whole {
            Some(earlier) => joined(earlier, data)?,
            None => data,
        });
    }
    Ok(whole.unwrap_or_default())
}

/// The pieces of one data set share no points.
fn joined(mut whole: DataSet, mut piece: DataSet) -> Parsed<DataSet> {
    for data in [&mut whole, &mut piece] {
        let Some(sides) = data.lattice.take() else { continue };
        let (grid, mut room) = (Grid { cells: Cells::Lattice(sides), ..Grid::default() }, [0; 8]);
        for index in 0..grid.cells.count() {
            let cell = grid.cell(index, &mut room);
            data.cells.push(cell.kind, cell.nodes.iter().copied())?;
        }
    }
    if whole.points.is_empty() || piece.points.is_empty() {
        return Ok(if whole.points.is_empty() { piece } else { whole });
    }
    let layout =
        |data: &DataSet| Vec::from_iter(data.arrays.iter().map(|it| it.field.with_values(vec![])));
    if layout(&whole) != layout(&piece) {
        refuse!("its pieces do not all have the same arrays");
    }
    whole.cells.append(piece.cells, u32::try_from(whole.points.len()).unwrap_or(u32::MAX))?;
    whole.points.extend(piece.points);
    let pairs = whole.arrays.iter_mut().zip(piece.arrays);
    pairs.for_each(|(own, more)| own.field.values.extend(more.field.values));
    Ok(whole)
}

struct Piece<'a> {
    storage: &'a Storage<'a>,
    body: &'a Element<'a>,
    piece: &'a Element<'a>,
    /// Of the file.
    bytes: usize,
}

fn named<'a>(list: &'a Element<'a>, name: &str) -> Option<&'a Element<'a>> {
    list.children
        .iter()
        .find(|it| it.attribute("Name").is_some_and(|it| it.eq_ignore_ascii_case(name)))
}

fn required<'a>(list: Option<&'a Element<'a>>, name: &str) -> Parsed<&'a Element<'a>> {
    let missing = || ParseError::new(format!("the cells have no array {name:?}"));
    list.and_then(|it| named(it, name)).ok_or_else(missing)
}

impl Piece<'_> {
    fn read(&self, context: &mut ReadContext) -> Parsed<DataSet> {
        let mut data = DataSet::default();
        if let "PolyData" | "UnstructuredGrid" = &*self.body.name {
            let count = self.piece.count("NumberOfPoints", 0)?;
            let (points, cells) = rayon::join(|| self.points(count), || self.cells());
            (data.points, data.cells) = (points?, cells?);
            data.cells.check(count)?;
        } else {
            self.add_lattice(&mut data)?;
        }
        let cells = data.lattice.map_or(data.cells.kinds.len(), |it| Cells::Lattice(it).count());
        for (name, on, count) in [
            ("PointData", Association::Points, data.points.len()),
            ("CellData", Association::Cells, cells),
        ] {
            let Some(list) = self.piece.child(name).filter(|_| count > 0) else { continue };
            for (number, array) in list.children.iter().enumerate() {
                let name = array.label("Name").unwrap_or_else(|| format!("array {number}"));
                if array.attribute("type") == Some("String") {
                    context
                        .warn(format!("the array {} holds text, so it is no field", quoted(&name)));
                    continue;
                }
                let components = array.count("NumberOfComponents", 1)?.max(1);
                let values = self.storage.read(array, Some(count.saturating_mul(components)))?;
                let is = |role| {
                    list.attribute(role).is_some_and(|it| Some(it) == array.attribute("Name"))
                };
                let roles = [("Scalars", Role::Scalars), ("Normals", Role::Normals)];
                data.arrays.push(Array {
                    field: Field { name, on, components, values },
                    role: roles.into_iter().find(|it| is(it.0)).map_or(Role::Other, |it| it.1),
                    is_bytes: array.attribute("type") == Some("UInt8"),
                });
            }
        }
        Ok(data)
    }

    fn points(&self, count: usize) -> Parsed<Vec<DVec3>> {
        let array = self.piece.child("Points").and_then(|it| it.children.first());
        let Some(array) = array.filter(|_| count > 0) else {
            return if count == 0 { Ok(vec![]) } else { refuse!("the piece has no <Points>") };
        };
        match array.count("NumberOfComponents", 3)? {
            2 => {
                let flat: Vec<f64> = self.storage.read(array, Some(2 * count))?;
                Ok(flat.as_chunks().0.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect())
            }
            _ => dataset::points_of(&self.storage.read(array, Some(3 * count))?),
        }
    }

    fn list(&self, name: &str, count: usize, kind: Option<u8>) -> Parsed<CellList> {
        if count == 0 {
            return Ok(CellList::default());
        }
        let list = self.piece.child(name);
        let read = |name, count| self.storage.read::<u32>(required(list, name)?, count);
        let ends = read("offsets", Some(count))?;
        let kinds = match kind {
            Some(kind) => vec![kind; count],
            None => read("types", Some(count))?.into_iter().map(|it| it.min(255) as u8).collect(),
        };
        let cells = CellList::new(kinds, ends, read("connectivity", None)?)?;
        match list.filter(|_| cells.kinds.contains(&shape::POLYHEDRON)) {
            Some(list) => self.with_faces(&cells, list),
            None => Ok(cells),
        }
    }

    fn cells(&self) -> Parsed<CellList> {
        if self.body.name != "PolyData" {
            return self.list("Cells", self.piece.count("NumberOfCells", 0)?, None);
        }
        let mut all = CellList::default();
        for (name, kind) in POLY_KINDS {
            let count = self.piece.count(&format!("NumberOf{name}"), 0)?;
            all.append(self.list(name, count, Some(kind))?, 0)?;
        }
        Ok(all)
    }

    /// With each polyhedron's faces in place of its points. VTK 9.4 changed how they are stored.
    fn with_faces(&self, cells: &CellList, list: &Element) -> Parsed<CellList> {
        let (count, is_old) = (Some(cells.kinds.len()), named(list, "faces").is_some());
        let read = |name, count| self.storage.read::<u32>(required(Some(list), name)?, count);
        let (stream, ends, faces) = match is_old {
            true => (read("faces", None)?, read("faceoffsets", count)?, CellList::default()),
            false => {
                let ends = read("face_offsets", None)?;
                let faces =
                    CellList::new(vec![0; ends.len()], ends, read("face_connectivity", None)?)?;
                (read("polyhedron_to_faces", None)?, read("polyhedron_offsets", count)?, faces)
            }
        };
        let (faces, mut all, mut start) = (Vec::from_iter(faces.iter()), CellList::default(), 0);
        for (number, (cell, end)) in cells.iter().zip(ends).enumerate() {
            if cell.kind != shape::POLYHEDRON {
                all.push(cell.kind, cell.nodes.iter().copied())?;
                continue;
            }
            let damaged = || ParseError::new(format!("the faces of cell {number} are damaged"));
            let own = stream.get(start..end as usize).ok_or_else(damaged)?;
            start = end as usize;
            let mut nodes = if is_old { own.to_vec() } else { vec![own.len() as u32] };
            for &face in own.iter().filter(|_| !is_old) {
                let corners = faces.get(face as usize).ok_or_else(damaged)?.nodes;
                nodes.extend([corners.len() as u32].iter().chain(corners));
                // A face has two cells at most.
                if all.nodes.len() + nodes.len() > 4096 * self.bytes {
                    return Err(damaged());
                }
            }
            all.push(cell.kind, nodes)?;
        }
        Ok(all)
    }

    fn add_lattice(&self, data: &mut DataSet) -> Parsed<()> {
        let extent =
            self.piece.numbers::<i32, 6>("Extent")?.or(self.body.numbers("WholeExtent")?);
        let Some(extent) = extent else { refuse!("the piece has no Extent") };
        let ends = extent.map(i64::from);
        let sides = [0, 2, 4].map(|it| (ends[it + 1] - ends[it] + 1).max(0) as usize);
        let count = dataset::point_count(sides, self.bytes)?;
        data.lattice = Some(sides);
        data.points = match &*self.body.name {
            "StructuredGrid" => self.points(count)?,
            "RectilinearGrid" => {
                let arrays = self.piece.child("Coordinates").map_or(&[][..], |it| &it.children);
                let [x, y, z] = arrays else { refuse!("the piece needs three <Coordinates>") };
                let axis = |array, axis: usize| self.storage.read(array, Some(sides[axis]));
                dataset::lattice_points(
                    &[axis(x, 0)?, axis(y, 1)?, axis(z, 2)?],
                    DAffine3::IDENTITY,
                )?
            }
            _ => {
                let spacing = self.body.numbers("Spacing")?.unwrap_or([1.0; 3]);
                let origin = self.body.numbers("Origin")?.unwrap_or([0.0; 3]);
                let rows = self.body.numbers("Direction")?;
                let turn =
                    rows.map_or(DMat3::IDENTITY, |it| DMat3::from_cols_array(&it).transpose());
                let axes = dataset::image_axes([0, 2, 4].map(|it| ends[it] as f64), sides, spacing);
                dataset::lattice_points(
                    &axes,
                    DAffine3::from_mat3_translation(turn, origin.into()),
                )?
            }
        };
        Ok(())
    }
}
