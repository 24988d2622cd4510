//! The views that come with the program.

use super::{
    BRIEF_ESTIMATE, BarChart, BarKey, BarSpec, Behaviour, Colour, Content, Direction, End, Field,
    HistogramOptions, Kind, Layout, Sort, ViewSpec,
};
use crate::engine::Quantity;

pub struct Standard {
    pub name: &'static str,
    pub about: &'static str,
    pub spec: fn() -> ViewSpec,
}

const fn standard(name: &'static str, about: &'static str, spec: fn() -> ViewSpec) -> Standard {
    Standard { name, about, spec }
}

pub const TRACK_RECORD_VIEW: &str = "Track Record";

pub const STANDARD_VIEWS: [Standard; 11] = [
    standard("Results", "means, spreads and percentiles", results),
    standard("Schedule Tornado", "what moves the finish most", || {
        tornado(Behaviour::ScheduleTornado, "finish", "percent_critical")
    }),
    standard("Cost Tornado", "what moves the cost most", || {
        tornado(Behaviour::CostTornado, "cost", "type")
    }),
    standard("Criticality", "what is critical most often", criticality),
    standard("Gantt", "planned against P80 dates", gantt),
    standard("Graphs", "every histogram in small", graphs),
    standard("Diagnostics", "what drives each date", diagnostics),
    standard("History", "actual against expected", history),
    standard(
        TRACK_RECORD_VIEW,
        "dates by the earlier updates",
        track_record,
    ),
    standard("Message Log", "each activity's messages", message_log),
    standard("New", "start a view of your own", || of(Kind::Rows, "id")),
];

/// Names match in any case, and with hyphens for spaces, as is easier on a command line.
pub fn same_view_name(a: &str, b: &str) -> bool {
    plain_view_name(a) == plain_view_name(b)
}

/// Returns the spelling in which the names of views are compared.
pub fn plain_view_name(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', '_'], " ")
}

impl Standard {
    /// Returns the tornado view of the finish or of the cost.
    pub fn tornado_of(quantity: Quantity) -> Option<&'static Self> {
        let is_wanted = |view: &&Self| (view.spec)().behaviour.tornado() == Some(quantity);
        STANDARD_VIEWS.iter().find(is_wanted)
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        (STANDARD_VIEWS.iter()).find(|view| same_view_name(view.name, name))
    }
}

impl ViewSpec {
    /// The layout that a kind of subject is edited in, until the user changes it.
    pub fn for_editing(kind: Kind) -> Self {
        const ESTIMATE: &str = "estimate.distribution estimate.optimistic estimate.most_likely \
            estimate.pessimistic";
        match kind {
            Kind::Rows => of_rows(&format!(
                "planned.duration {BRIEF_ESTIMATE} planned.early_finish early_finish.p80 \
                 percent_critical planned.total_float sensitivity_index early_finish.histogram \
                 {ESTIMATE} estimate.confidence estimate.template correlations cost.p80 branches"
            )),
            Kind::Resources => of(
                kind,
                &format!(
                    "id name planned.rate {ESTIMATE} planned.cost cost.p80 type \
                     estimate.confidence correlations cost.histogram"
                ),
            ),
            Kind::Calendars => {
                let mut spec = of(
                    kind,
                    "id hours_per_week weather.model weather.yearly_loss \
                     weather.autocorrelation weather.loss weather.activities weather.source",
                );
                spec.layout.frozen = 1;
                spec
            }
        }
    }
}

/// `keys` are separated by spaces.
fn of(kind: Kind, keys: &str) -> ViewSpec {
    let mut layout = Layout::of(keys.split_whitespace().map(Field::known));
    layout.frozen = layout.columns.len().min(2);
    ViewSpec {
        kind,
        layout,
        behaviour: Behaviour::Plain,
        graph: HistogramOptions::default(),
    }
}

fn of_rows(keys: &str) -> ViewSpec {
    of(Kind::Rows, &format!("id name {keys}"))
}

