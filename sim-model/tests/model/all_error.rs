//! The all-error code against its published vectors and sizes, and against the definition of status.

use crate::common::{assert_exact_status, assert_refused, assert_vector, cells, code};
use lmecc_model::Status::{Clean, Corrected, Uncorrectable};

const RRAM_REACH: &str = "levels=8 reach=0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7";

#[test]
fn vectors() {
    let decimal = ("levels=10 down=1 up=1", "6 2 8 1", "0 3 6 3");
    let ring = ("levels=8 down=1 up=1 wrap", "4", "0 0");
    let blocks = ("levels=16 down=1 up=1 block=3", "15 4 8 2 7", "0 15 3 3");
    let guarded = ("levels=16 down=1 up=1 guard=1", "6 2 9 15", "8 8 4 12");
    for ((options, data, check), received, status) in [
        (("levels=10 down=2", "6 2 8 1", "0 3 6 3"), "4 2 7 1 0 3 5 1", Corrected),
        (decimal, "5 3 7 2 1 2 5 4", Corrected),
        (decimal, "6 2 8 1 0 3 6 3", Clean),
        (decimal, "5 3 7 2 3 3 6 3", Uncorrectable),
        (decimal, "6 0 8 1 0 3 6 3", Uncorrectable),
        ((decimal.0, "9 2 8 1", "0 3 6 3"), "10 2 8 1 0 3 6 3", Uncorrectable),
        (("levels=12 down=1 up=1 wrap", "6 2 8 1 11", "3 0 9 3"), "5 3 7 2 0 2 11 9 2", Corrected),
        (
            ("levels=17 down=1 up=1 wrap", "1 0 16 7 1 12 13 2", "3 3 0 12 3 9 0"),
            "1 16 0 8 2 12 12 2 4 2 16 13 3 9 1",
            Corrected,
        ),
        (ring, "3 7 1", Corrected),
        (ring, "4 0 5", Uncorrectable),
        (("levels=11 down=1 up=2 wrap", "10", "4 0 0"), "1 3 2 10", Corrected),
        (blocks, "14 5 8 3 6 1 14 4 3", Corrected),
        (blocks, "14 5 8 3 6 1 14 9 3", Uncorrectable),
        (guarded, "7 1 9 14 9 7 5 13", Corrected),
        (guarded, "8 2 9 15 8 8 4 12", Uncorrectable),
        (guarded, "6 2 9 15 6 8 4 12", Uncorrectable),
        ((RRAM_REACH, "6 2 7 1", "0 3 0 7"), "5 3 7 0 1 2 1 7", Corrected),
    ] {
        let k = cells(data).len();
        let unchanged = received.split(' ').take(k).collect::<Vec<_>>().join(" ");
        let out = if status == Uncorrectable { &unchanged } else { data };
        assert_vector(
            &format!("{options} data-cells={k}"),
            data,
            &format!("{data} {check}"),
            received,
            out,
            status,
        );
    }
}

#[test]
fn check_cells_for_one_block() {
    for (q, span, wrap, b, d, sizes) in [
        (8, 2, false, 4, 2, [1, 2, 4, 8, 16, 32]),
        (8, 3, false, 3, 3, [1, 4, 8, 16, 32, 64]),
        (8, 3, true, 2, 4, [2, 8, 16, 32, 64, 128]),
        (8, 5, false, 2, 5, [3, 10, 19, 38, 75, 149]),
        (16, 2, false, 8, 2, [1, 2, 3, 6, 11, 22]),
        (16, 3, false, 6, 3, [1, 3, 5, 10, 20, 40]),
        (16, 3, true, 5, 4, [1, 4, 7, 14, 28, 56]),
        (16, 5, false, 4, 5, [2, 5, 10, 19, 38, 75]),
        (16, 5, true, 3, 6, [2, 7, 14, 27, 53, 105]),
        (32, 2, false, 16, 2, [1, 1, 2, 4, 8, 16]),
        (32, 3, false, 11, 3, [1, 2, 4, 8, 15, 30]),
        (32, 3, true, 10, 4, [1, 3, 5, 10, 20, 39]),
        (32, 5, false, 7, 5, [1, 4, 7, 14, 27, 53]),
        (32, 5, true, 6, 6, [1, 4, 8, 16, 32, 64]),
    ] {
        for (k, r) in [1, 4, 8, 16, 32, 64].into_iter().zip(sizes) {
            let code = code(&format!("levels={q} down={} wrap={wrap} data-cells={k}", span - 1));
            let facts = code.scheme().describe().facts;
            let radices = (facts[0].1.as_array().unwrap().len(), facts[1].1.as_u64().unwrap());
            assert_eq!((code.n() - k, radices), (r, (b, d)), "{code:?}");
        }
    }
}

#[test]
fn check_cells_for_blocks_of_a_word_of_64() {
    for (q, l, sizes) in [
        (16, 1, [48, 40, 40, 40, 40]),
        (16, 2, [80, 80, 76, 76, 75]),
        (32, 1, [32, 32, 32, 30, 30]),
        (8, 1, [64; 5]),
    ] {
        let r = |block| {
            code(&format!("levels={q} down={l} symmetric data-cells=64 block={block}")).n() - 64
        };
        assert_eq!([4, 8, 16, 32, 64].map(r), sizes);
    }
}

