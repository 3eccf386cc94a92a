//! The status of streamed BCH words, on errors that random stimulus would hardly ever draw.
//!
//! Each error is built so that its status follows from the code's distance, and not from the model.

use std::any::Any;

use lmecc_hdl::{Design, Options};
use lmecc_model::codes::bch::{Bch, label};
use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;
use lmecc_model::{Code, Level};

use super::PageBench;
use crate::Build;
use crate::settings::Settings;
use crate::simulator::{PowerUp, Simulator};

/// A word as it is read. Unless it is uncorrectable: the word that it is mended to, and its wrong bits.
type Case = (Vec<Level>, Option<(Vec<Level>, u32)>);

/// Words as polynomials: element `p` is the coefficient of `x^p`, so the last bit of a word is element 0.
struct Words<'a> {
    code: &'a Code,
    bch: &'a Bch,
    random: Random,
}

impl<'a> Words<'a> {
    fn new(code: &'a Code) -> Self {
        let bch = (code.scheme() as &dyn Any).downcast_ref().unwrap();
        Self { code, bch, random: Random::new(16, 0) }
    }

    fn codeword(&mut self) -> Vec<Level> {
        let data: Vec<_> = (0..self.code.k()).map(|_| self.random.level(2)).collect();
        self.code.encode(&data).unwrap()
    }

    fn bits(&self, cells: &[Level]) -> Vec<bool> {
        let mut bits = Vec::new();
        for kind in self.bch.kinds.iter().rev() {
            for &cell in cells[kind.cells.clone()].iter().rev() {
                bits.extend((0..kind.bits).map(|at| kind.label(cell) >> at & 1 == 1));
            }
        }
        bits
    }

    fn cells(&self, bits: &[bool]) -> Vec<Level> {
        let (mut bits, mut cells) = (bits.iter().rev(), Vec::new());
        for kind in &self.bch.kinds {
            for _ in kind.cells.clone() {
                let label = bits.by_ref().take(kind.bits as usize);
                cells.push(
                    kind.level(label.fold(0, |high, &bit| high << 1 | u16::from(bit))).unwrap(),
                );
            }
        }
        cells
    }

    /// The powers in the remainder of a sum of powers by the generator. Both have the same syndromes.
    fn remainder(&self, powers: &[usize]) -> Vec<usize> {
        let (generator, r) = (self.bch.binary.generator(), self.bch.binary.check_bits);
        let mut bits = flipped(vec![false; self.bch.binary.field().order()], powers);
        for top in (r..bits.len()).rev() {
            if bits[top] {
                bits[top - r..].iter_mut().zip(&generator).for_each(|(bit, term)| *bit ^= term);
            }
        }
        (0..r).filter(|&power| bits[power]).collect()
    }

    fn distinct(&mut self, count: usize, below: usize) -> Vec<usize> {
        let mut powers = Vec::new();
        while powers.len() < count {
            let power = self.random.below(below);
            powers.extend((!powers.contains(&power)).then_some(power));
        }
        powers
    }

    /// `count` errors whose syndromes S1 and S3 satisfy `wanted`.
    fn errors_with(&mut self, count: usize, wanted: impl Fn(u16, u16) -> bool) -> Vec<usize> {
        let binary = &self.bch.binary;
        loop {
            let powers = self.distinct(count, binary.length());
            let syndrome = |i: usize| {
                powers.iter().fold(0, |sum, p| sum ^ binary.field().alpha((i * p) as i64))
            };
            if wanted(syndrome(1), syndrome(3)) {
                return powers;
            }
        }
    }

    fn corrected(&mut self, powers: &[usize]) -> Case {
        let written = self.codeword();
        (self.cells(&flipped(self.bits(&written), powers)), Some((written, powers.len() as u32)))
    }

    fn lost(&mut self, powers: &[usize]) -> Case {
        (self.corrected(powers).0, None)
    }

    /// For a plan in which every label is a level.
    fn cases_of_bits(&mut self) -> Vec<Case> {
        let binary = &self.bch.binary;
        let (t, length, field) = (binary.t, binary.length(), binary.field());
        let cube = |x: u16| field.times(x, field.times(x, x));
        let mut within = vec![vec![0], vec![length - 1], vec![0, length - 1]];
        within.extend([0, length - t, binary.check_bits - t / 2].map(|at| (at..at + t).collect()));
        within.extend((0..=t).map(|count| self.distinct(count, length)));
        within.extend((1..=t).map(|count| self.distinct(count, binary.check_bits)));
        // The solver's first discrepancy is S1, and its second is zero if S3 = S1^3.
        for count in 3..=t {
            within.push(self.errors_with(count, |s1, _| s1 == 0));
            within.extend(
                (count > 3).then(|| self.errors_with(count, |s1, s3| s1 != 0 && s3 == cube(s1))),
            );
        }
        within.push(self.errors_with(t, |s1, s3| s1 == 0 && s3 == 0));
        let mut cases: Vec<_> = within.iter().map(|powers| self.corrected(powers)).collect();

        // The word of the full-length code that lies within t has a bit outside the shortened one.
        for outside in length..field.order() {
            let mut powers = self.distinct(outside % t, length);
            powers.extend(self.remainder(&[outside]));
            cases.push(self.lost(&powers));
        }
        for _ in 0..if binary.guard { 32 } else { 0 } {
            let powers = self.distinct(t + 1, length);
            cases.push(self.lost(&powers));
        }
        // Past t from its own word, and t from another; with the guard, also t + 1 from that.
        let generator = binary.generator();
        let other: Vec<_> = (0..generator.len()).filter(|&power| generator[power]).collect();
        let written = self.codeword();
        let [read, nearest] =
            [&other[t..], &other].map(|powers| self.cells(&flipped(self.bits(&written), powers)));
        cases.push((read, Some((nearest, t as u32))));
        cases.extend(binary.guard.then(|| self.lost(&other[t + 1..])));
        cases
    }

