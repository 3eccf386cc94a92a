//! The single-error code: vectors, sizes, lead sets and refusals.

use std::collections::HashSet;

use crate::common::{all_words, assert_exact_status, assert_refused, assert_vector, cells};
use lmecc_model::Status::{Clean, Corrected, Uncorrectable};
use lmecc_model::{Code, Level, lead_sets};

fn single(text: &str) -> Code {
    crate::common::code(&format!("code=single-error {text}"))
}

fn columns(code: &Code) -> Vec<Vec<Level>> {
    let facts = code.scheme().describe().facts;
    let (_, columns) = facts.into_iter().find(|(key, _)| *key == "columns").unwrap();
    serde_json::from_value(columns).unwrap()
}

fn check_cells(text: &str, k: usize) -> usize {
    single(&format!("{text} data-cells={k}")).n() - k
}

fn errors(down: u32, up: u32) -> Vec<i32> {
    (-(down as i32)..=up as i32).filter(|&error| error != 0).collect()
}

/// The `g` of the construction: the most entries that one error gives the same product.
fn ambiguity(q: u32, down: u32, up: u32) -> u32 {
    (1..=down.max(up)).filter(|&divisor| q.is_multiple_of(divisor)).max().unwrap()
}

#[test]
fn vectors() {
    for (text, data, check, received, out, status) in [
        ("levels=4 down=0 up=1", "1 2 3 0 1", "0 2", "1 3 3 0 1 0 2", "1 2 3 0 1", Corrected),
        ("levels=8 down=1 up=1", "7 0 3 5", "0 5", "7 0 3 5 0 5", "7 0 3 5", Clean),
        ("levels=8 down=1 up=1", "7 0 3 5", "0 5", "7 0 2 5 0 5", "7 0 3 5", Corrected),
        ("levels=8 down=1 up=1", "7 0 3 5", "0 5", "7 0 3 5 0 4", "7 0 3 5", Corrected),
        ("levels=8 down=1 up=1", "7 0 3 5", "0 5", "0 0 3 5 0 5", "0 0 3 5", Uncorrectable),
        ("levels=8 down=1 up=1 wrap", "7 0 3 5", "0 5", "0 0 3 5 0 5", "7 0 3 5", Corrected),
        ("levels=8 down=1 up=1", "7 0 3 5", "0 5", "7 0 6 5 0 5", "7 0 6 5", Uncorrectable),
        ("levels=16 down=2 up=2", "9 15 0 6", "11 4", "9 13 0 6 11 4", "9 15 0 6", Corrected),
        ("levels=5 down=0 up=2", "4 0 2", "3 0", "4 0 4 3 0", "4 0 2", Corrected),
        ("levels=5 down=0 up=2", "4 0 2", "3 0", "5 0 2 3 0", "5 0 2", Uncorrectable),
        (
            "levels=13 down=0 up=2 lead=[1,3,4,9,10,12]",
            "1 2 3 4 5",
            "5",
            "1 2 3 6 5 5",
            "1 2 3 4 5",
            Corrected,
        ),
    ] {
        let text = format!("code=single-error {text} data-cells={}", cells(data).len());
        assert_vector(&text, data, &format!("{data} {check}"), received, out, status);
    }
}

#[test]
fn check_matrices() {
    for (text, expected) in [
        ("levels=4 up=1 data-cells=5", "0 2, 0 3, 1 1, 1 2, 1 3, 1 0, 0 1"),
        ("levels=8 down=1 up=1 data-cells=4", "0 2, 0 3, 1 1, 1 2, 1 0, 0 1"),
        ("levels=16 down=2 up=2 data-cells=4", "0 3, 1 1, 1 2, 1 3, 1 0, 0 1"),
        ("levels=5 up=2 data-cells=3", "0 4, 1 1, 1 2, 1 0, 0 1"),
        ("levels=13 up=2 data-cells=5 lead=[12,1,3,4,9,10]", "3, 4, 9, 10, 12, 1"),
    ] {
        assert_eq!(
            columns(&single(text)),
            expected.split(',').map(cells).collect::<Vec<_>>(),
            "{text}"
        );
    }
}

/// The greedy pass, with no shortcut: every data column of `r` rows.
fn plain_pass(q: u32, down: u32, up: u32, lead: &[u32], r: usize) -> Vec<Vec<Level>> {
    let mut vectors: Vec<_> = all_words(r, q).collect();
    vectors.sort();
    let bound = q / ambiguity(q, down, up);
    let constructed = vectors.iter().filter(|vector| {
        let mut entries =
            vector.iter().map(|&entry| u32::from(entry)).skip_while(|&entry| entry == 0);
        entries.next().is_some_and(|first| lead.contains(&first))
            && entries.all(|entry| entry < bound)
    });
    let units = vectors.iter().filter(|vector| vector.iter().sum::<Level>() == 1);
    let mut used = HashSet::from([vec![0; r]]);
    let accept = |vector: &&Vec<Level>| {
        let times = |error: &i32| {
            vector.iter().map(|&h| (error * i32::from(h)).rem_euclid(q as i32)).collect()
        };
        let syndromes: HashSet<Vec<i32>> = errors(down, up).iter().map(times).collect();
        let accepted = syndromes.len() == (down + up) as usize && syndromes.is_disjoint(&used);
        used.extend(syndromes.into_iter().filter(|_| accepted));
        accepted
    };
    units.chain(constructed).chain(&vectors).filter(accept).skip(r).cloned().collect()
}

