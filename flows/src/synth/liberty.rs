//! Finds the groups of a Liberty file. What they mean is left to the tools.

use std::ops::Range;

/// A statement with a body, such as `cell (NAND2) { ... }`.
#[derive(Debug)]
pub(super) struct Group<'a> {
    pub kind: &'a [u8],
    /// Where its name is, without quotes; empty if it has none.
    pub name: Range<usize>,
    /// From its kind to its closing brace.
    pub span: Range<usize>,
    /// The number of groups around it.
    pub depth: usize,
}

/// Each group, in the order that they open; or the offset of a brace that has no partner, and why.
pub(super) fn groups(text: &[u8]) -> Result<Vec<Group<'_>>, (usize, &'static str)> {
    let (mut groups, mut open) = (Vec::<Group>::new(), Vec::new());
    let (mut word, mut head) = (0..0, (0..0, 0..0));
    for token in tokens(text) {
        match &text[token.clone()] {
            b"(" => head = (word.clone(), token.end..token.end),
            b"{" => {
                let (kind, name) = std::mem::take(&mut head);
                let (span, depth) = (kind.start..token.end, open.len());
                open.push(groups.len());
                groups.push(Group { kind: &text[kind], name, span, depth });
            }
            b"}" => {
                let closed = open.pop().ok_or((token.start, "this } closes no group"))?;
                groups[closed].span.end = token.end;
            }
            b")" if word.start >= head.1.start => head.1 = unquoted(text, word.clone()),
            _ => word = token,
        }
    }
    match open.pop() {
        Some(at) => Err((groups[at].span.start, "this group is never closed")),
        None => Ok(groups),
    }
}

/// The values of the first attribute `name`, without quotes, as in `name : "1ns"` or `name (1, pf)`.
pub(super) fn attribute<'a>(text: &'a [u8], name: &str) -> Option<Vec<&'a [u8]>> {
    let mut rest = tokens(text).skip_while(|token| text[token.clone()] != *name.as_bytes()).skip(1);
    let most = if text[rest.next()?] == *b":" { 1 } else { usize::MAX };
    let values = rest.take(most).take_while(|token| text[token.clone()] != *b")");
    Some(values.map(|token| &text[unquoted(text, token)]).collect())
}

/// Words, quoted strings and the marks `(){}:`.
fn tokens(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace() || b"\\,;".contains(byte);
    let is_mark = |byte: &u8| b"(){}:\"/".contains(byte);
    let past = move |from: usize, end: &[u8]| {
        let found = text[from..].windows(end.len()).position(|window| window == end);
        found.map_or(text.len(), |at| from + at + end.len())
    };
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + text[at..].iter().position(|byte| !is_gap(byte))?;
            let is_comment = matches!(text[start..], [b'/', b'*' | b'/', ..]);
            at = match &text[start..] {
                [b'/', b'*', ..] => past(start + 2, b"*/"),
                [b'/', b'/', ..] => past(start + 2, b"\n"),
                [b'"', ..] => past(start + 1, b"\""),
                [byte, ..] if is_mark(byte) => start + 1,
                word => {
                    start + word.iter().take_while(|byte| !is_gap(byte) && !is_mark(byte)).count()
                }
            };
            if !is_comment {
                return Some(start..at);
            }
        }
    })
}

fn unquoted(text: &[u8], token: Range<usize>) -> Range<usize> {
    match text[token.clone()] {
        [b'"', .., b'"'] => token.start + 1..token.end - 1,
        _ => token,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_comments_and_strings_are_no_groups() {
        let text = "/* cell (A) { */ library (\"my lib\") { // }\r\n time_unit : \"1ps\"\n\
                    load (1.0, \\\n \"ff\"); cell(B)\n{ note : \"}\"; timing () { } } }";
        let shown = |group: &Group| {
            let kind = String::from_utf8_lossy(group.kind);
            format!("{} {kind} {}", group.depth, &text[group.name.clone()])
        };
        let found = groups(text.as_bytes()).unwrap();
        assert_eq!(
            found.iter().map(shown).collect::<Vec<_>>(),
            ["0 library my lib", "1 cell B", "2 timing "]
        );
        assert_eq!(&text[found[1].span.clone()], "cell(B)\n{ note : \"}\"; timing () { } }");
        let values = |name| attribute(text.as_bytes(), name).map(|values| values.join(&b' '));
        assert_eq!(
            ["time_unit", "load", "area"].map(values),
            [Some(b"1ps".into()), Some(b"1.0 ff".into()), None]
        );
    }

    #[test]
    fn a_brace_with_no_partner_is_found() {
        assert_eq!(groups(b"a () { b () { }").unwrap_err().0, 0);
        assert_eq!(groups(b"a () { } }").unwrap_err().0, 9);
        assert_eq!(groups(b"a () { b : \"}").unwrap_err().0, 0);
    }
}
