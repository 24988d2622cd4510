//! The one table of commands, which feeds the keys, the menu bar, the palette, the hints and the help.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Edit,
    View,
    Analyse,
    Go,
    Help,
}

impl Menu {
    pub const ALL: [Self; 6] = [
        Self::File,
        Self::Edit,
        Self::View,
        Self::Analyse,
        Self::Go,
        Self::Help,
    ];

    pub fn title(self) -> String {
        format!("{self:?}")
    }
}

pub struct About {
    /// What key files call it, so it never changes.
    pub name: &'static str,
    /// Its default keys, separated by spaces. Two commands may share one if no view offers both.
    pub keys: &'static str,
    pub menu: Menu,
    /// A word for the hint line.
    pub hint: &'static str,
    pub title: &'static str,
}

macro_rules! commands {
    ($($menu:ident { $($command:ident $name:literal $keys:literal $hint:literal $title:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Command {
            $($($command,)*)*
        }

        impl Command {
            pub const ALL: &[Self] = &[$($(Self::$command,)*)*];

            pub fn about(self) -> About {
                match self {
                    $($(Self::$command => About {
                        name: $name,
                        keys: $keys,
                        menu: Menu::$menu,
                        hint: $hint,
                        title: $title,
                    },)*)*
                }
            }
        }
    };
}

commands! {
    File {
        Suspend       "suspend"        "ctrl-z"          "suspend"   "Suspend to the shell"
        Quit          "quit"           "ctrl-q Q"        "quit"      "Quit"
    }
    Edit {
        Find          "find"           "/"               "find"      "Find an ID or a name"
        FindAgain     "find-again"     "n f3"            "next"      "Find again"
    }
    View {
        Toggle        "toggle"         "space"           "fold"      "Expand or collapse this row"
        ExpandAll     "expand-all"     "+"               "expand"    "Expand all"
        CollapseAll   "collapse-all"   "-"               "collapse"  "Collapse all"
        ChooseTheme   "theme"          ""                "theme"     "Choose a theme"
        Redraw        "redraw"         "ctrl-l"          "redraw"    "Redraw the screen"
    }
    Analyse {
        Run           "run"            "r"               "run"       "Run the risk analysis"
        Cancel        "cancel"         "ctrl-c"          "cancel"    "Cancel the run"
        Graph         "graph"          "g"               "graph"     "Histogram and S-curve"
        NextQuantity  "next-quantity"  "tab"             "quantity"  "Graph the next quantity"
        PreviousQuantity "previous-quantity" "backtab"   "quantity"  "Graph the previous quantity"
        Warnings      "warnings"       "w"               "warnings"  "Warnings and assumptions"
    }
    Go {
        Back          "back"           "esc q"           "back"      "Go back"
        Up            "up"             "up k"            "up"        "Up"
        Down          "down"           "down j"          "down"      "Down"
        Left          "left"           "left h"          "left"      "Left"
        Right         "right"          "right l"         "right"     "Right"
        PageUp        "page-up"        "pageup ctrl-b"   "page up"   "Page up"
        PageDown      "page-down"      "pagedown ctrl-f" "page down" "Page down"
        First         "first"          "home"            "first"     "First row"
        Last          "last"           "end G"           "last"      "Last row"
    }
    Help {
        Help          "help"           "? f1"            "help"      "Keys for this view"
        Palette       "palette"        ":"               "commands"  "Find a command by name"
        MenuBar       "menu"           "f10"             "menu"      "Open the menu bar"
    }
}

impl Command {
    /// Those that every view has.
    pub const EVERYWHERE: [Self; 8] = [
        Self::Back,
        Self::Quit,
        Self::Suspend,
        Self::Redraw,
        Self::ChooseTheme,
        Self::Help,
        Self::Palette,
        Self::MenuBar,
    ];

    /// Those that move through a list.
    pub const SCROLLING: [Self; 6] = [
        Self::Up,
        Self::Down,
        Self::PageUp,
        Self::PageDown,
        Self::First,
        Self::Last,
    ];
}
