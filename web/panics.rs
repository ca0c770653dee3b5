//! A panic as an exception with its message. The module is not used again.

pub fn throw() {
    std::panic::set_hook(Box::new(|panic| {
        wasm_bindgen::throw_str(&format!("a fault in pelure itself: {panic}"))
    }));
}
