//! The columns that tables may have, the titles they go by, and the kind of table they make.

use super::Line;
use crate::Problem;
use crate::import::folded;
use crate::import::quantities::amount;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Id,
    Risk,
    Resource,
    Name,
    Wbs,
    Duration,
    Predecessors,
    Calendar,
    Start,
    Cost,
    CostPerDay,
    Distribution,
    Optimistic,
    MostLikely,
    Pessimistic,
    Confidence,
    Template,
    Correlations,
    Branches,
    CostOptimistic,
    CostMostLikely,
    CostPessimistic,
    Model,
    Loss,
    Autocorrelation,
    Probability,
    Activities,
    MitigatedProbability,
    MitigatedDistribution,
    MitigatedOptimistic,
    MitigatedMostLikely,
    MitigatedPessimistic,
    MitigatedCostOptimistic,
    MitigatedCostMostLikely,
    MitigatedCostPessimistic,
    MitigationCost,
    Notes,
}

impl Column {
    /// Every table has one of these.
    pub const KEYS: [Self; 4] = [Self::Id, Self::Risk, Self::Resource, Self::Calendar];

    /// The columns whose cells can show which decimal mark a file uses.
    pub const NUMERIC: [Self; 10] = [
        Self::Duration,
        Self::Cost,
        Self::CostPerDay,
        Self::Optimistic,
        Self::MostLikely,
        Self::Pessimistic,
        Self::Confidence,
        Self::CostOptimistic,
        Self::CostMostLikely,
        Self::CostPessimistic,
    ];
}

/// A table's kind is told by its key column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A schedule, or estimates for one.
    Activities,
    Rates,
    Weather,
    Register,
}

const ACTIVITIES: &[Kind] = &[Kind::Activities];
const WEATHER: &[Kind] = &[Kind::Weather];
const REGISTER: &[Kind] = &[Kind::Register];
const ESTIMATED: &[Kind] = &[Kind::Activities, Kind::Rates, Kind::Register];
const COSTED: &[Kind] = &[Kind::Activities, Kind::Register];

/// Each column, the tables that have it, and its folded titles with the best first. A title that
/// two columns share goes to the earlier one, unless that has a better one.
#[rustfmt::skip]
const COLUMNS: &[(Column, &[Kind], &str)] = &[
    (Column::Id, ACTIVITIES, "id activityid taskid taskcode activitycode uniqueid uid code activity task"),
    (Column::Risk, REGISTER, "risk riskid id"),
    (Column::Resource, &[Kind::Rates], "resource resourceid resourcename"),
    (Column::Name, ESTIMATED, "name activityname taskname riskname title activity task description activitydescription"),
    (Column::Wbs, ACTIVITIES, "wbs wbspath wbscode"),
    (Column::Duration, ACTIVITIES, "duration remainingduration originalduration plannedduration dur durationdays"),
    (Column::Predecessors, ACTIVITIES, "predecessors predecessor predecessordetails preds pred dependson dependencies"),
    (Column::Calendar, &[Kind::Activities, Kind::Weather], "calendar calendarname taskcalendar"),
    (Column::Start, ACTIVITIES, "start startdate notbefore startnoearlierthan"),
    (Column::Cost, ACTIVITIES, "cost fixedcost"),
    (Column::CostPerDay, ACTIVITIES, "costperday costday dailycost dayrate dailyrate"),
    (Column::Distribution, ESTIMATED, "distribution distributiontype dist shape"),
    (Column::Optimistic, ESTIMATED, "optimistic optimisticduration opt min minimum minduration minimumduration low best bestcase"),
    (Column::MostLikely, ESTIMATED, "mostlikely mostlikelyduration likely likelyduration ml mode"),
    (Column::Pessimistic, ESTIMATED, "pessimistic pessimisticduration pess max maximum maxduration maximumduration high worst worstcase"),
    (Column::Confidence, ESTIMATED, "confidence confidenceinterval confidencelevel"),
    (Column::Template, ACTIVITIES, "template risktemplate"),
    (Column::Correlations, ESTIMATED, "correlations correlation"),
    (Column::Branches, ACTIVITIES, "branches branch branching"),
    (Column::CostOptimistic, COSTED, "costoptimistic optimisticcost costmin mincost"),
    (Column::CostMostLikely, COSTED, "costmostlikely mostlikelycost costlikely likelycost"),
    (Column::CostPessimistic, COSTED, "costpessimistic pessimisticcost costmax maxcost"),
    (Column::Model, WEATHER, "model weathermodel"),
    (Column::Loss, WEATHER, "loss losses"),
    (Column::Autocorrelation, WEATHER, "autocorrelation"),
    (Column::Probability, REGISTER, "probability likelihood chance prob"),
    (Column::Activities, REGISTER, "activities activityids tasks affects"),
    (Column::MitigatedProbability, REGISTER, "mitigatedprobability"),
    (Column::MitigatedDistribution, REGISTER, "mitigateddistribution"),
    (Column::MitigatedOptimistic, REGISTER, "mitigatedoptimistic mitigatedmin"),
    (Column::MitigatedMostLikely, REGISTER, "mitigatedmostlikely mitigatedlikely"),
    (Column::MitigatedPessimistic, REGISTER, "mitigatedpessimistic mitigatedmax"),
    (Column::MitigatedCostOptimistic, REGISTER, "mitigatedcostoptimistic"),
    (Column::MitigatedCostMostLikely, REGISTER, "mitigatedcostmostlikely"),
    (Column::MitigatedCostPessimistic, REGISTER, "mitigatedcostpessimistic"),
    (Column::MitigationCost, REGISTER, "mitigationcost"),
    (Column::Notes, REGISTER, "notes note comments"),
];

