//! A bench of your own for a generated core: the checked-in `tlc_dec` against `lmecc-model`.
//!
//! `cargo run --example bench -- [FILE.vcd]`, in this folder.

mod decoder;

use std::collections::VecDeque;
use std::error::Error;
use std::path::{Path, PathBuf};

use lmecc_model::{Code, CodeOptions, Level, Status};

use decoder::Decoder;

const WORDS: usize = 2000;

fn main() -> Result<(), Box<dyn Error>> {
    let waveform = std::env::args_os().nth(1).map(PathBuf::from);
    let statuses = run(waveform.as_deref())?;
    for status in [Status::Clean, Status::Corrected, Status::Uncorrectable] {
        println!("{status:14}{}", statuses.iter().filter(|&&seen| seen == status).count());
    }
    Ok(())
}

/// The code of `examples/tlc.toml`.
fn code() -> lmecc_model::Result<Code> {
    let mut options = CodeOptions::default();
    options.levels = Some(8);
    options.data_cells = Some(16);
    options.down = Some(1);
    options.symmetric = Some(true);
    Code::new(&options)
}

/// A codeword whose cells have each moved by up to 0, 1 or 2 levels.
fn damaged_word(code: &Code, random: &mut fastrand::Rng) -> lmecc_model::Result<Vec<Level>> {
    let top = code.q() as Level - 1;
    let data: Vec<_> = (0..code.k()).map(|_| random.u16(..=top)).collect();
    let size = random.i16(0..=2);
    let drift = |&cell: &Level| cell.saturating_add_signed(random.i16(-size..=size)).min(top);
    Ok(code.encode(&data)?.iter().map(drift).collect())
}

/// Sends words with gaps and stalls. A queue pairs each result with its word, so any latency will do.
fn run(waveform: Option<&Path>) -> Result<Vec<Status>, Box<dyn Error>> {
    let (code, mut random) = (code()?, fastrand::Rng::with_seed(1));
    let mut decoder = Decoder::new(waveform)?;
    let (mut offer, mut in_flight, mut statuses) = (None, VecDeque::new(), Vec::new());
    for _ in 0..10 * WORDS {
        if offer.is_none() && random.bool() {
            offer = Some(damaged_word(&code, &mut random)?);
        }
        let edge = decoder.clock(offer.as_deref(), random.u8(..4) > 0);
        if edge.took_word {
            in_flight.extend(offer.take());
        }
        if let Some(result) = edge.result {
            let read = in_flight.pop_front().ok_or("a result came for no word")?;
            let model = code.decode(&read)?;
            if result != (model.data.clone(), model.status) {
                return Err(format!("{read:?} gave {result:?}, but the model {model:?}").into());
            }
            statuses.push(result.1);
            if statuses.len() == WORDS {
                return Ok(statuses);
            }
        }
    }
    Err(format!("only {} of {WORDS} words came out", statuses.len()).into())
}

#[test]
fn the_checked_in_decoder_agrees_with_the_model() {
    let waveform = Path::new(env!("OUT_DIR")).join("test.vcd");
    let statuses = run(Some(&waveform)).unwrap();
    for status in [Status::Clean, Status::Corrected, Status::Uncorrectable] {
        assert!(statuses.contains(&status), "no word was {status}");
    }
    assert!(std::fs::read_to_string(waveform).unwrap().contains("out_uncorrectable"));
}
