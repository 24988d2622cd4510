//! The steps that can be undone and redone.

use std::sync::Arc;

use crate::risk::{Change, RiskModel};

#[derive(Clone)]
struct Step {
    description: String,
    change: Arc<Change>,
}

#[derive(Clone, Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
}

impl History {
    /// Records a new edit, after which nothing can be redone.
    pub fn record(&mut self, description: String, change: Change) {
        self.done.push(Step {
            description,
            change: Arc::new(change),
        });
        self.undone.clear();
    }

    /// Takes the last edit out of `model`, and returns its description.
    pub fn undo(&mut self, model: &mut RiskModel) -> Option<String> {
        reverse_last(&mut self.done, &mut self.undone, model)
    }

    /// Puts the last undone edit back into `model`, and returns its description.
    pub fn redo(&mut self, model: &mut RiskModel) -> Option<String> {
        reverse_last(&mut self.undone, &mut self.done, model)
    }
}

/// Reverses the last step of one list in `model`, and moves that step to the other list.
fn reverse_last(from: &mut Vec<Step>, to: &mut Vec<Step>, model: &mut RiskModel) -> Option<String> {
    let step = from.pop()?;
    let change = Arc::unwrap_or_clone(step.change).reversed();
    change.apply(model);
    to.push(Step {
        description: step.description.clone(),
        change: Arc::new(change),
    });
    Some(step.description)
}
