//! Relations between a file's entities, turned round so that they can be followed from either end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::density::is_density;
use super::entity::{Entity, File};
use super::{tessellated, topology};
use crate::load::parse_error::{ParseError, Parsed};

/// What nothing refers to, and yet bears on what is drawn. A complex entity that cannot be read
/// has no name.
const RELATIONS: [&str; 11] = [
    "",
    "APPLIED_DOCUMENT_REFERENCE",
    "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT",
    "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM",
    "DOCUMENT_PRODUCT_EQUIVALENCE",
    "INVISIBILITY",
    "OVER_RIDING_STYLED_ITEM",
    "PRODUCT_DEFINITION",
    "SHAPE_DEFINITION_REPRESENTATION",
    "SHAPE_REPRESENTATION_RELATIONSHIP",
    "STYLED_ITEM",
];

/// Entities filed under another's index.
#[derive(Default)]
pub struct Relation<'a>(FxHashMap<u32, Vec<Entity<'a>>>);

impl<'a> Relation<'a> {
    fn add(&mut self, from: Entity, to: Entity<'a>) {
        self.0.entry(from.index).or_default().push(to);
    }

    pub fn all(&self) -> impl Iterator<Item = &Entity<'a>> {
        self.0.values().flatten()
    }

    pub fn of(&self, entity: Entity) -> &[Entity<'a>] {
        self.0.get(&entity.index).map_or(&[], Vec::as_slice)
    }
}

#[derive(Default)]
pub struct Index<'a> {
    /// Product definitions.
    pub products: Vec<Entity<'a>>,
    /// A product's usages of other products.
    pub usages: Relation<'a>,
    /// The shape representations of a product or a usage.
    pub shapes: Relation<'a>,
    /// Those of the aspects of a product's shape.
    pub aspect_shapes: Relation<'a>,
    /// The products and usages that have a representation as their shape.
    pub owners: Relation<'a>,
    /// Representations that describe one shape together, in one coordinate system.
    pub companions: Relation<'a>,
    /// The relationship that places a usage, and the reverse.
    pub placements: Relation<'a>,
    /// The relationships that place other representations in one, and belong to no usage.
    pub loose_placements: Relation<'a>,
    /// The documents that are attached to a product, or that define a representation.
    pub documents: Relation<'a>,
    /// The products, versions or definitions that a document stands for.
    pub equivalents: Relation<'a>,
    /// The representations of a product's density.
    pub densities: Relation<'a>,
    /// Where a document file is.
    pub locations: Relation<'a>,
    /// The indices of each representation and of the placements among its items.
    pub axes: FxHashSet<[u32; 2]>,
    /// Those that hold something to draw.
    pub representations: Vec<Entity<'a>>,
    /// Solids and surface models, used or not.
    pub solids: Vec<Entity<'a>>,
    /// The indices of items that only helped to build the model.
    pub construction: FxHashSet<u32>,
    pub styled_items: Vec<Entity<'a>>,
    pub invisibilities: Vec<Entity<'a>>,
    /// Why relations were passed over.
    pub faults: Vec<ParseError>,
}

impl<'a> Index<'a> {
    pub fn new(file: &'a File) -> Parsed<Self> {
        let (mut index, mut relationships) = (Self::default(), Vec::new());
        for entity in file.entities() {
            match (entity.kind(), entity.sound()) {
                ("CARTESIAN_POINT" | "DIRECTION" | "ORIENTED_EDGE", _) => {}
                ("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", sound) => index.add_placement(sound?)?,
                // Its part would be drawn in the wrong place.
                (_, Err(fault)) if is_usage(entity) => return Err(fault),
                (kind, Err(fault)) => {
                    index.faults.extend(RELATIONS.contains(&kind).then_some(fault))
                }
                _ if entity.record("SHAPE_REPRESENTATION_RELATIONSHIP").is_some() => {
                    relationships.push(entity)
                }
                _ => _ = index.add(entity).map_err(|fault| index.faults.push(fault)),
            }
        }
        let placed: FxHashSet<u32> = index.placements.0.keys().copied().collect();
        for entity in relationships.into_iter().filter(|it| !placed.contains(&it.index)) {
            // A solid that is lost with it is reported as belonging to no product.
            let Ok([first, second]) = related(entity) else { continue };
            if entity.record("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION").is_some() {
                index.loose_placements.add(second, entity);
            } else {
                index.companions.add(first, second);
                index.companions.add(second, first);
            }
        }
        Ok(index)
    }

    fn add_placement(&mut self, entity: Entity<'a>) -> Parsed<()> {
        match entity.follow(1).and_then(|shape| shape.follow(2)) {
            Ok(usage) => {
                let relationship = entity.follow(0)?;
                self.placements.add(usage, relationship);
                self.placements.add(relationship, usage);
            }
            Err(fault) => self.faults.push(fault),
        }
        Ok(())
    }

