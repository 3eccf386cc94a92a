//! What a ranking means, in sentences.

use lmecc_hdl::MAX_SPAN;

use crate::bound::{CellChance, Exposure, Support};
use crate::choice::Cores;
use crate::goal::Goal;
use crate::layout::{chance, count, list};
use crate::rank::Candidate;
use crate::rates::WORDS;
use crate::request::Request;

/// A row is not advised if its bound lets it fail this share of its words.
const USELESS_BOUND: f64 = 0.5;
/// A code needs no warning if no more than this share of its failures is silent.
const RARELY_SILENT: f64 = 1e-9;

/// What every 95% bound rests on.
pub(crate) const UNSEEN_MISREADS: &str = "The 95% bound allows for misreads that the sample missed. For BCH \
    it takes a misread that was never seen to go to the next level written, which is one wrong bit. \
    If cells may stick, add --stuck P.";

/// A row with its number in the table.
#[derive(Clone, Copy)]
struct Row<'a>(usize, &'a Candidate);

/// The table, as the advice reads it.
struct Ranking<'a> {
    request: &'a Request,
    goal: Goal,
    rows: Vec<Row<'a>>,
}

impl Row<'_> {
    fn is_advisable(&self) -> bool {
        self.1.meets_target && !self.is_unfounded()
    }

    /// It meets the target at the measured rates, but the sample does not show that it works at all.
    fn is_unfounded(&self) -> bool {
        self.1.meets_target && self.1.failure_upper_95.is_some_and(|bound| bound >= USELESS_BOUND)
    }

    fn is_supported(&self) -> bool {
        self.1.supported && self.1.dense_enough
    }
}

impl PartialEq for Row<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl std::fmt::Display for Row<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let levels = self.1.subset.as_ref().filter(|levels| levels.len() <= 16);
        let levels = levels.map(|levels| format!(": {}", list(levels)));
        write!(formatter, "row {} ({}{})", self.0, self.1.name, levels.unwrap_or_default())
    }
}

/// The answer, and how far to trust it. What the sample supports comes first.
pub fn findings(request: &Request, candidates: &[Candidate]) -> Vec<String> {
    let rows = (1..).zip(candidates).map(|(number, candidate)| Row(number, candidate)).collect();
    let ranking = Ranking { request, goal: request.settings.goal, rows };
    let best = ranking.first(Cores::Page, Row::is_advisable);
    let word = ranking.first(Cores::Word, Row::is_advisable);

    let mut found = vec![ranking.support()];
    found.push(no_error_seen(request));
    match ranking.goal.min_bits_per_cell {
        Some(least) => found.push(Some(ranking.fitting(least))),
        None => found.extend([
            ranking.not_advised(best),
            best.map_or_else(|| ranking.none_meets(), |best| ranking.as_measured(best)),
            word.filter(|_| word != best).and_then(|word| ranking.as_measured(word)),
            word.and_then(|word| ranking.much_smaller(word)),
            ranking.baseline(best),
        ]),
    }
    found.push(ranking.fit_against_judge());
    let may_be_silent = |row: &Row| {
        let Candidate { word_failure, silent_failure, .. } = *row.1;
        word_failure == 0.0 || silent_failure > RARELY_SILENT * word_failure
    };
    found.push(best.into_iter().chain(word).find(may_be_silent).map(|row| {
        format!(
            "An error that row {} does not cover may be miscorrected without a flag. Keep the page \
             CRC, or use a guard.",
            row.0
        )
    }));
    found.into_iter().flatten().collect()
}

