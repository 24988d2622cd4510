//! This module has the mathematics of the analyses: percentiles, sensitivity, joint confidence, health
//! and the rest.
//!
//! Each figure is calculated here once. Views, charts and the `results` module only present it.

mod best_mitigations;
mod cash_flow;
mod classes;
mod correlation;
mod date_causes;
mod date_comparison;
mod distribution;
mod drivers;
mod driving;
mod fit;
mod forecast;
mod full_analysis;
mod hazards;
mod health;
mod history;
mod joint;
mod matrix;
mod milestones;
mod mitigation_search;
mod no_saving;
mod not_modelled;
mod on_plan;
mod outside_view;
mod past_work;
mod paths;
mod percentiles;
mod periods;
mod precision;
mod project_correlation;
mod ranking;
mod record;
mod reruns;
mod resources;
mod risk_adjusted;
mod scenario;
mod scenario_figures;
mod sensitivity;
#[cfg(test)]
mod sensitivity_tests;
mod series;
mod shown_bars;
mod starting_scale;
mod study;
mod track_record;
mod trend;
mod value;
mod waterfall;
mod worst_risk;

pub use best_mitigations::{BestMitigations, MitigationSet};
pub use cash_flow::{CashFlow, CashFlowPeriod, MoneySpread};
pub use classes::Interval;
pub use correlation::{Marginal, Scatter};
pub use date_comparison::{DateComparison, Difference};
pub use distribution::{Distribution, Scale};
pub use drivers::{Driver, DriverKind, measure_risks_and_weather};
pub use driving::{Drives, DrivingFigures, LinkFigures, driving_activities, link_figures};
pub use fit::Fit;
pub use forecast::{
    CONTINGENCY_PERCENTILE, DEFAULT_ITERATIONS, Forecast, ForecastRequest, HEADLINE_PERCENTILES,
    Sampled, fresh_seed, planned_value,
};
pub use full_analysis::{FullAnalysis, measure_bars};
pub use hazards::Hazard;
pub use health::{Check, Thresholds, Verdict};
pub use history::Ratios;
pub use joint::{FinishAndCost, JOINT_LINES, JointSamples, Quadrants, TargetValues};
pub use matrix::{ImpactBands, Matrix, MatrixRisk, Position, Rating};
pub use milestones::{KeyMilestones, MilestoneResult, TrackRecordFigures};
pub use no_saving::{NoSaving, why_no_time_is_saved};
pub use not_modelled::NotModelled;
pub use outside_view::{
    CLASS_RISK_ID, ClassRisk, Doubt, ReferenceClass, RemainingTime, model_finish,
};
pub use past_work::{PastActivity, PastGroup, PastProject, PastWork};
pub use paths::{RiskPath, risk_paths};
pub use periods::{Period, PeriodLength};
pub use precision::{MAX_ADAPTIVE_ITERATIONS, iterations_until};
pub use ranking::{RankedRisk, Saving, rank_risks};
pub use record::{RECORD_ITERATIONS, RECORD_SEED, Record, RecordGroup, Score, Scores};
pub use risk_adjusted::{Durations, Landing, risk_adjusted_durations};
pub use scenario::ScenarioInForce;
pub use scenario_figures::{ScenarioFigures, ScenarioMilestone};
pub use sensitivity::{BarBasis, SensitivityBar, Swing};
#[cfg(test)]
pub use series::played;
pub use series::{DataDateBasis, MatchBasis, Signature, effective_data_date, group_by_project};
pub use series::{Fate, Series, Update};
pub(crate) use shown_bars::{MEASURED_BARS, measure_shown_bars};
pub use study::Study;
pub use track_record::{KindRecord, TrackRecord, WorkKind};
pub use trend::{
    Cache, MeasuredChange, MilestoneSplit, MilestoneTrend, Part, Simulator, Split, Trend,
    TrendPoint, content_key,
};
pub use value::{Thumbnail, Units, Value};
pub use waterfall::{Waterfall, WaterfallStep};
