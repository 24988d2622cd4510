//! A reference class says how long a group of finished projects took, against their plans.

use crate::Problem;
use crate::analysis::forecast::mean_and_sd;
use crate::risk::normal_quantile;
use crate::text::counted;

/// A class is described by its ratios at these percentiles.
const TABULATED: [f64; 4] = [10.0, 50.0, 80.0, 90.0];
/// Fewer projects than this have no P10 or P90.
const MIN_PROJECTS: usize = 10;

#[derive(Clone, Debug, PartialEq)]
pub struct ReferenceClass {
    /// The user chooses the class by this name, so a built-in name never changes.
    pub name: String,
    /// The kind of project is a few words that can stand inside a sentence.
    pub kind: String,
    pub projects: usize,
    /// The short source stands beside each figure.
    pub short_source: String,
    pub source: String,
    /// The limits are sentences, without the last full stop.
    pub limits: String,
    /// These ratios of actual to planned duration are at the percentiles in [`TABULATED`].
    ratios: [f64; 4],
    /// The standard deviation of the ratio's logarithm shapes the tails.
    log_sd: f64,
}

impl ReferenceClass {
    /// These limits hold for every built-in class.
    pub const SHARED_LIMITS: &str = "The built-in classes come from public copies of the data, \
        which were not checked against the originals. Abandoned and unfinished projects are \
        missing, so the truth is likely worse";

    /// Returns the class that is used when the user names none.
    pub fn usual() -> Self {
        Self {
            name: "building".into(),
            kind: "mostly Belgian building".into(),
            projects: 32,
            short_source: "Ghent University".into(),
            source: "Ghent University's project database (Batselier and Vanhoucke, 2015)".into(),
            limits: "These projects had detailed schedules, but they are few".into(),
            ratios: [0.89, 1.10, 1.24, 1.35],
            log_sd: 0.20,
        }
    }

    pub fn built_in() -> Vec<Self> {
        let infrastructure = Self {
            name: "infrastructure".into(),
            kind: "large infrastructure".into(),
            projects: 461,
            short_source: "World Bank".into(),
            source: "World Bank projects approved from 1989 to 2014".into(),
            limits: "Time runs from approval to the closing of the loan".into(),
            ratios: [1.00, 1.32, 1.61, 1.82],
            log_sd: 0.24,
        };
        let public_works = Self {
            name: "public-works".into(),
            kind: "small Italian public works".into(),
            projects: 8308,
            short_source: "Decarolis 2014".into(),
            source: "Italy's Authority for Public Contracts, as used by Decarolis (2014)".into(),
            limits: "The outcome is missing for 40% of the contracts".into(),
            ratios: [0.99, 1.53, 2.40, 3.13],
            log_sd: 0.45,
        };
        let software = Self {
            name: "software".into(),
            kind: "software products".into(),
            projects: 96,
            short_source: "Little 2006".into(),
            source: "Little (2006)".into(),
            limits: "All are from one firm, and are measured against the first estimate".into(),
            ratios: [1.08, 1.77, 2.59, 3.30],
            log_sd: 0.41,
        };
        vec![Self::usual(), infrastructure, public_works, software]
    }

    /// Makes a class from each project's actual duration divided by its planned one. Every ratio is above zero.
    pub fn from_ratios(file_name: &str, mut ratios: Vec<f64>) -> Result<Self, Problem> {
        if ratios.len() < MIN_PROJECTS {
            let found = counted(ratios.len(), "finished project", "finished projects");
            let cause = format!("the table has {found}, but a class needs at least {MIN_PROJECTS}");
            return Err(Problem::new(cause).remedy("Add more projects, or use a built-in class"));
        }
        ratios.sort_by(f64::total_cmp);
        // One more project falls below the kth of n with a chance of k / (n + 1).
        let at = |percent: f64| {
            let rank = percent / 100.0 * (ratios.len() + 1) as f64;
            let index = (rank as usize).clamp(1, ratios.len() - 1);
            let (below, above) = (ratios[index - 1], ratios[index]);
            below + (rank - index as f64) * (above - below)
        };
        Ok(Self {
            name: file_name.to_owned(),
            kind: "your own table".into(),
            projects: ratios.len(),
            short_source: file_name.to_owned(),
            source: file_name.to_owned(),
            limits: "Projects that were abandoned or are unfinished are not counted".into(),
            ratios: TABULATED.map(at),
            log_sd: mean_and_sd(ratios.iter().map(|ratio| ratio.ln())).1,
        })
    }

    /// Returns the ratio of actual to planned duration at a percentile. No class says anything below P1 or above P99.
    ///
    /// The logarithm of the ratio is linear in the normal score between tabulated percentiles.
    pub fn ratio(&self, percent: f64) -> Option<f64> {
        if !(1.0..=99.0).contains(&percent) {
            return None;
        }
        let score = normal_quantile(percent / 100.0);
        let scores = TABULATED.map(|percent| normal_quantile(percent / 100.0));
        let passed = TABULATED.partition_point(|&known| known <= percent);
        let index = passed.saturating_sub(1);
        let mut slope = self.log_sd;
        if (1..TABULATED.len()).contains(&passed) {
            let rise = (self.ratios[passed] / self.ratios[index]).ln();
            slope = rise / (scores[passed] - scores[index]);
        }
        Some(self.ratios[index] * (slope * (score - scores[index])).exp())
    }

    /// Returns the ratios at P10, P50, P80 and P90.
    pub fn tabulated(&self) -> [f64; 4] {
        self.ratios
    }

    /// Gives the size, the kind and the source, as in `96 finished projects (software products, Little 2006)`.
    pub fn describe(&self) -> String {
        let size = counted(self.projects, "finished project", "finished projects");
        format!("{size} ({}, {})", self.kind, self.short_source)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_gives_its_published_percentiles_and_rises_between_them() {
        let published = [
            (32, [0.89, 1.10, 1.24, 1.35]),
            (461, [1.00, 1.32, 1.61, 1.82]),
            (8308, [0.99, 1.53, 2.40, 3.13]),
            (96, [1.08, 1.77, 2.59, 3.30]),
        ];
        for (class, (projects, ratios)) in ReferenceClass::built_in().iter().zip(published) {
            assert_eq!(class.projects, projects);
            assert_eq!(
                TABULATED.map(|percent| class.ratio(percent)),
                ratios.map(Some)
            );
            for percent in 1..99 {
                assert!(class.ratio(percent.into()) < class.ratio((percent + 1).into()));
            }
            assert_eq!((class.ratio(0.0), class.ratio(100.0)), (None, None));
        }
    }

    #[test]
    fn an_own_class_takes_its_percentiles_from_the_ranks() {
        let ratios = (1..=19).rev().map(f64::from).collect();
        let class = ReferenceClass::from_ratios("own.csv", ratios).unwrap();
        for (got, expected) in class.tabulated().into_iter().zip([2.0, 10.0, 16.0, 18.0]) {
            assert!((got - expected).abs() < 1e-9, "{got}");
        }
        assert!(ReferenceClass::from_ratios("own.csv", vec![1.0; 9]).is_err());
    }
}
