//! The renderer, through the library. `PELURE_BACKEND` chooses the back end under test.

mod contacts;
mod deep_layers;
mod edges;
mod embedding;
mod extremes;
mod machinery;
mod methods;
mod properties;
mod small_devices;
mod strokes;
mod support;
mod textures;
