//! Making and changing a bar-chart column. Each step shows in the table at once.

use super::host::{FieldOf, TableHost};
use crate::Problem;
use crate::store::DEFAULT_PERCENTILES;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, ask, choice, chosen, pick};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::view::{BarChart, BarKey, BarSpec, Colour, Content, Dimension, End, Named, TableField};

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

enum Addition<F> {
    Field(F),
    Chart(Dimension),
}

/// Returns the user's list of percentiles for new columns.
pub fn percentiles_on_offer(cx: &mut Context) -> Vec<f64> {
    cx.home.percentiles().unwrap_or_else(|problem| {
        cx.warn(problem.to_string());
        DEFAULT_PERCENTILES.into()
    })
}

/// A host whose table can have bar charts.
pub trait ChartHost: TableHost {
    /// This is true if each row has a calendar, whose non-work time a chart can show.
    const HAS_CALENDARS: bool;

    /// Returns every field that the table could show.
    fn fields_on_offer(&self, cx: &mut Context) -> Vec<FieldOf<Self>>;

    /// Returns the name of the group that a field is offered in.
    fn topic(field: &FieldOf<Self>) -> &'static str;

    /// Offers each kind of bar chart, and each field, as the new column at `index`.
    fn offer_charts_and_fields(&self, index: usize, cx: &mut Context) {
        let fields = self.fields_on_offer(cx);
        let mut items = Vec::new();
        for &(dimension, name) in Dimension::NAMES {
            if fields
                .iter()
                .any(|field| field.dimension() == Some(dimension))
            {
                let title = format!("Bar chart of {name}");
                items.push(Item::new(title, Addition::Chart(dimension)).note("Charts"));
            }
        }
        for field in fields {
            let (title, topic) = (field.title(), Self::topic(&field));
            items.push(Item::new(title, Addition::Field(field)).note(topic));
        }
        pick(
            cx,
            "Add a column",
            items,
            move |host: &mut Self, addition, cx| match addition {
                Addition::Field(field) => host.insert_column(index, Content::Field(field), cx),
                Addition::Chart(dimension) => host.new_chart(index, dimension, cx),
            },
        );
    }

    fn new_chart(&self, index: usize, dimension: Dimension, cx: &mut Context) {
        self.choose_ends(dimension, cx, move |host, start, finish, cx| {
            let chart = BarChart {
                grid_lines: true,
                ..BarChart::new(vec![BarSpec::new(start, finish)])
            };
            host.insert_column(index, Content::Bars(chart), cx);
            host.edit_chart(cx);
        });
    }

    fn choose_ends(
        &self,
        dimension: Dimension,
        cx: &mut Context,
        then: impl FnOnce(&mut Self, End<FieldOf<Self>>, End<FieldOf<Self>>, &mut Context) + 'static,
    ) {
        let zero = (dimension != Dimension::Date).then_some(End::Zero);
        let fields = self.fields_on_offer(cx).into_iter();
        let fields = fields.filter(|field| field.dimension() == Some(dimension));
        let ends: Vec<End<FieldOf<Self>>> = zero
            .into_iter()
            .chain(fields.map(End::Field))
            .chain([End::None])
            .collect();
        let item = |end: &End<FieldOf<Self>>| Item::new(end.title(), end.clone());
        let starts = ends.iter().map(item).collect();
        pick(
            cx,
            "The bar starts at",
            starts,
            move |_: &mut Self, start: End<FieldOf<Self>>, cx| {
                let suits = |end: &&End<FieldOf<Self>>| start.field().or(end.field()).is_some();
                let finishes = ends.iter().filter(suits).map(item).collect();
                pick(
                    cx,
                    "The bar finishes at",
                    finishes,
                    |host: &mut Self, finish, cx| then(host, start, finish, cx),
                );
            },
        );
    }

