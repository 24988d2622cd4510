//! Turns a chart's marks into native charts of Excel, which can be edited and pasted into slides.

use rust_xlsxwriter::{
    Chart as ExcelChart, ChartAxisLabelPosition, ChartFont, ChartFormat, ChartLegendPosition,
    ChartLine, ChartLineDashType, ChartMarker, ChartMarkerType, ChartSeries, ChartSolidFill,
    ChartType, Worksheet, XlsxError,
};

use super::heading_format;
use super::series::{
    ChartData, DataColumn, FIRST_COLUMN, axis_title, excel_number, pattern, set_scale,
};
use crate::chart::{Axis, Chart, Ink, Mark, Measure, Point, Shape, ink_colour};
use crate::export::xlsx::cell_text;

/// A chart has the proportions of a slide, in pixels.
const SIZE: (u32, u32) = (900, 500);
const ROW_PIXELS: u32 = 20;
const MAX_LABELS: usize = 8;
/// A larger cloud is thinned evenly, because Excel draws many points slowly.
const MAX_CLOUD_POINTS: usize = 1_000;

type Drawn = Result<ExcelChart, XlsxError>;

/// Returns false for a chart that only has a message, and for a matrix.
pub fn can_draw(chart: &Chart) -> bool {
    chart.marks.iter().any(|mark| match &mark.shape {
        Shape::Boxes(boxes) => chart.rows.is_some() && !boxes.is_empty(),
        Shape::Line(points) | Shape::Band(points, _) | Shape::Cloud(points) => !points.is_empty(),
        Shape::Columns(columns) => !columns.is_empty(),
        _ => false,
    })
}

/// Returns the words that stand for a chart that cannot be drawn.
pub fn in_place_of(chart: &Chart) -> &str {
    for mark in &chart.marks {
        if let Shape::Note(_, message) = &mark.shape {
            return message;
        }
    }
    "Excel has no such chart. The HTML and PDF reports show it."
}

/// Writes the title and captions, the charts below them, and their data to the right.
pub fn fill_sheet(sheet: &mut Worksheet, chart: &Chart) -> Result<(), XlsxError> {
    sheet.set_screen_gridlines(false);
    sheet.write_string_with_format(0, 0, cell_text(&chart.title), &heading_format(12))?;
    for (row, caption) in (1..).zip(&chart.captions) {
        sheet.write_string(row, 0, cell_text(caption))?;
    }
    let (name, mut data) = (sheet.name(), ChartData::new(sheet));
    let mut drawn = Vec::new();
    if chart.rows.is_some() {
        drawn.push(bars(chart, &mut data)?);
    } else if let Some(categories) = categories(chart) {
        drawn.push(by_category(chart, &categories, &mut data)?);
    } else {
        drawn.push(scatter(chart, Side::Left, &mut data)?);
    }
    // Lines on the right axis, such as a histogram's S-curve, get a chart that can show the percentiles.
    if chart
        .marks
        .iter()
        .any(|mark| mark.on_right && is_line(mark))
    {
        drawn.push(scatter(chart, Side::Right, &mut data)?);
    }
    let mut row = chart.captions.len() as u32 + 2;
    let mut page_breaks = Vec::new();
    for mut excel in drawn {
        let title = excel.title().set_name((name.as_str(), 0, 0));
        title.set_font(ChartFont::new().set_size(13).set_bold());
        excel.legend().set_position(ChartLegendPosition::Bottom);
        excel.set_width(SIZE.0).set_height(SIZE.1);
        data.sheet.insert_chart(row, 0, &excel)?;
        row += SIZE.1 / ROW_PIXELS + 1;
        page_breaks.push(row);
    }
    page_breaks.pop();
    data.sheet.set_page_breaks(&page_breaks)?;
    data.sheet.set_print_area(0, 0, row - 1, FIRST_COLUMN - 1)?;
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

fn side_of(mark: &Mark) -> Side {
    if mark.on_right {
        Side::Right
    } else {
        Side::Left
    }
}

/// A chart with no vertical axis has heights from 0 to 1.
fn vertical_axis(chart: &Chart, side: Side) -> Axis {
    let axis = match side {
        Side::Left => &chart.left,
        Side::Right => &chart.right,
    };
    let fractions = || Axis::new(0.0, 1.0, Measure::Number, &chart.bottom.format);
    axis.clone().unwrap_or_else(fractions)
}

/// Returns the text of the only note that has a mark's ink, because such a note names the mark.
fn name_of<'a>(chart: &'a Chart, mark: &Mark) -> Option<&'a str> {
    let mut notes = Vec::new();
    for other in &chart.marks {
        if let Shape::Note(_, text) = &other.shape
            && other.ink == mark.ink
        {
            notes.push(text.as_str());
        }
    }
    if notes.len() == 1 { notes.pop() } else { None }
}

