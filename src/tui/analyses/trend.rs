//! Shows a key milestone's trend, and explains its move between any two neighbouring updates.

use std::sync::Arc;

use super::record::search_notice;
use super::result_view::{content, current_forecast};
use crate::Problem;
use crate::analysis::{Simulator, Study, Trend};
use crate::results::analyses::trend::{ANALYSIS, MilestoneScreen, SplitScreen, check_file_plan};
use crate::results::{AnalysisResult, Needs};
use crate::schedule::Row;
use crate::text::counted;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, Picker};
use crate::tui::views::ListView;
use crate::tui::worker::Slot;

/// The views share a trend, and the open study as it was when the trend was calculated.
#[derive(Clone)]
struct Shown {
    trend: Arc<Trend>,
    study: Study,
}

/// Shows the trend of `row` if it is a key milestone, and otherwise of the one that the title bar follows.
pub fn show(cx: &mut Context, row: Option<Row>) {
    let Some(forecast) = current_forecast(cx, Needs::Forecast) else {
        return;
    };
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let (study, series_job) = (workspace.study().clone(), workspace.series_job());
    if let Err(problem) = check_file_plan(&study) {
        return cx.fail(&problem);
    }
    let wanted = [row, cx.followed_milestone().map(|milestone| milestone.row)];
    let (home, settings) = (cx.home.clone(), forecast.outcome.settings);
    cx.worker
        .start(Slot::Foreground, "Reading the updates", move |job| {
            let found = series_job.run(&job.control)?;
            let series = Arc::new(found.series.clone());
            let [_, .., latest] = series.updates() else {
                let cause = "no earlier update of this project was found, and a trend needs one";
                let problem =
                    Problem::new(cause).remedy("Put the earlier exports in the project's folder, or name another folder with :updates");
                return Err(problem.into());
            };
            job.relabel(ANALYSIS.title);
            let simulator = Simulator {
                settings,
                cache: &home.trend_cache(),
                control: &job.control,
            };
            let trend = Arc::new(Trend::run(&series, &latest.study, &[], &simulator)?);
            let milestone = wanted
                .into_iter()
                .flatten()
                .find_map(|row| trend.index_of(row));
            job.deliver(move |cx| {
                // The report has a trend once the workspace has the series.
                if let Some(workspace) = &mut cx.workspace {
                    workspace.use_track_record(series);
                }
                Shown { trend, study }.show_milestone(milestone.unwrap_or_default(), cx);
                match found.account.warnings().first() {
                    Some(warning) => {
                        let updates = counted(found.account.used.len() - 1, "earlier update", "earlier updates");
                        cx.warn(format!("{updates} (see :updates). {}", warning.sentence()))
                    }
                    None => cx.say(search_notice(cx, &found.account)),
                }
            });
            Ok(())
        });
}

impl Shown {
    fn view(&self, title: &'static str, result: AnalysisResult) -> ListView {
        let study = self.study.clone();
        ListView::new(title, move |workspace, quantity, size| {
            Some(content(&result, &study, workspace, quantity, size))
        })
    }

    fn show_milestone(&self, milestone: usize, cx: &mut Context) {
        let screen = MilestoneScreen {
            trend: Arc::clone(&self.trend),
            milestone,
        };
        let (updates, for_split, for_choice) = (screen.updates(), self.clone(), self.clone());
        let view = self
            .view(ANALYSIS.short_title, AnalysisResult::of(&ANALYSIS, screen))
            .on(Command::Open, "why it moved", move |cx, index| {
                if let Some(&update) = index.and_then(|index| updates.get(index)) {
                    for_split.show_split(update, milestone, cx);
                }
            })
            .on(Command::NextQuantity, "milestone", move |cx, _| {
                for_choice.choose_milestone(cx)
            });
        cx.push(view);
    }

    fn choose_milestone(&self, cx: &mut Context) {
        let mut items = Vec::new();
        for (index, milestone) in self.trend.milestones.iter().enumerate() {
            items.push(Item::new(self.study.schedule().title(milestone.row), index));
        }
        let shown = self.clone();
        cx.push(Picker::new("Key milestone", items, move |index, cx| {
            cx.pop();
            shown.show_milestone(index, cx);
        }));
    }

    fn show_split(&self, later: usize, milestone: usize, cx: &mut Context) {
        if later == 0 {
            return cx.say("This is the first update, so it has no move. Choose a later one");
        }
        let (shown, home) = (self.clone(), cx.home.clone());
        cx.worker
            .start(Slot::Foreground, "Splitting the move", move |job| {
                let simulator = Simulator {
                    settings: shown.trend.settings,
                    cache: &home.trend_cache(),
                    control: &job.control,
                };
                let screen = SplitScreen {
                    trend: Arc::clone(&shown.trend),
                    split: shown.trend.split(later, &simulator)?,
                    milestone,
                };
                job.deliver(move |cx| {
                    cx.push(shown.view("Why it moved", AnalysisResult::of(&ANALYSIS, screen)))
                });
                Ok(())
            });
    }
}
