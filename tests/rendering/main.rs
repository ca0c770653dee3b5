//! The renderer, through the library. `PELURE_BACKEND` chooses the back end under test.

mod application;
#[cfg(target_os = "linux")]
#[path = "../common/chromium.rs"]
mod chromium;
mod contacts;
mod deep_layers;
mod edges;
mod embedding;
mod extremes;
mod machinery;
mod methods;
mod pbr;
mod properties;
mod small_devices;
mod strokes;
mod support;
mod textures;
#[cfg(target_os = "linux")]
#[path = "../common/validation_layer.rs"]
mod validation_layer;
#[cfg(target_os = "linux")]
mod wgsl;
