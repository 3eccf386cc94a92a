//! Channel files as people save them.

use lmecc_model::Result;
use lmecc_model::channel::{Channel, Side};
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Column, Worst};

const COUNTS: [[u64; 3]; 3] = [[1980, 20, 0], [150, 1800, 50], [0, 100, 1900]];
const CLEAN: &str = "written,read 0,read 1,read 2\n0,1980,20,0\n1,150,1800,50\n2,0,100,1900\n";

fn parse(bytes: impl AsRef<[u8]>) -> Result<Channel> {
    Channel::parse(Lines::new("chip.csv", bytes.as_ref())?, None)
}

fn parse_with_rows(text: &str, rows: Side) -> Result<Channel> {
    Channel::parse(Lines::new("chip.csv", text.as_bytes())?, Some(rows))
}

#[track_caller]
fn assert_same(bytes: impl AsRef<[u8]>, counted: bool) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let channel = parse(bytes).unwrap_or_else(|error| panic!("{error}\n{text:.300}"));
    assert_eq!(channel.levels(), 3, "{text:.300}");
    for (written, counts) in (0..).zip(COUNTS) {
        for (found, count) in channel.probabilities(written).iter().zip(counts) {
            assert!((found - count as f64 / 2000.0).abs() < 1e-12, "{channel:?}\n{text:.300}");
        }
    }
    let expected = counted.then(|| COUNTS.map(Vec::from).to_vec());
    assert_eq!(channel.counts(), expected.as_deref(), "{text:.300}");
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let message = parse(bytes).expect_err(cause).to_string();
    assert!(message.starts_with("chip.csv: ") && message.contains(cause), "{message}");
}

/// The counts as a log, each read written by `row`.
fn log(header: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    let pairs = (0..9).flat_map(|at| vec![(at / 3, at % 3); COUNTS[at / 3][at % 3] as usize]);
    let rows = pairs.enumerate().map(|(index, (written, read))| row(index, written, read) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

#[test]
fn the_shipped_matrix_has_its_published_counts() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/channels/rram-q8-relaxed.csv");
    let channel = Channel::read(path).unwrap();
    assert_eq!(channel.levels(), 8);
    assert_eq!(channel.counts().unwrap().iter().flatten().sum::<u64>(), 16_128);
    assert_eq!(channel.probabilities(1)[0], 192.0 / 2016.0);
}

#[test]
fn encodings_and_line_endings_do_not_matter() {
    let tabs = CLEAN.replace(',', "\t").replace('\n', "\r\n");
    for mark in ["\u{FEFF}", ""] {
        let text = format!("{mark}{tabs}");
        assert_same(&text, true);
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), true);
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), true);
    }
    assert_same(CLEAN.replace('\n', "\r"), true);
    assert_same(CLEAN.trim_end(), true);
    assert_same([b"25 \xB0C, chip A\n", CLEAN.as_bytes()].concat(), true);
}

