// The line round a mask: what its alpha gains when it is grown on every side.

@group(0) @binding(0) var mask: texture_2d<f32>;

// Encoded, and set by `outline.rs`.
override red: f32;
override green: f32;
override blue: f32;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat, either) width: i32,
}

// One triangle covers the target. The instance's number is the line's width in pixels.
@vertex
fn cover(@builtin(vertex_index) index: u32, @builtin(instance_index) width: u32) -> Corner {
    let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Corner(vec4f(corner, 0.0, 1.0), i32(width));
}

@fragment
fn dilate(corner: Corner) -> @location(0) vec4f {
    let pixel = vec2i(corner.position.xy);
    let last = vec2i(textureDimensions(mask)) - 1;
    var grown = 0.0;
    for (var y = -corner.width; y <= corner.width; y++) {
        for (var x = -corner.width; x <= corner.width; x++) {
            grown = max(grown, textureLoad(mask, clamp(pixel + vec2i(x, y), vec2i(0), last), 0).a);
        }
    }
    return vec4f(red, green, blue, 1.0) * (grown - textureLoad(mask, pixel, 0).a);
}
