//! The template that the user applied last.

use serde::{Deserialize, Serialize};

use super::{Home, Stored};

const FILE: &str = "last-template.ron";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LastTemplate {
    version: u32,
    name: String,
}

impl Stored for LastTemplate {
    const WHAT: &'static str = "name of the last template";
    const VERSION: u32 = 1;
    const DEPTH: usize = 1;
}

impl Home {
    /// An unreadable file gives no name, because the name is only a convenience.
    pub fn last_template(&self) -> Option<String> {
        Some(self.data.load::<LastTemplate>(FILE).ok()??.name)
    }

    /// A failure to keep the name is not worth an interruption.
    pub fn remember_template(&self, name: &str) {
        let file = LastTemplate {
            version: LastTemplate::VERSION,
            name: name.to_owned(),
        };
        self.data.save(FILE, &file).ok();
    }
}
