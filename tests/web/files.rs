//! What is in a page's file, and what is not.

use std::fs;
use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::browser::Browser;
use crate::pictures::sky;
use crate::support::{Folder, RASTER, difference};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";

/// What lies in `html` between two marks, inflated.
fn inflated(html: &str, start: &str, end: &str) -> Vec<u8> {
    let text = html.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(&*BASE64_STANDARD.decode(text).unwrap())
        .read_to_end(&mut bytes)
        .unwrap();
    bytes
}

#[test]
fn it_is_small_and_holds_no_path() {
    let folder = Folder::new();
    folder.write("private/a.obj", TRIANGLE);
    folder.write("private/sky.hdr", sky());
    folder.write("private/tile.png", fs::read("assets/shapes/tile.png").unwrap());
    folder.write("private/a.toml", "version = 1\nstyle.environment = 'sky.hdr'\n[[object]]\nfile = 'a.obj'\nmaterial.texture.file = 'tile.png'\n");
    folder.run(&format!(
        "render {} --size 32x32 -o page.html",
        folder.path("private/a.toml").display()
    ));
    let html = fs::read_to_string(folder.path("page.html")).unwrap();
    assert!(html.len() < 3_000_000, "{}", html.len());

    let parcel = inflated(&html, r#"octet-stream">"#, "<");
    let has = |bytes: &[u8], text: &str| memchr::memmem::find(bytes, text.as_bytes()).is_some();
    assert!(has(&parcel, "tile.png") && !has(&parcel, "private") && !html.contains("private/"));
}

#[test]
fn names_stay_text_and_nothing_is_fetched() {
    let (folder, markup) = (Folder::new(), "<img%%title%%src=x>&amp;'");
    folder.write(
        &format!("{markup}.obj"),
        format!("o </script><script>window.ran=1</script>\n{TRIANGLE}"),
    );
    folder.run(&format!("render {markup}.obj -o page.html"));
    let mut browser = Browser::start(RASTER.1);
    browser.load(&folder.path("page.html"), "");
    browser.rest();
    assert_eq!(browser.text("h1"), format!("{markup}.obj"));
    assert_eq!(browser.text("#tree .name"), "</script><script>window.ran=1</script>");
    assert_eq!(browser.eval("[window.ran, document.images.length]"), json!([null, 1]));
    for request in browser.events("Network.requestWillBeSent") {
        let url = request["request"]["url"].as_str().unwrap();
        assert!(
            url.ends_with("/page.html") || url.starts_with("data:") || url.starts_with("blob:"),
            "{url}"
        );
    }
    // With no policy, even this would succeed.
    assert_eq!(
        browser.eval("fetch('data:,').then(() => 'fetched', () => 'forbidden')"),
        "forbidden"
    );
}

#[test]
fn with_no_scripts_the_still_picture_stays() {
    let folder = Folder::new();
    let expected = folder.both("render @/assets/gearbox.glb --size 300x200");
    let mut browser = Browser::start(RASTER.1);
    browser.set_size(expected.size());
    browser.call("Emulation.setScriptExecutionDisabled", json!({ "value": true }));
    browser.call(
        "Page.navigate",
        json!({ "url": format!("file://{}#bare", folder.path("page.html").display()) }),
    );
    while browser.eval("document.readyState == 'complete' && !!document.images.length") != true {}
    assert_eq!(browser.eval("document.documentElement.dataset.pelure"), "still");
    assert_eq!(difference("still", &expected, &browser.screenshot()), None);
}

#[test]
fn its_author_is_told_of_hidden_parts() {
    let messages =
        Folder::new().run("render @/assets/pump.step --hide shaft --size 64x64 -o a/page.html");
    assert!(messages.contains("the page also holds 1 hidden part,"), "{messages}");
}

#[test]
fn a_reports_models_share_one_runtime() {
    let folder = Folder::new();
    for name in ["old/a.obj", "old/gone.obj", "new/b.obj"] {
        folder.write(
            name,
            TRIANGLE.replace("v 1 ", &format!("v {} ", name.len() + usize::from(name < "o") * 5)),
        );
    }
    folder.write("new/a.obj", TRIANGLE);
    folder.run("diff old new --size 200x150 --report report");
    let files = Vec::from_iter(folder.path("report/pelure-pictures").read_dir().unwrap().flatten());
    assert_eq!(files.iter().filter(|it| it.metadata().unwrap().len() > 100_000).count(), 1);

    let mut browser = Browser::start(RASTER.1);
    browser.load(&folder.path("report/index.html"), "");
    assert_eq!(browser.each("a.model", "1"), json!([1, 1, 1]));
    let link = browser.each("a.model", "it.getAttribute(`href`)")[0].take();
    browser.load(&folder.path("report").join(link.as_str().unwrap()), "");
    browser.rest();
    assert_eq!([browser.text("h1"), browser.text("#list h2")], ["a.obj", "1 change"]);
}
