//! What `site.js` calls.

mod panics;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Files(pelure::web::Files);

#[wasm_bindgen(getter_with_clone)]
pub struct Reading {
    pub parcel: Vec<u8>,
    pub warnings: Vec<String>,
}

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        panics::throw();
        Self(Default::default())
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        self.0.add(name, bytes);
    }

    pub fn read(&self) -> Result<Reading, String> {
        let pelure::web::Reading { parcel, warnings } =
            self.0.read().map_err(|it| it.to_string())?;
        Ok(Reading { parcel, warnings })
    }
}
