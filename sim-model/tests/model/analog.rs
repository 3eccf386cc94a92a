//! Tables of analog read-backs, as people save them.

use lmecc_model::read::analog::ReadBacks;
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Column, Worst};

/// `columns` is the target's and the read's, with a `/` between them.
fn parse(text: &[u8], columns: &str) -> Result<Vec<(f64, f64, u64)>, String> {
    let columns: Vec<_> = columns.split('/').map(|name| Column::Name(name.into())).collect();
    let parsed = Lines::new("f", text)
        .and_then(|lines| ReadBacks::parse(lines, columns.first(), columns.get(1), Worst::By(&[])));
    let rows = parsed.map_err(|error| error.to_string())?.rows;
    Ok(rows.iter().map(|row| (row.target, row.read, row.count)).collect())
}

#[test]
fn every_way_to_save_a_table_gives_its_rows() {
    let wide: Vec<u8> =
        "\u{FEFF}t\tr\r\n1\t2.5\r\n3\t-4e3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (text, columns) in [
        (&b"t,r\n1,2.5\n3,-4e3"[..], "t/r"),
        (&wide, "t/r"),
        (b"T;R\r1;2,5\r3;-4000\r", "t/r"),
        (b"\"t\",\"r\"\n\"1\",\"2,5\"\n\"3\",\"-4000\"\n", "t/2"),
        (b"t and r of chip 7\n\nid,R (ohm),t\n,,\na,2.5,1\n# cooled\nb,-4e3,3\n\n", "t/r (ohm)"),
        (b"# t,r\n1.0e+00   2.5e+00\n 3.0e+00 -4.0e+03\n", "t/r"),
        (b"t,r\n1,2.5\n\xEF\xBB\xBFt,r\n3,-4e3,\n", "t/r"),
        (b"| t | r |\n|---|---|\n| 1 | 2.5 |\n| 3 | -4e3 |\n", "t/r"),
        (b"9\t2.5\t1\n9\t-4e3\t3\n", "3/2"),
        (b"Run 7 of 9\nt,r\n1,2.5\n3,-4e3\n", "1/2"),
        (b"t,10,r,R\n1,2.5,0,0\n3,-4e3,0,0\n", "t/10"),
        (b"id,t,r\na,1,2.5\nb,3,-4e3\nTotal,4,-3997.5\n", "t/r"),
        (b"t,r,R\n1,0,2.5\n3,0,-4e3\n", "t/R"),
    ] {
        let expected = Ok(vec![(1.0, 2.5, 1), (3.0, -4e3, 1)]);
        assert_eq!(parse(text, columns), expected, "{}", String::from_utf8_lossy(text));
    }
}

#[test]
fn a_column_named_count_weighs_its_row_unless_it_is_the_read() {
    let text = b"t,r,Count\n1,2,7\n1,3,0\n2,4,2.0\n";
    assert_eq!(parse(text, "1/2"), Ok(vec![(1.0, 2.0, 7), (2.0, 4.0, 2)]));
    assert_eq!(parse(text, "t/count").unwrap()[0], (1.0, 7.0, 1));
}

/// The shipped counts of a chip, each row written by `row`.
fn chip(header: &str, row: impl Fn(usize, &str) -> String) -> String {
    let rows = include_str!("../../../examples/analog/rram-chip1.csv").lines().skip(1).enumerate();
    rows.fold(format!("{header}\n"), |text, (at, line)| text + &row(at, line) + "\n")
}

#[test]
fn a_column_of_counts_is_used_or_refused_and_never_passed_over() {
    let named = |name: &str, copies: usize| {
        let text = chip(&format!("t,r,{name}"), |_, line| vec![line; copies].join("\n"));
        parse(text.as_bytes(), "t/r")
    };
    for copies in [1, 3] {
        let expected = named("count", copies).unwrap();
        assert_eq!(expected.iter().map(|row| row.2).sum::<u64>(), 16_384 * copies as u64);
        for name in ["counts", "N", "Occurrences", "freq", "cells"] {
            assert_eq!(named(name, copies).as_ref(), Ok(&expected), "{name}");
        }
        for name in ["hits", "num_cells", "Anzahl", ""] {
            assert!(named(name, copies).unwrap_err().contains("how often"), "{name}");
        }
    }
    let numbered = chip("n,t,r,pulses", |at, line| format!("{at},{line}"));
    assert!(parse(numbered.as_bytes(), "t/r").unwrap_err().contains("column 1 (`n`) may or"));
    assert!(parse(b"t,r,count,counts\n1,2,3,4\n", "t/r").unwrap_err().contains("rename one"));
}

