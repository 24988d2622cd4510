//! Opening, saving and managing named views, and the percentiles that columns can have.

use super::details::Details;
use super::state::{GridPanel, GridView, NamedView};
use crate::Problem;
use crate::store::{DEFAULT_PERCENTILES, Home, IfTaken};
use crate::text::trimmed;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker, ask, pick};
use crate::tui::team;
use crate::tui::view::Bindings;
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::view::{BarChart, Kind, Named, STANDARD_VIEWS, Standard, ViewSpec, same_view_name};
use crate::workspace::Workspace;

const NAME: FieldKey = FieldKey::new("name", "Name");

/// Lists the standard views, the user's and then the team's, each as what `value` makes of its name.
pub fn view_items<T>(cx: &mut Context, value: impl Fn(String) -> T) -> Vec<Item<T>> {
    let own = cx.home.views().unwrap_or_else(|problem| {
        cx.warn(problem.to_string());
        Default::default()
    });
    let standard = STANDARD_VIEWS
        .iter()
        .map(|view| (view.name, view.about.to_owned()));
    let own = own
        .iter()
        .map(|(name, spec)| (name.as_str(), format!("your view of {}", spec.kind.name())));
    let shared = cx.home.team_views();
    team::warn(cx, &shared.warnings);
    let shared = (shared.items.iter()).map(|(name, spec)| {
        (
            name.as_str(),
            format!("the team's view of {}", spec.kind.name()),
        )
    });
    let item = |(name, about): (&str, String)| Item::new(name, value(name.to_owned())).note(about);
    standard.chain(own).chain(shared).map(item).collect()
}

/// Saves a view under the name in `form`. Only the view called `replacing` may be overwritten.
fn save_as(
    form: &Form,
    replacing: Option<&str>,
    spec: &ViewSpec,
    home: &Home,
) -> Result<String, FormError> {
    let name = form.value(NAME);
    let save = || {
        let is_taken = |own: &String| same_view_name(own, name) && replacing != Some(own);
        if name.is_empty() {
            Err(Problem::new("give the view a name"))
        } else if Standard::find(name).is_some() {
            Err(Problem::new("a standard view has that name").remedy("Choose another"))
        } else if home.views()?.keys().any(is_taken) {
            Err(Problem::new("you already have a view of that name").remedy("Choose another"))
        } else {
            home.replace_view(replacing.unwrap_or(name), Some((name, spec)))
        }
    };
    save()
        .map(|()| name.to_owned())
        .map_err(|problem| FormError(NAME, problem))
}

#[derive(Clone, Copy)]
enum UnsavedChoice {
    Save,
    Discard,
}

#[derive(Clone, Copy)]
enum ViewAction {
    Rename,
    Publish,
    Delete,
}

impl GridView {
    /// Opens the grid in which one kind of row is edited, with the layout that the user last gave it.
    pub fn open_for_editing(cx: &mut Context, kind: Kind, panel: Box<dyn GridPanel>) {
        let Some(project) = cx.workspace.as_ref().map(Workspace::project_key) else {
            return;
        };
        let stored = cx.home.layout(kind, &project).unwrap_or_else(|problem| {
            cx.warn(problem.to_string());
            None
        });
        let spec = stored.unwrap_or_else(|| ViewSpec::for_editing(kind));
        // Earlier releases stored filters and code columns for every project. Saving gives them to this one.
        if spec != spec.for_any_project() {
            cx.home.save_layout(&spec, &project).ok();
        }
        if let Some(workspace) = &cx.workspace {
            cx.push(Self::new(workspace, spec, None, panel));
        }
    }

