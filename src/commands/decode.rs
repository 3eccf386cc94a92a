//! `lmecc decode`.

use lmecc_flow::Result;
use lmecc_model::Status;

use crate::report::Verdict;
use crate::words::{Listing, WordArgs};

#[derive(clap::Args)]
#[command(after_help = "\
A word is one line of decimal levels, first cell first. Each line of output is a word's data, and
then clean, corrected or uncorrectable. The exit status is 1 if any word is uncorrectable.

Examples:
  echo 5 3 7 2 1 2 5 4 | lmecc decode -q 10 -l 1 --symmetric -k 4
  lmecc decode --config examples/tlc.toml read-back.txt --json")]
pub struct Args {
    #[command(flatten)]
    words: WordArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let code = args.words.code.code()?;
    let mut listing = Listing::new(&args.words.format);
    let (mut data, mut codeword) = (vec![0; code.k()], vec![0; code.n()]);
    let (mut clean, mut corrected, mut uncorrectable) = (0, 0, 0);
    args.words.for_each(|received| {
        let status = code.decode_into(received, &mut data, &mut codeword)?;
        match status {
            Status::Clean => clean += 1,
            Status::Corrected => corrected += 1,
            Status::Uncorrectable => uncorrectable += 1,
        }
        listing.push(&[("data", &data), ("codeword", &codeword)], Some(status))
    })?;
    listing.print(&[
        ("clean", clean),
        ("corrected", corrected),
        ("uncorrectable", uncorrectable),
    ])?;
    Ok(Verdict::passed_if(uncorrectable == 0))
}
