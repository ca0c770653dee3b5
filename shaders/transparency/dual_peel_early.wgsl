// A round on an adapter that can test depth first, though the shader writes to a buffer.

#import transparency/dual_peel

@fragment @early_depth_test(force)
fn dual_peel_early(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Layers {
    return peel_or_search(in, faces_eye);
}