#[test]
fn counts_in_any_dress_are_the_same_counts() {
    for text in [
        CLEAN,
        &CLEAN.to_uppercase(),
        &CLEAN.replace(',', ";"),
        &CLEAN.replace(',', " "),
        &CLEAN.replace(',', " , "),
        &CLEAN.replace('\n', ",,\n\n,,,,,\n"),
        &format!("sep=;\n{}", CLEAN.replace(',', ";")),
        &format!("Chip 7: written against read\ntemperature,25,,\n\n{CLEAN}\nMeasured by lab 2\n"),
        "1980,20,0\n150,1800,50\n0,100,1900\n",
        "Lot 12 of 2024\n1980 20 0\n150 1800 50 # noisy\n# the top level\n0 100 1900\n",
        "1980,20,\n150,1800,50\n,100,1900\n",
        "1980\t20\t\n150\t1800\t50\n\t100\t1900\n",
        ",,,,\n,written,read 0,read 1,read 2\n,0,1980,20,-\n,1,150,1800,50\n,2,,100,1900\n",
        "\"1,980\",20,0\n150,\"1,800\",50\n0,100,\"1,900\"\n",
        "1.980;20;0\n150;1.800;50\n0;100;1.900\n",
        "1\u{A0}980;20;0\n150;1\u{A0}800;50\n0;100;1\u{A0}900\n",
        "0,1980,20,0\n1,150,1800,50\n2,0,100,1900\n",
        "level 0 1980 20 0\nlevel 1 150 1800 50\nlevel 2 0 100 1900\n",
        "0,0,1,2\n0,1980,20,0\n1,150,1800,50\n2,0,100,1900\n",
        ",ER,A,B\nER,1980,20,0\nA,150,1800,50\nB,0,100,1900\n",
        ",11,10,00\n11,1980,20,0\n10,150,1800,50\n00,0,100,1900\n",
        "written,2,1,0\n2,1900,100,0\n1,50,1800,150\n0,0,20,1980\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1980,20,0\n\"2\",150,1800,50\n\"3\",0,100,1900\n",
        "| written | 0 | 1 | 2 |\n|---|---|---|---|\n| 0 | 1980 | 20 | 0 |\n| 1 | 150 | 1800 | 50 |\n| 2 | 0 | 100 | 1900 |\n",
        "written,read 0,read 1,read 2,remark\n0,1980,20,0,fine\n1,150,1800,50,\n2,0,100,1900,fine\n",
        &format!("```csv\n{CLEAN}```\n"),
        ",,Read,,\n,,0,1,2\nWritten,0,1980,20,0\n,1,150,1800,50\n,2,0,100,1900\n",
        "Count,Column Labels,,,\nRow Labels,0,1,2,Grand Total\n0,1980,20,,2000\n1,150,1800,50,2000\n2,,100,1900,2000\nGrand Total,2130,1920,1950,6000\n",
        "Count - read,read,,\nwritten,0,1,2\n0,1980,20,\n1,150,1800,50\n2,,100,1900\n",
        "written,0,1,2\nChip A,,,\n0,1980,20,0\n1,150,1800,50\n2,0,100,1900\n",
        // pandas
        ",0,1,2\n0,1980,20,0\n1,150,1800,50\n2,0,100,1900\n",
        "0,1,2\n1980,20,0\n150,1800,50\n0,100,1900\n",
        "written,0,1,2\n0,1980.0,20.0,\n1,150.0,1800.0,50.0\n2,,100.0,1900.0\n",
        "written,0,1,2,All\n0,1980,20,0,2000\n1,150,1800,50,2000\n2,0,100,1900,2000\nAll,2130,1920,1950,6000\n",
        "read    0     1     2\nwritten\n0    1980    20   NaN\n1     150  1800    50\n2     NaN   100  1900\n",
        "      0     1     2\n0  1980    20     0\n1   150  1800    50\n2     0   100  1900\n",
        // NumPy
        "# counts\n1.98e+03 2.0e+01 0.0e+00\n1.5e+02 1.8e+03 5.0e+01\n0.0e+00 1.0e+02 1.9e+03\n",
        "[[1980   20\n     0]\n [ 150 1800   50]\n [   0  100 1900]]\n",
        "array([[1980.,   20.,    0.],\n  [ 150., 1800.,   50.],\n  [   0.,  100., 1900.]], dtype=float32)\n",
        "[[1980,20,0],[150,1800,50],[0,100,1900]]",
        // Labels that say the rows are reads.
        "read,written 0,written 1,written 2\n0,1980,150,0\n1,20,1800,100\n2,0,50,1900\n",
        ",,Written,,\n,,0,1,2\nRead,0,1980,150,0\n,1,20,1800,100\n,2,0,50,1900\n",
        "read\\written,0,1,2\n0,1980,150,0\n1,20,1800,100\n2,0,50,1900\n",
    ] {
        assert_same(text, true);
    }
}

