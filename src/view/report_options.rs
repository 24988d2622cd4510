//! What the analyst chooses about a report.

use std::collections::BTreeMap;

use super::Named;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Paper {
    #[default]
    A4,
    Letter,
    A3,
    Tabloid,
}

impl Named for Paper {
    const NAMES: &[(Self, &str)] = &[
        (Self::A4, "a4"),
        (Self::Letter, "letter"),
        (Self::A3, "a3"),
        (Self::Tabloid, "tabloid"),
    ];
}

impl Paper {
    /// Returns the width and the height of an upright sheet, in points.
    pub fn size(self) -> (f64, f64) {
        match self {
            Self::A4 => (595.0, 842.0),
            Self::Letter => (612.0, 792.0),
            Self::A3 => (842.0, 1191.0),
            Self::Tabloid => (792.0, 1224.0),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReportOptions {
    /// An empty title stands for the project's name.
    pub title: String,
    pub author: String,
    /// Each line of the commentary is a paragraph.
    pub commentary: String,
    /// The commentary was written when the schedule had this data date.
    pub commentary_date: String,
    pub paper: Paper,
    /// The analyst has put these sections in or left them out, by key. The report decides the others.
    pub sections: BTreeMap<String, bool>,
}

impl ReportOptions {
    /// Returns true if the analyst has left this section out.
    pub fn omits(&self, key: &str) -> bool {
        self.sections.get(key) == Some(&false)
    }

    /// Returns true if the analyst has put this section in.
    pub fn asks_for(&self, key: &str) -> bool {
        self.sections.get(key) == Some(&true)
    }
}
