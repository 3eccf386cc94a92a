//! The pairs code: vectors, sizes, the search for classes, and the published rates.

#[path = "../../examples/published_rates.rs"]
mod published_rates;

use std::any::Any;
use std::process::ExitCode;

use crate::common::{all_words, assert_exact_status, assert_refused, assert_vector, cells, code};
use lmecc_model::Level;
use lmecc_model::Status::{Clean, Corrected, Uncorrectable};
use lmecc_model::codes::pairs::Pairs;

fn pairs(q: u32, span: u32) -> Pairs {
    let code = code(&format!("code=pairs levels={q} down={} data-cells=2", span - 1));
    (code.scheme() as &dyn Any).downcast_ref::<Pairs>().unwrap().clone()
}

fn formula(q: u32, count: u32, stretch: u32, slope: Option<u32>) -> String {
    let second = slope.map_or("residue(y)".into(), |c| format!("{c} f(y)"));
    format!("(f(x) + {second}) mod {count}, where f(x) = floor({stretch} x / {q})")
}

/// Whether the pairs in every square of `span` by `span` levels all differ in class.
fn tells_neighbours_apart(q: u32, span: u32, class: impl Fn(u32, u32) -> u32) -> bool {
    // For each class, the last square that had it.
    let mut seen_in = Vec::new();
    (0..q * q).all(|corner| {
        (0..span * span).all(|inside| {
            let class =
                class((corner / q + inside / span) % q, (corner + inside % span) % q) as usize;
            seen_in.resize(seen_in.len().max(class + 1), None);
            seen_in[class].replace(corner) != Some(corner)
        })
    })
}

#[test]
fn vectors() {
    for (text, data, check, received, out, status) in [
        ("levels=8 down=1 up=1", "7 2", "0 0 6 4", "0 1 7 1 7 3", "7 2", Corrected),
        ("levels=8 down=1 up=1", "7 2", "0 0 6 4", "7 2 0 0 6 4", "7 2", Clean),
        ("levels=8 down=1 up=1", "7 2", "0 0 6 4", "7 2 0 0 2 0", "7 2", Uncorrectable),
        ("levels=8 down=1 up=1", "7 2 5", "0 0 4 1 3 6", "0 1 6 7 1 5 1 2 7", "7 2 5", Corrected),
        ("levels=16 down=1 up=1", "15 0 8 9", "8 8 12", "0 15 7 10 7 9 13", "15 0 8 9", Corrected),
        ("levels=16 down=2 up=2", "14 3", "3 10 8 10", "0 1 1 11 10 9", "14 3", Corrected),
        ("levels=5 down=0 up=1", "4 1 2 3", "1 2 3 1", "0 1 3 4 2 3 3 2", "4 1 2 3", Corrected),
        (
            "levels=7 down=1 up=0 block=4",
            "0 6 3 2 5",
            "2 1 0 0",
            "6 6 2 1 5 1 1 6 6",
            "0 6 3 2 5",
            Corrected,
        ),
    ] {
        let text = format!("code=pairs {text} data-cells={}", cells(data).len());
        assert_vector(&text, data, &format!("{data} {check}"), received, out, status);
    }
    let checks = pairs(8, 3).checks;
    let words: Vec<_> = (0..checks.radix()).map(|digit| checks.word(digit)).collect();
    assert_eq!(words, [[0, 0], [1, 3], [3, 6], [4, 1], [6, 4]]);
}

#[test]
fn sizes() {
    for (q, span, count, stretch, slope, words, rate, check_cells) in [
        (5, 2, 5, 5, Some(2), 5, "0.5000", [64, 102, 41]),
        (7, 2, 5, 7, Some(2), 10, "0.5886", [45, 64, 32]),
        (8, 3, 13, 8, Some(5), 5, "0.3856", [102, 128, 64]),
        (16, 3, 10, 50, Some(3), 26, "0.5859", [46, 56, 40]),
        (16, 5, 32, 96, None, 9, "0.3880", [101, 105, 75]),
        (16, 6, 53, 371, Some(23), 5, "0.2884", [158, 192, 105]),
        (16, 7, 64, 128, None, 4, "0.2500", [192, 192, 114]),
        (32, 3, 10, 100, Some(3), 106, "0.6695", [32, 39, 30]),
        (32, 5, 27, 32, Some(5), 38, "0.5246", [58, 64, 53]),
        (64, 3, 10, 200, Some(3), 448, "0.7261", [25, 30, 23]),
        (256, 3, 10, 770, Some(3), 7253, "0.7943", [17, 20, 16]),
    ] {
        let found = pairs(q, span);
        assert_eq!(found.classes.formula(), formula(q, count, stretch, slope));
        assert_eq!((found.classes.count(), found.checks.radix()), (count, words));
        assert_eq!(format!("{:.4}", f64::from(words).log((words * count).into())), rate);
        let text = format!("levels={q} down={} data-cells=64", span - 1);
        let codes = ["code=pairs", "wrap", ""].map(|family| code(&format!("{text} {family}")));
        assert_eq!(codes.each_ref().map(|code| code.n() - 64), check_cells, "{text}");

        let [own, on_a_ring, on_a_line] = check_cells;
        let plain = if own == on_a_ring { "no more".into() } else { on_a_ring.to_string() };
        let hint = &codes[0].scheme().describe().hints[0];
        assert!(hint.contains(&format!("--wrap needs {plain} ")), "{hint}");
        assert!(hint.ends_with(&format!("alone needs {on_a_line}.")), "{hint}");
    }
}

