//! Interactive pages, opened from the disk in real browsers. They run the committed runtime, so these
//! fail when that is out of date: `web/build` remakes it.

#![cfg(target_os = "linux")]

#[path = "../common/browser.rs"]
mod browser;
#[path = "../common/chromium.rs"]
mod chromium;
mod controls;
mod files;
mod firefox;
mod pictures;
mod site;
mod support;
