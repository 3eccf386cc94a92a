//! `encode` and `decode`, and the words that they read.

use crate::common::json::json;
use crate::common::{Ran, Sandbox};

const CODE: &str = "-q 10 -l 1 --symmetric -k 4";
const ENCODED: &str = "6 2 8 1 0 3 6 3\n0 0 0 0 0 0 0 0\n";

#[test]
fn words_come_from_a_file_or_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("data.txt", "6 2 8 1\n0 0 0 0\n");
    assert_eq!(sandbox.expect(0, &format!("lmecc encode {CODE} data.txt")).stdout, ENCODED);
    for file in ["", "-"] {
        let mut command = sandbox.command(&format!("lmecc encode {CODE} {file}"));
        assert_eq!(Ran::of(command.write_stdin("6 2 8 1\n0 0 0 0")).stdout, ENCODED);
    }
}

#[test]
fn words_as_people_save_them_are_the_same_words() {
    let sandbox = Sandbox::new();
    let utf16 = "\u{FEFF}6\t2\t8\t1\r\n0\t0\t0\t0\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let texts = [
        "\u{FEFF}# title\r\n\r\n6,2,8,1\r\n0;0;0;0 # zero\r\n",
        " 6, 2,\t8  1,,\r,,,\r0\u{A0}0 0 0",
        "\"6\",\"2\",\"8\",\"1\"\n\"0 0 0 0\"\n",
        "6.000e+00 2.0 8E+00 01\n0.0 0.0 0.0 0.0\n",
        "[[6 2 8 1]\n [0 0 0 0]]\n",
    ];
    for bytes in texts.map(Vec::from).into_iter().chain([utf16.collect()]) {
        sandbox.write("data.txt", bytes);
        assert_eq!(sandbox.expect(0, &format!("lmecc encode {CODE} data.txt")).stdout, ENCODED);
    }
}

#[test]
fn decode_prints_every_word_before_it_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("read.txt", "15 2 8 1 0 3 6 3\n5 3 7 2 1 2 5 4\n6 2 8 1 0 3 6 3\n");
    let line = format!("lmecc decode {CODE} read.txt");
    let expected = "15 2 8 1 uncorrectable\n6 2 8 1 corrected\n6 2 8 1 clean\n";
    assert_eq!(sandbox.expect(1, &line).stdout, expected);

    let report = sandbox.expect(1, &format!("{line} --json")).json();
    let word =
        json!({"data": [6, 2, 8, 1], "codeword": [6, 2, 8, 1, 0, 3, 6, 3], "status": "corrected"});
    assert_eq!(report["words"][1], word);
    assert_eq!([&report["clean"], &report["corrected"], &report["uncorrectable"]], [1, 1, 1]);
}

#[test]
fn no_words_are_no_fault() {
    let sandbox = Sandbox::new();
    sandbox.write("data.txt", "# nothing yet\n");
    assert_eq!(sandbox.json(&format!("lmecc encode {CODE} data.txt")), json!({"words": []}));
}

#[test]
fn a_malformed_word_is_named_and_nothing_is_printed() {
    let sandbox = Sandbox::new();
    for (word, cause) in [
        ("6 2 8", "expected 4 data cells, but found 3"),
        ("6 2 8 10", "cell 4 is 10, but data cells hold only 0 to 9"),
        ("6 2 -8 1", "cell 3 is `-8`, but levels count from 0"),
        ("6 2.5 8 1", "cell 2 is `2.5`, but a level is a whole number"),
        ("6 2 1e0 1", "cell 3 is `1e0`, but levels are decimal"),
        ("6 2 8 99999999999999999999", "cell 4 is `99999999999999999999`, but no cell has"),
        ("#DIV/0!,2,8,1", "cell 1 is `#DIV/0!`"),
        ("6,,2,8,1", "cell 2 is blank"),
        ("a,b,c,d", "cell 1 is `a`, but levels are decimal numbers; begin a title"),
        (&"1 ".repeat(600_000), "the line is longer than the limit of 1 MiB"),
    ] {
        sandbox.write("data.txt", format!("6 2 8 1\n\n{word}\n"));
        sandbox.refused(
            &format!("lmecc encode {CODE} data.txt"),
            &format!("data.txt: line 3: {cause}"),
        );
    }
    sandbox.write("read.txt", "16 2 8 1 0 3 6 3\n");
    sandbox.refused(&format!("lmecc decode {CODE} read.txt"), "wires carry only 0 to 15");
    sandbox.refused(&format!("lmecc decode {CODE} absent.txt"), "absent.txt: No such file");
}

#[test]
fn a_listing_too_long_for_memory_is_still_all_or_nothing() {
    let sandbox = Sandbox::new();
    let (words, line) =
        ("6 2 8 1\n0 0 0 0\n".repeat(150_000), format!("lmecc encode {CODE} data.txt"));
    sandbox.write("data.txt", &words);
    assert!(sandbox.expect(0, &line).stdout == ENCODED.repeat(150_000));
    sandbox.write("data.txt", words + "6 2\n");
    sandbox.refused(&line, "line 300001");
}
