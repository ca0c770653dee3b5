//! All that the program prints. Results go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pelure::{Error, Result};

/// Prints `text` and a newline on standard output. A reader that has left, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    print_bytes(format!("{}\n", defused(text)).as_bytes())
}

pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Invalid(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string(value).map_err(|error| Error::Invalid(error.to_string()))?)
}

pub fn error(error: &Error) {
    message("error", AnsiColor::Red, error);
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| message("warning", AnsiColor::Yellow, warning));
}

/// anstream leaves the colour out for `NO_COLOR`, and where there is no terminal.
pub fn message(label: &str, color: AnsiColor, text: impl Display) {
    let style = Style::new().bold().fg_color(Some(color.into()));
    // If standard error is closed, nothing is left to tell the user through.
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", defused(text));
}

/// A name from a file, safe to print within one line.
pub fn one_line(text: impl Display) -> String {
    defused(text).replace('\n', "\\n")
}

/// `text` with the characters that would steer a terminal written out, in a form that JSON allows.
fn defused(text: impl Display) -> String {
    let mut safe = String::new();
    for character in text.to_string().chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || character.is_control() && !matches!(character, '\n' | '\t') {
            safe += &format!("\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}

/// A bar for `steps` steps. It shows only on a terminal, and goes when it is dropped.
pub fn progress(steps: usize) -> ProgressBar {
    styled(ProgressBar::new(steps as u64), "{bar:30} {pos}/{len} {wide_msg}")
}

/// How far a long piece of work has got: a bar on a terminal, and else a line now and then.
pub struct Steps {
    bar: ProgressBar,
    activity: &'static str,
    lines: AtomicU64,
}

impl Steps {
    const SECONDS_TO_A_LINE: u64 = 10;

    pub fn new(activity: &'static str) -> Self {
        Self { bar: progress(0).with_message(activity), activity, lines: AtomicU64::new(0) }
    }

    pub fn show(&self, done: usize, all: usize) {
        self.bar.set_length(all as u64);
        self.bar.set_position(done as u64);
        let due = self.bar.elapsed().as_secs() / Self::SECONDS_TO_A_LINE;
        if self.bar.is_hidden() && self.lines.fetch_max(due, Ordering::Relaxed) < due {
            message(self.activity, AnsiColor::Cyan, format_args!("{}%", 100 * done / all.max(1)));
        }
    }
}

/// Runs `work`, and shows on a terminal that it is under way.
pub fn while_showing<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner =
        styled(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}").with_message(activity);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(120));
    }
    work()
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Sends the log to standard error, if `RUST_LOG` asks for one.
pub fn start_log() {
    if std::env::var_os("RUST_LOG").is_some_and(|filter| !filter.is_empty()) {
        let mut builder = env_logger::Builder::from_default_env();
        builder.format(|out, record| {
            writeln!(out, "[{} {}] {}", record.level(), record.target(), defused(record.args()))
        });
        _ = builder.try_init();
    }
}