fn ranked(key: &str, mut spec: ViewSpec) -> ViewSpec {
    spec.layout.hierarchy = false;
    spec.layout.sort = Some(Sort::by(Field::known(key), Direction::Descending));
    spec
}

fn message_log() -> ViewSpec {
    let mut spec = of_rows("messages");
    spec.layout.hierarchy = false;
    spec.behaviour = Behaviour::Messages;
    spec
}

fn bar(start: &str, finish: &str) -> BarSpec {
    let [start, finish] = [start, finish].map(|key| End::Field(Field::known(key)));
    BarSpec::new(start, finish)
}

fn with_chart(mut spec: ViewSpec, index: usize, bars: Vec<BarSpec>) -> ViewSpec {
    let chart = BarChart {
        grid_lines: spec.behaviour == Behaviour::Plain,
        ..BarChart::new(bars)
    };
    spec.layout
        .columns
        .insert(index, Content::Bars(chart).into());
    spec
}

fn results() -> ViewSpec {
    of_rows(
        "planned.early_finish early_finish.p80 early_finish.mean early_finish.sd percent_critical \
         chance_of_planned_finish duration.mean duration.sd cost.mean cost.sd cost.p80 \
         early_start.mean early_start.sd late_start.mean late_start.sd late_finish.mean \
         late_finish.sd total_float.mean total_float.sd free_float.mean free_float.sd \
         percent_active sensitivity_index merge_delay",
    )
}

fn tornado(behaviour: Behaviour, quantity: &str, also: &str) -> ViewSpec {
    let swing = format!("sensitivity.{quantity}_swing");
    let [low, high] =
        ["optimistic", "pessimistic"].map(|end| format!("sensitivity.{end}_{quantity}"));
    let spec = ViewSpec {
        behaviour,
        ..of_rows(&format!("{swing} {low} {high} {also} sensitivity.basis"))
    };
    let bar = BarSpec {
        colour: Colour::Green,
        sort: BarKey::Length,
        ..bar(&low, &high)
    };
    with_chart(ranked(&swing, spec), 3, vec![bar])
}

fn criticality() -> ViewSpec {
    let spec = of_rows(
        "percent_critical sensitivity_index planned.total_float total_float.mean \
         percent_critical_sensitivity planned.critical merge_delay duration_sensitivity cruciality \
         critical_predecessors",
    );
    let bar = BarSpec {
        zero_length: false,
        ..BarSpec::new(End::Zero, End::Field(Field::known("percent_critical")))
    };
    with_chart(ranked("percent_critical", spec), 4, vec![bar])
}

fn gantt() -> ViewSpec {
    let at_p80 = BarSpec {
        colour: Colour::Red,
        height: 50,
        ..bar("early_start.p80", "early_finish.p80")
    };
    let planned = BarSpec {
        sort: BarKey::Start,
        ..bar("planned.early_start", "planned.early_finish")
    };
    let mut spec = of_rows("planned.early_finish early_finish.p80");
    spec.layout.panel = Some(false);
    with_chart(spec, 2, vec![at_p80, planned])
}

fn graphs() -> ViewSpec {
    ViewSpec {
        behaviour: Behaviour::Graphs,
        ..of_rows(
            "early_finish.histogram cost.histogram duration.histogram early_start.histogram \
             late_start.histogram late_finish.histogram total_float.histogram free_float.histogram",
        )
    }
}

fn diagnostics() -> ViewSpec {
    of_rows(
        "early_start_basis early_finish_basis merge_delay critical_predecessors percent_active \
         constraints date_difference messages",
    )
}

fn track_record() -> ViewSpec {
    let mut spec = of_rows(
        "planned.early_finish early_finish.p80 track_record.p80 track_record.p50 track_record.p10 \
         track_record.p90 planned.total_float",
    );
    spec.layout.hides_finished = true;
    spec
}

fn history() -> ViewSpec {
    ViewSpec {
        behaviour: Behaviour::History,
        ..of_rows(
            "original_duration actual.duration history.actual_over_expected history.histogram \
             history.finished actual.start actual.finish",
        )
    }
}
