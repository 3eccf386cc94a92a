//! What the words of a label mean.

use crate::side::Side;

const WRITTEN: &str = "written write wrote wr w programmed program target expected stored true \
                       truth sent tx input in from intended";
const READ: &str = "read readback readout rd r measured observed sensed received predicted \
                    prediction pred got rx output out to";
/// Words that leave a side's name its meaning, as in `level read`. They name no side themselves.
const FILLERS: &str = "level levels lvl state value symbol label class actual back y data row rows \
                       col cols column columns";
const TOTALS: &str = "total totals subtotal all sum";
const MEANS: &str = "mean average avg median";
pub const COUNTS: &str = "count counts cnt occurrences";
/// These may be a count too, or a property of one read.
pub const AMOUNTS: &str = "n reads cells freq frequency size weight";
/// Where or when a cell was read.
pub const PLACES: &str = "address addr index idx id cell row col column page block wordline wl \
                          bitline bl chip die time timestamp cycle pass temp temperature age seconds";

fn side_of(word: &str) -> Option<Side> {
    lists(WRITTEN, word).then_some(Side::Written).or(lists(READ, word).then_some(Side::Read))
}

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The words of a label in lower case, however they were joined: `level_read`, `LevelRead`.
fn words(label: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in label.chars().take(200) {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphabetic() { c.to_ascii_lowercase() } else { ' ' });
        after_lower = c.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

pub fn has_word(label: &str, list: &str) -> bool {
    words(label).iter().any(|word| lists(list, word))
}

/// Whether a label has words, and all are from this list.
pub fn is_of(label: &str, list: &str) -> bool {
    has_word(label, list) && words(label).iter().all(|word| lists(list, word))
}

/// Whether a row or a column with this label sums up the others, as `Grand Total` and `Sum of count` do.
pub fn is_total(label: &str) -> bool {
    let lists_of_rest = [TOTALS, "grand result of", FILLERS, COUNTS, AMOUNTS, WRITTEN, READ];
    let is_known = |word: &String| lists_of_rest.iter().any(|list| lists(list, word));
    has_word(label, TOTALS) && words(label).iter().all(is_known)
}

/// The same, or it gives their mean. It is quick on the numbers and addresses of a long table.
pub fn is_summary(label: &str) -> bool {
    !label.ends_with(|c: char| c.is_ascii_digit()) && (is_total(label) || is_of(label, MEANS))
}

/// For each word but the fillers, the side that it names.
fn sides(label: &str) -> Vec<Option<Side>> {
    words(label).iter().filter(|word| !lists(FILLERS, word)).map(|word| side_of(word)).collect()
}

/// The side of a label that says nothing else, unlike `Count of read` or `read_time`.
pub fn plain_side(label: &str) -> Option<Side> {
    if let [side] = sides(label)[..] { side } else { None }
}

/// The side that a label mentions first. A short word such as `in` counts only by itself.
pub fn side(label: &str) -> Option<Side> {
    let long = || words(label).iter().filter(|word| word.len() > 3).find_map(|word| side_of(word));
    plain_side(label).or_else(long)
}

/// What each part of a corner such as `written\read` makes the rows. The first part names the
/// rows and the others the columns, unless an arrow or a word says otherwise.
pub fn rows_by_corner(corner: &str) -> impl Iterator<Item = Side> {
    corner.split(['\\', '/']).enumerate().filter_map(|(at, part)| {
        let down = part.contains('↓') || has_word(part, "row rows");
        let across = part.contains(['→', '>']) || has_word(part, "col cols column columns");
        match sides(part)[..] {
            _ if down && across => None,
            [Some(side)] if across || at > 0 && !down => Some(side.other()),
            [Some(side)] => Some(side),
            [Some(Side::Written), .., Some(Side::Read)] if !down => Some(Side::Written),
            _ => None,
        }
    })
}

/// A level's name as both sides share it: `Read ER` and `er` are one level, as are `01` and `1`.
pub fn level_name(label: &str) -> String {
    let label = label.to_lowercase();
    let parts = label.split([' ', '_']).filter(|part| part.len() < 2 || plain_side(part).is_none());
    let name: String = parts.collect();
    name.parse::<f64>().map_or(name, |number| number.to_string())
}
