//! A bar-chart column as it is stored, in a view or in the layout of the project tree.

use serde::{Deserialize, Serialize};

use super::stored_name::StoredName;
use crate::view::{BarChart, BarKey, BarSpec, Colour, EmptyRows, End, TableField, Window};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedChart {
    title: String,
    bars: Vec<SavedBar>,
    empty_rows: StoredName<EmptyRows>,
    grid_lines: bool,
    shade_nonwork: bool,
    split_bars: bool,
    /// Versions 1 and 2 of the file of views have no choice of window.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    all_dates: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedBar {
    start: String,
    finish: String,
    line: u8,
    colour: StoredName<Colour>,
    height: u8,
    zero_length: bool,
    sort: StoredName<BarKey>,
}

impl SavedChart {
    pub fn of<F>(chart: &BarChart<F>, key: fn(&F) -> String) -> Self {
        let end = |end: &End<F>| match end {
            End::None => "none".to_owned(),
            End::Zero => "zero".to_owned(),
            End::Field(field) => key(field),
        };
        let bar = |bar: &BarSpec<F>| SavedBar {
            start: end(&bar.start),
            finish: end(&bar.finish),
            line: bar.line,
            colour: StoredName(bar.colour),
            height: bar.height,
            zero_length: bar.zero_length,
            sort: StoredName(bar.sort),
        };
        Self {
            title: chart.title.clone(),
            bars: chart.bars.iter().map(bar).collect(),
            empty_rows: StoredName(chart.empty_rows),
            grid_lines: chart.grid_lines,
            shade_nonwork: chart.shade_nonwork,
            split_bars: chart.split_bars,
            all_dates: chart.window == Window::AllDates,
        }
    }

    pub fn read<F: TableField>(
        self,
        field: fn(&str) -> Result<F, String>,
    ) -> Result<BarChart<F>, String> {
        let end = |key: &str| match key {
            "none" => Ok(End::None),
            "zero" => Ok(End::Zero),
            _ => field(key).map(End::Field),
        };
        let bar = |bar: SavedBar| {
            Ok(BarSpec {
                start: end(&bar.start)?,
                finish: end(&bar.finish)?,
                line: bar.line,
                colour: bar.colour.0,
                height: bar.height.min(100),
                zero_length: bar.zero_length,
                sort: bar.sort.0,
            })
        };
        let chart = BarChart {
            title: self.title,
            bars: self
                .bars
                .into_iter()
                .map(bar)
                .collect::<Result<_, String>>()?,
            empty_rows: self.empty_rows.0,
            grid_lines: self.grid_lines,
            shade_nonwork: self.shade_nonwork,
            split_bars: self.split_bars,
            window: if self.all_dates {
                Window::AllDates
            } else {
                Window::RemainingWork
            },
        };
        match chart.dimension() {
            Some(_) => Ok(chart),
            None => Err("a chart needs bars that can share one scale".to_owned()),
        }
    }
}
