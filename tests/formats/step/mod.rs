//! STEP, from files put together here. Expected sizes are worked out by formula.

mod careless;
mod external;
mod instances;
mod items;
mod refusals;
mod sets;
mod solids;
mod structure;
mod styles;
mod surfaces;
mod syntax;

use pelure::{Measurement, Part};

use crate::support::{Folder, scene_of, signed_volume};

type Triple = [f64; 3];

const ORIGIN: Triple = [0.0; 3];
const X: Triple = [1.0, 0.0, 0.0];
const Y: Triple = [0.0, 1.0, 0.0];
const Z: Triple = [0.0, 0.0, 1.0];
const HEADER: &str =
    "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n";
/// The faces of a cube whose corner `i` has bit 0 as x, bit 1 as y and bit 2 as z. The top is last.
const CUBE: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [4, 5, 7, 6]];

/// An entity's number.
#[derive(Clone, Copy)]
struct Id(usize);

impl std::fmt::Display for Id {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

fn list(ids: &[Id]) -> String {
    format!("({})", ids.iter().map(Id::to_string).collect::<Vec<_>>().join(","))
}

fn flag(is_true: bool) -> &'static str {
    if is_true { ".T." } else { ".F." }
}

/// A file, with one entity to a line.
#[derive(Clone)]
struct Step {
    entities: Vec<String>,
    /// The units that the next product gets.
    context: Id,
}

#[derive(Clone, Copy)]
struct Product {
    definition: Id,
    representation: Id,
}

struct Cube {
    solid: Id,
    shell: Id,
    top: Id,
}

impl Step {
    /// In millimetres and radians.
    fn new() -> Self {
        let mut step = Self { entities: Vec::new(), context: Id(0) };
        let units = [step.metres(".MILLI."), step.radians()];
        step.use_units(units);
        step
    }

    fn add(&mut self, entity: impl Into<String>) -> Id {
        self.entities.push(entity.into());
        Id(self.entities.len())
    }

    fn set(&mut self, id: Id, entity: impl Into<String>) {
        self.entities[id.0 - 1] = entity.into();
    }