#[test]
fn probabilities_and_percentages_have_no_counts() {
    for text in [
        "0.99,0.01,0\n0.075,0.9,0.025\n0,0.05,0.95\n",
        "0,99;0,01;0\n0,075;0,9;0,025\n0;0,05;0,95\n",
        "0,99 0,01 0\n0,075 0,9 0,025\n0 0,05 0,95\n",
        "\"0,99\",\"0,01\",0\n\"0,075\",\"0,9\",\"0,025\"\n0,\"0,05\",\"0,95\"\n",
        "99%,1%,\n7.5%,90%,2.5%\n,5%,95%\n",
        "99,0 %;1,0 %;0\n7,5 %;90,0 %;2,5 %\n0;5,0 %;95,0 %\n",
        "99,1,0\n7.5,90,2.5\n0,5,95\n",
        "99,000;1,000;0\n7,500;90,000;2,500\n0;5,000;95,000\n",
        "9,9E-01;1,0E-02;0\n7,5E-02;9,0E-01;2,5E-02\n0;5,0E-02;9,5E-01\n",
    ] {
        assert_same(text, false);
    }
}

#[test]
fn logs_give_the_matrix_of_their_counts() {
    for text in [
        log("written,read\n", |_, w, r| format!("{w},{r}")),
        log("", |_, w, r| format!("{w} {r}")),
        log("Chip 7\n\nRead;Written\n", |_, w, r| format!("{r};{w}")),
        log("actual,expected\n", |_, w, r| format!("{r},{w}")),
        log("LevelRead\tlevel_written\n", |_, w, r| format!("{r}\t{w}")),
        log(",written,read\n", |at, w, r| format!("{at},{w}.0,{r}.0")),
        log("   written  read\n", |at, w, r| format!("{at}  {w}  {r}")),
        log("address,read_time,read,written\n", |at, w, r| format!("{at:#x},12:00,{r},{w}")),
        log("# made by a script\n# read written\n", |_, w, r| format!("{r}.000e+00 {w}.000e+00")),
        log("", |at, w, r| format!("{}{w},{r}", if at % 999 == 0 { "written,read\n" } else { "" })),
        "written,read,count\n0,0,1980\n0,1,20\n1,0,150\n1,1,1800\n1,2,50\n2,1,100\n2,2,1900".into(),
    ] {
        assert_same(text, true);
    }
}

#[test]
fn two_levels_make_a_matrix_and_not_a_log() {
    for text in [
        "90,10\n5,95\n",
        "read 0,read 1\n90,10\n5,95\n",
        "0,1\n90,10\n5,95\n",
        "written,read 0,read 1\n0,90,10\n1,5,95\n",
        "written,0,1\n0,90,10\n1,5,95\n",
    ] {
        assert_eq!(parse(text).unwrap().counts().unwrap(), [[90, 10], [5, 95]], "{text}");
    }
}

#[test]
fn a_small_doubt_is_noted() {
    assert!(parse(CLEAN).unwrap().notes().is_empty());
    let numbered = parse(log("0,1\n", |_, w, r| format!("{w},{r}"))).unwrap();
    assert!(numbered.notes()[0].contains("counts as a misread"));
    let emptied = parse(CLEAN.replace("1800", "")).unwrap();
    assert!(emptied.notes()[0].contains("level 1 is never read as itself"));
    assert!(parse("99,1\n2,98\n").unwrap().notes()[0].contains("100 reads"));
}

#[test]
fn a_file_in_doubt_is_refused_with_the_cause() {
    assert_refused("1980,150,0\n20,1800,100\n0,50,1900\n", "transposed");
    assert_refused("0.99,0.075,0\n0.01,0.9,0.05\n0,0.025,0.95\n", "transposed");
    assert_refused("0.9999,0.0003\n0.0001,0.9997\n", "transposed");
    assert_refused(log("", |_, w, r| format!("{r},{w}")), "swapped");
    assert_refused(log("Read test, chip A\n", |_, w, r| format!("{w},{r}")), "swapped");
    assert_refused("0,1\n0,0\n1,1\n1,0\n0,0\n1,1\n", "is a header or the only such misread");
    assert_refused("written,A,B,Σ\nA,9,1,10\nB,2,8,10\nΣ,11,9,20\n", "`Total`");
    assert_refused(",0,1\n0,0,0\n1,1,1\n2,0,0\n3,1,1\n4,1,0\n", "a log needs the header");
    assert_refused("9,1,0\n0,0,0\n0,1,9\n", "level 1 is never written");
    assert_refused("written,0,1,2\n0,9,1,0\n2,0,1,9\n", "level 1 is never written");
    assert_refused("written,read\n0,0\n1,2\n", "level 2 is never written");
    assert_refused("written,read\n1,1\n2,2\n", "levels count from 0");
    assert_refused("0.9,0.1,0\n0.1,0.5,0.1\n0,0.2,0.8\n", "level 1 add up to 0.7");
    assert_refused(format!("{CLEAN}\n{CLEAN}"), "line 6");
}

