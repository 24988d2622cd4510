//! Named horizontal bars that reach out from a common line.

use super::{Axis, Chart, Ink, Label, Measure, Shape};
use crate::text::clipped;

/// One bar, with its ends on the bottom axis.
#[derive(Clone, Debug)]
pub struct TornadoBar {
    pub name: String,
    pub ends: [f64; 2],
    /// Written to the left and to the right of the plot.
    pub labels: [String; 2],
}

/// The first bar is on top. What lies below `centre` is drawn as good, and what lies above as bad.
/// Names are cut to `name_width`.
pub fn tornado(
    bars: &[TornadoBar],
    centre: (f64, &str),
    mut bottom: Axis,
    name_width: usize,
) -> Chart {
    let ends = bars.iter().flat_map(|bar| bar.ends);
    let (from, to) = ends.fold((centre.0, centre.0), |(from, to), end| {
        (from.min(end), to.max(end))
    });
    bottom.cover(from - (to - from) / 30.0, to + (to - from) / 30.0);
    let middle = |place: usize| (bars.len() - place) as f64 - 0.5;
    let side = |text: &dyn Fn(&TornadoBar) -> String| {
        let labels = bars.iter().enumerate().map(|(place, bar)| Label {
            at: middle(place),
            text: text(bar),
        });
        Axis::new(
            0.0,
            bars.len() as f64,
            Measure::Given(labels.collect()),
            &bottom.format,
        )
    };
    let left = side(&|bar| {
        format!("{}  {}", clipped(&bar.name, name_width), bar.labels[0])
            .trim_end()
            .to_owned()
    });
    let right = side(&|bar| bar.labels[1].clone());
    let mut chart = Chart::new(bottom, Some(left));
    (chart.right, chart.rows) = (Some(right), Some(bars.len()));
    for (ink, confine) in [
        (Ink::Good, f64::min as fn(f64, f64) -> f64),
        (Ink::Bad, f64::max),
    ] {
        let part = |(place, bar): (usize, &TornadoBar)| {
            let [from, to] = bar.ends.map(|end| confine(end, centre.0));
            (from != to).then(|| ((from, middle(place) - 0.3), (to, middle(place) + 0.3)))
        };
        chart.mark(
            Shape::Boxes(bars.iter().enumerate().filter_map(part).collect()),
            ink,
        );
    }
    chart.mark(
        Shape::Upright {
            at: centre.0,
            label: centre.1.to_owned(),
        },
        Ink::Text,
    );
    chart
}
