//! Spreading independent work over threads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The cores that this process may use, up to 64. It is the number of threads that reading a file takes by default.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(64))
}

/// Maps `items` in order on up to `threads` threads, the caller's among them.
pub fn map<T: Send, R: Send>(threads: usize, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let threads = threads.min(items.len());
    if threads <= 1 {
        return items.into_iter().map(work).collect();
    }
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().expect("no thread panics holding the queue").next();
    let drain = || std::iter::from_fn(next).map(|(i, item)| (i, work(item))).collect::<Vec<_>>();
    let mut done = std::thread::scope(|scope| {
        // A thread that cannot start leaves its share to the others.
        let helpers: Vec<_> =
            (1..threads).flat_map(|_| std::thread::Builder::new().spawn_scoped(scope, drain)).collect();
        let mut done = drain();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(i, _)| *i);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Maps `items` on up to `threads` threads, and gives the results to `take` in order as they come, until it breaks.
/// Each result is mostly taken by the thread that made it, while it is still in that thread's cache.
pub fn pipeline<T: Sync, R: Send>(
    threads: usize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    take: impl FnMut(R) -> ControlFlow<()> + Send,
) {
    let next = AtomicUsize::new(0);
    // The index of the result that is to be taken next, those that wait for it, and what takes them.
    let turn = Mutex::new((0, BTreeMap::new(), take));
    map(threads, vec![(); threads.min(items.len())], |()| {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(result) = items.get(index).map(&work) else { break };
            let (due, waiting, take) = &mut *turn.lock().expect("no thread panics taking a result");
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(due) {
                if take(result).is_break() {
                    return next.store(items.len(), Ordering::Relaxed);
                }
                *due += 1;
            }
        }
    });
}
