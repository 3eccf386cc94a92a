//! The detectors: vectors, sizes, and each guarantee by exhaustive search.

use std::collections::{BTreeSet, HashMap};

use crate::common::{all_words, assert_exact_status, assert_refused, assert_vector, try_code};
use lmecc_model::Status::{Clean, Uncorrectable};
use lmecc_model::codes::detect::{guard_form_detects, sum_form_detects};
use lmecc_model::{Code, Level};

fn detector(text: &str) -> Code {
    crate::common::code(&format!("code=detect {text}"))
}

/// The check cells, and their form.
fn check(code: &Code) -> (usize, String) {
    let facts = code.scheme().describe().facts;
    (code.n() - code.k(), facts[0].1.as_str().unwrap().to_owned())
}

/// The fewest cells in which moves of up to `l` turn one codeword into another.
fn smallest_missed_error(code: &Code, l: Level, one_way: bool) -> Option<usize> {
    let codewords: Vec<_> =
        all_words(code.k(), code.q()).map(|data| code.encode(&data).unwrap()).collect();
    let near = |(&x, &y): (&Level, &Level)| x.abs_diff(y) <= l && (!one_way || y <= x);
    let missed = codewords.iter().flat_map(|written| {
        let reads = codewords.iter().filter(move |read| written.iter().zip(*read).all(near));
        reads.map(move |read| written.iter().zip(read).filter(|(x, y)| x != y).count())
    });
    missed.filter(|&cells| cells > 0).min()
}

/// The same for a unidirectional detector of any length. Its check follows from the sum of the data,
/// so one word stands for each sum; and to lose `lost` levels, `ceil(lost / l)` cells must fall.
fn smallest_missed_fall(code: &Code, l: Level) -> Option<usize> {
    let (k, top) = (code.k(), code.q() as usize - 1);
    let check_for = |sum: usize| {
        let data: Vec<_> =
            (0..k).map(|at| sum.saturating_sub(at * top).min(top) as Level).collect();
        code.encode(&data).unwrap().split_off(k)
    };
    let checks: Vec<_> = (0..=k * top).map(check_for).collect();
    let cells_in_error = |(sum, lost): (usize, usize)| {
        let (fallen, cells) =
            (lost.div_ceil(l.into()), checks[sum].iter().zip(&checks[sum - lost]));
        let possible = fallen <= k && cells.clone().all(|(&x, &y)| y <= x && x - y <= l);
        possible.then(|| fallen + cells.filter(|(x, y)| x != y).count())
    };
    (0..=k * top)
        .flat_map(|sum| (1..=sum).map(move |lost| (sum, lost)))
        .filter_map(cells_in_error)
        .min()
}

#[test]
fn vectors() {
    let (twenty, sixteen) = ("0 ".repeat(20), "0 ".repeat(15) + "1");
    for (text, data, check) in [
        ("levels=8 data-cells=20 down=2", &twenty[..], "1 4"),
        ("levels=4 data-cells=3 down=1", "1 1 2", "1 1"),
        ("levels=4 data-cells=3 down=1 errors=3", "1 1 2", "1"),
        ("levels=2 data-cells=16 down=1 errors=6", &sixteen, "0 1 1 1"),
        ("levels=10 data-cells=4 down=2 symmetric", "6 2 8 1", "0 3 6 3"),
    ] {
        let stored = format!("{data} {check}");
        assert_vector(&format!("code=detect {text}"), data, &stored, &stored, data, Clean);
    }
    for (text, received, status) in [
        ("levels=4 data-cells=3 down=1", "0 0 1 0 0", Uncorrectable),
        ("levels=4 data-cells=3 down=1 errors=3", "0 0 1 0", Clean),
        ("levels=5 data-cells=2 down=1", "6 0 3", Uncorrectable),
    ] {
        let (code, received) = (detector(text), crate::common::cells(received));
        let decoded = code.decode(&received).unwrap();
        assert_eq!((&decoded.data[..], decoded.status), (&received[..code.k()], status), "{text}");
    }
}

#[test]
fn sizes() {
    for (q, k, l, all, (five, form), symmetric) in [
        (2, 64, 1, 7, (4, "guard"), None),
        (4, 16, 1, 3, (2, "sum"), Some(16)),
        (4, 64, 3, 4, (3, "guard"), None),
        (5, 8, 1, 2, (2, "sum"), Some(6)),
        (8, 20, 2, 2, (2, "sum"), Some(20)),
        (8, 64, 1, 3, (1, "sum"), Some(32)),
        (16, 64, 2, 2, (1, "sum"), Some(40)),
        (16, 256, 3, 3, (1, "sum"), Some(256)),
    ] {
        let text = format!("levels={q} data-cells={k} down={l}");
        assert_eq!(check(&detector(&text)), (all, "sum".into()), "{text}");
        assert_eq!(check(&detector(&format!("{text} errors=5"))), (five, form.into()), "{text}");
        let both_ways = try_code(&format!("code=detect {text} symmetric")).ok();
        assert_eq!(both_ways.map(|code| code.n() - k), symmetric, "{text}");
    }
}

