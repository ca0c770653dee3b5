// A premultiplied colour to a pixel: divide by alpha, and encode. The target rounds, once.

#import pass/headroom

override ENCODES: bool = false;
// Whether to give the linear value of the stored one, for a target that encodes or holds floats.
override DECODES: bool = false;
override PREMULTIPLIES: bool = false;
override CLAMPS: bool = true;

fn pixel_of(mean: vec4f) -> vec4f {
    // Light that is added with no coverage has no straight form.
    let alpha = select(mean.a, 1.0, PREMULTIPLIES && mean.a == 0.0);
    var color = mean.rgb * f32(HEADROOM) / max(alpha, 1e-20) * f32(alpha > 0.0);
    if CLAMPS {
        color = min(color, vec3(select(1.0, 1.0 / alpha, PREMULTIPLIES)));
    }
    if ENCODES && !DECODES {
        color = select(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, color * 12.92, color <= vec3(0.0031308));
    } else if DECODES && !ENCODES {
        color = select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
    }
    return vec4(color * select(1.0, alpha, PREMULTIPLIES), mean.a);
}
