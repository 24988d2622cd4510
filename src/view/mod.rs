//! One catalogue of fields, and the tables made from it. It never touches the terminal.

mod bars;
mod brief_estimate;
mod catalogue;
mod estimate_rules;
mod field;
mod field_mapping;
mod filter;
mod format;
mod graph;
mod layout;
mod links;
mod milestones;
mod named;
mod order;
mod progress;
mod projects;
mod records;
mod register;
mod report_options;
mod risk_tables;
mod row_filter;
mod rows;
mod scale;
mod scenarios;
mod source;
mod spec;
mod standard;
mod starting_rule;
mod study_rows;
mod table;
mod table_rows;
mod track_record;

pub use bars::{BarChart, BarKey, BarSpec, Colour, EmptyRows, End, Window};
pub use brief_estimate::{BRIEF_ESTIMATE, brief_estimate, split_brief_estimate};
pub use catalogue::constraint_in_words;
pub use estimate_rules::{CodeValue, code_grid, code_values, entry_in_words, rules_grid};
pub use field::{Dimension, Field, Kind, Statistic, Subject, Topic, quantity_names};
pub use field_mapping::{FieldMapping, MappedField, THREE_POINTS};
pub use filter::{Filter, Test};
pub use format::{
    DateFormat, DurationUnit, Format, percentage, percentage_in_words, plain_number, plain_text,
};
pub use graph::{GraphOption, HistogramOptions, Layers, number_list};
pub use layout::{Column, Content, Layout, Sort, WIDEST_COLUMN};
pub use links::{RowLink, Side, links_of, links_table};
pub use milestones::*;
pub use named::Named;
pub use order::{Direction, SortKey, sibling_order};
pub use progress::{Progress, is_finished};
pub use projects::{Figures, ProjectField, percentile_field};
pub use records::{entry_in_force, rate_id, rate_in_force};
pub use register::{delay_in_words, register_grid, register_overview};
pub use report_options::{Paper, ReportOptions};
pub use risk_tables::*;
pub use row_filter::{DriverFilter, Freshness, RowFilter};
pub use rows::Rows;
pub use scale::{SCALE_NOTE, scale_grid, scale_lines};
pub use scenarios::{
    change_cells, change_in_words, changes_grid, scenario_choices, scenarios_grid,
};
pub use source::{Emphasis, FirstScreen, Line, RowSource};
pub use spec::{Behaviour, ViewSpec};
pub use standard::{STANDARD_VIEWS, Standard, TRACK_RECORD_VIEW, plain_view_name, same_view_name};
pub use starting_rule::starting_rule;
pub use study_rows::StudyRows;
pub use table::{Heading, Table, TableField};
pub use table_rows::{TableColumn, TableRows};
pub use track_record::{TrackRecordLabels, track_record_cautions, track_record_notes};
