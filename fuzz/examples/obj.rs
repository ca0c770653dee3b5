#![no_main]

// The bytes are both the model and its library: each format skips the other's statements.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    pelure_fuzz::write("model.mtl", bytes);
    pelure_fuzz::load("model.obj", bytes);
});
