//! Works out the correlation that the differences between projects imply.
//!
//! If some projects are slow throughout and others quick, the activities of one project share a cause.
//! A one-way analysis of variance gives that cause's share of the variance of the logarithms. Two
//! activities that each have the coefficient `w` with one source are correlated at `w²`, so the
//! coefficient is the square root of the share.

use super::forecast::mean_and_sd;
use crate::risk::{Correlations, normal_quantile};

/// With fewer projects than this, their differences say too little.
const MIN_PROJECTS: usize = 5;

/// A project with fewer usable activities than this is not compared.
const MIN_ACTIVITIES: usize = 5;

/// With fewer projects than this, the proposal is called rough.
const ENOUGH_PROJECTS: usize = 20;

/// The proposed correlation source has this name.
const SOURCE: &str = "Project pace";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProjectCorrelation {
    TooFewProjects {
        projects: usize,
    },
    /// The projects differ by no more than chance explains.
    NoClearDifference {
        projects: usize,
    },
    Implied {
        projects: usize,
        /// This share of the variance, from 0 to 1, lies between the projects.
        share: f64,
    },
}

impl ProjectCorrelation {
    /// Compares projects, each of which is given as its logarithms of actual over planned duration.
    pub(super) fn of(logarithms: &[Vec<f64>]) -> Self {
        let compared: Vec<&Vec<f64>> = logarithms
            .iter()
            .filter(|project| project.len() >= MIN_ACTIVITIES)
            .collect();
        let projects = compared.len();
        if projects < MIN_PROJECTS {
            return Self::TooFewProjects { projects };
        }
        let all = compared.iter().copied().flatten().copied();
        let (total, (overall, _)) = (all.clone().count() as f64, mean_and_sd(all));
        let (between_freedom, within_freedom) = (projects as f64 - 1.0, total - projects as f64);
        let (mut between, mut within, mut squared_sizes) = (0.0, 0.0, 0.0);
        for project in compared {
            let (size, (mean, sd)) = (project.len() as f64, mean_and_sd(project.iter().copied()));
            between += size * (mean - overall).powi(2) / between_freedom;
            within += (size - 1.0) * sd * sd / within_freedom;
            squared_sizes += size * size;
        }
        if between <= within || !is_significant(between / within, between_freedom, within_freedom) {
            return Self::NoClearDifference { projects };
        }
        let typical_size = (total - squared_sizes / total) / between_freedom;
        let project_variance = (between - within) / typical_size;
        Self::Implied {
            projects,
            share: project_variance / (project_variance + within),
        }
    }

    /// Returns the number of projects that had enough finished work to be compared.
    pub fn projects(self) -> usize {
        match self {
            Self::TooFewProjects { projects }
            | Self::NoClearDifference { projects }
            | Self::Implied { projects, .. } => projects,
        }
    }

    pub fn share(self) -> Option<f64> {
        match self {
            Self::Implied { share, .. } => Some(share),
            Self::TooFewProjects { .. } | Self::NoClearDifference { .. } => None,
        }
    }

    /// Returns the one source to give every activity, with its coefficient in whole percent.
    pub fn proposal(self) -> Option<Correlations> {
        let coefficient = (100.0 * self.share()?.sqrt()).round();
        Correlations::new(vec![(SOURCE.to_owned(), coefficient)]).ok()
    }

    pub fn describe(self) -> String {
        match self {
            Self::TooFewProjects { projects } => format!(
                "No correlation is proposed: that needs {MIN_PROJECTS} projects with {MIN_ACTIVITIES} \
                 usable activities each, and this history has {projects}"
            ),
            Self::NoClearDifference { projects } => format!(
                "No correlation is proposed: the {projects} projects differ by no more than chance explains"
            ),
            Self::Implied { projects, share } => {
                let mut sentence = format!(
                    "Proposed correlation: {}, because {:.0}% of the variance lies between the {projects} projects",
                    self.proposal().unwrap_or_default(),
                    100.0 * share
                );
                if projects < ENOUGH_PROJECTS {
                    sentence += ". With so few projects, this is a rough figure";
                }
                sentence
            }
        }
    }
}

/// Tests a ratio of variances at the 5% level, with Paulson's approximation of the F distribution.
fn is_significant(ratio: f64, upper_freedom: f64, lower_freedom: f64) -> bool {
    if ratio.is_infinite() {
        return true;
    }
    let (upper, lower) = (2.0 / (9.0 * upper_freedom), 2.0 / (9.0 * lower_freedom));
    let root = libm::cbrt(ratio);
    let score = ((1.0 - lower) * root - (1.0 - upper)) / (lower * root * root + upper).sqrt();
    score > normal_quantile(0.95)
}
