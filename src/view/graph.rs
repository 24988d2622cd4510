//! How a view's histograms are drawn. One table serves the dialog, the command line and stored views.

use super::{Colour, Named};
use crate::Problem;
use crate::analysis::Interval;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layers {
    #[default]
    Both,
    Bars,
    Curve,
}

impl Named for Layers {
    const NAMES: &[(Self, &str)] = &[
        (Self::Both, "both"),
        (Self::Bars, "histogram"),
        (Self::Curve, "s-curve"),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub struct HistogramOptions {
    pub layers: Layers,
    pub bar_colour: Option<Colour>,
    pub curve_colour: Option<Colour>,
    pub background: Option<Colour>,
    /// The percentiles that get a line.
    pub markers: Vec<f64>,
    /// The percentage between labels on the S-curve's scale; `None` for as many as fit.
    pub label_every: Option<f64>,
    /// Those labels also give the value at that chance.
    pub label_values: bool,
    /// The most labels along the bottom; `None` for as many as fit.
    pub bottom_labels: Option<f64>,
    /// Replaces the S-curve by the range that holds the true one with this confidence, in percent.
    pub envelope: Option<f64>,
    pub smooth: bool,
    /// Dates are spaced by the clock, so that non-working time shows as gaps.
    pub elapsed: bool,
    /// It belongs to the run, not to the view. `None` lets the data choose.
    pub interval: Option<Interval>,
}

impl Default for HistogramOptions {
    fn default() -> Self {
        Self {
            layers: Layers::Both,
            bar_colour: None,
            curve_colour: None,
            background: None,
            markers: vec![50.0, 80.0],
            label_every: None,
            label_values: false,
            bottom_labels: None,
            envelope: None,
            smooth: true,
            elapsed: false,
            interval: None,
        }
    }
}

/// One option, as text.
pub struct GraphOption {
    /// Stored views and scripts rely on it.
    pub key: &'static str,
    pub label: &'static str,
    pub value: String,
    /// What it can be; empty where it is typed.
    pub choices: Vec<&'static str>,
    /// What a blank means.
    pub blank: &'static str,
}

const USUAL: &str = "usual";
const INTERPOLATIONS: [&str; 2] = ["linear", "cubic"];
const AXES: [&str; 2] = ["working", "elapsed"];

/// Percentages or counts, separated by commas or spaces.
pub fn number_list(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<Vec<f64>, Problem> {
    let number = |word: &str| {
        let read = word
            .trim_start_matches(['p', 'P'])
            .trim_end_matches('%')
            .parse()
            .ok()
            .filter(|number| range.contains(number));
        read.ok_or_else(|| {
            Problem::new(format!(
                "'{word}' is not a number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    };
    text.split([',', ';', ' '])
        .filter(|word| !word.is_empty())
        .map(number)
        .collect()
}

impl HistogramOptions {
    pub fn described(&self) -> [GraphOption; 11] {
        let chosen = |key, label, value: &str, choices: Vec<&'static str>| GraphOption {
            key,
            label,
            value: value.to_owned(),
            choices,
            blank: "",
        };
        let colour = |key, label, colour: Option<Colour>| {
            chosen(
                key,
                label,
                colour.map_or(USUAL, Named::name),
                [USUAL].into_iter().chain(Colour::names()).collect(),
            )
        };
        let typed = |key, label, numbers: &[f64], blank| GraphOption {
            blank,
            ..chosen(
                key,
                label,
                &numbers
                    .iter()
                    .map(f64::to_string)
                    .collect::<Vec<_>>()
                    .join(", "),
                Vec::new(),
            )
        };
        [
            chosen(
                "show",
                "Show",
                self.layers.name(),
                Layers::names().collect(),
            ),
            typed("markers", "Percentiles", &self.markers, "none"),
            typed(
                "label-every",
                "Label every %",
                self.label_every.as_slice(),
                "to fit",
            ),
            chosen(
                "label-values",
                "With values",
                self.label_values.name(),
                bool::names().collect(),
            ),
            typed("envelope", "Envelope %", self.envelope.as_slice(), "none"),
            chosen(
                "interpolation",
                "Interpolation",
                INTERPOLATIONS[usize::from(self.smooth)],
                INTERPOLATIONS.into(),
            ),
            chosen(
                "axis",
                "Time axis",
                AXES[usize::from(self.elapsed)],
                AXES.into(),
            ),
            typed(
                "axis-labels",
                "Axis labels",
                self.bottom_labels.as_slice(),
                "to fit",
            ),
            colour("bar-colour", "Bar colour", self.bar_colour),
            colour("curve-colour", "Curve colour", self.curve_colour),
            colour("background", "Background", self.background),
        ]
    }

    /// The usual options, with these changed.
    pub fn with<'a>(
        mut changes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Problem> {
        changes.try_fold(Self::default(), |mut options, (key, value)| {
            options.set(key, value).map(|()| options)
        })
    }

    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Problem> {
        let all = self.described();
        let unknown = |what: String, known: Vec<&str>| {
            Problem::new(what).remedy(format!("Use one of: {}", known.join(", ")))
        };
        let option = all.iter().find(|option| option.key == key);
        let option = option.ok_or_else(|| {
            unknown(
                format!("there is no chart option '{key}'"),
                all.iter().map(|option| option.key).collect(),
            )
        })?;
        if !option.choices.is_empty() && !option.choices.contains(&value) {
            return Err(unknown(
                format!("{key} cannot be '{value}'"),
                option.choices.clone(),
            ));
        }
        let one = |range| number_list(value, range).map(|numbers| numbers.first().copied());
        match key {
            "show" => self.layers = Layers::named(value).unwrap_or_default(),
            "markers" => self.markers = number_list(value, 0.0..=100.0)?,
            "label-every" => self.label_every = one(1.0..=100.0)?,
            "label-values" => self.label_values = bool::named(value) == Some(true),
            "envelope" => self.envelope = one(50.0..=99.99)?,
            "interpolation" => self.smooth = value == INTERPOLATIONS[1],
            "axis" => self.elapsed = value == AXES[1],
            "axis-labels" => self.bottom_labels = one(1.0..=100.0)?,
            "bar-colour" => self.bar_colour = Colour::named(value),
            "curve-colour" => self.curve_colour = Colour::named(value),
            _ => self.background = Colour::named(value),
        }
        Ok(())
    }

    /// The options that are not as usual, for [`Self::set`] to read back.
    pub fn changes(&self) -> impl Iterator<Item = (&'static str, String)> {
        let pairs = self
            .described()
            .into_iter()
            .zip(Self::default().described());
        pairs
            .filter(|(own, usual)| own.value != usual.value)
            .map(|(own, _)| (own.key, own.value))
    }
}
