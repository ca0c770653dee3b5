// The A-buffer's storage. Node 0 is never used: it ends a list.

struct Node {
    next: u32,
    depth: u32,
    order: u32,
    red_green: u32,
    blue_alpha: u32,
}

struct Tally {
    fragments: atomic<u32>,
    // The length of the longest list.
    deepest: atomic<u32>,
}
