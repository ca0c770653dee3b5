//! The elements of a PLY file's body, read into lists.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::colors::Colors;
use super::header::{Element, Header, Property, Scalar};
use super::values::Values;
use crate::load::parse_error::{Parsed, quoted, refuse, require_memory};
use crate::scene::{Association, Field};

/// What a property means. Those up to `Other` have one value a row, and index a [`Row`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    X,
    Y,
    Z,
    NormalX,
    NormalY,
    NormalZ,
    Red,
    Green,
    Blue,
    Alpha,
    U,
    V,
    TextureNumber,
    EdgeStart,
    EdgeEnd,
    Other,
    Indices,
    CornerUvs,
    OtherList,
}

const NORMAL: [Role; 3] = [Role::NormalX, Role::NormalY, Role::NormalZ];
const COLOR: [Role; 3] = [Role::Red, Role::Green, Role::Blue];

impl Role {
    fn of(property: &Property) -> Self {
        match (property.length, property.name.as_str()) {
            (Some(_), "vertex_indices" | "vertex_index" | "vertex_ids") => Self::Indices,
            (Some(_), "texcoord") => Self::CornerUvs,
            (Some(_), _) => Self::OtherList,
            (None, "x") => Self::X,
            (None, "y") => Self::Y,
            (None, "z") => Self::Z,
            (None, "nx" | "normal_x") => Self::NormalX,
            (None, "ny" | "normal_y") => Self::NormalY,
            (None, "nz" | "normal_z") => Self::NormalZ,
            (None, "red" | "r" | "diffuse_red") => Self::Red,
            (None, "green" | "g" | "diffuse_green") => Self::Green,
            (None, "blue" | "b" | "diffuse_blue") => Self::Blue,
            (None, "alpha" | "a" | "diffuse_alpha") => Self::Alpha,
            (None, "u" | "s" | "texture_u" | "texture_s") => Self::U,
            (None, "v" | "t" | "texture_v" | "texture_t") => Self::V,
            (None, "texnumber") => Self::TextureNumber,
            (None, "vertex1") => Self::EdgeStart,
            (None, "vertex2") => Self::EdgeEnd,
            (None, _) => Self::Other,
        }
    }
}

/// The values of one vertex, face or edge.
#[derive(Default)]
struct Row {
    values: [f64; Role::Other as usize + 1],
    /// Each property's, by its place.
    columns: Vec<f64>,
    indices: Vec<f64>,
    corner_uvs: Vec<f64>,
}

impl Row {
    fn get<const N: usize>(&self, roles: [Role; N]) -> [f64; N] {
        roles.map(|role| self.values[role as usize])
    }

    fn color(&self) -> Vec4 {
        self.get([Role::Red, Role::Green, Role::Blue, Role::Alpha]).map(|x| x as f32).into()
    }
}

/// An element with the role of each property.
struct Table<'a> {
    element: &'a Element,
    roles: Vec<Role>,
    is_splat: bool,
}

impl<'a> Table<'a> {
    fn new(element: &'a Element) -> Self {
        let mut roles: Vec<Role> = element.properties.iter().map(Role::of).collect();
        let is_splat =
            !roles.contains(&Role::Red) && element.properties.iter().any(|it| it.name == "f_dc_0");
        for (role, property) in roles.iter_mut().zip(&element.properties).filter(|_| is_splat) {
            *role = match (*role, property.name.as_str()) {
                (Role::Other, "f_dc_0") => Role::Red,
                (Role::Other, "f_dc_1") => Role::Green,
                (Role::Other, "f_dc_2") => Role::Blue,
                (Role::Other, "opacity") => Role::Alpha,
                _ => *role,
            };
        }
        Self { element, roles, is_splat }
    }

    fn scalar(&self, role: Role) -> Option<Scalar> {
        let column = self.roles.iter().position(|&other| other == role)?;
        Some(self.element.properties[column].scalar)
    }

    fn has<const N: usize>(&self, roles: [Role; N]) -> bool {
        roles.iter().all(|role| self.roles.contains(role))
    }

    /// An empty list with room for every row, if the element has `roles`.
    fn list<T, const N: usize>(&self, roles: [Role; N]) -> Option<Vec<T>> {
        self.has(roles).then(|| Vec::with_capacity(self.element.count as usize))
    }

    fn colors(&self) -> Option<Colors> {
        let stored = self.list(COLOR)?;
        Some(Colors {
            stored,
            color: self.scalar(Role::Red)?,
            alpha: self.scalar(Role::Alpha),
            is_splat: self.is_splat,
        })
    }

