//! The commands that act on columns, and on how their values read.

use rayon::prelude::*;

use super::GridView;
use super::prompts::pick;
use crate::analysis::Value;
use crate::text::width;
use crate::tui::commands::{Command, Command as C};
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, date_formats};
use crate::view::{Content, Dimension, DurationUnit, Field, Line, Named, Sort, WIDEST_COLUMN};

pub const COMMANDS: [Command; 24] = [
    C::Left,
    C::Right,
    C::FirstColumn,
    C::LastColumn,
    C::Sort,
    C::SortDescending,
    C::SortNaturally,
    C::UndoSort,
    C::AddColumn,
    C::InsertColumn,
    C::DeleteColumn,
    C::MoveLeft,
    C::MoveRight,
    C::Freeze,
    C::Narrow,
    C::Widen,
    C::FitColumn,
    C::FitAll,
    C::FitWindow,
    C::AutoWidths,
    C::EditChart,
    C::DateFormat,
    C::DurationUnit,
    C::Panel,
];

/// What the field picker offers.
enum Addition {
    Field(Field),
    Chart(Dimension),
}

impl GridView {
    pub(super) fn column_command(&mut self, command: Command, cx: &mut Context) {
        let (here, last) = (self.column, self.spec.columns.len() - 1);
        let present = self.screen.width_of(here);
        match command {
            C::Left => self.column = here.saturating_sub(1),
            C::Right => self.column = last.min(here + 1),
            C::FirstColumn => self.column = 0,
            C::LastColumn => self.column = last,
            C::Sort => {
                let sort = self.spec.sort.as_ref();
                let turns = sort.is_some_and(|sort| sort.is_on(self.here()) && !sort.descending);
                self.sort(self.here().sort(turns), cx);
            }
            C::SortDescending => self.sort(self.here().sort(true), cx),
            C::SortNaturally => {
                let by_id = Sort::by(Field::known("id"), false);
                self.sort(
                    Some(Sort {
                        natural: true,
                        ..by_id
                    }),
                    cx,
                );
            }
            C::UndoSort => self.sort(None, cx),
            C::AddColumn => self.choose_column(here + 1, cx),
            C::InsertColumn => self.choose_column(here, cx),
            C::DeleteColumn if last == 0 => cx.warn("A view needs at least one column"),
            C::DeleteColumn => {
                let name = self
                    .here()
                    .field()
                    .map_or("Bar chart".to_owned(), Field::title);
                cx.say(format!(
                    "{name} is no longer shown. {} adds a column",
                    cx.keymap.label(C::AddColumn)
                ));
                self.change(cx, |spec| {
                    spec.columns.remove(here);
                    spec.frozen -= usize::from(here < spec.frozen);
                });
            }
            C::MoveLeft => self.move_column(here.saturating_sub(1), cx),
            C::MoveRight => self.move_column(last.min(here + 1), cx),
            C::Freeze => {
                let frozen = if here < self.spec.frozen {
                    here
                } else {
                    here + 1
                };
                cx.say(format!(
                    "{} frozen",
                    crate::text::counted(frozen, "column is", "columns are")
                ));
                self.change(cx, |spec| spec.frozen = frozen);
            }
            C::Narrow | C::Widen => self.resize(
                self.screen
                    .stepped_width(here, self.here().width, command == C::Widen),
                cx,
            ),
            C::FitColumn => self.fit(here..here + 1, cx),
            C::FitAll => self.fit(0..last + 1, cx),
            C::FitWindow => {
                let others = (0..=last).filter(|&column| column != here);
                let taken: usize = others.map(|column| self.screen.width_of(column) + 1).sum();
                self.resize(
                    self.screen
                        .room()
                        .saturating_sub(taken + 1)
                        .max(present.min(8)),
                    cx,
                );
            }
            C::AutoWidths => self.change(cx, |spec| {
                spec.columns.iter_mut().for_each(|c| c.width = None)
            }),
            C::EditChart => self.edit_chart(cx),
            C::DateFormat => self.choose_date_format(cx),
            C::DurationUnit => {
                let items = DurationUnit::NAMES
                    .iter()
                    .map(|&(unit, name)| Item::new(name, unit));
                pick(
                    cx,
                    "Show durations in",
                    items.collect(),
                    |grid, unit, cx| grid.change(cx, |spec| spec.durations = unit),
                );
            }
            _ => {
                let shown = self.screen.panel.is_some();
                self.change(cx, |spec| spec.panel = Some(!shown));
            }
        }
    }

