//! Each chart's geometry, computed once and then drawn at any size, in cells or as SVG.

mod assumed;
mod axis;
mod bar_column;
mod canvas;
mod cash_flow;
mod cells;
mod curve;
mod gantt;
mod histogram;
mod markup;
mod matrix;
pub mod results;
pub mod scatter;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod tornado;
mod trend;

pub use assumed::{density, weather_loss};
pub use axis::{Axis, Label, Measure, round_steps};
pub use bar_column::{BarColumn, Cells, SizedBarColumn};
pub use canvas::{Canvas, Glyphs};
pub use cash_flow::{cost_by_period, fan};
pub use cells::draw;
pub use histogram::{CURVE_OPTIONS, curves, histogram};
pub use markup::{Anchor, Svg, escaped};
pub use scene::{Chart, Ink, Mark, MatrixCell, MatrixGrid, MatrixPanel, Point, Shape};
pub use svg::{colour as ink_colour, svg};
pub use tornado::{TornadoBar, WHOLE_NAMES, tornado};
pub use trend::trend;
