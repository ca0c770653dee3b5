//! What `src/page/worker.js` calls.

mod panics;

use std::task::Poll;

use pelure::{Error, Picture, web};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn notices() -> String {
    web::notices().into()
}

#[wasm_bindgen]
pub struct Session(web::Session);

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new(parcel: &[u8]) -> Result<Self, String> {
        panics::throw();
        web::Session::open(parcel).map(Self)
    }

    pub fn about(&self) -> String {
        self.0.about()
    }

    pub fn execute(&mut self, commands: &str) -> Result<String, String> {
        self.0.execute(commands)
    }

    pub fn request(&self) -> Vec<u8> {
        self.0.request()
    }
}

#[wasm_bindgen]
pub struct Painter(web::Painter);

/// What ends a piece of work. With neither a picture nor a fault, the painter has started.
#[wasm_bindgen(getter_with_clone)]
#[derive(Default)]
pub struct Outcome {
    /// Of the scene. That of a device is an exception.
    pub fault: Option<String>,
    pub exact: bool,
    pub warnings: Vec<String>,
    pictures: Vec<Picture>,
}

#[wasm_bindgen]
impl Outcome {
    /// The width and the height of the picture, or with 1 of what is written over it; or nothing.
    pub fn size(&self, number: usize) -> Option<Vec<u32>> {
        self.pictures.get(number).map(|it| it.size().into())
    }

    pub fn copy(&self, number: usize, pixels: &mut [u8]) {
        pixels.copy_from_slice(self.pictures[number].pixels().as_flattened());
    }
}

#[wasm_bindgen]
impl Painter {
    #[wasm_bindgen(constructor)]
    pub fn new(
        session: &Session,
        engine: &str,
        canvas: Option<web_sys::OffscreenCanvas>,
        for_drafts: bool,
    ) -> Self {
        let backends = match engine {
            "webgpu" => Some(wgpu::Backends::BROWSER_WEBGPU),
            "webgl" => Some(wgpu::Backends::GL),
            _ => None,
        };
        Self(web::Painter::new(
            &session.0,
            backends,
            canvas.map(wgpu::SurfaceTarget::OffscreenCanvas),
            for_drafts,
        ))
    }

    pub fn begin(&mut self, request: &[u8], divisor: Option<f32>) -> Result<(), String> {
        self.0.begin(request, divisor).map_err(|it| it.to_string())
    }

    pub fn step(&mut self) -> Result<Option<Outcome>, String> {
        let Poll::Ready(done) = self.0.step() else { return Ok(None) };
        Ok(Some(match done {
            Ok(Some(web::Drawn { rendering, writing })) => Outcome {
                fault: None,
                exact: rendering.report.exact,
                warnings: rendering.report.warnings,
                pictures: [rendering.picture].into_iter().chain(writing).collect(),
            },
            Ok(None) => Outcome::default(),
            Err(error @ Error::Device(_)) => return Err(error.to_string()),
            Err(error) => Outcome { fault: Some(error.to_string()), ..Outcome::default() },
        }))
    }
}
