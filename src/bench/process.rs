//! One command under a time and a memory limit.
//!
//! Invariant: no process of a run outlives it. The run shares a process group with a guard, a shell
//! that kills the group when its standard input closes. The kernel closes that pipe however we end,
//! so even SIGKILL leaves no solver behind to disturb later measurements.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::procfs;

const GUARD: &str = "trap '' HUP INT TERM; read -r strays; kill -s KILL $strays 0";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Wall time.
    pub(crate) time: Duration,
    /// Resident memory of all processes of a run. A limit on address space would punish solvers for
    /// what they reserve and never touch.
    pub(crate) memory_mb: Option<u64>,
}

impl Limits {
    /// The time as the nearest double to a short decimal, so that it survives printing and parsing.
    pub(super) fn seconds(self) -> f64 {
        self.time.as_millis() as f64 / 1e3
    }
}

pub(super) enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
    Interrupted,
}

pub(super) struct Measurement {
    pub(super) ending: Ending,
    pub(super) elapsed: Duration,
    pub(super) peak_kb: Option<u64>,
}

/// Runs `command` until it ends, meets a limit or `stop` is set.
pub(super) fn supervise(command: &mut Command, limits: Limits, stop: &AtomicBool) -> io::Result<Measurement> {
    let mut group = Group::new()?;
    let start = Instant::now();
    let child = group.member.insert(command.process_group(group.guard.id() as i32).spawn()?);
    let mut peak_kb = None;
    let mut next_sample = Duration::ZERO;
    loop {
        let (exit, elapsed) = (child.try_wait()?, start.elapsed());
        if exit.is_none() && elapsed >= next_sample {
            peak_kb = peak_kb.max(procfs::memory_kb(&procfs::family(child.id())));
            next_sample = elapsed + (elapsed / 20).clamp(Duration::from_millis(1), Duration::from_millis(50));
        }
        let ending = match exit {
            _ if elapsed >= limits.time => Ending::OutOfTime,
            _ if peak_kb.zip(limits.memory_mb).is_some_and(|(kb, mb)| kb.div_ceil(1024) > mb) => {
                Ending::OutOfMemory
            }
            Some(status) => Ending::Exited(status),
            None if stop.load(Ordering::Relaxed) => Ending::Interrupted,
            None => {
                // Times are good to half a percent, for a few wake-ups a second on long runs.
                let pause = (elapsed / 200).clamp(Duration::from_micros(200), Duration::from_millis(25));
                thread::sleep(pause.min(limits.time - elapsed));
                continue;
            }
        };
        return Ok(Measurement { ending, elapsed, peak_kb });
    }
}

/// A process group that is killed when dropped.
struct Group {
    guard: Child,
    member: Option<Child>,
}

impl Group {
    fn new() -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", GUARD]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Self { guard: shell.process_group(0).spawn()?, member: None })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let (Some(member), Some(orders)) = (&mut self.member, &mut self.guard.stdin)
            && let Ok(None) = member.try_wait()
        {
            // Wrappers such as timeout(1) move their children to a group of their own.
            let strays: Vec<String> = procfs::family(member.id())[1..].iter().map(u32::to_string).collect();
            let _ = member.kill();
            let _ = writeln!(orders, "{}", strays.join(" "));
            let _ = member.wait();
        }
        // Waiting closes the guard's input.
        let _ = self.guard.wait();
    }
}