    /// The places of the properties that are fields. `T` alone, say, is no texture coordinate.
    fn field_columns(&self) -> Vec<usize> {
        let is_field = |&column: &usize| match self.roles[column] {
            Role::Other => true,
            Role::NormalX | Role::NormalY | Role::NormalZ => !self.has(NORMAL),
            Role::Red | Role::Green | Role::Blue | Role::Alpha => !self.has(COLOR),
            // With `w`, they are a velocity as often as not.
            Role::U | Role::V => {
                !self.has([Role::U, Role::V])
                    || self.element.properties.iter().any(|it| it.name == "w")
            }
            _ => false,
        };
        (0..self.roles.len()).filter(|_| !self.is_splat).filter(is_field).collect()
    }

    /// As `for_each_row`, and gives the fields.
    fn read(
        &self,
        on: Association,
        values: &mut impl Values,
        mut take: impl FnMut(&Row) -> Parsed<()>,
    ) -> Parsed<Vec<Field>> {
        let (columns, Element { count, properties, .. }) = (self.field_columns(), self.element);
        require_memory(count * 8 * columns.len() as u64)?;
        let field = |&it: &usize| {
            Field::new(&properties[it].label, on, Vec::with_capacity(*count as usize))
        };
        let mut fields = Vec::from_iter(columns.iter().map(field));
        self.for_each_row(values, |row| {
            for (field, &column) in fields.iter_mut().zip(&columns) {
                let (value, is_short) =
                    (row.columns[column], properties[column].scalar == Scalar::F32);
                // Text is rounded as binary is.
                field.values.push(if is_short { f64::from(value as f32) } else { value });
            }
            take(row)
        })?;
        Ok(fields)
    }