    /// Changes the cursor's chart, and comes back to its menu.
    fn change_chart(
        &mut self,
        cx: &mut Context,
        change: impl FnOnce(&mut BarChart<FieldOf<Self>>),
    ) {
        let here = self.table().column;
        self.change_layout(cx, |layout| {
            if let Content::Bars(chart) = &mut layout.columns[here].content {
                change(chart);
            }
        });
        self.edit_chart(cx);
    }

    fn edit_chart(&mut self, cx: &mut Context) {
        let charts = || {
            self.table()
                .layout()
                .columns
                .iter()
                .map(|column| column.chart())
        };
        let found = charts()
            .enumerate()
            .filter_map(|(index, chart)| Some((index, chart?)));
        let Some((index, chart)) =
            found.min_by_key(|(index, _)| index.abs_diff(self.table().column))
        else {
            let key = cx.keymap.label(Command::AddColumn);
            return cx.refuse(format!("This view has no bar chart. {key} adds one"));
        };
        let (chart, count) = (chart.clone(), chart.bars.len());
        self.table_mut().column = index;
        let mut items = vec![
            Item::new("Done", Step::Done),
            Item::new("Add a bar or a milestone", Step::Add),
            Item::new(
                "Heading, grid lines, non-work time and empty rows",
                Step::Options,
            ),
        ];
        for (index, bar) in chart.bars.iter().enumerate() {
            let headings = bar.headings();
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
        pick(cx, "Bar chart", items, move |host: &mut Self, step, cx| {
            take_step(host, step, chart, cx)
        });
    }
}

fn take_step<V: ChartHost>(
    host: &mut V,
    step: Step,
    chart: BarChart<FieldOf<V>>,
    cx: &mut Context,
) {
    let dimension = chart.dimension().unwrap_or(Dimension::Date);
    match step {
        Step::Done => {}
        Step::Add => host.choose_ends(dimension, cx, |host, start, finish, cx| {
            host.change_chart(cx, |chart| {
                // Later bars are thinner than the first, so that colour is not the only difference.
                let count = chart.bars.len();
                chart.bars.push(BarSpec {
                    colour: Colour::NAMES[count % Colour::NAMES.len()].0,
                    height: [100, 50, 75, 25][count % 4],
                    ..BarSpec::new(start, finish)
                });
            })
        }),
        Step::Ends(index) => host.choose_ends(dimension, cx, move |host, start, finish, cx| {
            host.change_chart(cx, |chart| {
                (chart.bars[index].start, chart.bars[index].finish) = (start, finish)
            })
        }),
        Step::Raise(index) => host.change_chart(cx, |chart| chart.bars.swap(index, index + 1)),
        Step::Delete(index) => host.change_chart(cx, |chart| drop(chart.bars.remove(index))),
        Step::Style(index) => ask_for_style::<V>(chart.bars[index].clone(), index, cx),
        Step::Options => ask_for_options::<V>(chart, cx),
    }
}

fn ask_for_style<V: ChartHost>(bar: BarSpec<FieldOf<V>>, index: usize, cx: &mut Context) {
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
        move |host: &mut V, bar: BarSpec<FieldOf<V>>, cx| {
            host.change_chart(cx, |chart| {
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

fn ask_for_options<V: ChartHost>(chart: BarChart<FieldOf<V>>, cx: &mut Context) {
    const HEADING: FieldKey = FieldKey::new("heading", "Heading");
    const EMPTY: FieldKey = FieldKey::new("empty", "Rows with no bars");
    const GRID: FieldKey = FieldKey::new("grid", "Grid lines");
    const SHADE: FieldKey = FieldKey::new("shade", "Shade non-work");
    const SPLIT: FieldKey = FieldKey::new("split", "Split at non-work");
    let form = Form::default().text(HEADING, &chart.title, "");
    let form = choice(form, EMPTY, chart.empty_rows);
    let mut form = choice(form, GRID, chart.grid_lines);
    if V::HAS_CALENDARS && chart.dimension() == Some(Dimension::Date) {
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
        |host: &mut V, new, cx| host.change_chart(cx, |chart| *chart = new),
    );
}
