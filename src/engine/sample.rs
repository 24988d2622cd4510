//! This module has keyed random streams, and the variables drawn from them.
//!
//! A draw depends only on the seed, the name of what is drawn, and the iteration. So a run can be
//! replayed or extended, and two scenarios share every draw that they have in common.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::lanes::cache::prefetch;
use super::lanes::draws::{self, ScoreTable, TailTable};
use super::lanes::vectors::{LookupRows, VECTOR, Vectors, in_vectors};
use super::lanes::{GROUP, LaneBuffer};
use crate::risk::{Correlations, Curve, Estimate, source_key};

/// This is the name of one random quantity, hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream(u64);

impl Stream {
    /// Names a stream. `kind` keeps apart, for example, an activity's duration and its cost.
    pub fn named(kind: &str, id: &str) -> Self {
        let bytes = kind.bytes().chain([0]).chain(id.bytes());
        bytes.fold(Self(0), |stream, byte| stream.part(byte.into()))
    }

    /// Returns one of a family of independent streams.
    pub fn part(self, number: u64) -> Self {
        // This is the finishing step of SplitMix64, which spreads each bit over all the others.
        let mut mixed = (self.0 ^ number).wrapping_add(0x9e37_79b9_7f4a_7c15);
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(mixed ^ (mixed >> 31))
    }
}

/// These are all the streams of one block of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Streams(u64);

/// These rows hold the random bits of several streams.
pub type GroupBits = [Vectors<u32>; GROUP];

pub static TAILS: LazyLock<TailTable> = LazyLock::new(TailTable::new);

impl Streams {
    pub fn new(seed: u64, block: usize) -> Self {
        Self(Stream(0).part(seed).part(block as u64).0)
    }

    #[inline]
    pub fn bits(self, stream: Stream, bits: &mut [u32]) {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(stream.part(self.0).0);
        for pair in bits.as_chunks_mut::<2>().0 {
            let word = generator.next_u64();
            *pair = [word as u32, (word >> 32) as u32];
        }
    }

    /// Gives what [`Self::bits`] gives for each of up to [`GROUP`] streams, in a fraction of the time.
    pub fn bits_of_each(self, streams: impl Iterator<Item = Stream>, bits: &mut GroupBits) {
        let mut states = [[0; GROUP]; 4];
        for (index, stream) in streams.enumerate() {
            let mut seeder = SplitMix64::seed_from_u64(stream.part(self.0).0);
            for word in &mut states {
                word[index] = seeder.next_u64();
            }
        }
        draws::generate(bits, &states);
    }

    /// Draws standard normal scores.
    pub fn scores(self, stream: Stream, scores: &mut [f32]) {
        in_vectors(scores, |scores| {
            let mut bits = Vectors::default();
            self.bits(stream, bits.0[..scores.len()].as_flattened_mut());
            draws::normal(scores, &bits.0, &TAILS, &mut LookupRows::default());
        });
    }
}

/// Returns a curve's table. Tables are remembered, since an edit changes few of a model's curves.
pub fn score_table(curve: Curve) -> Arc<ScoreTable> {
    const MAX_REMEMBERED: usize = 8192;
    type Known = HashMap<(Discriminant<Curve>, u32), Arc<ScoreTable>>;
    static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);
    // The table is built from the rounded parameter, so that it depends on nothing but its key.
    let round = |parameter: f64| f64::from(parameter as f32);
    let (parameter, curve) = match curve {
        Curve::Beta { mode } => (mode, Curve::Beta { mode: round(mode) }),
        Curve::Pert { mode } => (mode, Curve::Pert { mode: round(mode) }),
        Curve::Triangular { mode } => (mode, Curve::Triangular { mode: round(mode) }),
        Curve::Lognormal { sigma } => (
            sigma,
            Curve::Lognormal {
                sigma: round(sigma),
            },
        ),
        Curve::Normal | Curve::Uniform => (0.0, curve),
    };
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if known.len() >= MAX_REMEMBERED {
        known.clear();
    }
    let table = known.entry((discriminant(&curve), (parameter as f32).to_bits()));
    Arc::clone(table.or_insert_with(|| Arc::new(ScoreTable::new(curve))))
}

/// Loadings are a variable's weights on the correlation sources, and on its own stream.
#[derive(Debug, PartialEq)]
pub struct Loadings {
    own: f32,
    sources: Vec<(usize, f32)>,
}

/// These are the correlation sources that a model uses.
#[derive(Clone, Debug, Default)]
pub struct CorrelationSources {
    streams: Vec<Stream>,
    index_by_key: HashMap<String, usize>,
    /// Variables with equal loadings share them, so that they stay in the processor's cache. These are
    /// the last few that were made.
    recent: VecDeque<Arc<Loadings>>,
}

