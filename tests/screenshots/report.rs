//! The HTML report in a real browser.

use std::fs;

use serde_json::json;

use crate::browser::Browser;
use crate::changes::{BOLT, NUT, Piece, accepted, scene};
use crate::project::{AWKWARD, BLUE, Project, RED};

const WHITE: [u8; 4] = [255; 4];

/// The report of a run with every verdict, moved away from its scenes as a CI artefact is.
fn opened() -> (Project, Browser, String) {
    let (project, elsewhere) = (Project::with_every_verdict(), Project::new());
    let run = project.run("test scenes --report out/report --json", 2).json();
    fs::rename(project.path("out/report"), elsewhere.path("report")).unwrap();
    drop(project);
    let browser = Browser::open(&elsewhere.path("report/index.html"));
    (elsewhere, browser, run["scenes"][0]["adapter"].as_str().unwrap().into())
}

#[track_caller]
fn assert_quiet_and_offline(browser: &Browser) {
    for complaint in ["Runtime.exceptionThrown", "Log.entryAdded", "Network.loadingFailed"] {
        assert!(browser.events(complaint).is_empty(), "{:?}", browser.events(complaint));
    }
    let requests = browser.events("Network.requestWillBeSent");
    assert!(requests.len() >= 5, "the page and four pictures: {requests:?}");
    for url in requests.iter().map(|it| it["request"]["url"].as_str().unwrap()) {
        assert!(url.starts_with("file:") || url.starts_with("data:"), "{url}");
    }
}

#[test]
fn failures_come_first_names_stay_text_and_scenes_can_be_filtered() {
    let (_folder, mut browser, adapter) = opened();
    let names = browser.each(".scene h2", "it.textContent");
    assert_eq!(names, json!([AWKWARD, "broken", "deep/new", "1-good"]));
    assert_eq!(browser.each("main b, main script", "it.outerHTML"), json!([]));
    assert_eq!(
        browser.each("h1, #adapter", "it.innerText"),
        json!(["3 of 4 scenes fail", adapter])
    );
    assert_eq!(browser.each("#orphans li", "it.innerText"), json!(["scenes/left-over.png"]));
    assert_eq!(browser.each("pre", "it.innerText.includes('<script>')"), json!([true]));

    let shown = |browser: &mut Browser| browser.each(".scene", "it.checkVisibility()");
    browser.click(".tally.passed");
    assert_eq!(shown(&mut browser), json!([false, false, false, true]));
    browser.click(".scene.passed summary");
    browser.eval("document.querySelector('.scene.passed img').decode()");
    assert_eq!(browser.color_in(".scene.passed .pane", 0.5), RED);
    browser.click(".tally.passed");
    browser.click("#filter");
    browser.type_text("DEEP");
    assert_eq!(shown(&mut browser), json!([false, false, true, false]));
    assert_quiet_and_offline(&browser);
}

#[test]
fn the_views_show_the_right_pixels() {
    let (_folder, mut browser, _) = opened();
    let pane = ".failed .expected .pane";
    assert_eq!(browser.color_in(pane, 0.5), RED);
    assert_eq!(browser.color_in(".failed .actual .pane", 0.5), BLUE);
    assert!(matches!(browser.color_in(".failed .difference .pane", 0.5), [200..=255, 0, _, _]));
    let tops = browser.each(".failed .pane", "it.getBoundingClientRect().top");
    assert!(tops[0] == tops[1] && tops[1] == tops[2], "side by side: {tops}");

    // The square spans 31% to 69% of the width.
    browser.click(".failed button[data-view=slider]");
    assert_eq!([0.4, 0.6].map(|across| browser.color_in(pane, across)), [RED, BLUE]);
    let [from, to] = [0.5, 0.35].map(|across| browser.point_in(pane, across));
    browser.drag(from, to);
    assert_eq!([0.33, 0.4].map(|across| browser.color_in(pane, across)), [RED, BLUE]);
    let right = browser.point_in(".failed .split", 0.9);
    browser.drag(right, right);
    assert_eq!(browser.color_in(pane, 0.6), RED);

    browser.click(".failed button[data-view=blink]");
    for (milliseconds, color) in [(300, RED), (900, BLUE), (1500, RED)] {
        browser.eval(&format!(
            "document.getAnimations().forEach(it => {{ it.pause(); it.currentTime = {milliseconds} }})"
        ));
        assert_eq!(browser.color_in(pane, 0.5), color);
    }
    assert_quiet_and_offline(&browser);
}

