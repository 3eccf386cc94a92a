//! `lmecc write-image`.

use std::path::PathBuf;

use lmecc_flow::Result;
use lmecc_model::page::PageFormat;
use serde_json::json;

use crate::image::{Direction, Transfer, counted};
use crate::options::ImageArgs;
use crate::report::{Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
An image is pages back to back, one byte for each cell unless they are --packed. The last page is
padded with 0xFF.

Examples:
  lmecc write-image -q 16 -l 1 --symmetric -k 16 --page-bytes 4096 firmware.bin -o firmware.img
  lmecc write-image --nand 2048+64 -t 4 rootfs.ubi -o rootfs.raw
  lmecc write-image --config flash.toml firmware.bin -o firmware.img
  lmecc write-image --design rtl --format hex firmware.bin -o array.hex")]
pub struct Args {
    /// The data to store; - is standard input
    file: PathBuf,
    /// The image to write
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// With --nand: the free bytes, or the meta bytes, of each page in turn (default: 0xFF)
    #[arg(long, value_name = "FILE")]
    spare: Option<PathBuf>,
    #[command(flatten)]
    report: Format,
    #[command(flatten)]
    stored: ImageArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let inputs = (&*args.file, args.spare.as_deref());
    let mut transfer =
        Transfer::new(Direction::ToCells, &args.stored, inputs, &args.output, &args.report)?;
    let (page, is_quiet) = (transfer.page.clone(), transfer.fills_stdout);
    let bytes = transfer.run(PageFormat::write_apart, |_| Ok(true))?;
    let fingerprint = transfer.fingerprint.clone();
    transfer.commit()?;

    let pages = bytes.div_ceil(page.data_bytes() as u64);
    let padding = pages * page.data_bytes() as u64 - bytes;
    let cells = pages * page.page_cells() as u64;
    let result = json!({
        "bytes": bytes,
        "padding": padding,
        "page_count": pages,
        "page_cells": page.page_cells(),
        "cells": cells,
        "fingerprint": fingerprint,
    });
    if !is_quiet {
        args.report.print(&result, || {
            let of_cells = || format!("{} cells", page.page_cells());
            format!(
                "Wrote {} of {} to {}: {}, and {padding} of padding.\nFingerprint {fingerprint}",
                counted(pages, "page"),
                page.nand().map_or_else(of_cells, |nand| format!("{nand} bytes")),
                args.output.display(),
                counted(bytes, "byte"),
            )
        })?;
    }
    Ok(Verdict::Passed)
}
