//! The form that logs in to a database server, and the list of remembered connections.

use std::sync::Arc;

use super::context::Context;
use super::dialogs::{FormDialog, Item, Picker};
use super::widgets::{FieldKey, Form, FormError};
use super::worker::Slot;
use crate::Problem;
use crate::files::{Server, ServerPart, Source};
use crate::store::StoredConnection;

const NAME: FieldKey = FieldKey::new("name", "Name");
const ODBC: FieldKey = FieldKey::new("odbc", "Data source");
const SCHEMA: FieldKey = FieldKey::new("schema", "Schema");
const USER: FieldKey = FieldKey::new("user", "User");
const PASSWORD: FieldKey = FieldKey::new("password", "Password");

const RIGHTS: &str = "The database's log-in, not your rights in P6, decides which projects you see. \
    Nothing is written to the database. All but the password is remembered.";

/// This is what to do with the database after logging in.
pub type AfterLogIn = Arc<dyn Fn(&mut Context, Source) + Send + Sync>;

/// An attempt holds what the form shows, apart from the password.
#[derive(Clone, Default)]
struct Attempt {
    name: String,
    details: StoredConnection,
    /// The form was opened for the remembered connection of this name, and may replace it.
    opened_for: Option<String>,
}

impl Attempt {
    fn for_remembered(name: &str, details: &StoredConnection) -> Self {
        Self {
            name: name.to_owned(),
            details: details.clone(),
            opened_for: Some(name.to_owned()),
        }
    }
}

enum Choice {
    Open(Attempt),
    Forget,
}

/// Offers the remembered connections, or shows an empty form if there are none.
pub fn choose(cx: &mut Context, then: AfterLogIn) {
    let remembered = match Server::check_available().and_then(|()| cx.home.connections()) {
        Ok(remembered) => remembered,
        Err(problem) => return cx.fail(&problem),
    };
    if remembered.is_empty() {
        return show_form(cx, Attempt::default(), None, then);
    }
    let mut items = Vec::new();
    for (name, details) in &remembered {
        let attempt = Attempt::for_remembered(name, details);
        items.push(Item::new(name, Choice::Open(attempt)).note(&details.user));
    }
    items.push(Item::new(
        "New connection",
        Choice::Open(Attempt::default()),
    ));
    items.push(Item::new("Forget a connection", Choice::Forget));
    let act = move |choice, cx: &mut Context| match choice {
        Choice::Open(attempt) => show_form(cx, attempt, None, then),
        Choice::Forget => offer_to_forget(cx, remembered.into_keys()),
    };
    cx.push(Picker::new("Open a P6 database", items, act));
}

fn offer_to_forget(cx: &mut Context, names: impl Iterator<Item = String>) {
    let items = names.map(|name| Item::new(name.clone(), name)).collect();
    let forget = |name: String, cx: &mut Context| match cx.home.forget_connection(&name) {
        Ok(()) => cx.say(format!("Forgot {name}. Its risk files are kept")),
        Err(problem) => cx.fail(&problem),
    };
    cx.push(Picker::new("Forget a connection", items, forget));
}

/// Logs in to a remembered server. The form is shown only if a password is needed, or on a failure.
pub fn open(cx: &mut Context, server: &Server, then: AfterLogIn) {
    let attempt = Attempt::for_remembered(server.name(), server.details());
    if server.needs_password() {
        show_form(cx, attempt, None, then);
    } else {
        log_in(cx, server.clone(), attempt, then);
    }
}

fn show_form(cx: &mut Context, attempt: Attempt, problem: Option<Problem>, then: AfterLogIn) {
    let details = &attempt.details;
    let mut password_help = "never stored";
    if let Ok(server) = Server::new(&attempt.name, details.clone())
        && !details.user.is_empty()
        && !server.needs_password()
    {
        password_help = "blank uses the one already given";
    }
    let mut form = Form::default()
        .text(NAME, &attempt.name, "your name for it, such as p6-live")
        .text(
            ODBC,
            &details.odbc,
            "an ODBC name, or Driver={..};Server=..",
        )
        .text(SCHEMA, &details.schema, "such as admuser; may be blank")
        .text(USER, &details.user, "the database's user, not a P6 user")
        .password(PASSWORD, password_help)
        .note(RIGHTS);
    if !attempt.name.is_empty() {
        form.focus_on(PASSWORD);
    }
    if let Some(problem) = problem {
        form.refuse(FormError(FieldKey::WHOLE_FORM, problem.without_file()));
    }
    let submit = move |form: &Form, cx: &mut Context| {
        let server = read_form(form, attempt.opened_for.as_deref(), cx)?;
        let next = Attempt {
            name: server.name().to_owned(),
            details: server.details().clone(),
            opened_for: attempt.opened_for.clone(),
        };
        log_in(cx, server, next, Arc::clone(&then));
        Ok(())
    };
    cx.push(FormDialog::new(
        "Log in to a P6 database",
        "log in",
        form,
        submit,
    ));
}

fn read_form(form: &Form, opened_for: Option<&str>, cx: &Context) -> Result<Server, FormError> {
    let name = form.value(NAME);
    let details = StoredConnection {
        odbc: form.value(ODBC).to_owned(),
        user: form.value(USER).to_owned(),
        schema: form.value(SCHEMA).to_owned(),
    };
    let server = Server::new(name, details).map_err(|(part, problem)| {
        let key = match part {
            ServerPart::Name => NAME,
            ServerPart::Odbc => ODBC,
            ServerPart::User => USER,
            ServerPart::Schema => SCHEMA,
        };
        FormError(key, problem)
    })?;
    if opened_for != Some(name) && Server::remembered_details(&cx.home, name).is_ok() {
        let problem = Problem::new("another connection has this name").remedy("Choose a new name");
        return Err(FormError(NAME, problem));
    }
    if !form.value(PASSWORD).is_empty() {
        server.use_password(form.value(PASSWORD).to_owned());
    }
    if server.needs_password() {
        return Err(FormError(PASSWORD, Problem::new("type the password")));
    }
    Ok(server)
}

/// Lists the projects, which shows that the database is P6's. Only then is the connection remembered.
fn log_in(cx: &mut Context, server: Server, attempt: Attempt, then: AfterLogIn) {
    let label = format!("Logging in to {server}");
    cx.worker.start(Slot::Foreground, label, move |job| {
        let source = Source::Server(Arc::new(server));
        let failure = source.catalogue().err();
        job.deliver(move |cx| {
            if failure.is_some() {
                return show_form(cx, attempt, failure, then);
            }
            then(cx, source);
            if let Err(problem) = cx.home.remember_connection(&attempt.name, attempt.details) {
                cx.warn(format!("The connection is not remembered: {problem}"));
            }
        });
        Ok(())
    });
}
