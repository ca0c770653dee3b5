// One fragment's colour. `src/cpu/shade.rs` is its twin on the host.

#import globals
#import materials/lighting
#import materials/material
#import materials/pbr
#import materials/phong
#import materials/studio
#import pass/discard
#import vertices/varyings

// Both sets of texture coordinates, and their change to the next samples.
struct Lookup {
    uvs: vec4f,
    along_x: vec4f,
    along_y: vec4f,
}

fn has_map(map: u32) -> bool {
    return (MAPS & (1u << map)) != 0u;
}

fn final_alpha(alpha: f32) -> f32 {
    return max(alpha, material.least_alpha) * material.opacity;
}

// If nothing in the fragment stage needs the alpha as it was given, vertices can finish it.
fn is_alpha_set_at_vertices() -> bool {
    return !HAS_ALPHA_TEST && !has_map(BASE_MAP);
}

// Not `position.w`, which is this on some back ends and w itself on Direct3D.
fn reciprocal_w(in: Varyings) -> f32 {
    return select(1.0, -1.0 / in.view.z, IS_PERSPECTIVE);
}

fn paint_unscale(in: Varyings) -> f32 {
    return select(1.0, reciprocal_w(in), NOPERSPECTIVE);
}

// Call it before any `discard`, which leaves the derivatives of its neighbours undefined.
fn lookup_of(in: Varyings) -> Lookup {
    let uvs = details_of(in).uvs * paint_unscale(in);
    return Lookup(uvs, dpdx(uvs), dpdy(uvs));
}

// The level is chosen here, since drivers approximate it each in their own way.
fn read_map(map: u32, texels: texture_2d<f32>, filtering: sampler, lookup: Lookup) -> vec4f {
    let placement = material.maps[map];
    let rows = mat2x4(placement.u_row, placement.v_row);
    let along_x = lookup.along_x * rows * placement.size;
    let along_y = lookup.along_y * rows * placement.size;
    let level = 0.5 * log2(max(max(dot(along_x, along_x), dot(along_y, along_y)), 1e-8));
    return textureSampleLevel(texels, filtering, lookup.uvs * rows + placement.offset, level);
}

// 1 at the front of what is drawn and 0 at its back, linear in depth.
fn nearness(view_position: vec3f) -> f32 {
    let range = globals.depth_range;
    return saturate((range.y + view_position.z) / (range.y - range.x));
}

fn passes_alpha_test(alpha: f32) -> bool {
    let excess = alpha - material.alpha_reference;
    let outcomes = material.alpha_outcomes;
    let unequal = select(outcomes.z, outcomes.x, excess < 0.0);
    return select(unequal, outcomes.y, abs(excess) <= material.equal_within) != 0.0;
}

fn mapped_normal(normal: vec3f, tangent: vec4f, texel: vec4f) -> vec3f {
    let along = unit(tangent.xyz - normal * dot(normal, tangent.xyz));
    let across = cross(normal, along) * select(1.0, -1.0, tangent.w < 0.0);
    let bump = texel.xyz * 2.0 - 1.0;
    return unit((along * bump.x + across * bump.y) * material.normal_scale + normal * bump.z);
}

fn lit_by_pbr(in: Varyings, side: f32, base: vec3f, lookup: Lookup) -> Lit {
    let lighting = lighting_of(in);
    var surface = PbrSurface(base, lighting.metallic, lighting.roughness, 1.0, in.view.xyz, unit(in.normal));
    var emission = select(vec3(0.0), material.emissive, IS_EMISSIVE);
    if has_map(NORMAL_MAP) && WIDENS == 0u {
        let texel = read_map(NORMAL_MAP, normal_texture, normal_sampler, lookup);
        surface.normal = mapped_normal(surface.normal, details_of(in).extra, texel);
    }
    if has_map(METALLIC_ROUGHNESS_MAP) {
        let texel = read_map(METALLIC_ROUGHNESS_MAP, metallic_roughness_texture, metallic_roughness_sampler, lookup);
        surface.metallic *= texel.b;
        surface.roughness *= texel.g;
    }
    if has_map(OCCLUSION_MAP) {
        let texel = read_map(OCCLUSION_MAP, occlusion_texture, occlusion_sampler, lookup);
        surface.occlusion = mix(1.0, texel.r, material.occlusion_strength);
    }
    if has_map(EMISSIVE_MAP) {
        emission *= read_map(EMISSIVE_MAP, emissive_texture, emissive_sampler, lookup).rgb;
    }
    surface.normal *= side;
    let lit = pbr(lighting, surface);
    let open = openness(surface.position, surface.normal);
    return Lit(lit.color * open + emission, lit.shine * open);
}

fn height_in_cut(place: vec4f) -> f32 {
    let heights = vec2(dot(globals.section[1], place), dot(globals.section[2], place));
    return min(dot(globals.section[0], place), min(heights.x, heights.y));
}

// The fragment's colour before it is lit. It discards what is cut away or fails the alpha test.
fn base_color(in: Varyings, faces_eye: bool, lookup: Lookup) -> vec4f {
    if HAS_SECTION && height_in_cut(vec4(in.view.xyz, 1.0)) > material.cut_above {
        discard_fragment();
    }
    if CLIPS_FAR && -in.view.z > globals.depth_range.y {
        discard_fragment();
    }
    let extra = details_of(in).extra;
    if WIDENS == LINES && extra.z > 0.0 && length(extra.xy * reciprocal_w(in)) > 1.0 {
        discard_fragment();
    }
    var base = in.color;
    if SHADING == GOURAUD {
        base = vec4(select(back_color(in), base.rgb, faces_eye || !HAS_BACK), base.a);
    }
    base *= paint_unscale(in);
    if has_map(BASE_MAP) {
        base *= read_map(BASE_MAP, base_texture, base_sampler, lookup);
    }
    let alpha = saturate(base.a);
    if HAS_ALPHA_TEST && !passes_alpha_test(alpha) {
        discard_fragment();
    }
    return vec4(base.rgb, alpha);
}

fn lit(in: Varyings, faces_eye: bool, lookup: Lookup, base: vec4f) -> vec4f {
    let side = select(-1.0, 1.0, faces_eye || !HAS_BACK);
    let normal = unit(in.normal) * side;
    var color = base.rgb;
    var shine = vec3(0.0);
    if SHADING == PHONG {
        color = phong(lighting_of(in), color, in.view.xyz, normal);
    } else if SHADING == FLAT {
        color = phong(lighting_of(in), color, details_of(in).extra.xyz, normal) * openness(in.view.xyz, normal);
    } else if SHADING == PBR {
        let both = lit_by_pbr(in, side, color, lookup);
        color = both.color;
        shine = both.shine;
    } else if SHADING == DEPTH {
        color = vec3(nearness(in.view.xyz));
    } else if SHADING == NORMALS {
        color = normal * 0.5 + 0.5;
    }
    var finished = vec4(color, select(final_alpha(base.a), base.a, is_alpha_set_at_vertices()));
    if IN_STUDIO {
        finished = developed(Lit(color, shine), finished.a);
    }
    return vec4(saturate(finished.rgb / f32(HEADROOM)), finished.a);
}

// The fragment's colour, clamped and not premultiplied, unless it is discarded.
fn shade(in: Varyings, faces_eye: bool, lookup: Lookup) -> vec4f {
    return lit(in, faces_eye, lookup, base_color(in, faces_eye, lookup));
}
