// The values that light a fragment.
//
// llvmpipe's fragment stage fetches a uniform anew for each lane, which costs as much as the
// lighting itself. So on a software adapter the vertex stage copies grey, directional lights into
// flat varyings.

#import globals
#import materials/material
#import vertices/varyings

struct Lighting {
    ambient: vec3f,
    has_environment: bool,
    specular: vec3f,
    shininess: f32,
    metallic: f32,
    roughness: f32,
    // Each is the way to a light, and its intensity.
    copies: array<vec4f, 3>,
}

fn tint(color: vec3f) -> vec3f {
    return select(color, color.rrr, IS_GREY);
}

fn copy_of(light: DirectLight) -> vec4f {
    return vec4(light.place.xyz, light.color.r);
}

fn copy_lighting(out: ptr<function, Varyings>) {
#ifdef COPIES_LIGHT
    let of_phong = vec2(material.specular.r, material.shininess);
    let own = select(of_phong, vec2(material.metallic, material.roughness), SHADING == PBR);
    (*out).factors = vec4(own, globals.ambient.r, f32(globals.has_environment));
    (*out).first_light = copy_of(globals.lights[0]);
#endif
#ifdef COPIES_THREE_LIGHTS
    (*out).second_light = copy_of(globals.lights[1]);
    (*out).third_light = copy_of(globals.lights[2]);
#endif
}

fn lighting_of(in: Varyings) -> Lighting {
    var copies: array<vec4f, 3>;
#ifdef COPIES_THREE_LIGHTS
    copies[1] = in.second_light;
    copies[2] = in.third_light;
#endif
#ifdef COPIES_LIGHT
    copies[0] = in.first_light;
    let factors = in.factors;
    return Lighting(factors.zzz, factors.w != 0.0, factors.xxx, factors.y, factors.x, factors.y, copies);
#else
    return Lighting(
        tint(globals.ambient),
        globals.has_environment != 0u,
        tint(material.specular),
        material.shininess,
        material.metallic,
        material.roughness,
        copies,
    );
#endif
}

fn light_of(lighting: Lighting, number: u32) -> DirectLight {
#ifdef COPIES_LIGHT
    let copy = lighting.copies[number];
    return DirectLight(vec4(copy.xyz, 0.0), copy.wwww, vec4(0.0));
#else
    let light = globals.lights[number];
    return DirectLight(light.place, vec4(tint(light.color.rgb), light.color.w), light.cone);
#endif
}
