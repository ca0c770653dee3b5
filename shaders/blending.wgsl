// Blend states in arithmetic, for the methods that composite stored fragments.
// `src/scene/blend.rs` is its twin, and gives the order of the operations and the factors.

#import globals
#import transparency/key

// Whether the frame has states other than `over`.
override MIXED_BLENDS: bool = false;

// One texel for each run of parts with one state: its first order, its equations and its constant.
@group(0) @binding(2) var blend_runs: texture_2d<u32>;

fn blend_run_of(order: u32) -> vec4u {
    var low = 0u;
    var high = globals.blend_run_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if table_entry(blend_runs, middle).x <= order {
            low = middle;
        } else {
            high = middle;
        }
    }
    return table_entry(blend_runs, low);
}

fn blend_factor(code: u32, src: vec4f, dst: vec4f, fixed: vec4f) -> vec4f {
    var values = array(vec4(0.0), src, src.aaaa, dst, dst.aaaa, fixed, fixed.aaaa);
    let value = values[code / 2u];
    return select(value, 1.0 - value, code % 2u == 1u);
}

// `code` has four bits each for the operation, the source's factor and the destination's.
fn blend_equation(code: u32, src: vec4f, dst: vec4f, fixed: vec4f) -> vec4f {
    let weighted_src = src * blend_factor((code >> 4u) & 15u, src, dst, fixed);
    let weighted_dst = dst * blend_factor((code >> 8u) & 15u, src, dst, fixed);
    var results = array(
        weighted_src + weighted_dst,
        weighted_src - weighted_dst,
        weighted_dst - weighted_src,
        min(src, dst),
        max(src, dst),
    );
    return results[code & 15u];
}

// The fragment with this `order` and colour `src`, blended onto `dst_premul`.
fn blend_onto(order: u32, src: vec4f, dst_premul: vec4f) -> vec4f {
    if !MIXED_BLENDS {
        return premultiplied(src) + dst_premul * (1.0 - src.a);
    }
    let run = blend_run_of(order);
    let fixed = unpacked(run.zw);
    let color = blend_equation(run.y, src, dst_premul, fixed);
    let alpha = blend_equation(run.y >> 16u, src, dst_premul, fixed);
    return saturate(vec4(color.rgb, alpha.a));
}
