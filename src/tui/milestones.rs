//! The view of the key milestones, which follows the live forecast.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::commands::{Command, Motion};
use super::context::Context;
use super::edit::{edit_milestone, toggle_star};
use super::view::{Bindings, DocumentMaker, Hint, View, made};
use super::widgets::Scroll;
use crate::analysis::{KeyMilestones, MilestoneResult, Study, Value};
use crate::engine::Control;
use crate::results::analyses::milestones::ANALYSIS;
use crate::results::{AnalysisRequest, Arguments, Inputs, Presentation};
use crate::risk::Key;
use crate::schedule::Row;
use crate::text::{Alignment, aligned, clipped, width, wrapped};
use crate::view::{
    Format, RANGE_BAR_LEGEND, damages_note, milestone_lines, range_bar, track_record_notes,
};

/// A screen of this width has each range bar beside its figures. A narrower one has it below them.
const WIDE_SCREEN: usize = 116;
/// The marks for the cursor and for the title bar's milestone take this many columns.
const GUTTER: usize = 2;

/// Binds the commands for key milestones. `row` is under the cursor of the top view.
pub fn bind<V>(bindings: &mut Bindings<V>, row: Option<Row>) {
    if let Some(row) = row {
        bindings.action(Command::Star, move |cx| toggle_star(cx, row));
    }
    bindings.action(Command::Milestones, move |cx| {
        let mut view = MilestonesView::default();
        view.follow(cx);
        view.scroll.cursor = view
            .rows
            .iter()
            .position(|&own| Some(own) == row)
            .unwrap_or(0);
        cx.push(view);
    });
}

#[derive(Default)]
struct MilestonesView {
    rows: Vec<Row>,
    scroll: Scroll,
}

impl MilestonesView {
    fn step(&mut self, motion: Motion) {
        self.scroll.apply(motion, self.rows.len());
    }
}

fn show_in_title_bar(cx: &mut Context, row: Row) {
    if let Some(study) = cx.study() {
        let notice = format!("The title bar follows {}", study.schedule().title(row));
        cx.followed_milestone = Some(Key::of(study.schedule(), row));
        cx.say(notice);
    }
}

/// Says where a milestone's required date came from, and what a late finish costs.
fn terms_sentence(study: &Study, milestone: &MilestoneResult, format: &Format) -> String {
    let mut sentence = study.schedule().title(milestone.row);
    sentence += &match milestone.required {
        Some(required) => format!(": required date from {}", required.source.words()),
        None => ": no required date".to_owned(),
    };
    if milestone.damages_per_day > 0.0 {
        let money = format.text(&Value::Money(milestone.damages_per_day));
        sentence += &format!(", damages {money} a day");
    }
    sentence + "."
}

impl MilestonesView {
    /// Returns the lines below the table: the legend, and the facts about the cursor's milestone.
    fn footer(
        &self,
        study: &Study,
        milestones: &KeyMilestones,
        format: &Format,
        columns: usize,
        cx: &Context,
    ) -> Vec<Line<'static>> {
        let mut notes = Vec::new();
        if let Some(milestone) = milestones.all.get(self.scroll.cursor) {
            notes.push((terms_sentence(study, milestone, format), cx.theme.text));
            if let Some(warning) = milestone.warning() {
                notes.push((format!("! {warning}"), cx.theme.warning));
            }
        }
        for note in track_record_notes(study) {
            notes.push((note + ".", cx.theme.dim));
        }
        notes.extend(
            milestones
                .origin_note()
                .map(|note| (note.to_owned(), cx.theme.dim)),
        );
        notes.extend(damages_note(study, format).map(|note| (note, cx.theme.dim)));
        let mut lines = vec![Line::styled(format!(" {RANGE_BAR_LEGEND}"), cx.theme.dim)];
        for (note, style) in notes {
            for line in wrapped(&note, columns.saturating_sub(2).max(1)) {
                lines.push(Line::styled(format!(" {line}"), style));
            }
        }
        lines
    }
}

