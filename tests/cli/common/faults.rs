//! Plants many faults in one source, so that one build of a simulator serves them all.

/// Each fault has its number, the text just before an expression, and what takes that expression's
/// place, with `@` for the expression. The plusarg `+fault=N` switches one on. Those whose text is
/// not in this source are left out.
pub fn planted<'a>(text: &str, faults: impl Iterator<Item = (usize, &'a str, &'a str)>) -> String {
    let mut text = text.to_owned();
    for (number, anchor, wrong) in faults {
        let Some(start) = text.find(anchor).map(|at| at + anchor.len()) else { continue };
        let mut depth = 0;
        let is_end = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ';' || depth < 0
        };
        let span = start..start + text[start..].find(is_end).unwrap();
        let right = format!("({})", &text[span.clone()]);
        let either = format!("(fault == {number} ? ({}) : {right})", wrong.replace('@', &right));
        text.replace_range(span, &either);
    }
    let switch = "integer fault;\n  initial if (!$value$plusargs(\"fault=%d\", fault)) fault = 0;";
    text.replacen("\n);\n", &format!("\n);\n  {switch}\n"), 1)
}
