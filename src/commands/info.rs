//! `lmecc info`.

use lmecc_flow::Result;
use lmecc_hdl::{Design, Options, PageCore, Stored};
use lmecc_model::Code;
use lmecc_model::codes::Description;
use lmecc_model::guarantee::Flagging;
use lmecc_model::page::{MARKER_BYTES, Nand, PageFormat};
use serde_json::{Map, Value, json};

use crate::options::DesignArgs;
use crate::report::{Format, Verdict, warn};

/// A drawing larger than this is printed only on request.
const SMALL_FIGURE_BYTES: usize = 2400;
/// A longer list is cut short in the text, and whole in the JSON.
const LONGEST_LIST: usize = 24;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc info -q 16 -l 1 --symmetric -k 16
  lmecc info -q 16 -l 1 --symmetric -k 16 --page-bytes 4096
  lmecc info --code single-error -q 16 -l 1 --symmetric -k 124 --matrix")]
pub struct Args {
    /// Print the check matrix or the array, however large
    #[arg(long)]
    matrix: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: DesignArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let stored = args.design.options()?.advised(Options::stored)?;
    let Stored { code, page, .. } = &stored;
    let mut description = code.scheme().describe();
    let mut page_cores = Map::new();
    match lmecc_hdl::check_limits(code) {
        Err(refusal) => description
            .hints
            .push(format!("The model runs this code, but gen refuses it: {refusal}.")),
        Ok(()) if page.is_some() => page_cores = timing(&args.design.design()?),
        Ok(()) => {}
    }
    if !args.matrix
        && description.figure.take_if(|figure| figure.len() > SMALL_FIGURE_BYTES).is_some()
    {
        description.hints.push("--matrix draws the code.".into());
    }
    let warnings = stored.warnings();
    let mut object = as_json(&stored, &description);
    object["warnings"] = json!(warnings);
    page_cores.iter().for_each(|(key, timing)| object[key] = timing.clone());
    args.format.print(&object, || as_text(&stored, &description, &page_cores))?;
    warnings.iter().for_each(warn);
    Ok(Verdict::Passed)
}

/// How each page core runs with no gap or stall, by its key.
fn timing(design: &Design) -> Map<String, Value> {
    let of_core = |core: PageCore| {
        let (pace, key) = (design.pace(&core)?, core.role.key());
        let ram_bits = design.manifest().ram_bits.get(key).unwrap_or(&0);
        Some((
            key.into(),
            json!({ "clocks_a_page": pace.clocks_a_page, "latency": pace.latency, "ram_bits": ram_bits }),
        ))
    };
    design.page_cores().into_iter().flatten().filter_map(of_core).collect()
}

fn as_json(stored: &Stored, description: &Description) -> Value {
    let Stored { code, page, memory, .. } = stored;
    let mut object = json!({
        "code": code.family(),
        "q": code.q(),
        "k": code.k(),
        "n": code.n(),
        "data_levels": code.data_levels(),
        "cell_bits": code.cell_bits(),
        "data_bits": code.data_bits(),
        "rate": code.rate(),
        "bits_per_cell": bits_per_cell(code),
        "capacity": description.capacity.map(|(lower, upper)| json!({ "lower": lower, "upper": upper })),
        "guarantee": code.scheme().guarantee().sentence,
        "fingerprint": stored.fingerprint(),
        "can_flag": code.flagging() == Flagging::Sometimes,
        "hints": description.hints,
        "figure": description.figure,
    });
    description.facts.iter().for_each(|(key, value)| object[key] = value.clone());
    if let Some(page) = page {
        object["page_bytes"] = page.page_bytes().into();
        object["page_words"] = page.words().into();
        object["page_cells"] = page.page_cells().into();
        if let Some(nand) = page.nand() {
            object["nand"] = json!(nand);
            object["nand"]["sectors"] = nand.sectors().into();
            object["nand"]["free_bytes"] = nand.free().len().into();
            object["nand"]["largest_t"] = nand.largest_strength().into();
        }
        object["word_fingerprint"] = code.fingerprint().into();
        object["erased_threshold"] = page.erased_threshold().into();
        object["safe_erased_threshold"] = page.safe_erased_threshold().into();
    }
    if let Some(memory) = memory {
        object["memory"] = json!({ "words": memory.words(), "word_bytes": memory.word_bytes(), "bytes": memory.bytes(), "sealed": memory.seal().is_some() });
    }
    object
}

