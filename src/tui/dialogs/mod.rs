//! Views that are drawn over another.

mod form;
mod help;
mod menu;
mod message;
mod path;
mod picker;
mod prompts;
mod question;

pub use form::FormDialog;
pub use help::show_help;
pub use menu::MenuBar;
pub use message::{Message, show_warnings};
pub use path::{FILE, ask_destination, expanded_path, typed_path};
pub use picker::{Item, Picker};
pub use prompts::{ask, choice, chosen, pick};
pub use question::Question;
