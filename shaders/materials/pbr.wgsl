// glTF's metallic-roughness model. `src/frame/pbr.rs` is its twin.

#import constants
#import materials/lighting
#import materials/material
#import materials/phong
#import materials/studio

struct PbrSurface {
    base: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
    position: vec3f,
    normal: vec3f,
}

fn schlick_weight(cosine: f32) -> f32 {
    let x = max(1.0 - cosine, 0.0);
    return x * x * x * x * x;
}

// The GGX distribution, times π. The sine keeps its precision where the cosine is nearly 1.
fn d_ggx(normal: vec3f, halfway: vec3f, alpha2: f32) -> f32 {
    let off_axis = cross(normal, halfway);
    let spread = dot(off_axis, off_axis) * (1.0 - alpha2) + alpha2;
    return alpha2 / (spread * spread);
}

fn v_smith(cosines: vec2f, alpha2: f32) -> f32 {
    let terms = cosines + sqrt(alpha2 + (1.0 - alpha2) * cosines * cosines);
    return 1.0 / (terms.x * terms.y);
}

fn environment(direction: vec3f, roughness: f32) -> vec3f {
    let blur = 0.08 + roughness;
    let soft_box = smoothstep(-blur, blur, dot(direction, SOFT_BOX) - 0.8);
    return vec3(0.16 + 0.42 * smoothstep(-blur, blur, direction.y + 0.1) + 0.4 * soft_box);
}

fn mirror(f0: vec3f, roughness: f32, facing_eye: f32) -> vec3f {
    return mix(f0, max(f0, vec3(1.0 - roughness)), schlick_weight(facing_eye));
}

fn pbr(lighting: Lighting, surface: PbrSurface) -> Lit {
    let normal = surface.normal;
    let to_eye = to_eye_from(surface.position);
    let roughness = max(surface.roughness, LEAST_ROUGHNESS);
    let alpha2 = roughness * roughness * roughness * roughness;
    let facing_eye = max(dot(normal, to_eye), 1e-4);
    let f0 = mix(vec3(DIELECTRIC_F0), surface.base, surface.metallic);
    let diffuse = surface.base * (1.0 - surface.metallic);

    let reflected = 2.0 * facing_eye * normal - to_eye;
    let built_in = environment(reflected, roughness) * select(1.0, STUDIO_GLOW, IN_STUDIO);
    var scattered = diffuse * lighting.ambient;
    var shine = mirror(f0, roughness, facing_eye) * select(lighting.ambient, built_in, lighting.has_environment);
    if HAS_PANORAMA {
        let coat = mirror(vec3(DIELECTRIC_F0), roughness, facing_eye);
        let mirrored = mix(coat, mirror(surface.base, roughness, facing_eye), surface.metallic);
        scattered = diffuse * (1.0 - coat) * (radiance(normal, 1.0) + lighting.ambient);
        shine = mirrored * (radiance(reflected, roughness) + lighting.ambient);
    }
    var color = (scattered + shine) * surface.occlusion;
    shine *= surface.occlusion;

    for (var i = 0u; i < LIGHT_COUNT; i++) {
        let light = light_of(lighting, i);
        let to_light = to_light_from(surface.position, light);
        let facing = max(dot(normal, to_light), 0.0);
        let halfway = unit(to_light + to_eye);
        let fresnel = mix(f0, vec3(1.0), schlick_weight(dot(to_eye, halfway)));
        let specular = d_ggx(normal, halfway, alpha2) * v_smith(vec2(facing, facing_eye), alpha2);
        let arriving = light_at(surface.position, light) * facing;
        color += arriving * (diffuse * (1.0 - fresnel) + fresnel * specular);
        shine += arriving * fresnel * specular;
    }
    return Lit(color, shine);
}
