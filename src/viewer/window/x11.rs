//! What winit takes for granted and a bare X server may lack.

use std::error::Error;

use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::Window;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, EventMask, InputFocus};

/// Why no window can be opened, if that is a missing library at which winit would panic.
pub fn missing_library() -> Option<&'static str> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_x11 = is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") && !is_set("WAYLAND_SOCKET");
    (is_x11 && xkbcommon_dl::x11::xkbcommon_x11_option().is_none()).then_some(
        "libxkbcommon-x11 is missing; on Debian and Ubuntu: apt install libxkbcommon-x11-0",
    )
}

/// It is a window manager that gives a window the focus, and winit drops the keys of one with none.
pub fn take_focus_if_unmanaged(window: &Window) -> Result<(), Box<dyn Error>> {
    let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else { return Ok(()) };
    let (server, screen) = x11rb::connect(None)?;
    let root = server.get_window_attributes(server.setup().roots[screen].root)?.reply()?;
    if !root.all_event_masks.contains(EventMask::SUBSTRUCTURE_REDIRECT) {
        let id = handle.window as u32;
        server.set_input_focus(InputFocus::POINTER_ROOT, id, x11rb::CURRENT_TIME)?.check()?;
    }
    Ok(())
}