#[test]
fn a_fault_is_refused_with_its_line() {
    assert_refused("", "found no matrix");
    assert_refused("written,read\n", "found no matrix");
    assert_refused(CLEAN.replace("1800", "18OO"), "line 3: `18OO` is not a number");
    assert_refused(CLEAN.replace("1980", "inf"), "line 2: `inf` is not a number");
    assert_refused(CLEAN.replace("150", "-150"), "line 3: `-150` is negative");
    assert_refused(CLEAN.replace(",50", ""), "line 3: 3 columns, but the other rows have 4");
    assert_refused(CLEAN.replace(",50", ",50,1"), "line 3: 5 columns, but the other rows have 4");
    assert_refused("9,1,0\n1,8,1\n", "2 rows and 3 columns");
    assert_refused("[[9 1 ... 0]\n [1 8 ... 0]]", "line 1: `...`");
    assert_refused("[[9 1]\n [1 8", "cut short");
    assert_refused("written,read\n0,0\n1,\n", "line 3: the level read is missing");
    assert_refused("written,read\n0,0\n1,1.5\n", "line 3: the level read is `1.5`");
    assert_refused("written,read\n0,0\n#N/A,1\n", "line 3: the level written is `#N/A`");
    assert_refused("written,read\n0,0\n1,1,1\n", "line 3: expected 2 columns");
    assert_refused("0,0\n1,x\n0,0\n1,1\n0,0\n1,1\n", "line 2: expected two levels");
    assert_refused("written,read\n0,0\n", "at least 2 levels");
    assert_refused(b"PK\x03\x04....", "save it as CSV");
    assert_refused(b"\x7FELF\x02\0\0", "not text");
}

#[test]
fn the_limits_are_kept() {
    let identity = |q: usize| {
        let row = |at: usize| "0,".repeat(at) + "7" + &",0".repeat(q - 1 - at) + "\n";
        (0..q).map(row).collect::<String>()
    };
    assert_eq!(parse(identity(512)).unwrap().levels(), 512);
    assert_refused(identity(513), "the limit is 512");
    assert_refused("1,".repeat(100_000), "line 1: too many columns");
    assert_refused("1,2,3\n".repeat(1000), "too large for a matrix");
    assert_refused("written,read\n0,512\n", "line 2: the level read is `512`");
    assert_refused("1e300,1\n1,5\n", "more than the limit");
    let endless = Lines::new("chip.csv", std::io::repeat(b'1')).unwrap();
    assert!(Channel::parse(endless, None).unwrap_err().to_string().contains("limit of 1 MiB"));
}

/// Cells that only fall, with unequal totals on both sides, so that only a label can tell them apart.
const UNEVEN: [[u64; 3]; 3] = [[98, 0, 0], [30, 70, 0], [0, 25, 180]];
const BY_WRITTEN: &str = "0,98,0,0\n1,30,70,0\n2,0,25,180\n";
const BY_READ: &str = "0,98,30,0\n1,0,70,25\n2,0,0,180\n";

#[track_caller]
fn assert_uneven(channel: Result<Channel>, text: &str) {
    let channel = channel.unwrap_or_else(|error| panic!("{error}\n{text:.300}"));
    assert_eq!(channel.counts().unwrap(), UNEVEN, "{text:.300}");
}

