//! Spin-waiting for rayon's workers while a run is stepping.
//!
//! An idle worker soon goes to sleep, and waking it can take longer than a whole phase, most of all
//! in a virtual machine. Here it polls for work instead. Work stealing takes the oldest job first,
//! so a polling job is always taken before any of the work that it waits for, and cannot block that
//! work.

use std::sync::atomic::{AtomicBool, Ordering};

/// Set when dropped, so that a panic releases the pollers too.
struct Done<'a>(&'a AtomicBool);

impl Drop for Done<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

fn help_until(done: &AtomicBool) {
    while !done.load(Ordering::Acquire) {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

/// Runs `work` with `threads` threads standing by for what it hands to [`join`].
pub(super) fn with_workers(threads: usize, work: &mut (dyn FnMut() + Send)) {
    if threads < 2 {
        return work();
    }
    let done = AtomicBool::new(false);
    let lead = || {
        let _done = Done(&done);
        with_workers(threads - 1, work);
    };
    rayon::join(lead, || help_until(&done));
}

/// Like `rayon::join`, but whoever finishes first stays awake.
pub(super) fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    let done = AtomicBool::new(false);
    let wait = || {
        first();
        help_until(&done);
    };
    let signal = || {
        let _done = Done(&done);
        second();
    };
    rayon::join(wait, signal);
}
