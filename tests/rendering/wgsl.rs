//! A second WGSL compiler, Chromium's, takes the shaders. It holds them to rules that naga leaves
//! out, such as uniform control flow.

#[allow(dead_code)]
#[path = "../../src/gpu/program.rs"]
mod program;

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use program::{FILES, Interface, source};

use crate::chromium;

/// Only native wgpu has `@early_depth_test`.
const NATIVE_ONLY: &str = "transparency/dual_peel_early";
const FLAGS: [&str; 3] =
    ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--enable-logging=stderr"];
const SCRIPT: &str = r#"
try {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    for (const [name, code] of Object.entries(shaders)) {
        const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
        const said = messages.filter(it => it.type != "info").map(it => it.message);
        console.log(`compiled ${name}: ${said.join("; ") || "no message"}`);
    }
} finally {
    window.close();
}"#;

/// Chromium's log, after it has compiled `shaders`.
fn compile(shaders: &BTreeMap<String, String>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (page, shaders) = (folder.path().join("page.html"), serde_json::json!(shaders));
    let script = format!("<script type=module>const shaders = {shaders};{SCRIPT}</script>");
    fs::write(&page, format!("<!doctype html><meta charset=utf-8>{script}")).unwrap();
    let mut command = Command::new(chromium::executable());
    command.args(chromium::flags(folder.path())).args(FLAGS);
    String::from_utf8_lossy(&command.arg(page).output().unwrap().stderr).into_owned()
}

#[test]
fn chromium_accepts_every_shader_with_no_warning() {
    let mut shaders = BTreeMap::new();
    for (file, _) in FILES.iter().filter(|it| it.1.contains("@fragment") && it.0 != NATIVE_ONLY) {
        for (is_flat, has_details, copied_lights, writes_depth) in [
            (false, false, 1, false),
            (false, true, 0, true),
            (true, true, 3, false),
            (true, false, 0, true),
        ] {
            let interface = Interface { is_flat, has_details, copied_lights, writes_depth };
            shaders.insert(format!("{file}, {interface:?}"), source(file, interface));
        }
    }
    let names: Vec<_> = shaders.keys().cloned().collect();
    assert!(names.len() >= 48);
    let divergent = "@fragment fn main(@location(0) x: f32) -> @location(0) f32 {
        if x > 0.0 { return dpdx(x); }
        return x;
    }";
    shaders.insert("a divergent derivative".into(), divergent.into());

    let log = compile(&shaders);
    let verdict = |name: &str| {
        let found = log.lines().find(|line| line.contains(&format!("compiled {name}: ")));
        found.unwrap_or_else(|| panic!("{name} was not compiled:\n{log}"))
    };
    assert!(verdict("a divergent derivative").contains("uniform control flow"));
    let mut verdicts: Vec<_> = names.iter().map(|name| verdict(name)).collect();
    verdicts.retain(|line| !line.contains(": no message"));
    assert!(verdicts.is_empty(), "{verdicts:#?}");
}
