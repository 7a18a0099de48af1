//! Running work on a stack deep enough for recursive rules, with a panic turned into an error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::thread;

use talplan_planner::STACK_BYTES;
use talplan_source::Diagnostic;

use crate::error::internal;
use crate::{Error, ErrorKind};

/// Enough for everything but deeply recursive `#define`s.
const SMALLEST_STACK: usize = 2 << 20;

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` on a thread with a deep stack, which is this one if it was started here.
pub fn run<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    if IS_WORKER.get() {
        return guarded(work);
    }
    // A thread that fails to start drops its closure, so each attempt only borrows the work.
    let work = Mutex::new(Some(work));
    let attempt = || {
        IS_WORKER.set(true);
        let work = work.lock().ok().and_then(|mut slot| slot.take());
        guarded(|| work.expect("only one attempt starts")())
    };
    thread::scope(|scope| {
        // An address-space limit may not leave room for the whole stack. The steps down are
        // steep, since a stack that only just fits leaves nothing for the heap.
        let sizes = std::iter::successors(Some(STACK_BYTES), |bytes| Some(bytes / 16));
        let worker = sizes.take_while(|&bytes| bytes >= SMALLEST_STACK).find_map(|bytes| {
            let builder = thread::Builder::new().name("talplan".into()).stack_size(bytes);
            builder.spawn_scoped(scope, attempt).ok()
        });
        worker.ok_or_else(no_thread)?.join().unwrap_or_else(|_| Err(panicked("a panic")))
    })
}

pub(crate) fn no_thread() -> Error {
    Error::plain(ErrorKind::OutOfMemory, Diagnostic::error("out of memory: cannot start a thread"))
}

/// Does `work` here. What it was changing when it panicked must not be relied on afterwards.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        Err(panicked(formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic")))
    })
}

fn panicked(message: &str) -> Error {
    Error::plain(ErrorKind::Internal, internal(Diagnostic::error(message)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let error = run::<()>(|| panic!("lost {} ticks", 2)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert_eq!(error.diagnostics()[0].message, "internal error: lost 2 ticks");
    }

    #[test]
    fn nested_work_stays_on_its_thread() {
        let here = || Ok(thread::current().id());
        let (outer, inner) = run(|| Ok((here()?, run(here)?))).unwrap();
        assert_eq!(outer, inner);
        assert_ne!(outer, thread::current().id());
    }
}
