//! `lmecc regress`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lmecc_cosim::regress::{Case, Inputs, Outcome, Overrides, Results, Runner, Shard, Suite};
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_flow::scratch::Scratch;
use lmecc_flow::stream::{end_of_links, is_stream};
use lmecc_flow::{Error, Result};
use lmecc_model::refuse;
use rayon::prelude::*;
use serde_json::json;

use crate::report::{Format, Verdict, busy, note, progress};

/// Gives the text of a file of results.
type Spell = fn(&Results) -> String;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc regress testbenches/suites/smoke.toml --junit smoke.xml
  lmecc regress testbenches/suites/long.toml --shard 2/8 -o shard-2.json
  lmecc regress --merge shard-1.json shard-2.json --junit long.xml")]
pub struct Args {
    /// The suite to run
    #[arg(value_name = "SUITE.toml", required_unless_present = "merge")]
    suite: Option<PathBuf>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write the results as JUnit XML, and again after each case
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the results as JSON, and again after each case
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Let --junit and --output replace a file that holds no earlier results
    #[arg(long)]
    force: bool,
    /// Join the --output files of a suite's shards, and run nothing
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["suite", "shard", "list", "jobs", "cache", "words", "seed"])]
    merge: Vec<PathBuf>,
    /// Print each case's command, and run nothing
    #[arg(long, conflicts_with_all = ["junit", "output"])]
    list: bool,
    /// Cases to run at a time (default: one for each processor)
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Keep the built simulators in this folder for later runs
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Words in every case, in place of the suite's
    #[arg(long, value_name = "N")]
    words: Option<u64>,
    /// The seed of every case and of the random samples, in place of the suite's
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    format: Format,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let resolved = |path: &Path| {
        let path = std::path::absolute(end_of_links(path).ok()?).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    if let (Some(junit), Some(output)) = (&args.junit, &args.output)
        && resolved(junit).is_some_and(|file| Some(file) == resolved(output))
    {
        refuse!("--junit and --output both name {}; give each its own file", junit.display());
    }
    let Some(path) = &args.suite else {
        let results = Results::merge(&args.merge)?;
        args.save(&results, &args.merge, true)?;
        return args.conclude(&results);
    };

    let (suite, files) = (Suite::read(path)?, Inputs::default());
    let checking = busy("checking the cases");
    let (all, fingerprint) = suite.cases(Overrides { words: args.words, seed: args.seed })?;
    let is_chosen = |case: &Case| args.shard.is_none_or(|shard| shard.holds(case));
    let cases: Vec<_> = all.iter().filter(|case| is_chosen(case)).cloned().collect();
    if let Some(refusal) = cases.par_iter().find_map_first(|case| case.check(&files).err()) {
        return Err(refusal.into());
    }
    drop(checking);
    if args.list {
        return args.list(&cases);
    }
    lmecc_cosim::find_tools()?;

    let inputs: BTreeSet<_> = all.iter().flat_map(|case| case.paths(&files)).collect();
    let inputs: Vec<_> = inputs.into_iter().chain([path.clone()]).collect();
    let mut results = Results::new(&suite.name, fingerprint, &all, &files, is_chosen);
    args.save(&results, &inputs, false)?;
    let scratch = Scratch::new()?;
    let cache = args.cache.as_deref().unwrap_or(scratch.path());
    std::fs::create_dir_all(cache).map_err(lmecc_model::Error::io(cache.display()))?;

    let program = std::env::current_exe()
        .map_err(|error| Error::Tool(format!("lmecc cannot find itself: {error}")))?;
    let jobs = args.jobs.map_or_else(rayon::current_num_threads, usize::from);
    let bar = progress(cases.len() as u64, "cases");
    bar.tick();
    Runner { program: &program, cache, jobs }.run(&cases, |mut case| {
        results.hold_to_inputs(&all[case.number - 1], &mut case);
        let mut lines = format!("[{}/{}] {}", bar.position() + 1, cases.len(), case.headline());
        if case.result != Outcome::Passed {
            lines += &format!("\n{}", case.explanation());
        }
        results.record(case);
        args.save(&results, &inputs, false)?;
        bar.suspend(|| note(lines));
        bar.inc(1);
        Ok(())
    })?;
    drop(bar);
    args.save(&results, &inputs, true)?;
    args.conclude(&results)
}

impl Args {
    /// A pipe or a device cannot be written again, so it gets only the last results.
    fn save(&self, results: &Results, inputs: &[PathBuf], is_last: bool) -> Result<()> {
        let forms: [(_, _, _, Spell); 2] = [
            (&self.junit, Results::JUNIT_MARK, Syntax::Xml, Results::junit),
            (&self.output, Results::JSON_MARK, Syntax::Json, |results| {
                format!("{:#}\n", json!(results))
            }),
        ];
        let mut pending = Vec::new();
        for (path, mark, syntax, text) in forms {
            if let Some(path) = path.as_deref().filter(|path| is_last || !is_stream(path)) {
                pending.push((
                    ReportFile::create(path, inputs, mark, syntax, self.force)?,
                    text(results),
                ));
            }
        }
        Ok(pending.into_iter().try_for_each(|(file, text)| file.commit_with(text))?)
    }

    fn list(&self, cases: &[Case]) -> Result<Verdict> {
        let entry = |case: &Case| json!({ "number": case.number, "name": case.name, "command": case.invocation().line() });
        let lines = |case: &Case| format!("# {}\n{}\n", case.name, case.invocation().line());
        let listed = json!({ "cases": cases.iter().map(entry).collect::<Vec<_>>() });
        self.format.print(&listed, || cases.iter().map(lines).collect())?;
        Ok(Verdict::Passed)
    }

    fn conclude(&self, results: &Results) -> Result<Verdict> {
        self.format.print(results, || results.to_string())?;
        Ok(Verdict::passed_if(results.all_passed()))
    }
}