#[derive(Clone, Debug)]
pub struct Header {
    pub kind: Kind,
    line: usize,
    titles: Vec<String>,
    known: Vec<(Column, usize)>,
}

/// A title without a closing note in brackets, and that note: `Duration (h)`.
fn split_note(title: &str) -> (&str, Option<&str>) {
    let split = title
        .strip_suffix([')', ']'])
        .and_then(|open| open.rsplit_once(['(', '[']));
    match split {
        Some((name, note)) => (name, Some(note.trim())),
        None if title.ends_with('%') => (title, Some("%")),
        None => (title, None),
    }
}

impl Header {
    /// `None` when the row has no key column.
    pub fn read(line: &Line) -> Option<Self> {
        let names: Vec<String> = line
            .cells
            .iter()
            .map(|title| folded(split_note(title).0))
            .collect();
        // Most rows that are tried are not titles at all.
        let keys = COLUMNS
            .iter()
            .filter(|(column, ..)| Column::KEYS.contains(column));
        let mut titles = keys.flat_map(|(.., titles)| titles.split(' '));
        titles.find(|title| names.iter().any(|name| name == title))?;
        let as_kind = |kind: Kind| {
            let mut known: Vec<(Column, usize)> = Vec::new();
            for (column, _, titles) in COLUMNS.iter().filter(|(_, kinds, _)| kinds.contains(&kind))
            {
                let is_free = |place: &usize| known.iter().all(|(_, taken)| taken != place);
                let find = |title| {
                    (0..names.len())
                        .filter(|&place| names[place] == title)
                        .find(is_free)
                };
                let found = titles.split(' ').find_map(find);
                known.extend(found.map(|place| (*column, place)));
            }
            Self {
                kind,
                line: line.number,
                titles: line.cells.clone(),
                known,
            }
        };
        let has =
            |header: &Self, columns: &[Column]| columns.iter().all(|&c| header.place(c).is_some());
        let (register, activities) = (as_kind(Kind::Register), as_kind(Kind::Activities));
        // A schedule may have custom fields called `risk` or `probability`.
        if has(&register, &[Column::Risk, Column::Probability])
            && !has(&activities, &[Column::Id, Column::Duration])
        {
            return Some(register);
        }
        let keyed = [
            (activities, Column::Id),
            (register, Column::Risk),
            (as_kind(Kind::Rates), Column::Resource),
            (as_kind(Kind::Weather), Column::Calendar),
        ];
        keyed
            .into_iter()
            .find(|(header, key)| has(header, &[*key]))
            .map(|(header, _)| header)
    }

    /// Refuses a known column that is there twice, since either could be the one meant.
    pub fn check(&self) -> Result<(), Problem> {
        let known: Vec<String> = self
            .known
            .iter()
            .map(|&(_, place)| folded(&self.titles[place]))
            .collect();
        match self
            .unknown()
            .find(|(_, title)| known.contains(&folded(title)))
        {
            Some((_, title)) => Err(Problem::new(format!(
                "there are two columns called '{title}'"
            ))
            .at_line(self.line)
            .remedy("Rename or delete one of them")),
            None => Ok(()),
        }
    }

    pub fn known_count(&self) -> usize {
        self.known.len()
    }

    pub fn width(&self) -> usize {
        self.titles.len()
    }

    pub fn place(&self, column: Column) -> Option<usize> {
        self.known
            .iter()
            .find(|(known, _)| *known == column)
            .map(|&(_, place)| place)
    }

    /// As the file has it; empty if it is absent.
    pub fn title(&self, column: Column) -> &str {
        self.place(column).map_or("", |place| &self.titles[place])
    }

    /// The unit that a column's title gives, if it is one.
    pub fn unit(&self, column: Column) -> Option<&str> {
        split_note(self.title(column))
            .1
            .filter(|unit| amount(&format!("1 {unit}"), None).is_ok())
    }

    /// The place and title of each other column that has a title.
    pub fn unknown(&self) -> impl Iterator<Item = (usize, &str)> {
        let titled = self.titles.iter().map(String::as_str).enumerate();
        titled.filter(|(place, title)| {
            !title.is_empty() && self.known.iter().all(|(_, known)| known != place)
        })
    }
}
