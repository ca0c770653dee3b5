//! Triangles made ready for the tiles, a cluster at a time.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::{DMat4, DVec3, IVec2, Mat3, UVec2, Vec3, Vec4Swizzles};

use super::corners::Vertices;
use super::finish::Path;
use crate::cpu::projected::{self, Piece};
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::item::{Item, Kind, ShadingMode};
use crate::frame::screen::Rect;
use crate::frame::triangles::{Run, Triangle};
use crate::scene::Cull;

/// A triangle on the screen, or a piece of one that was clipped. What all paths read comes first.
#[repr(C)]
pub struct Setup {
    /// In steps, clockwise as seen.
    pub corners: [IVec2; 3],
    pub rect: Rect,
    pub depth_plane: DVec3,
    pub depth_range: [f32; 2],
    /// For each of the whole triangle's corners, a plane over the samples from `rect.min` on. Its
    /// share of their sum is the corner's weight. On [`Path::Plain`] they are the planes of the
    /// normal's x, y and z.
    pub weights: [Vec3; 3],
    /// Only on [`Path::Plain`].
    pub color: [f32; 4],
    pub vertices: [u32; 3],
    /// Its place in [`Batch::triangles`].
    pub triangle: u16,
    pub is_front: bool,
}

/// The tiles of one row that a triangle's box reaches.
#[derive(Clone, Copy)]
pub struct Span {
    /// Its place in [`Batch::setups`].
    pub setup: u32,
    pub row: u16,
    pub columns: [u16; 2],
}

/// What is left of one cluster.
pub struct Batch {
    pub item: usize,
    pub path: Path,
    pub setups: Vec<Setup>,
    /// The least depth of any.
    pub farthest: f32,
    /// By row, and then in the scene's order.
    pub spans: Vec<Span>,
    /// Kept only for the paths that need them.
    pub triangles: Vec<Triangle>,
}

impl Batch {
    /// `None` if nothing is left.
    pub fn of(
        level: Level,
        frame: &Frame,
        shader: &Shader,
        cluster: &Run,
        tile: UVec2,
    ) -> Option<Self> {
        let (index, item) = (cluster.item, &frame.items[cluster.item]);
        let (has_maps, primitives) = (shader.maps_of(index).is_some(), cluster.primitives.clone());
        let path = Path::of(frame, item, has_maps);
        if path != Path::Vertices || item.stroke_radius > 0.0 {
            return Self::assembled(frame, shader, index, primitives, frame.screen.samples)
                .with_spans(tile);
        }
        let is_lit_by_its_normal = !has_maps && !frame.lighting.has_point_lights();
        let may_be_plain =
            item.kind == Kind::Blended && is_lit_by_its_normal && !frame.may_discard(item);
        dispatch!(level, _simd => {
            let mut batch = Self::new(index, path, projected(frame, index, primitives), Vec::new());
            if may_be_plain {
                batch.make_plain(frame);
            }
            batch.with_spans(tile)
        })
    }

    /// If each of its triangles has one colour.
    #[inline(always)]
    fn make_plain(&mut self, frame: &Frame) {
        let mut setups = std::mem::take(&mut self.setups);
        let (vertices, mut is_plain) = (Vertices::of(frame, self), true);
        for setup in &mut setups {
            let color = vertices.plain_color(setup);
            (setup.color, is_plain) = (color.unwrap_or_default(), is_plain & color.is_some());
        }
        if is_plain && frame.items[self.item].shading != ShadingMode::Unlit {
            for setup in &mut setups {
                // The sum of the weights only scales the normal, which is made a unit later.
                let ([a, b, c], [of_a, of_b, of_c]) = (vertices.normals(setup), setup.weights);
                let weights = Mat3::from_cols(of_a, of_b, of_c);
                setup.weights = [
                    weights * Vec3::new(a.x, b.x, c.x),
                    weights * Vec3::new(a.y, b.y, c.y),
                    weights * Vec3::new(a.z, b.z, c.z),
                ];
            }
        }
        (self.setups, self.path) = (setups, if is_plain { Path::Plain } else { self.path });
    }

    #[inline(always)]
    fn with_spans(mut self, tile: UVec2) -> Option<Self> {
        // Multiplying by these divides any sample's place exactly, and far sooner.
        let inverse = (1 << 32) / tile.as_u64vec2() + 1;
        self.spans.reserve(self.setups.len() * 3 / 2);
        for (setup, Setup { rect, .. }) in (0..).zip(&self.setups) {
            let first = ((rect.min.as_u64vec2() * inverse) >> 32_u32).as_u16vec2();
            let end = (((rect.max - 1).as_u64vec2() * inverse) >> 32_u32).as_u16vec2() + 1;
            for row in first.y..end.y {
                self.spans.push(Span { setup, row, columns: [first.x, end.x] });
            }
        }
        self.spans = by_row(self.spans)?;
        Some(self)
    }

    /// Any `primitives` of an item, as far as they may reach `region`, with no spans.
    pub fn assembled(
        frame: &Frame,
        shader: &Shader,
        index: usize,
        primitives: impl ExactSizeIterator<Item = usize>,
        region: Rect,
    ) -> Self {
        let (item, triangles) = (&frame.items[index], frame.assemble(index, primitives, region));
        let path = match triangles.iter().all(Triangle::is_whole) {
            true => Path::of(frame, item, shader.maps_of(index).is_some()),
            false => Path::Scalar,
        };
        let mut setups = Vec::with_capacity(triangles.len());
        for (number, triangle) in (0..).zip(&triangles) {
            add_pieces(frame, triangle, number, &mut setups);
        }
        Self::new(index, path, setups, if path == Path::Vertices { Vec::new() } else { triangles })
    }

