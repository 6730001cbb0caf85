//! A cancellation token: a flag that asks background work to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Default)]
pub(crate) struct Cancel {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Cancel {
    pub(crate) fn request(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    pub(crate) fn requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Also counts as requested once `patience` has run out.
    pub(crate) fn or_after(&self, patience: Duration) -> Self {
        Self {
            flag: self.flag.clone(),
            deadline: Some(Instant::now() + patience),
        }
    }
}
