// The weighted mean of the layers, over as much of what is behind as they all let through.

#import globals
#import vertices/screen

@group(1) @binding(0) var behind: texture_2d<u32>;
@group(1) @binding(1) var weighted_sums: texture_2d<f32>;
@group(1) @binding(2) var optical_depths: texture_2d<f32>;

@fragment
fn composite(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let sample = vec2u(position.xy);
    // A half float that overflowed is infinite.
    let sum = min(textureLoad(weighted_sums, sample, 0), vec4(65504.0));
    let transmittance = exp2(-textureLoad(optical_depths, sample, 0).r);
    return stored(mix(sum / max(sum.a, 1e-6), load_sample(behind, sample), transmittance));
}