#[test]
fn the_panes_zoom_and_pan_together() {
    let (_folder, mut browser, _) = opened();
    let (expected, actual) = (".failed .expected .pane", ".failed .actual .pane");
    assert_eq!(browser.color_in(actual, 0.25), WHITE);
    browser.click(".failed [data-zoom=\"16\"]");
    assert_eq!(browser.each(".failed img", "it.clientWidth"), json!([1024, 1024, 1024]));
    assert_eq!(browser.color_in(actual, 0.25), BLUE);

    let [from, to] = [0.1, 0.7].map(|across| browser.point_in(expected, across));
    browser.drag(from, to);
    assert_eq!([0.25, 0.9].map(|across| browser.color_in(actual, across)), [WHITE, BLUE]);
    browser.click(".failed .spot");
    assert_eq!(browser.color_in(actual, 0.5), BLUE);
    assert_eq!(browser.each(".failed img", "it.clientWidth"), json!([256, 256, 256]));
    assert_quiet_and_offline(&browser);
}

#[test]
fn pointing_at_a_name_lights_up_its_part_and_the_name_stays_text() {
    let markup = "<img src=x onerror=alert(1)>&amp;\"";
    let project = accepted(&[Piece { name: markup, ..BOLT }, NUT]);
    project.write("scenes/kit.toml", scene(&[Piece { color: "#000080", ..NUT }]));
    project.run("test scenes --report report", 1);
    let mut browser = Browser::open(&project.path("report/index.html"));
    let names = [format!("{markup} was removed"), "nut has another material".into()];
    assert_eq!(browser.each(".changes li", "it.innerText"), json!(names));
    assert_eq!(browser.each(".changes li *", "it.outerHTML"), json!([]));

    // The bolt was a quarter of the way across, and the nut is at three quarters.
    let is_lit = |browser: &mut Browser| {
        [(0.25, WHITE), (0.75, [0, 0, 128, 255])]
            .map(|(across, plain)| browser.color_in(".actual .pane", across) != plain)
    };
    for view in ["side", "slider"] {
        browser.click(&format!("button[data-view={view}]"));
        browser.eval("{ const it = document.querySelector('.split'); it.value = 0; it.dispatchEvent(new Event('input')) }");
        // Scrolling to the picture later would take the name from under the pointer.
        browser.hover(".actual .pane");
        for (selector, expected) in [
            (".changes li:first-child", [true, false]),
            (".changes li:last-child", [false, true]),
            (".message", [false, false]),
        ] {
            browser.hover(selector);
            assert_eq!(is_lit(&mut browser), expected, "{view}: {selector}");
        }
    }
    assert!(browser.events("Runtime.exceptionThrown").is_empty());
}

#[test]
fn a_new_report_drops_the_old_one_s_pictures_and_nothing_else() {
    let project = Project::new();
    project.add("scenes/red", "#ff0000", Some(BLUE));
    project.write("report/notes.txt", "mine");
    let pictures = || fs::read_dir(project.path("report/pelure-pictures")).unwrap().count();
    project.run("test scenes --report report --accept", 0);
    assert_eq!(pictures(), 3);
    project.run("test scenes --report report", 0);
    assert_eq!((pictures(), project.read("report/notes.txt")), (1, b"mine".to_vec()));
}
