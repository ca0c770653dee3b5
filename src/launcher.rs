//! `pelure-viewer`, which runs the `pelure view` beside it. On Windows a program must choose between
//! having a console and opening none, so a double-click needs this second one.

#![windows_subsystem = "windows"]

use std::env;
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let name = format!("pelure{}", env::consts::EXE_SUFFIX);
    let program = env::current_exe().unwrap_or_default().with_file_name(name);
    let mut command = Command::new(&program);
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(
        &mut command,
        windows_sys::Win32::System::Threading::CREATE_NO_WINDOW as _,
    );
    let (status, message) = match command.arg("view").args(env::args_os().skip(1)).output() {
        Ok(ended) if ended.status.success() => return ExitCode::SUCCESS,
        Ok(ended) => {
            let text = format!("{}\n{}", String::from_utf8_lossy(&ended.stderr), ended.status);
            (ended.status.code().and_then(|it| u8::try_from(it).ok()), text)
        }
        Err(error) => (None, format!("{}: {error}", program.display())),
    };
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("pelure")
        .set_description(message)
        .show();
    status.unwrap_or(2).into()
}
