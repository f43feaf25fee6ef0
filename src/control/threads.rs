//! Sharing work among threads.
//!
//! Each calling thread has a pool of its own, made when first needed, so that a long search on
//! one thread never holds up a solve on another. Where no pool can be had, work runs serially.

use std::cell::RefCell;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A larger request is a mistake, and would use up the host's address space for stacks.
const MAX_THREADS: usize = 256;

/// About what it costs to put a thread to sleep and wake it: shorter waits are spent spinning.
const SPIN_TIME: Duration = Duration::from_micros(100);

/// How many threads a piece of work may use, the calling one included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(usize);

impl Threads {
    /// For work that is already one of several parallel parts.
    pub const ONE: Self = Self(1);

    /// The start of the name of every pool thread.
    pub const NAME: &str = "qpkit-worker";

    /// `requested` threads, or one for each core if that is 0.
    pub fn new(requested: usize) -> Self {
        static CORES: OnceLock<usize> = OnceLock::new();
        let count_cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let count = if requested == 0 { *CORES.get_or_init(count_cores) } else { requested };
        Self(count.min(MAX_THREADS))
    }

    pub fn count(self) -> usize {
        self.0
    }

    /// As many of these threads as can each have `grain` units of `work`.
    pub fn limited(self, work: usize, grain: usize) -> Self {
        Self((work / grain).clamp(1, self.0))
    }

    /// Runs `task` on every part. Threads take the next part as they fall idle.
    pub fn for_each<T>(self, parts: impl Iterator<Item = T> + Send, task: impl Fn(T) + Sync) {
        if self == Self::ONE {
            return parts.for_each(task);
        }
        let parts = Mutex::new(parts);
        let next = || parts.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = || std::iter::from_fn(next).for_each(&task);
        self.lead(drain, drain);
    }

    /// Runs `leader` on the calling thread, where it can poll a monitor, while each other thread
    /// runs `follower`. There may be no other threads, so the leader must be able to finish alone.
    pub fn lead<R>(self, leader: impl FnOnce() -> R, follower: impl Fn() + Sync) -> R {
        let Some(pool) = self.pool() else { return leader() };
        let running = AtomicUsize::new(self.0 - 1);
        pool.in_place_scope(|scope| {
            for _ in 1..self.0 {
                scope.spawn(|_| {
                    follower();
                    running.fetch_sub(1, Ordering::Relaxed);
                });
            }
            let result = leader();
            let start = Instant::now();
            while running.load(Ordering::Relaxed) > 0 && start.elapsed() < SPIN_TIME {
                std::hint::spin_loop();
            }
            result
        })
    }

    /// Runs `work`, which uses rayon itself, inside the pool. It is told how many threads it has.
    pub fn install<R: Send>(self, work: impl FnOnce(usize) -> R + Send) -> R {
        match self.pool() {
            Some(pool) => pool.install(|| work(self.0)),
            None => work(1),
        }
    }

    fn pool(self) -> Option<Rc<ThreadPool>> {
        thread_local!(static POOL: RefCell<Option<Pool>> = const { RefCell::new(None) });
        if self == Self::ONE {
            return None;
        }
        let get = |slot: &RefCell<Option<Pool>>| {
            let mut slot = slot.borrow_mut();
            if !slot.as_ref().is_some_and(|pool| pool.serves(self.0)) {
                *slot = Pool::new(self.0);
            }
            slot.as_ref().map(|pool| Rc::clone(&pool.threads))
        };
        POOL.try_with(get).ok().flatten()
    }
}

struct Pool {
    threads: Rc<ThreadPool>,
    /// A forked child inherits the pool but not its threads.
    process: u32,
}

impl Pool {
    fn new(count: usize) -> Option<Self> {
        let name = |index| format!("{}-{index}", Threads::NAME);
        let threads = ThreadPoolBuilder::new().num_threads(count).thread_name(name).build().ok()?;
        Some(Self { threads: Rc::new(threads), process: std::process::id() })
    }

    fn serves(&self, count: usize) -> bool {
        self.threads.current_num_threads() >= count && self.process == std::process::id()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // Shutting the pool down would take locks that the parent's threads may have held.
            std::mem::forget(Rc::clone(&self.threads));
        }
    }
}