impl CorrelationSources {
    /// Returns a variable's loadings, or `None` if the variable is independent of all others.
    pub fn loadings(&mut self, correlations: Option<&Correlations>) -> Option<Arc<Loadings>> {
        const MAX_RECENT: usize = 32;
        let correlations = correlations.filter(|given| given.explained() > 0.0)?;
        let mut load = |(name, percent): &(String, f64)| {
            let index = self
                .index_by_key
                .entry(source_key(name))
                .or_insert_with_key(|key| {
                    self.streams.push(Stream::named("source", key));
                    self.streams.len() - 1
                });
            (*index, (percent / 100.0) as f32)
        };
        let loadings = Loadings {
            own: (1.0 - correlations.explained()).max(0.0).sqrt() as f32,
            sources: correlations.sources().iter().map(&mut load).collect(),
        };
        if let Some(known) = self.recent.iter().find(|known| ***known == loadings) {
            return Some(Arc::clone(known));
        }
        self.recent.truncate(MAX_RECENT - 1);
        self.recent.push_front(Arc::new(loadings));
        self.recent.front().cloned()
    }
}

#[derive(Clone, Debug)]
enum DrawMethod {
    Fixed,
    Triangular { mode: f32 },
    Normal,
    Tabulated(Arc<ScoreTable>),
}

/// An extreme is one end of an estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Optimistic,
    Pessimistic,
}

/// These are the streams of variables that are drawn one after another.
type Group = [Stream; GROUP];

/// A variable is drawn once in each iteration.
#[derive(Clone, Debug)]
pub struct Variable {
    stream: Stream,
    method: DrawMethod,
    location: f32,
    scale: f32,
    loadings: Option<Arc<Loadings>>,
    optimistic: f32,
    pessimistic: f32,
    /// The first variable of a group has the streams of all the groups, and the index of its own.
    group: Option<(Arc<Vec<Group>>, usize)>,
}

impl Variable {
    /// Makes a variable that takes the estimate's values times `factor`.
    pub fn new(
        stream: Stream,
        estimate: &Estimate,
        factor: f64,
        loadings: Option<Arc<Loadings>>,
    ) -> Self {
        let (distribution, points) = (estimate.distribution().times(factor), estimate.points());
        Self {
            stream,
            method: match distribution.curve {
                Curve::Triangular { mode } if loadings.is_none() => {
                    DrawMethod::Triangular { mode: mode as f32 }
                }
                Curve::Normal => DrawMethod::Normal,
                curve => DrawMethod::Tabulated(score_table(curve)),
            },
            location: distribution.location as f32,
            scale: distribution.scale as f32,
            loadings,
            optimistic: (points.optimistic * factor) as f32,
            pessimistic: (points.pessimistic * factor) as f32,
            group: None,
        }
    }

    /// Makes a variable for a value that has no estimate, but that a risk may still change.
    pub fn fixed(value: f32) -> Self {
        Self {
            stream: Stream(0),
            method: DrawMethod::Fixed,
            location: value,
            scale: 0.0,
            loadings: None,
            optimistic: value,
            pessimistic: value,
            group: None,
        }
    }

    /// Groups variables that are drawn in this order, so that their bits can be generated together.
    pub fn group<'v>(variables: impl Iterator<Item = &'v mut Self>) {
        let mut varying: Vec<&mut Self> = variables.filter(|variable| variable.varies()).collect();
        let (groups, _) = varying.as_chunks_mut::<GROUP>();
        let streams = |group: &[&mut Self; GROUP]| group.each_ref().map(|variable| variable.stream);
        let all: Arc<Vec<Group>> = Arc::new(groups.iter().map(streams).collect());
        for (index, [first, ..]) in groups.iter_mut().enumerate() {
            first.group = Some((Arc::clone(&all), index));
        }
    }

    pub fn varies(&self) -> bool {
        !matches!(self.method, DrawMethod::Fixed)
    }

    pub fn extreme(&self, extreme: Extreme) -> f32 {
        match extreme {
            Extreme::Optimistic => self.optimistic,
            Extreme::Pessimistic => self.pessimistic,
        }
    }
}

/// These are the bits of the last group of variables that was begun.
#[derive(Debug, Default)]
struct BitsAhead {
    streams: Streams,
    /// These are the group's streams that have not been drawn yet, with the next one last.
    waiting: Vec<Stream>,
    bits: GroupBits,
    /// This row holds the bits of a stream that is drawn out of turn.
    other: Vectors<u32>,
}

impl BitsAhead {
    fn generate(&mut self, streams: Streams, group: &Group) {
        streams.bits_of_each(group.iter().copied(), &mut self.bits);
        self.streams = streams;
        self.waiting.clear();
        self.waiting.extend(group.iter().rev());
    }

