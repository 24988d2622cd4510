//! What the words of a title say that a column measures, as in `Residual cost impact, max`.
//!
//! Registers word these titles in too many ways to list, but they use few words.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::columns::{Column, EstimateColumns};

/// The moment at which a risk is assessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// No control or mitigation is counted.
    Initial,
    Current,
    Mitigated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Probability,
    Time,
    Cost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangePoint {
    Low,
    Likely,
    High,
}

impl RangePoint {
    /// Returns the column of an estimate that holds this point.
    pub fn column(self, range: &EstimateColumns) -> &Column {
        match self {
            Self::Low => &range.optimistic,
            Self::Likely => &range.most_likely,
            Self::High => &range.pessimistic,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Measure {
    pub stage: Option<Stage>,
    pub subject: Option<Subject>,
    pub point: Option<RangePoint>,
    /// The title is about what a risk adds, and not about a whole duration or cost.
    pub is_impact: bool,
    pub is_grade: bool,
    /// The impact is what an opportunity takes away.
    pub is_saving: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Stage(Stage),
    Subject(Subject),
    Point(RangePoint),
    Delay,
    Impact,
    Saving,
    Grade,
    /// The word is about the response to a risk, unless a word such as `after` goes with it.
    Response,
    /// The word changes nothing.
    Filler,
}

const VOCABULARY: &[(Meaning, &str)] = &[
    (
        Meaning::Stage(Stage::Initial),
        "pre before inherent initial gross raw unmitigated untreated uncontrolled premitigation premitigated without prior",
    ),
    (Meaning::Stage(Stage::Current), "current existing present"),
    (
        Meaning::Stage(Stage::Mitigated),
        "post after residual target net mitigated treated controlled postmitigation postmitigated",
    ),
    (
        Meaning::Subject(Subject::Probability),
        "probability prob likelihood liklihood likelyhood chance",
    ),
    (
        Meaning::Subject(Subject::Time),
        "time schedule sched programme duration dur days weeks months hours",
    ),
    (
        Meaning::Subject(Subject::Cost),
        "cost costs financial finance budget capex monetary",
    ),
    (
        Meaning::Point(RangePoint::Low),
        "min minimum low lowest lower optimistic opt best",
    ),
    (
        Meaning::Point(RangePoint::Likely),
        "likely ml mode probable mid realistic",
    ),
    (
        Meaning::Point(RangePoint::High),
        "max maximum high highest upper pessimistic pess worst",
    ),
    (Meaning::Saving, "saving savings saved"),
    (Meaning::Delay, "delay delays slippage"),
    (
        Meaning::Impact,
        "impact impacts consequence consequences severity effect",
    ),
    (
        Meaning::Grade,
        "grade score rating rank ranking level band scale class qualitative",
    ),
    (
        Meaning::Response,
        "mitigation mitigations response treatment control controls action actions",
    ),
    (
        Meaning::Filler,
        "risk of the to on in if it is for most case estimate estimated est value range assessment analysis potential \
         occurrence occurring occurs occur happening realised realized project quantitative quantified \
         percent percentage amount bound overall additional direct point three",
    ),
];

/// A group of columns that has one of these words holds sums, history or no assessment at all.
const NOT_AN_ASSESSMENT: &str = "register log expected weighted factored total previous last";

/// An unknown column is named in a warning if its title has one of these words, or a measure's.
const SUGGESTIVE: &str = "activity activities task tasks wbs milestone status closed opportunity frequency exposure \
    emv expected contingency allowance value p10 p50 p80 p90 start finish lag link relationship parent pred preds predecessor predecessors successor successors \
    constraint calendar deadline actual remaining due depends dependency dependencies indent outline complete rate price distribution correlation saving savings";

pub fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

fn meaning_of(word: &str) -> Option<Meaning> {
    static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
        let mut meanings = HashMap::new();
        for &(meaning, list) in VOCABULARY {
            meanings.extend(list.split_whitespace().map(|word| (word, meaning)));
        }
        meanings
    });
    MEANINGS.get(word).copied()
}

/// Returns the words of a text in lower case. A capital after a small letter begins a word.
pub fn words_of(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small_letter = false;
    for c in text.chars() {
        if follows_small_letter && c.is_uppercase() {
            spaced.push(' ');
        }
        follows_small_letter = c.is_lowercase();
        if c.is_alphanumeric() {
            spaced.extend(c.to_lowercase());
        } else {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Says whether a column with these words in its title could change a date, a cost or a chance.
pub fn could_change_results(words: &[String]) -> bool {
    words.iter().any(|word| {
        is_among(word, SUGGESTIVE)
            || matches!(
                meaning_of(word),
                Some(Meaning::Subject(_) | Meaning::Point(_) | Meaning::Delay | Meaning::Impact)
            )
    })
}

/// Says whether the words are about the response to a risk, as in `Mitigation plan`.
pub fn is_about_response(words: &[String]) -> bool {
    let has =
        |test: fn(Meaning) -> bool| words.iter().filter_map(|word| meaning_of(word)).any(test);
    has(|meaning| meaning == Meaning::Response)
        && !has(|meaning| matches!(meaning, Meaning::Stage(_)))
}

/// Returns the words that the title of a group passes to a column below it. The column takes only
/// what its own title, `below`, leaves open.
pub fn inherited_words(group: &[String], below: Measure) -> Vec<&str> {
    if group.iter().any(|word| is_among(word, NOT_AN_ASSESSMENT)) {
        return Vec::new();
    }
    let passes = |word: &&str| match meaning_of(word) {
        Some(Meaning::Stage(_)) => below.stage.is_none(),
        Some(Meaning::Subject(_) | Meaning::Delay | Meaning::Impact) => below.subject.is_none(),
        Some(Meaning::Saving) => !below.is_saving && below.subject != Some(Subject::Probability),
        _ => false,
    };
    group.iter().map(String::as_str).filter(passes).collect()
}

impl Measure {
    /// Reads the words of a title. Returns `None` if a word is unknown, or contradicts another.
    pub fn of(words: &[String]) -> Option<Self> {
        if is_about_response(words) {
            return None;
        }
        let mut measure = Self::default();
        for word in words {
            match meaning_of(word)? {
                // The later stage counts, so `current residual` is after mitigation.
                Meaning::Stage(Stage::Current) if measure.stage.is_some() => {}
                Meaning::Stage(stage) => measure.stage = Some(stage),
                Meaning::Subject(subject) => set_once(&mut measure.subject, subject)?,
                Meaning::Point(point) => set_once(&mut measure.point, point)?,
                Meaning::Delay => {
                    set_once(&mut measure.subject, Subject::Time)?;
                    measure.is_impact = true;
                }
                Meaning::Impact => measure.is_impact = true,
                Meaning::Saving => (measure.is_impact, measure.is_saving) = (true, true),
                Meaning::Grade => measure.is_grade = true,
                Meaning::Response | Meaning::Filler => {}
            }
        }
        if words.windows(2).any(|pair| pair == ["best", "estimate"]) {
            measure.point = Some(RangePoint::Likely);
        }
        // A `probable cost` is an impact times its probability.
        let has = |wanted: &str| words.iter().any(|word| word == wanted);
        if has("probable") && !has("most") {
            return None;
        }
        // A probability times an impact is a score that is worked out, and is not an input.
        if measure.subject == Some(Subject::Probability) && measure.is_impact && measure.is_grade {
            return None;
        }
        Some(measure)
    }
}

/// Sets a value, or returns `None` if it already has a different one.
fn set_once<T: Copy + PartialEq>(slot: &mut Option<T>, value: T) -> Option<()> {
    (*slot.get_or_insert(value) == value).then_some(())
}
