//! The one table of commands, which feeds the keys, the menu bar, the palette, the hints and the help.
//!
//! A view gives a command its handler in `View::bind`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Edit,
    View,
    Analyse,
    Columns,
    Go,
    Help,
}

impl Menu {
    pub const ALL: [Self; 7] = [
        Self::File,
        Self::Edit,
        Self::View,
        Self::Analyse,
        Self::Columns,
        Self::Go,
        Self::Help,
    ];

    pub fn title(self) -> String {
        format!("{self:?}")
    }

    /// Returns the offered commands that belong to this menu, in the table's order.
    pub fn commands_among(self, offered: &[Command]) -> Vec<Command> {
        let mut commands = Command::ALL.to_vec();
        commands.retain(|command| command.about().menu == self && offered.contains(command));
        commands
    }
}

pub struct About {
    /// Key files use this name, so it never changes.
    pub name: &'static str,
    /// The default keys are separated by spaces. If two offered commands share a key, the first one bound has it.
    pub keys: &'static str,
    pub menu: Menu,
    /// The hint line shows this word.
    pub hint: &'static str,
    pub title: &'static str,
}

impl Command {
    /// Returns true if the command only serves to change the risk data. A workspace that cannot be edited
    /// refuses such a command at once, before the user has filled in its form.
    pub fn opens_form_that_edits(self) -> bool {
        matches!(
            self,
            Self::ImportTables
                | Self::SaveCopy
                | Self::ApplyTemplate
                | Self::EstimateByCode
                | Self::NewRule
                | Self::Branching
                | Self::NewRisk
                | Self::NewGrade
                | Self::ChangePlan
                | Self::NewScenario
                | Self::NewChange
        )
    }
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
        Save          "save"           "ctrl-s"          "save"      "Save the risk file"
        SaveCopy      "save-copy"      ""                "copy"      "Save a copy of the risk data elsewhere"
        ImportTables  "import"         ""                "import"    "Import estimate tables or a risk file"
        ExportTables  "export-tables"  ""                "export"    "Export the estimate tables"
        ShowColumns   "table-columns"  ""                "columns"   "Say what the columns of this table file are"
        AcceptColumns "accept-columns" "enter"           "read"      "Read the table with these columns"
        ChangeColumn  "change-column"  "c space"         "change"    "Change what this column is taken as"
        NextSheet     "next-sheet"     "tab"             "next sheet" "Show the next sheet of the workbook"
        Open          "open"           "enter"           "open"      "Open"
        LogIn         "log-in"         "ctrl-d"          "database"  "Log in to a P6 database on a server"
        OpenProgramme "open-programme" ""                "programme" "Open with its linked projects, as a programme"
        Export        "export"         "x"               "export"    "Export this table or chart"
        Copy          "copy"           "y"               "copy"      "Copy this to the clipboard"
        Print         "print"          "p"               "print"     "Print this, with a preview"
        Report        "report"         "X"               "report"    "Write the report, as HTML, PDF or xlsx"
        WriteBack     "write-back"     "ctrl-w"          "write back" "Write results into a copy of the schedule"
        Suspend       "suspend"        "ctrl-z"          "suspend"   "Suspend to the shell"
        Quit          "quit"           "ctrl-q Q q"      "quit"      "Quit"
    }
    Edit {
        Undo          "undo"           "u"               "undo"      "Undo"
        Redo          "redo"           "U ctrl-r"        "redo"      "Redo"
        EditCell      "edit"           "enter"           "edit"      "Edit this cell"
        EditPanel     "edit-panel"     "e tab"           "panel"     "Edit in the panel"
        ApplyTemplate "template"       "t"               "template"  "Apply a template"
        Templates     "templates"      "T"               "templates" "Manage templates"
        EstimateByCode "estimate-by-code" "@"            "by code"   "Estimate by code"
        EstimateRules "estimate-rules" "%"               "rules"     "Estimate rules"
        NewRule       "new-rule"       "n"               "new"       "Add an estimate rule"
        DeleteRule    "delete-rule"    "D delete"        "delete"    "Delete this rule"
        RuleEarlier   "rule-earlier"   "-"               "earlier"   "Move this rule earlier"
        RuleLater     "rule-later"     "+"               "later"     "Move this rule later, where it wins"
        Inherit       "inherit"        "i delete"        "inherit"   "Reset to inherit"
        Correlations  "correlations"   "c"               "correlate" "Set correlations"
        Implied       "implied"        ""                "implied"   "List and plot the implied correlations"
        Star          "star"           "."               "star"      "Star or unstar a key milestone"
        Branching     "branching"      "b"               "branch"    "Set branching"
        NewRisk       "new-risk"       "n"               "new"       "Add a risk"
        Mitigation    "mitigation"     "m"               "mitigation" "Edit this risk's mitigation"
        DeleteRisk    "delete-risk"    "D delete"        "delete"    "Delete this risk"
        Scale         "scale"          "G"               "scale"     "Turn grades into numbers with a scale"
        NewGrade      "new-grade"      "n"               "new"       "Add a grade to the scale"
        DeleteGrade   "delete-grade"   "D delete"        "delete"    "Delete this grade"
        TeamScale     "team-scale"     "t"               "team's"    "Use one of the team's scales"
        PublishScale  "publish-scale"  "P"               "publish"   "Publish this scale to the team"
        Scenarios     "scenarios"      "\""              "scenarios" "Scenarios: what if the plan changed?"
        ChangePlan    "change-plan"    "ctrl-e"          "what if"   "Change this row's plan, in a scenario"
        NewScenario   "new-scenario"   "n"               "new"       "Start a scenario"
        ScenarioChanges "scenario-changes" "e"           "changes"   "List this scenario's changes"
        CompareScenarios "compare-scenarios" "c"         "compare"   "Compare the scenarios"
        RenameScenario "rename-scenario" "R"             "rename"    "Rename this scenario"
        DeleteScenario "delete-scenario" "D delete"      "delete"    "Delete this scenario"
        NewChange     "new-change"     "n"               "new"       "Add a change to this scenario"
        DeleteChange  "delete-change"  "D delete"        "delete"    "Delete this change"
        Find          "find"           "/"               "find"      "Find an ID or a name"
        FindAgain     "find-again"     "n f3"            "next"      "Find again"
        Select        "select"         "m"               "select"    "Select this row, or unselect it"
        SelectRange   "select-range"   "V"               "range"     "Begin or end a range of rows"
        SelectUp      "select-up"      "shift-up"        "select"    "Select upwards"
        SelectDown    "select-down"    "shift-down"      "select"    "Select downwards"
        SelectAll     "select-all"     "ctrl-a *"        "all"       "Select all rows"
    }
    View {
        Views         "views"          "v"               "views"     "Open a named view"
        Resources     "resources"      "R"               "resources" "Resources and their rates"
        Calendars     "calendars"      "C"               "calendars" "Calendars and their weather"
        Milestones    "milestones"     "'"               "milestones" "Key milestones and their chances"
        FollowMilestone "follow-milestone" "space"       "title bar" "Show this milestone in the title bar"
        Register      "register"       "E"               "register"  "Register of risk events"
        SaveView      "save-view"      "W"               "save view" "Save this view"
        SaveViewAs    "save-view-as"   ""                "save as"   "Save this view under a new name"
        RevertView    "revert-view"    ""                "revert"    "Revert this view's layout"
        ManageViews   "manage-views"   ""                "manage"    "Manage views"
        Panel         "panel"          "z"               "panel"     "Show or hide the panel"
        Logic         "logic"          ","               "logic"     "Predecessors and successors"
        Hierarchy     "hierarchy"      "L"               "levels"    "Turn the hierarchy on or off"
        HideFinished  "hide-finished"  "_"               "finished"  "Hide or show finished work"
        GanttWindow   "gantt-window"   ""                "dates"     "Gantt: all dates, or the remaining work"
        Toggle        "toggle"         "space"           "fold"      "Expand or collapse this row"
        ExpandAll     "expand-all"     "+"               "expand"    "Expand all"
        CollapseAll   "collapse-all"   "-"               "collapse"  "Collapse all"
        DateFormat    "date-format"    ""                "dates"     "Date format"
        DurationUnit  "duration-unit"  ""                "unit"      "Duration unit"
        ChooseTheme   "theme"          ""                "theme"     "Choose a theme"
        ChooseDrawing "drawing"        ""                "drawing"   "Draw with braille, blocks or ASCII"
        ToggleMouse   "mouse"          ""                "mouse"     "Turn the mouse on or off"
        TeamFolder    "team-folder"    ""                "team"      "Set the team's shared folder"
        Redraw        "redraw"         "ctrl-l"          "redraw"    "Redraw the screen"
    }
    Analyse {
        Run           "run"            "r"               "run"       "Run the risk analysis"
        Cancel        "cancel"         "ctrl-c"          "cancel"    "Cancel the run"
        Graph         "graph"          "g"               "graph"     "Histogram and S-curve"
        NextQuantity  "next-quantity"  "tab"             "quantity"  "Graph the next quantity"
        PreviousQuantity "previous-quantity" "backtab"   "quantity"  "Graph the previous quantity"
        Chance        "chance"         "c ="             "chance by" "What is the chance by a date?"
        Options       "options"        "o"               "options"   "Chart options and targets"
        Joint         "joint"          "J"               "joint"     "Joint confidence of finish and cost"
        Tornado       "tornado"        "d"               "drivers"   "Tornado chart of the drivers"
        FullAnalysis  "full-analysis"  "a"               "analyse"   "Full analysis of this activity"
        AnalyseAll    "analyse-all"    "A"               "all bars"  "Full analysis of all the bars"
        History       "history"        "H"               "history"   "Actual over expected durations"
        Fit           "fit-history"    ""                "fit"       "Propose an estimate from finished work"
        Matrix        "matrix"         ";"               "matrix"    "Probability and impact matrix"
        Rank          "rank"           "#"               "rank"      "Rank risks by removal"
        Waterfall     "waterfall"      "Z"               "waterfall" "Waterfall from P80 back to the plan"
        Mitigated     "mitigated"      "M"               "mitigated" "Turn the risks' mitigations on or off"
        BestMitigations "best-mitigations" "I"           "budget"    "Best mitigations for a budget"
        Paths         "paths"          "Y"               "paths"     "Risk paths: the chains that drive it"
        CashFlow      "cash-flow"      ")"               "cash flow" "Cash flow: when the money is spent"
        OutsideView   "outside-view"   "`"               "outside"   "Outside view: how other projects ended"
        AddClass      "add-class"      "a"               "add"       "Add this reference class as a risk"
        OwnClass      "own-class"      "o"               "own class" "Read your own reference class"
        TrackRecord   "track-record"   "{"               "record"    "Track record: how earlier forecasts turned out"
        Trend         "trend"          "}"               "trend"     "Trend of the forecast over the updates"
        Health        "health"         "!"               "health"    "Schedule health"
        Pin           "pin"            "P"               "pin"       "Pin this result, to compare with"
        Compare       "compare"        "K"               "compare"   "Compare with the pinned result"
        CompareFile   "compare-file"   ""                "compare"   "Compare with an earlier export"
        Updates       "updates"        ""                "updates"   "Choose the folder of earlier updates"
        RunUntil      "run-until"      ""                "until"     "Run until P80 is precise enough"
        Live          "live"           ""                "live"      "Turn the live forecast on or off"
        Dates         "dates"          ""                "dates"     "Dates that differ from the file's"
        Analyses      "analyses"       ""                "analyses"  "Choose from all the analyses"
        Warnings      "warnings"       "w"               "warnings"  "Warnings and assumptions"
    }
    Columns {
        Sort          "sort"           "s"               "sort"      "Sort by this column, or reverse it"
        SortDescending "sort-descending" "S"               "sort"      "Sort descending"
        SortNaturally "natural-sort"   "N"               "sort"      "Natural ID sort"
        UndoSort      "undo-sort"      "~"               "unsort"    "Undo the sort"
        Filter        "filter"         "f"               "filter"    "Filter on this column"
        FilterByRule  "filter-by-rule" "&"               "rule"      "Filter by a rule"
        FilterToDrivers "filter-to-drivers" "("          "what drives it" "Filter to what drives this row"
        ClearFilters  "clear-filters"  "F"               "unfilter"  "Clear the filters"
        FindInColumn  "find-in-column" "\\"              "find"      "Find in this column"
        AddColumn     "add-column"     "o"               "column"    "Add a column or a bar chart"
        InsertColumn  "insert-column"  "O"               "column"    "Insert a column before this one"
        DeleteColumn  "delete-column"  "D"               "delete"    "Delete this column"
        EditChart     "edit-bar-chart" "B"               "bars"      "Edit the bar chart"
        MoveLeft      "move-left"      "<"               "move"      "Move this column left"
        MoveRight     "move-right"     ">"               "move"      "Move this column right"
        Freeze        "freeze"         "|"               "freeze"    "Freeze or unfreeze this column"
        Narrow        "narrow"         "["               "narrow"    "Narrow this column"
        Widen         "widen"          "]"               "widen"     "Widen this column"
        FitColumn     "fit-column"     "="               "fit"       "Fit this column to its data"
        FitAll        "fit-all"        ""                "fit"       "Fit all columns to their data"
        FitWindow     "fit-window"     ""                "fit"       "Fit this column to the window"
        AutoWidths    "automatic-widths" ""                "widths"    "Make all widths automatic"
        ManagePercentiles "manage-percentiles" ""                "manage"    "Manage percentiles"
    }
    Go {
        Back          "back"           "esc q"           "back"      "Go back"
        JumpBack      "jump-back"      "backspace"       "jump back" "Come back from a jump along a link"
        Up            "up"             "up k"            "up"        "Up"
        Down          "down"           "down j"          "down"      "Down"
        Left          "left"           "left h"          "left"      "Left"
        Right         "right"          "right l"         "right"     "Right"
        PageUp        "page-up"        "pageup ctrl-b"   "page up"   "Page up"
        PageDown      "page-down"      "pagedown ctrl-f" "page down" "Page down"
        First         "first"          "home"            "first"     "First row"
        Last          "last"           "end G"           "last"      "Last row"
        FirstColumn   "first-column"   "0 ^"             "first"     "First column"
        LastColumn    "last-column"    "$"               "last"      "Last column"
    }
    Help {
        Help          "help"           "? f1"            "help"      "Keys for this view"
        Palette       "palette"        ":"               "commands"  "Find a command by name"
        StopHints     "stop-hints"     ""                "hints"     "Stop suggesting the next step"
        MenuBar       "menu"           "f10"             "menu"      "Open the menu bar"
    }
}

/// A way of moving through a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    PageUp,
    PageDown,
    First,
    Last,
}

impl Motion {
    pub const COMMANDS: [(Command, Self); 6] = [
        (Command::Up, Self::Up),
        (Command::Down, Self::Down),
        (Command::PageUp, Self::PageUp),
        (Command::PageDown, Self::PageDown),
        (Command::First, Self::First),
        (Command::Last, Self::Last),
    ];
}
