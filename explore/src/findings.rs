//! What a ranking means, in sentences.

use lmecc_hdl::MAX_SPAN;

use crate::Request;
use crate::bound::{CellChance, Support};
use crate::rank::Candidate;
use crate::rates::WORDS;
use crate::tables::{chance, count, list};

/// A row is not advised if its bound lets it fail this share of its words.
const USELESS_BOUND: f64 = 0.5;

/// A row with its number in the table.
#[derive(Clone, Copy)]
struct Row<'a>(usize, &'a Candidate);

impl Row<'_> {
    fn is_advisable(&self) -> bool {
        self.1.meets_target && !self.is_unfounded()
    }

    /// It meets the target at the measured rates, but the sample does not show that it works at all.
    fn is_unfounded(&self) -> bool {
        self.1.meets_target && self.1.failure_upper_95.is_some_and(|bound| bound >= USELESS_BOUND)
    }

    /// Its density, and the bound if there is one.
    fn figures(&self) -> String {
        let bound = self.1.failure_upper_95.map(|p| format!(", with a 95% bound of {}", chance(p)));
        format!("{:.2} bits a cell{}", self.1.bits_per_cell, bound.unwrap_or_default())
    }
}

impl std::fmt::Display for Row<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let levels = self.1.subset.as_ref().map(|levels| format!(": {}", list(levels)));
        write!(formatter, "row {} ({}{})", self.0, self.1.name, levels.unwrap_or_default())
    }
}

/// The answer, and how far to trust it.
pub fn findings(request: &Request, candidates: &[Candidate]) -> Vec<String> {
    let rows = || (1..).zip(candidates).map(|(number, candidate)| Row(number, candidate));
    let ours = rows().find(|row| row.1.flags.is_some() && row.is_advisable());
    let mut baselines = rows().filter(|row| row.1.flags.is_none() && row.is_advisable());
    let theirs = baselines.clone().next();
    let is_word = |row: &Row| request.word_bits.contains(&(row.1.word_bits as u32));
    let their_word = baselines.find(is_word);
    let target = chance(request.target);

    let mut found = Vec::from_iter(no_error_seen(request));
    let passed_over: Vec<_> =
        rows().filter(|row| row.is_unfounded() && ours.is_none_or(|ours| row.0 < ours.0)).collect();
    let ours_passed_over = passed_over.iter().any(|row| row.1.flags.is_some());
    found.extend(not_advised(&passed_over, &target));
    match ours {
        Some(ours) => found.push(format!(
            "{} the densest lmecc code that meets {target} is {ours}, at {}.",
            if ours_passed_over { "Of the other rows," } else { "On these measurements," },
            ours.figures()
        )),
        None if ours_passed_over => {}
        None if candidates[0].meets_target => {
            found.push(format!("No code that lmecc generates meets {target} on this channel."))
        }
        None => found.push(format!(
            "No code meets {target} on this channel: its levels overlap too much. The closest is \
             {}, which fails {} of its words. Use fewer levels, further apart, or a looser target.",
            Row(1, &candidates[0]),
            chance(candidates[0].word_failure)
        )),
    }
    found.extend(ours.and_then(|ours| much_smaller(ours, rows())));
    let (down, up) = request.fit.measured.largest_moves(false);
    if ours.is_none() && down + up >= MAX_SPAN {
        found.push(format!(
            "Cells fall by up to {down} levels and rise by up to {up}. lmecc's circuits correct a \
             cell only within a range of {MAX_SPAN} levels."
        ));
    }
    let beats = |row: &Row| ours.is_none_or(|ours| row.1.bits_per_cell > ours.1.bits_per_cell);
    if let Some(theirs) = theirs.filter(beats) {
        let lead = if ours.is_some() { "If cells matter most, use" } else { "Use" };
        found
            .push(format!("{lead} {theirs}, at {}. lmecc does not generate it.", theirs.figures()));
    }
    if let Some(word) =
        their_word.filter(|word| Some(word.0) != theirs.filter(beats).map(|row| row.0))
    {
        found.push(format!(
            "The densest baseline that decodes word by word is {word}, at {}.",
            word.figures()
        ));
    }
    found.extend(fit_against_judge(request, rows()));
    let best = ours.or(theirs).or(passed_over.first().copied());
    found.extend(best.map(|best| support(request, best, rows())));
    if let Some(ours) = ours {
        found.push(format!(
            "An error that row {} does not cover may be miscorrected without a flag. Keep the page \
             CRC, or use a guard.",
            ours.0
        ));
    }
    found
}

