//! Writes the numbers behind a chart as columns of a sheet, in the units that Excel has.

use rust_xlsxwriter::{
    ChartAxis, ChartLine, ChartRange, Format as CellFormat, Worksheet, XlsxError,
};

use crate::analysis::Value;
use crate::chart::{Axis, Measure, round_steps};
use crate::export::xlsx::{cell_text, money_pattern};
use crate::schedule::MINUTES_PER_DAY;

/// The charts cover the columns before this one.
pub const FIRST_COLUMN: u16 = 15;
/// This is Excel's number for 1 January 1900, as it counts for all dates after February of that year.
const FIRST_DAY: f64 = 2.0;

/// Returns a position on an axis as Excel counts it: in days, in money, or as a fraction of one.
pub fn excel_number(axis: &Axis, at: f64) -> f64 {
    match (&axis.measure, axis.value(at)) {
        (Measure::Number, _) => at,
        (_, Value::Percent(percent)) => percent / 100.0,
        (_, Value::Finish(instant)) => {
            // A finish at midnight belongs to the day before.
            let minutes = instant.0 - i32::from(instant.minute_of_day() == 0);
            FIRST_DAY + f64::from(minutes) / f64::from(MINUTES_PER_DAY)
        }
        (_, value) => value.number().unwrap_or_default(),
    }
}

/// Returns the number format of an axis's values.
pub fn pattern(axis: &Axis) -> String {
    match axis.measure {
        Measure::Date(_) => "d mmm yy".to_owned(),
        Measure::Money => money_pattern(&axis.format.currency),
        Measure::Duration(_) => "0.0\"d\"".to_owned(),
        Measure::Percent | Measure::Given(_) if axis.to - axis.from < 10.0 => "0.0%".to_owned(),
        Measure::Percent | Measure::Given(_) => "0%".to_owned(),
        Measure::Number => "General".to_owned(),
    }
}

/// Returns an axis's title, or else a word for its values.
pub fn axis_title(axis: &Axis) -> &str {
    match axis.measure {
        _ if !axis.title.is_empty() => &axis.title,
        Measure::Date(_) => "Date",
        Measure::Money => "Cost",
        Measure::Duration(_) => "Working days",
        Measure::Percent | Measure::Given(_) => "Percent",
        Measure::Number => "Value",
    }
}

/// Gives an axis of Excel the range of `axis`, widened to round numbers.
pub fn set_scale(excel: &mut ChartAxis, axis: &Axis) {
    let [from, to] = [axis.from, axis.to].map(|at| excel_number(axis, at));
    let mut least = (to - from) / 8.0;
    if matches!(axis.measure, Measure::Date(_)) {
        least = least.max(1.0);
    }
    if let Some(step) = round_steps(least).find(|step| *step >= least) {
        excel.set_min((from / step + 1e-9).floor() * step);
        excel.set_max((to / step - 1e-9).ceil() * step);
        excel.set_major_unit(step);
    }
    excel.set_num_format(pattern(axis));
    excel.set_major_gridlines_line(ChartLine::new().set_color("#e2e5e9"));
}

/// A column of data has a title in its first cell, and values below it.
pub struct DataColumn {
    pub title: ChartRange,
    pub values: ChartRange,
}

/// A chart takes all its text from these cells, because Excel could read other text as a reference.
pub struct ChartData<'a> {
    pub sheet: &'a mut Worksheet,
    next_column: u16,
}

impl<'a> ChartData<'a> {
    pub fn new(sheet: &'a mut Worksheet) -> Self {
        Self {
            sheet,
            next_column: FIRST_COLUMN,
        }
    }

    /// Begins a column with room for `count` values, and returns it with its index.
    fn begin(&mut self, title: &str, count: usize) -> Result<(u16, DataColumn), XlsxError> {
        let (column, name) = (self.next_column, self.sheet.name());
        self.next_column += 1;
        let bold = CellFormat::new().set_bold();
        self.sheet.set_column_width(column, 18)?;
        self.sheet
            .write_string_with_format(0, column, cell_text(title), &bold)?;
        let range = |first, last| ChartRange::new_from_range(&name, first, column, last, column);
        let (title, values) = (range(0, 0), range(1, count.max(1) as u32));
        Ok((column, DataColumn { title, values }))
    }

    /// Writes a text that a chart can use as a title.
    pub fn title(&mut self, title: &str) -> Result<ChartRange, XlsxError> {
        Ok(self.begin(title, 0)?.1.title)
    }

    pub fn texts(&mut self, title: &str, texts: &[String]) -> Result<DataColumn, XlsxError> {
        let (column, written) = self.begin(title, texts.len())?;
        self.sheet.set_column_width(column, 60)?;
        for (row, text) in (1..).zip(texts) {
            let line = text.replace('\n', " ");
            self.sheet.write_string(row, column, cell_text(&line))?;
        }
        Ok(written)
    }

    /// Writes numbers that are in Excel's units already. `None` leaves a cell blank.
    pub fn numbers(
        &mut self,
        title: &str,
        pattern: &str,
        numbers: &[Option<f64>],
    ) -> Result<DataColumn, XlsxError> {
        let (column, written) = self.begin(title, numbers.len())?;
        let format = CellFormat::new().set_num_format(pattern);
        for (row, number) in (1..).zip(numbers) {
            if let Some(number) = *number {
                self.sheet
                    .write_number_with_format(row, column, number, &format)?;
            }
        }
        Ok(written)
    }

    /// Writes positions on an axis.
    pub fn positions(
        &mut self,
        title: &str,
        axis: &Axis,
        positions: impl Iterator<Item = Option<f64>>,
    ) -> Result<DataColumn, XlsxError> {
        let number = |at: Option<f64>| Some(excel_number(axis, at?));
        let numbers: Vec<_> = positions.map(number).collect();
        self.numbers(title, &pattern(axis), &numbers)
    }
}
