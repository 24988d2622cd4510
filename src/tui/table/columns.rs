//! The commands that act on columns, and on how their values are shown.

use std::ops::Range;

use rayon::prelude::*;

use super::host::{FieldOf, TableHost};
use super::state::TableView;
use crate::analysis::Value;
use crate::text::{counted, width};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, pick};
use crate::tui::view::Bindings;
use crate::view::{
    DateFormat, Direction, DurationUnit, Line, Named, RowSource, Sort, TableField, WIDEST_COLUMN,
};

pub fn bind<V: TableHost>(bindings: &mut Bindings<V>) {
    bindings.on(Command::Left, |host, _| {
        host.table_mut().column = column_before(host)
    });
    bindings.on(Command::Right, |host, _| {
        host.table_mut().column = column_after(host)
    });
    bindings.on(Command::FirstColumn, |host, _| host.table_mut().column = 0);
    bindings.on(Command::LastColumn, |host, _| {
        host.table_mut().column = column_count(host) - 1
    });
    bindings.on(Command::Sort, sort_or_reverse);
    bindings.on(Command::SortDescending, |host, cx| {
        set_sort(
            host,
            host.table().cursor_column().sort(Direction::Descending),
            cx,
        )
    });
    bindings.on(Command::SortNaturally, sort_naturally);
    bindings.on(Command::UndoSort, |host, cx| set_sort(host, None, cx));
    bindings.on(Command::AddColumn, |host, cx| {
        host.offer_columns(host.table().column + 1, cx)
    });
    bindings.on(Command::InsertColumn, |host, cx| {
        host.offer_columns(host.table().column, cx)
    });
    bindings.on(Command::DeleteColumn, delete_column);
    bindings.on(Command::MoveLeft, |host, cx| {
        move_column(host, column_before(host), cx)
    });
    bindings.on(Command::MoveRight, |host, cx| {
        move_column(host, column_after(host), cx)
    });
    bindings.on(Command::Freeze, toggle_frozen);
    bindings.on(Command::Narrow, |host, cx| {
        resize(host, present_width(host).saturating_sub(1), cx)
    });
    bindings.on(Command::Widen, |host, cx| {
        resize(host, present_width(host) + 1, cx)
    });
    bindings.on(Command::FitColumn, |host, cx| {
        let column = host.table().column;
        fit_to_data(host, column..column + 1, cx);
    });
    bindings.on(Command::FitAll, |host, cx| {
        fit_to_data(host, 0..column_count(host), cx)
    });
    bindings.on(Command::FitWindow, fit_to_window);
    bindings.on(Command::AutoWidths, |host, cx| {
        host.change_layout(cx, |layout| {
            for column in &mut layout.columns {
                column.width = None;
            }
        })
    });
    bindings.action(Command::DateFormat, choose_date_format::<V>);
    bindings.action(Command::DurationUnit, choose_duration_unit::<V>);
}

fn column_count(host: &impl TableHost) -> usize {
    host.table().layout().columns.len()
}

fn column_before(host: &impl TableHost) -> usize {
    host.table().column.saturating_sub(1)
}

fn column_after(host: &impl TableHost) -> usize {
    (host.table().column + 1).min(column_count(host) - 1)
}

fn present_width(host: &impl TableHost) -> usize {
    let table = host.table();
    let given = table.cursor_column().width;
    given.unwrap_or(table.screen.width_of(table.column))
}

pub fn sort_or_reverse<V: TableHost>(host: &mut V, cx: &mut Context) {
    let table = host.table();
    let direction = match table.sort_direction(table.column) {
        Some(Direction::Ascending) => Direction::Descending,
        Some(Direction::Descending) | None => Direction::Ascending,
    };
    set_sort(host, table.cursor_column().sort(direction), cx);
}

fn sort_naturally<V: TableHost>(host: &mut V, cx: &mut Context) {
    let fields = host.table().source().identifying_fields();
    if let Some(field) = fields.into_iter().next() {
        let mut sort = Sort::by(field, Direction::Ascending);
        sort.natural = true;
        set_sort(host, Some(sort), cx);
    }
}

/// A ranking is read from the top, so the cursor goes there.
fn set_sort<V: TableHost>(host: &mut V, sort: Option<Sort<FieldOf<V>>>, cx: &mut Context) {
    let is_sorted = sort.is_some();
    host.change_layout(cx, |layout| layout.sort = sort);
    if is_sorted {
        host.table_mut().scroll.cursor = 0;
    }
}

