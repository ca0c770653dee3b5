// Samples to pixels: average, divide by alpha, encode. The target rounds, once.

#import globals
#import vertices/screen

override ANTIALIAS: u32 = 1u;
override ENCODES: bool = false;
// Whether to give the linear value of the stored one, for a target that encodes or holds floats.
override DECODES: bool = false;
override PREMULTIPLIES: bool = false;
override CLAMPS: bool = true;
override HEADROOM: u32 = 1u;

@group(1) @binding(0) var samples: texture_2d<u32>;

// The place of the sample with this `number` in the pixel at `position`.
fn sample_in(position: vec4f, number: u32) -> vec2u {
    return (vec2u(position.xy) - globals.origin) * ANTIALIAS + vec2(number % ANTIALIAS, number / ANTIALIAS);
}

@fragment
fn output(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4(0.0);
    for (var i = 0u; i < ANTIALIAS * ANTIALIAS; i++) {
        sum += load_sample(samples, sample_in(position, i));
    }
    return pixel_of(sum);
}

fn pixel_of(sum: vec4f) -> vec4f {
    let mean = sum / f32(ANTIALIAS * ANTIALIAS);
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
