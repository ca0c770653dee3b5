// One round of depth peeling: of the fragments within the limits, the device's depth test keeps
// the outermost. Its key is the next round's limit.

#import materials/surface
#import pass/outputs
#import transparency/key
#import transparency/limits
#import vertices/projection

@fragment
fn peel(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Bits {
    let lookup = lookup_of(in);
    let key = admit(in);
    return bits(in, vec4(key, packed(shade(in, faces_eye, lookup))));
}
