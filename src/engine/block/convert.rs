//! Converts lanes of dates from one timeline to another, and carries them along edges.

use super::dates::Dates;
use crate::engine::conversion::Conversion;
use crate::engine::graph::{DurationMeasure, Edge, EdgeLag, Graph, TimelineId};
use crate::engine::lanes::{BLOCK, Mask, dates};
use crate::engine::model::Inputs;
use crate::engine::sample::Streams;
use crate::engine::tick::{EARLIEST, LATEST, Pass, Shift, Tick};
use crate::engine::weather::{BlockWeather, Lookup, WeatherSamples};
use crate::schedule::WorkMinutes;

/// This conversion leads to the timeline `to`. Neither of its timelines has weather.
struct KnownConversion {
    to: TimelineId,
    pass: Pass,
    conversion: Conversion,
}

/// This is a block's weather on all timelines, set aside so that it need not be drawn again.
#[derive(Default)]
pub struct KeptWeather(Vec<BlockWeather>);

impl KeptWeather {
    /// Returns the memory that the weather takes.
    pub fn bytes(&self) -> usize {
        self.0.iter().map(BlockWeather::bytes).sum()
    }
}

pub struct Converter<'a> {
    graph: &'a Graph,
    canonical_timelines: &'a [TimelineId],
    /// Each node's timeline is copied here, because an edge's near end is seldom still in the cache.
    node_timelines: Vec<u32>,
    /// Each timeline has a short list of the conversions from it that have been needed so far.
    conversions: Vec<Vec<KnownConversion>>,
    /// Each timeline that has weather has this block's draws of it here.
    weather: Vec<Option<WeatherSamples>>,
    lookup: Box<Lookup>,
}

impl<'a> Converter<'a> {
    pub fn new(graph: &'a Graph, inputs: &'a Inputs) -> Self {
        let weather = inputs.weather.iter();
        Self {
            graph,
            canonical_timelines: &inputs.canonical_timelines,
            node_timelines: graph
                .nodes
                .iter()
                .map(|node| node.timeline as u32)
                .collect(),
            conversions: graph.timelines.iter().map(|_| Vec::new()).collect(),
            weather: weather
                .map(|weather| weather.as_ref().map(WeatherSamples::new))
                .collect(),
            lookup: Box::default(),
        }
    }

    /// Forgets the last block's weather.
    pub fn begin(&mut self, streams: Streams) {
        for weather in self.weather.iter_mut().flatten() {
            weather.begin(streams);
        }
        self.restart_prefetching();
    }

    /// While `sources` is given, lane `j` of every row has the weather of the block's lane `sources[j]`.
    pub fn set_sources(&mut self, sources: Option<&[u8; BLOCK]>) {
        self.lookup.sources = sources.copied();
    }

    /// Exchanges the present block's weather with `kept`, which may come from any converter of the same
    /// model. If `kept` was empty, [`Self::begin`] must be called next.
    pub fn swap_weather(&mut self, kept: &mut KeptWeather) {
        let count = self.weather.iter().flatten().count();
        kept.0.resize_with(count, BlockWeather::default);
        for (weather, kept) in self.weather.iter_mut().flatten().zip(&mut kept.0) {
            weather.swap(kept);
        }
    }

    /// Tells the tables that another pass through the dates begins.
    pub fn restart_prefetching(&mut self) {
        for known in self.conversions.iter_mut().flatten() {
            known.conversion.restart_prefetching();
        }
    }

    /// Returns true if a tick means the same instant on both timelines.
    #[inline]
    pub fn same_ticks(&self, a: TimelineId, b: TimelineId) -> bool {
        self.canonical_timelines[a] == self.canonical_timelines[b]
    }

    /// Converts in three steps: out of the source's weather, across calendars, and into the target's
    /// weather.
    pub fn convert(&mut self, lanes: &mut [Tick], from: TimelineId, to: TimelineId, pass: Pass) {
        if self.same_ticks(from, to) {
            return;
        }
        if let Some(weather) = &mut self.weather[from] {
            weather.leave(lanes, &mut self.lookup);
        }
        let (source, target) = (&self.graph.timelines[from], &self.graph.timelines[to]);
        let mut at_breaks = None;
        if source.without_weather != target.without_weather {
            let known = &mut self.conversions[source.without_weather];
            let found = known
                .iter()
                .position(|known| known.to == target.without_weather && known.pass == pass);
            let index = found.unwrap_or_else(|| {
                known.push(KnownConversion {
                    to: target.without_weather,
                    pass,
                    conversion: Conversion::new(&source.time, &target.time, pass),
                });
                known.len() - 1
            });
            at_breaks = known[index]
                .conversion
                .convert(lanes, &mut self.lookup.rows);
        }
        if let Some(weather) = &mut self.weather[to] {
            weather.enter_at(lanes, at_breaks.as_ref(), pass, &mut self.lookup);
        }
    }