fn as_text(stored: &Stored, description: &Description, page_cores: &Map<String, Value>) -> String {
    let Stored { code, page, memory, .. } = stored;
    let (q, k, n) = (code.q(), code.k(), code.n());
    let word = match code.scheme().data_positions() {
        Some(_) => format!("{k} data + {} check = {n} cells of {q} levels", n - k),
        None => format!(
            "{k} data cells of {} levels, stored in {n} cells of {q} levels",
            code.data_levels()
        ),
    };
    let capacity = match description.capacity {
        Some((lower, upper)) if upper - lower < 5e-5 => {
            format!("; the zero-error capacity is {lower:.4}")
        }
        Some((lower, upper)) => {
            format!("; the zero-error capacity lies between {lower:.4} and {upper:.4}")
        }
        None => String::new(),
    };
    let mut rows = vec![
        ("code".to_owned(), code.family().to_owned()),
        ("word".into(), word),
        (
            "rate".into(),
            format!("{:.4} ({:.2} bits a cell){capacity}", code.rate(), bits_per_cell(code)),
        ),
        ("guarantee".into(), code.scheme().guarantee().sentence),
    ];
    rows.extend(description.facts.iter().map(|(key, value)| (key.replace('_', " "), plain(value))));
    if code.flagging() != Flagging::Sometimes {
        rows.push(("flag".into(), "out_uncorrectable cannot rise for any word of levels".into()));
    }
    if let Some(page) = page {
        let (threshold, safe) = (page.erased_threshold(), page.safe_erased_threshold());
        rows.push(("page".into(), page_summary(page)));
        rows.push(match page.nand() {
            Some(nand) => ("spare area".into(), spare_summary(nand)),
            None => (
                "erased threshold".into(),
                format!("{threshold}; the highest known to be safe is {safe}"),
            ),
        });
    }
    if let Some(memory) = memory {
        let (bytes, words, each) = (memory.bytes(), memory.words(), memory.word_bytes());
        let unused = k * memory.pattern_bits() as usize - 8 * each;
        let waste =
            if unused > 0 { format!("; {unused} bits of each are unused") } else { String::new() };
        let kind = if memory.seal().is_some() { "sealed" } else { "unsealed" };
        rows.push((
            "memory".into(),
            format!("{bytes} bytes, in {words} {kind} words of {each}{waste}"),
        ));
    }
    for (key, core) in page_cores {
        let [clocks, latency, ram] = ["clocks_a_page", "latency", "ram_bits"].map(|key| &core[key]);
        rows.push((
            key.replace('_', " "),
            format!(
                "{clocks} clocks a page, latency {latency} clocks to the first beat, {ram} RAM bits"
            ),
        ));
    }
    rows.push(("fingerprint".into(), stored.fingerprint()));
    let of_words = format!("{} (the word cores', without the page options)", code.fingerprint());
    rows.extend(page.as_ref().map(|_| ("word fingerprint".into(), of_words)));
    rows.extend(description.hints.iter().map(|hint| ("hint".into(), hint.clone())));
    let table =
        lmecc_hdl::aligned(rows.iter().map(|(label, value)| [label, value]), |_| false).join("\n");
    format!("{table}\n\n{}", description.figure.as_deref().unwrap_or(""))
}

fn spare_summary(nand: &Nand) -> String {
    format!(
        "{MARKER_BYTES} bytes of marker, {} for each sector of which {} are ECC, and {} free; the largest -t that fits is {}",
        nand.word_bytes() - nand.sector_bytes,
        nand.ecc_bytes,
        nand.free().len(),
        nand.largest_strength()
    )
}

fn page_summary(page: &PageFormat) -> String {
    if let Some(nand @ Nand { layout, sector_bytes, .. }) = page.nand() {
        let kind = if page.scrambles() { "scrambled " } else { "" };
        return format!(
            "{nand} bytes in the {layout} layout: {} {kind}sectors of {sector_bytes}",
            nand.sectors()
        );
    }
    let (bytes, cells) = (page.page_bytes(), page.page_cells());
    let uncoded = (8 * bytes).div_ceil(page.code().q().ilog2() as usize);
    format!(
        "{bytes} {}bytes{} in {} words: {cells} cells, {:.0}% more than with no code",
        if page.scrambles() { "scrambled " } else { "" },
        if page.has_crc() { " and a CRC" } else { "" },
        page.words(),
        100.0 * (cells as f64 / uncoded as f64 - 1.0)
    )
}

fn bits_per_cell(code: &Code) -> f64 {
    code.rate() * f64::from(code.q()).log2()
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            let nested = |item: &Value| {
                if item.is_array() { format!("({})", plain(item)) } else { plain(item) }
            };
            let shown = items.iter().take(LONGEST_LIST).map(nested).collect::<Vec<_>>().join(" ");
            if items.len() > LONGEST_LIST {
                format!("{shown} ... ({} in all)", items.len())
            } else {
                shown
            }
        }
        other => other.to_string(),
    }
}
