// Where the A-buffer keeps fragments. `src/gpu/transparency/a_buffer/plan.rs` shares out the room.
//
// A cell of 8×8 samples has a run of pages in the pool, and page n holds the nth fragment that came
// to each of its samples. A fragment is one texel: its key, then its packed colour.

#import constants

const PAGE = CELL * CELL;
override POOL_WIDTH: u32 = 2048u;

// For each cell, its first page above 12 bits that count its pages: in ones, and from 2,048 in
// sixteens.
@group(1) @binding(3) var cells: texture_storage_2d<r32uint, read>;

struct List {
    // Its index among the lengths.
    number: u32,
    first_texel: u32,
    capacity: u32,
}

fn list_of(sample: vec2u) -> List {
    let cell = sample / CELL;
    let entry = textureLoad(cells, cell).r;
    // Each block of 4×2 samples lies together, as samples that are shaded together do.
    let place = ((sample.y & 6u) << 3u) | ((sample.x & 4u) << 1u) | ((sample.y & 1u) << 2u) | (sample.x & 3u);
    let number = (cell.y * textureDimensions(cells).x + cell.x) * PAGE + place;
    let code = i32(entry & 0xfffu);
    return List(number, (entry >> 12u) * PAGE + place, u32(max(code, code * 16 - 30720)));
}

fn texel_of(list: List, slot: u32) -> vec2u {
    let index = list.first_texel + slot * PAGE;
    return vec2(index % POOL_WIDTH, index / POOL_WIDTH);
}