/// Says why rows that head the table are passed over.
fn not_advised(rows: &[Row], target: &str) -> Option<String> {
    let bound = chance(rows.iter().filter_map(|row| row.1.failure_upper_95).reduce(f64::min)?);
    let numbers = rows.iter().map(|row| row.0.to_string()).collect::<Vec<_>>().join(", ");
    let (subject, verdict) = match rows {
        [_] => {
            (format!("Row {numbers} meets"), format!("is not advised: its 95% bound is {bound}"))
        }
        _ => (
            format!("Rows {numbers} meet"),
            format!("are not advised: the best of their 95% bounds is {bound}"),
        ),
    };
    Some(format!("{subject} {target} at the measured rates, but {verdict}. Measure more cells."))
}

/// Names the densest code that meets the target with under a quarter of the LUTs of `best`.
fn much_smaller<'a>(best: Row, rows: impl Iterator<Item = Row<'a>>) -> Option<String> {
    let luts = |row: Row| Some(row.1.encoder?.luts + row.1.decoder?.luts);
    let most = luts(best)?;
    let mut meeting = rows.filter(Row::is_advisable);
    let small = meeting.find(|&row| luts(row).is_some_and(|luts| 4 * luts < most))?;
    Some(format!(
        "It takes about {most} LUTs, where {small} takes {} at {:.2} bits a cell. Shorter words \
         (--word-bits) also make a circuit smaller.",
        luts(small)?,
        small.1.bits_per_cell
    ))
}

fn no_error_seen(request: &Request) -> Option<String> {
    let sample = &request.fit;
    if sample.misread > 0.0 {
        return None;
    }
    let shares = vec![1.0 / f64::from(sample.q); sample.q as usize];
    let misread = [CellChance::new(sample, &shares, |level| level.misread)];
    let doubt = match Support::new(sample, &misread, |chances| chances[0], 1.0).upper_95 {
        Some(bound) => {
            format!(" That is not a rate of zero: up to {} of cells may be misread.", chance(bound))
        }
        None => String::new(),
    };
    Some(format!(
        "{} holds no error, so there is nothing to fit a code to.{doubt} The codes shown cover \
         moves of one level. Measure more cells, or older and more worn ones.",
        sample.file
    ))
}

/// Names the code that fitting would have chosen, if the judge finds against it.
fn fit_against_judge<'a>(request: &Request, rows: impl Iterator<Item = Row<'a>>) -> Option<String> {
    let judge = request.judge.as_ref()?;
    let fitted = |row: &Row| row.1.fitted_failure.is_some_and(|failure| failure <= request.target);
    let choice = rows
        .filter(|row| row.1.flags.is_some() && fitted(row))
        .reduce(|best, row| if row.1.bits_per_cell > best.1.bits_per_cell { row } else { best })?;
    (!choice.1.meets_target).then(|| {
        format!(
            "On {} alone, {choice} would be the choice, but on {} it fails {} of its words. Fit to \
             the worst state that the cells will see.",
            request.fit.file,
            judge.file,
            chance(choice.1.word_failure)
        )
    })
}

fn support<'a>(request: &Request, best: Row, mut rows: impl Iterator<Item = Row<'a>>) -> String {
    let sample = request.judge.as_ref().unwrap_or(&request.fit);
    let (Some(reads), Some(bound)) = (sample.reads, best.1.failure_upper_95) else {
        return format!(
            "{} holds probabilities, so nothing bounds the errors that it missed. If they were \
             measured, give the counts or --reads-per-level.",
            sample.file
        );
    };
    let (reads, shown) = (count(reads as f64), chance(bound));
    if bound <= request.target {
        return format!(
            "The sample supports this: {reads} reads bound the failure of row {} at {shown}.",
            best.0
        );
    }
    let mut text = format!(
        "The sample cannot support the target: {reads} reads only bound the failure of row {} at {shown}.",
        best.0
    );
    if let Some(needed) = best.1.reads_needed {
        text += &format!(" About {} reads would, if they showed the same rates.", count(needed));
    }
    if let Some(row) =
        rows.find(|row| row.1.failure_upper_95.is_some_and(|bound| bound <= request.target))
    {
        text += &format!(" It does support {row}, at {:.2} bits a cell.", row.1.bits_per_cell);
    }
    text
}

/// What every figure rests on.
pub fn assumptions(request: &Request) -> Vec<String> {
    let mut assumptions = vec![
        "Cells fail independently, data is uniform, and cells in use behave like those measured.".into(),
        format!(
            "Rates marked ~ are simulated over {} codewords, except that a baseline's silent rate \
             comes from a formula. The others are exact for the measured matrix.",
            count(WORDS as f64)
        ),
        "A rate of 0 means that the sample holds no error that breaks the code. The 95% bound allows \
         for what the sample may have missed."
            .into(),
        format!(
            "A page is {} bytes. LUTs and latency are estimates for an iCE40, as encoder + decoder; \
             lmecc synth measures them.",
            count(request.page_bytes.into())
        ),
    ];
    if request.judge.is_none() {
        assumptions.push(
            "The codes are fitted to the sample that rates them, which flatters them. --judge FILE \
             rates them on another."
                .into(),
        );
    }
    assumptions
}
