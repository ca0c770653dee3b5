// A fragment's depth, from its face's plane. `src/frame/contacts.rs` says why.
//
// The device's own depth will not do. Most rasterisers interpolate it between corners that they
// have snapped to 1/256 or 1/16 of a sample, and OpenGL rounds small depths as coarsely as large.

#import constants
#import globals
#import materials/material
#import vertices/varyings

override CONTACTS: u32 = NO_CONTACTS;

// `Contacts::slots`, then `Contacts::plane_numbers`.
@group(0) @binding(3) var contact_table: texture_2d<u32>;
// Each contact's depth plane, then the depths of those that are square to the eye, in order.
@group(0) @binding(4) var contact_planes: texture_2d<u32>;

// Depth is x·a + y·b + c at the sample (x, y). This gives (a, b, c) for a plane of view space.
fn depth_plane(normal: vec3f, point: vec3f) -> vec3f {
    // Planes that are square to the eye get the very same normal.
    let scaled = normal / max(max(abs(normal.x), abs(normal.y)), max(abs(normal.z), 1e-30));
    let plane = globals.screen_plane_from_view * vec4(scaled, -dot(scaled, point));
    return plane.xyw / select(-plane.z, 1e-25, abs(plane.z) < 1e-25);
}

fn contact_of(primitive: u32, starts: vec2u) -> u32 {
    if CONTACTS == CONTACTS_BY_NUMBER {
        return primitive;
    }
    // The vertices that give no flat values have no primitive.
    if (starts.x == NO_CONTACT) | (primitive == NO_CONTACT) {
        return NO_CONTACT;
    }
    let slot = table_entry(contact_table, starts.x + primitive).x;
    if slot == NO_CONTACT {
        return NO_CONTACT;
    }
    return table_entry(contact_table, starts.y + slot).x;
}

fn contact_plane(number: u32) -> vec3f {
    return bitcast<vec3f>(table_entry(contact_planes, number).xyz);
}

// A line or a point that lies flat on touching faces takes their depth, which the host rounded.
fn on_flat_contact(plane: vec3f) -> vec3f {
    let within = globals.flat_contact_slack.x * plane.z + globals.flat_contact_slack.y;
    var low = globals.flat_contacts.x;
    var high = select(low, globals.flat_contacts.y, all(plane.xy == vec2(0.0)));
    var found = plane;
    while low < high {
        let middle = (low + high) / 2u;
        let contact = contact_plane(middle);
        found = select(found, contact, abs(contact.z - plane.z) <= within);
        low = select(low, middle + 1u, contact.z < plane.z);
        high = select(middle, high, contact.z < plane.z);
    }
    return found;
}

// `own`, unless the face touches another part's.
fn shared_depth_plane(own: vec3f, primitive: u32, starts: vec2u) -> vec3f {
    if CONTACTS == NO_CONTACTS {
        return own;
    }
    let contact = contact_of(primitive, starts);
    if contact != NO_CONTACT {
        return contact_plane(contact);
    }
    if WIDENS != 0u || CONTACTS == CONTACTS_BY_NUMBER {
        return on_flat_contact(own);
    }
    return own;
}

// What orders fragments: from 0 to 1, and greater for the nearer.
fn depth_of(in: Varyings) -> f32 {
    let plane = bitcast<vec3f>(in.face.xyz);
    let depth = fma(plane.x, in.position.x, fma(plane.y, in.position.y, plane.z));
    // Snapping can give a face that is seen edge-on a sample where its plane is far away.
    let is_near = abs(depth - in.position.z) * select(1.0, -in.view.z, IS_PERSPECTIVE) <= in.view.w;
    return saturate(select(in.position.z, depth, is_near));
}
