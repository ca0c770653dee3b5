// What the vertex stage hands on. Software adapters set up every field for every triangle, whether
// it is read or not, so a material has only those that it needs.
//
// OpenGL ES has no `@interpolate(linear)`. For `noperspective`, the vertex stage multiplies colours
// and coordinates by w and the fragment stage divides them by it, which undoes the correction.
//
// OpenGL takes flat values from a triangle's last vertex and the others from its first. The host
// turns each triangle for OpenGL, so that it is always the mesh's first.

struct Varyings {
    // Invariant, because passes compare each other's depths for equality.
    @builtin(position) @invariant position: vec4f,
    // The position in view space, then `depth_slack` times w.
    @location(0) view: vec4f,
    // Under Gouraud shading that is not flat, the back side's lit colour instead.
    @location(1) normal: vec3f,
    // The bits of its depth plane, then its order.
    @location(2) @interpolate(flat, either) face: vec4u,
#ifdef FLAT
    @location(3) @interpolate(flat, either) color: vec4f,
    @location(4) @interpolate(flat, either) back_color: vec3f,
#else
    @location(3) color: vec4f,
#endif
#ifdef DETAILS
#ifdef FLAT
    @location(5) @interpolate(flat, either) uvs: vec4f,
#else
    @location(5) uvs: vec4f,
#endif
    @location(6) extra: vec4f,
#endif
    // See `materials/lighting.wgsl`.
#ifdef COPIES_LIGHT
    @location(7) @interpolate(flat, either) factors: vec4f,
    @location(8) @interpolate(flat, either) first_light: vec4f,
#endif
#ifdef COPIES_THREE_LIGHTS
    @location(9) @interpolate(flat, either) second_light: vec4f,
    @location(10) @interpolate(flat, either) third_light: vec4f,
#endif
}

struct Details {
    uvs: vec4f,
    // The tangent; under flat shading, the face's centroid; on a line, the way from its middle.
    extra: vec4f,
}

fn details_of(in: Varyings) -> Details {
#ifdef DETAILS
    return Details(in.uvs, in.extra);
#else
    return Details();
#endif
}

fn set_details(out: ptr<function, Varyings>, details: Details) {
#ifdef DETAILS
    (*out).uvs = details.uvs;
    (*out).extra = details.extra;
#endif
}

fn back_color(in: Varyings) -> vec3f {
#ifdef FLAT
    return in.back_color;
#else
    return in.normal;
#endif
}

fn set_back_color(out: ptr<function, Varyings>, color: vec3f) {
#ifdef FLAT
    (*out).back_color = color;
#else
    (*out).normal = color;
#endif
}
