//! Checks the options of the memory controller.

use lmecc_model::codes::bch::WORD_LIMITS;
use lmecc_model::memory::{MemoryFormat, Size};
use lmecc_model::seal::Seal;
use lmecc_model::{Code, Result, refuse};

use super::Options;
use super::hardware::{BusKind, within_word_limits};
use crate::circuits::{check_limits, has_word_cores};

const MAX_ID_BITS: u32 = 32;

impl Options {
    /// The format of the array, if they ask for one.
    pub(super) fn memory(&self, code: &Code) -> Result<Option<MemoryFormat>> {
        let hw = &self.hw;
        let (flag, size) = match (hw.memory_bytes, hw.memory_words) {
            (Some(bytes), None) => ("--memory-bytes", Size::Bytes(bytes.0)),
            (None, Some(words)) => ("--memory-words", Size::Words(words)),
            (Some(_), Some(_)) => {
                refuse!(
                    "--memory-bytes and --memory-words both give the size of the array; drop --memory-words"
                )
            }
            (None, None) => {
                let is_spare = !hw.has_nand_controller();
                let given = [
                    ("bus", is_spare && hw.bus.is_some()),
                    ("seal", hw.seal.is_some()),
                    ("base", is_spare && hw.base.is_some()),
                    ("id-bits", hw.id_bits.is_some()),
                    ("litex", is_spare && hw.litex == Some(true)),
                ];
                return match given.into_iter().find(|&(_, is_given)| is_given) {
                    Some((flag @ ("seal" | "id-bits"), _)) if self.page.nand.is_some() => {
                        refuse!("--{flag} is an option of the memory controller alone; drop it")
                    }
                    Some((flag, _)) if self.page.nand.is_some() => {
                        refuse!(
                            "--{flag} is an option of a controller; add --nand-controller, or drop it"
                        )
                    }
                    Some((flag, _)) => refuse!(
                        "--{flag} is an option of the memory controller; add --memory-bytes, such as 64K, or drop it"
                    ),
                    None => Ok(None),
                };
            }
        };
        let bus_bytes = hw.bus_bytes() as usize;
        if ![4, 8].contains(&bus_bytes) {
            let nearest = if bus_bytes < 7 { 4 } else { 8 };
            refuse!(
                "--bus-bytes {bus_bytes} is no width of the memory controller's bus, which has 4 or 8 \
                 bytes; use --bus-bytes {nearest}"
            );
        }
        match hw.id_bits {
            Some(_) if hw.bus() != BusKind::Axi4 => {
                refuse!("--id-bits is an option of AXI4; use --bus axi4, or drop it")
            }
            None | Some(1..=MAX_ID_BITS) => {}
            Some(bits) => refuse!(
                "--id-bits {bits} is outside the limits of 1 to {MAX_ID_BITS}; the nearest is --id-bits {}",
                bits.clamp(1, MAX_ID_BITS)
            ),
        }
        if hw.litex == Some(true) && hw.bus() == BusKind::AhbLite {
            refuse!(
                "a LiteX SoC has no bridge to an AHB-Lite slave; use --bus wishbone-burst, or drop --litex"
            );
        }
        if !has_word_cores(code) {
            refuse!(
                "the memory controller needs word cores, and this word is past their limit; {}, \
                 or drop {flag}",
                within_word_limits(code)
            );
        }
        if MemoryFormat::word_bytes_of(code) < bus_bytes {
            refuse!(
                "a word of this code holds {} bits, which is less than the {bus_bytes} bytes of the bus; use {}",
                code.k() * code.data_levels().ilog2() as usize,
                self.word_for(code, bus_bytes)
            );
        }
        let format = MemoryFormat::new(code, size, self.seal(code)?, self.page.map.as_deref())?;
        check_base(hw.base(), &format)?;
        let region = format.bytes().next_power_of_two();
        if hw.litex == Some(true) && !hw.base().is_multiple_of(region) {
            refuse!(
                "a LiteX region of this size begins at a multiple of {region:#x}; use --base {:#x}, or drop --litex",
                hw.base() - hw.base() % region
            );
        }
        Ok(Some(format))
    }

    fn seal(&self, code: &Code) -> Result<Option<Seal>> {
        if self.hw.seal.is_none() && self.hw.memory_words.is_some() {
            refuse!(
                "--memory-words needs a choice of format: --seal is the safe one, which flags a dead bus and \
                 the word of another address, and --seal=false keeps that of the arrays which earlier \
                 releases wrote; add --seal, or add --seal=false"
            );
        } else if !self.hw.is_sealed() {
            return Ok(None);
        } else if !Seal::suits(code) {
            let safe = match code.scheme().binary() {
                Some(_) => "--guard 1".into(),
                None => self.bch_for(code, MemoryFormat::word_bytes_of(code)),
            };
            refuse!(
                "sealed words need --code bch with --guard, which always flags one wrong bit too many; \
                 use {safe}, or add --seal=false"
            );
        }
        let Some(seal) = Seal::of(code) else {
            let more = code.scheme().binary().map_or(0, |binary| binary.t) + 1;
            refuse!(
                "this code has too few check bits to flag a dead bus at every address; use -t {more}"
            );
        };
        Ok(Some(seal))
    }

    /// Flags for a word of so many bytes: a longer one of this code, if there is one.
    fn word_for(&self, code: &Code, bytes: usize) -> String {
        let least = (8 * bytes).div_ceil(code.data_levels().ilog2() as usize) as u32;
        let works = |k: &u32| {
            let mut longer = self.code.clone();
            longer.data_cells = Some(*k);
            Code::new(&longer).is_ok_and(|code| check_limits(&code).is_ok())
        };
        (least..2 * least)
            .find(works)
            .map_or_else(|| self.bch_for(code, bytes), |k| format!("-k {k}"))
    }

    /// Flags for a BCH code on the same cells, which takes the same small moves if it can.
    pub(super) fn bch_for(&self, code: &Code, bytes: usize) -> String {
        let mut plain = Self::default();
        plain.code.code = Some("bch".into());
        (plain.code.levels, plain.code.errors, plain.code.guard) =
            (Some(code.q()), Some(2), Some(1));
        plain.code.data_cells = Some((8 * bytes as u32).min(WORD_LIMITS.0 as u32));
        let (mut planned, own) = (plain.clone(), &self.code);
        (planned.code.down, planned.code.up) = (own.down, own.up);
        (planned.code.symmetric, planned.code.reach) = (own.symmetric, own.reach.clone());
        let works = planned.code().is_ok_and(|code| check_limits(&code).is_ok());
        if works { planned } else { plain }.flags().join(" ")
    }
}

fn check_base(base: u64, format: &MemoryFormat) -> Result<()> {
    let (word, highest) = (format.word_bytes() as u64, (1 << 32) - format.bytes());
    if base > highest {
        refuse!(
            "--base {base:#x} puts the end of the memory past the 32-bit addresses; the highest is --base {highest:#x}"
        );
    } else if !base.is_multiple_of(word) {
        refuse!(
            "--base {base:#x} lies within a word of {word} bytes; use --base {:#x}",
            base - base % word
        );
    }
    Ok(())
}
