// What a pass over parts writes, if it has a depth buffer.

#import contacts
#import vertices/varyings

struct Bits {
    @builtin(frag_depth) depth: f32,
    @location(0) value: vec4u,
}

struct Floats {
    @builtin(frag_depth) depth: f32,
    @location(0) value: vec4f,
}

struct TwoFloats {
    @builtin(frag_depth) depth: f32,
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

fn bits(in: Varyings, value: vec4u) -> Bits {
    return Bits(depth_of(in), value);
}

fn floats(in: Varyings, value: vec4f) -> Floats {
    return Floats(depth_of(in), value);
}

fn two_floats(in: Varyings, first: vec4f, second: vec4f) -> TwoFloats {
    return TwoFloats(depth_of(in), first, second);
}
