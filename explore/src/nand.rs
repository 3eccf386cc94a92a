//! Which strengths fit the page of a NAND chip, and what each of them loses.

use lmecc_hdl::Options;
use lmecc_model::channel::Channel;
use lmecc_model::page::{Layout, Nand};
use lmecc_model::{Result, refuse};
use serde::Serialize;
use statrs::distribution::{Binomial, DiscreteCDF};

use crate::goal::{Goal, of_any};
use crate::layout::{Table, aligned, chance, section, value};

/// The strengths that data sheets commonly ask for. The text has rows for these and for any that it names.
const COMMON: [usize; 12] = [1, 2, 4, 8, 12, 16, 24, 40, 60, 72, 96, 120];
const LINUX_LARGEST_T: usize = 64;
const LONGEST_SECTOR: usize = 2048;

/// What `explore --nand` prints.
#[derive(Serialize)]
pub struct NandReport {
    nand: String,
    layout: Layout,
    sector_bytes: usize,
    meta_bytes: usize,
    rber: f64,
    #[serde(flatten)]
    goal: Goal,
    largest_t: usize,
    /// The strongest first.
    candidates: Vec<Strength>,
    findings: Vec<String>,
    #[serde(skip)]
    own: Option<usize>,
}

#[derive(Serialize)]
struct Strength {
    t: usize,
    ecc_bytes: usize,
    free_bytes: usize,
    word_failure: f64,
    page_failure: f64,
    meets_target: bool,
    advised: bool,
    flags: String,
    /// `gen` makes cores for it.
    #[serde(skip)]
    has_cores: bool,
}

impl NandReport {
    /// None unless the options name a NAND page. `other_flag` is any that only a channel has a use for.
    pub fn new(options: &Options, other_flag: Option<&str>) -> Result<Option<Self>> {
        let (Some(chip), study) = (options.page.chip()?, &options.study) else { return Ok(None) };
        let unused = [
            ("stuck", study.stuck.is_some()),
            ("worst", study.worst.is_some()),
            ("word-bits", study.word_bits.is_some()),
            ("min-bits-per-cell", study.min_bits_per_cell.is_some()),
        ];
        if let Some(flag) = other_flag.or(unused.iter().find(|it| it.1).map(|it| it.0)) {
            refuse!("--nand is rated by the data sheet's --rber alone; drop --{flag}");
        }
        let Some(rber) = study.rber else {
            refuse!("--nand needs the chip's raw bit error rate; add --rber, such as --rber 1e-4");
        };
        Channel::of_bit_error_rate(2, rber)?;
        let own = options.code.errors.map(|_| options.code()).transpose()?;
        let goal = Goal { confident: false, ..Goal::new(study, 1.0)? };

        let largest_t = chip.largest_strength();
        let rated = |t| Strength::new(options, chip, t, rber, &goal);
        let mut candidates = (1..=largest_t).rev().map(rated).collect::<Result<Vec<_>>>()?;
        // Spare bytes cost nothing, so the safest code is advised and not the densest.
        let usable = candidates.iter_mut().filter(|it| it.has_cores && it.meets_target);
        let suits_layout = |t: usize| chip.layout != Layout::Linux || t <= LINUX_LARGEST_T;
        if let Some(safest) = usable.max_by_key(|it| (suits_layout(it.t), it.t)) {
            safest.advised = true;
        }
        let Nand { layout, sector_bytes, meta_bytes, .. } = chip;
        let mut report = Self {
            nand: chip.to_string(),
            layout,
            sector_bytes,
            meta_bytes,
            rber,
            goal,
            largest_t,
            candidates,
            findings: Vec::new(),
            own: own.and_then(|code| Some(code.scheme().binary()?.t)),
        };
        report.findings = report.findings(&chip);
        Ok(Some(report))
    }