#[test]
fn a_row_that_sums_up_is_no_read() {
    let rows = chip("id,t,r,count", |at, line| format!("{at},{line}"));
    let expected = parse(rows.as_bytes(), "t/r");
    for end in ["Total,2,2,2000", "Grand Total,2,2,2000", "SUM:,,,9", "Average,2,2,9", ",All,2,9"] {
        assert_eq!(parse(format!("{rows}{end}\n").as_bytes(), "t/r"), expected, "{end}");
    }
    for end in ["Summe,2,2,2000", ",2,2,2000"] {
        let refusal = parse(format!("{rows}{end}\n").as_bytes(), "t/r").unwrap_err();
        assert!(refusal.contains("line 667: this last row") && refusal.contains("`Total`"));
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, columns, cause) in [
        ("t,r\n1,2\n\n3,open\n", "t/r", "f: line 4: `open` in `r` is no number"),
        ("t,r\n1,NaN\n", "t/r", "line 2: `NaN` in `r` is no number"),
        ("t,r\n1,2\n#N/A,3\n", "t/r", "line 3: `#N/A` in `t`"),
        ("t,r\n1,2\n3\n", "t/r", "line 3: `r` is empty"),
        ("1,x\n2,3\n", "1/2", "line 1: `x` in column 2 is no number"),
        ("1,x\n1,y\n1,z\n2,3\n", "1/2", "is no number"),
        ("x,y\n1,\n2,3\n", "1/2", "line 2"),
        ("a,1,2\nb,3,4\n", "1/2", "line 1: `a` in column 1 is no number"),
        ("t,r\n1,2,5\n", "t/r", "line 2: expected 2 columns, but found 3"),
        ("t x r y\n1 2 3\n", "t/r", "line 2: expected 4 columns"),
        ("t\tr\n1\t950\n2\t12,500\n", "t/r", "line 3: `12,500` may be thousands"),
        ("t;r\n1;950\n2;12.500\n", "t/r", "line 3: `12.500` may be thousands"),
        ("t;r\n1;9,5\n2;12.500\n", "t/r", "line 3: `12.500` differs in its mark from line 2"),
        ("t,r,count\n1,2,-1\n", "t/r", "line 2: `-1` in `count` is no count"),
        ("t;r;count\n1;2;1.000\n", "t/r", "line 2: `1.000` in `count` is no count"),
        ("t,r,count\n1,2,1e14\n", "t/r", "line 2: more than the limit of 1e13 reads"),
        ("t,r\n1,1e300\n", "t/r", "line 2: 1e300 is not a number between"),
        ("t,r\n1,2\n", "t/g", "no column `g`; the columns of line 1 are 1 `t`, 2 `r`"),
        ("t,r\n1,2\n", "1/3", "no column `3`"),
        ("id,t\na,2\n", "t/r", "no column `r`; the columns of line 1 are 1 `id`, 2 `t`"),
        ("t;r\n1;4.053,48\n", "t/r", "line 2: `4.053,48` in `r` is no plain number; save"),
        ("t,r\n1,2\n", "0/1", "no column `0`"),
        (
            "1,2\n3,4\n",
            "t/r",
            "no header, so give a number from 1; the columns of line 1 are 1 `1`",
        ),
        ("t,r\n1,2\n", "t", "--read COLUMN; the columns of line 1"),
        ("t,r\n1,2\n", "t/1", "the same column"),
        ("t,r,r\n1,2,3\n", "t/r", "`r` names several columns"),
        ("t,3,9\n1,2,3\n", "t/3", "one column's number and another's name"),
        ("t,r\n", "t/r", "there are no reads"),
        ("", "t/r", "there are no reads"),
    ] {
        let refusal = parse(text.as_bytes(), columns).expect_err(text);
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
}
