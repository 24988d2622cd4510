//! The report gives the answer in sentences, then the charts, the analyses, the assumptions and the
//! command that repeats the run.

use super::presentation::Presentation;
use super::request::RunResults;
use super::sampling_error::sampling_error_sentences;
use super::summary::{headline_table, project_name};
use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, Forecast, HEADLINE_PERCENTILES, JointSamples, Study, Value,
    planned_value,
};
use crate::chart::results;
use crate::engine::Quantity::{self, Cost, EarlyFinish};
use crate::export::{Block, Document};
use crate::files::Provenance;
use crate::risk::Mitigations;
use crate::schedule::Row;
use crate::text::{counted, grouped};
use crate::view::{
    DateFormat, Field, Format, RiskRows, RiskTableKind, Subject, Table, labelled_risk_table,
    percentage,
};

/// A longer table is cut to this many rows, and a note says so.
const MAX_ROWS: usize = 40;
const DRIVERS: usize = 10;

impl RunResults {
    /// Assembles the report. The request must have included the automatic analyses for a report.
    pub fn report(
        &self,
        presentation: &Presentation<'_>,
        provenance: Provenance,
    ) -> Result<Document, Problem> {
        let mut report = Report {
            results: self,
            study: &self.study,
            forecast: self.study.required_forecast()?,
            presentation: Presentation {
                max_bars: DRIVERS,
                ..presentation.clone()
            },
            blocks: Vec::new(),
        };
        report.add_answer();
        report.add_histograms();
        report.add_milestones();
        report.add_drivers();
        report.add_analyses();
        report.add_assumptions();
        report.add_warnings();
        report.add_provenance(provenance);
        Ok(Document {
            title: project_name(&self.study).to_owned(),
            subtitle: subtitle(&self.study),
            blocks: report.blocks,
            format: presentation.format.clone(),
            landscape: false,
            export_blocks: Vec::new(),
        })
    }
}

fn subtitle(study: &Study) -> String {
    let project = &study.schedule()[study.outline().project];
    let data_date = DateFormat::Long.date(project.data_date_or_start());
    let mut subtitle = format!("Schedule and cost risk analysis. Data date {data_date}.");
    if let Some(at) = study.simulated_at {
        subtitle += &format!(" Run on {}.", DateFormat::Long.date(at));
    }
    subtitle
}

struct Report<'a> {
    results: &'a RunResults,
    study: &'a Study,
    forecast: &'a Forecast,
    presentation: Presentation<'a>,
    blocks: Vec<Block>,
}

