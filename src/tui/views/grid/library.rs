//! Opening, saving and managing named views, and the percentiles that columns can have.

use super::prompts::{ask, pick};
use super::{GridView, Saved};
use crate::Problem;
use crate::store::{Home, USUAL_PERCENTILES};
use crate::text::trimmed;
use crate::tui::commands::{Command, Command as C};
use crate::tui::context::Context;
use crate::tui::dialogs::Item;
use crate::tui::widgets::{Form, FormError};
use crate::view::{Named, STANDARD_VIEWS, Standard, ViewSpec, same_view_name};

pub const COMMANDS: [Command; 5] = [
    C::Views,
    C::SaveViewAs,
    C::RevertView,
    C::ManageViews,
    C::ManagePercentiles,
];

const NAME: &str = "Name";

/// The standard views and then the user's, each as what `value` makes of its name.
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
    let item = |(name, about): (&str, String)| Item::new(name, value(name.to_owned())).note(about);
    standard.chain(own).map(item).collect()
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

impl GridView {
    pub(super) fn library_command(&mut self, command: Command, cx: &mut Context) {
        match command {
            C::Views => {
                let items = view_items(cx, |name| name);
                pick(cx, "Open a view", items, Self::switch_to);
            }
            C::SaveViewAs => self.ask_for_name(cx, |_| {}),
            C::RevertView => {
                let saved = self.saved.as_ref().map(|saved| saved.spec.clone());
                let original = saved.unwrap_or_else(|| ViewSpec::for_editing(self.spec.kind));
                self.change(cx, |spec| *spec = original);
            }
            C::ManageViews => manage_views(cx),
            _ => manage_percentiles(cx),
        }
    }

    /// Opens a named view over an edit view, or in place of another named one.
    pub fn switch_to(&mut self, name: String, cx: &mut Context) {
        let replaces = self.saved.is_some();
        self.leave(cx, move |cx| {
            if replaces && cx.home.view(&name).is_ok() {
                cx.pop();
            }
            Self::open_named(cx, &name);
        });
    }

    /// Does `then` once any changes to a named view have been saved or given up.
    pub(super) fn leave(&mut self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let Some(saved) = self.saved.as_ref().filter(|_| self.is_changed()) else {
            return then(cx);
        };
        let save = match Standard::find(&saved.name) {
            Some(_) => "Save as a view of your own",
            None => "Save the changes",
        };
        let items = vec![
            Item::new(save, true),
            Item::new("Discard the changes", false),
        ];
        let title = format!("The view {} has changed", saved.name);
        pick(cx, title, items, |grid, keep, cx| match keep {
            true => grid.save(cx, then),
            false => {
                grid.library_command(C::RevertView, cx);
                then(cx);
            }
        });
    }

    /// A standard view is protected, so it needs a new name.
    pub(super) fn save(&mut self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let name = self.saved.as_ref().map(|saved| saved.name.clone());
        let Some(name) = name.filter(|name| Standard::find(name).is_none()) else {
            return self.ask_for_name(cx, then);
        };
        match cx.home.replace_view(&name, Some((&name, &self.spec))) {
            Ok(()) => {
                self.note_saved(name, cx);
                then(cx);
            }
            Err(problem) => cx.fail(&problem),
        }
    }

    fn ask_for_name(&self, cx: &mut Context, then: impl FnOnce(&mut Context) + 'static) {
        let (spec, form) = (self.spec.clone(), Form::default().text(NAME, "", ""));
        let read = move |form: &Form, cx: &Context| save_as(form, None, &spec, &cx.home);
        ask(
            cx,
            "Save the view as",
            "save",
            form,
            read,
            |grid, name, cx| {
                grid.note_saved(name, cx);
                then(cx);
            },
        );
    }

    fn note_saved(&mut self, name: String, cx: &mut Context) {
        cx.say(format!(
            "Saved the view {name}. {} opens it",
            cx.keymap.label(C::Views)
        ));
        if let Some(saved) = &mut self.saved {
            *saved = Saved {
                name,
                spec: self.spec.clone(),
            };
        }
    }
}

fn manage_views(cx: &mut Context) {
    let views = match cx.home.views() {
        Ok(views) if views.is_empty() => {
            return cx.say(format!(
                "You have no views of your own yet. Change one, and press {}",
                cx.keymap.label(C::SaveView)
            ));
        }
        Ok(views) => views,
        Err(problem) => return cx.fail(&problem),
    };
    let items = views
        .into_iter()
        .map(|(name, spec)| Item::new(name.clone(), (name, spec)));
    pick(
        cx,
        "Rename or delete a view",
        items.collect(),
        |_, (name, spec), cx| {
            let actions = vec![
                Item::new("Rename", true),
                Item::new("Delete for good", false),
            ];
            pick(cx, name.clone(), actions, |_, renames, cx| match renames {
                true => rename(name, spec, cx),
                false => match cx.home.replace_view(&name, None) {
                    Ok(()) => cx.say(format!("Deleted the view {name}")),
                    Err(problem) => cx.fail(&problem),
                },
            });
        },
    );
}

fn rename(old: String, spec: ViewSpec, cx: &mut Context) {
    let (form, replacing) = (Form::default().text(NAME, &old, ""), old.clone());
    let read = move |form: &Form, cx: &Context| save_as(form, Some(&replacing), &spec, &cx.home);
    ask(
        cx,
        "Rename the view",
        "rename",
        form,
        read,
        move |grid, name: String, cx| {
            cx.say(format!("{old} is now {name}"));
            if let Some(saved) = grid.saved.as_mut().filter(|saved| saved.name == old) {
                saved.name = name;
            }
        },
    );
}

/// In order, and each once.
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

fn manage_percentiles(cx: &mut Context) {
    const LIST: &str = "Percentiles";
    let text = |list: &[f64]| Vec::from_iter(list.iter().map(|&p| trimmed(p, 3))).join(" ");
    let form = match cx.home.percentiles() {
        Ok(list) => Form::default().text(LIST, &text(&list), &text(&USUAL_PERCENTILES)),
        Err(problem) => return cx.fail(&problem),
    };
    let read = |form: &Form, cx: &Context| {
        let list = form
            .read(LIST, percentiles)?
            .unwrap_or(USUAL_PERCENTILES.into());
        (cx.home.save_percentiles(list.clone())).map_err(|problem| FormError(LIST, problem))?;
        Ok(list)
    };
    ask(
        cx,
        "Percentiles for new columns (blank for the usual)",
        "save",
        form,
        read,
        move |_, list: Vec<f64>, cx| cx.say(format!("Percentiles on offer: {}", text(&list))),
    );
}
