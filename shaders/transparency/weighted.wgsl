// Weighted blending's one pass over the parts. Both targets only add.

#import globals
#import materials/surface
#import pass/outputs
#import vertices/projection

// The visibility function: how much a fragment counts, with no knowledge of what covers it.
fn visibility(near: f32) -> f32 {
    return 0.25 + 16.0 * near * near * near;
}

@fragment
fn accumulate(in: Varyings, @builtin(front_facing) faces_eye: bool) -> TwoFloats {
    let color = shade(in, faces_eye, lookup_of(in));
    let weighted = premultiplied(color) * visibility(nearness(in.view.xyz));
    // The logarithm turns the product of what each layer lets through into a sum.
    return two_floats(in, weighted, vec4(-log2(max(1.0 - color.a, 1e-6))));
}