fn add_series<'a>(
    excel: &'a mut ExcelChart,
    x: &DataColumn,
    y: &DataColumn,
) -> &'a mut ChartSeries {
    let series = excel.add_series().set_name(&y.title);
    series.set_categories(&x.values).set_values(&y.values)
}

fn line_in(ink: Ink) -> ChartLine {
    let mut line = ChartLine::new();
    line.set_color(ink_colour(ink)).set_width(2.0);
    line
}

fn fill_in(ink: Ink) -> ChartFormat {
    let mut format = ChartFormat::new();
    format.set_solid_fill(ChartSolidFill::new().set_color(ink_colour(ink)));
    format
}

/// Hides a series that only lifts the next one.
fn hide(series: &mut ChartSeries) {
    series.set_format(ChartFormat::new().set_no_fill().set_no_border());
    series.delete_from_legend(true);
}

/// Draws a tornado or a waterfall as stacked bars, each of which begins with a hidden part.
fn bars(chart: &Chart, data: &mut ChartData<'_>) -> Drawn {
    let (axis, count) = (&chart.bottom, chart.rows.unwrap_or_default());
    let index_at = |height: f64| count.saturating_sub(1 + height as usize);
    let mut names = vec![String::new(); count];
    for side in [&chart.left, &chart.right].into_iter().flatten() {
        if let Measure::Given(labels) = &side.measure {
            for label in labels.iter().filter(|label| !label.text.is_empty()) {
                let name = &mut names[index_at(label.at)];
                *name += if name.is_empty() { "" } else { "  |  " };
                *name += &label.text;
            }
        }
    }
    let mut ends: Vec<Option<(f64, f64)>> = vec![None; count];
    let (mut above_zero, mut below_zero, mut centre) = (Vec::new(), Vec::new(), "");
    for mark in &chart.marks {
        if let Shape::VerticalLine { label, .. } = &mark.shape {
            centre = label;
        }
        let Shape::Boxes(boxes) = &mark.shape else {
            continue;
        };
        let (mut above, mut below) = (vec![Some(0.0); count], vec![Some(0.0); count]);
        for &(a, b) in boxes {
            let [from, to] = [a.0.min(b.0), a.0.max(b.0)].map(|at| excel_number(axis, at));
            let index = index_at((a.1 + b.1) / 2.0);
            let (low, high) = ends[index].unwrap_or((from, to));
            ends[index] = Some((low.min(from), high.max(to)));
            above[index] = Some(to.max(0.0) - from.max(0.0));
            below[index] = Some(from.min(0.0) - to.min(0.0));
        }
        // Excel stacks outwards from zero, so the parts below zero come in the opposite order.
        above_zero.push((mark.ink, above));
        below_zero.insert(0, (mark.ink, below));
    }
    let mut excel = ExcelChart::new(ChartType::BarStacked);
    let names = data.texts("Name", &names)?;
    let nearest_zero = |ends: &Option<(f64, f64)>| ends.map(|(low, high)| 0.0_f64.clamp(low, high));
    let begins: Vec<_> = ends.iter().map(nearest_zero).collect();
    let begins = data.numbers("Bar begins", &pattern(axis), &begins)?;
    hide(add_series(&mut excel, &names, &begins).set_gap(50));
    for (ink, lengths) in above_zero.into_iter().chain(below_zero) {
        if lengths.iter().any(|length| *length != Some(0.0)) {
            let title = if ink == Ink::Good { "Lower" } else { "Higher" };
            let lengths = data.numbers(title, "#,##0.0##", &lengths)?;
            add_series(&mut excel, &names, &lengths).set_format(&mut fill_in(ink));
        }
    }
    let names = excel.y_axis().set_reverse().set_label_interval(1);
    names.set_label_position(ChartAxisLabelPosition::Low);
    set_scale(excel.x_axis(), axis);
    let title = if centre.is_empty() {
        axis_title(axis)
    } else {
        centre
    };
    excel.x_axis().set_name(&data.title(title)?);
    excel.legend().set_hidden();
    Ok(excel)
}

