//! The rates table: a row for a resource, or `*` for all of them.

use super::Table;
use super::columns::Column;
use super::lists::correlations;
use super::points::{About, ESTIMATE, uncertainty};
use super::risk::Merge;
use crate::Problem;
use crate::risk::{ALL_RESOURCES, RateEntry};
use crate::text::plain_spaces;

pub fn merge(table: &Table, merge: &mut Merge) -> Result<(), Problem> {
    for cells in table.rows() {
        let (resources, id) = (&merge.schedule.resources, cells.name());
        let resource = (resources.iter().find(|resource| resource.id == id)).or_else(|| {
            resources.iter().find(|resource| {
                [&resource.id, &resource.name]
                    .iter()
                    .any(|own| plain_spaces(own) == plain_spaces(&id))
            })
        });
        if resource.is_none() && id != ALL_RESOURCES {
            merge.warnings.add(
                "rates for resources that are not in the schedule are left out",
                id,
            );
            continue;
        }
        let id = resource.map_or(id, |resource| resource.id.clone());
        let about = |problem: Problem| problem.about(format!("resource {id}"));
        let price = resource.and_then(|resource| resource.only_price());
        let earlier = merge.model.rates.remove(&id).unwrap_or_default();
        let entry = RateEntry {
            rate: uncertainty(cells, ESTIMATE, About::Money(price), merge)
                .map_err(about)?
                .or(earlier.rate),
            correlations: cells
                .read(Column::Correlations, correlations)
                .map_err(about)?
                .or(earlier.correlations),
        };
        if entry != RateEntry::default() {
            merge.model.rates.insert(id, entry);
        }
    }
    Ok(())
}
