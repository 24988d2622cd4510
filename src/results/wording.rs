//! Figures in whole words, for the sentences of a report.

use crate::analysis::Value;
use crate::text::counted;
use crate::view::Format;

/// Writes the size of a duration in whole working days, without its sign.
pub fn working_days(duration: &Value) -> String {
    let days = duration.number().unwrap_or_default().abs();
    if days > 0.0 && days < 0.5 {
        return "less than 1 working day".to_owned();
    }
    counted(days.round() as usize, "working day", "working days")
}

/// Writes the size of a sum of money or of a duration, without its sign.
pub fn amount_in_words(amount: &Value, format: &Format) -> String {
    match amount {
        Value::Money(money) => format.brief(&Value::Money(money.abs())),
        _ => working_days(amount),
    }
}