    #[inline(always)]
    fn new(item: usize, path: Path, setups: Vec<Setup>, triangles: Vec<Triangle>) -> Self {
        let farthest =
            setups.iter().map(|it| it.depth_range[0]).fold(1.0, |a, b| if b < a { b } else { a });
        Self { item, path, setups, farthest, spans: Vec::new(), triangles }
    }
}

/// A counting sort; `None` if there are none.
#[inline(always)]
fn by_row(mut spans: Vec<Span>) -> Option<Vec<Span>> {
    let first = spans.iter().map(|span| span.row).min()?;
    let last = spans.iter().map(|span| span.row).max()?;
    if first == last {
        return Some(spans);
    }
    // A small part's are not worth two more lists.
    if spans.len() <= 32 {
        spans.sort_by_key(|span| span.row);
        return Some(spans);
    }
    let mut starts = vec![0_u32; usize::from(last - first) + 1];
    spans.iter().for_each(|span| starts[usize::from(span.row - first)] += 1);
    starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    let mut sorted = spans.clone();
    for span in spans {
        let start = &mut starts[usize::from(span.row - first)];
        sorted[std::mem::replace(start, *start + 1) as usize] = span;
    }
    Some(sorted)
}

fn add_pieces(frame: &Frame, triangle: &Triangle, number: u16, setups: &mut Vec<Setup>) {
    projected::for_each_piece(frame, triangle, |piece| {
        setups.push(Setup {
            triangle: number,
            ..Setup::new(&piece, triangle.vertices, triangle.is_front)
        });
    });
}

/// Takes triangles straight from their model's space to the screen, but for those to be clipped.
#[inline(always)]
fn projected(frame: &Frame, index: usize, primitives: Range<usize>) -> Vec<Setup> {
    let item: &Item = &frame.items[index];
    let (mesh, screen, cull) = (item.mesh(), &frame.screen, item.cull());
    let matrix = screen.screen_from_view * DMat4::from(item.view_from_model);
    let mut setups = Vec::with_capacity(primitives.len());
    let (faces, mut last_face, mut shared) = (item.faces(), (None, None), None);
    let shares_planes = !faces.is_empty() || frame.contacts.starts_of(item.part_index).is_some();
    for primitive in primitives {
        let vertices = mesh.triangles()[primitive];
        let position = |corner: usize| mesh.positions[vertices[corner] as usize].extend(1.0);
        let whole = [matrix * position(0), matrix * position(1), matrix * position(2)];
        let is_in_view = |corner: usize| projected::is_in_view(screen, &whole[corner]);
        if !(is_in_view(0) & is_in_view(1) & is_in_view(2)) {
            if screen.hull_rect(&whole, 0.0).is_some() {
                let triangle =
                    frame.assemble(index, primitive..primitive + 1, screen.samples).pop();
                triangle.into_iter().for_each(|it| add_pieces(frame, &it, 0, &mut setups));
            }
            continue;
        }
        let on_screen = |corner: usize| whole[corner].xyz() * whole[corner].w.recip();
        let flat = [on_screen(0), on_screen(1), on_screen(2)];
        let Some(mut piece) = Piece::new(screen, flat, whole) else { continue };
        // Rows count downwards, so a front is clockwise in samples.
        let normal = (flat[1] - flat[0]).cross(flat[2] - flat[0]);
        let is_front = (normal.z < 0.0) != item.is_mirrored;
        if cull == if is_front { Cull::Front } else { Cull::Back } {
            continue;
        }
        let own = || normal.with_z(-normal.dot(flat[0])) / -normal.z;
        if shares_planes {
            // The triangles of a flat face mostly follow each other.
            let contact = frame.contacts.plane_number(item.part_index, primitive as u32);
            let face = (contact, faces.index_of(primitive as u32));
            if std::mem::replace(&mut last_face, face) != face {
                shared = frame
                    .shared_plane(item, primitive as u32)
                    .map(|plane| screen.depth_plane(plane));
            }
        }
        piece.depth_plane = shared.unwrap_or_else(own);
        setups.push(Setup::new(&piece, vertices, is_front));
    }
    setups
}

impl Setup {
    /// 1 if its front is seen, and -1 if its back is.
    #[inline(always)]
    pub fn side(&self) -> f32 {
        f32::from(self.is_front) * 2.0 - 1.0
    }

    #[inline(always)]
    fn new(piece: &Piece, vertices: [u32; 3], is_front: bool) -> Self {
        let origin = piece.rect.min.as_dvec2() + 0.5;
        let local = |corner: usize| {
            (piece.whole[corner].xy() - origin * piece.whole[corner].w)
                .extend(piece.whole[corner].w)
        };
        let (a, b, c) = (local(0), local(1), local(2));
        let (of_a, of_b, of_c) = (b.cross(c), c.cross(a), a.cross(b));
        let largest = of_a.abs().max(of_b.abs()).max(of_c.abs()).max_element();
        let scale = 1.0_f64.copysign(of_a.dot(a)) / largest.max(f64::MIN_POSITIVE);
        let ([first, second, third], [least, most]) = (piece.corners, piece.depth_range);
        Self {
            corners: [first.as_ivec2(), second.as_ivec2(), third.as_ivec2()],
            rect: piece.rect,
            depth_plane: piece.depth_plane,
            depth_range: [least.max(0.0) as f32, most.max(0.0) as f32],
            weights: [(of_a * scale).as_vec3(), (of_b * scale).as_vec3(), (of_c * scale).as_vec3()],
            vertices,
            color: [0.0; 4],
            triangle: 0,
            is_front,
        }
    }
}
