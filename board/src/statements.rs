//! The syntax of PCF and LPF files.

use lmecc_flow::part::Family;

/// What one statement says. The rest is nextpnr's business.
pub(super) enum Statement<'a> {
    Place { port: &'a str, site: &'a str },
    Frequency { port: &'a str, mhz: f64 },
    Other,
}

/// Each statement, or why it is none, and the line that it starts on.
pub(super) fn statements(
    text: &str,
    family: Family,
) -> impl Iterator<Item = (usize, Result<Statement<'_>, String>)> {
    let parse = if family == Family::Ice40 { pcf } else { lpf };
    split(text, family).into_iter().map(move |(line, words)| (line, parse(&words)))
}

/// The words of each statement, without quotes, and the line that it starts on.
fn split(text: &str, family: Family) -> Vec<(usize, Vec<&str>)> {
    let mut statements: Vec<(usize, Vec<&str>)> = Vec::new();
    let mut is_open = false;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default();
        let pieces = match family {
            Family::Ice40 => vec![line, ""],
            Family::Ecp5 => line.split("//").next().unwrap_or_default().split(';').collect(),
        };
        for (at, piece) in pieces.into_iter().enumerate() {
            is_open &= at == 0;
            for word in piece.split_whitespace().map(|word| word.trim_matches('"')) {
                match statements.last_mut() {
                    Some((_, words)) if is_open => words.push(word),
                    _ => statements.push((number, vec![word])),
                }
                is_open = true;
            }
        }
    }
    statements
}

fn pcf<'a>(words: &[&'a str]) -> Result<Statement<'a>, String> {
    match *words {
        ["set_io", "-pullup" | "-pullup_resistor", _, ref rest @ ..] if rest.len() < 16 => {
            pcf(&[&["set_io"], rest].concat())
        }
        ["set_io", flag, ref rest @ ..] if flag.starts_with('-') && rest.len() < 16 => {
            pcf(&[&["set_io"], rest].concat())
        }
        ["set_io", port, site, ..] if !port.starts_with('-') => Ok(Statement::Place { port, site }),
        ["set_frequency", port, mhz] => frequency(port, mhz, "MHZ"),
        _ => Err(format!(
            "{:?} is not PCF, which iCE40 takes; expected set_io PORT PIN or set_frequency PORT MHZ",
            words.join(" ").chars().take(40).collect::<String>()
        )),
    }
}

fn lpf<'a>(words: &[&'a str]) -> Result<Statement<'a>, String> {
    let is_verb = |word: &str| word.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_');
    match *words {
        ["LOCATE", "COMP", port, "SITE", site] => Ok(Statement::Place { port, site }),
        ["FREQUENCY", "PORT" | "NET", port, value, unit, ..] => frequency(port, value, unit),
        ["LOCATE", ..] => Err("expected LOCATE COMP \"PORT\" SITE \"PIN\";".into()),
        [verb, ..] if !is_verb(verb) => Err(format!(
            "{:?} is not LPF, which ECP5 takes; its statements start with a word in capitals, such as LOCATE",
            verb.chars().take(40).collect::<String>()
        )),
        _ => Ok(Statement::Other),
    }
}

fn frequency<'a>(port: &'a str, value: &str, unit: &str) -> Result<Statement<'a>, String> {
    let per_mhz = match &*unit.to_ascii_uppercase() {
        "MHZ" => 1.0,
        "KHZ" => 1e3,
        "HZ" => 1e6,
        _ => return Err(format!("the unit of a frequency is MHZ, KHZ or HZ, not {unit:.20}")),
    };
    let value: f64 = value.parse().map_err(|_| format!("{value:.20} is not a number"))?;
    Ok(Statement::Frequency { port, mhz: value / per_mhz })
}
