//! The two fields that a grid has only while it is filtered to what drives one row.
//!
//! The filter gives their values. They are not in the catalogue's list, so no stored view can name them.

use super::{Spec, figure, text};
use crate::view::Dimension;
use crate::view::Topic::Criticality;

pub static DRIVES: Spec = figure(
    Criticality,
    "drives",
    "How often it drives the row",
    "Drives",
)
.of(Dimension::Percent);

pub static DRIVES_IN_PLAN: Spec = text(
    Criticality,
    "drives_in_plan",
    "Drives the row in the plan",
    "In plan",
)
.without_a_run();