    /// Opens a standard view, or one of the user's or the team's, over whatever is on screen.
    pub fn open_named(cx: &mut Context, name: &str) {
        let (name, mut spec) = match cx.home.view(name) {
            Ok(found) => found,
            Err(problem) => return cx.fail(&problem),
        };
        // A Gantt chart hides finished work if the activities do.
        if spec.charts().any(BarChart::is_gantt)
            && let Some(workspace) = &cx.workspace
            && let Ok(Some(activities)) = cx.home.layout(Kind::Rows, &workspace.project_key())
        {
            spec.layout.hides_finished |= activities.layout.hides_finished;
        }
        if cx.study().is_some_and(|study| spec.lacks_updates(study)) {
            let key = cx.keymap.label(Command::TrackRecord);
            cx.say(format!(
                "Press {key} to read the earlier updates, which fill the Record columns"
            ));
        }
        let named = NamedView {
            name,
            spec: spec.clone(),
        };
        if let Some(workspace) = &cx.workspace {
            cx.push(Self::new(workspace, spec, Some(named), Box::new(Details)));
        }
    }

    pub(super) fn bind_named_views(&self, bindings: &mut Bindings<Self>) {
        if self.has_unsaved_layout() {
            for command in [Command::Back, Command::Quit] {
                bindings.on(command, move |grid, cx| {
                    grid.leave(cx, move |cx| cx.perform(command))
                });
            }
        }
        if self.named.is_some() {
            bindings.on(Command::SaveView, |grid, cx| grid.save(cx, |_| {}));
        }
        bindings.action(Command::Views, |cx| {
            let items = view_items(cx, |name| name);
            pick(cx, "Open a view", items, Self::switch_to);
        });
        bindings.on(Command::SaveViewAs, |grid, cx| {
            grid.ask_for_name(cx, |_| {})
        });
        bindings.on(Command::RevertView, Self::revert);
        bindings.action(Command::ManageViews, manage_views);
        bindings.action(Command::ManagePercentiles, manage_percentiles);
    }

    fn revert(&mut self, cx: &mut Context) {
        let original = match &self.named {
            Some(named) => named.spec.clone(),
            None => ViewSpec::for_editing(self.kind()),
        };
        self.graph_options = original.graph;
        self.table.change_layout(|layout| *layout = original.layout);
        self.store_layout(cx);
    }

    /// Opens a named view over a grid for editing, or in place of another named view.
    pub fn switch_to(&mut self, name: String, cx: &mut Context) {
        let replaces = self.named.is_some();
        self.leave(cx, move |cx| {
            if replaces && cx.home.view(&name).is_ok() {
                cx.pop();
            }
            Self::open_named(cx, &name);
        });
    }

    /// Does `then` once any changes to a named view have been saved or given up.
    fn leave(&mut self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let name = match &self.named {
            Some(named) if self.has_unsaved_layout() => &named.name,
            _ => return then(cx),
        };
        let save = match Standard::find(name) {
            Some(_) => "Save as a view of your own",
            None if cx.home.team_views().find(name).is_some() => {
                "Save as your own, used instead of the team's"
            }
            None => "Save the changes",
        };
        let items = vec![
            Item::new(save, UnsavedChoice::Save),
            Item::new("Discard the changes", UnsavedChoice::Discard),
        ];
        let title = format!("The view {name} has changed");
        pick(
            cx,
            title,
            items,
            |grid: &mut Self, choice, cx| match choice {
                UnsavedChoice::Save => grid.save(cx, then),
                UnsavedChoice::Discard => {
                    grid.revert(cx);
                    then(cx);
                }
            },
        );
    }

    /// A standard view is protected, so it needs a new name.
    fn save(&mut self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let name = match &self.named {
            Some(named) if Standard::find(&named.name).is_none() => named.name.clone(),
            _ => return self.ask_for_name(cx, then),
        };
        match cx.home.replace_view(&name, Some((&name, &self.spec()))) {
            Ok(()) => {
                self.note_saved(name, cx);
                then(cx);
            }
            Err(problem) => cx.fail(&problem),
        }
    }

    fn ask_for_name(&self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let (spec, form) = (self.spec(), Form::default().text(NAME, "", ""));
        let read = move |form: &Form, cx: &Context| save_as(form, None, &spec, &cx.home);
        ask(
            cx,
            "Save the view as",
            "save",
            form,
            read,
            |grid: &mut Self, name, cx| {
                grid.note_saved(name, cx);
                then(cx);
            },
        );
    }

