// One round of dual depth peeling. Fragments at the nearest and the farthest depth that are left
// are shaded; those between them are candidates for the next round's two depths.

#import globals
#import materials/surface
#import pass/discard
#import transparency/limits
#import vertices/projection

// Whether the depths are yet to be found, so that every fragment is a candidate.
override IS_FIRST_ROUND: bool = false;

// The nearest depth and the complement of the farthest: 0 is then no candidate for either.
@group(1) @binding(3) var depths: texture_2d<u32>;
@group(1) @binding(4) var<storage, read_write> candidates: array<atomic<u32>>;

// Blended with `over` in the scene's order, so fragments at one depth all count, the last on top.
struct Layers {
    @location(0) front_premul: vec4f,
    @location(1) back_premul: vec4f,
}

@fragment
fn dual_peel(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Layers {
    return peel_or_search(in, faces_eye);
}

fn peel_or_search(in: Varyings, faces_eye: bool) -> Layers {
    let lookup = lookup_of(in);
    let depth = admit(in).x + 1u;
    var range = vec2(0xffffffffu, 0u);
    if !IS_FIRST_ROUND {
        let found = textureLoad(depths, vec2u(in.position.xy), 0);
        range = vec2(found.x, ~found.y);
    }
    if depth > range.x || depth < range.y {
        discard;
    }
    if depth < range.x && depth > range.y {
        // Only its discards matter.
        shade(in, faces_eye, lookup);
        if !is_discarded {
            atomicMax(&candidates[2u * sample_index(in.position)], depth);
            atomicMax(&candidates[2u * sample_index(in.position) + 1u], ~depth);
        }
        discard;
    }
    let color = premultiplied(shade(in, faces_eye, lookup));
    let is_front = f32(depth == range.x);
    return Layers(color * is_front, color * (1.0 - is_front));
}
