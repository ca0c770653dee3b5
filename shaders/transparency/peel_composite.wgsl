// Blends one peeled layer onto all that lies behind it.

#import blending
#import globals
#import transparency/key
#import vertices/screen

@group(1) @binding(0) var behind: texture_2d<u32>;
@group(1) @binding(1) var layer: texture_2d<u32>;

@fragment
fn composite(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let dst = load_sample(behind, vec2u(position.xy));
    let fragment = textureLoad(layer, vec2u(position.xy), 0);
    let blended = blend_onto(fragment.y, unpacked(fragment.zw), dst);
    // Orders count from 1, so 0 is no fragment.
    return stored(select(blended, dst, fragment.y == 0u));
}