impl Report<'_> {
    fn add_heading(&mut self, text: &str) {
        self.blocks.push(Block::Heading(text.to_owned()));
    }

    /// Adds a table without its empty columns, cut to [`MAX_ROWS`]. A table with no values is skipped.
    fn add_table(&mut self, mut table: Table) {
        let hidden = table.rows.len().saturating_sub(MAX_ROWS);
        table.rows.truncate(MAX_ROWS);
        let mut used = Vec::new();
        for (column, heading) in table.headings.iter().enumerate() {
            if table.rows.iter().any(|row| row[column] != Value::Empty) {
                used.push(heading.key.clone());
            }
        }
        if !used.is_empty() {
            let keys: Vec<&str> = used.iter().map(String::as_str).collect();
            self.blocks.push(Block::Table(table.only(&keys)));
        }
        if hidden > 0 {
            let rows = counted(hidden, "more row is", "more rows are");
            self.blocks
                .push(Block::Paragraph(format!("{rows} not shown.")));
        }
    }

    fn add_fields(&mut self, keys: &[&str], rows: Vec<Row>) {
        let fields: Vec<Field> = keys.iter().map(|key| Field::known(key)).collect();
        let mut table = Table::new(&fields);
        table.extend(self.study, &fields, rows.into_iter().map(Subject::Row));
        self.add_table(table);
    }

    fn add_answer(&mut self) {
        let mut in_words = self.presentation.clone();
        in_words.format.dates = DateFormat::Long;
        let not_modelled = self.study.not_modelled();
        for &quantity in self.forecast.headline_quantities() {
            let mut lead = self.describe(quantity, &in_words.format);
            for omission in not_modelled.below(quantity, self.forecast) {
                lead += &format!(" {}", omission.sentence());
            }
            self.blocks.push(Block::Lead(lead));
        }
        if let Some(chance) = self.chance_of_both_percentiles() {
            self.blocks.push(Block::Lead(format!(
                "The chance of meeting both {CONTINGENCY_PERCENTILE}% figures together is {}.",
                percentage(chance)
            )));
        }
        let requested = self
            .results
            .analyses
            .iter()
            .filter(|result| !result.is_automatic);
        for sentence in self.results.headline_sentences(requested, &in_words) {
            self.blocks.push(Block::Lead(sentence + "."));
        }
        let Presentation {
            percentiles,
            format,
            ..
        } = &self.presentation;
        self.blocks.push(Block::Table(headline_table(
            self.forecast,
            &not_modelled,
            percentiles,
            format,
        )));
        let errors = sampling_error_sentences(self.forecast, percentiles, format);
        if !errors.is_empty() {
            self.blocks.push(Block::Paragraph(format!(
                "{}. More iterations make sampling error smaller. It is not the accuracy of the forecast.",
                errors.join(". ")
            )));
        }
    }

    /// Says how likely the planned finish or cost is, and how much contingency it needs.
    fn describe(&self, quantity: Quantity, format: &Format) -> String {
        let (forecast, root) = (self.forecast, self.study.root());
        let (aim, within) = if quantity == Cost {
            ("staying within the planned cost", "within")
        } else {
            ("meeting the planned finish", "by")
        };
        let plan = format.brief(&planned_value(forecast.network(), root, quantity));
        let not_modelled = self.study.not_modelled();
        if !not_modelled.has_chance(quantity) {
            let figure = if quantity == Cost { "cost" } else { "finish" };
            return format!("The planned {figure} is {plan}.");
        }
        let chance = forecast
            .chance_of_plan(root, quantity)
            .map(percentage)
            .unwrap_or_default();
        let [p50, p80] = [50.0, CONTINGENCY_PERCENTILE].map(|percent| {
            format.brief(
                &forecast
                    .percentile(root, quantity, percent)
                    .unwrap_or_default(),
            )
        });
        let contingency = forecast
            .contingency(root, quantity, CONTINGENCY_PERCENTILE)
            .unwrap_or_default();
        let amount = contingency.number().unwrap_or_default();
        let advice = if amount <= 0.0 && not_modelled.affecting(quantity).next().is_some() {
            "That figure is within the plan, but may leave out some risk.".to_owned()
        } else if amount <= 0.0 {
            "The plan needs no contingency for that.".to_owned()
        } else if quantity == Cost {
            format!(
                "That needs a contingency of {}.",
                format.brief(&contingency)
            )
        } else {
            let days = counted(
                (amount.round() as usize).max(1),
                "working day",
                "working days",
            );
            format!("That needs a contingency of {days}.")
        };
        format!(
            "The chance of {aim}, {plan}, is {chance}. There is a 50% chance of finishing {within} {p50}, \
             and an {CONTINGENCY_PERCENTILE}% chance of finishing {within} {p80}. {advice}"
        )
    }

    /// Returns the chance of meeting the P80 finish and the P80 cost together, if both were modelled.
    fn chance_of_both_percentiles(&self) -> Option<f64> {
        let not_modelled = self.study.not_modelled();
        if !(self.forecast.has_cost()
            && not_modelled.has_chance(Cost)
            && not_modelled.has_chance(EarlyFinish))
        {
            return None;
        }
        let at_p80 = |quantity| {
            self.forecast
                .percentile(self.study.root(), quantity, CONTINGENCY_PERCENTILE)
        };
        let targets = (at_p80(EarlyFinish)?.instant()?, at_p80(Cost)?.number()?);
        Some(
            JointSamples::of_project(self.forecast)
                .quadrants(targets)
                .both_met,
        )
    }

    /// Returns the headline figures that were modelled. The others have nothing to chart.
    fn modelled_quantities(&self) -> Vec<Quantity> {
        let not_modelled = self.study.not_modelled();
        let mut quantities = self.forecast.headline_quantities().to_vec();
        quantities.retain(|&quantity| not_modelled.has_chance(quantity));
        quantities
    }

    fn add_histograms(&mut self) {
        let quantities = self.modelled_quantities();
        if quantities.is_empty() {
            return;
        }
        self.add_heading("The range of outcomes");
        let Presentation {
            histograms, format, ..
        } = &self.presentation;
        for quantity in quantities {
            let chart = results::quantity(
                self.forecast,
                self.study.root(),
                quantity,
                histograms,
                format,
            );
            self.blocks.push(chart.into());
        }
    }

    /// Lists the unfinished milestones, or the main WBS elements if the schedule has no milestones.
    fn add_milestones(&mut self) {
        let (schedule, planned) = (self.study.schedule(), &self.study.network.planned);
        let (mut milestones, mut main_parts) = (Vec::new(), Vec::new());
        for row in self.study.outline().rows() {
            if !planned[row].has_work_left() {
                continue;
            }
            if row
                .activity()
                .is_some_and(|index| schedule[index].kind.is_milestone())
            {
                milestones.push(row);
            } else if schedule.parent(row).map(Row::Wbs) == Some(self.study.root()) {
                main_parts.push(row);
            }
        }
        let (title, mut rows) = if milestones.is_empty() {
            ("Main parts of the work", main_parts)
        } else {
            ("Milestones", milestones)
        };
        rows.sort_by_key(|&row| planned[row].date(EarlyFinish));
        self.add_heading(title);
        let mut keys = vec!["id", "name", "planned.early_finish"];
        if self.study.not_modelled().has_chance(EarlyFinish) {
            keys.push("chance_of_planned_finish");
        }
        keys.extend(["early_finish.p50", "early_finish.p80"]);
        self.add_fields(&keys, rows);
    }

    fn add_drivers(&mut self) {
        self.add_heading("What drives the result");
        let Presentation {
            max_bars,
            name_width,
            format,
            ..
        } = &self.presentation;
        for &quantity in self.forecast.headline_quantities() {
            let chart = results::sensitivity(
                self.study,
                self.forecast,
                quantity,
                (*max_bars, *name_width),
                format,
            );
            self.blocks.push(chart.into());
        }
        let drivers = self.forecast.drivers(DRIVERS);
        if !drivers.is_empty() {
            let note = "Crit is how often an activity drives the finish. Index also allows for how much its duration varies. Crucial is Crit times the correlation of its duration with the finish.";
            self.blocks.push(Block::Paragraph(note.to_owned()));
            let keys = [
                "id",
                "name",
                "planned.duration",
                "duration.p80",
                "percent_critical",
                "sensitivity_index",
                "cruciality",
            ];
            self.add_fields(&keys, drivers);
        }
    }

    fn add_analyses(&mut self) {
        for result in &self.results.analyses {
            if result.is_automatic && !result.answer.is_worth_reporting() {
                continue;
            }
            self.add_heading(result.analysis.title);
            for block in result.blocks(&self.presentation) {
                match block {
                    Block::Table(table) => self.add_table(table),
                    other => self.blocks.push(other),
                }
            }
        }
    }

    fn add_assumptions(&mut self) {
        let study = self.study;
        let mut facts = vec![study.basis_of_estimates() + "."];
        if let Some(line) = study.agreement.line() {
            facts.push(line + ".");
        }
        let used_for = match self.forecast.assumptions.mitigations_in_force() {
            Mitigations::Off => None,
            Mitigations::All => Some(String::new()),
            Mitigations::Only(ids) => {
                let ids: Vec<String> = ids.into_iter().collect();
                Some(format!(" only for {}", ids.join(", ")))
            }
        };
        if let Some(used_for) = used_for {
            facts.push(format!(
                "The register's mitigated values are used{used_for}, and the cost of the mitigations is included."
            ));
        }
        self.add_heading("Assumptions");
        self.blocks.push(Block::Bullets(facts));
        for kind in RiskTableKind::ALL {
            let table = match kind {
                RiskTableKind::Register => crate::view::register_overview(
                    study,
                    RiskRows::Edited,
                    &self.presentation.format,
                ),
                RiskTableKind::Estimates => crate::view::estimates_overview(study),
                RiskTableKind::Rates | RiskTableKind::Weather | RiskTableKind::Milestones => {
                    labelled_risk_table(study, kind)
                }
                RiskTableKind::Scale if study.model().scale.is_empty() => continue,
                RiskTableKind::Scale => {
                    let note = format!(
                        "The register's grades have this scale. {}",
                        crate::view::SCALE_NOTE
                    );
                    self.blocks.push(Block::Paragraph(note));
                    crate::view::scale_grid(study)
                }
            };
            self.add_table(table);
        }
    }

    fn add_warnings(&mut self) {
        let warnings = (self.study.not_modelled()).other_warnings(self.results.warnings());
        let warnings: Vec<String> = warnings.iter().map(Problem::sentence).collect();
        if !warnings.is_empty() {
            self.add_heading("Warnings");
            self.blocks.push(Block::Bullets(warnings));
        }
    }

    fn add_provenance(&mut self, mut provenance: Provenance) {
        if let Some(date) = self.results.target_values.date {
            provenance.add_option("--target-date", date);
        }
        if let Some(cost) = self.results.target_values.cost {
            provenance.add_option("--target-cost", format!("{cost:.2}"));
        }
        if self.presentation.percentiles != HEADLINE_PERCENTILES {
            let percentiles: Vec<String> = self
                .presentation
                .percentiles
                .iter()
                .map(f64::to_string)
                .collect();
            provenance.add_option("--percentiles", percentiles.join(","));
        }
        if let Some(interval) = self.presentation.histograms.interval {
            provenance.add_option("--interval", interval.name());
        }
        for result in &self.results.analyses {
            provenance.words.extend_from_slice(&result.words);
            if result.words.is_empty() && !result.is_automatic {
                provenance.caveats.push(format!(
                    "The command does not repeat the section '{}', which was made in the terminal interface.",
                    result.analysis.title
                ));
            }
        }

        let mut facts = vec![format!(
            "schedrisk {}, {} iterations, seed {}",
            env!("CARGO_PKG_VERSION"),
            grouped(self.forecast.iterations() as u64),
            self.forecast.outcome.settings.seed
        )];
        for input in &provenance.inputs {
            facts.push(format!("{}, SHA-256 {}", input.name, input.sha256));
        }
        facts.append(&mut provenance.caveats);
        facts.push(provenance.command());
        self.add_heading("To repeat this run");
        self.blocks.push(Block::Bullets(facts));
    }
}
