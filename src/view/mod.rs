//! One catalogue of fields, and the tables made from it. It never touches the terminal.

mod bars;
mod catalogue;
mod field;
mod filter;
mod findings;
mod format;
mod graph;
mod order;
mod projects;
mod register;
mod risk_tables;
mod rows;
mod spec;
mod standard;
mod table;

pub use bars::{BarChart, BarKey, BarSpec, Colour, EmptyRows, End};
pub use field::{Dimension, Field, Kind, Statistic, Subject, Topic, quantity_names};
pub use filter::{Filter, Test};
pub use findings::*;
pub use format::{DateFormat, DurationUnit, Format, percentage, plain_number, plain_text};
pub use graph::{GraphOption, HistogramOptions, Layers, number_list};
pub use order::{SortKey, sibling_order};
pub use projects::{Figures, ProjectColumn, ProjectField, ProjectLayout};
pub use register::{register_overview, register_risks, risk_cells};
pub use risk_tables::*;
pub use rows::{Line, Rows};
pub use spec::{Behaviour, Column, Content, Named, Sort, ViewSpec, WIDEST_COLUMN};
pub use standard::{STANDARD_VIEWS, Standard, same_view_name};
pub use table::{Heading, Table};
