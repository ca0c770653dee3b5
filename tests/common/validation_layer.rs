//! The Khronos validation layer for Vulkan, with its checks of synchronisation.

use std::process::Command;

const SYNCHRONIZATION: &str = "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION";

/// Runs `command` on Vulkan under the layer, asserts that it succeeds and that the layer was active
/// and found nothing, and gives its output.
#[track_caller]
pub fn assert_silent(command: &mut Command) -> String {
    // At `info`, the layer announces itself and what it checks.
    let settings = format!(
        "khronos_validation.enables = {SYNCHRONIZATION}_EXT\n\
         khronos_validation.report_flags = error,warn,info\n\
         khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\n\
         khronos_validation.log_filename = stdout\n"
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vk_layer_settings.txt");
    std::fs::write(&path, settings).unwrap();
    command.env("VK_LAYER_SETTINGS_PATH", path).env("PELURE_BACKEND", "vulkan");
    let output = command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation").output().unwrap();

    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let is_finding = |line: &&str| {
        ["Validation Error", "Validation Warning"].iter().any(|kind| line.contains(kind))
    };
    let findings: Vec<_> = text.lines().filter(is_finding).take(8).collect();
    assert!(findings.is_empty(), "{findings:#?}");
    assert!(output.status.success(), "{text}");
    let is_active =
        text.contains("Khronos Validation Layer Active") && text.contains(SYNCHRONIZATION);
    assert!(is_active, "the validation layer did not run; tests/run installs it:\n{text}");
    text
}
