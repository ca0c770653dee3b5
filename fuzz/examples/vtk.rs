#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pelure_fuzz::load("model.vtk", bytes));