#[test]
fn the_fast_search_picks_the_columns_of_the_plain_one() {
    for q in 2..=18 {
        for (down, up) in [(1, 0), (0, 2), (1, 1), (2, 1), (0, 4), (3, 3), (0, q - 1)] {
            if down + up >= q {
                continue;
            }
            for lead in [Vec::new(), vec![1], lead_sets::greedy(q, down, up).unwrap()] {
                let r = 1500u32.ilog(q) as usize;
                let expected = plain_pass(q, down, up, &lead, r);
                let lead = if lead.is_empty() { String::new() } else { format!("lead={lead:?}") };
                let text = format!("levels={q} down={down} up={up} {}", lead.replace(' ', ""));
                let k = expected.len();
                assert_eq!(
                    columns(&single(&format!("{text} data-cells={k}")))[..k],
                    expected,
                    "{text}"
                );
                assert!(check_cells(&text, k + 1) > r, "{text}");
            }
        }
    }
}

#[test]
fn sizes() {
    for (q, down, up, pass, construction) in [
        (4, 0, 1, [2, 13, 60], [2, 13, 60]),
        (4, 0, 2, [0, 1, 4], [0, 1, 4]),
        (4, 0, 3, [0, 1, 4], [0, 1, 4]),
        (4, 1, 1, [0, 4, 25], [0, 3, 18]),
        (8, 0, 1, [6, 61, 508], [6, 61, 508]),
        (8, 0, 2, [1, 10, 53], [1, 8, 39]),
        (8, 0, 3, [1, 10, 53], [1, 8, 39]),
        (8, 1, 1, [2, 28, 249], [2, 25, 216]),
        (8, 2, 2, [0, 4, 25], [0, 3, 18]),
        (16, 0, 1, [14, 253, 4092], [14, 253, 4092]),
        (16, 0, 2, [4, 49, 452], [4, 43, 362]),
        (16, 0, 3, [2, 49, 452], [2, 25, 216]),
        (16, 1, 1, [6, 124, 2041], [6, 117, 1908]),
        (16, 2, 2, [1, 22, 221], [1, 16, 143]),
    ] {
        let tail = q / ambiguity(q, down, up);
        let leads = lead_sets::greedy(q, down, up).unwrap().len() as u32;
        for (r, (most, constructed)) in (1..).zip(pass.into_iter().zip(construction)) {
            for (down, up) in [(down, up), (up, down)] {
                let text = format!("levels={q} down={down} up={up}");
                assert!(most == 0 || check_cells(&text, most) == r, "{text} r={r}");
                assert!(check_cells(&text, most + 1) > r, "{text} r={r}");
            }
            let columns = leads * (0..r as u32).map(|later| tail.pow(later)).sum::<u32>();
            assert_eq!(columns - r as u32, constructed, "q={q} down={down} up={up} r={r}");
        }
    }
}

#[test]
fn the_lengths_in_the_dissertation_are_reached() {
    for (text, lead, its_n, plain_n) in [
        ("levels=4 up=1", "[1,2,3]", 15, 15),
        ("levels=5 up=2", "[1,4]", 12, 12),
        ("levels=15 up=2", "[1,4,7,10,13]", 80, 112),
        ("levels=25 down=2 up=2", "[1,6,11,16,21]", 130, 130),
        ("levels=13 up=2", "[1,3,4,9,10,12]", 84, 70),
    ] {
        assert_eq!(check_cells(&format!("{text} lead={lead}"), its_n - 2), 2, "{text}");
        assert_eq!(
            [check_cells(text, plain_n - 2), check_cells(text, plain_n - 1)],
            [2, 3],
            "{text}"
        );
    }
}

#[test]
fn status_is_exact_on_every_word() {
    for text in [
        "levels=2 up=1 data-cells=6",
        "levels=3 down=1 up=1 data-cells=3",
        "levels=4 up=1 data-cells=5",
        "levels=4 up=3 data-cells=3",
        "levels=5 up=2 data-cells=3 lead=[1,4]",
        "levels=6 down=2 up=1 data-cells=2",
        "levels=8 down=1 up=1 data-cells=3",
        "levels=13 down=2 data-cells=3",
    ] {
        assert_exact_status(&format!("code=single-error {text}"));
        assert_exact_status(&format!("code=single-error {text} wrap"));
    }
}

#[test]
fn the_longest_words_correct_their_first_and_last_cells() {
    for text in ["levels=512 down=255 up=256", "levels=509 down=8 up=8", "levels=2 up=1"] {
        let k = if text.contains("512") { 1 } else { 4096 };
        let code = single(&format!("{text} wrap data-cells={k}"));
        let data = vec![code.q() as Level - 1; k];
        for at in [0, k - 1, code.n() - 1] {
            let mut word = code.encode(&data).unwrap();
            word[at] = (word[at] + 1) % code.q() as Level;
            let decoded = code.decode(&word).unwrap();
            assert_eq!((&decoded.data, decoded.status), (&data, Corrected), "{text}");
        }
    }
}

