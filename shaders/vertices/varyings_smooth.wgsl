// What the vertex stage hands on, for `smooth` and `noperspective` interpolation.
//
// OpenGL ES has no `@interpolate(linear)`. For `noperspective`, the vertex stage multiplies colours
// and coordinates by w and the fragment stage divides them by it, which undoes the correction.

struct Varyings {
    // Invariant, because passes compare each other's depths for equality.
    @builtin(position) @invariant position: vec4f,
    @location(0) view_position: vec3f,
    // Under Gouraud shading, the back side's lit colour instead.
    @location(1) normal: vec3f,
    @location(2) color: vec4f,
    @location(3) uvs: vec4f,
    // The tangent; under flat shading, the face's centroid; on a line, the way from its middle.
    @location(4) extra: vec4f,
    @location(5) @interpolate(flat, either) order: u32,
    @location(6) @interpolate(flat, either) depth_plane: vec3f,
}

fn back_color(in: Varyings) -> vec3f {
    return in.normal;
}

fn set_back_color(out: ptr<function, Varyings>, color: vec3f) {
    (*out).normal = color;
}
