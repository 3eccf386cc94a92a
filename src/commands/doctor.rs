//! `lmecc doctor`.

use lmecc_flow::Result;
use lmecc_flow::tool::{self, Tool};
use serde_json::json;

use crate::report::{Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
A missing or old tool is no failure: gen, info, encode, decode, explore and the image commands need none.

Examples:
  lmecc doctor")]
pub struct Args {
    #[command(flatten)]
    format: Format,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let report = json!({ "tools": tool::ALL.iter().map(entry).collect::<Vec<_>>() });
    args.format.print(&report, || tool::ALL.iter().map(line).collect())?;
    Ok(Verdict::Passed)
}

fn entry(tool: &Tool) -> serde_json::Value {
    json!({
        "name": tool.programs[0], "path": tool.path().map(|path| path.display().to_string()),
        "purpose": tool.purpose, "install": tool.install, "version": tool.version(),
        "least_version": tool.least().map(|least| least.version), "too_old": tool.too_old().is_some(),
    })
}

fn line(tool: &Tool) -> String {
    let (name, Tool { purpose, install, .. }) = (tool.programs[0], tool);
    let Some(path) = tool.path() else {
        let least = tool.least().map(|least| format!(" ({} or later)", least.version));
        let least = least.unwrap_or_default();
        return format!("missing  {name:14} for {purpose}; get it with: {install}{least}\n");
    };
    let path = path.display();
    match (tool.too_old(), tool.version()) {
        (Some((found, least)), _) => format!(
            "too old  {name:14} {path} ({found}); {} or later is needed for {purpose}; get it with: {}\n",
            least.version, least.source
        ),
        (None, Some(version)) => format!("found    {name:14} {path} ({version})\n"),
        (None, None) => format!("found    {name:14} {path}\n"),
    }
}
