//! The wireframes that single parts ask for.

use std::sync::Arc;

use super::assembly::{Body, Topologies};
use super::edges::Edges;
use crate::scene::Part;

/// One set of edges for each colour and width.
pub fn of(parts: &[Part], known: &mut Topologies) -> Vec<Edges> {
    let mut looks = Vec::<(_, Vec<Body>)>::new();
    for (index, part) in parts.iter().enumerate().filter(|it| it.1.visible) {
        let Some(color) = part.material.wire_color else { continue };
        let (look, place) = ((color, part.material.line_width), part.world_from_model.translation);
        let body = Body { parts: vec![index], bounds: part.bounds(), place };
        match looks.iter_mut().find(|it| it.0 == look) {
            Some((_, bodies)) => bodies.push(body),
            None => looks.push((look, vec![body])),
        }
    }
    let edges = |((color, width), bodies): (_, Vec<Body>)| Edges {
        topologies: Arc::new(known.of(&bodies, parts)),
        bodies: Arc::new(bodies),
        cuts: Arc::default(),
        glass: Default::default(),
        width,
        color: Some(color),
        shows_on_dark: false,
    };
    looks.into_iter().map(edges).collect()
}
