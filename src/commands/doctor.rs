//! `lmecc doctor`.

use lmecc_flow::{Result, tool};
use serde_json::json;

use crate::report::{Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
A missing tool is no failure: gen, info, encode, decode, explore and the image commands need none.

Examples:
  lmecc doctor")]
pub struct Args {
    #[command(flatten)]
    format: Format,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let found: Vec<_> = tool::ALL
        .iter()
        .map(|tool| (tool, tool.find().ok().map(|path| path.display().to_string())))
        .collect();
    let entry = |(tool, path): &(&tool::Tool, Option<String>)| json!({ "name": tool.programs[0], "path": path, "purpose": tool.purpose, "install": tool.install });
    let line = |(tool, path): &(&tool::Tool, Option<String>)| match path {
        Some(path) => format!("found    {:14} {path}\n", tool.programs[0]),
        None => format!(
            "missing  {:14} for {}; get it with: {}\n",
            tool.programs[0], tool.purpose, tool.install
        ),
    };
    let report = json!({ "tools": found.iter().map(entry).collect::<Vec<_>>() });
    args.format.print(&report, || found.iter().map(line).collect())?;
    Ok(Verdict::Passed)
}
