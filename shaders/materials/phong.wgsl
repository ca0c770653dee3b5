// Phong's model, in view space. `src/frame/lighting.rs` is its twin on the host.

#import globals
#import materials/lighting
#import materials/material

fn to_eye_from(position: vec3f) -> vec3f {
    return select(vec3(0.0, 0.0, 1.0), -unit(position), IS_PERSPECTIVE);
}

fn to_light_from(position: vec3f, light: DirectLight) -> vec3f {
    return select(light.place.xyz, unit(light.place.xyz - position * light.place.w), HAS_POINT_LIGHTS);
}

fn light_at(position: vec3f, light: DirectLight) -> vec3f {
    if !HAS_LAMPS || light.color.w < 0.0 {
        return light.color.rgb;
    }
    let way = light.place.xyz - position;
    let squared = max(dot(way, way), 1e-12);
    let within = saturate(dot(light.cone, vec4(unit(way), 1.0)));
    let spent = squared * light.color.w * light.color.w;
    return light.color.rgb * (within * within * max(1.0 - spent * spent, 0.0) / squared);
}

// `base` lit at `position`, with a unit `normal`. It is not clamped.
fn phong(lighting: Lighting, base: vec3f, position: vec3f, normal: vec3f) -> vec3f {
    let to_eye = to_eye_from(position);
    var diffuse = lighting.ambient;
    var highlight = vec3(0.0);
    for (var i = 0u; i < LIGHT_COUNT; i++) {
        let light = light_of(lighting, i);
        let to_light = to_light_from(position, light);
        let facing = dot(normal, to_light);
        let color = light_at(position, light);
        diffuse += color * max(facing, 0.0);
        if HIGHLIGHT != NO_HIGHLIGHT {
            var lobe = dot(2.0 * facing * normal - to_light, to_eye);
            if HIGHLIGHT == BLINN {
                lobe = dot(normal, unit(to_light + to_eye));
            }
            // `pow` leaves 0 to the power 0 undefined.
            let strength = select(f32(lighting.shininess == 0.0), pow(lobe, lighting.shininess), lobe > 0.0);
            highlight += color * select(0.0, strength, facing > 0.0);
        }
    }
    let shine = select(vec3(0.0), lighting.specular * highlight, HIGHLIGHT != NO_HIGHLIGHT);
    return base * diffuse + shine + select(vec3(0.0), material.emissive, IS_EMISSIVE);
}