#[test]
fn cells_that_each_form_detects() {
    for (q, l, sum, guard) in [
        (4, 1, [3, 12, 45, 174], [15, 60]),
        (4, 3, [1, 2, 3, 4], [5, 18]),
        (8, 1, [7, 56, 441, 3514], [63, 504]),
        (8, 3, [2, 14, 100, 784], [21, 163]),
        (8, 7, [1, 2, 3, 4], [9, 66]),
    ] {
        assert_eq!([1, 2, 3, 4].map(|r| sum_form_detects(q, l, r)), sum, "q={q} l={l}");
        assert_eq!([3, 4].map(|r| guard_form_detects(q, l, r)), guard, "q={q} l={l}");
    }
}

#[test]
fn no_error_within_a_guarantee_turns_one_codeword_into_another() {
    for q in 2..=7u32 {
        for (k, l) in
            (1..=512u32.ilog(q) as usize).flat_map(|k| (1..q as Level).map(move |l| (k, l)))
        {
            let text = format!("levels={q} data-cells={k} down={l}");
            let mut searched = HashMap::new();
            for t in 1..=k + 5 {
                let code = detector(&format!("{text} errors={t}"));
                let missed = searched.entry(check(&code));
                let missed = *missed.or_insert_with(|| smallest_missed_error(&code, l, true));
                assert!(missed.is_none_or(|cells| cells > t), "{text} t={t}");
                assert_eq!(missed, smallest_missed_fall(&code, l), "{text} t={t}");
            }
            assert_eq!(smallest_missed_error(&detector(&text), l, true), None, "{text}");
            if let Ok(code) = try_code(&format!("code=detect {text} symmetric")) {
                assert_eq!(smallest_missed_error(&code, l, false), None, "{text}");
            }
        }
    }
}

#[test]
fn in_long_words_each_form_detects_just_as_many_cells_as_its_formula() {
    let mut forms = BTreeSet::new();
    for (q, k) in [(2, 200), (3, 120), (4, 100), (5, 80), (8, 80)] {
        for (l, t) in (1..q).flat_map(|l| [1, 2, 3, 4, 5, 6, 9, 14].map(|t| (l, t))) {
            let code = detector(&format!("levels={q} data-cells={k} down={l} errors={t}"));
            let (r, form) = check(&code);
            let most =
                if form == "sum" { sum_form_detects(q, l, r) } else { guard_form_detects(q, l, r) };
            let missed = smallest_missed_fall(&code, l as Level);
            if k * (q - 1) < q.pow(r as u32) {
                assert_eq!(missed, None, "{code:?}");
            } else {
                assert!(most >= t && missed == Some(most + 1), "{code:?}: {missed:?}");
                forms.insert(form);
            }
        }
    }
    assert_eq!(Vec::from_iter(forms), ["guard", "sum"]);
}

#[test]
fn status_is_exact_on_every_word() {
    for text in [
        "levels=2 data-cells=5 up=1",
        "levels=2 data-cells=8 down=1 errors=3",
        "levels=3 data-cells=4 down=2 errors=2",
        "levels=4 data-cells=3 down=1 errors=3",
        "levels=5 data-cells=3 up=2",
        "levels=3 data-cells=3 down=1 symmetric",
        "levels=7 data-cells=2 down=1 up=2",
    ] {
        assert_exact_status(&format!("code=detect {text}"));
    }
}

#[test]
fn the_guarantee_says_what_was_asked_and_a_hint_what_is_free() {
    let code = detector("levels=8 data-cells=64 up=1 errors=5");
    let sentence = code.scheme().guarantee().sentence;
    assert!(
        sentence.contains("up to 5 cells, if each moves by at most 1, and all fall or all rise")
    );
    assert!(code.scheme().describe().hints[0].contains("up to 7 cells"));
    assert_eq!(
        code.fingerprint(),
        detector("levels=8 data-cells=64 down=1 errors=7").fingerprint()
    );
    assert!(
        detector("levels=4 data-cells=3 down=1").scheme().describe().hints[0].contains("any size")
    );
}

#[test]
fn refusals() {
    for (text, cause) in [
        ("levels=8 data-cells=4 down=1 symmetric errors=2", "drop -t 2"),
        ("levels=8 data-cells=4 down=1 errors=0", "use -t 1"),
        ("levels=4 data-cells=4 down=3 up=1", "use -l 2 --symmetric"),
        ("levels=2 data-cells=4 down=1 symmetric", "give -l 1 alone"),
        ("levels=4 data-cells=4 down=4", "cannot move by 4"),
        ("levels=4 data-cells=4 down=1 wrap", "no use for --wrap"),
    ] {
        assert_refused(&format!("code=detect {text}"), cause);
    }
}