/// `UNEVEN` as a log with a row for each read.
fn uneven_log(header: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    let pairs = (0..9).flat_map(|at| vec![(at / 3, at % 3); UNEVEN[at / 3][at % 3] as usize]);
    let rows = pairs.enumerate().map(|(index, (written, read))| row(index, written, read) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

/// `UNEVEN` as a log with a row for each pair of levels.
fn tally(header: &str, row: impl Fn(usize, usize, u64) -> String) -> String {
    let pairs = (0..9).map(|at| (at / 3, at % 3, UNEVEN[at / 3][at % 3]));
    let rows = pairs.filter(|pair| pair.2 > 0).map(|(w, r, count)| row(w, r, count) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn a_corner_names_the_rows_and_then_the_columns() {
    for (written, read) in [
        ("written", "read"),
        ("Actual", "Predicted"),
        ("True", "Predicted"),
        ("level", "read"),
        ("written", "level"),
        ("Expected", "Actual"),
        ("y_true", "y_pred"),
    ] {
        for (rows, columns, body, side, other) in [
            (written, read, BY_WRITTEN, Side::Written, Side::Read),
            (read, written, BY_READ, Side::Read, Side::Written),
        ] {
            for text in [
                format!("{rows}\\{columns},0,1,2\n{body}"),
                format!("{rows} / {columns},0,1,2\n{body}"),
                format!("{columns} → / {rows} ↓,0,1,2\n{body}"),
                format!("{columns} (columns) / {rows} (rows),0,1,2\n{body}"),
                format!(",{columns},,\n{rows},0,1,2\n{body}"),
                format!("{columns} 0 1 2\n{rows}\n{}", body.replace(',', " ")),
            ] {
                assert_uneven(parse(&text), &text);
                assert_uneven(parse_with_rows(&text, side), &text);
                let refusal = parse_with_rows(&text, other).unwrap_err().to_string();
                assert!(refusal.contains("contradicts its labels"), "{refusal}");
            }
        }
    }
}

#[test]
fn labels_that_name_no_side_leave_it_to_the_totals_or_the_user() {
    for corner in [
        "",
        "level",
        "Count - read",
        "Count of written",
        "read errors",
        "read vs written",
        "Actual vs Predicted",
        "read\\measured",
    ] {
        for (body, side) in [(BY_WRITTEN, Side::Written), (BY_READ, Side::Read)] {
            let text = format!("{corner},0,1,2\n{body}");
            assert_refused(&text, "give --rows written");
            assert_uneven(parse_with_rows(&text, side), &text);
        }
        assert_same(
            CLEAN.replace("written,read 0,read 1,read 2", &format!("{corner},0,1,2")),
            true,
        );
    }
    assert_refused(",C0,C1,C2\nR0,98,0,0\nR1,30,70,0\nR2,0,25,180\n", "give --rows");
    assert_refused(CLEAN.replace("written,read 0,read 1,read 2", "read,0,1,2"), "transposed");
}

#[test]
fn an_unlabelled_matrix_needs_equal_totals_or_symmetry() {
    let counts = "98 30 0\n2 70 25\n0 0 80\n";
    assert_refused(counts, "the totals are unequal");
    let channel = parse_with_rows(counts, Side::Read).unwrap();
    assert_eq!(channel.counts().unwrap(), [[98, 2, 0], [30, 70, 0], [0, 25, 80]]);
    assert_eq!(parse("50 2\n2 70\n").unwrap().counts().unwrap(), [[50, 2], [2, 70]]);

    // Joint probabilities, rounded ones, and errors too rare to move a total by much.
    for text in ["0.5 0.1\n0.02 0.38\n", "0.99 0.02\n0.02001 0.98\n", "1 3e-11\n0 0.99999999997\n"]
    {
        assert_refused(text, "give --rows");
        assert!(parse_with_rows(text, Side::Read).unwrap().counts().is_none());
    }
    assert_eq!(parse("0.33 0.33 0.33\n0 1 0\n0 0.1 0.9\n").unwrap().probabilities(2)[1], 0.1);
    let by_read = parse_with_rows("0,990;0,100\n0,010;0,900\n", Side::Read).unwrap();
    assert_eq!(by_read.probabilities(1), [0.1, 0.9]);
}

#[test]
fn named_levels_are_paired_by_name() {
    for text in [
        "written,ER,B,A\nER,98,0,0\nA,30,0,70\nB,0,180,25\n",
        ",read er,read b,read a\nER,98,0,0\nA,30,0,70\nB,0,180,25\n",
        "written,11,00,10\n11,98,0,0\n10,30,0,70\n0,0,180,25\n",
        "written,low,mid,high\nER,98,0,0\nA,30,70,0\nB,0,25,180\n",
    ] {
        assert_uneven(parse(text), text);
    }
    for text in [
        // The columns may have the true order.
        "written,ER,A,B\nER,98,0,0\nB,0,25,180\nA,30,70,0\n",
        "written,B,A,ER\nER,0,0,98\nA,0,70,30\nB,180,25,0\n",
        "written,ER,A,C\nER,98,0,0\nA,30,70,0\nB,0,25,180\n",
        "written,ER,A,A\nER,98,0,0\nA,30,70,0\nB,0,25,180\n",
        "written,0,2,1\nER,98,0,0\nA,30,0,70\nB,0,180,25\n",
        "read 2,read 1,read 0\n0,0,98\n0,70,30\n180,25,0\n",
    ] {
        assert_refused(text, "differ in their names or their order");
    }
}

#[test]
fn a_column_of_counts_is_used_or_refused_and_never_passed_over() {
    for name in ["count", "Occurrences", "n", "cells"] {
        let text = tally(&format!("written,read,{name}"), |w, r, n| format!("{w},{r},{n}"));
        assert_uneven(parse(&text), &text);
    }
    for name in ["hits", "num_cells", "read_count", "Anzahl", "#", "0", ""] {
        let header = format!("written,read,{name}");
        assert_refused(tally(&header, |w, r, n| format!("{w},{r},{n}")), "how often");
        assert_refused(tally(&header, |w, r, n| format!("{w},{r},0.{n:03}")), "how often");
        let lots = |w, r, n| vec![format!("{w},{r},{n}"); 5].join("\n");
        assert_refused(tally(&header, lots), "how often");
    }
    assert_refused(tally("written,read", |w, r, n| format!("{w},{r},{n}")), "a column more");
    assert_refused(tally("written read", |w, r, n| format!("{n} {w} {r}")), "how often");
    assert_refused(tally("written,read,count", |w, r, _| format!("{w},{r}")), "count is missing");
    assert_refused("written,read\n0,0\n0,1\n1,0\n1,1\n1,2\n2,1\n2,2\n", "`count` column missing");
    for header in ["n,written,read", "count,written,read"] {
        assert_refused(uneven_log(header, |at, w, r| format!("{at},{w},{r}")), "how often");
    }
}

#[test]
fn a_row_that_sums_up_a_log_is_no_level() {
    let rows = tally("address,written,read,count", |w, r, n| format!("{},{w},{r},{n}", 7 * w + r));
    for end in ["Total,3,3,2000", "Grand Total,3,3,2000", "sum,,,403", ",Total,,403"] {
        for text in [format!("{rows}{end}\n"), format!("{rows}{end}\n").replace(',', "\t")] {
            assert_uneven(parse(&text), &text);
        }
    }
    let spaced = format!("{rows}Grand Total,3,3,2000\n").replace(',', " ");
    assert_uneven(parse(&spaced), &spaced);
    assert_refused(
        format!("{rows}Gesamt,3,3,2000\n"),
        "line 7: this last row begins with `Gesamt`",
    );
    assert_refused(format!("{rows},3,3,2000\n"), "label it `Total`");
}

#[test]
fn a_column_that_hides_groups_is_refused_until_it_is_named() {
    // Old cells fall five times as often. The other columns tell nothing, or only restate the read.
    let row = |at: usize| {
        let (written, age) = (at % 4, [100, 20][at / 4 % 2]);
        let falls = written > 0 && at / 8 % 101 < if age == 100 { 10 } else { 2 };
        let read = written - usize::from(falls);
        format!("{written},{read},{age},{},{},{},{}\n", at % 7, !falls, 9 * read + at % 5, 60 * age)
    };
    let text = String::from_iter((0..8000).map(row));
    let text = format!("written,read,age,lot,ok,adc,seconds\n{text}");
    let grouped = |names: &[&str]| {
        let columns = Vec::from_iter(names.iter().map(|&name| Column::Name(name.into())));
        let lines = Lines::new("chip.csv", text.as_bytes()).unwrap();
        Channel::parse_groups(lines, None, Worst::new(Some(&columns))).map_err(|e| e.to_string())
    };
    assert!(grouped(&[]).unwrap_err().contains("at age=100 reads stray 5.0 times more often"));
    assert!(grouped(&["lot"]).unwrap_err().contains("Give --worst lot,age for"));
    assert!(grouped(&["read"]).unwrap_err().contains("column 2 (`read`) is in use"));
    assert!(grouped(&["ages"]).unwrap_err().contains("no column `ages`; the columns are 1"));
    assert!(grouped(&["None"]).unwrap().groups().is_empty());
    let channel = grouped(&["AGE"]).unwrap();
    let falls = |(group, own): &(_, Channel)| format!("{group}: {}", own.probabilities(1)[0]);
    let falls = Vec::from_iter(channel.groups().iter().map(falls));
    assert_eq!(falls, ["age=20: 0.02", "age=100: 0.1"]);
}

#[test]
fn other_columns_of_a_log_are_passed_over() {
    for text in [
        uneven_log("written,read,lot", |at, w, r| format!("{w},{r},{}", at % 7)),
        uneven_log("written,read,", |at, w, r| format!("{w},{r},{}", at % 3)),
        uneven_log("written,read,ok", |_, w, r| format!("{w},{r},{}", u8::from(w == r))),
        uneven_log("written,current,read", |_, w, r| format!("{w},{r}.5,{r}")),
        uneven_log("written,measured,read", |_, w, r| format!("{w},{},{r}", 20 * r + 9)),
        uneven_log("  lot written read", |at, w, r| format!("{at} 7 {w} {r}")),
        uneven_log("# read,written\n# chip 7", |_, w, r| format!("{r} {w}")),
        uneven_log("time,written,read", |at, w, r| format!("[12:00:{at}],{w},{r}")),
        uneven_log("read,level", |_, w, r| format!("{r},{w}")),
        uneven_log("\"written\", \"read\", \"a, \"\"b\"\"\"", |_, w, r| {
            format!("{w},{r},\"x, y\"")
        }),
        uneven_log("", |_, w, r| format!("{w},{r}")),
    ] {
        assert_uneven(parse(&text), &text);
    }
}

#[test]
fn a_log_whose_columns_are_in_doubt_is_refused() {
    let refused = |header, row: &dyn Fn(usize, usize, usize) -> String, cause| {
        assert_refused(uneven_log(header, row), cause)
    };
    refused("written,read", &|at, w, r| format!("{w},{r},{}", at % 3), "a column more");
    refused("written,read", &|_, w, r| format!("{w},{r},{r}"), "a column more");
    refused("written,read", &|_, w, r| format!("{w},{r},999"), "a name too few");
    refused(
        "address,written,read",
        &|at, w, r| format!("{at},{w},{r},{}", at % 3),
        "a column more",
    );
    refused("cell,read", &|at, _, r| format!("{},{r}", at % 3), "(`cell`) holds no levels");
    refused("written,error", &|_, w, r| format!("{w},{}", w - r), "(`error`) holds no levels");
    refused("after,before", &|_, w, r| format!("{r},{w}"), "no label says which side");
    refused("Read level", &|_, w, r| format!("{w},{r}"), "no label says which side");
    refused("written,read_1,read_2", &|_, w, r| format!("{w},{r},{r}"), "a log needs the header");
    let bare = uneven_log("", |_, w, r| format!("{w},{r}"));
    assert!(parse_with_rows(&bare, Side::Read).unwrap_err().to_string().contains("this is a log"));
}

#[test]
fn a_channel_says_how_it_was_read() {
    let matrix = "a matrix of counts whose rows are levels";
    for (channel, expected) in [
        (parse(CLEAN), format!("{matrix} written, as its labels say")),
        (parse_with_rows("9 2\n1 7", Side::Read), format!("{matrix} read, as --rows says")),
        (
            parse(",ER,A\nER,9,1\nA,2,8"),
            format!("{matrix} written, in the order `ER, A`, since the rows have equal totals"),
        ),
        (
            parse(tally("read,n,w", |w, r, n| format!("{r},{n},{w}"))),
            "a log: the level written in column 3 (`w`), read in column 1 (`read`), and the count \
             in column 2 (`n`)"
                .into(),
        ),
    ] {
        assert_eq!(channel.unwrap().read_as(), format!("chip.csv was read as {expected}."));
    }
}
