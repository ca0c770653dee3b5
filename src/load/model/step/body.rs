//! An item's faces, meshed and gathered by colour.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::structure::Item;
use super::style::{Style, Styles};
use super::tessellated;
use super::topology::{self, ShellBuilder};
use crate::load::limits::{STEP_FREE_VERTICES, STEP_VERTICES_PER_BYTE};
use crate::load::model::brep::{FaceMesh, MeshedShell};
use crate::load::parse_error::{ParseError, Parsed, refuse};
use crate::scene::{Mesh, Primitives};

/// The vertices that meshing may make, so that a small file cannot ask for endless work.
pub struct Allowance {
    limit: u64,
    used: AtomicU64,
}

impl Allowance {
    pub fn new(file_bytes: usize, segments: u32) -> Self {
        let fineness = u64::from(segments.div_ceil(48)).pow(2);
        Self {
            limit: (STEP_FREE_VERTICES + STEP_VERTICES_PER_BYTE * file_bytes as u64) * fineness,
            used: 0.into(),
        }
    }

    pub fn take(&self, vertices: usize) -> Parsed<()> {
        if self.used.fetch_add(vertices as u64, Ordering::Relaxed) + vertices as u64 > self.limit {
            refuse!(
                "meshing it passes the limit of {} vertices for a file of this size",
                self.limit
            );
        }
        Ok(())
    }
}

/// The faces of a body that look alike.
pub struct FaceGroup {
    pub mesh: Mesh,
    pub style: Style,
    /// Whether the colour is the faces' own, and not their solid's.
    pub has_own_color: bool,
    /// Its face, that face's twin and its shell, where some placement gives those a style.
    pub restyled: Vec<u32>,
}

#[derive(Default)]
pub struct MeshedBody<'a> {
    pub groups: Vec<FaceGroup>,
    pub failures: Vec<(Entity<'a>, ParseError)>,
    /// The share that its area or volume is off by, if that is more than is promised.
    pub excess_error: Option<f64>,
}

pub struct Mesher<'a> {
    pub styles: &'a Styles,
    /// The faces that some placement gives a style.
    pub restyled: FxHashSet<u32>,
    pub segments: u32,
    pub allowance: Allowance,
    /// For solids that are meshed again. When it runs out they stay as they are, with a warning.
    pub finer_allowance: Allowance,
}

struct MeshedFace<'a> {
    entity: Entity<'a>,
    mesh: Parsed<FaceMesh>,
    /// What it takes its style from, if it has none: its exact twin, or its shell.
    parent: Option<Entity<'a>>,
    /// `None` for a facet, whose sides need not be edges.
    surface: Option<u32>,
}

impl Mesher<'_> {
    pub fn mesh<'a>(&self, item: &Item<'a>) -> Parsed<MeshedBody<'a>> {
        let is_ready = tessellated::is_shape(item.entity);
        let (faces, excess_error) =
            if is_ready { (self.ready_faces(item)?, None) } else { self.exact_faces(item)? };
        self.allowance.take(0).map_err(|fault| item.entity.blame(fault))?;
        let owners = [Some(item.entity), tessellated::link(item.entity), Some(item.representation)];
        let inherited = self.styles.of(owners.into_iter().flatten());
        let has_surfaces = faces.iter().all(|face| face.surface.is_some());
        let has_normals = has_surfaces || is_ready;
        let has_normals = has_normals
            && faces
                .iter()
                .flat_map(|it| &it.mesh)
                .all(|it| it.normals.len() == it.positions.len());

        let (mut body, mut group_of) =
            (MeshedBody { excess_error, ..MeshedBody::default() }, FxHashMap::default());
        for MeshedFace { entity, mesh, parent, surface } in faces {
            let Ok(mesh) = mesh.map_err(|fault| body.failures.push((entity, fault))) else {
                continue;
            };
            let own = self.styles.of([entity].into_iter().chain(parent.filter(|_| is_ready)));
            let style = own.over(self.styles.of(parent)).over(inherited);
            let sources = [entity].into_iter().chain(parent).map(|it| it.index);
            let restyled = Vec::from_iter(
                sources.filter(|it| self.restyled.contains(it) && *it != item.entity.index),
            );
            let has_own_color = own.color.is_some() && own.color != inherited.color;
            let key = (
                style.color.map(|it| it.to_array().map(f64::to_bits)),
                style.transparency.unwrap_or(0.0).to_bits(),
                style.is_hidden,
                restyled.clone(),
            );
            let group = *group_of.entry(key).or_insert_with(|| {
                let mesh = Mesh::new(Vec::<DVec3>::new(), Primitives::Triangles(vec![]));
                body.groups.push(FaceGroup { mesh, style, has_own_color, restyled });
                body.groups.len() - 1
            });
            let whole = &mut body.groups[group].mesh;
            let first = whole.positions.len() as u32;
            whole
                .positions
                .extend(mesh.positions.iter().map(|position| position * item.units.millimetres));
            whole.normals.extend(mesh.normals.iter().filter(|_| has_normals));
            whole
                .surfaces
                .extend(mesh.triangles.iter().filter_map(|_| surface.filter(|_| has_surfaces)));
            if let Primitives::Triangles(triangles) = &mut whole.primitives {
                triangles.extend(mesh.triangles.iter().map(|it| it.map(|corner| first + corner)));
            }
            let exact = mesh.into_exact(whole, item.units.millimetres);
            whole.exact_faces.extend(exact);
        }
        body.groups.retain(|group| group.mesh.triangle_count() > 0);
        Ok(body)
    }

    fn exact_faces<'a>(&self, item: &Item<'a>) -> Parsed<(Vec<MeshedFace<'a>>, Option<f64>)> {
        let (mut builder, mut faces) = (ShellBuilder::new(item.units), Vec::new());
        for face in topology::faces(item.entity)? {
            let added = builder.add(face);
            self.allowance
                .take(*added.as_ref().unwrap_or(&1))
                .map_err(|it| item.entity.blame(it))?;
            faces.push((face, added.map(|_| builder.shell.faces.len() - 1)));
        }
        let shell = builder.shell;
        let numbers = shell.surface_numbers();
        let MeshedShell { faces: meshes, excess_error } =
            shell.mesh(self.segments, &|count| self.allowance.take(count), &|count| {
                self.finer_allowance.take(count)
            });
        let mut meshes = meshes.into_iter();
        let meshed = |(face, added): (topology::FaceUse<'a>, Parsed<usize>)| {
            let surface = added
                .as_ref()
                .map_or(Some(0), |&it| shell.faces[it].surface.as_ref().map(|_| numbers[it]));
            let mesh = added.and_then(|_| meshes.next().unwrap_or_else(|| Ok(FaceMesh::default())));
            MeshedFace { entity: face.face, mesh, parent: Some(face.shell), surface }
        };
        Ok((faces.into_iter().map(meshed).collect(), excess_error))
    }

    fn ready_faces<'a>(&self, item: &Item<'a>) -> Parsed<Vec<MeshedFace<'a>>> {
        let meshed = |entity| {
            let mesh = tessellated::mesh(entity);
            let size = mesh.as_ref().map_or(1, |it| it.triangles.len());
            self.allowance.take(size).map_err(|it| item.entity.blame(it))?;
            Ok(MeshedFace { entity, mesh, parent: tessellated::link(entity), surface: None })
        };
        tessellated::faces(item.entity)?.into_iter().map(meshed).collect()
    }
}