#[test]
fn the_published_rates_are_met() {
    assert_eq!(published_rates::main(), ExitCode::SUCCESS);
}

#[test]
fn the_fast_search_finds_the_first_valid_function() {
    for (q, span) in (4..=17).flat_map(|q| (2..=q / 2).map(move |span| (q, span))) {
        let found = pairs(q, span);
        let b = q / span;
        let enough = (q * q.div_ceil(b)).div_ceil(b);
        let mut tried = ((q * q).div_ceil(q * b / span)..enough).flat_map(|count| {
            let stretches = [q].into_iter().chain((1..q).map(move |turns| turns * count));
            stretches.flat_map(move |stretch| (1..count).map(move |c| (count, stretch, c)))
        });
        let expected = tried.find(|&(count, stretch, c)| {
            tells_neighbours_apart(q, span, |x, y| {
                (stretch * x / q + c * (stretch * y / q)) % count
            })
        });
        let expected = match expected {
            Some((count, stretch, c)) => formula(q, count, stretch, Some(c)),
            None => formula(q, enough, b * enough, None),
        };
        assert_eq!(found.classes.formula(), expected, "q={q} D={span}");
    }
}

#[test]
fn classes_and_check_pairs_are_never_confused() {
    for q in (4..=34).chain([49, 64]) {
        for span in 2..=(q / 2).min(17) {
            let found = pairs(q, span);
            let class = |x: u32, y: u32| found.classes.of([x as Level, y as Level]);
            assert!(tells_neighbours_apart(q, span, class), "q={q} D={span}");
            // Balls that overlap would cover fewer reads.
            let explained =
                all_words(2, q).filter_map(|read| found.checks.digit([read[0], read[1]]));
            assert_eq!(
                explained.count() as u32,
                found.checks.radix() * span * span,
                "q={q} D={span}"
            );
        }
    }
}

#[test]
fn it_is_never_longer_than_the_plain_wrap_code() {
    for (q, span) in [(5, 2), (8, 3), (11, 4), (12, 3), (17, 3), (23, 6), (100, 33), (512, 2)] {
        for k in 1..12 {
            let text = format!("levels={q} down={} data-cells={k}", span - 1);
            let [own, on_a_ring, on_a_line] =
                ["code=pairs", "wrap", ""].map(|family| code(&format!("{text} {family}")).n());
            assert!((on_a_line..=on_a_ring).contains(&own), "{text}");
        }
    }
}

#[test]
fn status_is_exact_on_every_word() {
    for text in [
        "levels=4 down=1 data-cells=3",
        "levels=5 up=1 data-cells=1",
        "levels=5 up=1 data-cells=2",
        "levels=7 down=1 data-cells=3",
        "levels=7 down=1 data-cells=3 block=2",
        "levels=8 down=1 symmetric data-cells=2",
        "levels=8 down=1 guard=1 data-cells=2",
        "levels=16 down=1 symmetric data-cells=2",
    ] {
        assert_exact_status(&format!("code=pairs {text}"));
    }
}

#[test]
fn the_widest_cells_are_corrected_at_both_limits() {
    for (q, down, up) in [(512, 1, 0), (512, 7, 7), (511, 100, 70), (512, 0, 255)] {
        let code = code(&format!("code=pairs levels={q} down={down} up={up} data-cells=7"));
        let data = [q - 1, q - 1, 0, q - 1, 17, 300, q - 2];
        let moved = |(at, &level): (usize, &Level)| (level + [up, q - down, up][at % 3]) % q;
        let read: Vec<_> = code.encode(&data).unwrap().iter().enumerate().map(moved).collect();
        assert_eq!(code.decode(&read).unwrap().data, data, "{code:?}");
    }
}

#[test]
fn wrap_is_implied() {
    let text = "code=pairs levels=8 down=1 symmetric data-cells=4";
    assert_eq!(code(text).fingerprint(), code(&format!("{text} wrap")).fingerprint());
    assert_refused(&format!("{text} wrap=false"), "always wraps");
    assert_refused("code=pairs levels=5 down=1 symmetric data-cells=4", "use -q 6 or more");
    assert_refused("code=pairs levels=4 reach=0-1,0-1,2-3,2-3 data-cells=4", "no use for --reach");
}
