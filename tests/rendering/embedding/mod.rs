//! Drawing into an application's own picture, on its own device.

mod depth;
mod device_loss;
mod never_blocking;
mod textures;

/// Runs the tests of this folder again, on Vulkan.
#[cfg(target_os = "linux")]
#[test]
fn the_validation_layer_is_silent() {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args(["embedding::", "--skip", "validation_layer", "--test-threads", "1"]);
    // Its thousand rounds of peeling take a minute under the layer.
    command.args(["--skip", "a_list_that_is_too_long"]);
    let output = crate::validation_layer::assert_silent(&mut command);
    assert!(!output.contains(" 0 passed"), "{output}");
}
