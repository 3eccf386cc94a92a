//! What the model says of a format's thresholds and a code's flag, against every page and word.

use lmecc_model::guarantee::Flagging;
use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Level, Status};
use serde_json::{Value, from_value, json};

fn codes() -> Vec<Code> {
    let options = [
        json!({ "levels": 16, "down": 1, "symmetric": true, "data-cells": 2 }),
        json!({ "levels": 4, "down": 1, "wrap": true, "data-cells": 3 }),
        json!({ "levels": 6, "up": 1, "wrap": true, "data-cells": 2 }),
        json!({ "code": "non-systematic", "levels": 8, "up": 1, "data-cells": 6 }),
        json!({ "code": "non-systematic", "levels": 6, "up": 2, "data-cells": 4 }),
        json!({ "code": "non-systematic", "levels": 10, "up": 1, "data-cells": 9 }),
        json!({ "code": "single-error", "levels": 2, "up": 1, "wrap": true, "data-cells": 11 }),
        json!({ "code": "single-error", "levels": 5, "down": 1, "data-cells": 4 }),
        json!({ "code": "detect", "levels": 8, "down": 2, "data-cells": 3 }),
        json!({ "code": "unidirectional", "data-cells": 4 }),
    ];
    options.map(|options| Code::new(&from_value(options).unwrap()).unwrap()).into()
}

#[test]
fn every_written_page_has_more_marked_cells_than_the_safe_threshold() {
    let mut highest = 0;
    for code in codes() {
        for (key, value) in
            [("crc", json!("crc32c")), ("crc", json!("none")), ("map", json!("binary"))]
        {
            let mut options: Value = json!({ "page-bytes": 2, "erased-threshold": 0 });
            options[key] = value;
            let format = PageFormat::new(&code, &from_value(options.clone()).unwrap()).unwrap();
            let marked = |page: u16| {
                format.write(&page.to_le_bytes()).unwrap().iter().filter(|&&cell| cell != 0).count()
            };
            let (fewest, safe) =
                ((0..u16::MAX).map(marked).min().unwrap(), format.safe_erased_threshold());
            assert!((safe as usize) < fewest.max(1), "{code:?} {options}: {safe} and {fewest}");
            highest = highest.max(safe);
        }
    }
    assert!(highest > 4);
}

#[test]
fn a_flag_is_said_to_rise_exactly_when_some_word_raises_it() {
    let mut seen = Vec::new();
    for code in codes() {
        let (bits, n) = (code.cell_bits() as usize, code.n());
        let word = |number: usize| {
            (0..n).map(|at| (number >> (at * bits)) as Level % (1 << bits)).collect()
        };
        let words = (0..1 << (bits * n)).map(word);
        let flagged: Vec<Vec<Level>> = words
            .filter(|word: &Vec<_>| code.decode(word).unwrap().status == Status::Uncorrectable)
            .collect();
        let expected =
            match flagged.iter().any(|word| word.iter().all(|&cell| u32::from(cell) < code.q())) {
                true => Flagging::Sometimes,
                false if flagged.is_empty() => Flagging::Never,
                false => Flagging::OnlyNonLevels,
            };
        assert_eq!(code.flagging(), expected, "{code:?}");
        seen.push(expected);
    }
    assert!(
        [Flagging::Never, Flagging::OnlyNonLevels, Flagging::Sometimes]
            .iter()
            .all(|kind| seen.contains(kind))
    );
}

/// Every error of one or two cells, on every page that is one bit from blank or from zeros.
#[test]
fn the_default_threshold_hides_no_error_that_the_code_promises_to_flag() {
    let mut hidden_before = 0;
    for (code, page_bytes) in [
        (json!({ "code": "bch", "levels": 2, "data-cells": 32, "errors": 1, "guard": 1 }), 4),
        (json!({ "code": "bch", "levels": 4, "data-cells": 16, "errors": 1, "guard": 1 }), 2),
        (json!({ "levels": 8, "down": 1, "guard": 1, "data-cells": 3 }), 1),
        (json!({ "code": "detect", "levels": 4, "down": 1, "data-cells": 4 }), 1),
        (
            json!({ "code": "detect", "levels": 8, "down": 1, "symmetric": true, "data-cells": 3 }),
            1,
        ),
        (json!({ "code": "unidirectional", "data-cells": 8 }), 1),
    ] {
        let code = Code::new(&from_value(code).unwrap()).unwrap();
        let (q, n, guarantee) = (code.q(), code.n(), code.scheme().guarantee());
        let moves: Vec<_> = (0..n).flat_map(|at| (0..q as u8).map(move |to| (at, to))).collect();
        for (map, fill) in [("gray", 0xFF), ("binary", 0)] {
            let [default, two] = [Value::Null, json!(2)].map(|threshold| {
                let options = json!({ "page-bytes": page_bytes, "crc": "none", "map": map, "erased-threshold": threshold });
                PageFormat::new(&code, &from_value(options).unwrap()).unwrap()
            });
            assert_eq!(default.fingerprint(), two.fingerprint());
            for bit in 0..8 * page_bytes {
                let mut page = vec![fill; page_bytes];
                page[bit / 8] ^= 1 << (bit % 8);
                let written = default.write(&page).unwrap();
                let levels =
                    |cells: &[u8]| Vec::from_iter(cells.iter().map(|&cell| Level::from(cell)));
                for (first, second) in moves.iter().flat_map(|a| moves.iter().map(move |b| (a, b)))
                {
                    let mut read = written.clone();
                    (read[first.0], read[second.0]) = (first.1, second.1);
                    if read != vec![0; n]
                        && guarantee.must_flag(q, &levels(&written), &levels(&read))
                    {
                        assert!(
                            default.read(&read).unwrap().1.is_bad(),
                            "{code:?} {map}: {read:?}"
                        );
                        hidden_before += usize::from(two.read(&read).unwrap().1.erased);
                    }
                }
            }
        }
    }
    assert!(hidden_before > 132, "{hidden_before}");
}
