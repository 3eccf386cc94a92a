//! What a ranking means, in sentences.

use lmecc_hdl::MAX_SPAN;

use crate::advice::{self, FIGURES, UNSEEN_MISREADS, figures};
use crate::bound::{CellChance, Exposure, RISK};
use crate::choice::Cores;
use crate::goal::Goal;
use crate::layout::{chance, count, list};
use crate::purpose::Purpose;
use crate::rank::Candidate;
use crate::rates::WORDS;
use crate::request::Request;

/// A row with its number in the table.
#[derive(Clone, Copy)]
struct Row<'a>(usize, &'a Candidate);

/// The table, as the advice reads it.
struct Ranking<'a> {
    request: &'a Request,
    goal: Goal,
    rows: Vec<Row<'a>>,
}

impl std::fmt::Display for Row<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let levels = self.1.subset.as_ref().filter(|levels| levels.len() <= 16);
        let levels = levels.map(|levels| format!(": {}", list(levels)));
        write!(formatter, "row {} ({}{})", self.0, self.1.name, levels.unwrap_or_default())
    }
}

/// The advice, and how far to trust it.
pub fn findings(request: &Request, candidates: &[Candidate]) -> Vec<String> {
    let rows = (1..).zip(candidates).map(|(number, candidate)| Row(number, candidate)).collect();
    let ranking = Ranking { request, goal: request.settings.goal, rows };
    let mut found = match request.can_advise() {
        true => Purpose::ALL.map(|purpose| ranking.advice(purpose)).into(),
        false => vec![format!(
            "No code is advised: {} holds probabilities, so nothing bounds the errors that it missed. \
             Give the counts or --reads-per-level N. If the rates are exact, give --confident=false.",
            request.rater().file
        )],
    };
    found.extend(ranking.unguarded());
    let others = [
        no_error_seen(request),
        ranking.too_wide(),
        ranking.baseline(),
        ranking.fit_against_judge(),
        (request.fit.is_given && request.fit.q == 2).then(|| {
            "These flags know nothing of a NAND chip's marker or erased pages. For such a chip, give \
             --nand DATA+SPARE in place of -q and the page options."
                .into()
        }),
    ];
    found.extend(others.into_iter().flatten());
    found
}

impl<'a> Ranking<'a> {
    fn advised(&self, purpose: Purpose) -> Option<Row<'a>> {
        self.rows.iter().copied().find(|row| row.1.advised && row.1.serves(purpose))
    }

    fn advice(&self, purpose: Purpose) -> String {
        let (goal, reads) = (&self.goal, self.request.rater().reads);
        let Some(row) = self.advised(purpose) else {
            let rows = self.rows.iter().filter(|row| row.1.serves(purpose) && !row.1.meets_target);
            let key = |row: &&Row| {
                (!row.1.dense_enough, row.1.reads_needed.unwrap_or(f64::MAX).to_bits())
            };
            let nearest = rows.min_by_key(key).map(|row| (row.to_string(), row.1));
            return match &self.request.judge {
                Some(judge)
                    if self
                        .rows
                        .iter()
                        .any(|row| row.1.serves(purpose) && row.1.met_when_fitted) =>
                {
                    format!(
                        "For {}, no code is advised: none that was fitted to {} meets {goal} on {}.",
                        purpose.name(),
                        self.request.fit.file,
                        judge.file
                    )
                }
                _ => advice::none(purpose, nearest, goal, reads),
            };
        };
        let cells = row.1.page_cells.filter(|_| goal.min_bits_per_cell.is_some());
        let sentences = [
            Some(format!("For {}, use {row}. {}", purpose.name(), figures(row.1, goal))),
            cells.map(|cells| format!("A page takes {} cells.", count(cells as f64))),
            advice::more_reads(row.1, reads),
            advice::as_memory(purpose, row.1),
        ];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// The densest word code that meets the target with no guard, if it is denser than the one advised.
    fn unguarded(&self) -> Option<String> {
        let advised = self.advised(Purpose::Words).map(|row| row.1);
        let row = self.rows.iter().find(|Row(_, row)| {
            let is_denser = advised.is_none_or(|it| row.bits_per_cell > it.bits_per_cell);
            row.meets_target && row.cores == Cores::Word && !row.serves(Purpose::Words) && is_denser
        })?;
        Some(advice::unguarded(&format!("The code of {row}"), row.1, advised))
    }

    fn too_wide(&self) -> Option<String> {
        let (down, up) = self.request.fit.measured.largest_moves(false);
        (down + up >= MAX_SPAN && self.advised(Purpose::Pages).is_none()).then(|| {
            format!(
                "Cells fall by up to {down} levels and rise by up to {up}. The codes for every cell \
                 at once correct one only within a range of {MAX_SPAN} levels."
            )
        })
    }

    /// Names a code past the limits for hardware, if it is denser than the one advised.
    fn baseline(&self) -> Option<String> {
        let least = self.advised(Purpose::Pages).map_or(0.0, |row| row.1.bits_per_cell);
        let is_denser = |row: &&Row| row.1.meets_target && row.1.bits_per_cell > least;
        let row = self.rows.iter().filter(is_denser).find(|row| row.1.cores == Cores::None)?;
        Some(format!(
            "If cells matter most, {row} stores {:.2} bits a cell, but lmecc does not generate it.",
            row.1.bits_per_cell
        ))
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
                chance(choice.1.worst_data_failure)
            )
        })
    }
}

fn no_error_seen(request: &Request) -> Option<String> {
    let sample = &request.fit;
    if sample.misread > 0.0 || sample.is_given {
        return None;
    }
    let share = 1.0 / f64::from(sample.q);
    let levels = sample.by_level.iter().map(|level| Exposure {
        reads: level.reads,
        share,
        ..Exposure::default()
    });
    let bound = CellChance::new(&levels.collect::<Vec<_>>()).upper(RISK, 1.0);
    let doubt = sample.reads.map(|_| {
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
        "Cells fail independently, and cells in use behave like those measured. For another chip, \
         add --margin 3."
            .into(),
        FIGURES.into(),
        format!(
            "Failure, silent and page are for random data. Rates marked ~ are simulated over {} codewords or, for long words, come from a formula. \
             Worst data has every cell at the level that is misread most.",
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
