// The A-buffer's second pass: it guesses each list's order cheaply, and checks the guess.
//
// A short key is one word: most of a fragment's depth, above its slot. They sort by `min` and `max`
// alone, in registers. The fragments are then joined from near to far in the short keys' order, while
// their whole keys are compared. Where the guess was wrong, the sample is left to the full sort.
//
// Every loop tests at its top: llvmpipe spoils values that leave a loop from its middle.

#import blending
#import globals
#import pass/pixel
#import transparency/a_buffer/lists
#import transparency/key
#import vertices/screen

// Whether a walk along a list finds the next 32 short keys, and not 16.
override IS_DEEP: bool = false;

const LONGEST_KEY_SORT = 1024u;
const NO_KEY = 0xffffffffu;
const NO_KEYS = vec4(NO_KEY);
// Short keys tell depths apart from 1 down to 2^-32.
const NEAREST_DEPTH = 0x3f800000u;
const SPARE_BITS = 4u;

// Sixteen short keys in order. An array that a variable indexes would not stay in the registers.
struct ShortKeys {
    a: vec4u,
    b: vec4u,
    c: vec4u,
    d: vec4u,
}

// The four that follow `before`, once `short key` has taken its place in their row.
fn four_with(before: u32, four: vec4u, short_key: u32) -> vec4u {
    return min(max(vec4(short_key), vec4(before, four.xyz)), four);
}

fn sixteen_with(before: u32, old: ShortKeys, short_key: u32) -> ShortKeys {
    return ShortKeys(
        four_with(before, old.a, short_key),
        four_with(old.a.w, old.b, short_key),
        four_with(old.b.w, old.c, short_key),
        four_with(old.c.w, old.d, short_key),
    );
}

// The lowest short keys from `least` on, of those seen so far.
struct Walk {
    front: ShortKeys,
    back: ShortKeys,
    least: u32,
}

fn slot_mask(length: u32) -> u32 {
    return (2u << firstLeadingBit(length)) - 1u;
}

fn see(walk: ptr<function, Walk>, list: List, length: u32, slot: u32) {
    let depth = min(fragment_in(list, min(slot, length - 1u)).x, NEAREST_DEPTH);
    let farness = min(NEAREST_DEPTH - depth, (NO_KEY >> SPARE_BITS) - 64u) << SPARE_BITS;
    // At one depth, the later to come is most likely the later in the scene, and so the nearer.
    var short_key = (farness & ~slot_mask(length)) | (length - 1u - slot);
    short_key = select(NO_KEY, short_key, (slot < length) & (short_key >= (*walk).least));
    if IS_DEEP {
        (*walk).back = sixteen_with((*walk).front.d.w, (*walk).back, short_key);
    }
    (*walk).front = sixteen_with(0u, (*walk).front, short_key);
}

struct Stack {
    color_premul: vec4f,
    // The farthest fragment so far. It waits for the next, so a pair in the wrong order is mended.
    held: vec4u,
    last_key: vec2u,
    // How many fragments have been pushed.
    layers: u32,
    is_in_order: bool,
}

fn push(stack: ptr<function, Stack>, fragment: vec4u) {
    let goes_first = is_nearer(fragment.xy, (*stack).held.xy);
    let nearer = select((*stack).held, fragment, goes_first);
    (*stack).held = select(fragment, (*stack).held, goes_first);
    (*stack).is_in_order &= !is_nearer(nearer.xy, (*stack).last_key);
    (*stack).last_key = nearer.xy;
    let color = unpacked(nearer.zw);
    let share = select(0.0, color.a * (1.0 - (*stack).color_premul.a), is_kept((*stack).layers - 1u));
    (*stack).color_premul += vec4(color.rgb, 1.0) * share;
    (*stack).layers++;
}

// With no short key, a clear fragment that is the farthest of all.
fn fragment_for(list: List, length: u32, short_key: u32) -> vec4u {
    let fragment = fragment_in(list, length - 1u - min(short_key & slot_mask(length), length - 1u));
    return select(fragment, vec4(0u), short_key == NO_KEY);
}

fn joined(list: List, length: u32) -> Stack {
    let none = ShortKeys(NO_KEYS, NO_KEYS, NO_KEYS, NO_KEYS);
    var stack = Stack(vec4(0.0), vec4(NEAREST, 0u, 0u), NEAREST, 0u, true);
    var least = 0u;
    while least != NO_KEY {
        var walk = Walk(none, none, least);
        for (var slot = 0u; slot < length; slot += 2u) {
            see(&walk, list, length, slot);
            see(&walk, list, length, slot + 1u);
        }
        let last = select(walk.front.d.w, walk.back.d.w, IS_DEEP);
        // Later walks lie wholly behind earlier ones only if the depths in this one differ.
        let is_last_needed = (1.0 - stack.color_premul.a < HIDDEN_BELOW)
            & (last > (walk.front.a.x | slot_mask(length) | ((1u << SPARE_BITS) - 1u)));
        while walk.front.a.x != NO_KEY {
            let old = walk;
            push(&stack, fragment_for(list, length, old.front.a.x));
            push(&stack, fragment_for(list, length, old.front.a.y));
            walk.front = less_two(old.front, select(NO_KEYS, old.back.a, IS_DEEP));
            if IS_DEEP {
                walk.back = less_two(old.back, NO_KEYS);
            }
        }
        least = select(last + 1u, NO_KEY, (stack.layers >= length) | is_last_needed);
    }
    push(&stack, vec4(0u));
    return stack;
}

fn less_two(old: ShortKeys, next: vec4u) -> ShortKeys {
    return ShortKeys(
        vec4(old.a.zw, old.b.xy),
        vec4(old.b.zw, old.c.xy),
        vec4(old.c.zw, old.d.xy),
        vec4(old.d.zw, next.xy),
    );
}

struct Outcome {
    @location(0) color_premul: vec4u,
    // The list's length, and `NEEDS_FULL_SORT`.
    @location(1) report: vec4u,
}

struct PixelOutcome {
    @location(0) pixel: vec4f,
    @location(1) report: vec4u,
}

fn outcome_at(sample: vec2u) -> Outcome {
    let list = list_of(sample);
    let length = lengths[list.number];
    // A mark can be stale.
    if length == 0u {
        discard;
    }
    // Other states than `over` must be applied from far to near.
    let kept = min(length, list.capacity);
    let is_short = !MIXED_BLENDS & (kept <= LONGEST_KEY_SORT);
    let stack = joined(list, select(1u, max(kept, 1u), is_short));
    let color = stack.color_premul + behind(sample) * (1.0 - stack.color_premul.a);
    let flag = select(NEEDS_FULL_SORT, 0u, is_short & stack.is_in_order);
    return Outcome(stored(color), vec4(min(length, NEEDS_FULL_SORT - 1u) | flag));
}

@fragment
fn key_sort(@builtin(position) position: vec4f) -> Outcome {
    return outcome_at(vec2u(position.xy));
}

@fragment
fn key_sort_to_pixels(@builtin(position) position: vec4f) -> PixelOutcome {
    let outcome = outcome_at(vec2u(position.xy));
    return PixelOutcome(pixel_of(bitcast<vec4f>(outcome.color_premul)), outcome.report);
}
