//! SwiftShader, a Vulkan driver that snaps vertices as hardware does. Chromium brings it.

/// Where Chromium and Chrome keep it.
const MANIFESTS: [&str; 5] = [
    "/usr/lib/chromium/vk_swiftshader_icd.json",
    "/usr/lib/chromium-browser/vk_swiftshader_icd.json",
    "/usr/lib64/chromium-browser/vk_swiftshader_icd.json",
    "/snap/chromium/current/usr/lib/chromium-browser/vk_swiftshader_icd.json",
    "/opt/google/chrome/vk_swiftshader_icd.json",
];

/// The options that draw on it, and on nothing else.
pub const OPTIONS: &str = "--backend vulkan --adapter swiftshader";

/// The variable that makes Vulkan find it.
pub fn variable() -> (&'static str, &'static str) {
    let found = MANIFESTS.into_iter().find(|path| std::path::Path::new(path).exists());
    ("VK_ICD_FILENAMES", found.expect("SwiftShader is missing: install Chromium"))
}
