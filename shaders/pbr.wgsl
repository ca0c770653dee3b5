// glTF's metallic-roughness model. `src/frame/pbr.rs` is its twin, and explains the constants.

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

fn masking(cosine: f32, alpha2: f32) -> f32 {
    return cosine + sqrt(alpha2 + (1.0 - alpha2) * cosine * cosine);
}

fn studio(direction: vec3f, roughness: f32) -> vec3f {
    let blur = 0.08 + roughness;
    let soft_box = smoothstep(-blur, blur, dot(direction, vec3(-0.36, 0.48, 0.8)) - 0.8);
    return vec3(0.16 + 0.42 * smoothstep(-blur, blur, direction.y + 0.1) + 0.4 * soft_box);
}

fn pbr(surface: PbrSurface) -> vec3f {
    let normal = surface.normal;
    let to_eye = to_eye_from(surface.position);
    let roughness = max(surface.roughness, 0.05);
    let alpha2 = roughness * roughness * roughness * roughness;
    let facing_eye = max(dot(normal, to_eye), 1e-4);
    let head_on = mix(vec3(0.04), surface.base, surface.metallic);
    let matte = surface.base * (1.0 - surface.metallic);

    let mirrored = mix(head_on, max(head_on, vec3(1.0 - roughness)), schlick_weight(facing_eye));
    let reflected = studio(2.0 * facing_eye * normal - to_eye, roughness);
    let surroundings = select(tint(globals.ambient), reflected, globals.has_studio != 0u);
    var color = (matte * tint(globals.ambient) + mirrored * surroundings) * surface.occlusion;

    for (var i = 0u; i < LAMP_COUNT; i++) {
        let lamp = globals.lamps[i];
        let to_lamp = to_lamp_from(surface.position, lamp);
        let facing = max(dot(normal, to_lamp), 0.0);
        let halfway = unit(to_lamp + to_eye);
        let fresnel = mix(head_on, vec3(1.0), schlick_weight(dot(to_eye, halfway)));
        // The sine, from a cross product, keeps its precision where the cosine is nearly 1.
        let off_axis = cross(normal, halfway);
        let spread = dot(off_axis, off_axis) * (1.0 - alpha2) + alpha2;
        let gloss = alpha2 / (spread * spread * masking(facing, alpha2) * masking(facing_eye, alpha2));
        color += tint(lamp.color.rgb) * facing * (matte * (1.0 - fresnel) + fresnel * gloss);
    }
    return color;
}
