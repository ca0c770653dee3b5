//! The site that `web/build` has made.

use std::path::Path;

use serde_json::json;

use crate::browser::Browser;
use crate::support::{Folder, RASTER, difference};

fn drop_on(browser: &mut Browser, files: &[&Path]) {
    let data = json!({ "items": [], "files": files, "dragOperationsMask": 1 });
    for kind in ["dragEnter", "dragOver", "drop"] {
        browser.call(
            "Input.dispatchDragEvent",
            json!({ "type": kind, "x": 100, "y": 100, "data": data }),
        );
    }
}

#[test]
fn what_is_dropped_is_drawn_as_the_program_draws_it_or_refused() {
    let (folder, mut browser) = (Folder::new(), Browser::start(RASTER.1));
    let site = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("site/index.html");
    assert!(site.exists(), "`web/build site` makes {}", site.display());
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let textured = ["both.obj", "both.mtl", "brown.png"]
        .map(|it| format!("tests/data/inputs/same/colours-under-a-texture/{it}"));
    for (names, options) in [
        (&["assets/pump.step".into()][..], " --edges"),
        (&["assets/gearbox.glb".into()], ""),
        (&textured, ""),
    ] {
        let expected = folder.both(&format!("render @/{}{options}", names[0]));
        browser.set_size(expected.size());
        browser.load(&site, "");
        let paths = Vec::from_iter(names.iter().map(|it| root.join(it)));
        drop_on(&mut browser, &Vec::from_iter(paths.iter().map(|it| &**it)));
        browser.rest();
        assert!(names[0].ends_with(&browser.text("h1")));
        // The panels go, and the picture takes the whole window.
        browser.eval("document.querySelector('main').style.cssText = 'position: fixed; inset: 0; z-index: 1'");
        browser.rest();
        assert_eq!(
            difference(&format!("site {}", names[0]), &expected, &browser.screenshot()),
            None
        );
    }
    folder.write("notes.stl", "Buy milk.");
    browser.load(&site, "");
    drop_on(&mut browser, &[&folder.path("notes.stl")]);
    while browser.text("#status") != "Not read" {}
    assert!(browser.text("#refusal").starts_with("notes.stl"), "{}", browser.text("#refusal"));
}
