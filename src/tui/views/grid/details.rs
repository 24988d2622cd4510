//! The panel of a view that cannot be edited: the cursor's row in full.

use ratatui::Frame;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use crate::text::{fitted, width, wrapped};
use crate::tui::context::Context;
use crate::tui::views::{Companion, Focus, Room};
use crate::view::Field;

/// Groups of keys. A field with no value for the row is left out.
const GROUPS: [&str; 6] = [
    "messages date_difference",
    "type status calendar planned.duration planned.early_start planned.early_finish \
     planned.total_float planned.rate planned.cost hours_per_week",
    "estimate.distribution estimate.optimistic estimate.most_likely estimate.pessimistic \
     estimate.template correlations cost_estimate.optimistic cost_estimate.most_likely \
     cost_estimate.pessimistic branches weather.model weather.yearly_loss weather.loss",
    "early_finish.p50 early_finish.p80 early_finish.histogram chance_of_planned_finish \
     percent_critical sensitivity_index cost.p50 cost.p80",
    "early_start_basis",
    "constraints predecessors successors resources",
];

const LABELS: usize = 13;

pub struct Details;

impl Companion for Details {
    fn draw(&mut self, frame: &mut Frame<'_>, room: Room, focus: Focus<'_>, cx: &Context) {
        let Some((area, session)) = room.panel.zip(cx.session.as_ref()) else {
            return;
        };
        let (study, format, theme) = (&session.study, session.format(), &cx.theme);
        let columns = usize::from(area.width);
        let text = |field: &Field| format.text(&field.value(study, focus.subject));
        let [id, name] = ["id", "name"].map(|key| text(&Field::known(key)));
        let title = if id.ends_with(&name) {
            id
        } else {
            format!("{id} {name}")
        };
        let heading = |line| Line::styled(line, theme.heading);
        let mut lines: Vec<Line<'_>> = wrapped(&title, columns).into_iter().map(heading).collect();
        let mut groups =
            Vec::from(GROUPS.map(|keys| Vec::from_iter(keys.split_whitespace().map(Field::known))));
        // The cursor's cell may be cut short in the grid.
        if let Some(field) = focus
            .field
            .filter(|f| !f.is_numeric() && !["id", "name"].contains(&&*f.key()))
        {
            groups
                .iter_mut()
                .for_each(|group| group.retain(|own| own != field));
            groups[0].insert(0, field.clone());
        }
        for group in groups {
            let start = lines.len();
            for (field, mut value) in group
                .iter()
                .map(|f| (f, text(f)))
                .filter(|(_, v)| !v.is_empty())
            {
                let remark = match field.is_inherited(study, focus.subject) {
                    true => " (inherited)",
                    false if field.is_result() && study.is_stale() => " (old)",
                    false => "",
                };
                value += remark;
                let style = if remark.is_empty() {
                    theme.text
                } else {
                    theme.dim
                };
                let label =
                    Span::styled(fitted(&field.heading(), LABELS - 1, false) + " ", theme.dim);
                if LABELS + width(&value) <= columns {
                    lines.push(Line::from_iter([label, Span::styled(value, style)]));
                } else {
                    lines.push(Line::styled(
                        crate::text::clipped(&field.title(), columns),
                        theme.dim,
                    ));
                    let parts = wrapped(&value, columns.saturating_sub(1)).into_iter();
                    lines.extend(parts.map(|part| Line::styled(format!(" {part}"), style)));
                }
            }
            if lines.len() > start {
                lines.insert(start, Line::default());
            }
        }
        frame.render_widget(Paragraph::new(lines), area);
    }
}
