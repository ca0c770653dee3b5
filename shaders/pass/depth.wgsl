// Reads a depth buffer. It is bound as floats, because OpenGL cannot load from a depth type.

// OpenGL ES reads 0 from one whose filter is linear, as it is unless the shader names a sampler for it.
override NEVER: bool = false;
@group(0) @binding(8) var nearest: sampler;

fn load_depth(depths: texture_2d<f32>, sample: vec2u) -> f32 {
    if NEVER {
        return textureSampleLevel(depths, nearest, vec2f(), 0.0).r;
    }
    return textureLoad(depths, sample, 0).r;
}
