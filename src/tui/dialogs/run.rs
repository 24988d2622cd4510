//! The run dialog.

use super::FormDialog;
use crate::Problem;
use crate::engine::MOST_ITERATIONS;
use crate::text::grouped;
use crate::tui::context::Context;
use crate::tui::session::{self, RunOptions};
use crate::tui::widgets::Form;

const ITERATIONS: &str = "Iterations";
const SEED: &str = "Seed";

fn whole_number(text: &str) -> Result<u64, Problem> {
    let digits = text.replace([',', ' ', '_'], "");
    digits
        .parse()
        .map_err(|_| Problem::new(format!("'{text}' is not a whole number")))
}

fn iterations(text: &str) -> Result<usize, Problem> {
    let count = usize::try_from(whole_number(text)?)
        .ok()
        .filter(|count| (1..=MOST_ITERATIONS).contains(count));
    count.ok_or_else(|| {
        Problem::new(format!(
            "give from 1 to {} iterations",
            grouped(MOST_ITERATIONS as u64)
        ))
    })
}

pub fn run_dialog(cx: &mut Context) {
    let Some(options) = cx.session.as_ref().map(|session| session.options) else {
        return;
    };
    let usual = grouped(options.iterations as u64);
    let form = Form::default().text(ITERATIONS, &usual, &usual).text(
        SEED,
        &options
            .seed
            .map(|seed| seed.to_string())
            .unwrap_or_default(),
        "a fresh one for each run",
    );
    cx.push(FormDialog::new(
        "Run the risk analysis",
        "run",
        form,
        move |form, cx| {
            let options = RunOptions {
                iterations: form
                    .read(ITERATIONS, iterations)?
                    .unwrap_or(options.iterations),
                seed: form.read(SEED, whole_number)?,
            };
            cx.session
                .iter_mut()
                .for_each(|session| session.options = options);
            session::run(cx);
            Ok(())
        },
    ));
}