    fn add(&mut self, entity: Entity<'a>) -> Parsed<()> {
        match entity.kind() {
            "PRODUCT_DEFINITION" => self.products.push(entity),
            "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS" => {
                self.products.push(entity);
                let version = entity.follow(2)?;
                for document in entity.follow_all(4)? {
                    for holder in [entity, version, version.follow(2)?] {
                        self.documents.add(holder, document);
                    }
                }
            }
            _ if is_usage(entity) => {
                let base = entity.as_supertype("PRODUCT_DEFINITION_RELATIONSHIP");
                if let (Some(parent), false) = (base.get(3).optional()?, base.get(4).is_absent()) {
                    self.usages.add(parent, entity);
                } else {
                    return Err(entity.fault("it does not say what it places, or in what"));
                }
            }
            "SHAPE_DEFINITION_REPRESENTATION" => self.add_shape(entity)?,
            "PROPERTY_DEFINITION_REPRESENTATION" => {
                if let (Ok(property), Ok(representation)) = (entity.follow(0), entity.follow(1))
                    && let Ok(owner) = property.follow(2)
                {
                    if owner.kind() == "DOCUMENT_FILE" {
                        self.documents.add(representation, owner);
                    } else if is_density(representation, 0) || is_density(property, 1) {
                        let is_shape = owner.kind() == "PRODUCT_DEFINITION_SHAPE";
                        let product = owner.follow(2).ok().filter(|_| is_shape).unwrap_or(owner);
                        self.densities.add(product, representation);
                    }
                }
            }
            "DOCUMENT_PRODUCT_EQUIVALENCE" => {
                self.equivalents.add(entity.follow(2)?, entity.follow(3)?)
            }
            "APPLIED_DOCUMENT_REFERENCE" | "CC_DESIGN_SPECIFICATION_REFERENCE" => {
                let document = entity.follow(0)?;
                entity
                    .follow_all(2)?
                    .into_iter()
                    .for_each(|item| self.documents.add(item, document));
            }
            "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT" => {
                entity.follow_all(3)?.into_iter().for_each(|item| self.locations.add(item, entity));
            }
            "STYLED_ITEM"
            | "OVER_RIDING_STYLED_ITEM"
            | "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM" => self.styled_items.push(entity),
            "CONSTRUCTIVE_GEOMETRY_REPRESENTATION" => {
                self.construction
                    .extend(entity.follow_all(1).into_iter().flatten().map(|it| it.index));
            }
            "INVISIBILITY" => self.invisibilities.push(entity),
            "MANIFOLD_SOLID_BREP"
            | "BREP_WITH_VOIDS"
            | "FACETED_BREP"
            | "SHELL_BASED_SURFACE_MODEL"
            | "TESSELLATED_SOLID" => self.solids.push(entity),
            kind if kind.ends_with("SHAPE_REPRESENTATION") => {
                let is_drawn = |item| topology::is_shape(item) || tessellated::is_shape(item);
                let items = items(entity).unwrap_or_default();
                let axes = items.iter().filter(|it| it.kind() == "AXIS2_PLACEMENT_3D");
                self.axes.extend(axes.map(|axis| [entity.index, axis.index]));
                if items.into_iter().any(is_drawn) {
                    self.representations.push(entity);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_shape(&mut self, entity: Entity<'a>) -> Parsed<()> {
        let (property, Some(representation)) = (entity.follow(0)?, entity.get(1).optional()?)
        else {
            return Ok(());
        };
        let Some(owner) = property.get(2).optional()? else { return Ok(()) };
        if property.kind() == "PRODUCT_DEFINITION_SHAPE" {
            self.shapes.add(owner, representation);
            self.owners.add(representation, owner);
            if is_usage(owner) {
                let mapped =
                    items(representation)?.into_iter().filter(|it| it.kind() == "MAPPED_ITEM");
                mapped.for_each(|item| self.owners.add(item, owner));
            }
        } else if owner.kind() == "SHAPE_ASPECT" {
            self.aspect_shapes.add(owner.follow(2)?.follow(2)?, representation);
        }
        Ok(())
    }

    /// The usages or mapped items that a style's context stands for, as indices.
    pub fn placements_meant_by(&self, context: Entity) -> Vec<u32> {
        let mut meant = Vec::new();
        let mut pending =
            [&[context], self.placements.of(context), self.owners.of(context)].concat();
        for _ in 0..1024 {
            let Some(entity) = pending.pop() else { break };
            match entity.kind() {
                "SPECIFIED_HIGHER_USAGE_OCCURRENCE" => {
                    pending.extend([6, 7].into_iter().flat_map(|it| entity.follow(it)))
                }
                "PRODUCT_DEFINITION_SHAPE" => pending.extend(entity.follow(2)),
                "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION" => pending.extend(entity.follow(1)),
                "MAPPED_ITEM" if self.owners.of(entity).is_empty() => meant.push(entity.index),
                _ if is_usage(entity) => meant.push(entity.index),
                _ => {}
            }
        }
        meant
    }
}

fn is_usage(entity: Entity) -> bool {
    entity.record("NEXT_ASSEMBLY_USAGE_OCCURRENCE").is_some()
        || matches!(
            entity.kind(),
            "ASSEMBLY_COMPONENT_USAGE" | "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE"
        ) && entity.record("SPECIFIED_HIGHER_USAGE_OCCURRENCE").is_none()
}

/// A representation's items. One that cannot be read is passed over if it is surely no shape.
pub fn items(representation: Entity<'_>) -> Parsed<Vec<Entity<'_>>> {
    let list = representation.as_supertype("REPRESENTATION").get(1);
    if list.is_absent() {
        return Ok(vec![]);
    }
    let may_be_shape = |kind: &str| {
        kind.is_empty()
            || ["BREP", "FACE", "MAPPED", "GEOMETRIC_SET", "SHELL", "SOLID"]
                .iter()
                .any(|it| kind.contains(it))
    };
    let needed = list.list()?.filter(|it| {
        it.entity().is_ok() || it.is_reference() && it.kind().is_none_or(may_be_shape)
    });
    needed.map(|it| it.entity()).collect()
}

/// The two representations of a relationship.
pub fn related(relationship: Entity<'_>) -> Parsed<[Entity<'_>; 2]> {
    let base = relationship.as_supertype("REPRESENTATION_RELATIONSHIP");
    Ok([base.follow(2)?, base.follow(3)?])
}
