//! Errors, warnings and progress, which all go to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Problem;
use crate::engine::{Control, Stopped};
use crate::results::problem_of;
use crate::text::displayed;

/// Prints one message. A closed standard error is not a reason to stop.
fn print(kind: &str, problem: &Problem) {
    writeln!(io::stderr(), "{}", displayed(&format!("{kind}: {problem}"))).ok();
}

pub fn print_error(problem: &Problem) {
    print("error", problem);
}

pub fn warn(warnings: &[Problem]) {
    for warning in warnings {
        print("warning", warning);
    }
}

/// Prints sentences that belong with the results, for a format that has no room for them.
pub fn note(sentences: &[String]) {
    for sentence in sentences {
        print("note", &Problem::new(sentence));
    }
}

/// Does `work`, with a progress bar on a terminal if it takes long enough to need one.
pub fn with_progress<T>(
    label: &'static str,
    work: impl FnOnce(&Control) -> Result<T, Stopped>,
) -> Result<T, Problem> {
    let control = &Control::default();
    let (working, finished) = channel::<()>();
    let result = std::thread::scope(|scope| {
        if io::stderr().is_terminal() {
            scope.spawn(move || show_progress(label, control, &finished));
        }
        // Dropping the sender closes the channel, which stops the bar even if `work` panics.
        let _working = working;
        work(control)
    });
    result.map_err(problem_of)
}

fn show_progress(label: &'static str, control: &Control, finished: &Receiver<()>) {
    const STEPS: u64 = 1000;
    let is_running_after = |milliseconds: u64| {
        finished.recv_timeout(Duration::from_millis(milliseconds)) == Err(RecvTimeoutError::Timeout)
    };
    if !is_running_after(300) {
        return;
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed:>4}");
    let bar = ProgressBar::new(STEPS)
        .with_message(label)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    while is_running_after(80) {
        bar.set_position((control.progress() * STEPS as f64) as u64);
    }
    bar.finish_and_clear();
}
