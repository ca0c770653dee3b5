//! A page in Firefox, which is driven by its Marionette protocol.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use pelure::Picture;
use serde_json::{Value, json};

use crate::support::{Folder, PATIENCE, difference};

/// With no name resolved, it calls nobody.
const PREFERENCES: &str = r#"user_pref("marionette.port", 0); user_pref("network.dns.disabled", true); user_pref("network.proxy.type", 0);"#;

struct Firefox(Child, Option<BufReader<TcpStream>>);

fn until<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

impl Firefox {
    fn start(folder: &Folder) -> Self {
        folder.write("profile/user.js", PREFERENCES);
        let start = |name| {
            let mut command = Command::new(name);
            command
                .args(["--headless", "--marionette", "--no-remote", "--profile"])
                .arg(folder.path("profile"));
            command
                .env("HOME", folder.path(""))
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .ok()
        };
        let mut firefox = Self(
            ["firefox-esr", "firefox"]
                .into_iter()
                .find_map(start)
                .expect("no Firefox; tests/run installs it"),
            None,
        );
        let port = until("its port", || {
            fs::read_to_string(folder.path("profile/MarionetteActivePort"))
                .ok()?
                .trim()
                .parse()
                .ok()
        });
        firefox.1 = Some(BufReader::new(TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap()));
        firefox.receive();
        firefox.call("NewSession", json!({}));
        firefox
    }

    fn receive(&mut self) -> Value {
        let (stream, mut length) = (self.1.as_mut().unwrap(), Vec::new());
        stream.read_until(b':', &mut length).unwrap();
        let length = String::from_utf8(length).unwrap().trim_end_matches(':').parse().unwrap();
        serde_json::from_reader(stream.take(length)).unwrap()
    }

    fn call(&mut self, command: &str, parameters: Value) -> Value {
        let message = json!([0, 1, format!("WebDriver:{command}"), parameters]).to_string();
        write!(self.1.as_mut().unwrap().get_mut(), "{}:{message}", message.len()).unwrap();
        let mut reply = self.receive();
        assert!(reply[2].is_null(), "{command}: {reply}");
        reply[3]["value"].take()
    }

    fn finished_picture(&mut self, folder: &Folder) -> Picture {
        let script =
            json!({ "script": "return document.documentElement.dataset.pelure", "args": [] });
        until("the picture", || {
            (self.call("ExecuteScript", script.clone()) == "exact").then_some(())
        });
        let found = self.call("FindElement", json!({ "using": "css selector", "value": "main" }));
        let shot = self.call(
            "TakeScreenshot",
            json!({ "id": found.as_object().unwrap().values().next(), "full": false }),
        );
        folder.write("shot.png", BASE64_STANDARD.decode(shot.as_str().unwrap()).unwrap());
        Picture::open(folder.path("shot.png")).unwrap()
    }
}

impl Drop for Firefox {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn it_has_the_programs_picture_and_turns() {
    let folder = Folder::new();
    let expected = folder.both("render @/assets/pump.step --xray --size 400x300");
    let mut firefox = Firefox::start(&folder);
    firefox.call(
        "Navigate",
        json!({ "url": format!("file://{}#bare", folder.path("page.html").display()) }),
    );
    assert_eq!(difference("firefox", &expected, &firefox.finished_picture(&folder)), None);

    let to = |x| json!({ "type": "pointerMove", "x": x, "y": 150 });
    let drag = json!([to(100), { "type": "pointerDown", "button": 0 }, to(200), { "type": "pointerUp", "button": 0 }]);
    firefox.call(
        "PerformActions",
        json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": drag }] }),
    );
    assert!(firefox.finished_picture(&folder).share_off_by(&expected, 20) > 0.1);
}
