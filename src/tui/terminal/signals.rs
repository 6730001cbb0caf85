//! Signals and hang-ups, watched on threads that never touch the terminal and so never block on it.

use std::io;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::ACTIVE;
use crate::tui::Message;

/// How long the drawing thread gets to restore the terminal, which may be too slow to take the
/// bytes.
const GRACE: Duration = Duration::from_secs(1);
const HANG_UP_GRACE: Duration = Duration::from_millis(100);

/// Whether the watchers run, and who listens. Handlers cannot be removed, so the watchers stay.
static LISTENER: Mutex<(bool, Option<Sender<Message>>)> = Mutex::new((false, None));

/// Sends signals to `messages`. With `None`, signals have their usual effect again.
pub(super) fn forward_to(messages: Option<Sender<Message>>) -> io::Result<()> {
    let mut listener = LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
    listener.1 = messages;
    if !std::mem::replace(&mut listener.0, true) {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
        std::thread::spawn(move || signals.forever().for_each(deliver));
        std::thread::spawn(watch_for_hang_up);
    }
    Ok(())
}

fn deliver(signal: i32) {
    let listener = LISTENER
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .1
        .clone();
    if listener.is_some_and(|messages| messages.send(Message::Signal(signal)).is_ok()) {
        if matches!(signal, SIGTSTP | SIGCONT) {
            return;
        }
        std::thread::sleep(if signal == SIGHUP {
            HANG_UP_GRACE
        } else {
            GRACE
        });
        let _ = crossterm::terminal::disable_raw_mode();
    }
    let _ = emulate_default_handler(signal);
}

/// Polls stdin for a hang-up. SIGHUP reaches only some processes, and crossterm spins on a dead
/// terminal instead of failing.
fn watch_for_hang_up() {
    let stdin = io::stdin();
    let mut watched = [PollFd::new(&stdin, PollFlags::empty())];
    while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
    if watched[0]
        .revents()
        .intersects(PollFlags::HUP | PollFlags::ERR)
        && ACTIVE.load(Ordering::SeqCst)
    {
        deliver(SIGHUP);
    }
}
