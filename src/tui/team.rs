//! Publishes to the team folder, and shows its warnings.

use super::context::Context;
use super::dialogs::Question;
use crate::Problem;
use crate::store::{IfTaken, Published, TeamItem};

/// Shows the first of the team folder's warnings, without stopping the user.
pub fn warn(cx: &mut Context, warnings: &[Problem]) {
    if let Some(first) = warnings.first() {
        cx.warn(format!(
            "{}. 'schedrisk team' tells more",
            first.clone().without_file().without_remedy().sentence()
        ));
    }
}

/// Copies an item to the team folder. Replacing a different item of its name takes a confirmation.
pub fn publish<T: TeamItem + 'static>(cx: &mut Context, name: String, item: T, if_taken: IfTaken) {
    let (folder, kind) = (cx.home.team_folder(), T::KIND);
    match folder.and_then(|folder| folder.publish(&name, &item, if_taken)) {
        Ok(Published::Yes) => cx.say(format!("Published the {kind} {name} to the team")),
        Ok(Published::NameIsTaken) => {
            let text = format!("The team already has a different {kind} called {name}.");
            let question = Question::new("Publish", vec![text])
                .answer('k', format!("Keep the team's {kind}"), |_| {})
                .answer('r', "Replace it for everyone", move |cx| {
                    publish(cx, name, item, IfTaken::Replace)
                });
            cx.push(question);
        }
        Err(problem) => cx.fail(&problem),
    }
}
