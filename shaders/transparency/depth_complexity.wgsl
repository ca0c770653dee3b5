// Counts each sample's layers, by adding 1/255 for each to an eight-bit target.

#import materials/surface
#import transparency/limits
#import vertices/projection

@fragment
fn count(in: Varyings) -> @location(0) vec4f {
    let lookup = lookup_of(in);
    admit(in);
    // Only its discards matter.
    shade(in, true, lookup);
    return vec4(1.0 / 255.0);
}