fn delete_column<V: TableHost>(host: &mut V, cx: &mut Context) {
    if column_count(host) == 1 {
        return cx.warn("A view needs at least one column");
    }
    let index = host.table().column;
    let name = match host.table().cursor_column().field() {
        Some(field) => field.title(),
        None => "Bar chart".to_owned(),
    };
    let add = cx.keymap.label(Command::AddColumn);
    cx.say(format!("{name} is no longer shown. {add} adds a column"));
    host.change_layout(cx, |layout| {
        layout.columns.remove(index);
        if index < layout.frozen {
            layout.frozen -= 1;
        }
    });
}

pub fn move_column<V: TableHost>(host: &mut V, to: usize, cx: &mut Context) {
    let from = std::mem::replace(&mut host.table_mut().column, to);
    host.change_layout(cx, |layout| {
        let column = layout.columns.remove(from);
        layout.columns.insert(to, column);
    });
}

fn toggle_frozen<V: TableHost>(host: &mut V, cx: &mut Context) {
    let index = host.table().column;
    let is_frozen = index < host.table().layout().frozen;
    let frozen = if is_frozen { index } else { index + 1 };
    cx.say(format!(
        "{} frozen",
        counted(frozen, "column is", "columns are")
    ));
    host.change_layout(cx, |layout| layout.frozen = frozen);
}

pub fn resize<V: TableHost>(host: &mut V, width: usize, cx: &mut Context) {
    let index = host.table().column;
    let width = width.clamp(1, WIDEST_COLUMN);
    host.change_layout(cx, |layout| layout.columns[index].width = Some(width));
}

fn fit_to_window<V: TableHost>(host: &mut V, cx: &mut Context) {
    const NARROWEST: usize = 8;
    let table = host.table();
    let mut room = table.screen.room().saturating_sub(1);
    for column in 0..column_count(host) {
        if column != table.column {
            room = room.saturating_sub(table.screen.width_of(column) + 1);
        }
    }
    let least = table.screen.width_of(table.column).min(NARROWEST);
    resize(host, room.max(least), cx);
}

/// Returns the lines on screen, and an even sample of the others. A short table gives all its lines.
fn sample_of_lines<S: RowSource>(table: &TableView<S>) -> Vec<Line<S::Row>> {
    const SAMPLE: usize = 1000;
    let all = table.rows.all();
    let step = (all.len() / SAMPLE).max(1);
    let mut lines: Vec<Line<S::Row>> = all.iter().step_by(step).copied().collect();
    for row in 0..usize::from(table.screen.body.height) {
        if let Some(position) = table.scroll.line_at(row, table.rows.count()) {
            lines.extend(table.rows.get(position));
        }
    }
    lines
}

/// A long table is slow to read, so only its identifying columns are fitted to every row.
fn fit_to_data<V: TableHost>(host: &mut V, columns: Range<usize>, cx: &mut Context) {
    let table = host.table();
    let (source, sample, format) = (table.source(), sample_of_lines(table), table.format());
    let identifying_fields = source.identifying_fields();
    let mut widths: Vec<(usize, Option<usize>)> = Vec::new();
    for column in columns {
        let Some(field) = table.layout().columns[column].field() else {
            widths.push((column, None));
            continue;
        };
        let lines = if identifying_fields.contains(field) {
            table.rows.all()
        } else {
            &sample
        };
        let values: Vec<Value> = lines
            .par_iter()
            .map(|line| source.value(line.subject, field))
            .collect();
        let is_tree = table.tree_column() == Some(column);
        let mut widest = width(&table.heading(column));
        for (line, value) in lines.iter().zip(&values) {
            let mut text = source.text(line.subject, field, value, &format);
            if is_tree {
                text = table.indented(line, field, text);
            }
            widest = widest.max(width(&text));
        }
        widths.push((column, Some(widest.clamp(1, WIDEST_COLUMN))));
    }
    host.change_layout(cx, |layout| {
        for (column, width) in widths {
            layout.columns[column].width = width;
        }
    });
}

fn choose_date_format<V: TableHost>(cx: &mut Context) {
    let example = crate::files::now();
    let mut items = Vec::new();
    for &(format, name) in DateFormat::NAMES {
        items.push(Item::new(format.date(example), format).note(name));
    }
    pick(cx, "Show dates as", items, |host: &mut V, format, cx| {
        host.change_layout(cx, |layout| layout.dates = format)
    });
}

fn choose_duration_unit<V: TableHost>(cx: &mut Context) {
    let mut items = Vec::new();
    for &(unit, name) in DurationUnit::NAMES {
        items.push(Item::new(name, unit));
    }
    pick(cx, "Show durations in", items, |host: &mut V, unit, cx| {
        host.change_layout(cx, |layout| layout.durations = unit)
    });
}