impl View for MilestonesView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(ANALYSIS.short_title.to_owned())
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        bindings.on_motion(Self::step);
        bindings.action(Command::Milestones, Context::pop);
        if let Some(row) = self.cursor_row() {
            bindings.action(Command::EditCell, move |cx| edit_milestone(cx, row));
            bindings.action(Command::FollowMilestone, move |cx| {
                show_in_title_bar(cx, row)
            });
        }
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        let commands = [
            Command::EditCell,
            Command::FollowMilestone,
            Command::Star,
            Command::Tornado,
            Command::Back,
            Command::Paths,
            Command::Rank,
            Command::Export,
        ];
        commands.map(Hint::Command).to_vec()
    }

    fn follow(&mut self, cx: &Context) {
        if let Some(study) = cx.study() {
            self.rows = study
                .assumptions
                .milestones
                .all
                .iter()
                .map(|own| own.row)
                .collect();
            self.scroll.cursor = self.scroll.cursor.min(self.rows.len().saturating_sub(1));
        }
    }

    fn cursor_row(&self) -> Option<Row> {
        self.rows.get(self.scroll.cursor).copied()
    }

    fn has_document(&self) -> bool {
        true
    }

    fn document(&self, cx: &Context) -> Option<DocumentMaker> {
        let study = cx.study()?;
        let inputs = Inputs::new(study, &cx.settings.thresholds);
        let request = AnalysisRequest::new(&ANALYSIS, &Arguments::default(), &inputs).ok()?;
        let result = request.answer(study, &Control::default()).ok()?;
        Some(made(result.document(&Presentation::new(study))))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(workspace) = &cx.workspace else {
            return;
        };
        let (study, format, theme) = (workspace.study(), workspace.format(), &cx.theme);
        let (columns, height) = (usize::from(area.width), usize::from(area.height));
        let milestones = study.key_milestones();
        let is_wide = columns >= WIDE_SCREEN;
        let room = columns.saturating_sub(GUTTER);
        let table_room = if is_wide { room * 4 / 5 } else { room };
        let table = milestone_lines(study, &milestones, &format, table_room);
        let (heading, texts) = (&table.heading, &table.milestones);
        let table_columns = width(heading);
        let mut footer = self.footer(study, &milestones, &format, columns, cx);
        footer.truncate(height / 3);
        let row_height = texts.iter().map(Vec::len).max().unwrap_or(1) + usize::from(!is_wide);
        let page = (height.saturating_sub(footer.len() + 1) / row_height).max(1);
        let followed = cx.followed_milestone().map(|own| own.row);
        let style = if study.is_stale() {
            theme.dim
        } else {
            theme.text
        };
        let mut lines = vec![Line::styled(format!("  {heading}"), theme.heading)];
        for index in self.scroll.window(texts.len(), page) {
            let (milestone, is_cursor) = (&milestones.all[index], index == self.scroll.cursor);
            let cursor = if is_cursor { '>' } else { ' ' };
            let mark = if followed == Some(milestone.row) {
                '▲'
            } else {
                ' '
            };
            let Some((model_text, other_texts)) = texts[index].split_first() else {
                continue;
            };
            let figures = aligned(model_text, table_columns, Alignment::Left);
            let mut text = format!("{cursor}{mark}{figures}");
            if is_wide {
                text += &format!(
                    "  {}",
                    range_bar(milestone, room.saturating_sub(table_columns + 3))
                );
            }
            let row_style = if is_cursor { theme.cursor } else { style };
            lines.push(Line::styled(clipped(&text, columns), row_style));
            if !is_wide {
                let bar = range_bar(milestone, table_columns.min(room).saturating_sub(2));
                lines.push(Line::styled(format!("    {bar}"), theme.dim));
            }
            for text in other_texts {
                lines.push(Line::styled(format!("  {text}"), theme.text));
            }
        }
        lines.resize(height - footer.len(), Line::default());
        lines.extend(footer);
        frame.render_widget(Paragraph::new(lines), area);
    }
}