#[test]
fn known_lead_sets() {
    let greedy = [1, 3, 4, 5, 7, 9, 11, 12, 13, 15, 16, 17, 27, 28, 29, 33];
    assert_eq!(lead_sets::greedy(35, 0, 2).unwrap(), greedy);
    assert_eq!(lead_sets::progression(15, 2, 0).unwrap(), [1, 4, 7, 10, 13]);
    assert_eq!(lead_sets::progression(25, 2, 2).unwrap(), [1, 6, 11, 16, 21]);
    for (q, l, size) in [(13, 2, 6), (139, 3, 46), (281, 5, 28), (73, 6, 6)] {
        assert_eq!(lead_sets::powers(q, 0, l).unwrap().len(), size, "q={q}");
    }
}

#[test]
fn a_construction_gives_a_valid_set_or_none() {
    let mut refused = 0;
    for q in 2..=150 {
        for (down, up) in [(0, 1), (2, 0), (0, 3), (1, 1), (2, 2), (1, 2), (0, 6)] {
            let constructions = [lead_sets::greedy, lead_sets::progression, lead_sets::powers];
            let sets = constructions.map(|construction| construction(q, down, up));
            assert_eq!(sets[0].is_ok(), down + up < q, "q={q} down={down} up={up}");
            refused += sets.iter().filter(|set| set.is_err()).count();
            for set in sets.into_iter().flatten() {
                let times =
                    |error: i32| set.iter().map(move |&b| (error * b as i32).rem_euclid(q as i32));
                let products: HashSet<_> =
                    errors(down, up).into_iter().flat_map(times).chain([0]).collect();
                assert_eq!(products.len(), set.len() * (down + up) as usize + 1, "q={q} {set:?}");
            }
        }
    }
    assert!(refused > 0);
    for (q, down, up) in [(0, 0, 1), (513, 0, 1), (8, 0, 0), (8, u32::MAX, u32::MAX)] {
        assert!(lead_sets::greedy(q, down, up).is_err());
    }
}

#[test]
fn info_names_a_lead_set_only_when_it_saves_a_cell() {
    let hints = |text: &str| single(text).scheme().describe().hints.join(" ");
    let saving = "--lead 1,3,4,9,10,12 cuts the check cells from 3 to 2";
    assert!(hints("levels=13 up=2 data-cells=80").contains(saving));
    assert!(!hints("levels=13 up=2 data-cells=68").contains("--lead"));
    assert!(!hints("levels=13 up=2 data-cells=80 lead=[1,3,4,9,10,12]").contains("--lead"));
    assert!(hints("levels=16 down=1 up=1 data-cells=16").starts_with("-k 124 "));
    assert_eq!(hints("levels=16 down=1 up=1 data-cells=124"), "");
}

#[test]
fn the_fingerprint_follows_the_matrix_and_not_its_spelling() {
    let fingerprint =
        |lead: &str| single(&format!("levels=13 up=2 data-cells=9 {lead}")).fingerprint();
    assert_eq!(fingerprint("lead=[1,3,4,9,10,12]"), fingerprint("lead=[12,10,9,4,3,1]"));
    assert_ne!(fingerprint("lead=[1,3,4,9,10,12]"), fingerprint(""));
    assert_eq!(fingerprint("lead=[1,3,4,5,11]"), fingerprint(""));
}

#[test]
fn refusals() {
    for (text, cause) in [
        ("levels=13 up=2 data-cells=5 lead=[1,2]", "2*1 and 1*2 are both 2 mod 13"),
        ("levels=8 down=1 up=1 data-cells=5 lead=[1,7]", "1*1 and -1*7 are both 1 mod 8"),
        ("levels=6 up=2 data-cells=5 lead=[1,3]", "2*3 is 0 mod 6"),
        (
            "levels=13 up=2 data-cells=5 lead=[3,4]",
            "lacks 1, which the check cells take; try --lead 1,3,4,9,10,12",
        ),
        ("levels=13 up=2 data-cells=5 lead=[]", "lacks 1"),
        ("levels=13 up=2 data-cells=5 lead=[1,1]", "1 is listed twice"),
        ("levels=13 up=2 data-cells=5 lead=[1,13]", "13 is outside 1 to 12"),
        ("levels=4 down=2 up=2 data-cells=5", "try -l 1 --symmetric"),
        ("levels=2 down=1 up=1 data-cells=5", "try -l 1 --up 0"),
        ("levels=512 up=16 data-cells=4096", "at most"),
        ("levels=512 up=511 data-cells=2", "allow -k 1 at most"),
        ("levels=16 up=1 data-cells=5 block=4", "no use for --block"),
        ("levels=16 up=1 data-cells=5 guard=1", "no use for --guard"),
    ] {
        assert_refused(&format!("code=single-error {text}"), cause);
    }
}
