//! Brings a drawn screen down to the colours and characters that the terminal has.

use ratatui::buffer::Buffer;
use ratatui::style::Color;

use crate::chart::Glyphs;
use crate::store::Colours;

const SIXTEEN: [(Color, [u8; 3]); 16] = [
    (Color::Black, [0, 0, 0]),
    (Color::Red, [170, 0, 0]),
    (Color::Green, [0, 170, 0]),
    (Color::Yellow, [170, 120, 0]),
    (Color::Blue, [20, 60, 170]),
    (Color::Magenta, [150, 30, 170]),
    (Color::Cyan, [0, 150, 170]),
    (Color::Gray, [205, 210, 215]),
    (Color::DarkGray, [95, 100, 110]),
    (Color::LightRed, [255, 100, 100]),
    (Color::LightGreen, [100, 230, 110]),
    (Color::LightYellow, [250, 220, 100]),
    (Color::LightBlue, [100, 150, 240]),
    (Color::LightMagenta, [225, 140, 255]),
    (Color::LightCyan, [110, 220, 240]),
    (Color::White, [255, 255, 255]),
];

fn detected() -> Colours {
    let says = |name: &str, words: &[&str]| {
        std::env::var(name).is_ok_and(|value| words.iter().any(|word| value.contains(word)))
    };
    if says("COLORTERM", &["truecolor", "24bit"]) || says("TERM", &["direct"]) {
        Colours::True
    } else if says("TERM", &["256", "kitty", "alacritty", "foot", "ghostty"]) {
        Colours::Indexed
    } else {
        Colours::Sixteen
    }
}

fn nearest(colour: Color, colours: Colours) -> Color {
    let Color::Rgb(r, g, b) = colour else {
        return colour;
    };
    let distance = |other: &[u8; 3]| -> u32 {
        [r, g, b]
            .iter()
            .zip(other)
            .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
            .sum()
    };
    let closest = |candidates: &[(Color, [u8; 3])]| {
        candidates
            .iter()
            .min_by_key(|(_, rgb)| distance(rgb))
            .map_or(colour, |found| found.0)
    };
    match colours {
        Colours::Sixteen => closest(&SIXTEEN),
        Colours::Indexed => {
            // The result is the nearest colour of the 6 by 6 by 6 cube, or of the 24 greys.
            let steps = [r, g, b].map(|part| {
                if part < 48 {
                    0
                } else {
                    (part.max(75) - 35) / 40
                }
            });
            let cube = (
                Color::Indexed(16 + 36 * steps[0] + 6 * steps[1] + steps[2]),
                steps.map(|s| if s == 0 { 0 } else { 55 + 40 * s }),
            );
            let grey = ((r / 3 + g / 3 + b / 3).saturating_sub(3) / 10).min(23);
            closest(&[cube, (Color::Indexed(232 + grey), [8 + 10 * grey; 3])])
        }
        _ => colour,
    }
}

/// Returns the ASCII form of a decoration. Users' own letters are left as they are.
fn in_ascii(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "…" => "~",
        "▾" | "▼" | "↓" => "v",
        "▸" | "▶" | "→" | "›" => ">",
        "←" | "‹" => "<",
        "•" | "★" => "*",
        "✓" => "x",
        "±" => "~",
        "▲" | "↑" => "^",
        "▁" | "▂" | "░" | "·" => ".",
        "▃" | "▄" | "▅" | "▒" => ":",
        "▆" | "▇" | "█" | "▓" => "#",
        "│" => "|",
        "─" => "-",
        _ => return None,
    })
}

pub fn degrade(buffer: &mut Buffer, colours: Colours, glyphs: Glyphs) {
    let colours = if colours == Colours::Auto {
        detected()
    } else {
        colours
    };
    for cell in &mut buffer.content {
        (cell.fg, cell.bg) = (nearest(cell.fg, colours), nearest(cell.bg, colours));
        if glyphs == Glyphs::Ascii
            && let Some(plain) = in_ascii(cell.symbol())
        {
            cell.set_symbol(plain);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::theme::Theme;

    #[test]
    fn colours_go_to_their_nearest() {
        assert_eq!(
            nearest(Color::Rgb(255, 135, 0), Colours::Indexed),
            Color::Indexed(208)
        );
        assert_eq!(
            nearest(Color::Rgb(28, 28, 28), Colours::Indexed),
            Color::Indexed(234)
        );
        assert_eq!(
            nearest(Color::Rgb(1, 2, 3), Colours::True),
            Color::Rgb(1, 2, 3)
        );
    }

    #[test]
    fn the_shipped_themes_stay_legible_in_sixteen_colours() {
        for theme in ["dark", "light"].map(|name| Theme::built_in(name).unwrap()) {
            let Theme {
                dim,
                title_bar,
                cursor,
                cursor_cell,
                input,
                bar,
                curve,
                border,
                ..
            } = theme;
            for style in [
                dim,
                title_bar,
                cursor,
                cursor_cell,
                input,
                bar,
                curve,
                border,
            ]
            .map(|style| theme.text.patch(style))
            {
                let [fg, bg] =
                    [style.fg, style.bg].map(|colour| nearest(colour.unwrap(), Colours::Sixteen));
                assert_ne!(fg, bg, "{style:?}");
            }
        }
    }
}
