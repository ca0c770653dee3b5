// Which blended fragments a pass takes: those not behind the opaque surface, and between two layers.
//
// The device's depth test cannot do this. It may run after a shader has written to a buffer, and
// it holds one depth, where peeling needs two.

#import contacts
#import pass/depth
#import pass/discard
#import transparency/key
#import vertices/varyings

override HAS_OPAQUE: bool = false;
override HAS_NEARER: bool = false;
override HAS_FARTHER: bool = false;

@group(1) @binding(0) var opaque_depth: texture_2d<f32>;
@group(1) @binding(1) var nearer_layer: texture_2d<u32>;
@group(1) @binding(2) var farther_layer: texture_2d<u32>;

// Discards the fragment unless it is within the limits, and gives its key.
fn admit(in: Varyings) -> vec2u {
    let sample = vec2u(in.position.xy);
    let key = vec2(bitcast<u32>(abs(depth_of(in))), in.face.w);
    var is_out = false;
    if HAS_OPAQUE {
        is_out = depth_of(in) < load_depth(opaque_depth, sample);
    }
    if HAS_NEARER {
        is_out |= !is_nearer(textureLoad(nearer_layer, sample, 0).xy, key);
    }
    if HAS_FARTHER {
        is_out |= !is_nearer(key, textureLoad(farther_layer, sample, 0).xy);
    }
    if is_out {
        discard_fragment();
    }
    return key;
}