    fn note_saved(&mut self, name: String, cx: &mut Context) {
        let views = cx.keymap.label(Command::Views);
        cx.say(format!("Saved the view {name}. {views} opens it"));
        if self.named.is_some() {
            self.named = Some(NamedView {
                name,
                spec: self.spec(),
            });
        }
    }
}

fn manage_views(cx: &mut Context) {
    let views = match cx.home.views() {
        Ok(views) => views,
        Err(problem) => return cx.fail(&problem),
    };
    if views.is_empty() {
        let save = cx.keymap.label(Command::SaveView);
        return cx.refuse(format!(
            "You have no views of your own yet. Change one, and press {save}"
        ));
    }
    let mut items = Vec::new();
    for (name, spec) in views {
        items.push(Item::new(name.clone(), NamedView { name, spec }));
    }
    cx.push(Picker::new("Rename or delete a view", items, offer_actions));
}

fn offer_actions(view: NamedView, cx: &mut Context) {
    let mut actions = vec![
        Item::new("Rename", ViewAction::Rename),
        Item::new("Delete permanently", ViewAction::Delete),
    ];
    if cx.settings.team_folder.is_some() {
        actions.push(Item::new("Publish to the team", ViewAction::Publish));
    }
    cx.push(Picker::new(
        view.name.clone(),
        actions,
        |action, cx| match action {
            ViewAction::Rename => rename(view.name, view.spec, cx),
            ViewAction::Publish => team::publish(cx, view.name, view.spec, IfTaken::Keep),
            ViewAction::Delete => match cx.home.replace_view(&view.name, None) {
                Ok(()) => cx.say(format!("Deleted the view {}", view.name)),
                Err(problem) => cx.fail(&problem),
            },
        },
    ));
}

fn rename(old: String, spec: ViewSpec, cx: &mut Context) {
    let (form, replacing) = (Form::default().text(NAME, &old, ""), old.clone());
    let read = move |form: &Form, cx: &Context| save_as(form, Some(&replacing), &spec, &cx.home);
    let renamed = move |grid: &mut GridView, name: String, cx: &mut Context| {
        cx.say(format!("{old} is now {name}"));
        if let Some(named) = &mut grid.named
            && named.name == old
        {
            named.name = name;
        }
    };
    ask(cx, "Rename the view", "rename", form, read, renamed);
}

/// Reads a list of percentiles, and returns each once, in order.
fn percentiles(text: &str) -> Result<Vec<f64>, Problem> {
    let read = |word: &str| {
        let number = word.trim_matches(['P', 'p', '%']).parse().ok();
        let percent = number.filter(|percent: &f64| (0.0..=100.0).contains(percent));
        // A field's key holds three decimals.
        (percent.map(|percent| (percent * 1e3).round().abs() / 1e3))
            .ok_or_else(|| Problem::new(format!("'{word}' is not a number from 0 to 100")))
    };
    let words = text.split([' ', ',', ';']).filter(|word| !word.is_empty());
    let mut percents = words.map(read).collect::<Result<Vec<f64>, _>>()?;
    percents.sort_by(f64::total_cmp);
    percents.dedup();
    Ok(percents)
}

fn percentiles_text(list: &[f64]) -> String {
    let numbers: Vec<String> = list.iter().map(|&percent| trimmed(percent, 3)).collect();
    numbers.join(" ")
}

pub fn manage_percentiles(cx: &mut Context) {
    const LIST: FieldKey = FieldKey::new("list", "Percentiles");
    let present = match cx.home.percentiles() {
        Ok(list) => percentiles_text(&list),
        Err(problem) => return cx.fail(&problem),
    };
    let form = Form::default().text(LIST, &present, &percentiles_text(&DEFAULT_PERCENTILES));
    let save = |form: &Form, cx: &mut Context| {
        let list = form
            .read(LIST, percentiles)?
            .unwrap_or(DEFAULT_PERCENTILES.into());
        let saved = cx.home.save_percentiles(list.clone());
        saved.map_err(|problem| FormError(LIST, problem))?;
        cx.say(format!("Percentiles on offer: {}", percentiles_text(&list)));
        Ok(())
    };
    let title = "Percentiles for new columns (blank for the usual)";
    cx.push(FormDialog::new(title, "save", form, save));
}