    fn metres(&mut self, prefix: &str) -> Id {
        self.add(format!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"))
    }

    fn radians(&mut self) -> Id {
        self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
    }

    /// `kind` is `LENGTH` or `PLANE_ANGLE`.
    fn converted(&mut self, kind: &str, factor: f64, base: Id) -> Id {
        let size = self.add(format!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({factor:?}),{base})"));
        self.add(format!("(CONVERSION_BASED_UNIT('',{size}){kind}_UNIT()NAMED_UNIT(*))"))
    }

    fn use_units(&mut self, units: [Id; 2]) {
        self.context = self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT({})\
             REPRESENTATION_CONTEXT('',''))",
            list(&units)
        ));
    }

    fn point(&mut self, [x, y, z]: Triple) -> Id {
        self.add(format!("CARTESIAN_POINT('',({x:?},{y:?},{z:?}))"))
    }

    fn direction(&mut self, [x, y, z]: Triple) -> Id {
        self.add(format!("DIRECTION('',({x:?},{y:?},{z:?}))"))
    }

    fn frame(&mut self, origin: Triple, z: Triple, x: Triple) -> Id {
        let (origin, z, x) = (self.point(origin), self.direction(z), self.direction(x));
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    fn at(&mut self, origin: Triple) -> Id {
        let origin = self.point(origin);
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},$,$)"))
    }

    fn solid(&mut self, faces: &[Id]) -> Id {
        let shell = self.add(format!("CLOSED_SHELL('',{})", list(faces)));
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    fn cube_faces(&mut self, low: f64, high: f64) -> [Id; 6] {
        let corner = |index: usize| [0, 1, 2].map(|bit| [low, high][(index >> bit) & 1]);
        let corners: [Id; 8] = std::array::from_fn(|index| self.point(corner(index)));
        CUBE.map(|face| {
            let polygon = self.add(format!("POLY_LOOP('',{})", list(&face.map(|it| corners[it]))));
            let bound = self.add(format!("FACE_OUTER_BOUND('',{polygon},.T.)"));
            self.add(format!("FACE('',({bound}))"))
        })
    }

    /// Faceted, from the origin to `side` on each axis.
    fn cube(&mut self, name: &str, side: f64) -> Cube {
        let faces = self.cube_faces(0.0, side);
        let shell = self.add(format!("CLOSED_SHELL('',{})", list(&faces)));
        Cube { solid: self.add(format!("FACETED_BREP('{name}',{shell})")), shell, top: faces[5] }
    }

    fn representation(&mut self, name: &str, items: &[Id]) -> Id {
        self.add(format!("SHAPE_REPRESENTATION('{name}',{},{})", list(items), self.context))
    }

    fn product(&mut self, name: &str, items: &[Id]) -> Product {
        let product = self.add(format!("PRODUCT('id','{name}','',())"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{formation},$)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        let representation = self.representation("", items);
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"));
        Product { definition, representation }
    }

    fn cube_product(&mut self, name: &str, side: f64) -> Product {
        let solid = self.cube("", side).solid;
        self.product(name, &[solid])
    }

    /// A product whose shape is in another file.
    fn external(&mut self, name: &str, file: &str) -> Product {
        let product = self.product(name, &[]);
        let document = self.add(format!("DOCUMENT_FILE('{file}','','',$,'',$)"));
        self.add(format!("APPLIED_DOCUMENT_REFERENCE({document},'',({}))", product.definition));
        product
    }

    /// Lays the child's frame `from` on the parent's `to`, and returns the relationship.
    fn join(&mut self, parent: Product, child: Product, [from, to]: [Id; 2]) -> Id {
        let usage = self.add(format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)",
            parent.definition, child.definition
        ));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        let motion = self.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{from},{to})"));
        let relationship = self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{})\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion})\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            child.representation, parent.representation
        ));
        self.add(format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})"));
        relationship
    }

    fn place(&mut self, parent: Product, child: Product, origin: Triple) -> Id {
        let frames = [self.at(ORIGIN), self.at(origin)];
        self.join(parent, child, frames)
    }

    fn text(&self) -> String {
        let lines = (1..).zip(&self.entities).map(|(id, entity)| format!("#{id}={entity};\n"));
        format!("{HEADER}{}ENDSEC;\nEND-ISO-10303-21;\n", lines.collect::<String>())
    }

    #[track_caller]
    fn load(&self) -> Vec<Part> {
        Folder::new().load("model.step", self.text())
    }

    #[track_caller]
    fn load_warned(&self, words: &[&str]) -> Vec<Part> {
        Folder::new().load_warned("model.step", self.text(), words)
    }

    #[track_caller]
    fn refuse(&self, words: &[&str]) {
        Folder::new().refuse("model.step", self.text(), words);
    }

    /// The one part of a file whose one product is `item`.
    #[track_caller]
    fn part(mut self, item: Id) -> Part {
        self.product("part", &[item]);
        let [part] = self.load().try_into().unwrap();
        part
    }
}

/// As messages name it.
fn line_of(id: Id) -> String {
    format!("line {}", HEADER.lines().count() + id.0)
}

fn size_of_part(part: &Part) -> Measurement {
    pelure::measure(&scene_of(std::slice::from_ref(part))).unwrap()[0]
}

#[track_caller]
fn assert_within(share: f64, actual: f64, expected: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not {expected}");
}

/// The part must be closed, wound outwards, and of this size.
#[track_caller]
fn assert_solid(part: &Part, share: f64, volume: f64, area: f64) {
    let (size, parts) = (size_of_part(part), std::slice::from_ref(part));
    assert_within(share, size.volume.expect("the mesh is open"), volume);
    assert_within(share, size.area, area);
    assert_within(share, signed_volume(parts), volume);
}