    /// Returns the bits of a stream's first `count` vectors.
    fn of(&mut self, streams: Streams, stream: Stream, count: usize) -> &[[u32; VECTOR]] {
        if self.streams == streams && self.waiting.pop_if(|next| *next == stream).is_some() {
            return &self.bits[GROUP - 1 - self.waiting.len()].0[..count];
        }
        let bits = &mut self.other.0[..count];
        streams.bits(stream, bits.as_flattened_mut());
        bits
    }
}

/// Draws variables for one block at a time.
#[derive(Debug)]
pub struct Sampler {
    pub streams: Streams,
    source_scores: LaneBuffer<f32>,
    ahead: Box<RefCell<BitsAhead>>,
    rows: Box<RefCell<LookupRows<f32>>>,
}

impl Sampler {
    pub fn new(sources: &CorrelationSources, width: usize) -> Self {
        Self {
            streams: Streams::default(),
            source_scores: LaneBuffer::new(sources.streams.len(), width),
            ahead: Box::default(),
            rows: Box::default(),
        }
    }

    pub fn begin(&mut self, sources: &CorrelationSources, streams: Streams) {
        self.streams = streams;
        for (index, &stream) in sources.streams.iter().enumerate() {
            streams.scores(stream, self.source_scores.row_mut(index));
        }
    }

    /// Draws standard normal scores that are correlated with the sources as `loadings` say.
    pub fn scores(&self, stream: Stream, loadings: Option<&Loadings>, scores: &mut [f32]) {
        in_vectors(scores, |scores| {
            self.score_vectors(stream, loadings, scores)
        });
    }

    fn score_vectors(
        &self,
        stream: Stream,
        loadings: Option<&Loadings>,
        scores: &mut [[f32; VECTOR]],
    ) {
        let mut ahead = self.ahead.borrow_mut();
        draws::normal(
            scores,
            ahead.of(self.streams, stream, scores.len()),
            &TAILS,
            &mut self.rows.borrow_mut(),
        );
        if let Some(loadings) = loadings {
            let mut own = loadings.own;
            for &(source, weight) in &loadings.sources {
                draws::blend(
                    scores.as_flattened_mut(),
                    own,
                    self.source_scores.row(source),
                    weight,
                );
                own = 1.0;
            }
        }
    }

    pub fn draw(&self, variable: &Variable, values: &mut [f32]) {
        if let Some((groups, index)) = &variable.group {
            prefetch(groups.get(index + 1));
            self.ahead
                .borrow_mut()
                .generate(self.streams, &groups[*index]);
        }
        let (stream, loadings) = (variable.stream, variable.loadings.as_deref());
        let (location, scale) = (variable.location, variable.scale);
        in_vectors(values, |values| match &variable.method {
            DrawMethod::Fixed => values.as_flattened_mut().fill(location),
            DrawMethod::Triangular { mode } => {
                let mut ahead = self.ahead.borrow_mut();
                let bits = ahead.of(self.streams, stream, values.len());
                draws::triangular(values, bits, *mode, location, scale);
            }
            DrawMethod::Normal => {
                self.score_vectors(stream, loadings, values);
                draws::scale_and_shift(values.as_flattened_mut(), location, scale);
            }
            DrawMethod::Tabulated(table) => {
                self.score_vectors(stream, loadings, values);
                draws::look_up_scaled(values, table, location, scale, &mut self.rows.borrow_mut());
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_drawn_together_give_what_each_gives_alone() {
        let (streams, named) = (Streams::new(5, 2), |part| {
            Stream::named("weather", "5d").part(part)
        });
        let (mut together, mut alone) = (GroupBits::default(), Vectors::default());
        streams.bits_of_each((0..GROUP as u64).map(named), &mut together);
        for (part, together) in (0..).zip(together) {
            streams.bits(named(part), alone.lanes_mut());
            assert_eq!(together.0, alone.0);
        }
    }

    #[test]
    fn grouping_changes_no_draw_in_any_order_or_block() {
        let variable = |part: u64| Variable {
            stream: Stream::named("duration", "A").part(part),
            method: DrawMethod::Normal,
            scale: 1.0,
            ..Variable::fixed(0.0)
        };
        let alone: Vec<Variable> = (0..20).map(variable).collect();
        let mut grouped = alone.clone();
        Variable::group(grouped.iter_mut());
        let sources = CorrelationSources::default();
        let [mut plain, mut sampler] = [(); 2].map(|()| Sampler::new(&sources, 24));
        for block in 0..2 {
            plain.begin(&sources, Streams::new(1, block));
            sampler.begin(&sources, Streams::new(1, block));
            for index in [3].into_iter().chain(0..20).chain([9, 0]) {
                let (mut expected, mut found) = ([0.0; 24], [1.0; 24]);
                plain.draw(&alone[index], &mut expected);
                sampler.draw(&grouped[index], &mut found);
                assert_eq!(found, expected);
            }
        }
    }
}