/// Returns the right edges of a chart's columns, or the dates of its band.
fn categories(chart: &Chart) -> Option<Vec<f64>> {
    let has_dates = matches!(chart.bottom.measure, Measure::Date(_));
    chart.marks.iter().find_map(|mark| match &mark.shape {
        Shape::Columns(columns) => Some(columns.iter().map(|column| column.1).collect()),
        Shape::Band(lower, _) if has_dates && chart.marks.iter().any(is_line) => {
            Some(lower.iter().map(|point| point.0).collect())
        }
        _ => None,
    })
}

fn is_line(mark: &Mark) -> bool {
    matches!(mark.shape, Shape::Line(_))
}

/// Returns the height of a line at each category. A line that ends between two has its last height at
/// the later one.
fn heights_at(line: &[Point], categories: &[f64]) -> Vec<Option<f64>> {
    let (mut heights, mut previous) = (Vec::new(), f64::MIN);
    for &x in categories {
        let index = line.partition_point(|point| point.0 < x);
        heights.push(match (line[..index].last(), line.get(index)) {
            (Some(a), Some(b)) => Some(a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)),
            (None, Some(first)) if first.0 == x => Some(first.1),
            (Some(last), None) if last.0 > previous => Some(last.1),
            _ => None,
        });
        previous = x;
    }
    heights
}

/// Draws columns, or a filled band, with lines over them.
fn by_category(chart: &Chart, categories: &[f64], data: &mut ChartData<'_>) -> Drawn {
    let has_columns = (chart.marks.iter()).any(|mark| matches!(mark.shape, Shape::Columns(_)));
    let mut excel = ExcelChart::new(if has_columns {
        ChartType::Column
    } else {
        ChartType::AreaStacked
    });
    let x = data.positions("Up to", &chart.bottom, categories.iter().copied().map(Some))?;
    let (mut lines, mut has_lines) = (ExcelChart::new(ChartType::Line), false);
    for mark in &chart.marks {
        let axis = vertical_axis(chart, side_of(mark));
        let name = name_of(chart, mark).unwrap_or(axis_title(&axis));
        let mut edges = Vec::new();
        match &mark.shape {
            Shape::Columns(columns) => {
                let y = data.positions(name, &axis, columns.iter().map(|column| Some(column.2)))?;
                let series = add_series(&mut excel, &x, &y).set_gap(10);
                series.set_format(&mut fill_in(mark.ink));
            }
            Shape::Band(lower, upper) if !has_columns => {
                let y = data.positions("Lower edge", &axis, lower.iter().map(|low| Some(low.1)))?;
                hide(add_series(&mut excel, &x, &y));
                let widths = lower
                    .iter()
                    .zip(upper)
                    .map(|(low, high)| Some(high.1 - low.1));
                let y = data.positions(name, &axis, widths)?;
                add_series(&mut excel, &x, &y).set_format(&mut fill_in(mark.ink));
            }
            Shape::Band(lower, upper) => edges.extend([lower, upper]),
            Shape::Line(points) => edges.push(points),
            _ => {}
        }
        for points in edges {
            let y = data.positions(name, &axis, heights_at(points, categories).into_iter())?;
            let series = add_series(&mut lines, &x, &y).set_secondary_axis(mark.on_right);
            series.set_format(&mut line_in(mark.ink));
            has_lines = true;
        }
    }
    let bottom = excel.x_axis().set_text_axis(true);
    bottom.set_label_interval(categories.len().div_ceil(MAX_LABELS) as u16);
    bottom.set_num_format(pattern(&chart.bottom));
    bottom.set_label_position(ChartAxisLabelPosition::Low);
    set_scale(excel.y_axis(), &vertical_axis(chart, Side::Left));
    if let Some(right) = &chart.right {
        set_scale(excel.y2_axis(), right);
        excel.y2_axis().set_major_gridlines(false);
    }
    if has_lines {
        excel.combine(&lines);
    }
    Ok(excel)
}

