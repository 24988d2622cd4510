//! Tornado charts: named horizontal bars that extend from a common line.

use super::{Axis, Chart, Ink, Label, Measure, Shape};
use crate::text::{clipped, wrapped};

/// With this as the width of the names, each name is whole and wraps. Only a picture can show that.
pub const WHOLE_NAMES: usize = usize::MAX;
const WRAPPED_NAME_WIDTH: usize = 38;

/// One bar, with its ends on the bottom axis.
#[derive(Clone, Debug)]
pub struct TornadoBar {
    pub name: String,
    pub ends: [f64; 2],
    /// The labels are written to the left and to the right of the plot.
    pub labels: [String; 2],
}

/// Charts the bars with the first one on top. The part of a bar below `centre` is drawn as good,
/// and the part above as bad. Names are cut to `name_width`.
pub fn tornado(
    bars: &[TornadoBar],
    (centre, centre_label): (f64, &str),
    mut bottom: Axis,
    name_width: usize,
) -> Chart {
    let ends = bars.iter().flat_map(|bar| bar.ends);
    let (from, to) = ends.fold((centre, centre), |(from, to), end| {
        (from.min(end), to.max(end))
    });
    bottom.set_range(from - (to - from) / 30.0, to + (to - from) / 30.0);
    let middle = |index: usize| (bars.len() - index) as f64 - 0.5;
    let side = |text: &dyn Fn(&TornadoBar) -> String| {
        let labels = bars.iter().enumerate().map(|(index, bar)| Label {
            at: middle(index),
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
        if name_width == WHOLE_NAMES {
            return wrapped(&bar.name, WRAPPED_NAME_WIDTH).join("\n");
        }
        format!("{}  {}", clipped(&bar.name, name_width), bar.labels[0])
            .trim_end()
            .to_owned()
    });
    let right = side(&|bar| match &bar.labels {
        [low, high] if name_width == WHOLE_NAMES && !low.is_empty() => format!("{low} to {high}"),
        [_, high] => high.clone(),
    });
    let mut chart = Chart::new(bottom, Some(left));
    chart.right = Some(right);
    chart.rows = Some(bars.len());
    let (mut below, mut above) = (Vec::new(), Vec::new());
    for (index, bar) in bars.iter().enumerate() {
        let parts = [
            (&mut below, bar.ends.map(|end| end.min(centre))),
            (&mut above, bar.ends.map(|end| end.max(centre))),
        ];
        for (boxes, [from, to]) in parts {
            if from != to {
                boxes.push(((from, middle(index) - 0.3), (to, middle(index) + 0.3)));
            }
        }
    }
    chart.mark(Shape::Boxes(below), Ink::Good);
    chart.mark(Shape::Boxes(above), Ink::Bad);
    chart.mark(
        Shape::VerticalLine {
            at: centre,
            label: centre_label.to_owned(),
        },
        Ink::Text,
    );
    chart
}
