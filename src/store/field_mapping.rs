//! The fields that one user writes back. P6 and MS Project have different slots, so each has a list.

use serde::{Deserialize, Serialize};

use super::{Home, Stored};
use crate::Problem;
use crate::schedule::Tool;
use crate::view::{FieldMapping, MappedField};

const FILE: &str = "write-back.ron";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredField {
    key: String,
    label: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slot: Option<String>,
}

/// A tool with no list has the usual fields.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FieldMappingsV1 {
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    p6: Option<Vec<StoredField>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ms_project: Option<Vec<StoredField>>,
}

impl Stored for FieldMappingsV1 {
    const WHAT: &'static str = "field mapping";
    const VERSION: u32 = 1;
    const DEPTH: usize = 2;
}

impl FieldMappingsV1 {
    fn of_tool(&mut self, tool: Tool) -> &mut Option<Vec<StoredField>> {
        if tool == Tool::MsProject {
            &mut self.ms_project
        } else {
            &mut self.p6
        }
    }
}

impl Home {
    pub fn field_mapping(&self, tool: Tool) -> Result<FieldMapping, Problem> {
        let mut stored: FieldMappingsV1 = self.config.load(FILE)?.unwrap_or_default();
        let Some(fields) = stored.of_tool(tool).take() else {
            return Ok(FieldMapping::default());
        };
        let path = self.config.path(FILE)?;
        let mut mapping = Vec::new();
        for StoredField { key, label, slot } in fields {
            let known =
                MappedField::of_key(&key).map_err(|problem| problem.in_file(path.display()))?;
            mapping.push(MappedField {
                label,
                slot,
                ..known
            });
        }
        Ok(FieldMapping(mapping))
    }

    pub fn save_field_mapping(&self, tool: Tool, mapping: &FieldMapping) -> Result<(), Problem> {
        let store = |mapped: &MappedField| StoredField {
            key: mapped.field.key().into_owned(),
            label: mapped.label.clone(),
            slot: mapped.slot.clone(),
        };
        self.config.update(FILE, |stored: &mut FieldMappingsV1| {
            stored.version = FieldMappingsV1::VERSION;
            *stored.of_tool(tool) = Some(mapping.0.iter().map(store).collect());
        })?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_of_the_field_mapping_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::within(folder.path());
        let fixture = include_str!("../../tests/fixtures/write-back-v1.ron");
        let path = home.config.path(FILE).unwrap();
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, fixture).unwrap();
        for (tool, label, slot) in [
            (Tool::P6, "Why It Starts Then", None),
            (Tool::MsProject, "Safe Finish", Some("Date3")),
        ] {
            let mapping = home.field_mapping(tool).unwrap();
            let last = mapping.0.last().unwrap();
            assert_eq!((last.label.as_str(), last.slot.as_deref()), (label, slot));
            home.save_field_mapping(tool, &mapping).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), fixture);
    }
}
