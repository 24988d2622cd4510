//! The style of each thing on screen. A theme file is a patch over the terminal's own colours.

use std::collections::BTreeMap;

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use crate::Problem;
use crate::chart::Ink;

pub const BUILT_IN: [(&str, &str); 4] = [
    ("terminal", include_str!("../../themes/terminal.ron")),
    ("dark", include_str!("../../themes/dark.ron")),
    ("light", include_str!("../../themes/light.ron")),
    ("monochrome", include_str!("../../themes/monochrome.ron")),
];

macro_rules! theme {
    ($($role:ident),*) => {
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Theme {
            $(pub $role: Style,)*
        }

        impl Theme {
            fn role(&mut self, name: &str) -> Option<&mut Style> {
                match name {
                    $(stringify!($role) => Some(&mut self.$role),)*
                    _ => None,
                }
            }
        }
    };
}

theme!(
    text,
    dim,
    heading,
    title_bar,
    cursor,
    cursor_cell,
    marked,
    key,
    border,
    input,
    good,
    warning,
    bad,
    bar,
    curve,
    plan,
    marker
);

#[derive(Deserialize)]
struct ThemeFile {
    version: u32,
    styles: BTreeMap<String, String>,
}

impl Theme {
    /// `None` if no built-in theme has that name.
    pub fn built_in(name: &str) -> Option<Self> {
        let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        Self::parse(text).ok()
    }

    /// The terminal's own colours, or none if `NO_COLOR` is set.
    pub fn from_environment() -> Self {
        let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        Self::built_in(if no_colour { "monochrome" } else { "terminal" }).unwrap_or_default()
    }

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let mut theme = Self::default();
        for text in [BUILT_IN[0].1, text] {
            let file: ThemeFile =
                ron::from_str(text).map_err(|error| Problem::new(error.to_string()))?;
            if file.version != 1 {
                return Err(Problem::new(format!(
                    "the theme has format version {}, not 1",
                    file.version
                )));
            }
            for (role, words) in &file.styles {
                let slot = theme
                    .role(role)
                    .ok_or_else(|| Problem::new(format!("nothing on screen is called '{role}'")))?;
                *slot = style(words)?;
            }
        }
        Ok(theme)
    }

    pub fn ink(&self, ink: Ink) -> Style {
        match ink {
            Ink::Text => Style::new(),
            Ink::Frame => self.dim,
            Ink::Bar => self.bar,
            Ink::Curve => self.curve,
            Ink::Plan => self.plan,
            Ink::Marker => self.marker,
        }
    }
}

/// `white on #203040 bold`.
fn style(words: &str) -> Result<Style, Problem> {
    let (mut style, mut background) = (Style::new(), false);
    for word in words.split_whitespace() {
        style = match (
            Modifier::from_name(&word.to_uppercase()),
            word.parse::<Color>(),
        ) {
            _ if word == "on" => style,
            (Some(modifier), _) => style.add_modifier(modifier),
            (_, Ok(colour)) if background => style.bg(colour),
            (_, Ok(colour)) => style.fg(colour),
            _ => {
                return Err(Problem::new(format!("'{word}' is not a colour or a style"))
                    .remedy("Write styles like \"white on #203040 bold\""));
            }
        };
        background = word == "on";
    }
    Ok(style)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_themes_load_and_monochrome_has_no_colour() {
        for (name, text) in BUILT_IN {
            let theme = Theme::parse(text).unwrap();
            let described = format!("{theme:?}");
            let coloured = ["red", "green", "blue", "cyan", "magenta", "yellow", "Rgb"]
                .iter()
                .any(|c| described.contains(c));
            assert_eq!(coloured, name != "monochrome", "{described}");
        }
        assert_eq!(
            style("red on blue bold"),
            Ok(Style::new().red().on_blue().bold())
        );
    }
}