/// Draws the lines and clouds that use one vertical axis, and the chart's dotted lines.
fn scatter(chart: &Chart, side: Side, data: &mut ChartData<'_>) -> Drawn {
    let (bottom, axis) = (&chart.bottom, vertical_axis(chart, side));
    let mut excel = ExcelChart::new(ChartType::ScatterStraight);
    for mark in &chart.marks {
        let (mut name, mut line) = (name_of(chart, mark), line_in(mark.ink));
        let parts = match &mark.shape {
            Shape::VerticalLine { at, label } => {
                name = (!label.is_empty()).then_some(label.as_str());
                line.set_width(1.0).set_dash_type(ChartLineDashType::Dash);
                vec![vec![(*at, axis.from), (*at, axis.to)]]
            }
            _ if side_of(mark) != side => continue,
            Shape::HorizontalLine(at) => {
                name = None;
                line.set_width(1.0).set_dash_type(ChartLineDashType::Dash);
                vec![vec![(bottom.from, *at), (bottom.to, *at)]]
            }
            Shape::Line(points) => vec![points.clone()],
            Shape::Band(lower, upper) => vec![lower.clone(), upper.clone()],
            Shape::Cloud(points) => {
                let all: usize = chart.marks.iter().map(cloud_size).sum();
                let step = all.div_ceil(MAX_CLOUD_POINTS).max(1);
                line.set_hidden(true);
                vec![points.iter().copied().step_by(step).collect()]
            }
            _ => continue,
        };
        for points in parts.iter().filter(|points| !points.is_empty()) {
            let title = name.unwrap_or(axis_title(&axis));
            let x = data.positions(axis_title(bottom), bottom, points.iter().map(|p| Some(p.0)))?;
            let y = data.positions(title, &axis, points.iter().map(|p| Some(p.1)))?;
            let series = add_series(&mut excel, &x, &y).set_format(&mut line);
            series.delete_from_legend(name.is_none());
            if cloud_size(mark) > 0 {
                let mut marker = ChartMarker::new();
                marker.set_type(ChartMarkerType::Circle).set_size(3);
                series.set_marker(marker.set_format(fill_in(mark.ink).set_no_border()));
            }
        }
    }
    set_scale(excel.x_axis(), bottom);
    set_scale(excel.y_axis(), &axis);
    excel.x_axis().set_name(&data.title(axis_title(bottom))?);
    excel.y_axis().set_name(&data.title(axis_title(&axis))?);
    excel
        .x_axis()
        .set_label_position(ChartAxisLabelPosition::Low);
    excel
        .y_axis()
        .set_label_position(ChartAxisLabelPosition::Low);
    Ok(excel)
}

fn cloud_size(mark: &Mark) -> usize {
    match &mark.shape {
        Shape::Cloud(points) => points.len(),
        _ => 0,
    }
}
