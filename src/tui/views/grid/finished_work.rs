//! The commands that hide finished work, as rows and as dates in a Gantt chart.

use super::state::GridView;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::table::TableHost;
use crate::tui::view::Bindings;
use crate::view::{BarChart, Content, RowSource, Window};

impl GridView {
    pub(super) fn bind_finished_work(&self, bindings: &mut Bindings<Self>) {
        if self.has_activities() {
            bindings.on(Command::HideFinished, Self::hide_or_show_finished);
        }
        if self.table.layout().charts().any(BarChart::is_gantt) {
            bindings.on(Command::GanttWindow, Self::switch_window);
        }
    }

    /// Hiding rows is a way of looking at a named view, so it alone does not ask for the view to be saved.
    fn hide_or_show_finished(&mut self, cx: &mut Context) {
        let hides = !self.table.layout().hides_finished;
        self.change_layout(cx, |layout| layout.hides_finished = hides);
        if !self.table.source().has_work_to_hide() {
            cx.say("This project has no finished work");
        }
        if let Some(named) = &mut self.named {
            named.spec.layout.hides_finished = hides;
        }
    }

    fn switch_window(&mut self, cx: &mut Context) {
        self.change_layout(cx, |layout| {
            for column in &mut layout.columns {
                if let Content::Bars(chart) = &mut column.content
                    && chart.is_gantt()
                {
                    chart.window = match chart.window {
                        Window::RemainingWork => Window::AllDates,
                        Window::AllDates => Window::RemainingWork,
                    };
                }
            }
        });
    }
}
