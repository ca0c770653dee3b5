//! Runs that are refused memory, interrupted or killed.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use crate::support::{Folder, TRIANGLE_OBJ};

/// Starts the program after the shell's `preparation`, with its temporary files in `folder` too.
fn start(folder: &Folder, preparation: &str, line: &str) -> Child {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"{preparation} && exec "$0" {line}"#)]);
    command.arg(env!("CARGO_BIN_EXE_pelure")).current_dir(folder.path(""));
    command.env("RAYON_NUM_THREADS", "2").env("TMPDIR", folder.path(""));
    // Tests that a shell runs in the background ignore interrupts, and so would the program.
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn capped(folder: &Folder, megabytes: u32, line: &str) -> (Option<i32>, String) {
    ending(start(folder, &format!("ulimit -v {megabytes}000"), line))
}

fn ending(child: Child) -> (Option<i32>, String) {
    let Output { status, stderr, .. } = child.wait_with_output().unwrap();
    (status.code(), String::from_utf8_lossy(&stderr).into())
}

fn files_in(folder: &Folder) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder.path("")).sort_by_file_name().into_iter();
    entries.map(|entry| entry.unwrap().into_path()).collect()
}

fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let pause = || std::thread::sleep(Duration::from_millis(10));
    (0..12_000).find_map(|_| look().ok_or_else(pause).ok()).expect("it did not happen")
}

/// The process that does the work of `program`.
fn worker_of(program: &Child) -> Option<u32> {
    let processes = fs::read_dir("/proc").unwrap().flatten();
    processes.filter_map(|it| it.file_name().to_str()?.parse().ok()).find(|id: &u32| {
        let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
        status.contains(&format!("\nPPid:\t{}\n", program.id()))
    })
}

fn send(signal: &str, process: u32) {
    let kill = format!("kill -{signal} {process}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Starts a turntable that would take long, and gives it once frames are being written.
fn long_turntable(folder: &Folder) -> (Child, u32) {
    let line = "render triangle.obj --engine raster --turntable 3600 --size 1920x1080 -o turn.png";
    let program = start(folder, "true", line);
    let worker = wait_for(|| worker_of(&program));
    wait_for(|| {
        let mut open = fs::read_dir(format!("/proc/{worker}/fd")).unwrap().flatten();
        open.find(|it| fs::metadata(it.path()).is_ok_and(|it| it.is_file() && it.len() > 50_000))
    });
    (program, worker)
}

#[test]
fn at_any_limit_a_run_draws_its_picture_or_says_why_not_and_leaves_nothing() {
    let folder = Folder::new();
    let before = files_in(&folder);
    let mut refusals = 0;
    for options in
        ["--engine raster --size 16384x16384", "--size 3000x3000 --opacity 0.5", "--xray"]
    {
        for megabytes in [120, 250, 400, 550, 700, 1000] {
            let line = format!("render triangle.obj {options} --antialias 1 -o out.png");
            match capped(&folder, megabytes, &line) {
                (Some(0), _) => fs::remove_file(folder.path("out.png")).unwrap(),
                (Some(2 | 3), said) if said.to_lowercase().contains("memory") => refusals += 1,
                (Some(3), said) if said.contains("adapter") => {}
                other => panic!("{line}, in {megabytes} MB: {other:?}"),
            }
            assert_eq!(files_in(&folder), before, "{line}, in {megabytes} MB");
        }
    }
    // The largest picture alone takes 1,074 MB.
    assert!(refusals >= 6);
}

#[test]
fn a_folder_goes_on_after_a_model_whose_need_nothing_foresaw() {
    let folder = Folder::new();
    // 200,000 small parts: a file of 3 MB, which takes hundreds.
    let parts = String::from_iter((0..200_000).map(|number| format!("o {number}\nf 1 2 3\n")));
    folder.write("models/a.obj", TRIANGLE_OBJ);
    folder.write("models/b.obj", &format!("{TRIANGLE_OBJ}{parts}"));
    folder.write("models/c.obj", TRIANGLE_OBJ);
    let line = "render models --engine raster --size 32x24 --json -o out";
    let output = start(&folder, "ulimit -v 220000", line).wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{said}");
    assert_eq!(said, "error: models/b.obj: it is too large for the memory at hand\n");
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let inputs = |list: &str| {
        Vec::from_iter(summary[list].as_array().unwrap().iter().map(|it| &it["input"]))
    };
    assert_eq!(inputs("pictures"), ["models/a.obj", "models/c.obj"]);
    assert_eq!(inputs("failures"), ["models/b.obj"]);
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2);
}

#[test]
fn a_turntable_holds_one_frame_at_a_time() {
    let folder = Folder::new();
    // Together the frames take 400 MB.
    let line = "render triangle.obj --engine raster --size 1000x1000 --antialias 1 --turntable 100";
    assert_eq!(capped(&folder, 300, &format!("{line} -o turn.png")), (Some(0), String::new()));
    let file = std::io::BufReader::new(fs::File::open(folder.path("turn.png")).unwrap());
    let animation = png::Decoder::new(file).read_info().unwrap().info().animation_control;
    assert_eq!(animation.unwrap().num_frames, 100);

    let too_long = folder.run("render triangle.obj --size 4000x4000 --turntable 3600 -o turn.gif");
    too_long.assert_fails(2, &["3600 frames of 4000x4000", "8589934592 pixels"]);
}

#[test]
fn an_interrupt_ends_the_work_and_leaves_the_old_file_alone() {
    let folder = Folder::new();
    folder.write("turn.png", "as it was");
    let before = files_in(&folder);
    for signal in ["INT", "TERM"] {
        let (program, worker) = long_turntable(&folder);
        send(signal, program.id());
        assert_eq!(ending(program), (None, String::new()));
        assert!(!fs::exists(format!("/proc/{worker}")).unwrap());
        assert_eq!(files_in(&folder), before);
        assert_eq!(fs::read_to_string(folder.path("turn.png")).unwrap(), "as it was");
    }
}

#[test]
fn work_that_the_system_kills_ends_with_a_message() {
    let folder = Folder::new();
    let before = files_in(&folder);
    let (program, worker) = long_turntable(&folder);
    send("KILL", worker);
    let (status, said) = ending(program);
    assert!(
        status == Some(2) && said.contains("triangle.obj") && said.contains("memory"),
        "{said}"
    );
    assert_eq!(files_in(&folder), before);
}

#[test]
fn work_that_ends_while_it_writes_leaves_no_draft() {
    let folder = Folder::new();
    let before = files_in(&folder);
    // A signal ends it as a file passes 1,024 bytes.
    let line = "render triangle.obj --engine raster -o out.png";
    assert_eq!(ending(start(&folder, "ulimit -c 0 && ulimit -f 2", line)).0, None);
    assert_eq!(files_in(&folder), before);
}
