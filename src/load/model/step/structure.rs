//! The product structure: which products and mapped items place which, and what each one draws.

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::Entity;
use super::external::{self, Reference};
use super::index::{Index, items, related};
use super::units::Units;
use super::{density, placement, tessellated, topology};
use crate::load::limits::MAX_ASSEMBLY_DEPTH;
use crate::load::parse_error::{Parsed, quoted};

/// Solids that are described by operations, which only a modeller can carry out.
const PROCEDURAL_SOLIDS: [&str; 8] = [
    "CSG_SOLID",
    "EXTRUDED_AREA_SOLID",
    "EXTRUDED_FACE_SOLID",
    "REVOLVED_AREA_SOLID",
    "REVOLVED_FACE_SOLID",
    "SOLID_REPLICA",
    "SWEPT_DISK_SOLID",
    "TESSELLATED_GEOMETRIC_SET",
];

/// A solid, a surface model or a set of triangles.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub entity: Entity<'a>,
    pub representation: Entity<'a>,
    pub units: Units,
}

/// A product, or a representation that is placed with no product of its own.
#[derive(Default)]
pub struct Product<'a> {
    pub name: String,
    /// The representations that stand for all of it, so that their styles are its own.
    pub wholes: Vec<Entity<'a>>,
    pub items: Vec<Item<'a>>,
    pub children: Vec<Occurrence<'a>>,
    /// The files that may have its shape, the likeliest first.
    pub external: Vec<Reference<'a>>,
    /// In g/cm³.
    pub density: Option<f64>,
}

pub struct Occurrence<'a> {
    /// An index in [`Structure::products`].
    pub product: usize,
    /// In millimetres.
    pub parent_from_child: DAffine3,
    /// The usage, mapped item or relationship.
    pub entity: Entity<'a>,
    /// What the file calls this placement; empty if nothing.
    pub name: String,
}

#[derive(Default)]
pub struct Structure<'a> {
    /// Each comes after all that it places.
    pub products: Vec<Product<'a>>,
    pub roots: Vec<usize>,
    pub warnings: Vec<String>,
}

pub fn read<'a>(index: &Index<'a>) -> Parsed<Structure<'a>> {
    let mut reader = Reader {
        index,
        structure: Structure::default(),
        known: FxHashMap::default(),
        taken: FxHashSet::default(),
    };
    let documents = external::document_products(index);
    for &product in index.products.iter().filter(|it| !documents.contains(&it.index)) {
        reader.product(product, 0)?;
    }
    let has_shape = |product: &Product| !product.items.is_empty() || !product.external.is_empty();
    if !reader.structure.products.iter().any(has_shape) {
        for &representation in &index.representations {
            if !reader.taken.contains(&representation.index) {
                reader.product(representation, 0)?;
            }
        }
    }
    let mut structure = reader.structure;
    let placed: FxHashSet<usize> =
        structure.products.iter().flat_map(|it| &it.children).map(|it| it.product).collect();
    structure.roots = (0..structure.products.len()).filter(|it| !placed.contains(it)).collect();
    Ok(structure)
}

struct Reader<'a, 'b> {
    index: &'b Index<'a>,
    structure: Structure<'a>,
    /// `None` while it is being read.
    known: FxHashMap<u32, Option<usize>>,
    /// The representations that some product has.
    taken: FxHashSet<u32>,
}

