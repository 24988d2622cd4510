//! The commands that change the project tree's layout.

use super::ProjectsView;
use crate::tui::commands::{Command, Command as C};
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, Picker, date_formats};
use crate::view::{ProjectColumn, ProjectField, ProjectLayout};

pub const COMMANDS: [Command; 17] = [
    C::FirstColumn,
    C::LastColumn,
    C::Sort,
    C::SortDescending,
    C::UndoSort,
    C::AddColumn,
    C::InsertColumn,
    C::DeleteColumn,
    C::MoveLeft,
    C::MoveRight,
    C::Narrow,
    C::Widen,
    C::FitColumn,
    C::DateFormat,
    C::Hierarchy,
    C::RevertView,
    C::Panel,
];

impl ProjectsView {
    pub(super) fn column_command(&mut self, command: Command, cx: &mut Context) {
        let (here, last) = (self.column, self.layout.columns.len() - 1);
        let ProjectColumn { field, width } = self.layout.columns[here];
        match command {
            C::FirstColumn => self.column = 0,
            C::LastColumn => self.column = last,
            C::Sort | C::SortDescending => {
                let descends =
                    command == C::SortDescending || self.layout.sort == Some((field, false));
                self.change(cx, |layout| layout.sort = Some((field, descends)));
            }
            C::UndoSort => self.change(cx, |layout| layout.sort = None),
            C::AddColumn => self.choose_column(here + 1, cx),
            C::InsertColumn => self.choose_column(here.max(1), cx),
            C::DeleteColumn | C::MoveLeft | C::MoveRight if here == 0 => {
                cx.warn("The files stay in the first column")
            }
            C::DeleteColumn => self.change(cx, |layout| {
                layout.columns.remove(here);
                layout.sort.take_if(|(sorted, _)| *sorted == field);
            }),
            C::MoveLeft | C::MoveRight => {
                let to = (if command == C::MoveLeft {
                    here - 1
                } else {
                    here + 1
                })
                .clamp(1, last);
                self.column = to;
                self.change(cx, |layout| layout.columns.swap(here, to));
            }
            C::Narrow | C::Widen => {
                let width = self.screen.stepped_width(here, width, command == C::Widen);
                self.change(cx, |layout| layout.columns[here].width = Some(width));
            }
            C::FitColumn => self.change(cx, |layout| layout.columns[here].width = None),
            C::DateFormat => cx.push(Picker::new(
                "Show dates as",
                date_formats(crate::files::now()),
                |dates, cx| {
                    cx.tell(move |view: &mut Self, cx| {
                        view.change(cx, |layout| layout.dates = dates)
                    })
                },
            )),
            C::Hierarchy => self.change(cx, |layout| layout.hierarchy ^= true),
            C::RevertView => self.change(cx, |layout| *layout = ProjectLayout::default()),
            _ => self.change(cx, |layout| layout.panel ^= true),
        }
    }

    /// The one way that the layout changes.
    fn change(&mut self, cx: &mut Context, change: impl FnOnce(&mut ProjectLayout)) {
        change(&mut self.layout);
        self.column = self.column.min(self.layout.columns.len() - 1);
        self.settle(self.here(), cx);
        if let Err(problem) = cx.home.save_project_layout(&self.layout) {
            cx.warn(format!("The layout is not saved: {problem}"));
        }
    }

    fn choose_column(&self, place: usize, cx: &mut Context) {
        let fields = ProjectField::all().filter(|&field| field != ProjectField::Place);
        let items = fields
            .map(|field| Item::new(field.title(), field))
            .collect();
        cx.push(Picker::new(
            "Add a column",
            items,
            move |field: ProjectField, cx| {
                cx.tell(move |view: &mut Self, cx| {
                    view.column = place;
                    view.change(cx, |layout| layout.columns.insert(place, field.into()));
                })
            },
        ));
    }
}