    /// Returns `source` as it reads on another timeline. `spare` is written only if the ticks differ.
    pub fn view<'l>(
        &mut self,
        source: &'l [Tick],
        from: TimelineId,
        to: TimelineId,
        spare: &'l mut [Tick],
    ) -> &'l [Tick] {
        if self.same_ticks(from, to) {
            return source;
        }
        spare.copy_from_slice(source);
        self.convert(spare, from, to, Pass::Forward);
        spare
    }

    /// Fills `lanes` with a date that is the same whatever the weather, such as a constraint's.
    #[inline]
    pub fn fill(&mut self, lanes: &mut [Tick], tick: Tick, timeline: TimelineId, pass: Pass) {
        match &mut self.weather[timeline] {
            Some(weather) if tick != pass.unbounded() => {
                weather.fill(lanes, self.lookup.sources.as_ref(), tick, pass)
            }
            _ => dates::fill(lanes, tick),
        }
    }

    /// Writes the working minutes that `measure` describes to `minutes`.
    pub fn measure(&mut self, early: &Dates, measure: DurationMeasure, minutes: &mut [i32]) {
        let own = self.graph.nodes[measure.node].timeline;
        let span = early.span(measure.node);
        if self.same_ticks(own, measure.timeline) {
            return dates::between(minutes, span.start, span.finish, measure.extra);
        }
        let spare_start = &mut [0; BLOCK][..minutes.len()];
        let spare_finish = &mut [0; BLOCK][..minutes.len()];
        let start = self.view(span.start, own, measure.timeline, spare_start);
        let finish = self.view(span.finish, own, measure.timeline, spare_finish);
        dates::between(minutes, start, finish, measure.extra);
    }

    /// Returns the bound that an edge gives at its far end, as lanes and a shift still to be applied.
    #[inline(always)]
    pub fn bound<'l>(
        &mut self,
        input: EdgeInput<'l>,
        spare: &'l mut [Tick],
    ) -> (&'l [Tick], Shift) {
        let (lanes, shift) = match self.direct_bound(input) {
            Some(bound) => bound,
            None => {
                spare.copy_from_slice(self.route(input).source);
                self.bound_from(input, spare)
            }
        };
        if input.edge.before_break && input.pass == Pass::Forward {
            (lanes, shift.before_break())
        } else {
            (lanes, shift)
        }
    }

    /// Returns what [`Self::bound`] returns for a bound on a start, if the near end's lanes can be used as they are.
    #[inline(always)]
    pub fn direct_bound<'l>(&self, input: EdgeInput<'l>) -> Option<(&'l [Tick], Shift)> {
        let route = self.route(input);
        if input.active.is_none()
            && self.same_ticks(route.near, route.lag)
            && self.same_ticks(route.lag, route.far)
        {
            Some((route.source, route.shift?))
        } else {
            None
        }
    }

    #[inline(always)]
    fn route<'l>(&self, input: EdgeInput<'l>) -> Route<'l> {
        let edge = input.edge;
        let (near_node, event, far_node) = match input.pass {
            Pass::Forward => (edge.from, edge.from_event, edge.to),
            Pass::Backward => (edge.to, edge.to_event, edge.from),
        };
        let near = self.node_timelines[near_node] as TimelineId;
        let (lag, shift) = match edge.lag {
            EdgeLag::None => (near, Some(Shift::NONE)),
            EdgeLag::Minutes { timeline, minutes } => {
                (timeline, Some(Shift::by(input.lag_sign() * minutes)))
            }
            EdgeLag::Share { timeline, .. } => (timeline, None),
        };
        Route {
            source: input.dates.lanes(near_node, event),
            near,
            lag,
            far: self.node_timelines[far_node] as TimelineId,
            shift,
        }
    }

    /// Carries the dates that are in `spare` along an edge, in place of those of its near end.
    pub fn bound_from<'l>(
        &mut self,
        input: EdgeInput<'l>,
        spare: &'l mut [Tick],
    ) -> (&'l [Tick], Shift) {
        let route = self.route(input);
        let mut shift = route.shift.unwrap_or(Shift::NONE);
        self.convert(spare, route.near, route.lag, input.pass);
        if let EdgeLag::Share { share, of, .. } = input.edge.lag {
            self.shift_by_share(spare, input.early, of, share * f64::from(input.lag_sign()));
        }
        if !self.same_ticks(route.lag, route.far) || input.active.is_some() {
            if shift != Shift::NONE {
                dates::shift_and_clamp(spare, shift, EARLIEST, LATEST);
                shift = Shift::NONE;
            }
            self.convert(spare, route.lag, route.far, input.pass);
        }
        if let Some(active) = input.active {
            dates::keep_only(spare, &active, input.inactive_value);
        }
        (spare, shift)
    }

    fn shift_by_share(
        &mut self,
        lanes: &mut [Tick],
        early: &Dates,
        of: DurationMeasure,
        share: f64,
    ) {
        let minutes = &mut [0; BLOCK][..lanes.len()];
        self.measure(early, of, minutes);
        for minutes in minutes.iter_mut() {
            *minutes = WorkMinutes::saturating(share * f64::from(*minutes)).0;
        }
        dates::shift_each(lanes, minutes);
    }
}

/// A route has the lanes at an edge's near end, and the three timelines that they pass through.
struct Route<'l> {
    source: &'l [Tick],
    near: TimelineId,
    lag: TimelineId,
    far: TimelineId,
    /// The shift is `None` when the lag is a share of a duration, and so differs between lanes.
    shift: Option<Shift>,
}

/// An edge input has all that is needed to carry dates along one edge.
#[derive(Clone, Copy)]
pub struct EdgeInput<'l> {
    pub edge: &'l Edge,
    pub pass: Pass,
    /// The near end's dates are read from here.
    pub dates: &'l Dates,
    /// A lag that is a share of a duration measures that duration here.
    pub early: &'l Dates,
    /// The edge is active in these lanes. The mask is `None` if the edge is always active.
    pub active: Option<Mask>,
    /// The other lanes get this value, which must bound nothing.
    pub inactive_value: Tick,
}

impl<'l> EdgeInput<'l> {
    /// Describes an edge in the forward pass.
    #[inline(always)]
    pub fn forward(edge: &'l Edge, early: &'l Dates, active: Option<Mask>) -> Self {
        Self {
            edge,
            pass: Pass::Forward,
            dates: early,
            early,
            active,
            inactive_value: EARLIEST,
        }
    }

    /// A lag is added going forward, and subtracted going backward.
    #[inline(always)]
    fn lag_sign(&self) -> i32 {
        if self.pass == Pass::Forward { 1 } else { -1 }
    }
}
