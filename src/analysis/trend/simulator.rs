//! Shares the trend's many simulations among threads, and reuses the results of earlier runs.

use std::fmt::{self, Write};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::engine::{Control, Settings, Stopped};
use crate::text::in_hexadecimal;

/// A cache keeps texts between runs. A cache may lose any text, but never returns a changed one.
pub trait Cache: Sync {
    fn read(&self, key: &str) -> Option<String>;
    fn write(&self, key: &str, text: &str);
}

pub struct Simulator<'a> {
    pub settings: Settings,
    pub cache: &'a dyn Cache,
    pub control: &'a Control,
}

struct KeyWriter {
    hash: Sha256,
    waiting: String,
}

impl Write for KeyWriter {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const CHUNK_BYTES: usize = 1 << 14;
        self.waiting.push_str(text);
        if self.waiting.len() >= CHUNK_BYTES {
            self.hash.update(&self.waiting);
            self.waiting.clear();
        }
        Ok(())
    }
}

/// Returns a key that changes with the program's version and with any field of `content`. The content
/// must hold no hash map, because the order of a hash map changes from run to run.
pub fn content_key(content: &impl fmt::Debug) -> String {
    let mut writer = KeyWriter {
        hash: Sha256::new(),
        waiting: env!("CARGO_PKG_VERSION").to_owned(),
    };
    write!(writer, "{content:?}").expect("the writer never fails");
    in_hexadecimal(&writer.hash.chain_update(&writer.waiting).finalize())
}

impl Simulator<'_> {
    /// Returns the cached result with this key, or else makes the result and keeps it.
    pub(super) fn cached<T: Serialize + DeserializeOwned>(
        &self,
        key: &str,
        make: impl FnOnce() -> Result<T, Stopped>,
    ) -> Result<T, Stopped> {
        if let Some(text) = self.cache.read(key)
            && let Ok(kept) = ron::from_str(&text)
        {
            return Ok(kept);
        }
        let made = make()?;
        if let Ok(text) = ron::to_string(&made) {
            self.cache.write(key, &text);
        }
        Ok(made)
    }

    /// Does `work` for several items at a time, because compiling a schedule uses only one thread.
    /// The items together cover `stage` of the progress.
    pub(super) fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        stage: Range<f64>,
        work: impl Fn(&T, Settings) -> Result<R, Stopped> + Sync,
    ) -> Result<Vec<R>, Stopped> {
        let wanted = (self.settings.threads).or_else(|| std::thread::available_parallelism().ok());
        let all_threads = wanted.map_or(1, NonZeroUsize::get);
        let threads = all_threads.min(items.len()).max(1);
        let settings = Settings {
            threads: NonZeroUsize::new(all_threads / threads),
            ..self.settings
        };
        let finished = AtomicUsize::new(0);
        // An empty stage hides the progress of the single simulations, which run side by side.
        self.control.set_stage(Some(stage.start..stage.start));
        let run = |item: &T| {
            if self.control.is_cancelled() {
                return Err(Stopped::Cancelled);
            }
            let result = work(item, settings);
            let share = (finished.fetch_add(1, Relaxed) + 1) as f64 / items.len() as f64;
            let done = stage.start + share * (stage.end - stage.start);
            self.control.set_stage(Some(done..done));
            result
        };
        let results = match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(|| items.par_iter().with_max_len(1).map(run).collect()),
            Err(_) => items.iter().map(run).collect(),
        };
        self.control.set_stage(Some(stage.end..stage.end));
        results
    }
}
