//! Each chart's geometry, computed once and then drawn at any size.

mod assumed;
mod axis;
mod canvas;
mod cells;
mod histogram;
mod scene;
mod strip;

pub use assumed::{density, loss_by_week};
pub use axis::{Axis, Measure};
pub use canvas::{Canvas, Glyphs};
pub use cells::draw;
pub use histogram::{HistogramOptions, histogram};
pub use scene::{Chart, Ink, Mark, Point, Shape};
pub use strip::Strip;
