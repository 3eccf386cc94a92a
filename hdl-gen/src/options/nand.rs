//! Checks the options of the NAND controller.

use lmecc_model::page::{Nand, PageFormat};
use lmecc_model::{CodeOptions, Result, refuse};

use super::Options;
use super::hardware::BusKind;

/// Each has a reader of its own.
const MOST_STRENGTHS: usize = 8;
/// What a register's field of a byte can name.
const MOST_ERRORS: usize = 255;

/// What a NAND controller is built for.
#[derive(Clone, Debug)]
pub struct NandController {
    /// Its page, at the largest strength.
    pub page: Nand,
    /// The weakest first.
    pub strengths: Vec<Strength>,
    /// Whether firmware chooses among those, and sets the size of the spare area.
    pub has_format: bool,
}

/// One of a controller's codes.
#[derive(Clone, Debug)]
pub struct Strength {
    /// The bits that it corrects in a sector.
    pub t: usize,
    /// The page under it, with the whole spare area.
    pub page: Nand,
    /// The format of one sector.
    pub sector: PageFormat,
}

impl Strength {
    /// The smallest spare area that it fits.
    pub fn least_spare_bytes(&self) -> usize {
        self.page.spare_bytes - self.page.free().len()
    }
}

impl NandController {
    /// What the fields of `COMMAND` can name.
    pub(crate) const MOST_SECTORS: usize = 32;

    /// Where the buffer lies from `--base`.
    pub fn buffer_offset(&self) -> usize {
        self.page.raw_bytes().next_power_of_two()
    }

    /// The bytes of addresses that it takes.
    pub fn window_bytes(&self) -> usize {
        2 * self.buffer_offset()
    }

    /// A raw page, in whole words of the bus.
    pub(crate) fn buffer_bytes(&self) -> usize {
        self.page.raw_bytes().next_multiple_of(4)
    }

    pub(crate) fn strongest(&self) -> usize {
        self.strengths.last().expect("there is a strength").t
    }

    pub(crate) fn scrambles(&self) -> bool {
        self.strengths[0].sector.scrambles()
    }
}

impl Options {
    /// Those of the code, where the largest of any `--strengths` stands for `-t`.
    pub(crate) fn strongest(&self) -> Result<CodeOptions> {
        let (mut code, has_controller) = (self.code.clone(), self.hw.has_nand_controller());
        if has_controller && self.page.nand.is_none() {
            refuse!(
                "--nand-controller needs a chip's page; add --nand, such as 2048+64, in place of a code and --page-bytes"
            );
        }
        let Some(strengths) = &self.hw.strengths else { return Ok(code) };
        let Some(chip) = self.page.chip()? else {
            refuse!(
                "--strengths is an option of the NAND controller, and this is no NAND page; drop it"
            );
        };
        if !has_controller {
            refuse!("--strengths is an option of the NAND controller; add --nand-controller");
        }
        let largest = chip.largest_strength() as u32;
        let is_repeated = |(at, t): &(usize, &u32)| strengths[..*at].contains(t);
        if code.errors.is_some() {
            refuse!("--strengths stands in place of -t; drop -t");
        } else if !(1..=MOST_STRENGTHS).contains(&strengths.len()) {
            refuse!(
                "--strengths takes 1 to {MOST_STRENGTHS} numbers, and not {}; try --strengths {largest}",
                strengths.len()
            );
        } else if let Some(t) = strengths.iter().find(|t| !(1..=largest).contains(t)) {
            refuse!(
                "--strengths has {t}, but a page of {chip} bytes with sectors of {} in the {} layout takes 1 to {largest}; \
                 the nearest is {}",
                chip.sector_bytes,
                chip.layout,
                t.clamp(&1, &largest)
            );
        } else if let Some((_, t)) = strengths.iter().enumerate().find(is_repeated) {
            refuse!("--strengths has {t} twice; drop one");
        }
        code.errors = strengths.iter().copied().max();
        Ok(code)
    }

    /// The controller of these pages, if they ask for one.
    pub(super) fn nand_controller(
        &self,
        page: Option<&PageFormat>,
    ) -> Result<Option<NandController>> {
        let hw = &self.hw;
        let Some(&page) = page.and_then(PageFormat::nand).filter(|_| hw.has_nand_controller())
        else {
            return Ok(None);
        };
        let most = NandController::MOST_SECTORS;
        if page.sectors() > most {
            let fits = |bytes: &usize| page.data_bytes.is_multiple_of(*bytes);
            let remedy = [1024, 2048].into_iter().find(fits).map_or_else(
                || format!("--nand {}+{}", most * page.sector_bytes, most * page.sector_bytes / 16),
                |bytes| format!("--sector-bytes {bytes}"),
            );
            refuse!(
                "the NAND controller takes a page of at most {most} sectors, and this has {}; use {remedy}",
                page.sectors()
            );
        } else if hw.bus().has_bursts() {
            let nearest = if hw.bus() == BusKind::WishboneBurst { "wishbone" } else { "axi4-lite" };
            refuse!(
                "the NAND controller has no port for {}; use --bus {nearest}",
                hw.bus().label()
            );
        }
        let mut asked = hw.strengths.clone().unwrap_or(Vec::from_iter(self.code.errors));
        asked.sort_unstable();
        let strengths = asked.into_iter().map(|t| self.strength(t)).collect::<Result<_>>()?;
        let plan = NandController { page, strengths, has_format: hw.strengths.is_some() };
        let (base, window) = (hw.base(), plan.window_bytes() as u64);
        if base >= 1 << 32 || !base.is_multiple_of(window) {
            refuse!(
                "--base {base:#x} is no multiple of the controller's {window:#x} bytes within the 32-bit addresses; use --base {:#x}",
                base.min(u32::MAX.into()) / window * window
            );
        }
        Ok(Some(plan))
    }

    fn strength(&self, t: u32) -> Result<Strength> {
        if t as usize > MOST_ERRORS {
            refuse!(
                "the NAND controller corrects at most {MOST_ERRORS} bits a sector, and not {t}; use {MOST_ERRORS}"
            );
        }
        let mut code = self.code.clone();
        code.errors = Some(t);
        let format = PageFormat::new(&self.page.code(&code)?, &self.page)?;
        let page = *format.nand().expect("they are the options of a NAND page");
        Ok(Strength { t: t as usize, page, sector: format.word_format().clone() })
    }
}
