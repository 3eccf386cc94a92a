//! Holds a family's circuits to its model, in the interpreter.

use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;
use lmecc_model::{Code, Level, Status};

use super::{Extras, check_limits, decoder, encoder, samples};
use crate::ir::Builder;

/// Words of up to this many bits are all tried.
const EXHAUSTIVE_BITS: u32 = 12;

/// `options` is text such as `levels=8 down=1 symmetric data-cells=4`.
pub(super) fn code_of(options: &str) -> lmecc_model::Result<Code> {
    let entry = |word: &str| {
        let (key, value) = word.split_once('=').unwrap_or((word, "true"));
        (key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into()))
    };
    let entries = serde_json::Value::Object(options.split_whitespace().map(entry).collect());
    Code::new(&serde_json::from_value(entries).unwrap())
}

pub(super) fn assert_matches_model(options: &str) {
    let code = code_of(options).unwrap_or_else(|error| panic!("{options}: {error}"));
    check_limits(&code).unwrap_or_else(|error| panic!("{options}: {error}"));
    let (encoder, decoder) = (
        encoder(&code, None),
        decoder(&code, Extras { scrub: true, drift: true, ..Extras::default() }),
    );
    let (mut random, damage) = (Random::new(5, 0), Damage::new(&code));
    for round in 0..400 {
        let data = samples::data(&code, round, &mut random);
        let expected = code.encode(&data);
        let outputs = encoder.interpret(&widened(&data), expected.is_ok());
        assert_eq!(outputs["out_invalid"], [u64::from(expected.is_err())], "{options}: {data:?}");
        if let Ok(codeword) = expected {
            assert_eq!(outputs["out_data"], widened(&codeword), "{options}: {data:?}");
            assert_decodes_alike(
                &code,
                &decoder,
                &samples::damaged(&damage, &codeword, &mut random),
            );
        }
    }
    let (bits, n) = (code.cell_bits(), code.n() as u32);
    for word in (0..1u32 << (bits * n).min(EXHAUSTIVE_BITS)).filter(|_| bits * n <= EXHAUSTIVE_BITS)
    {
        let read: Vec<_> = (0..n).map(|at| (word >> (at * bits)) as Level % (1 << bits)).collect();
        assert_decodes_alike(&code, &decoder, &read);
    }
}

fn assert_decodes_alike(code: &Code, decoder: &Builder, read: &[Level]) {
    let expected = code.decode(read).unwrap();
    let outputs = decoder.interpret(&widened(read), expected.status != Status::Uncorrectable);
    let count = |counts: fn(&Level, &Level) -> bool| {
        vec![
            read.iter().zip(&expected.codeword).filter(|(read, level)| counts(read, level)).count()
                as u64,
        ]
    };
    for (port, fields) in [
        ("out_uncorrectable", vec![u64::from(expected.status == Status::Uncorrectable)]),
        ("out_corrected", vec![u64::from(expected.status == Status::Corrected)]),
        ("out_data", widened(&expected.data)),
        ("out_codeword", widened(&expected.codeword)),
        ("out_errors", count(Level::ne)),
    ] {
        assert_eq!(outputs[port], fields, "{code:?}: {port} for {read:?}");
    }
    if expected.status != Status::Uncorrectable {
        let cells = || read.iter().zip(&expected.codeword);
        let drift: (Vec<_>, Vec<_>) =
            cells().map(|(read, level)| (u64::from(read > level), u64::from(read < level))).unzip();
        assert_eq!(
            (&outputs["out_rose"], &outputs["out_fell"]),
            (&drift.0, &drift.1),
            "{code:?}: {read:?}"
        );
        if let Some(distance) = outputs.get("out_distance") {
            let ball = code.scheme().guarantee().corrects.unwrap();
            let cost =
                |(at, (&read, &level))| u64::from(ball.cost(code.q(), at, level, read).unwrap());
            assert_eq!(
                distance[0],
                cells().enumerate().map(cost).sum::<u64>(),
                "{code:?}: {read:?}"
            );
        }
    }
}

fn widened(cells: &[Level]) -> Vec<u64> {
    cells.iter().copied().map(u64::from).collect()
}
