// The A-buffer's second pass: each sample's list is put in order and composited.
//
// A walk along the list keeps the next 4 × GROUPS fragments, sorted, in registers. A longer list is
// walked again, from the last key taken. With `over` alone the order is near to far, and the walks
// stop once nothing more can show; other states need far to near, so their keys are inverted.

override GROUPS: u32 = 4u;
// The most walks in one pass. The host calls `advance` until one more pass will do.
override WALKS: u32 = 48u;
override RESUMES: bool = false;
override HAS_OPAQUE: bool = false;

// A walk gives up here, before a driver's limit on loops can cut it short unnoticed.
const LONGEST_LIST = 32768u;
const HIDDEN_BELOW = 1.0 / 65536.0;

@group(1) @binding(0) var<storage, read> heads: array<u32>;
@group(1) @binding(1) var<storage, read> nodes: array<Node>;
@group(1) @binding(2) var<storage, read_write> tally: Tally;
@group(1) @binding(3) var opaque: texture_2d<u32>;
@group(1) @binding(4) var saved_color: texture_2d<u32>;
@group(1) @binding(5) var saved_place: texture_2d<u32>;

struct Progress {
    @location(0) color_premul: vec4u,
    // The last key taken, how many fragments are taken, and how many are left.
    @location(1) place: vec4u,
}

// Four sorted slots. Indexing an array by a variable would take it out of the registers, and cost
// a software adapter more than comparing with every slot does.
struct Slots {
    depth: vec4u,
    order: vec4u,
    node: vec4u,
}

// Puts `fresh` (depth, order, node) among the slots; gives the one that falls off their end.
fn insert(slots: ptr<function, Slots>, fresh: vec3u) -> vec3u {
    let old = *slots;
    let moves = (fresh.xxxx > old.depth) | ((fresh.xxxx == old.depth) & (fresh.yyyy > old.order));
    let follows = vec4(false, moves.xyz);
    (*slots).depth = select(old.depth, select(fresh.xxxx, old.depth.xxyz, follows), moves);
    (*slots).order = select(old.order, select(fresh.yyyy, old.order.xxyz, follows), moves);
    (*slots).node = select(old.node, select(fresh.zzzz, old.node.xxyz, follows), moves);
    return select(fresh, vec3(old.depth.w, old.order.w, old.node.w), moves.w);
}

struct Walk {
    nodes: array<vec4u, 8>,
    last_key: vec2u,
    length: u32,
}

// The fragments that come next after the key `bound`.
fn walk(head: u32, bound: vec2u) -> Walk {
    var a: Slots;
    var b: Slots;
    var c: Slots;
    var d: Slots;
    var e: Slots;
    var f: Slots;
    var g: Slots;
    var h: Slots;
    var length = 0u;
    var node = head;
    loop {
        let key = vec2(nodes[node].depth, nodes[node].order) ^ select(FARTHEST, NEAREST, MIXED_BLENDS);
        var fresh = select(vec3(0u), vec3(key, node), is_nearer(bound, key));
        fresh = insert(&a, fresh);
        if GROUPS > 1u {
            fresh = insert(&b, fresh);
        }
        if GROUPS > 2u {
            fresh = insert(&d, insert(&c, fresh));
        }
        if GROUPS > 4u {
            fresh = insert(&f, insert(&e, fresh));
            fresh = insert(&h, insert(&g, fresh));
        }
        continuing {
            length++;
            node = nodes[node].next;
            break if node == 0u || length == LONGEST_LIST;
        }
    }
    let last = array(a, b, c, d, e, f, g, h)[GROUPS - 1u];
    let sorted = array(a.node, b.node, c.node, d.node, e.node, f.node, g.node, h.node);
    return Walk(sorted, vec2(last.depth.w, last.order.w), length);
}

fn behind(sample: vec2u) -> vec4f {
    if HAS_OPAQUE {
        return load_sample(opaque, sample);
    }
    return globals.background_premul;
}

fn progress_at(position: vec4f) -> Progress {
    let head = heads[sample_index(position)];
    if head == 0u {
        discard;
    }
    let sample = vec2u(position.xy);
    var color = select(vec4(0.0), behind(sample), MIXED_BLENDS);
    var place = vec4(NEAREST, 0u, 1u);
    if RESUMES && textureLoad(saved_place, sample, 0).z > 0u {
        color = load_sample(saved_color, sample);
        place = textureLoad(saved_place, sample, 0);
    }
    var length = 0u;
    for (var walks = 0u; walks < WALKS && place.w > 0u; walks++) {
        var found = walk(head, place.xy);
        length = found.length;
        let count = min(length - place.z, 4u * GROUPS);
        for (var slot = 0u; slot < count; slot++) {
            let node = found.nodes[slot / 4u][slot % 4u];
            let src = unpacked(vec2(nodes[node].red_green, nodes[node].blue_alpha));
            let layer = select(place.z + slot, length - 1u - place.z - slot, MIXED_BLENDS);
            var joined = color + premultiplied(src) * (1.0 - color.a);
            if MIXED_BLENDS {
                joined = blend_onto(nodes[node].order, src, color);
            }
            color = select(color, joined, layer >= globals.window.x && layer < globals.window.y);
        }
        let taken = place.z + count;
        let is_done = !MIXED_BLENDS && (taken >= globals.window.y || 1.0 - color.a < HIDDEN_BELOW);
        place = vec4(found.last_key, taken, select(length - taken, 0u, is_done));
    }
    if length > atomicLoad(&tally.deepest) {
        atomicMax(&tally.deepest, length);
    }
    return Progress(stored(color), place);
}

@fragment
fn advance(@builtin(position) position: vec4f) -> Progress {
    return progress_at(position);
}

@fragment
fn resolve(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let color = bitcast<vec4f>(progress_at(position).color_premul);
    return stored(select(color + behind(vec2u(position.xy)) * (1.0 - color.a), color, MIXED_BLENDS));
}
