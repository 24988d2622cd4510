//! The picker under a field that holds a rule. It completes the rule, and lists what the rule matches.

use crossterm::event::KeyCode;
use ratatui::text::Line;

use crate::Problem;
use crate::analysis::Study;
use crate::import::activity_list;
use crate::risk::{Completion, Completions, Selection, attribute_names};
use crate::schedule::{ActivityIndex, Row};
use crate::text::{Alignment, aligned, clipped, counted, grouped, listed, width, wrapped};
use crate::tui::context::Context;
use crate::tui::view::Hint;
use crate::view::{Field, Subject};
use crate::workspace::Workspace;

/// The picker always asks for this many lines, so that its dialog stays still while the user types.
pub const PICKER_HEIGHT: usize = 11;
const MAX_SHOWN_COMPLETIONS: usize = 4;

/// Returns typed text as a rule. Commas between ids become semicolons, as they do in a table.
pub fn typed_rule(text: &str, study: &Study) -> String {
    if study.outline().find(text).is_some() {
        return text.to_owned();
    }
    activity_list(text, study.outline()).join("; ")
}

#[derive(Clone, Debug, Default)]
pub struct RulePicker {
    /// The matches and the problem belong to this text.
    matched_text: Option<String>,
    matches: Vec<ActivityIndex>,
    problem: Option<Problem>,
    /// The list shows this many matches, beginning with the one at `first_shown`.
    shown_count: usize,
    first_shown: usize,
    completions: Completions,
    /// This is the index of the highlighted completion.
    chosen: Option<usize>,
    /// The user has typed since the completions were made.
    needs_completions: bool,
}

impl RulePicker {
    pub fn note_typing(&mut self) {
        self.needs_completions = true;
    }

    /// Follows the field's text. The schedule is searched only when that text has changed.
    pub fn follow(&mut self, text: &str, cx: &Context) {
        let Some(study) = cx.study() else {
            return;
        };
        let is_new = self.matched_text.as_deref() != Some(text);
        if std::mem::take(&mut self.needs_completions) {
            self.completions = Completions::of(text, study.schedule(), study.outline());
            self.chosen = None;
        }
        if !is_new {
            return;
        }
        self.matched_text = Some(text.to_owned());
        (self.matches, self.problem, self.first_shown) = (Vec::new(), None, 0);
        if !text.trim().is_empty() {
            self.find_matches(&typed_rule(text.trim(), study), study);
        } else if !cx.grid_rule.is_empty() {
            let of_grid = Completion {
                text: cx.grid_rule.clone(),
                description: "the grid's selection or filter".to_owned(),
                needs_value: false,
            };
            self.completions.items.insert(0, of_grid);
        }
    }

    fn find_matches(&mut self, rule: &str, study: &Study) {
        let outline = study.outline();
        match Selection::of(rule, study.schedule(), outline) {
            Ok(selection) => {
                self.problem = selection.warning(rule);
                let chosen = selection.activities(outline);
                self.matches = outline.activities().collect();
                self.matches.retain(|index| chosen.contains(index));
            }
            Err(problem) => self.problem = Some(problem.without_subject()),
        }
    }

    /// Highlights the next or the previous completion, and returns the rule that it gives.
    pub fn choose(&mut self, code: KeyCode) -> Option<String> {
        let last = self.completions.items.len().checked_sub(1)?;
        let index = match code {
            KeyCode::Down => self.chosen.map_or(0, |chosen| (chosen + 1).min(last)),
            KeyCode::Up => self.chosen?.saturating_sub(1),
            _ => return None,
        };
        self.chosen = Some(index);
        Some(self.completions.kept.clone() + &self.completions.items[index].text)
    }

    /// Scrolls the matches, and says whether the key was for that.
    pub fn scroll(&mut self, code: KeyCode) -> bool {
        match code {
            KeyCode::PageDown => self.first_shown += self.shown_count,
            KeyCode::PageUp => self.first_shown = self.first_shown.saturating_sub(self.shown_count),
            _ => return false,
        }
        true
    }

    fn awaits_value(&self) -> bool {
        (self.chosen).is_some_and(|index| self.completions.items[index].needs_value)
    }

    pub fn hints(&self) -> Vec<Hint> {
        let mut hints = Vec::new();
        if self.awaits_value() {
            hints.push(Hint::Key("Right", "its values"));
        }
        if !self.completions.items.is_empty() {
            hints.push(Hint::Key("Down", "complete"));
        }
        if self.matches.len() > self.shown_count {
            hints.push(Hint::Key("PgDn", "more"));
        }
        hints
    }

    /// Leaves the problem to the form, which shows its own error when it refuses the field.
    pub fn hide_problem(&mut self) {
        self.problem = None;
    }