    fn for_each_row(
        &self,
        values: &mut impl Values,
        mut take: impl FnMut(&Row) -> Parsed<()>,
    ) -> Parsed<()> {
        let Element { name, count, .. } = self.element;
        let mut row = Row { columns: vec![0.0; self.roles.len()], ..Row::default() };
        for index in 1..=*count {
            if let Err(fault) = self.read_row(values, &mut row).and_then(|()| take(&row)) {
                let name = name.escape_debug();
                return Err(values.locate(fault.within(format!("{name} {index} of {count}"))));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_row(&self, values: &mut impl Values, row: &mut Row) -> Parsed<()> {
        values.start_row()?;
        let columns = self.roles.iter().zip(&mut row.columns);
        for (property, (&role, column)) in self.element.properties.iter().zip(columns) {
            let Some(length) = property.length else {
                *column = values.next(property.scalar)?;
                row.values[role as usize] = *column;
                continue;
            };
            let length = values.next(length)?;
            if length != f64::from(length as u32) {
                refuse!("{length} is not the length of a list");
            }
            let mut unused = Vec::new();
            let list = match role {
                Role::Indices => &mut row.indices,
                Role::CornerUvs => &mut row.corner_uvs,
                _ => &mut unused,
            };
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(property.scalar)?);
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Vertices {
    pub positions: Vec<DVec3>,
    pub normals: Option<Vec<Vec3>>,
    pub colors: Option<Colors>,
    pub uvs: Option<Vec<Vec2>>,
    pub fields: Vec<Field>,
}

/// Faces, or edges as faces of two corners.
#[derive(Default)]
pub(super) struct Faces {
    /// The vertex at each corner, face after face.
    pub corners: Vec<u32>,
    /// The number of corners of each face.
    pub sizes: Vec<u32>,
    pub colors: Option<Colors>,
    /// One for each corner.
    pub uvs: Option<Vec<Vec2>>,
    /// For each face, its place among the header's texture files.
    pub texture_numbers: Option<Vec<u32>>,
    /// With a value for each face.
    pub fields: Vec<Field>,
}

#[derive(Default)]
pub(super) struct Body {
    pub vertices: Vertices,
    pub faces: Faces,
    pub strips: Faces,
    pub edges: Faces,
}

impl Body {
    pub fn read(header: &Header, values: &mut impl Values) -> Parsed<Self> {
        let Some(vertex_element) = header.elements.iter().position(|e| e.name == "vertex") else {
            refuse!("the header declares no \"vertex\" element");
        };
        let vertex_count = header.elements[vertex_element].count;
        let mut body = Self::default();
        for (place, element) in header.elements.iter().enumerate() {
            let table = Table::new(element);
            let Element { name, count, properties } = element;
            if *count == 0 || (properties.is_empty() && place != vertex_element) {
                continue;
            }
            if *count > values.room_for(element) {
                let name = quoted(name);
                refuse!("the file is cut short: its header promises {count} {name} elements");
            }
            require_memory(*count * if place == vertex_element { 60 } else { 32 })?;
            match name.as_str() {
                "vertex" if place == vertex_element => {
                    body.vertices = read_vertices(&table, values)?;
                }
                "face" => body.faces = read_faces(&table, values, vertex_count)?,
                "tristrips" => body.strips = read_strips(&table, values, vertex_count)?,
                "edge" if table.has([Role::EdgeStart, Role::EdgeEnd]) => {
                    body.edges = read_edges(&table, values, vertex_count)?;
                }
                _ => table.for_each_row(values, |_| Ok(()))?,
            }
        }
        Ok(body)
    }
}

fn read_vertices(table: &Table, values: &mut impl Values) -> Parsed<Vertices> {
    let Some(mut positions) = table.list([Role::X, Role::Y]) else {
        refuse!("the vertices have no \"x\" and \"y\" properties");
    };
    let (mut normals, mut uvs) = (table.list(NORMAL), table.list([Role::U, Role::V]));
    let mut colors = table.colors();
    let fields = table.read(Association::Points, values, |row| {
        positions.push(row.get([Role::X, Role::Y, Role::Z]).into());
        if let Some(normals) = &mut normals {
            normals.push(DVec3::from(row.get(NORMAL)).as_vec3());
        }
        if let Some(colors) = &mut colors {
            colors.stored.push(row.color());
        }
        if let Some(uvs) = &mut uvs {
            uvs.push(uv(row.get([Role::U, Role::V])));
        }
        Ok(())
    })?;
    Ok(Vertices { positions, normals, colors, uvs, fields })
}

fn read_faces(table: &Table, values: &mut impl Values, vertex_count: u64) -> Parsed<Faces> {
    let Some(sizes) = table.list([Role::Indices]) else {
        refuse!("the faces have no \"vertex_indices\" list");
    };
    let mut faces = Faces {
        corners: Vec::new(),
        sizes,
        colors: table.colors(),
        uvs: table.list([Role::CornerUvs]),
        texture_numbers: table.list([Role::TextureNumber]),
        fields: Vec::new(),
    };
    faces.fields = table.read(Association::Cells, values, |row| {
        for &index in &row.indices {
            faces.corners.push(vertex_index(index, vertex_count)?);
        }
        faces.sizes.push(row.indices.len() as u32);
        if let Some(colors) = &mut faces.colors {
            colors.stored.push(row.color());
        }
        if let Some(uvs) = &mut faces.uvs {
            uvs.extend(row.corner_uvs.as_chunks().0.iter().copied().map(uv));
            uvs.resize(faces.corners.len(), Vec2::ZERO);
        }
        if let Some(numbers) = &mut faces.texture_numbers {
            numbers.push(row.values[Role::TextureNumber as usize] as u32);
        }
        Ok(())
    })?;
    Ok(faces)
}

/// Triangle strips, with -1 between one and the next.
fn read_strips(table: &Table, values: &mut impl Values, vertex_count: u64) -> Parsed<Faces> {
    let mut faces = Faces::default();
    table.for_each_row(values, |row| {
        for strip in row.indices.split(|&index| index == -1.0) {
            for (place, &[a, b, c]) in strip.array_windows().enumerate() {
                for index in if place % 2 == 0 { [a, b, c] } else { [b, a, c] } {
                    faces.corners.push(vertex_index(index, vertex_count)?);
                }
                faces.sizes.push(3);
            }
        }
        Ok(())
    })?;
    Ok(faces)
}

fn read_edges(table: &Table, values: &mut impl Values, vertex_count: u64) -> Parsed<Faces> {
    let mut edges = Faces { colors: table.colors(), ..Faces::default() };
    edges.fields = table.read(Association::Cells, values, |row| {
        for index in row.get([Role::EdgeStart, Role::EdgeEnd]) {
            edges.corners.push(vertex_index(index, vertex_count)?);
        }
        edges.sizes.push(2);
        if let Some(colors) = &mut edges.colors {
            colors.stored.push(row.color());
        }
        Ok(())
    })?;
    Ok(edges)
}

#[inline]
fn vertex_index(value: f64, vertex_count: u64) -> Parsed<u32> {
    let index = value as u32;
    if f64::from(index) != value || u64::from(index) >= vertex_count {
        refuse!("the vertex index {value} is out of range: there are {vertex_count} vertices");
    }
    Ok(index)
}

/// PLY's origin is at the bottom left.
fn uv([u, v]: [f64; 2]) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}
