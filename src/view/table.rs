//! Fields and subjects together, ready to print or export.

use super::{Dimension, Field, Format, Subject};
use crate::analysis::{Study, Value};
use crate::text::{Alignment, aligned, width};

#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    /// Scripts know the column by its key.
    pub key: String,
    /// People see the title.
    pub title: String,
    pub is_numeric: bool,
}

impl Heading {
    pub fn text(key: &str, title: &str) -> Self {
        Self {
            key: key.to_owned(),
            title: title.to_owned(),
            is_numeric: false,
        }
    }

    pub fn figure(key: &str, title: &str) -> Self {
        Self {
            is_numeric: true,
            ..Self::text(key, title)
        }
    }

    pub fn of(field: &Field) -> Self {
        let key = match field {
            Field::Custom(name) => name.clone(),
            _ => field.key().replacen('.', "_", 1),
        };
        Self {
            key,
            title: field.heading(),
            is_numeric: field.is_numeric(),
        }
    }
}

/// What a table needs to know about a field, whatever its rows are.
pub trait TableField: Clone + PartialEq + Send + Sync + 'static {
    fn column_heading(&self) -> Heading;

    /// Returns the field's name in full.
    fn title(&self) -> String;

    fn dimension(&self) -> Option<Dimension>;

    /// Says whether the field is one end of a tornado's bar.
    fn is_swing_end(&self) -> bool {
        false
    }
}

impl TableField for Field {
    fn column_heading(&self) -> Heading {
        Heading::of(self)
    }

    fn title(&self) -> String {
        Field::title(self)
    }

    fn dimension(&self) -> Option<Dimension> {
        Field::dimension(self)
    }

    fn is_swing_end(&self) -> bool {
        Field::is_swing_end(self)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    pub fn new(fields: &[Field]) -> Self {
        Self {
            headings: fields.iter().map(Heading::of).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row for each subject. `fields` are those that the table was made with.
    pub fn extend(
        &mut self,
        study: &Study,
        fields: &[Field],
        subjects: impl Iterator<Item = Subject>,
    ) {
        let row = |subject: Subject| {
            fields
                .iter()
                .map(|field| field.value(study, subject))
                .collect()
        };
        self.rows.extend(subjects.map(row));
    }

    /// Keeps only the columns with these keys, in their present order.
    pub fn only(mut self, keys: &[&str]) -> Self {
        let kept: Vec<bool> = self
            .headings
            .iter()
            .map(|heading| keys.contains(&heading.key.as_str()))
            .collect();
        self.headings
            .retain(|heading| keys.contains(&heading.key.as_str()));
        for row in &mut self.rows {
            let mut kept = kept.iter();
            row.retain(|_| kept.next() == Some(&true));
        }
        self
    }

    /// Gives new titles to the columns with these keys.
    pub fn retitled(mut self, titles: &[(&str, &str)]) -> Self {
        for heading in &mut self.headings {
            if let Some((_, title)) = titles.iter().find(|(key, _)| *key == heading.key) {
                heading.title = (*title).to_owned();
            }
        }
        self
    }

    /// Returns the columns aligned under their titles, with text cut to `widest` columns.
    pub fn lines(&self, format: &Format, widest: usize) -> Vec<String> {
        let titles = self
            .headings
            .iter()
            .map(|heading| heading.title.clone())
            .collect();
        let texts = self
            .rows
            .iter()
            .map(|row| row.iter().map(|value| format.text(value)).collect());
        let cells: Vec<Vec<String>> = std::iter::once(titles).chain(texts).collect();
        let column_width = |column: usize| {
            cells
                .iter()
                .map(|row| width(&row[column]))
                .max()
                .unwrap_or(0)
                .min(widest)
        };
        let widths: Vec<usize> = (0..self.headings.len()).map(column_width).collect();
        let line = |row: &Vec<String>| {
            let columns = row.iter().zip(&widths).zip(&self.headings);
            let texts: Vec<String> = columns
                .map(|((text, &width), heading)| {
                    aligned(text, width, Alignment::for_column(heading.is_numeric))
                })
                .collect();
            texts.join("  ").trim_end().to_owned()
        };
        cells.iter().map(line).collect()
    }
}