    /// Returns exactly `rows` lines.
    pub fn lines(&mut self, columns: usize, rows: usize, cx: &Context) -> Vec<Line<'static>> {
        let mut lines = self.completion_lines(columns);
        if let Some(workspace) = &cx.workspace {
            let mut say = |text: &str, style| {
                let wrapped = wrapped(text, columns).into_iter();
                lines.extend(wrapped.map(|line| Line::styled(line, style)));
            };
            if (self.matched_text.as_deref()).is_none_or(|text| text.trim().is_empty()) {
                say(&introduction(workspace.study()), cx.theme.dim);
            } else if let Some(problem) = &self.problem {
                // A rule that can still be completed is unfinished, and not yet wrong.
                if self.completions.items.is_empty() {
                    say(&problem.sentence(), cx.theme.warning);
                } else if self.matches.is_empty() {
                    say("No activity matches yet", cx.theme.dim);
                }
            }
            if !self.matches.is_empty() {
                let room = rows.saturating_sub(lines.len());
                lines.extend(self.match_lines(columns, room, workspace, cx));
            }
        }
        lines.resize(rows, Line::default());
        lines
    }

    fn completion_lines(&self, columns: usize) -> Vec<Line<'static>> {
        let first = (self.chosen.unwrap_or(0) + 1).saturating_sub(MAX_SHOWN_COMPLETIONS);
        let items = self.completions.items.iter().enumerate().skip(first);
        let mut lines = Vec::new();
        for (index, item) in items.take(MAX_SHOWN_COMPLETIONS) {
            let mark = if self.chosen == Some(index) { '>' } else { ' ' };
            let text = clipped(&item.text, columns * 2 / 3);
            let line = format!("{mark} {text}  {}", item.description);
            lines.push(Line::raw(clipped(&line, columns)));
        }
        lines
    }

    /// Returns the count, the headings, and as many matches as fit in `rows` lines.
    fn match_lines(
        &mut self,
        columns: usize,
        rows: usize,
        workspace: &Workspace,
        cx: &Context,
    ) -> Vec<Line<'static>> {
        let total = self.matches.len();
        self.shown_count = rows.saturating_sub(2).clamp(1, total);
        self.first_shown = self.first_shown.min(total - self.shown_count);
        let schedule = workspace.study().schedule();
        let mut count = counted(total, "activity matches", "activities match");
        let is_complete = |index: &&ActivityIndex| schedule[**index].is_complete();
        let complete = self.matches.iter().filter(is_complete).count();
        if complete > 0 {
            count += &format!(", {} complete", grouped(complete as u64));
        }
        let mut lines = vec![Line::styled(clipped(&count, columns), cx.theme.key)];
        let shown = &self.matches[self.first_shown..][..self.shown_count];
        let mut table = activity_table(shown, columns, workspace).into_iter();
        lines.extend(table.next().map(|line| Line::styled(line, cx.theme.dim)));
        lines.extend(table.map(Line::raw));
        lines
    }
}

fn introduction(study: &Study) -> String {
    format!(
        "Type an id, a pattern like A1*, or NAME=VALUE. Join terms with ; (or), & (and) or & ! (and not). \
         The names are: {}.",
        listed(&attribute_names(study.schedule()), 12)
    )
}

/// Returns a line of headings, and a line for each activity. The names get the room that is left.
fn activity_table(shown: &[ActivityIndex], columns: usize, workspace: &Workspace) -> Vec<String> {
    const MIN_NAME_WIDTH: usize = 8;
    let (study, format) = (workspace.study(), workspace.format());
    let texts = |heading: &str, key: &str| {
        let (field, mut texts) = (Field::known(key), vec![heading.to_owned()]);
        for &index in shown {
            texts.push(format.text(&field.value(study, Subject::Row(Row::Activity(index)))));
        }
        texts
    };
    let widest = |texts: &[String]| texts.iter().map(|text| width(text)).max().unwrap_or(0);
    let mut figures = vec![String::new(); shown.len() + 1];
    for texts in [
        texts("Start", "planned.early_start"),
        texts("Finish", "planned.early_finish"),
        texts("Float", "planned.total_float"),
    ] {
        for (line, text) in figures.iter_mut().zip(&texts) {
            *line += &aligned(text, widest(&texts) + 1, Alignment::Right);
        }
    }
    let (ids, names) = (texts("ID", "id"), texts("Name", "name"));
    let room = columns.saturating_sub(widest(&figures));
    let id_width = widest(&ids).min(room);
    let mut lines = Vec::new();
    for ((id, name), figures) in ids.iter().zip(&names).zip(&figures) {
        let mut left = aligned(id, id_width, Alignment::Left);
        if room > id_width + MIN_NAME_WIDTH {
            left = format!("{left} {name}");
        }
        lines.push(aligned(&left, room, Alignment::Left) + figures);
    }
    lines
}
