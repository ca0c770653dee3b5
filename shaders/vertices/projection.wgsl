// The vertex stage of every pass that draws parts: model space to view space to clip space.

#import contacts
#import globals
#import materials/lighting
#import materials/material
#import materials/phong
#import materials/surface
#import vertices/varyings

// Which of these a mesh's vertices have. What is missing reads as rubbish.
override HAS_NORMALS: bool = true;
override HAS_COLORS: bool = true;
override HAS_UVS: bool = true;

struct Vertex {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    // The index of the primitive that takes its flat values from this vertex.
    @location(1) primitive: u32,
    // That primitive's face's plane.
    @location(2) plane: vec4f,
    @location(3) normal: vec3f,
    @location(4) color: vec4f,
    @location(5) uvs: vec4f,
    // A tangent; a face's centroid; or a line's other end and its side.
    @location(6) extra: vec4f,
}

struct Instance {
    // Rows of view_from_model.
    @location(7) view_x: vec4f,
    @location(8) view_y: vec4f,
    @location(9) view_z: vec4f,
    // Columns of the normal matrix.
    @location(10) normal_x: vec3f,
    @location(11) normal_y: vec3f,
    @location(12) normal_z: vec3f,
    @location(13) color: vec4f,
    // The order of its first primitive, and where its entries start in `contact_table`.
    @location(14) starts: vec3u,
    // -1 if the transform mirrors.
    @location(15) handedness: f32,
}

fn to_view(instance: Instance, model: vec4f) -> vec3f {
    return vec3(dot(instance.view_x, model), dot(instance.view_y, model), dot(instance.view_z, model));
}

// The way from a line or point to this corner of its rectangle, on the screen, in radii.
fn stroke_corner(vertex: Vertex, instance: Instance, clip: vec4f) -> vec2f {
    if WIDENS == POINTS {
        return vec2f(vec2(vertex.index + 1u, vertex.index) & vec2(2u)) - 1.0;
    }
    let other = globals.clip_from_view * vec4(to_view(instance, vec4(vertex.extra.xyz, 1.0)), 1.0);
    // With no division by w, this holds even when an end is behind the eye.
    let along = (other.xy * clip.w - clip.xy * other.w) * vec2f(globals.size);
    return unit(vec3(-along.y, along.x, 0.0)).xy * vertex.extra.w;
}

// The normal of a line's or a point's rectangle, whose corners keep the depths of its ends.
fn stroke_normal(vertex: Vertex, instance: Instance, clip: vec4f) -> vec3f {
    if WIDENS == POINTS {
        return vec3(0.0, 0.0, 1.0);
    }
    let scale = vec2(globals.clip_from_view[0].x, globals.clip_from_view[1].y) * vec2f(globals.size);
    let across = unit(vec3(stroke_corner(vertex, instance, clip) / scale * scale.x, 0.0));
    return cross(to_view(instance, vec4(vertex.extra.xyz - vertex.position, 0.0)), across);
}

@vertex
fn vertex(vertex: Vertex, instance: Instance) -> Varyings {
    var out: Varyings;
    var details: Details;
    let view_position = to_view(instance, vec4(vertex.position, 1.0));
    var clip = globals.clip_from_view * vec4(view_position, 1.0);
    let normal_matrix = mat3x3(instance.normal_x, instance.normal_y, instance.normal_z);
    var face_normal = normal_matrix * vertex.plane.xyz;
    var face_point = to_view(instance, vec4(vertex.plane.xyz * -vertex.plane.w, 1.0));
    if WIDENS != 0u {
        face_normal = stroke_normal(vertex, instance, clip);
        face_point = view_position;
        // A rectangle with one end behind the eye would be twisted. That end is drawn as a point,
        // which makes the line too wide, and the fragment stage trims it.
        let is_behind = WIDENS == LINES && clip.w < 0.0;
        let corner = select(stroke_corner(vertex, instance, clip), vec2(0.0), is_behind);
        let exact = corner * material.stroke_radius;
        let offset = select(exact, round(exact * 8.0) / 8.0, SNAPS_STROKES);
        details.extra = vec4(corner * clip.w, f32(is_behind), 0.0);
        clip += vec4(offset * 2.0 / vec2f(globals.size) * clip.w, 0.0, 0.0);
    }
    out.position = clip;
    out.view = vec4(view_position, dot(globals.depth_slack, clip.zw));
    let plane = shared_depth_plane(depth_plane(face_normal, face_point), vertex.primitive, instance.starts.yz);
    out.face = vec4(bitcast<vec3u>(plane), instance.starts.x + vertex.primitive);
    copy_lighting(&out);

    var normal = select(vec3(0.0), unit(normal_matrix * vertex.normal), HAS_NORMALS);
    // A point has no back, and a scan's normals may point to either side.
    if WIDENS == POINTS && dot(normal, to_eye_from(view_position)) < 0.0 && SHADING != NORMALS {
        normal = -normal;
    }
    let paint_scale = select(1.0, clip.w, NOPERSPECTIVE);
    var color = instance.color * select(vec4(1.0), vertex.color, HAS_COLORS);
    color.a = select(color.a, final_alpha(saturate(color.a)), is_alpha_set_at_vertices());
    out.normal = normal;
    if SHADING == GOURAUD {
        let lighting = lighting_of(out);
        set_back_color(&out, saturate(phong(lighting, color.rgb, view_position, -normal)) * paint_scale);
        color = vec4(saturate(phong(lighting, color.rgb, view_position, normal)), color.a);
    }
    out.color = color * paint_scale;
    if MAPS != 0u && HAS_UVS {
        details.uvs = vertex.uvs * paint_scale;
    }
    if SHADING == FLAT {
        details.extra = vec4(to_view(instance, vec4(vertex.extra.xyz, 1.0)), 1.0);
    } else if has_map(NORMAL_MAP) && WIDENS == 0u {
        let along = unit(to_view(instance, vec4(vertex.extra.xyz, 0.0)));
        details.extra = vec4(along, vertex.extra.w * instance.handedness);
    }
    set_details(&out, details);
    return out;
}
