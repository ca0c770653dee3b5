//! What a reader does, by real clicks and touches.

use serde_json::json;

use crate::browser::Browser;
use crate::pictures::bending;
use crate::support::{Folder, RASTER, WEBGL, WEBGPU, difference};

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const WHITE: [u8; 4] = [255; 4];

/// A red box of 2 by 2 by 1 stands before a green one, which is also 1 to the right of it.
const BOXES: &str = r##"version = 1
image.size = [300, 300]
camera = { eye = [0, 0, 20], at = [0, 0, 0], projection = "orthographic", height = 8 }
[[object]]
name = "red <b>lid</b>"
file = "box.obj"
translate = [0, 0, 2]
material = { color = "#ff0000", shading = "unlit" }
[[object]]
name = "green base"
file = "box.obj"
translate = [1, 0, 0]
material = { color = "#00ff00", shading = "unlit" }
[[view]]
name = "behind"
camera = { eye = [0, 0, -20], at = [0.5, 0, 0], projection = "orthographic", height = 8 }
"##;

fn boxes() -> Folder {
    let folder = Folder::new();
    let corners =
        (0..8).map(|it| format!("v {} {} {}\n", it % 2 * 2 - 1, it / 2 % 2 * 2 - 1, it / 4));
    let faces = "f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7\n";
    folder.write("box.obj", String::from_iter(corners) + faces);
    folder.write("boxes.toml", BOXES);
    folder
}

fn opened(folder: &Folder, arguments: &str, flags: &[&str], size: [u32; 2]) -> Browser {
    folder.run(&format!("{arguments} -o page.html"));
    let mut browser = Browser::start(flags);
    browser.set_size(size);
    browser.load(&folder.path("page.html"), "");
    browser.rest();
    browser
}

impl Browser {
    /// Where the first view of the boxes shows (x, 0).
    fn at(&mut self, x: f64) -> [f64; 2] {
        let [width, height]: [f64; 2] = serde_json::from_value(
            self.each("main", "[it.clientWidth, it.clientHeight]")[0].take(),
        )
        .unwrap();
        self.point_in("main", 0.5 + x / 8.0 * height.min(width) / width)
    }

    fn color_at(&mut self, x: f64) -> [u8; 4] {
        let [x, y] = self.at(x);
        self.screenshot().pixel(x as u32, y as u32).unwrap()
    }

    fn click_at(&mut self, x: f64) {
        let point = self.at(x);
        self.drag(point, point);
        self.rest();
    }

    fn slide(&mut self, selector: &str, across: f64) {
        let point = self.point_in(selector, across);
        self.drag(point, point);
        self.rest();
    }

    /// Each finger goes from one point to another.
    fn touch(&mut self, fingers: &[[[f64; 2]; 2]]) {
        for (kind, end) in [("touchStart", 0), ("touchMove", 1), ("touchEnd", 2)] {
            let points = fingers.iter().enumerate().filter_map(|(id, it)| {
                Some(json!({ "id": id, "x": it.get(end)?[0], "y": it[end][1] }))
            });
            self.call(
                "Input.dispatchTouchEvent",
                json!({ "type": kind, "touchPoints": Vec::from_iter(points) }),
            );
        }
        self.rest();
    }
}

#[test]
fn a_drag_turns_it_to_the_programs_picture_from_there_on_each_engine() {
    let folder = Folder::new();
    let command = "render @/assets/gearbox.glb --opacity 0.4 --size 320x240 --at 0,0,0 --eye";
    let expected = folder.both(&format!("{command} -0.6,0,0"));
    folder.both(&format!("{command} 0,0,0.6"));
    for (engine, flags) in [WEBGPU, WEBGL, RASTER] {
        let mut browser = Browser::start(flags);
        browser.bare(&folder.path("page.html"), expected.size());
        // A point is 0.4°.
        browser.drag([40.0, 100.0], [265.0, 100.0]);
        assert_eq!(browser.eval("document.querySelector('#status').textContent"), "Draft");
        browser.rest();
        assert_eq!(
            difference(&format!("turned on {engine}"), &expected, &browser.screenshot()),
            None
        );
    }
}

#[test]
fn parts_are_searched_hidden_and_isolated_and_a_view_is_gone_to() {
    let mut browser = opened(&boxes(), "render boxes.toml", RASTER.1, [1100, 600]);
    assert_eq!([0.5, 1.5, 2.5].map(|x| browser.color_at(x)), [RED, GREEN, WHITE]);
    browser.click_at(0.5);
    assert_eq!(browser.text("#selection span"), "red <b>lid</b>");
    browser.press("[data-do=hide]");
    assert_eq!([-0.5, 0.5].map(|x| browser.color_at(x)), [WHITE, GREEN]);
    browser.press("[data-do=show_all]");

    browser.click("#search");
    browser.type_text("LID");
    browser.rest();
    assert_eq!(browser.each("#tree .name", "it.innerText"), json!(["red <b>lid</b>"]));
    browser.press("#tree .name");
    browser.press("[data-do=isolate]");
    assert_eq!([0.5, 1.5].map(|x| browser.color_at(x)), [RED, WHITE]);
    browser.press("#tree input");
    assert_eq!(browser.color_at(0.5), WHITE);

    browser.press("#views button");
    assert_eq!([-1.0, 0.0, 1.0].map(|x| browser.color_at(x)), [GREEN, GREEN, RED]);
}

