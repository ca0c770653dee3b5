// What a pass over parts writes, if it has no depth buffer.

#import vertices/varyings

struct Bits {
    @location(0) value: vec4u,
}

struct Floats {
    @location(0) value: vec4f,
}

struct TwoFloats {
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

fn bits(in: Varyings, value: vec4u) -> Bits {
    return Bits(value);
}

fn floats(in: Varyings, value: vec4f) -> Floats {
    return Floats(value);
}

fn two_floats(in: Varyings, first: vec4f, second: vec4f) -> TwoFloats {
    return TwoFloats(first, second);
}
