// The A-buffer's first pass: every fragment is shaded and linked into its sample's list.

@group(1) @binding(3) var<storage, read_write> heads: array<atomic<u32>>;
@group(1) @binding(4) var<storage, read_write> nodes: array<Node>;
@group(1) @binding(5) var<storage, read_write> tally: Tally;

@fragment
fn gather(in: Varyings, @builtin(front_facing) faces_eye: bool) {
    let lookup = lookup_of(in);
    let key = admit(in);
    let color = packed(shade(in, faces_eye, lookup));
    // The count runs on past the pool's end, which tells the host how much room it takes.
    let node = atomicAdd(&tally.fragments, 1u) + 1u;
    if node < arrayLength(&nodes) {
        let next = atomicExchange(&heads[sample_index(in.position)], node);
        nodes[node] = Node(next, key.x, key.y, color.x, color.y);
    }
}
