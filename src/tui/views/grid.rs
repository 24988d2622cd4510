//! The activity tree.

use std::collections::HashSet;

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::GraphView;
use crate::analysis::Study;
use crate::schedule::{OutlineLine, Row};
use crate::text::{fitted, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{self, FormDialog};
use crate::tui::view::{Hint, View};
use crate::tui::widgets::{Form, Scroll, line_of};
use crate::view::{Field, Subject};

const COLUMNS: [(&str, usize); 10] = [
    ("planned.duration", 6),
    ("estimate.optimistic", 5),
    ("estimate.most_likely", 6),
    ("estimate.pessimistic", 5),
    ("percent_critical", 5),
    ("early_finish.p80", 10),
    ("planned.early_finish", 11),
    ("estimate.distribution", 10),
    ("planned.total_float", 6),
    ("cost.p80", 12),
];

pub struct GridView {
    collapsed: HashSet<Row>,
    /// The rows that no collapsed one hides.
    lines: Vec<OutlineLine>,
    scroll: Scroll,
    /// The first of [`COLUMNS`] on screen.
    first_column: usize,
    id_width: usize,
    sought: String,
    body: Rect,
}

impl GridView {
    pub fn activities(study: &Study) -> Self {
        let lines = study.outline().lines().to_vec();
        let needed = |line: &OutlineLine| {
            line.depth
                + 2
                + line
                    .row
                    .activity()
                    .map_or(4, |a| width(&study.schedule()[a].id))
        };
        Self {
            collapsed: HashSet::new(),
            id_width: lines.iter().map(needed).max().unwrap_or(0).clamp(8, 24),
            lines,
            scroll: Scroll::default(),
            first_column: 0,
            sought: String::new(),
            body: Rect::default(),
        }
    }

    /// Lists the visible rows again, with the cursor on `wanted` or the nearest row above it.
    fn refresh(&mut self, study: &Study, wanted: Row) {
        let (all, mut next) = (study.outline().lines(), 0);
        self.lines.clear();
        while let Some(&line) = all.get(next) {
            self.lines.push(line);
            next += 1 + if self.collapsed.contains(&line.row) {
                line.descendants
            } else {
                0
            };
        }
        let shown = study
            .schedule()
            .lineage(wanted)
            .find_map(|row| self.lines.iter().position(|line| line.row == row));
        self.scroll.cursor = shown.unwrap_or(0);
    }

    fn find(&mut self, cx: &mut Context) {
        let Some(study) = cx.study() else {
            return;
        };
        let (schedule, sought, here) = (
            study.schedule(),
            self.sought.to_lowercase(),
            self.lines[self.scroll.cursor].row,
        );
        let after = study
            .outline()
            .rows()
            .skip_while(|&row| row != here)
            .skip(1);
        let matches = |&row: &Row| {
            [schedule.id(row), schedule.name(row)]
                .iter()
                .any(|text| text.to_lowercase().contains(&sought))
        };
        let found = after.chain(study.outline().rows()).find(matches);
        match found {
            Some(row) => {
                schedule
                    .lineage(row)
                    .skip(1)
                    .for_each(|above| drop(self.collapsed.remove(&above)));
                self.refresh(study, row);
            }
            None => cx.warn(format!("No ID or name has '{}'", self.sought)),
        }
    }

    fn fold(&mut self, command: Command, study: &Study) {
        let here = self.lines[self.scroll.cursor].row;
        match command {
            Command::ExpandAll => self.collapsed.clear(),
            Command::CollapseAll => self.collapsed.extend(
                study
                    .outline()
                    .rows()
                    .skip(1)
                    .filter(|row| row.activity().is_none()),
            ),
            _ if self.collapsed.remove(&here) => {}
            _ => self.collapsed.extend(
                study
                    .schedule()
                    .lineage(here)
                    .find(|row| row.activity().is_none()),
            ),
        }
        self.refresh(study, here);
    }
}

impl View for GridView {
    fn title(&self, cx: &Context) -> Option<String> {
        Some(
            cx.study()
                .map_or("", |study| study.schedule().id(study.root()))
                .to_owned(),
        )
    }

    fn commands(&self, _: &Context) -> Vec<Command> {
        use Command as C;
        [
            &[
                C::Run,
                C::Graph,
                C::Warnings,
                C::Find,
                C::FindAgain,
                C::Toggle,
                C::ExpandAll,
                C::CollapseAll,
                C::Left,
                C::Right,
            ],
            &C::SCROLLING[..],
        ]
        .concat()
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        [
            Command::Run,
            Command::Graph,
            Command::Find,
            Command::Toggle,
            Command::Quit,
        ]
        .map(Hint::Command)
        .into()
    }

    fn command(&mut self, command: Command, cx: &mut Context) {
        match command {
            Command::Run => dialogs::run_dialog(cx),
            Command::Warnings => dialogs::warnings(cx),
            Command::Graph => cx.push(GraphView::new(
                self.lines.iter().map(|line| line.row).collect(),
                self.scroll.cursor,
            )),
            Command::Find => cx.push(FormDialog::new(
                "Find",
                "find",
                Form::default().text("ID or name", &self.sought, ""),
                |form, cx| {
                    let sought = form.value("ID or name").to_owned();
                    cx.tell(|grid: &mut Self, cx| {
                        grid.sought = sought;
                        grid.find(cx);
                    });
                    Ok(())
                },
            )),
            Command::FindAgain => self.find(cx),
            Command::Toggle | Command::ExpandAll | Command::CollapseAll => cx
                .study()
                .into_iter()
                .for_each(|study| self.fold(command, study)),
            Command::Left => self.first_column = self.first_column.saturating_sub(1),
            Command::Right => self.first_column = (self.first_column + 1).min(COLUMNS.len() - 1),
            _ => drop(self.scroll.apply(command, self.lines.len())),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent, _: &mut Context) {
        let row = mouse
            .row
            .checked_sub(self.body.y)
            .filter(|_| matches!(mouse.kind, MouseEventKind::Down(_)));
        if let Some(line) = row.and_then(|row| self.scroll.line_at(row.into(), self.lines.len())) {
            self.scroll.cursor = line;
        }
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(session) = &cx.session else {
            return;
        };
        let (study, format, theme) = (&session.study, session.format(), &cx.theme);
        let mut room = usize::from(area.width).saturating_sub(self.id_width + 2);
        let mut columns = vec![(Field::known("name"), 0)];
        for &(key, width) in COLUMNS[self.first_column..].iter() {
            if room < width + 1 + usize::from(area.width) / 4 {
                break;
            }
            room -= width + 1;
            columns.push((Field::known(key), width));
        }
        columns[0].1 = room;
        let cell = |text: &str, (field, width): &(Field, usize)| {
            format!(" {}", fitted(text, *width, field.is_numeric()))
        };
        let headings: String = columns
            .iter()
            .map(|column| cell(&column.0.heading(), column))
            .collect();
        frame.render_widget(
            Line::styled(
                format!(" {}{headings}", fitted("ID", self.id_width, false)),
                theme.heading,
            ),
            area,
        );
        self.body = Rect::new(area.x, area.y + 1, area.width, area.height).intersection(area);
        for (row, place) in self
            .scroll
            .window(self.lines.len(), self.body.height.into())
            .enumerate()
        {
            let (line, is_cursor) = (self.lines[place], place == self.scroll.cursor);
            let (id, is_element) = (study.schedule().id(line.row), line.row.activity().is_none());
            let (mark, id) = match is_element {
                true => (
                    if self.collapsed.contains(&line.row) {
                        '+'
                    } else {
                        '-'
                    },
                    id.rsplit('/').next().unwrap_or(id),
                ),
                false => (' ', id),
            };
            let tree = fitted(
                &format!("{}{mark} {id}", " ".repeat(line.depth)),
                self.id_width,
                false,
            );
            let inherits = study.assumptions.duration(line.row).inherited && !is_cursor;
            let span = |column: &(Field, usize)| {
                let text = cell(
                    &format.text(&column.0.value(study, Subject::Row(line.row))),
                    column,
                );
                if inherits && column.0.key().starts_with("estimate.") {
                    Span::styled(text, theme.dim)
                } else {
                    Span::raw(text)
                }
            };
            let spans = std::iter::once(Span::raw(format!(
                "{}{tree}",
                if is_cursor { '>' } else { ' ' }
            )))
            .chain(columns.iter().map(span));
            let style = if is_cursor {
                theme.cursor
            } else if is_element {
                theme.heading
            } else {
                theme.text
            };
            frame.render_widget(Line::from_iter(spans).style(style), line_of(self.body, row));
        }
    }
}
