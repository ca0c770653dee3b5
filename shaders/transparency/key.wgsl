// A fragment's place in the order, and its packed form.
//
// A key is (depth, order). Depth is reversed and not negative, so its bits compare as integers;
// order counts the scene's primitives from 1. The greater key is the nearer fragment, and no two
// fragments of a sample have the same key.

const FARTHEST = vec2(0u);
const NEAREST = vec2(0xffffffffu);

fn is_nearer(a: vec2u, b: vec2u) -> bool {
    return (a.x > b.x) | ((a.x == b.x) & (a.y > b.y));
}

// Sixteen bits a channel: eight would pile up rounding over many faint layers.
fn packed(color: vec4f) -> vec2u {
    // Adding 2^23 rounds each to a whole number, in the low bits.
    let steps = bitcast<vec4u>(color * 65535.0 + 8388608.0);
    return (steps.xz & vec2(0xffffu)) | (steps.yw << vec2(16u));
}

fn unpacked(words: vec2u) -> vec4f {
    return vec4f(vec4i((words.xxyy >> vec4(0u, 16u, 0u, 16u)) & vec4(0xffffu))) * (1.0 / 65535.0);
}
