// Phong's model, in view space. `src/frame/lighting.rs` is its twin on the host.

fn to_eye_from(position: vec3f) -> vec3f {
    return select(vec3(0.0, 0.0, 1.0), -unit(position), IS_PERSPECTIVE);
}

fn to_lamp_from(position: vec3f, lamp: Lamp) -> vec3f {
    return select(lamp.place.xyz, unit(lamp.place.xyz - position * lamp.place.w), HAS_POINT_LAMPS);
}

fn tint(color: vec3f) -> vec3f {
    return select(color, color.rrr, IS_GREY);
}

// `base` lit at `position`, with a unit `normal`. It is not clamped.
fn phong(base: vec3f, position: vec3f, normal: vec3f) -> vec3f {
    let to_eye = to_eye_from(position);
    var diffuse = tint(globals.ambient);
    var highlight = vec3(0.0);
    for (var i = 0u; i < LAMP_COUNT; i++) {
        let lamp = globals.lamps[i];
        let to_lamp = to_lamp_from(position, lamp);
        let facing = dot(normal, to_lamp);
        diffuse += tint(lamp.color.rgb) * max(facing, 0.0);
        if HIGHLIGHT != NO_HIGHLIGHT {
            var lobe = dot(2.0 * facing * normal - to_lamp, to_eye);
            if HIGHLIGHT == BLINN {
                lobe = dot(normal, unit(to_lamp + to_eye));
            }
            // `pow` leaves 0 to the power 0 undefined.
            let strength = select(f32(material.shininess == 0.0), pow(lobe, material.shininess), lobe > 0.0);
            highlight += tint(lamp.color.rgb) * select(0.0, strength, facing > 0.0);
        }
    }
    let shine = select(vec3(0.0), tint(material.specular) * highlight, HIGHLIGHT != NO_HIGHLIGHT);
    return base * diffuse + shine + select(vec3(0.0), material.emissive, GLOWS);
}
