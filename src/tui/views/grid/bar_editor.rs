//! Making and changing a bar-chart column. Each step shows in the grid at once.

use super::state::GridView;
use crate::Problem;
use crate::store::DEFAULT_PERCENTILES;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, ask, choice, chosen, pick};
use crate::tui::table::TableHost;
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::view::{BarChart, BarKey, BarSpec, Colour, Content, Dimension, End, Field, Named};

const MAX_LINES: u8 = 9;

#[derive(Clone, Copy)]
enum Step {
    Done,
    Add,
    Options,
    Style(usize),
    Ends(usize),
    Raise(usize),
    Delete(usize),
}

fn number_within(text: &str, least: u8, most: u8) -> Result<u8, Problem> {
    let number = text.trim_end_matches('%').parse().ok();
    (number.filter(|number| (least..=most).contains(number)))
        .ok_or_else(|| Problem::new(format!("give a whole number from {least} to {most}")))
}

/// Returns every field that a grid could show.
pub fn fields_on_offer(grid: &GridView, cx: &mut Context) -> Vec<Field> {
    let percentiles = cx.home.percentiles().unwrap_or_else(|problem| {
        cx.warn(problem.to_string());
        DEFAULT_PERCENTILES.into()
    });
    Field::all(&grid.table.source().study, grid.kind(), &percentiles)
}

impl GridView {
    pub(super) fn new_chart(&self, index: usize, dimension: Dimension, cx: &mut Context) {
        self.choose_ends(dimension, cx, move |grid, start, finish, cx| {
            let chart = BarChart {
                grid_lines: true,
                ..BarChart::new(vec![BarSpec::new(start, finish)])
            };
            grid.insert_column(index, Content::Bars(chart), cx);
            grid.edit_chart(cx);
        });
    }

    fn choose_ends(
        &self,
        dimension: Dimension,
        cx: &mut Context,
        then: impl FnOnce(&mut Self, End, End, &mut Context) + 'static,
    ) {
        let zero = (dimension != Dimension::Date).then_some(End::Zero);
        let fields = fields_on_offer(self, cx).into_iter();
        let fields = fields.filter(|field| field.dimension() == Some(dimension));
        let ends: Vec<End> = zero
            .into_iter()
            .chain(fields.map(End::Field))
            .chain([End::None])
            .collect();
        let item = |end: &End| Item::new(end.title(), end.clone());
        let starts = ends.iter().map(item).collect();
        pick(
            cx,
            "The bar starts at",
            starts,
            move |_: &mut Self, start: End, cx| {
                let suits = |end: &&End| start.field().or(end.field()).is_some();
                let finishes = ends.iter().filter(suits).map(item).collect();
                pick(
                    cx,
                    "The bar finishes at",
                    finishes,
                    |grid: &mut Self, finish, cx| then(grid, start, finish, cx),
                );
            },
        );
    }

    /// Changes the cursor's chart, and comes back to its menu.
    fn change_chart(&mut self, cx: &mut Context, change: impl FnOnce(&mut BarChart)) {
        let here = self.table.column;
        self.change_layout(cx, |layout| {
            if let Content::Bars(chart) = &mut layout.columns[here].content {
                change(chart);
            }
        });
        self.edit_chart(cx);
    }

    pub(super) fn edit_chart(&mut self, cx: &mut Context) {
        let charts = || {
            self.table
                .layout()
                .columns
                .iter()
                .map(|column| column.chart())
        };
        let found = charts()
            .enumerate()
            .filter_map(|(index, chart)| Some((index, chart?)));
        let Some((index, chart)) = found.min_by_key(|(index, _)| index.abs_diff(self.table.column))
        else {
            let key = cx.keymap.label(Command::AddColumn);
            return cx.refuse(format!("This view has no bar chart. {key} adds one"));
        };
        let (chart, count) = (chart.clone(), chart.bars.len());
        self.table.column = index;
        let mut items = vec![
            Item::new("Done", Step::Done),
            Item::new("Add a bar or a milestone", Step::Add),
            Item::new(
                "Heading, grid lines, non-work time and empty rows",
                Step::Options,
            ),
        ];
        for (index, bar) in chart.bars.iter().enumerate() {
            let headings: Vec<String> = bar.fields().map(Field::heading).collect();
            let mut steps = vec![
                ("line, colour, height and sort", Step::Style(index)),
                ("start and finish", Step::Ends(index)),
            ];
            if index + 1 < count {
                steps.push(("draw over the next", Step::Raise(index)));
            }
            if count > 1 {
                steps.push(("delete", Step::Delete(index)));
            }
            for (words, step) in steps {
                let text = format!("Bar {}: {words}", index + 1);
                items.push(Item::new(text, step).note(headings.join(" to ")));
            }
        }
        pick(cx, "Bar chart", items, move |grid: &mut Self, step, cx| {
            grid.take_step(step, chart, cx)
        });
    }