#[test]
fn ranges_give_the_greedy_check_levels_and_classes() {
    let code = code(&format!("{RRAM_REACH} data-cells=1"));
    let checks: Vec<_> = (0..8).map(|level| code.encode(&[level]).unwrap()[1]).collect();
    assert_eq!(checks, [0, 3, 6, 0, 3, 6, 0, 0]);
    assert_eq!(code.scheme().describe().facts[0].1, serde_json::json!([0, 3, 6, 7]));
}

#[test]
fn status_is_exact_on_every_input() {
    for q in 3..=12 {
        for (down, up, guard) in
            [(1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 2, 0), (2, 1, 0), (1, 0, 1), (1, 1, 1), (0, 1, 2)]
        {
            let span = down + up + guard + 1;
            for wrap in [false, true]
                .into_iter()
                .filter(|&wrap| if wrap { 2 * span <= q } else { span < q })
            {
                for size in
                    ["data-cells=1", "data-cells=2", "data-cells=2 block=1", "data-cells=3 block=2"]
                {
                    let options =
                        format!("levels={q} down={down} up={up} guard={guard} wrap={wrap} {size}");
                    let code = code(&options);
                    if code.n() as u32 * code.cell_bits() <= 16 {
                        assert_exact_status(&options);
                    }
                }
            }
        }
    }
    assert_exact_status(&format!("{RRAM_REACH} data-cells=2"));
    assert_exact_status("levels=5 reach=0-0,0-3,2-2,1-4,4-4 data-cells=2");
}

#[test]
fn the_longest_word_is_corrected_in_every_cell() {
    let code = code("levels=500 down=3 up=1 data-cells=4096");
    let data: Vec<u16> = (0..4096u32).map(|at| (at * at % 500) as u16).collect();
    let moved = |level: u16| if level >= 3 { level - 3 } else { level + 1 };
    let decoded = code
        .decode(&code.encode(&data).unwrap().into_iter().map(moved).collect::<Vec<_>>())
        .unwrap();
    assert_eq!((decoded.data, decoded.status), (data, Corrected));
}

#[test]
fn the_fingerprint_follows_the_format_and_not_its_spelling() {
    let fingerprint =
        |options: &str| code(&format!("levels=16 data-cells=8 down=1 {options}")).fingerprint();
    for same in ["symmetric", "up=1 block=8", "up=1 block=99 guard=0 wrap=false code=ALL-ERROR"] {
        assert_eq!(fingerprint(same), fingerprint("up=1"));
    }
    for other in ["", "up=1 block=4", "up=1 guard=1", "up=1 wrap", "up=2"] {
        assert_ne!(fingerprint(other), fingerprint("up=1"));
    }
}

#[test]
fn impossible_codes_are_refused_with_a_way_out() {
    for (options, expected) in [
        ("levels=3 down=1 up=1 data-cells=4", "use -q 4 or more"),
        ("levels=5 down=1 up=1 wrap data-cells=4", "use -q 6 or more"),
        ("levels=4 down=1 up=1 guard=4294967295 data-cells=4", "guard to 2 or less"),
        ("levels=8 data-cells=4", "cover no error"),
        ("levels=8 down=4294967295 symmetric data-cells=4", "cannot move by"),
        ("levels=8 down=1 up=1 symmetric data-cells=4", "drop --up 1"),
        ("levels=513 down=1 data-cells=4", "-q 512"),
        ("levels=8 down=1 data-cells=4097", "-k 4096"),
        ("levels=8 down=1 data-cells=4 block=0", "--block 1"),
        ("levels=8 down=1 data-cells=4 rows=2", "no use for --rows"),
        ("code=ldpc levels=8 down=1 data-cells=4", "choose from all-error"),
        ("levels=3 reach=0-1,2-2,2-2 data-cells=4", "level 1 lacks the level itself"),
        ("levels=3 reach=0-1,1-1,2-3 data-cells=4", "try 2-2"),
        ("levels=3 reach=0-1,1-1 data-cells=4", "each of the 3 levels"),
        ("levels=3 reach=0-1,1-1,1-2 data-cells=4", "every two ranges overlap"),
        ("levels=3 reach=0-0,1-1,2-2 data-cells=4", "no code is needed"),
        ("levels=3 reach=0-1,1-1,2-2 guard=1 data-cells=4", "drop --guard"),
    ] {
        assert_refused(options, expected);
    }
}

#[test]
fn words_of_the_wrong_size_or_level_are_refused() {
    let code = code("levels=10 down=2 data-cells=2");
    let refusal = |result: lmecc_model::Result<()>| result.unwrap_err().to_string();
    assert_eq!(refusal(code.encode(&[1]).map(drop)), "expected 2 data cells, but found 1");
    assert_eq!(
        refusal(code.encode(&[1, 10]).map(drop)),
        "cell 2 is 10, but data cells hold only 0 to 9"
    );
    assert_eq!(
        refusal(code.decode(&[0, 0, 16, 0]).map(drop)),
        "cell 3 is 16, but a cell's wires carry only 0 to 15"
    );
}