    /// For a plan of six levels: words of the binary code that no data is stored as.
    fn cases_of_digits(&mut self) -> Vec<Case> {
        let (bch, mut cases) = (self.bch, Vec::new());
        let (length, r) = (bch.binary.length(), bch.binary.check_bits);
        // Each cell gets a label, with check bits to match, and is read as some digit.
        let mut forged = |changes: &[(usize, u16, u16)]| {
            let written = self.codeword();
            let (mut bits, mut wrong) = (self.bits(&written), Vec::new());
            for &(cell, is, read) in changes {
                for bit in 0..3 {
                    let power = length - 3 * (cell + 1) + bit;
                    bits[power] = label(is) >> bit & 1 == 1;
                    wrong.extend((label(is ^ read) >> bit & 1 == 1).then_some(power));
                }
            }
            bits[..r].fill(false);
            let ones: Vec<_> = (r..length).filter(|&power| bits[power]).collect();
            wrong.extend(self.remainder(&ones));
            self.cells(&flipped(bits, &wrong))
        };
        for cell in 0..bch.message_cells() {
            cases.extend([(6, 5), (7, 0)].map(|(is, read)| (forged(&[(cell, is, read)]), None)));
        }
        for block in &bch.blocks {
            let too_large: Vec<_> = bch.cells_of(block).map(|cell| (cell, 5, 5)).collect();
            cases.push((forged(&too_large), None));
            let zeros: Vec<_> = bch.cells_of(block).map(|cell| (cell, 0, 0)).collect();
            let word = forged(&zeros);
            cases.push((word.clone(), Some((word, 0))));
        }
        cases
    }
}

fn flipped(mut bits: Vec<bool>, powers: &[usize]) -> Vec<bool> {
    powers.iter().for_each(|&power| bits[power] ^= true);
    bits
}

/// Pages with no CRC, so that a status comes from the words alone.
fn design(options: &str) -> Design {
    let text = format!("code = 'bch'\ncrc = 'none'\n{}", options.replace("; ", "\n"));
    let design = Design::generate(&Options::parse("test", &text).unwrap()).unwrap();
    assert!(design.word_cores().is_none(), "its words must stream");
    design
}

/// Holds the model to each case, in a page of clean words, and gives the clocks in which the RTL differs from it.
fn mismatches(design: &Design, cases: Vec<Case>) -> u64 {
    let (format, mut words): (&PageFormat, _) = (design.page().unwrap(), Words::new(design.code()));
    let bench = PageBench::new(design, &Settings::default()).unwrap().with_whole_packets();
    let mut pages = Vec::new();
    for (number, (read, mended)) in cases.into_iter().enumerate() {
        let (mut page, at): (Vec<_>, _) =
            ((0..format.words()).map(|_| words.codeword()).collect(), number % format.words());
        let mut with = |word: Vec<Level>| {
            page[at] = word;
            let cells = bench.stimulus.on_the_bus(&mut words.random, &page.concat());
            (format.read(&cells).unwrap(), page.concat())
        };
        let ((bytes, status), levels) = with(read);
        assert_eq!(status.uncorrectable, mended.is_none(), "case {number}");
        assert_eq!(
            status.max_errors,
            Some(mended.as_ref().map_or(0, |word| word.1)),
            "case {number}"
        );
        assert!(mended.is_none_or(|(word, _)| with(word).0.0 == bytes), "case {number}");
        pages.push((bytes, levels));
    }
    let simulator = Simulator::build(design, &Build::default()).unwrap();
    let mut instance = simulator.power_up(0, PowerUp::RANDOM);
    let found = bench.play(0, pages.len() as u64, &mut words.random, &mut instance, |_, at, _| {
        pages[at as usize].clone()
    });
    assert_eq!((found.counts.1.total, found.counts.1.length_errors), (pages.len() as u64, 0));
    found.mismatches
}

#[test]
fn a_packed_binary_sector_has_its_exact_status() {
    let design = design(
        "levels = 2; data-cells = 520; errors = 6; guard = 1; page-bytes = 130; packed = true; \
         patterns = true; bus-bytes = 1; lanes = 1",
    );
    assert_eq!(mismatches(&design, Words::new(design.code()).cases_of_bits()), 0);
}

#[test]
fn a_gray_coded_sector_has_its_exact_status_and_a_fault_there_is_found() {
    let design = design(
        "levels = 8; data-cells = 40; errors = 5; page-bytes = 15; bus-bytes = 1; lanes = 2",
    );
    let cases = Words::new(design.code()).cases_of_bits();
    assert_eq!(mismatches(&design, cases.clone()), 0);

    let broken = design.clone().edited(|name, text| match name {
        "lmecc_read_judge.v" => text.replace("in_errors != in_expected", "in_errors > in_expected"),
        _ => text.into(),
    });
    assert_ne!(broken.sha256(), design.sha256());
    assert!(mismatches(&broken, cases) > 0);
}

#[test]
fn a_sector_that_is_mended_into_no_data_is_uncorrectable() {
    let design = design(
        "levels = 16; use = [0, 5, 9, 12, 14, 15]; data-cells = 80; errors = 5; page-bytes = 30; \
         bus-bytes = 2; lanes = 4",
    );
    assert_eq!(mismatches(&design, Words::new(design.code()).cases_of_digits()), 0);
}
