//! Reads an `.mpp` file in a child process, with limits on its memory and time.
//!
//! A damaged file can make the reader exhaust memory, overflow its stack or loop for ever. None of
//! these can be caught inside a process. The child is a second copy of the `schedrisk` executable,
//! so a program that only uses the library has none, and reads in its own process.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::sync::OnceLock;

use super::deliver::pipe_to;
use crate::import::convert_mpp;

/// The child is started with this as its only argument.
const CHILD_ARGUMENT: &str = "--internal-convert-mpp";

/// The reader finds each link's and each assignment's task by looking at every task in turn, and each
/// task is on memory pages of its own. Large pages make that search quicker, so the GNU C library is
/// asked for them, 64 MB at a time. Other systems ignore the variable.
const ALLOCATOR_VARIABLE: &str = "GLIBC_TUNABLES";
const LARGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=67108864";

static EXECUTABLE: OnceLock<PathBuf> = OnceLock::new();

/// Does the child's work and returns its status, if this process is a child. Otherwise it lets this
/// process start children. Only the `schedrisk` executable may call this.
pub fn serve_or_enable() -> Option<ExitCode> {
    if std::env::args_os().skip(1).eq([CHILD_ARGUMENT]) {
        return Some(serve().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS));
    }
    // This link leads to the running program, even after an upgrade has replaced its file.
    let link = PathBuf::from("/proc/self/exe");
    let executable = if link.exists() {
        link
    } else {
        std::env::current_exe().ok()?
    };
    EXECUTABLE.set(executable).ok();
    None
}

/// Returns what the child wrote, or `None` if no child could be started.
pub fn convert_in_child(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut child = Command::new(EXECUTABLE.get()?);
    child.arg(CHILD_ARGUMENT);
    if std::env::var_os(ALLOCATOR_VARIABLE).is_none() {
        child.env(ALLOCATOR_VARIABLE, LARGE_PAGES);
    }
    Some(pipe_to(&mut child, bytes).ok()?.stdout)
}

fn serve() -> io::Result<()> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    #[cfg(unix)]
    limit_resources(bytes.len() as u64);
    let mut out = io::stdout().lock();
    out.write_all(&convert_mpp(&bytes))?;
    out.flush()
}

/// Limits processor time and not elapsed time, so that a busy machine refuses no good file. The
/// system ends the child at the limit, even if its parent has gone.
#[cfg(unix)]
fn limit_resources(file_bytes: u64) {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    const MEGABYTE: u64 = 1_000_000;
    for (resource, wanted) in [
        (Resource::Core, 0),
        (Resource::Data, 1_000 * MEGABYTE + 500 * file_bytes),
        (Resource::Cpu, 10 + 20 * file_bytes / MEGABYTE),
    ] {
        let limit = Some(wanted.min(getrlimit(resource).current.unwrap_or(u64::MAX)));
        // A child that cannot be limited still keeps a crash away from its parent.
        setrlimit(
            resource,
            Rlimit {
                current: limit,
                maximum: limit,
            },
        )
        .ok();
    }
}
