// Parts drawn straight onto the target, under the device's own depth test and blend state.

@fragment
fn opaque(in: Varyings, @builtin(front_facing) faces_eye: bool) -> @location(0) vec4u {
    return stored(shade(in, faces_eye, lookup_of(in)));
}

@fragment
fn blended(in: Varyings, @builtin(front_facing) faces_eye: bool) -> @location(0) vec4f {
    return shade(in, faces_eye, lookup_of(in)) * vec4(material.source_factor, 1.0);
}
