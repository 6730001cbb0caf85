//! A cancellable background task, whose partial result can be read while it runs.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::cancel::Cancel;

/// A callback for when a task's result changes.
pub(super) type Waker = Arc<dyn Fn() + Send + Sync>;

#[derive(Default)]
struct Shared<T> {
    value: Mutex<T>,
    finished: Mutex<bool>,
    signal: Condvar,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The reader's handle on a task. Dropping it cancels the task.
pub(super) struct Task<T> {
    shared: Arc<Shared<T>>,
    cancel: Cancel,
}

/// The background thread's handle on a [`Task`].
pub(super) struct Worker<T> {
    shared: Arc<Shared<T>>,
    waker: Waker,
    pub(super) cancel: Cancel,
}

impl<T: Default + Send + 'static> Task<T> {
    pub(super) fn spawn(waker: &Waker, work: impl FnOnce(&Worker<T>) + Send + 'static) -> Self {
        let task = Self {
            shared: Arc::default(),
            cancel: Cancel::default(),
        };
        let worker = Worker {
            shared: task.shared.clone(),
            waker: waker.clone(),
            cancel: task.cancel.clone(),
        };
        std::thread::spawn(move || {
            lower_priority();
            work(&worker);
        });
        task
    }

    pub(super) fn read(&self) -> MutexGuard<'_, T> {
        locked(&self.shared.value)
    }

    pub(super) fn is_working(&self) -> bool {
        !*locked(&self.shared.finished) && !self.is_cancelled()
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.requested()
    }

    pub(super) fn cancel(&self) {
        if self.is_working() {
            self.cancel.request();
        }
    }

    pub(super) fn wait(&self) {
        drop(
            self.shared
                .signal
                .wait_while(locked(&self.shared.finished), |finished| !*finished),
        );
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel.request();
    }
}

impl<T> Worker<T> {
    /// Updates the result. Does nothing once the task is cancelled, because the work may have been
    /// cut short.
    pub(super) fn publish(&self, update: impl FnOnce(&mut T)) {
        if !self.cancel.requested() {
            update(&mut locked(&self.shared.value));
            (self.waker)();
        }
    }

    /// Does `work` in a pool of its own. In the shared one, long runs would hold up the live run.
    pub(super) fn in_own_pool<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        match pool.build() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        *locked(&self.shared.finished) = true;
        self.shared.signal.notify_all();
        (self.waker)();
    }
}

/// Lowers this thread's priority. Elsewhere than on Linux that would lower the whole process's.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
