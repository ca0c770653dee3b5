// Weighted blending's one pass over the parts. Both targets only add.

struct Sums {
    @location(0) weighted_premul: vec4f,
    // The logarithm turns the product of what each layer lets through into a sum.
    @location(1) optical_depth: vec4f,
}

// The visibility function: how much a fragment counts, with no knowledge of what covers it.
fn visibility(near: f32) -> f32 {
    return 0.25 + 16.0 * near * near * near;
}

@fragment
fn accumulate(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Sums {
    let color = shade(in, faces_eye, lookup_of(in));
    let weighted = premultiplied(color) * visibility(nearness(in.view_position));
    return Sums(weighted, vec4(-log2(max(1.0 - color.a, 1e-6))));
}
