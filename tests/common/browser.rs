//! Headless Chromium, driven through its DevTools protocol over a pair of pipes.

#![allow(dead_code, reason = "each program of tests uses a part")]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use base64::Engine as _;
use pelure::Picture;
use serde_json::{Value, json};

use crate::chromium;

const FLAGS: [&str; 2] = ["--remote-debugging-pipe", "--window-size=1280,1000"];

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    profile: tempfile::TempDir,
    session: Value,
    calls: u64,
    /// What the page has told of itself: requests, exceptions and so on.
    events: Vec<Value>,
}

impl Browser {
    /// Starts Chromium and loads the file `page`.
    pub fn open(page: &Path) -> Self {
        let mut browser = Self::start(&["--disable-gpu"]);
        browser.load(page, "");
        browser
    }

    pub fn start(flags: &[&str]) -> Self {
        let profile = tempfile::tempdir().unwrap();
        // It reads commands from descriptor 3 and replies on 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null"#, "sh"])
            .arg(chromium::executable())
            .args(chromium::flags(profile.path()))
            .args(FLAGS)
            .args(flags)
            .arg("about:blank")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(profile.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser =
            Self { process, replies, profile, session: Value::Null, calls: 0, events: Vec::new() };
        browser.attach();
        browser
    }

    fn attach(&mut self) {
        let target = self.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        self.session = self.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Network", "Log"] {
            self.call(&format!("{domain}.enable"), json!({}));
        }
    }

    pub fn load(&mut self, page: &Path, fragment: &str) {
        self.call("Page.navigate", json!({ "url": "about:blank" }));
        self.call(
            "Page.navigate",
            json!({ "url": format!("file://{}{fragment}", page.display()) }),
        );
        self.eval(
            "document.readyState == 'complete' || new Promise(done => onload = () => done())",
        );
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut command = json!({ "id": self.calls, "method": method, "params": params });
        if !self.session.is_null() {
            command["sessionId"] = self.session.clone();
        }
        write!(self.process.stdin.as_mut().unwrap(), "{command}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            let log = || fs::read_to_string(self.profile.path().join("log")).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium stopped: {}", log());
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{command}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    /// The parameters of every event of one kind so far.
    pub fn events(&self, method: &str) -> Vec<&Value> {
        self.events.iter().filter(|it| it["method"] == method).map(|it| &it["params"]).collect()
    }

    pub fn eval(&mut self, script: &str) -> Value {
        let params = json!({ "expression": script, "returnByValue": true, "awaitPromise": true });
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(reply["exceptionDetails"].is_null(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    /// `expression` for each element `it` that `selector` matches.
    pub fn each(&mut self, selector: &str, expression: &str) -> Value {
        self.eval(&format!("[...document.querySelectorAll('{selector}')].map(it => {expression})"))
    }

    /// The point in the window that is a share `across` of the way over an element, half way down.
    pub fn point_in(&mut self, selector: &str, across: f64) -> [f64; 2] {
        let point = self.eval(&format!(
            "{{ const it = document.querySelector('{selector}');
                it.scrollIntoView({{ block: 'nearest' }});
                const box = it.getBoundingClientRect();
                [box.x + box.width * {across}, box.y + box.height / 2] }}"
        ));
        serde_json::from_value(point).unwrap()
    }

    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        let steps =
            [("Moved", from, 0), ("Pressed", from, 1), ("Moved", to, 1), ("Released", to, 0)];
        for (kind, [x, y], buttons) in steps {
            let event = json!({
                "type": format!("mouse{kind}"), "x": x, "y": y,
                "button": "left", "buttons": buttons, "clickCount": 1,
            });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn hover(&mut self, selector: &str) {
        let [x, y] = self.point_in(selector, 0.5);
        self.call("Input.dispatchMouseEvent", json!({ "type": "mouseMoved", "x": x, "y": y }));
    }

    pub fn click(&mut self, selector: &str) {
        let middle = self.point_in(selector, 0.5);
        self.drag(middle, middle);
    }

    pub fn type_text(&mut self, text: &str) {
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// The colour on the screen at `point_in(selector, across)`.
    pub fn color_in(&mut self, selector: &str, across: f64) -> [u8; 4] {
        let [x, y] = self.point_in(selector, across);
        self.screenshot().pixel(x as u32, y as u32).unwrap()
    }

    pub fn screenshot(&mut self) -> Picture {
        let shot = self.call("Page.captureScreenshot", json!({}));
        let bytes = base64::prelude::BASE64_STANDARD.decode(shot["data"].as_str().unwrap());
        let path = self.profile.path().join("screen.png");
        fs::write(&path, bytes.unwrap()).unwrap();
        Picture::open(path).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium shuts down in good order when its pipe closes, which `wait` does first.
        self.process.wait().ok();
    }
}