impl<'a> Reader<'a, '_> {
    fn product(&mut self, entity: Entity<'a>, depth: usize) -> Parsed<usize> {
        match self.known.get(&entity.index) {
            Some(Some(known)) => return Ok(*known),
            Some(None) => {
                return Err(entity.fault("the assembly is circular: this contains itself"));
            }
            None if depth > MAX_ASSEMBLY_DEPTH => {
                return Err(entity.fault(format!(
                    "the assembly passes the limit of {MAX_ASSEMBLY_DEPTH} levels"
                )));
            }
            None => self.known.insert(entity.index, None),
        };
        let name = name_of(entity).unwrap_or_else(|fault| {
            self.structure.warnings.push(format!("a product's name is left out: {fault}"));
            String::new()
        });
        let mut product = Product { name, wholes: self.wholes(entity), ..Product::default() };
        for &representation in self.index.densities.of(entity) {
            match density::read(representation) {
                Ok(density) => product.density = product.density.or(density),
                Err(fault) => {
                    let name = quoted(&product.name);
                    self.structure
                        .warnings
                        .push(format!("the density of {name} is left out: {fault}"));
                }
            }
        }
        let representations = self.representations(entity);
        // Some files place a part both by its usage and by a mapped item.
        let mut unplaced = Vec::new();
        for &usage in self.index.usages.of(entity) {
            let child = usage.as_supertype("PRODUCT_DEFINITION_RELATIONSHIP").follow(4)?;
            let placed = self.usage_placement(usage, &representations)?;
            let child = self.product(child, depth + 1)?;
            let name = instance_name(usage, [&product.name, &self.structure.products[child].name]);
            let occurrence = Occurrence {
                product: child,
                parent_from_child: placed.unwrap_or_default(),
                entity: usage,
                name,
            };
            if placed.is_some() {
                product.children.push(occurrence)
            } else {
                unplaced.push(occurrence)
            }
        }
        let by_usage: FxHashSet<usize> = product.children.iter().map(|it| it.product).collect();
        let mut mapped = self.contents(&mut product, &representations, depth)?;
        mapped.retain(|it| !by_usage.contains(&it.product));
        let by_mapping: FxHashSet<usize> = mapped.iter().map(|it| it.product).collect();
        product.children.extend(mapped);
        product
            .children
            .extend(unplaced.into_iter().filter(|it| !by_mapping.contains(&it.product)));

        self.add_aspects(entity, &mut product)?;
        if product.items.is_empty() && product.children.is_empty() {
            product.external = external::references(self.index, entity, &representations);
            let has_curves = |&it: &Entity| {
                items(it).is_ok_and(|all| all.iter().any(|it| it.kind().starts_with("GEOMETRIC_")))
            };
            if product.external.is_empty() && representations.iter().any(has_curves) {
                self.structure.warnings.push(format!(
                    "{} has curves or points alone, which are not drawn",
                    quoted(&product.name)
                ));
            }
        }
        self.known.insert(entity.index, Some(self.structure.products.len()));
        self.structure.products.push(product);
        Ok(self.structure.products.len() - 1)
    }

    /// The product whose shape a representation is.
    fn owner(&self, representation: Entity) -> Option<Entity<'a>> {
        self.index.owners.of(representation).iter().copied().find(|&it| is_product(it))
    }

    fn wholes(&self, entity: Entity<'a>) -> Vec<Entity<'a>> {
        let own = self.index.shapes.of(entity);
        let is_whole = |it: &Entity| own.len() == 1 || !self.index.companions.of(*it).is_empty();
        if is_product(entity) {
            own.iter().copied().filter(is_whole).collect()
        } else {
            vec![entity]
        }
    }

    /// Those of a product, or a lone representation, with their companions.
    fn representations(&mut self, entity: Entity<'a>) -> Vec<Entity<'a>> {
        let mut all =
            if is_product(entity) { self.index.shapes.of(entity).to_vec() } else { vec![entity] };
        let (mut seen, mut next): (FxHashSet<u32>, _) =
            (all.iter().map(|it| it.index).collect(), 0);
        while let Some(&representation) = all.get(next) {
            // Products may share a shape, but not reach each other's through it.
            let is_onward = next < self.index.shapes.of(entity).len().max(1)
                || !self.taken.contains(&representation.index);
            let companions = self.index.companions.of(representation).iter().filter(|_| is_onward);
            all.extend(companions.filter(|&&it| self.owner(it).is_none() && seen.insert(it.index)));
            next += 1;
        }
        self.taken.extend(seen);
        all
    }

    /// Gives `product` the items of its representations, and returns what they place.
    fn contents(
        &mut self,
        product: &mut Product<'a>,
        representations: &[Entity<'a>],
        depth: usize,
    ) -> Parsed<Vec<Occurrence<'a>>> {
        let (mut placed, mut seen) = (Vec::new(), FxHashSet::default());
        for &representation in representations {
            let (units, mut sources) = (Units::of(representation), Vec::new());
            for entity in items(representation)?.into_iter().filter(|it| seen.insert(it.index)) {
                if let Some(surface) = topology::endless_surface(entity) {
                    let name = quoted(&product.name);
                    self.structure.warnings.push(format!(
                        "{name} has surfaces with no bounds, such as {surface}, which are not drawn"
                    ));
                }
                if topology::is_shape(entity) || tessellated::is_shape(entity) {
                    product.items.push(Item { entity, representation, units: units.clone()? });
                } else if entity.kind() == "MAPPED_ITEM" {
                    sources.push((
                        entity,
                        entity.follow(1)?.follow(1)?,
                        mapping(entity, units.clone()?)?,
                    ));
                } else if PROCEDURAL_SOLIDS.contains(&entity.kind()) {
                    self.structure.warnings.push(format!(
                        "{entity} of {} is left out: pelure does not read this kind of shape",
                        quoted(&product.name)
                    ));
                }
            }
            for &relationship in self.index.loose_placements.of(representation) {
                sources.push((
                    relationship,
                    related(relationship)?[0],
                    self.transformation(relationship, false)?,
                ));
            }
            for (entity, source, parent_from_child) in sources {
                let near =
                    [source].into_iter().chain(self.index.companions.of(source).iter().copied());
                let owner = near.into_iter().find_map(|it| {
                    self.owner(it)
                        .filter(|_| !representations.iter().any(|own| own.index == it.index))
                });
                let product = self.product(owner.unwrap_or(source), depth + 1)?;
                let name = if entity.is_complex() { String::new() } else { entity.get(0).name() };
                placed.push(Occurrence { product, parent_from_child, entity, name });
            }
        }
        Ok(placed)
    }

    /// Older files keep the sheets of a part that also has solids as aspects of its shape.
    fn add_aspects(&self, entity: Entity, product: &mut Product<'a>) -> Parsed<()> {
        let mut seen: FxHashSet<u32> = product.items.iter().map(|it| it.entity.index).collect();
        for &representation in self.index.aspect_shapes.of(entity) {
            if !matches!(
                representation.kind(),
                "ADVANCED_BREP_SHAPE_REPRESENTATION" | "MANIFOLD_SURFACE_SHAPE_REPRESENTATION"
            ) {
                continue;
            }
            let units = Units::of(representation)?;
            let shapes = items(representation)?
                .into_iter()
                .filter(|&it| topology::is_shape(it) && seen.insert(it.index));
            product.items.extend(shapes.map(|entity| Item { entity, representation, units }));
        }
        Ok(())
    }

    fn usage_placement(&self, usage: Entity, parent: &[Entity]) -> Parsed<Option<DAffine3>> {
        if let Some(&relationship) = self.index.placements.of(usage).first() {
            // The standard has the child first, but some exporters have the parent.
            let is_parent =
                related(relationship)?.map(|it| parent.iter().any(|own| own.index == it.index));
            return self.transformation(relationship, is_parent == [true, false]).map(Some);
        }
        for &representation in self.index.shapes.of(usage) {
            if let Some(item) =
                items(representation)?.into_iter().find(|it| it.kind() == "MAPPED_ITEM")
            {
                return mapping(item, Units::of(representation)?).map(Some);
            }
        }
        Ok(None)
    }

    /// From the child's coordinates to the parent's.
    fn transformation(&self, relationship: Entity, is_parent_first: bool) -> Parsed<DAffine3> {
        let record = relationship.record("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION");
        let Some(operator) = record.and_then(|it| it.attributes().next_back()) else {
            return Ok(DAffine3::IDENTITY);
        };
        let (operator, [first, second]) = (operator.entity()?, related(relationship)?);
        if operator.kind() != "ITEM_DEFINED_TRANSFORMATION" {
            let transform = in_millimetres(operator, Units::of(second)?)?;
            return Ok(if is_parent_first { transform.inverse() } else { transform });
        }
        let [child, parent] = if is_parent_first { [second, first] } else { [first, second] };
        // Each axis belongs to the representation that lists it, whatever order they come in.
        let in_parent = |axis: Entity| {
            let [parent, child] =
                [parent, child].map(|it| self.index.axes.contains(&[it.index, axis.index]));
            i8::from(parent) - i8::from(child)
        };
        let [a, b] = [operator.follow(2)?, operator.follow(3)?];
        let is_swapped = if in_parent(a) == in_parent(b) {
            is_parent_first
        } else {
            in_parent(a) > in_parent(b)
        };
        let [from, to] = if is_swapped { [b, a] } else { [a, b] };
        Ok(in_millimetres(to, Units::of(parent)?)?
            * in_millimetres(from, Units::of(child)?)?.inverse())
    }
}

/// Exporters keep it in any of four attributes, and fill the others with numbers and stock phrases.
fn instance_name(usage: Entity, products: [&str; 2]) -> String {
    let base = usage.as_supertype("PRODUCT_DEFINITION_RELATIONSHIP");
    let designator = match usage.record("ASSEMBLY_COMPONENT_USAGE") {
        Some(record) if usage.is_complex() => record.get(0),
        _ => base.get(5),
    };
    let [id, name, description] = [0, 1, 2].map(|attribute| base.get(attribute).name());
    let says_more = |text: &String| {
        !products.contains(&text.as_str()) && !text.bytes().all(|it| it.is_ascii_digit())
    };
    let is_stock = |text: &str| {
        ["next assembly", "unknown"].iter().any(|it| text.to_lowercase().starts_with(it))
    };
    let names = [name, designator.name()]
        .into_iter()
        .chain([id, description].into_iter().filter(says_more));
    names.into_iter().find(|it| !it.is_empty() && !is_stock(it)).unwrap_or_default()
}

fn is_product(entity: Entity) -> bool {
    matches!(entity.kind(), "PRODUCT_DEFINITION" | "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
}

fn name_of(entity: Entity) -> Parsed<String> {
    if !is_product(entity) {
        return Ok(entity.as_supertype("REPRESENTATION").get(0).name());
    }
    let product = entity.follow(2)?.follow(2)?;
    Ok([1, 0]
        .into_iter()
        .map(|it| product.get(it).name())
        .find(|it| !it.is_empty())
        .unwrap_or_default())
}

fn in_millimetres(entity: Entity, units: Units) -> Parsed<DAffine3> {
    let frame = placement::frame(entity)?;
    let frame = DAffine3 { translation: frame.translation * units.millimetres, ..frame };
    let is_sound = frame.translation.length() < 1e15
        && (1e-30..1e30).contains(&frame.matrix3.determinant().abs());
    if is_sound { Ok(frame) } else { Err(entity.fault("the placement is too large")) }
}

/// Where a mapped item puts its source, in a representation that has `units`.
fn mapping(item: Entity, units: Units) -> Parsed<DAffine3> {
    let map = item.follow(1)?;
    let origin = in_millimetres(map.follow(0)?, Units::of(map.follow(1)?)?)?;
    Ok(in_millimetres(item.follow(2)?, units)? * origin.inverse())
}
