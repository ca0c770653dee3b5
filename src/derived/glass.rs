//! Which parts an x-ray or a focus turns to glass, and how clear.

use std::sync::Arc;

use super::assembly::{Assembly, GlassPlan, Topologies, arrangement};
use super::occlusion::{Occluder, Rays};
use crate::scene::{Part, Role, Style};
use crate::timing::timed;

/// Glass is no more opaque than this.
const OPACITY: f32 = 0.12;
/// Of a lone body with nothing in it, which has only its own far side to show.
const LONE_OPACITY: f32 = 0.25;
/// The share of a solid's colour that comes through all the glass before it.
const TRANSMITTANCE: f32 = 0.62;

#[derive(Clone, Default)]
pub struct Glass(Arc<GlassPlan>);

/// `parts` are not exploded, so that exploding leaves the glass as it is.
pub fn plan(
    style: &Style,
    parts: &[Part],
    assembly: &mut Assembly,
    topologies: &mut Topologies,
) -> Glass {
    let has_focus = parts.iter().any(|part| part.focused);
    if !style.xray && !has_focus {
        return Glass::default();
    }
    let focused = parts.iter().filter(|part| !part.is_guide()).map(|part| part.focused);
    let mut known = std::mem::take(&mut assembly.glass);
    let plan = known.get_or_insert_with((arrangement(parts), focused.collect()), |_| {
        let work = || {
            of_bodies(parts, assembly, has_focus)
                .unwrap_or_else(|| of_shells(parts, assembly, topologies))
        };
        Arc::new(timed("choose the glass", work))
    });
    let glass = Glass(plan.clone());
    assembly.glass = known;
    glass
}

fn opacity_under(layers: u32) -> f32 {
    OPACITY.min(1.0 - TRANSMITTANCE.powf(1.0 / layers as f32))
}

/// `None` if no body encloses another.
fn of_bodies(parts: &[Part], assembly: &mut Assembly, has_focus: bool) -> Option<GlassPlan> {
    let (key, bodies) = (arrangement(parts), &assembly.bodies);
    if !has_focus && bodies.len() < 2 {
        return None;
    }
    assembly.rays.take_if(|(known, _)| *known != key);
    let (_, rays) = assembly.rays.get_or_insert_with(|| {
        let occluders = bodies.iter().zip(0..).flat_map(|(body, unit)| {
            body.visible_parts(parts)
                .map(move |(_, part)| Occluder { part, unit_of: Box::new(move |_| unit) })
        });
        (key, Rays::cast(&occluders.collect::<Vec<_>>(), bodies.len()))
    });
    let is_solid = |&it: &usize| parts[it].focused && parts[it].role != Role::Highlight;
    let is_glass = match has_focus {
        true => bodies.iter().map(|it| !it.parts.iter().any(is_solid)).collect(),
        false => Some(rays.enclosers()).filter(|it| it.contains(&true))?,
    };
    let mut plan = vec![None; parts.len()];
    for ((body, is_glass), layers) in bodies.iter().zip(&is_glass).zip(rays.layers(&is_glass)) {
        for &index in &body.parts {
            let is_glass = if has_focus { !parts[index].focused } else { *is_glass };
            plan[index] = is_glass.then(|| (opacity_under(layers), None));
        }
    }
    Some(plan)
}

/// For cavities, and for assemblies that were saved as one mesh.
fn of_shells(parts: &[Part], assembly: &mut Assembly, topologies: &mut Topologies) -> GlassPlan {
    let topologies = assembly.topologies(parts, topologies);
    let (mut indices, mut occluders, mut units) = (Vec::new(), Vec::new(), 0);
    for (body, topology) in assembly.bodies.iter().zip(&*topologies) {
        let (first, mut rest) = (units, &topology.shell_of[..]);
        for (index, part) in body.visible_parts(parts).filter(|it| it.1.mesh.triangle_count() > 0) {
            let shells;
            (shells, rest) = rest.split_at(part.mesh.triangle_count());
            indices.push(index);
            occluders.push(Occluder { part, unit_of: Box::new(move |it| first + shells[it]) });
        }
        units += topology.shell_of.iter().max().map_or(0, |last| last + 1);
    }
    let mut plan = vec![None; parts.len()];
    let bodies = topologies.iter().filter(|it| !it.shell_of.is_empty()).count();
    // Where each body is one shell, they have all been looked at.
    let rays = (units as usize > bodies).then(|| Rays::cast(&occluders, units as usize));
    let is_glass = rays.as_ref().map(Rays::enclosers).filter(|it| it.contains(&true));
    let Some((rays, is_glass)) = rays.zip(is_glass) else {
        if bodies == 1 {
            indices.into_iter().for_each(|index| plan[index] = Some((LONE_OPACITY, None)));
        }
        return plan;
    };
    let layers = rays.layers(&is_glass);
    for (index, Occluder { part, unit_of }) in indices.into_iter().zip(occluders) {
        let (mut sides, mut most) = ([Vec::new(), Vec::new()], 0);
        for number in 0..part.mesh.triangle_count() {
            let unit = unit_of(number) as usize;
            sides[usize::from(!is_glass[unit])].push(number as u32);
            most = most.max(layers[unit]);
        }
        let mesh = |kept: Vec<u32>| Arc::new(part.mesh.with_only(&kept));
        if !sides[0].is_empty() {
            plan[index] =
                Some((opacity_under(most), (!sides[1].is_empty()).then(|| sides.map(mesh))));
        }
    }
    plan
}

impl Glass {
    pub fn is_all_glass(&self, part: usize) -> bool {
        matches!(self.0.get(part), Some(Some((_, None))))
    }

    /// Makes the glass see-through. Gives the solid shells that it leaves, each with its part.
    pub fn apply(&self, parts: &mut [Part], style: &Style) -> Vec<(usize, Part)> {
        let mut solids = Vec::new();
        for (index, (part, plan)) in parts.iter_mut().zip(&*self.0).enumerate() {
            let Some((opacity, shells)) = plan else {
                if part.focused && style.xray {
                    part.material.set_overall_opacity(1.0);
                }
                continue;
            };
            if let Some([outer, inner]) = shells {
                // The walls of a cavity face inwards.
                let mut solid = Part { mesh: inner.clone(), ..part.clone() };
                solid.material.single_sided = false;
                solids.push((index, solid));
                part.mesh = outer.clone();
            }
            part.material.set_overall_opacity(part.material.overall_opacity().min(*opacity));
        }
        solids
    }
}
