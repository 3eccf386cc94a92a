//! The codes worth trying on a channel.

use std::any::Any;

use lmecc_hdl::MAX_SPAN;
use lmecc_model::codes::all_error::AllError;
use lmecc_model::codes::limits::spell_reach;
use lmecc_model::codes::non_systematic::NonSystematic;
use lmecc_model::{BinaryFamily, Code, CodeOptions, Level, Pack, PackInto};

use crate::sample::Sample;

/// Options to try. One code of each kind is shown.
pub struct Proposal {
    pub kind: String,
    /// The word length that it was sized for.
    pub word_bits: u32,
    pub options: CodeOptions,
}

/// Every family, with the limits, guards and ranges that the channel suggests, at each word length.
pub fn proposals(sample: &Sample, word_bits: &[u32]) -> Vec<Proposal> {
    let (line, ring) = (sample.largest_moves(false), sample.largest_moves(true));
    let wraps = sample.q >= 4 && line.0.max(line.1) > sample.q / 2;
    let mut limits = limits_up_to(line, false);
    let ring_limits = limits_up_to(ring, true);
    limits.extend(ring_limits.iter().filter(|_| wraps).cloned());
    // Pairs gain only where levels wrap, and their search is slow, so elsewhere one stands for all.
    let pair_limits = &ring_limits[if wraps { 0 } else { ring_limits.len() - 1 }..];
    let ranges = ranges(sample);

    let mut proposals = Vec::new();
    for &bits in word_bits {
        let k = (f64::from(bits) / f64::from(sample.q).log2() - 1e-9).ceil() as u32;
        let mut add = |family: &str, variant: &str, k: Option<u32>, all: &[CodeOptions]| {
            proposals.extend(all.iter().cloned().map(|mut options| {
                (options.code, options.levels) = (Some(family.into()), Some(sample.q));
                options.data_cells = options.data_cells.or(k);
                options.guard = (variant == "guard").then_some(1);
                options.wrap = options.wrap.filter(|_| family != "pairs");
                options.levels = options.levels.filter(|_| family != "unidirectional");
                Proposal { kind: format!("{family} {variant}"), word_bits: bits, options }
            }));
        };
        for (family, k) in [("all-error", k), ("non-systematic", bits)] {
            add(family, "", Some(k), &limits);
            add(family, "guard", Some(k), &limits);
            add(family, "ranges", Some(k), &ranges);
        }
        add("pairs", "", Some(k), pair_limits);
        add("single-error", "", Some(k), &limits);
        add("detect", "", Some(k), &[detector(line)]);
        add("array", "", None, &arrays(k, line.0.max(line.1)));
        if sample.q == 2 {
            add("unidirectional", "", None, &binary_codes());
        }
    }
    proposals
}

fn with(set: impl FnOnce(&mut CodeOptions)) -> CodeOptions {
    let mut options = CodeOptions::default();
    set(&mut options);
    options
}

fn limited(down: u32, up: u32, wrap: bool) -> CodeOptions {
    with(|options| {
        options.down = Some(down).filter(|&down| down > 0);
        options.up = Some(up).filter(|&up| up > 0);
        options.wrap = wrap.then_some(true);
    })
}

/// All limits within the largest moves, the widest last. With no error seen, one level either way.
fn limits_up_to(largest: (u32, u32), wrap: bool) -> Vec<CodeOptions> {
    if largest == (0, 0) {
        return vec![limited(1, 1, wrap)];
    }
    let falls = 0..=largest.0.min(MAX_SPAN);
    let pairs = falls.flat_map(|down| (0..=largest.1.min(MAX_SPAN)).map(move |up| (down, up)));
    let mut pairs: Vec<_> =
        pairs.filter(|(down, up)| (1..MAX_SPAN).contains(&(down + up))).collect();
    pairs.sort_by_key(|&(down, up)| (down + up, down.min(up)));
    pairs.into_iter().map(|(down, up)| limited(down, up, wrap)).collect()
}

/// The ranges as seen, and then with ever more of each level's rarest reads left out.
fn ranges(sample: &Sample) -> Vec<CodeOptions> {
    let tolerances = (2..=120).rev().map(|halvings| 0.5f64.powi(halvings));
    let spell = |tolerance: f64| {
        let ranges = sample.by_level.iter().map(|level| level.range(tolerance, MAX_SPAN as Level));
        spell_reach(&ranges.collect::<Vec<_>>())
    };
    let mut spelled: Vec<_> = [0.0].into_iter().chain(tolerances).map(spell).collect();
    spelled.dedup();
    spelled.into_iter().map(|reach| with(|options| options.reach = Some(reach))).collect()
}

