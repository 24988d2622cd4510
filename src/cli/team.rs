//! `schedrisk team`: the folder in which a team shares templates, views and scales.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};

use super::messages::warn;
use super::output::Output;
use crate::Problem;
use crate::risk::{GradeScale, Template};
use crate::store::{Home, IfTaken, Published, TeamFolder, TeamItem};
use crate::text::printable;
use crate::view::{Standard, ViewSpec};

#[derive(Debug, Args)]
pub struct TeamArgs {
    #[command(subcommand)]
    command: Option<TeamCommand>,
}

#[derive(Debug, Subcommand)]
enum TeamCommand {
    /// Name the team folder in your settings
    Folder {
        /// A folder that exists, and that the whole team can read
        #[arg(required_unless_present = "none")]
        folder: Option<PathBuf>,
        /// Stop using a team folder
        #[arg(long, conflicts_with = "folder")]
        none: bool,
    },
    /// Copy one of your templates or views to the team folder; for a scale, see 'risk scale --publish'
    Publish {
        /// What to publish
        kind: OwnKind,
        /// The name of your template or view
        name: String,
        #[command(flatten)]
        replace: ReplaceArg,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum OwnKind {
    Template,
    View,
}

#[derive(Debug, Args)]
pub struct ReplaceArg {
    /// When publishing, replace the team's item of the same name
    #[arg(long)]
    replace: bool,
}

pub fn team(args: &TeamArgs) -> Result<(), Problem> {
    let home = Home::find();
    let line = match &args.command {
        None => return list(&home),
        Some(TeamCommand::Folder { folder, .. }) => set_folder(&home, folder.as_deref())?,
        Some(TeamCommand::Publish {
            kind: OwnKind::Template,
            name,
            replace,
        }) => {
            let own = home.own_templates()?;
            let template = own.find(name)?;
            publish(&template.name, template, replace)?
        }
        Some(TeamCommand::Publish {
            kind: OwnKind::View,
            name,
            replace,
        }) => {
            if Standard::find(name).is_some() {
                return Err(Problem::new(format!(
                    "'{name}' is a standard view, which everyone has"
                ))
                .remedy("Save it under a name of your own, and publish that"));
            }
            let (name, spec) = home.view(name)?;
            publish(&name, &spec, replace)?
        }
    };
    Output::STANDARD.lines(vec![line])
}

/// Publishes an item, and returns a line that says so.
pub fn publish<T: TeamItem>(name: &str, item: &T, arg: &ReplaceArg) -> Result<String, Problem> {
    let if_taken = if arg.replace {
        IfTaken::Replace
    } else {
        IfTaken::Keep
    };
    let (folder, kind) = (Home::find().team_folder()?, T::KIND);
    if folder.publish(name, item, if_taken)? == Published::NameIsTaken {
        return Err(Problem::new(format!(
            "the team already has a different {kind} called {name}"
        ))
        .remedy("Add --replace to replace it for everyone"));
    }
    let line = format!("Published the {kind} {name} in {}", folder.path().display());
    Ok(printable(&line).into_owned())
}

fn folder_line(folder: &TeamFolder) -> String {
    warn(folder.check_writable().err().as_slice());
    printable(&format!("The team folder is {}", folder.path().display())).into_owned()
}

fn set_folder(home: &Home, path: Option<&Path>) -> Result<String, Problem> {
    let folder = path.map(TeamFolder::open).transpose()?;
    let path = folder.as_ref().map(|folder| folder.path().to_owned());
    home.change_settings(|settings| settings.team_folder = path)?;
    Ok(folder
        .as_ref()
        .map_or("No team folder is set".to_owned(), folder_line))
}

fn list(home: &Home) -> Result<(), Problem> {
    let mut lines = vec![folder_line(&home.team_folder()?)];
    let (templates, views) = (home.templates()?, home.team_views());
    let is_in_force = |name: &str| {
        templates
            .find(name)
            .is_ok_and(|own| templates.is_from_team(own))
    };
    lines.extend(item_lines::<Template>(home, is_in_force));
    lines.extend(item_lines::<ViewSpec>(home, |name| {
        views.find(name).is_some()
    }));
    lines.extend(item_lines::<GradeScale>(home, |_| true));
    Output::STANDARD.lines(lines)
}

fn item_lines<T: TeamItem>(home: &Home, is_in_force: impl Fn(&str) -> bool) -> Vec<String> {
    let (team, mut lines) = (home.team_items::<T>(), Vec::new());
    warn(&team.warnings);
    for name in team.items.keys() {
        let note = if is_in_force(name) {
            ""
        } else {
            " (your own is used instead)"
        };
        lines.push(format!("{:<9} {}{note}", T::KIND, printable(name)));
    }
    lines
}
