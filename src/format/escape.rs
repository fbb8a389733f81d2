//! Users' text, such as a file name, made to stay text wherever it is written.

/// For a terminal: control characters become escapes such as `\n`.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        // The last two are no characters to XML.
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// For HTML and SVG, between tags or in a quoted attribute.
pub(crate) fn markup(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(printable(text), |text, (c, entity)| text.replace(*c, entity))
}

/// For a spreadsheet: an apostrophe goes before whatever could begin a formula. That includes the
/// text after a semicolon, where spreadsheets in many locales begin a new cell.
pub(crate) fn cell(text: &str) -> String {
    let defuse = |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
        true => format!("'{part}"),
        false => part.to_owned(),
    };
    printable(text).split(';').map(defuse).collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_a_control_sequence_a_tag_or_a_formula() {
        assert_eq!(printable("é\x1b[2J\n"), r"é\u{1b}[2J\n");
        assert_eq!(markup("<a b='&lt;'>\""), "&lt;a b=&#39;&amp;lt;&#39;&gt;&quot;");
        for (text, safe) in
            [("=1+1", "'=1+1"), (" @a", "' @a"), ("\t=1", r"\t=1"), ("a;-1", "a;'-1"), ("a-1", "a-1")]
        {
            assert_eq!(cell(text), safe);
        }
    }
}
