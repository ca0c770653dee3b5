//! Vertices, and the triangles, lines or points that join them.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::exact::ExactFace;
use super::grid::Grid;
use super::{Association, Field, Smoothing};

/// What a mesh's vertices make, as indices into them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primitives {
    /// Counter-clockwise is the front.
    Triangles(Vec<[u32; 3]>),
    /// Each is a rectangle on the screen, [`line_width`](super::Material::line_width) wide.
    Lines(Vec<[u32; 2]>),
    /// Each is a square on the screen, [`point_size`](super::Material::point_size) wide.
    Points(Vec<u32>),
}

impl Primitives {
    /// Every corner's index, in order.
    pub(crate) fn indices(&self) -> &[u32] {
        match self {
            Self::Triangles(triangles) => triangles.as_flattened(),
            Self::Lines(lines) => lines.as_flattened(),
            Self::Points(points) => points,
        }
    }

    fn indices_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Triangles(triangles) => triangles.as_flattened_mut(),
            Self::Lines(lines) => lines.as_flattened_mut(),
            Self::Points(points) => points,
        }
    }

    pub(crate) fn corners_each(&self) -> usize {
        match self {
            Self::Triangles(_) => 3,
            Self::Lines(_) => 2,
            Self::Points(_) => 1,
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.indices().len() / self.corners_each()
    }
}

/// Geometry in its own space. Each list of attributes is empty or as long as `positions`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// In f64, so that map coordinates keep their detail.
    pub positions: Vec<DVec3>,
    /// The triangles, lines or points.
    pub primitives: Primitives,
    /// With none, triangles get theirs by `smoothing`, and lines and points are unlit.
    pub normals: Vec<Vec3>,
    /// Linear RGBA, not premultiplied.
    pub colors: Vec<Vec4>,
    /// Texture coordinates, with the origin at the top left.
    pub uvs: Vec<Vec2>,
    /// More texture coordinates, for maps that ask for [`UvSet::Second`](super::UvSet::Second).
    pub second_uvs: Vec<Vec2>,
    /// For normal maps, as in glTF: the tangent, and in w the sign of the bitangent.
    pub tangents: Vec<Vec4>,
    /// How normals are made when there are none.
    pub smoothing: Smoothing,
    /// Values on its points and cells, by which it can be coloured.
    pub fields: Vec<Field>,
    /// If it is the outside of a volume mesh: that, with the values within.
    pub(crate) grid: Option<Arc<Grid>>,
    /// The face that each triangle is cut from, if that is known. A wireframe leaves out the cuts.
    pub(crate) polygons: Vec<u32>,
    /// From a CAD file: the surface that each triangle lies on. Edges are then just the borders
    /// between surfaces.
    pub(crate) surfaces: Vec<u32>,
    /// From a CAD file: the true surfaces of its faces, in the order of their triangles.
    pub(crate) exact_faces: Vec<ExactFace>,
}

impl Mesh {
    /// A mesh with positions alone.
    pub fn new(
        positions: impl IntoIterator<Item = impl Into<DVec3>>,
        primitives: Primitives,
    ) -> Self {
        Self {
            positions: positions.into_iter().map(Into::into).collect(),
            primitives,
            normals: Vec::new(),
            colors: Vec::new(),
            uvs: Vec::new(),
            second_uvs: Vec::new(),
            tangents: Vec::new(),
            smoothing: Smoothing::default(),
            fields: Vec::new(),
            grid: None,
            polygons: Vec::new(),
            surfaces: Vec::new(),
            exact_faces: Vec::new(),
        }
    }

    /// The number of triangles, degenerate ones included; 0 for lines and points.
    pub fn triangle_count(&self) -> usize {
        self.triangles().len()
    }

    pub(crate) fn triangles(&self) -> &[[u32; 3]] {
        match &self.primitives {
            Primitives::Triangles(triangles) => triangles,
            _ => &[],
        }
    }

    /// A mesh of `primitives` whose vertex `i` is a copy of this mesh's vertex `sources[i]`.
    /// If they are as many as its own, they keep what those have.
    pub(crate) fn with_vertices(&self, sources: &[u32], primitives: Primitives) -> Self {
        fn pick<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
            if values.is_empty() {
                return Vec::new();
            }
            sources.iter().map(|&source| values[source as usize]).collect()
        }
        let keeps_cells = (primitives.count(), primitives.corners_each())
            == (self.primitives.count(), self.primitives.corners_each());
        let field = |field: &Field| match field.on {
            Association::Points => Some(field.gathered(sources)),
            Association::Cells => keeps_cells.then(|| field.clone()),
        };
        Self {
            fields: self.fields.iter().filter_map(field).collect(),
            grid: self.grid.clone(),
            polygons: if keeps_cells { self.polygons.clone() } else { Vec::new() },
            positions: pick(&self.positions, sources),
            primitives,
            normals: pick(&self.normals, sources),
            colors: pick(&self.colors, sources),
            uvs: pick(&self.uvs, sources),
            second_uvs: pick(&self.second_uvs, sources),
            tangents: pick(&self.tangents, sources),
            smoothing: self.smoothing,
            surfaces: Vec::new(),
            exact_faces: Vec::new(),
        }
    }

    /// With a vertex of its own for each corner.
    pub(crate) fn unwelded(&self) -> Self {
        let (sources, mut primitives) = (self.primitives.indices(), self.primitives.clone());
        primitives.indices_mut().iter_mut().zip(0..).for_each(|(index, own)| *index = own);
        self.with_vertices(sources, primitives)
    }

    /// With only the primitives of these numbers, and all its vertices.
    pub(crate) fn with_only(&self, kept: &[u32]) -> Self {
        fn pick<T: Copy>(values: &[T], kept: &[u32]) -> Vec<T> {
            kept.iter().filter_map(|&it| values.get(it as usize)).copied().collect()
        }
        let primitives = match &self.primitives {
            Primitives::Triangles(all) => Primitives::Triangles(pick(all, kept)),
            Primitives::Lines(all) => Primitives::Lines(pick(all, kept)),
            Primitives::Points(all) => Primitives::Points(pick(all, kept)),
        };
        let field =
            |it: &Field| if it.on == Association::Cells { it.gathered(kept) } else { it.clone() };
        Self {
            primitives,
            fields: self.fields.iter().map(field).collect(),
            grid: self.grid.clone(),
            polygons: pick(&self.polygons, kept),
            ..self.without_fields()
        }
    }

    pub(crate) fn without_fields(&self) -> Self {
        Self {
            positions: self.positions.clone(),
            primitives: self.primitives.clone(),
            normals: self.normals.clone(),
            colors: self.colors.clone(),
            uvs: self.uvs.clone(),
            second_uvs: self.second_uvs.clone(),
            tangents: self.tangents.clone(),
            smoothing: self.smoothing,
            fields: Vec::new(),
            grid: None,
            polygons: self.polygons.clone(),
            surfaces: self.surfaces.clone(),
            exact_faces: self.exact_faces.clone(),
        }
    }
}

/// What tells one position from another. Adding zero turns -0 into 0.
#[inline]
pub(crate) fn position_key(position: DVec3) -> [u64; 3] {
    bytemuck::cast(position + 0.0)
}
