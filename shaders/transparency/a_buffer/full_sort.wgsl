// Sorts by whole keys the lists that the key sort left, and blends with any state.
//
// A walk along the list keeps the next 8 fragments, sorted, in registers. A longer list is walked
// again, from the last key taken. With `over` alone the order is near to far, and the walks stop
// once nothing more can show; other states need far to near, so their keys are inverted.

#import blending
#import globals
#import pass/pixel
#import transparency/a_buffer/lists
#import transparency/key
#import vertices/screen

// The most walks in one pass. The host calls `advance` until one more pass will do.
override WALKS: u32 = 64u;
override RESUMES: bool = false;

@group(1) @binding(1) var saved_color: texture_2d<u32>;
@group(1) @binding(2) var saved_place: texture_2d<u32>;
@group(1) @binding(6) var reports: texture_2d<u32>;

struct Progress {
    @location(0) color_premul: vec4u,
    // The last key taken, how many fragments are taken, and how many are left.
    @location(1) place: vec4u,
}

// Four sorted fragments. Indexing an array by a variable would take it out of the registers, and
// cost a software adapter more than comparing with every one does.
struct Sorted {
    depth: vec4u,
    order: vec4u,
    slot: vec4u,
}

// Puts `fresh` (depth, order, slot) among the four; gives the one that falls off their end.
fn insert(sorted: ptr<function, Sorted>, fresh: vec3u) -> vec3u {
    let old = *sorted;
    let moves = (fresh.xxxx > old.depth) | ((fresh.xxxx == old.depth) & (fresh.yyyy > old.order));
    let follows = vec4(false, moves.xyz);
    (*sorted).depth = select(old.depth, select(fresh.xxxx, old.depth.xxyz, follows), moves);
    (*sorted).order = select(old.order, select(fresh.yyyy, old.order.xxyz, follows), moves);
    (*sorted).slot = select(old.slot, select(fresh.zzzz, old.slot.xxyz, follows), moves);
    return select(fresh, vec3(old.depth.w, old.order.w, old.slot.w), moves.w);
}

struct Walk {
    slots: array<vec4u, 2>,
    last_key: vec2u,
}

// The fragments that come next after the key `bound`.
fn walk(list: List, length: u32, bound: vec2u) -> Walk {
    var front: Sorted;
    var back: Sorted;
    for (var slot = 0u; slot < length; slot++) {
        let key = fragment_in(list, slot).xy ^ select(FARTHEST, NEAREST, MIXED_BLENDS);
        insert(&back, insert(&front, select(vec3(0u), vec3(key, slot), is_nearer(bound, key))));
    }
    return Walk(array(front.slot, back.slot), vec2(back.depth.w, back.order.w));
}

fn progress_at(position: vec4f) -> Progress {
    let sample = vec2u(position.xy);
    let list = list_of(sample);
    var length = min(lengths[list.number], list.capacity);
    if textureLoad(reports, sample, 0).r < NEEDS_FULL_SORT {
        length = 0u;
    }
    if length == 0u {
        discard;
    }
    var color = select(vec4(0.0), behind(sample), MIXED_BLENDS);
    var place = vec4(NEAREST, 0u, length);
    if RESUMES {
        color = load_sample(saved_color, sample);
        place = textureLoad(saved_place, sample, 0);
    }
    for (var walks = 0u; walks < WALKS && place.w > 0u; walks++) {
        var found = walk(list, length, place.xy);
        let count = min(place.w, 8u);
        for (var i = 0u; i < count; i++) {
            let fragment = fragment_in(list, found.slots[i / 4u][i % 4u]);
            let src = unpacked(fragment.zw);
            var joined = color + premultiplied(src) * (1.0 - color.a);
            if MIXED_BLENDS {
                joined = blend_onto(fragment.y, src, color);
            }
            color = select(color, joined, is_kept(select(place.z + i, place.w - 1u - i, MIXED_BLENDS)));
        }
        let is_hidden = !MIXED_BLENDS && 1.0 - color.a < HIDDEN_BELOW;
        place = vec4(found.last_key, place.z + count, select(place.w - count, 0u, is_hidden));
    }
    return Progress(stored(color), place);
}

@fragment
fn advance(@builtin(position) position: vec4f) -> Progress {
    return progress_at(position);
}

fn color_at(position: vec4f) -> vec4f {
    let color = bitcast<vec4f>(progress_at(position).color_premul);
    return select(color + behind(vec2u(position.xy)) * (1.0 - color.a), color, MIXED_BLENDS);
}

@fragment
fn full_sort(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return stored(color_at(position));
}

@fragment
fn full_sort_to_pixels(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return pixel_of(color_at(position));
}
