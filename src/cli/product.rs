//! What `run` is to produce, as its options and its format decide together.

use super::args::RunArgs;
use super::chart::Wanted;
use crate::Problem;
use crate::analysis::Study;
use crate::engine::{Detail, Quantity};
use crate::export::FileFormat;
use crate::store::Home;
use crate::view::ViewSpec;

pub enum Product {
    Chart(Wanted),
    View(String, Box<ViewSpec>),
    Comparison,
    Ranking(Quantity),
    Paths,
    Summary,
    Json,
    Report,
    /// Every field of every row.
    Rows,
}

impl Product {
    /// A ranking or paths join the JSON, and a comparison joins the report. Otherwise each stands alone.
    pub fn new(args: &RunArgs, format: FileFormat, study: &Study) -> Result<Self, Problem> {
        if let Some(name) = &args.chart {
            return Wanted::parse(name, study).map(Self::Chart);
        } else if let Some(name) = &args.view {
            return Home::find()
                .view(name)
                .map(|(name, spec)| Self::View(name, Box::new(spec)));
        }
        let is_paged = matches!(format, FileFormat::Html | FileFormat::Pdf);
        Ok(match (format, args.rank.as_deref()) {
            _ if args.compare.is_some() && !is_paged => Self::Comparison,
            (FileFormat::Json, _) => Self::Json,
            (_, Some("cost")) => Self::Ranking(Quantity::Cost),
            (_, Some(_)) => Self::Ranking(Quantity::EarlyFinish),
            _ if args.paths => Self::Paths,
            _ if is_paged => Self::Report,
            _ if format.is_picture() => {
                Self::Chart(Wanted::Histogram(Quantity::EarlyFinish, study.root()))
            }
            (FileFormat::Text, _) => Self::Summary,
            _ => Self::Rows,
        })
    }

    pub fn detail(&self) -> Detail {
        match self {
            Self::Comparison | Self::Ranking(_) | Self::Paths | Self::Summary => Detail::Headline,
            Self::Chart(_) | Self::View(..) | Self::Json | Self::Report | Self::Rows => {
                Detail::Everything
            }
        }
    }
}
