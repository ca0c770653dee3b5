// Parts drawn straight onto the target, under the device's own depth test and blend state.

#import globals
#import materials/material
#import materials/surface
#import pass/outputs
#import pass/pixel
#import vertices/projection

@fragment
fn opaque(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Bits {
    return bits(in, stored(shade(in, faces_eye, lookup_of(in))));
}

@fragment
fn opaque_to_pixels(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Floats {
    return floats(in, pixel_of(shade(in, faces_eye, lookup_of(in))));
}

@fragment
fn blended(in: Varyings, @builtin(front_facing) faces_eye: bool) -> Floats {
    return floats(in, shade(in, faces_eye, lookup_of(in)) * vec4(material.source_factor, 1.0));
}
