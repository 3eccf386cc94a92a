//! What the tests of every family share.
#![allow(dead_code)]

use std::collections::HashMap;

use lmecc_model::{Code, CodeOptions, Level, Result, Status};
use serde_json::{Map, Value};

/// Options from text such as `code=pairs levels=8 down=1 symmetric lead=[1,3]`.
pub fn options(text: &str) -> CodeOptions {
    let entry = |word: &str| {
        let (key, value) = word.split_once('=').unwrap_or((word, "true"));
        (key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into()))
    };
    serde_json::from_value(Value::Object(text.split_whitespace().map(entry).collect::<Map<_, _>>()))
        .unwrap()
}

pub fn try_code(text: &str) -> Result<Code> {
    Code::new(&options(text))
}

pub fn code(text: &str) -> Code {
    try_code(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn cells(text: &str) -> Vec<Level> {
    text.split_whitespace().map(|cell| cell.parse().unwrap()).collect()
}

/// Asserts that the options are refused with a message that holds `expected`.
pub fn assert_refused(text: &str, expected: &str) {
    let message = try_code(text).expect_err(text).to_string();
    assert!(message.contains(expected), "{text}: {message}");
}

/// Checks one row of a table of vectors. `stored` is the whole codeword.
pub fn assert_vector(
    text: &str,
    data: &str,
    stored: &str,
    received: &str,
    out: &str,
    status: Status,
) {
    let code = code(text);
    assert_eq!(code.encode(&cells(data)).unwrap(), cells(stored), "{text}");
    let decoded = code.decode(&cells(received)).unwrap();
    assert_eq!((decoded.data, decoded.status), (cells(out), status), "{text}: {received}");
}

/// Every word whose cell `i` is one of `choices[i]`.
pub fn words_from(choices: Vec<Vec<Level>>) -> impl Iterator<Item = Vec<Level>> {
    let count: usize = choices.iter().map(Vec::len).product();
    (0..count).map(move |mut index| {
        let pick = |levels: &Vec<Level>| {
            let level = levels[index % levels.len()];
            index /= levels.len();
            level
        };
        choices.iter().map(pick).collect()
    })
}

/// Every word of `length` cells below `levels`.
pub fn all_words(length: usize, levels: u32) -> impl Iterator<Item = Vec<Level>> {
    words_from(vec![(0..levels as Level).collect(); length])
}

/// Holds the decoder to the definition of status on every word that its wires can carry, and to
/// its promise of detection. The balls come from the encoder and the guarantee alone.
pub fn assert_exact_status(text: &str) {
    let code = code(text);
    let (q, guarantee) = (code.q(), code.scheme().guarantee());
    let mut owners = HashMap::new();
    for data in all_words(code.k(), code.data_levels()) {
        let codeword = code.encode(&data).unwrap();
        for class in guarantee.corrects.iter().chain(&guarantee.detects) {
            let nearby =
                codeword.iter().map(|&level| class.moves().reads(q, level).collect()).collect();
            for read in words_from(nearby) {
                if guarantee.must_correct(q, &codeword, &read) {
                    let other = owners.insert(read.clone(), (data.clone(), codeword.clone()));
                    assert!(
                        other.is_none_or(|(other, _)| other == data),
                        "{text}: balls meet at {read:?}"
                    );
                } else if guarantee.must_flag(q, &codeword, &read) {
                    let status = code.decode(&read).unwrap().status;
                    assert_eq!(
                        status,
                        Status::Uncorrectable,
                        "{text}: {codeword:?} read as {read:?}"
                    );
                }
            }
        }
    }
    let positions = code.scheme().data_positions();
    for read in all_words(code.n(), 1 << code.cell_bits()) {
        let expected = match (owners.remove(&read), &positions) {
            (Some((data, codeword)), _) if codeword == read => (data, codeword, Status::Clean),
            (Some((data, codeword)), _) => (data, codeword, Status::Corrected),
            (None, Some(at)) => {
                (at.iter().map(|&at| read[at]).collect(), read.clone(), Status::Uncorrectable)
            }
            (None, None) => (vec![0; code.k()], read.clone(), Status::Uncorrectable),
        };
        let decoded = code.decode(&read).unwrap();
        assert_eq!((decoded.data, decoded.codeword, decoded.status), expected, "{text}: {read:?}");
    }
}
