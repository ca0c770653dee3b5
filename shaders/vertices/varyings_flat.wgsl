// What the vertex stage hands on, for `flat` interpolation.
//
// OpenGL takes flat values from a triangle's last vertex and the others from its first. The host
// turns each triangle for OpenGL, so that it is always the mesh's first.

struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) view_position: vec3f,
    @location(1) normal: vec3f,
    @location(2) @interpolate(flat, either) color: vec4f,
    @location(3) @interpolate(flat, either) uvs: vec4f,
    @location(4) extra: vec4f,
    @location(5) @interpolate(flat, either) order: u32,
    @location(6) @interpolate(flat, either) depth_plane: vec3f,
    @location(7) @interpolate(flat, either) back_color: vec3f,
}

fn back_color(in: Varyings) -> vec3f {
    return in.back_color;
}

fn set_back_color(out: ptr<function, Varyings>, color: vec3f) {
    (*out).back_color = color;
}