impl<'a> Ranking<'a> {
    /// The first row that passes `test`, and for which `gen` makes `cores` or better.
    fn first(&self, cores: Cores, test: impl Fn(&Row<'a>) -> bool) -> Option<Row<'a>> {
        self.rows.iter().copied().find(|row| row.1.cores <= cores && test(row))
    }

    /// A row, its density, and its bound if it has one.
    fn figures(&self, row: Row) -> String {
        let bound = row.1.failure_for(&self.goal).1;
        let bound = bound.map(|bound| format!(", with a 95% bound of {}", chance(bound)));
        format!("{row}, at {:.2} bits a cell{}", row.1.bits_per_cell, bound.unwrap_or_default())
    }

    fn support(&self) -> Option<String> {
        let (sample, goal) = (self.request.rater(), self.goal);
        let Some(reads) = sample.reads.map(|reads| count(reads as f64)) else {
            return (!sample.is_given).then(|| {
                format!(
                    "{} holds probabilities, so nothing bounds the errors that it missed. If they \
                     were measured, give the counts or --reads-per-level.",
                    sample.file
                )
            });
        };
        let Some(best) = self.first(Cores::Page, Row::is_supported) else {
            return Some(format!(
                "The sample cannot support the target: its {reads} reads bound the failure of no \
                 row that lmecc generates{} at {goal}.",
                if goal.min_bits_per_cell.is_some() { " and that is dense enough" } else { "" }
            ));
        };
        let mut text =
            format!("The sample's {reads} reads support {goal} for {}.", self.figures(best));
        match self.first(Cores::Word, Row::is_supported) {
            Some(word) if word == best => {}
            Some(word) => {
                text += &format!(
                    " That takes page cores. For a word a clock, they support {}.",
                    self.figures(word)
                )
            }
            None => {
                text += " That takes page cores. They support no row that takes a word a clock."
            }
        }
        Some(
            text + " A bound for BCH assumes that a misread which was never seen goes to the next level written.",
        )
    }

    /// A row that meets the target, unless it was already named as supported.
    fn as_measured(&self, row: Row) -> Option<String> {
        let cores = match row.1.cores {
            Cores::Word if self.first(Cores::Page, Row::is_advisable) != Some(row) => {
                " and takes a word a clock"
            }
            _ => "",
        };
        let passed_over = |other: &Row| other.is_unfounded() && other.0 < row.0;
        let lead = match self.first(row.1.cores, passed_over) {
            Some(_) => "Of the other rows,",
            None if self.request.rater().is_given => "At this rate,",
            None => "At the measured rates,",
        };
        (!row.is_supported()).then(|| {
            format!(
                "{lead} the densest lmecc code that meets {}{cores} is {}.{}",
                self.goal,
                self.figures(row),
                reads_needed(row)
            )
        })
    }

    fn none_meets(&self) -> Option<String> {
        let (goal, closest) = (self.goal, *self.rows.first()?);
        if self.first(Cores::Page, Row::is_unfounded).is_some() {
            return None;
        }
        let would = self.first(Cores::Page, |row| row.1.reads_needed.is_some());
        let mut text = match would.filter(|_| goal.confident) {
            Some(row) => format!("The nearest is {}.{}", self.figures(row), reads_needed(row)),
            None if closest.1.meets_target => {
                format!("No code that lmecc generates meets {goal} on this channel.")
            }
            None => format!(
                "No code meets {goal} on this channel: its levels overlap too much. The closest is \
                 {closest}, which fails {} of its {}s. Use fewer levels, further apart, or a looser target.",
                chance(closest.1.failure_for(&goal).0),
                goal.unit()
            ),
        };
        let (down, up) = self.request.fit.measured.largest_moves(false);
        if down + up >= MAX_SPAN {
            text += &format!(
                " Cells fall by up to {down} levels and rise by up to {up}. The codes for every cell \
                 at once correct one only within a range of {MAX_SPAN} levels."
            );
        }
        Some(text)
    }

    /// The answer to `--min-bits-per-cell`.
    fn fitting(&self, least: f64) -> String {
        let goal = self.goal;
        let Some(best) = self.first(Cores::Page, |row| row.1.dense_enough) else {
            let densest = self.rows.iter().map(|row| row.1.bits_per_cell).fold(0.0, f64::max);
            return format!(
                "No code that was tried holds {least} bits a cell. The densest holds {densest:.3}; a \
                 larger --page-bytes may hold more."
            );
        };
        let cells =
            best.1.page_cells.map(|cells| format!(" A page takes {} cells.", count(cells as f64)));
        let failure = best.1.failure_for(&goal).0;
        let verdict = match best.1.meets_target {
            true => format!("That meets {goal}."),
            false if failure <= goal.target => {
                format!("Its bound misses {goal}.{}", reads_needed(best))
            }
            false => format!(
                "That misses {goal}, which takes more cells, or a code that uses soft reads, such as \
                 LDPC. lmecc does not generate those."
            ),
        };
        format!(
            "The safest code that holds {least} bits a cell is {}.{} It fails {} of its {}s. {verdict}",
            self.figures(best),
            cells.unwrap_or_default(),
            chance(failure),
            goal.unit()
        )
    }

    /// Says why rows that stand above the `best` are passed over.
    fn not_advised(&self, best: Option<Row>) -> Option<String> {
        let is_above = |row: &&Row| best.is_none_or(|best| row.0 < best.0);
        let rows: Vec<_> =
            self.rows.iter().filter(is_above).filter(|row| row.is_unfounded()).collect();
        let bound = chance(rows.iter().filter_map(|row| row.1.failure_upper_95).reduce(f64::min)?);
        let numbers = list(&rows.iter().map(|row| row.0).collect::<Vec<_>>());
        let (subject, verdict) = match rows[..] {
            [_] => (format!("Row {numbers} meets"), "is not advised: its 95% bound is"),
            _ => {
                (format!("Rows {numbers} meet"), "are not advised: the best of their 95% bounds is")
            }
        };
        Some(format!(
            "{subject} {} at the measured rates, but {verdict} {bound}. Measure more cells.",
            self.goal
        ))
    }

    /// Names the densest code that meets the target with under a third of the LUTs of `best`.
    fn much_smaller(&self, best: Row) -> Option<String> {
        let luts = |row: Row| Some(row.1.encoder?.luts + row.1.decoder?.luts);
        let most = luts(best)?;
        let is_small =
            |row: &Row| row.is_advisable() && luts(*row).is_some_and(|luts| 3 * luts < most);
        let small = self.first(Cores::Word, is_small)?;
        Some(format!(
            "Row {} takes about {most} LUTs, where {small} takes {} at {:.2} bits a cell. Shorter \
             words (--word-bits) also make a circuit smaller.",
            best.0,
            luts(small)?,
            small.1.bits_per_cell
        ))
    }

    /// Names a code past the limits for hardware, if it beats the `best`.
    fn baseline(&self, best: Option<Row>) -> Option<String> {
        let top = self.first(Cores::None, Row::is_advisable).filter(|&top| Some(top) != best)?;
        let lead = if best.is_some() { "If cells matter most, use" } else { "Use" };
        Some(format!("{lead} {}. lmecc does not generate it.", self.figures(top)))
    }

    /// Names the code that fitting would have chosen, if the judge finds against it.
    fn fit_against_judge(&self) -> Option<String> {
        let judge = self.request.judge.as_ref()?;
        let fitted = self.rows.iter().filter(|row| row.1.flags.is_some() && row.1.met_when_fitted);
        let choice =
            fitted.reduce(
                |best, row| if row.1.bits_per_cell > best.1.bits_per_cell { row } else { best },
            )?;
        (!choice.1.meets_target && self.goal.min_bits_per_cell.is_none()).then(|| {
            format!(
                "On {} alone, {choice} would be the choice, but on {} it fails {} of its words. Fit to \
                 the worst state that the cells will see.",
                self.request.fit.file,
                judge.file,
                chance(choice.1.word_failure)
            )
        })
    }
}

/// A further sentence, if a larger sample could support the target for a row.
fn reads_needed(row: Row) -> String {
    let sentence = |reads| {
        format!(" To support it would take about {} reads with the same rates.", count(reads))
    };
    row.1.reads_needed.map(sentence).unwrap_or_default()
}

fn no_error_seen(request: &Request) -> Option<String> {
    let sample = &request.fit;
    if sample.misread > 0.0 || sample.is_given {
        return None;
    }
    let level = Exposure { share: 1.0 / f64::from(sample.q), ..Exposure::default() };
    let misread = [CellChance::new(sample, &vec![level; sample.q as usize])];
    let doubt = Support::upper(&misread, |chances| chances[0], 1.0).map(|bound| {
        format!(" That is not a rate of zero: up to {} of cells may be misread.", chance(bound))
    });
    Some(format!(
        "{} holds no error, so there is nothing to fit a code to.{} The codes with limits cover \
         moves of one level. Measure more cells, or older and more worn ones.",
        sample.file,
        doubt.unwrap_or_default()
    ))
}

/// What every figure rests on.
pub fn assumptions(request: &Request) -> Vec<String> {
    let mut assumptions = vec![
        "Cells fail independently, data is uniform, and cells in use behave like those measured."
            .into(),
        format!(
            "Rates marked ~ are simulated over {} codewords or, for long words, come from a formula. \
             The others are exact for the measured matrix.",
            count(WORDS as f64)
        ),
        "A rate of 0 means that the sample holds no error that breaks the code.".into(),
        format!(
            "A page is {} bytes, and any CRC counts as data in bits/cell. LUTs and latency are \
             estimates for an iCE40, as encoder + decoder; lmecc synth measures them.",
            count(request.settings.page_bytes.into())
        ),
    ];
    if request.rater().reads.is_some() {
        assumptions.push(UNSEEN_MISREADS.into());
    }
    if request.judge.is_none() && !request.fit.is_given {
        assumptions.push(
            "The codes are fitted to the sample that rates them, which flatters them. --judge FILE \
             rates them on another."
                .into(),
        );
    }
    assumptions
}
