//! The non-systematic code: vectors, sizes and refusals.

use crate::common::{assert_exact_status, assert_refused, assert_vector, code};
use lmecc_model::Status::{Clean, Corrected, Uncorrectable};

const MEASURED_REACH: &str = "reach=0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7";

#[test]
fn vectors() {
    let (text, data) = ("code=non-systematic levels=16 down=2 up=2 data-cells=5", "1 1 0 1 1");
    assert_vector(text, data, "5 10 15", "5 10 15", data, Clean);
    assert_vector(text, data, "5 10 15", "7 8 13", data, Corrected);
    assert_vector(text, data, "5 10 15", "15 0 10", "0 0 0 0 0", Uncorrectable);

    let (text, data) =
        (format!("code=non-systematic levels=8 {MEASURED_REACH} data-cells=8"), "0 0 0 1 1 0 1 1");
    assert_vector(&text, data, "0 3 6 7", "1 4 5 7", data, Corrected);

    // 27 and 2, each in base 4.
    let (text, data) =
        ("code=non-systematic levels=16 down=2 up=2 data-cells=7 block=5", "1 1 0 1 1 1 0");
    assert_vector(text, data, "5 10 15 10", "7 8 13 12", data, Corrected);
    assert_vector(text, data, "5 10 15 10", "15 0 10 10", "0 0 0 0 0 0 0", Uncorrectable);
}

#[test]
fn it_takes_the_fewest_cells_that_hold_the_bits() {
    for (text, k, n) in [
        ("levels=16 down=1", 21, 7),
        ("levels=16 down=1", 22, 8),
        ("levels=16 down=1 symmetric", 31, 12),
        ("levels=16 down=1 symmetric", 32, 13),
        ("levels=16 down=1 symmetric wrap", 32, 14),
        ("levels=16 down=1 symmetric guard=1", 32, 16),
        ("levels=8 down=1 symmetric", 64, 41),
        ("levels=8 down=1 symmetric block=11", 64, 41),
        ("levels=8 down=1 symmetric block=8", 64, 48),
        ("levels=3 down=1", 4096, 4096),
        ("levels=512 down=1", 1, 1),
    ] {
        let code = code(&format!("code=non-systematic {text} data-cells={k}"));
        assert_eq!((code.n(), code.data_levels(), code.data_bits()), (n, 2, 1), "{text} k={k}");
    }
}

#[test]
fn long_words_reach_the_capacity() {
    for (text, bits_per_cell) in [("down=1 symmetric", "1.58"), (MEASURED_REACH, "2.00")] {
        let code = code(&format!("code=non-systematic levels=8 {text} data-cells=4096"));
        assert_eq!(format!("{:.2}", 3.0 * code.rate()), bits_per_cell);
        let (lower, upper) = code.scheme().describe().capacity.unwrap();
        assert!(lower == upper && (lower - code.rate()).abs() < 1e-3, "{text}");
    }
}

#[test]
fn info_names_the_bits_that_are_free() {
    let hints = |k: usize| {
        let text = format!("code=non-systematic levels=16 down=1 symmetric data-cells={k}");
        code(&text).scheme().describe().hints
    };
    assert!(hints(29)[0].starts_with("-k 31 "));
    assert!(hints(31).is_empty());
    assert!(hints(36).iter().any(|hint| hint.starts_with("--block 18 costs no extra cell")));
}

#[test]
fn status_is_exact_on_every_word() {
    for text in [
        "levels=3 down=1 data-cells=4",
        "levels=16 down=2 up=2 data-cells=5",
        "levels=10 down=1 up=1 data-cells=7",
        "levels=8 down=1 up=1 data-cells=7 block=3",
        "levels=11 down=1 guard=1 data-cells=5 block=3",
        "levels=11 down=1 up=1 wrap data-cells=6",
        "levels=16 down=1 up=1 guard=1 data-cells=5",
        "levels=13 up=1 guard=2 wrap data-cells=4",
        &format!("levels=8 {MEASURED_REACH} data-cells=7"),
        "levels=5 reach=0-0,0-3,2-2,1-4,4-4 data-cells=6",
    ] {
        assert_exact_status(&format!("code=non-systematic {text}"));
    }
}

#[test]
fn only_a_block_that_cuts_the_word_is_another_format() {
    let fingerprint = |block: &str| {
        code(&format!("code=non-systematic levels=8 down=1 symmetric data-cells=22 {block}"))
            .fingerprint()
    };
    assert_eq!(fingerprint(""), fingerprint("block=22"));
    assert_ne!(fingerprint(""), fingerprint("block=11"));
}

#[test]
fn refusals() {
    assert_refused("code=non-systematic levels=8 down=1 data-cells=8 block=0", "--block 1 or more");
    assert_refused("code=non-systematic levels=3 down=2 data-cells=8", "use -q 4 or more");
    let code = code("code=non-systematic levels=8 down=1 data-cells=2");
    assert!(code.encode(&[1, 2]).unwrap_err().to_string().contains("only 0 to 1"));
}