    /// The table and the advice.
    pub fn text(&self) -> String {
        let least = self.least().map(|it| it.t);
        let is_shown = |row: &&Strength| {
            let named = [Some(self.largest_t), least, self.own];
            row.advised || COMMON.contains(&row.t) || named.contains(&Some(row.t))
        };
        let row = |row: &Strength| {
            let notes = [
                (row.advised, "advised"),
                (!row.meets_target, "misses the target"),
                (self.own == Some(row.t), "(yours)"),
            ];
            let notes: Vec<_> = notes.iter().filter(|it| it.0).map(|it| it.1).collect();
            let sizes = [row.t, row.ecc_bytes, row.free_bytes].map(|it| it.to_string());
            let losses = [row.word_failure, row.page_failure].map(chance);
            [&sizes[..], &losses, &[notes.join(" ")]].concat()
        };
        let header = ["t", "ECC bytes", "free bytes", "sectors lost", "pages lost", ""];
        let table = Table {
            header: header.map(String::from).into(),
            rows: self.candidates.iter().filter(is_shown).map(row).collect(),
        };
        let mut lines = vec![format!(
            "A NAND page of {} bytes in the {} layout, with sectors of {}, at a raw bit error rate of {}.\n",
            self.nand,
            self.layout,
            self.sector_bytes,
            value(self.rber)
        )];
        lines.extend(aligned(&table, Some(header.len() - 1)));
        lines.extend(section("Findings", &self.findings));
        let advised = self.candidates.iter().find(|it| it.advised);
        lines.extend(advised.map(|it| format!("\nFlags for lmecc gen\n  {}", it.flags)));
        lines.join("\n")
    }

    /// The weakest that meets the target.
    fn least(&self) -> Option<&Strength> {
        self.candidates.iter().rfind(|it| it.meets_target)
    }

    fn findings(&self, chip: &Nand) -> Vec<String> {
        let (largest, goal) = (&self.candidates[0], self.goal);
        let mut found = vec![format!(
            "The largest that fits is -t {}. It loses a sector with a chance of {}, and a page with {}.",
            largest.t,
            chance(largest.word_failure),
            chance(largest.page_failure)
        )];
        let longer = chip.sector_bytes < LONGEST_SECTOR
            && chip.data_bytes.is_multiple_of(2 * chip.sector_bytes);
        found.push(match self.least() {
            Some(least) => format!(
                "The least that meets the target of {goal} is -t {}. A smaller t gives smaller cores, but take \
                 no less than the data sheet asks for.",
                least.t
            ),
            None if longer => format!(
                "None meets the target of {goal}. Longer sectors make better use of the spare area, so try \
                 --sector-bytes {}.",
                2 * chip.sector_bytes
            ),
            None => format!("None meets the target of {goal}, so this rate is past BCH on this page."),
        });
        if let Some(strongest) =
            self.candidates.iter().find(|it| it.has_cores && !largest.has_cores)
        {
            found.push(format!("The page cores stop at -t {}.", strongest.t));
        }
        if self.layout == Layout::Linux {
            let limit = (largest.t > LINUX_LARGEST_T)
                .then(|| format!(" Linux itself stops at -t {LINUX_LARGEST_T}."));
            found.push(format!(
                "Linux's layout has no CRC, so a lost sector may be miscorrected with no flag. --layout sectors \
                 has one.{}",
                limit.unwrap_or_default()
            ));
        }
        found.push(
            "Bits are taken to fail independently. Real errors also come in clusters, so leave a margin."
                .into(),
        );
        found
    }
}

impl Strength {
    fn new(given: &Options, chip: Nand, t: usize, rber: f64, goal: &Goal) -> Result<Self> {
        let mut options = Options { code: given.code.clone(), ..Options::default() };
        (options.page, options.code.errors) = (given.page.clone(), Some(t as u32));
        let (code, page) = (options.code()?, chip.with_strength(t).expect("a larger one fits"));
        let failure = |rate: f64| {
            let wrong_bits = Binomial::new(rate.min(1.0), code.n() as u64);
            wrong_bits.expect("the rate is a chance").sf(t as u64)
        };
        Ok(Self {
            t,
            ecc_bytes: page.ecc_bytes,
            free_bytes: page.free().len(),
            word_failure: failure(rber),
            page_failure: of_any(failure(rber), page.sectors() as f64),
            meets_target: goal.of_unit(failure(rber * goal.margin), page.sectors()) <= goal.target,
            advised: false,
            flags: options.flags().join(" "),
            has_cores: lmecc_hdl::check_limits(&code).is_ok(),
        })
    }
}
