//! A step allocates nothing. This needs an allocator of its own, and so a test binary of its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use optop::{Options, Scenario};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn steps_between_checks_do_not_allocate() {
    for algorithm in [
        "admm",
        "mismatch",
        "{name: mismatch, step: 0.01}",
        "consensus",
        "tracking-admm",
        "dual-subgradient",
        "primal-decomposition",
        concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/src/scenario/methods/mismatch.yaml"
        ),
    ] {
        for network in ["{}", "{loss: 0.1, delay: 2, activation: 0.9}"] {
            let options = Options::default()
                .set("algorithm", algorithm)
                .set("network", network)
                .set("stop.tolerance", 0);
            let mut run = Scenario::load("congested-grid", &options)
                .unwrap()
                .start()
                .unwrap();
            // With a tolerance of 0, the checks near here fall on iterations 128 and 256.
            run.advance(128).unwrap();
            let before = ALLOCATIONS.get();
            run.advance(127).unwrap();
            assert_eq!(
                (run.iteration(), ALLOCATIONS.get()),
                (255, before),
                "{algorithm} on {network}"
            );
        }
    }
}