    fn take_step(&mut self, step: Step, chart: BarChart, cx: &mut Context) {
        let dimension = chart.dimension().unwrap_or(Dimension::Date);
        match step {
            Step::Done => {}
            Step::Add => self.choose_ends(dimension, cx, |grid, start, finish, cx| {
                grid.change_chart(cx, |chart| {
                    // Later bars are thinner than the first, so that colour is not the only difference.
                    let count = chart.bars.len();
                    chart.bars.push(BarSpec {
                        colour: Colour::NAMES[count % Colour::NAMES.len()].0,
                        height: [100, 50, 75, 25][count % 4],
                        ..BarSpec::new(start, finish)
                    });
                })
            }),
            Step::Ends(index) => self.choose_ends(dimension, cx, move |grid, start, finish, cx| {
                grid.change_chart(cx, |chart| {
                    (chart.bars[index].start, chart.bars[index].finish) = (start, finish)
                })
            }),
            Step::Raise(index) => self.change_chart(cx, |chart| chart.bars.swap(index, index + 1)),
            Step::Delete(index) => self.change_chart(cx, |chart| drop(chart.bars.remove(index))),
            Step::Style(index) => ask_for_style(chart.bars[index].clone(), index, cx),
            Step::Options => ask_for_options(chart, cx),
        }
    }
}

fn ask_for_style(bar: BarSpec, index: usize, cx: &mut Context) {
    const LINE: FieldKey = FieldKey::new("line", "Line");
    const HEIGHT: FieldKey = FieldKey::new("height", "Height, 0 to 100%");
    const COLOUR: FieldKey = FieldKey::new("colour", "Colour");
    const ZERO: FieldKey = FieldKey::new("zero", "Mark a bar of no length");
    const SORT: FieldKey = FieldKey::new("sort", "Sort the column by its");
    let [line, height] = [bar.line, bar.height].map(|number| number.to_string());
    let form = Form::default()
        .text(LINE, &line, &line)
        .text(HEIGHT, &height, &height);
    let form = choice(form, COLOUR, bar.colour);
    let form = choice(form, ZERO, bar.zero_length);
    let form = choice(form, SORT, bar.sort);
    let read = move |form: &Form, _: &Context| -> Result<_, FormError> {
        Ok(BarSpec {
            line: form
                .read(LINE, |text| number_within(text, 1, MAX_LINES))?
                .unwrap_or(bar.line),
            height: form
                .read(HEIGHT, |text| number_within(text, 0, 100))?
                .unwrap_or(bar.height),
            colour: chosen(form, COLOUR, bar.colour),
            zero_length: chosen(form, ZERO, bar.zero_length),
            sort: chosen(form, SORT, bar.sort),
            ..bar.clone()
        })
    };
    ask(
        cx,
        format!("Bar {}", index + 1),
        "apply",
        form,
        read,
        move |grid: &mut GridView, bar: BarSpec, cx| {
            grid.change_chart(cx, |chart| {
                if bar.sort != BarKey::None {
                    for other in &mut chart.bars {
                        other.sort = BarKey::None;
                    }
                }
                chart.bars[index] = bar;
            })
        },
    );
}

fn ask_for_options(chart: BarChart, cx: &mut Context) {
    const HEADING: FieldKey = FieldKey::new("heading", "Heading");
    const EMPTY: FieldKey = FieldKey::new("empty", "Rows with no bars");
    const GRID: FieldKey = FieldKey::new("grid", "Grid lines");
    const SHADE: FieldKey = FieldKey::new("shade", "Shade non-work");
    const SPLIT: FieldKey = FieldKey::new("split", "Split at non-work");
    let form = Form::default().text(HEADING, &chart.title, "");
    let form = choice(form, EMPTY, chart.empty_rows);
    let mut form = choice(form, GRID, chart.grid_lines);
    if chart.dimension() == Some(Dimension::Date) {
        form = choice(form, SHADE, chart.shade_nonwork);
        form = choice(form, SPLIT, chart.split_bars);
    }
    let read = move |form: &Form, _: &Context| {
        Ok(BarChart {
            title: form.value(HEADING).to_owned(),
            bars: chart.bars.clone(),
            empty_rows: chosen(form, EMPTY, chart.empty_rows),
            grid_lines: chosen(form, GRID, false),
            shade_nonwork: chosen(form, SHADE, false),
            split_bars: chosen(form, SPLIT, false),
            window: chart.window,
        })
    };
    ask(
        cx,
        "Bar chart",
        "apply",
        form,
        read,
        |grid: &mut GridView, new, cx| grid.change_chart(cx, |chart| *chart = new),
    );
}