    /// A ranking is read from the top, so the cursor goes there.
    fn sort(&mut self, sort: Option<Sort>, cx: &mut Context) {
        let to_top = sort.is_some();
        self.change(cx, |spec| spec.sort = sort);
        if to_top {
            self.scroll.cursor = 0;
        }
    }

    pub(super) fn move_column(&mut self, to: usize, cx: &mut Context) {
        let from = std::mem::replace(&mut self.column, to);
        self.change(cx, |spec| {
            let column = spec.columns.remove(from);
            spec.columns.insert(to, column);
        });
    }

    pub(super) fn resize(&mut self, width: usize, cx: &mut Context) {
        let here = self.column;
        self.change(cx, |spec| {
            spec.columns[here].width = Some(width.clamp(1, WIDEST_COLUMN))
        });
    }

    fn fit(&mut self, columns: std::ops::Range<usize>, cx: &mut Context) {
        let Some(study) = cx.study() else {
            return;
        };
        let (format, tree) = (self.spec.format(study), self.spec.tree_column());
        let needed = |column: usize| {
            let field = self.spec.columns[column].field()?;
            let lines = self.sheet.rows.all();
            let values: Vec<Value> = lines
                .par_iter()
                .map(|line| field.value(study, line.subject))
                .collect();
            let text =
                |(line, value): (&Line, _)| self.text(line, tree == Some(column), value, &format);
            let texts = lines
                .iter()
                .zip(&values)
                .map(text)
                .chain([self.heading(column, field)]);
            texts.map(|text| width(&text).clamp(1, WIDEST_COLUMN)).max()
        };
        let widths: Vec<_> = columns.map(|column| (column, needed(column))).collect();
        self.change(cx, |spec| {
            (widths.into_iter()).for_each(|(column, width)| spec.columns[column].width = width)
        });
    }

    /// Every field that this view could have.
    pub(super) fn fields_on_offer(&self, cx: &mut Context) -> Vec<Field> {
        let percentiles = cx.home.percentiles().unwrap_or_else(|problem| {
            cx.warn(problem.to_string());
            crate::store::USUAL_PERCENTILES.into()
        });
        let fields = cx
            .study()
            .map(|study| Field::all(study, self.spec.kind, &percentiles));
        fields.unwrap_or_default()
    }

    fn choose_column(&self, place: usize, cx: &mut Context) {
        let fields = self.fields_on_offer(cx);
        let has_fields = |dimension| fields.iter().any(|f| f.dimension() == Some(dimension));
        let charts = Dimension::NAMES
            .iter()
            .filter(|(dimension, _)| has_fields(*dimension));
        let chart = |&(dimension, name): &(_, &str)| {
            Item::new(format!("Bar chart of {name}"), Addition::Chart(dimension)).note("Charts")
        };
        let field = |field: &Field| {
            Item::new(field.title(), Addition::Field(field.clone())).note(field.topic().title())
        };
        let items = charts.map(chart).chain(fields.iter().map(field)).collect();
        pick(
            cx,
            "Add a column",
            items,
            move |grid, addition, cx| match addition {
                Addition::Field(field) => grid.insert_column(place, Content::Field(field), cx),
                Addition::Chart(dimension) => grid.new_chart(place, dimension, cx),
            },
        );
    }

    pub(super) fn insert_column(&mut self, place: usize, content: Content, cx: &mut Context) {
        self.column = place;
        self.change(cx, |spec| {
            spec.columns.insert(place, content.into());
            spec.frozen += usize::from(place < spec.frozen);
        });
    }

    fn choose_date_format(&self, cx: &mut Context) {
        let example = |study| {
            Field::known("planned.early_finish")
                .value(study, crate::view::Subject::Row(study.root()))
                .instant()
        };
        let example = cx
            .study()
            .and_then(example)
            .unwrap_or_else(crate::files::now);
        pick(
            cx,
            "Show dates as",
            date_formats(example),
            |grid, format, cx| grid.change(cx, |spec| spec.dates = format),
        );
    }
}
