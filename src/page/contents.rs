//! How each of a page's types is packed.

use std::any::Any;
use std::sync::{Arc, Weak};

use super::packing::{Pack, Reader, TEXELS, Writer, as_json, enums, packed, structs};
use super::{Entry, List, Page, Parcel};
use crate::changes::{Shown, Side};
use crate::figure::carried::Run;
use crate::load::panorama::Radiances;
use crate::load::{Deformation, Deformer, Target};
use crate::renderer::marks::Marks;
use crate::scene::clip::{Channel, Clip, Easing, Property};
use crate::scene::exact::*;
use crate::scene::grid::{Cells, Grid};
use crate::scene::rig::{Bend, Bender, Binding, Lamp, Rig, RigNode};
use crate::scene::tree::{Lineage, Standing};
use crate::scene::*;

structs! {
    Parcel { page, panoramas, runs }
    Page { title, unit, is_in_inches, scene, list, sides }
    List { heading, entries, remarks, marks }
    Entry { text, shown }
    Marks { shown, legend, has_close_ups }
    Shown { part, places }
    Radiances { size, texels }
    Run { string, width, segments }

    Scene { image, camera, transparency, lights, parts, section, style, named_views, chosen_view; staging }
    Image { size, background, antialias, dpi, color_space, show }
    Camera { eye, at, up, near, far, projection, view, zoom }
    Viewpoint { azimuth, elevation }
    Section { point, normal, caps, through_middle, others }
    SectionPlane { point, normal }
    NamedView { name, camera, transparency, section, style, states, first }
    PartState { visible, focused, uncut, offset, opacity, color, shading, density }
    Bounds { min, max }

    Part {
        name, groups, instance, mesh, material, world_from_model, visible, focused, uncut, offset,
        density, coloring, binding, lineage, role
    }
    Lineage { object, nodes, instances, standing }
    Material {
        color, opacity, shading, highlight, specular, shininess, metallic, roughness, emissive,
        interpolation, cull, depth_test, line_width, point_size, name, single_sided, texture,
        metallic_roughness_map, normal_map, normal_scale, occlusion_map, occlusion_strength,
        emissive_map, wire_color, alpha_mode, alpha_test, blend
    }
    AlphaTest { func, reference }
    Blend { color, alpha, constant }
    BlendEquation { op, src, dst }
    TextureMap { texture, sampler, uv_set, texture_from_uv }
    Sampler { magnify, minify, mipmaps, wrap }
    Mesh {
        positions, primitives, normals, colors, uvs, second_uvs, tangents, smoothing, fields, grid,
        polygons, surfaces, exact_faces
    }
    Smoothing { weights, crease_angle }
    Field { name, on, components, values }
    Grid { points, cells, is_blank, fields, divisions }

    ExactFace { chart, scale, is_forward, triangles, uvs, bulges, lacking_volume, checksum }
    Chart { surface, domain, is_periodic }
    SurfaceCurve { surface, curve, uv_from_plane, domain }
    Trimmed { curve, range }
    Knots { degree, values }
    SplineCurve { knots, points }
    SplineSurface { knots, points }

    Binding { rig, place, instance, skin, bender, rest, world_from_file, moment, file_from_model, bend }
    Rig { nodes, places, clips, skins, cameras, lamps }
    RigNode { translation, rotation, scale, matrix, weights }
    Lamp { color, position, direction, range, cone }
    Clip { about, number, channels, unplayed }
    Animation { name, seconds }
    Channel { node, property, easing, times, values }
    Bend { morph_weights, joints, is_mirrored }
    Deformer { mesh, deformation, map }
    Deformation { targets, influences }
    Target { positions, normals, tangents, colors, uvs }
}

enums! {
    Side { 0 Both, 1 Old, 2 New, 3 Before, 4 After }
    Projection {
        0 Perspective { fovy }, 1 Frustum { window }, 2 Orthographic { height }, 3 Oblique { height, shear }
    }
    Light { 0 Ambient { color }, 1 Directional { color, direction }, 2 Point { color, position } }
    Role { 0 Model, 1 Capped(gap), 2 Uncut, 3 Cap, 4 Edges, 5 Highlight, 6 Guide }
    Standing { 0 Loose, 1 Product, 2 InProduct }
    Shading { 0 Phong, 1 Gouraud, 2 Flat, 3 Unlit, 4 Pbr }
    AlphaMode { 0 Auto, 1 Opaque, 2 Blend }
    UvSet { 0 First, 1 Second }
    Wrap { 0 Repeat, 1 Mirror, 2 Clamp }
    Primitives { 0 Triangles(all), 1 Lines(all), 2 Points(all) }
    Cells { 0 Listed { kinds, starts, nodes }, 1 Lattice(size) }
    Curve {
        0 Line { origin, direction }, 1 Ellipse { frame, radii }, 2 Hyperbola { frame, radii },
        3 Parabola { frame, focal_length }, 4 Spline(it), 5 Composite(it), 6 OnSurface(it)
    }
    Surface {
        0 Plane(frame), 1 Cone { frame, radius, angle }, 2 Torus { frame, major, minor }, 3 Spline(it),
        4 Revolution { profile, origin, axis }, 5 Extrusion { profile, direction },
        6 Offset { basis, distance }
    }
    Property { 0 Translation, 1 Rotation, 2 Scale, 3 Weights }
    Easing { 0 Step, 1 Linear, 2 Cubic }
}

as_json!(Style, Transparency, Coloring, Unit, ColorSpace, Show, Association, NormalWeights);
as_json!(Highlight, Interpolation, Cull, Compare, BlendOp, BlendFactor, Filter);

packed! {
    [] Weak<Mesh>: |it, to| it.upgrade().write(to),
        |from| Some(Option::read(from)?.as_ref().map(Arc::downgrade).unwrap_or_default());
    [] Arc<dyn Bender>: |it, to| to.shared(it, |it, to| {
        <dyn Any>::downcast_ref::<Deformer>(it).expect("only glTF bends meshes").write(to);
    }), |from| from.shared(|from| Some(Arc::new(Deformer::read(from)?) as Self));
}

/// Each channel is its step from the last texel's.
impl Pack for Texture {
    fn write(&self, to: &mut Writer) {
        // Its name may be a path of the author's machine.
        self.name().rsplit(['/', '\\']).next().unwrap_or_default().to_owned().write(to);
        self.size().write(to);
        let mut last = [0; 4];
        for &texel in self.texels() {
            (0..4).for_each(|it| to.byte(TEXELS + it, texel[it].wrapping_sub(last[it])));
            last = texel;
        }
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let ((name, size), mut last) = (<(String, [u32; 2])>::read(from)?, [0_u8; 4]);
        let texel = |_| {
            for (stream, channel) in (TEXELS..).zip(&mut last) {
                *channel = channel.wrapping_add(from.byte(stream)?);
            }
            Some(last)
        };
        let texels = (0..size[0].checked_mul(size[1])?).map(texel).collect::<Option<_>>()?;
        Self::new(name, size, texels).ok()
    }
}
