//! Settings of the whole process, which only a program may make.

/// # Safety
/// No other thread may have started.
pub unsafe fn prepare() {
    quieten_drivers();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
}

/// Whether `ulimit -v` or `-d` is in force, as far as Linux tells.
pub fn is_memory_capped() -> bool {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let rows = limits.lines().filter_map(|line| {
        line.strip_prefix("Max address space").or_else(|| line.strip_prefix("Max data size"))
    });
    rows.map(str::trim_start).any(|soft_and_hard| !soft_and_hard.starts_with("unlimited"))
}

/// Mesa writes to standard error when it looks for a display that is not there.
fn quieten_drivers() {
    let is_unset = |name| std::env::var_os(name).is_none();
    let mut defaults = vec![("EGL_LOG_LEVEL", "fatal")];
    if is_unset("XDG_RUNTIME_DIR") {
        // This Vulkan layer only sorts the adapters, by asking Wayland, which complains.
        defaults.push(("NODEVICE_SELECT", "1"));
    }
    for (name, value) in defaults.into_iter().filter(|(name, _)| is_unset(name)) {
        // SAFETY: no other thread has started, so none can be reading the environment.
        unsafe { std::env::set_var(name, value) };
    }
}

/// Mesa's software adapters free tens of megabytes after each pass and take them again for the
/// next. glibc would hand them back to the system in between, which costs an eighth of a frame.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    for (parameter, mebibytes) in
        [(libc::M_TOP_PAD, 64), (libc::M_TRIM_THRESHOLD, 128), (libc::M_MMAP_THRESHOLD, 32)]
    {
        // SAFETY: no other thread has started, and these values are within glibc's ranges.
        unsafe { libc::mallopt(parameter, mebibytes << 20) };
    }
}
