//! What the status line says about the project's warnings.

use crate::analysis::{Doubt, ReferenceClass, Study};

/// Finding the cautions reads every activity, so a workspace keeps them until its next revision.
#[derive(Clone, Copy, Debug)]
pub struct Cautions {
    pub warning_count: usize,
    pub may_be_overconfident: bool,
}

impl Cautions {
    pub(super) fn of(study: &Study) -> Self {
        let not_modelled = study.not_modelled();
        let others = not_modelled.other_warnings(study.warnings_without_notice());
        Self {
            warning_count: not_modelled.all().len() + others.len(),
            may_be_overconfident: !study.is_stale()
                && Doubt::of(study, &ReferenceClass::usual()).is_some(),
        }
    }
}