/// The detector that flags every error that was seen.
fn detector((down, up): (u32, u32)) -> CodeOptions {
    let size = down.max(up).clamp(1, MAX_SPAN - 1);
    if (down == 0) == (up == 0) {
        limited(size, size, false)
    } else {
        limited(down.min(size), up.min(size), false)
    }
}

/// Arrays that hold `k` data cells or a few more, plain and packed.
fn arrays(k: u32, largest_move: u32) -> Vec<CodeOptions> {
    let packings = (1..=largest_move.clamp(1, MAX_SPAN - 1))
        .flat_map(|delta| [PackInto::Column, PackInto::Row].map(|line| Some((delta, line))));
    let mut arrays = Vec::new();
    for packing in [None].into_iter().chain(packings) {
        let line = packing.map(|(_, line)| line);
        let check_row = u32::from(line != Some(PackInto::Column));
        let check_column = u32::from(line != Some(PackInto::Row));
        for rows in 2..=k.isqrt() + 2 {
            let data_rows = rows - check_row;
            for data_columns in k.div_ceil(data_rows)..=(k + k / 4 + 1) / data_rows {
                arrays.push(with(|options| {
                    (options.rows, options.cols) = (Some(rows), Some(data_columns + check_column));
                    (options.delta, options.pack_into) = (packing.map(|(delta, _)| delta), line);
                    options.pack = line.map(|_| Pack::Arithmetic);
                }));
                if data_columns > k.div_ceil(data_rows) + 2 {
                    break;
                }
            }
        }
    }
    arrays
}

/// The codes for cells of one bit, which come only in short words.
fn binary_codes() -> Vec<CodeOptions> {
    let groups = [8, 16].map(|k| with(|options| options.data_cells = Some(k)));
    let long = [8, 16, 32, 64].map(|length| {
        with(|options| {
            (options.family, options.length) = (Some(BinaryFamily::Hadamard), Some(length))
        })
    });
    groups.into_iter().chain(long).collect()
}

/// The code, if `gen` accepts it as it is or cut into blocks. Its cells hold all the data they can.
pub fn build(options: &CodeOptions) -> Option<(CodeOptions, Code)> {
    let mut options = options.clone();
    let code = Code::new(&options).ok()?;
    let scheme: &dyn Any = code.scheme();
    if let Some(scheme) = scheme.downcast_ref::<NonSystematic>() {
        options.data_cells = Some(scheme.bits_in(code.n()) as u32);
        return accepted(options);
    }
    if lmecc_hdl::check_limits(&code).is_ok() {
        return Some((options, code));
    }
    [16, 32]
        .into_iter()
        .filter_map(|block| blocked(&options, block))
        .min_by_key(|(_, code)| code.n())
}

/// The same code in the smallest blocks that cost no cell, since they make its circuit smaller.
pub fn in_free_blocks(options: &CodeOptions, code: &Code) -> Option<(CodeOptions, Code)> {
    let scheme: &dyn Any = code.scheme();
    let first = &scheme.downcast_ref::<AllError>()?.runs[0];
    let blocks = (1..first.data.len() as u32).filter(|_| !first.to_checks.is_wiring());
    blocks.filter_map(|block| blocked(options, block)).find(|(_, cut)| cut.n() == code.n())
}

fn blocked(options: &CodeOptions, block: u32) -> Option<(CodeOptions, Code)> {
    let mut options = options.clone();
    options.block = Some(block);
    accepted(options)
}

fn accepted(options: CodeOptions) -> Option<(CodeOptions, Code)> {
    let code = Code::new(&options).ok()?;
    lmecc_hdl::check_limits(&code).is_ok().then_some((options, code))
}

/// A short name for a table.
pub fn name(options: &CodeOptions, code: &Code) -> String {
    let down = options.down.unwrap_or(0);
    let up = if options.symmetric == Some(true) { down } else { options.up.unwrap_or(0) };
    let limits = match (down, up) {
        (0, 0) => None,
        _ if down == up => Some(format!("±{up}")),
        (_, 0) => Some(format!("down {down}")),
        (0, _) => Some(format!("up {up}")),
        _ => Some(format!("down {down} up {up}")),
    };
    let parts = [
        Some(code.family().to_owned()),
        limits,
        options.reach.as_ref().map(|_| "ranges by level".into()),
        options.rows.zip(options.cols).map(|(rows, cols)| format!("{rows}x{cols}")),
        options.delta.map(|delta| format!("±{delta}")),
        options.length.map(|length| format!("length {length}")),
        (options.wrap == Some(true)).then(|| "wrap".into()),
        options.guard.filter(|&guard| guard > 0).map(|guard| format!("guard {guard}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