#[test]
fn it_is_measured_cut_exploded_and_seen_through() {
    let mut browser = opened(&boxes(), "render boxes.toml", RASTER.1, [900, 600]);
    browser.press("[data-do=measure]");
    browser.click_at(0.0);
    assert!(browser.text("#ruler dl").starts_with("Area\n4"), "{}", browser.text("#ruler"));
    browser.click_at(1.5);
    assert!(browser.text("#ruler dl").starts_with("Gap\n2"), "{}", browser.text("#ruler"));
    browser.press("[data-do=clear_measurements]");
    browser.press("[data-do=measure]");

    // The plane begins between the boxes, and a sixth of the way it is in the green one.
    browser.press("[data-do=section]");
    assert_eq!([-0.5, 0.5].map(|x| browser.color_at(x)), [WHITE, GREEN]);
    browser.slide("#cut", 1.0 / 6.0);
    let [red, green, blue, _] = browser.color_at(0.5);
    assert!(green > red.max(blue) + 50, "its cap is {:?}", [red, green, blue]);
    browser.press("[data-do=section]");

    browser.press("#apart");
    browser.slide("#explode", 0.99);
    assert_eq!([0.0, 0.5, 1.0].map(|x| browser.color_at(x)), [RED, WHITE, GREEN]);
    browser.press("#apart");

    browser.click_at(1.5);
    browser.press("[data-do=xray]");
    let [red, green, ..] = browser.color_at(0.5);
    assert!(green > red, "through the glass it is {:?}", [red, green]);
}

#[test]
fn on_a_phone_it_fits_and_follows_fingers() {
    let mut browser = opened(&boxes(), "render boxes.toml", RASTER.1, [360, 640]);
    browser.call("Emulation.setTouchEmulationEnabled", json!({ "enabled": true }));
    browser.rest();
    let rights = browser.each("nav button", "it.getBoundingClientRect().right");
    assert!(rights.as_array().unwrap().iter().all(|it| it.as_f64().unwrap() <= 360.0), "{rights}");

    let [a, b, c, d] = [-1.0, -2.0, 1.0, 2.0].map(|x| browser.at(x));
    browser.touch(&[[a, b], [c, d]]);
    assert_eq!([-2.5, -1.5, 1.5, 3.5].map(|x| browser.color_at(x)), [WHITE, RED, RED, GREEN]);
    for _ in 0..2 {
        browser.touch(&[[[50.0, a[1]], [275.0, a[1]]]]);
    }
    assert_eq!([-1.0, 1.0].map(|x| browser.color_at(x)), [GREEN, RED]);
}

#[test]
fn an_animation_is_scrubbed_and_played() {
    let folder = Folder::new();
    folder.write("bending.gltf", bending());
    let mut browser =
        opened(&folder, "render bending.gltf --eye 1,0.1,8 --at 1,0.1,0", RASTER.1, [600, 600]);
    assert_eq!(browser.color_in("main", 0.55), WHITE);
    browser.slide("#time", 0.99);
    assert_eq!(browser.text("#timeline output"), "1.00 s");
    assert_ne!(browser.color_in("main", 0.55), WHITE);
    browser.click("#play");
    while browser.text("#timeline output") == "1.00 s" {}
    browser.press("#play");
}

#[test]
fn a_click_in_the_list_flies_to_the_clash_or_the_change() {
    let folder = boxes();
    let far = "[[object]]\nname = 'far'\nfile = 'box.obj'\ntranslate = [40, 0, 0]\n";
    let pair = format!("version = 1\n{far}[[object]]\nname = 'a'\nfile = 'box.obj'\n");
    folder.write("old.toml", &pair);
    folder.write(
        "new.toml",
        pair + "[[object]]\nname = '<i>b'\nfile = 'box.obj'\ntranslate = [1, 1, 0.5]\n",
    );
    for (command, line, channel) in
        [("clash new.toml", "<i>b and a: 0.5", 0), ("diff old.toml new.toml", "<i>b was added", 1)]
    {
        let mut browser = opened(&folder, command, RASTER.1, [900, 600]);
        assert!(browser.text("#list ol").starts_with(line), "{}", browser.text("#list"));
        assert_eq!(browser.color_in("main", 0.5), WHITE);
        browser.press("#list button");
        let color = browser.color_in("main", 0.52);
        assert!(color[channel] > color[2].max(color[1 - channel]) + 40, "{command}: {color:?}");
    }
}
