//! `lmecc encode`.

use lmecc_flow::Result;

use crate::report::Verdict;
use crate::words::{Listing, WordArgs};

#[derive(clap::Args)]
#[command(after_help = "\
A word is one line of decimal levels, first cell first. Nothing is printed if a line is malformed.

Examples:
  echo 6 2 8 1 | lmecc encode -q 10 -l 1 --symmetric -k 4
  lmecc encode --config examples/tlc.toml data.txt")]
pub struct Args {
    #[command(flatten)]
    words: WordArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let code = args.words.code.code()?;
    let mut listing = Listing::new(&args.words.format);
    let mut codeword = vec![0; code.n()];
    args.words.for_each(|data| {
        code.encode_into(data, &mut codeword)?;
        listing.push(&[("codeword", &codeword), ("data", data)], None)
    })?;
    listing.print(&[])?;
    Ok(Verdict::Passed)
}
