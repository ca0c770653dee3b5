//! Drawing into an application's own texture, on its own device.

use pelure::glam::{DAffine3, DVec3};
use pelure::wgpu::{self, TextureFormat, TextureUsages};
use pelure::{Error, Picture};

use crate::support::*;

fn texture(host: &Host, [width, height]: [u32; 2], format: TextureFormat) -> wgpu::TextureView {
    let texture = host.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

fn read(host: &Host, view: &wgpu::TextureView) -> Picture {
    let (texture, stride) = (view.texture(), (view.texture().width() * 4).next_multiple_of(256));
    let buffer = host.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(stride * texture.height()),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    let mut encoder = host.device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    host.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    host.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let bytes = buffer.get_mapped_range(..).unwrap();
    let rows = bytes.chunks(stride as usize);
    let pixels = rows.flat_map(|row| &row.as_chunks().0[..texture.width() as usize]).copied();
    Picture::new([texture.width(), texture.height()], pixels.collect()).unwrap()
}

#[test]
fn a_texture_gets_the_right_picture_whether_or_not_it_encodes() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    for name in ["shading-srgb", "oit-clear-background"] {
        for format in [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8UnormSrgb] {
            let (scene, expected) = case(name);
            let target = texture(&host, scene.image.size, format);
            assert!(host.renderer.draw(&scene, &target).unwrap().exact);
            assert_matches(&format!("{name} in {format:?}"), &read(&host, &target), &expected);
        }
    }
}

#[test]
fn parts_move_from_frame_to_frame_across_the_tiles_of_one_texture() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let mut scene = stage([2000, 4], [sheet([0.0, 0.0, 10.0, 4.0], 0.0, with_alpha(RED, 0.6))]);
    scene.image.antialias = 2;
    let target = texture(&host, scene.image.size, TextureFormat::Rgba8Unorm);
    for left in [0, 995, 1990] {
        scene.parts[0].world_from_model = DAffine3::from_translation(DVec3::X * f64::from(left));
        host.renderer.draw(&scene, &target).unwrap();
        let red = |x| 153 * u8::from((left..left + 10).contains(&x));
        assert_pixels("moved", &read(&host, &target), |x, _| [red(x), 0, 0, 255]);
    }
}

#[test]
fn a_texture_that_does_not_fit_is_an_error_and_the_next_frame_draws() {
    let mut host = Host::new(wgpu::Limits::downlevel_defaults());
    let scene = stage([4, 4], [sheet([0.0, 0.0, 4.0, 4.0], 0.0, GREEN)]);
    for (size, format) in [([5, 4], TextureFormat::Rgba8Unorm), ([4, 4], TextureFormat::R32Uint)] {
        let target = texture(&host, size, format);
        assert!(matches!(host.renderer.draw(&scene, &target), Err(Error::Invalid(_))));
    }
    assert_pixels("after", &draw(&mut host.renderer, &scene), |_, _| [0, 255, 0, 255]);
}
