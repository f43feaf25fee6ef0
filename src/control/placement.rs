//! Keeping a worker off the core of the thread that called it.
//!
//! Linux often wakes a thread on its waker's core, above all in a virtual machine, and leaves the two
//! to take turns for milliseconds while another core is idle. Nothing is pinned here.

/// A core that a thread was running on.
#[derive(Clone, Copy, PartialEq)]
pub struct Core(usize);

#[cfg(target_os = "linux")]
impl Core {
    pub fn current() -> Self {
        Self(rustix::thread::sched_getcpu())
    }

    /// Moves this thread away if it is on that core and may use another.
    pub fn leave(self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
        if self == Self::current()
            && self.0 < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(self.0);
            _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Core {
    pub fn current() -> Self {
        Self(0)
    }

    pub fn leave(self) {}
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn leaving_a_core_keeps_the_right_to_use_it() {
    let allowed = || rustix::thread::sched_getaffinity(None).unwrap();
    let before = allowed();
    Core::current().leave();
    assert!(allowed() == before);
}
