//! The mutation score: how many planted faults the default `lmecc cosim` catches.
//!
//! Usage: `mutation SUITE.toml FAULTS_A_CASE [SEED [TEXT...]]`, where the texts pick the cases whose
//! names hold one. It fails if a fault is neither caught nor proved to change nothing.

mod equivalence;
mod plant;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::ExitCode;

use lmecc_cosim::regress::{Overrides, Suite};
use lmecc_cosim::{Cosim, Settings};
use lmecc_flow::{Error, Result};
use lmecc_hdl::Design;
use lmecc_model::refuse;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use equivalence::{Miter, has_parts};
use plant::{Fault, Switch};

/// Nearly every fault shows in the first batches, and a proof is cheaper than all the others.
const QUICK_BATCHES: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Caught,
    Equivalent,
    Survived,
}

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(error.exit_status())
        }
    }
}

fn run() -> Result<bool> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let number = |at: usize| arguments.get(at).map(|text| text.parse::<u64>().ok());
    let (Some(suite), Some(Some(count)), Some(seed)) =
        (arguments.first(), number(1), number(2).unwrap_or(Some(1)))
    else {
        refuse!("usage: mutation SUITE.toml FAULTS_A_CASE [SEED [TEXT...]]");
    };
    let (mut cases, _) = Suite::read(Path::new(suite))?.cases(Overrides::default())?;
    let picks = arguments.get(3..).unwrap_or_default();
    if let Some(pick) = picks.iter().find(|&pick| !cases.iter().any(|it| it.name.contains(pick))) {
        refuse!("no case of {suite} has {pick:?} in its name");
    }
    cases.retain(|case| picks.is_empty() || picks.iter().any(|pick| case.name.contains(pick)));
    let row = |name: &str, fates: &[Fate]| {
        let [caught, equivalent, survived] = [Fate::Caught, Fate::Equivalent, Fate::Survived]
            .map(|kind| fates.iter().filter(|&&fate| fate == kind).count());
        println!("| {name} | {} | {caught} | {equivalent} | {survived} |", fates.len());
    };
    println!("| design | faults | caught | proved equivalent | survived |\n|---|---|---|---|---|");
    let mut all = Vec::new();
    for case in &cases {
        let design = case.design()?;
        let faults = choose(&design, count as usize, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let fates = try_faults(&design, &faults)?;
        row(&case.name, &fates);
        all.extend(fates);
    }
    row("all", &all);
    Ok(!all.contains(&Fate::Survived))
}

/// Takes the kinds of fault in turn, so that no plentiful kind crowds out the others.
fn choose(design: &Design, count: usize, random: &mut Xoshiro256PlusPlus) -> Vec<Fault> {
    let word_cores = design.word_cores().into_iter().flatten();
    let word_cores: Vec<_> = word_cores.map(|core| format!("{}.v", core.module)).collect();
    // A design with page cores or a memory controller is there for them.
    let is_target = |file: &String| match design.memory_core() {
        Some(controller) => file.starts_with(&controller.module),
        None => design.page().is_none() || !word_cores.contains(file),
    };
    let mut by_kind = BTreeMap::<_, Vec<Fault>>::new();
    for (file, text) in design.sources() {
        if is_target(&file) {
            for fault in plant::candidates(&file, text, random) {
                by_kind.entry(fault.kind).or_default().push(fault);
            }
        }
    }
    by_kind.values_mut().for_each(|faults| faults.shuffle(random));
    let turns =
        (0..count).flat_map(|turn| by_kind.values().filter_map(move |faults| faults.get(turn)));
    turns.take(count).cloned().collect()
}

fn try_faults(design: &Design, faults: &[Fault]) -> Result<Vec<Fate>> {
    let planted =
        design.clone().edited(|file, text| plant::plant(file, text, faults, Switch::Plusarg));
    let cosim = Cosim::new(&planted, &Settings { seed: 1, ..Settings::default() })?;
    let is_caught = |number: usize, batches| {
        cosim.first_mismatch(&format!("+fault={number}"), batches).is_some()
    };
    if is_caught(0, QUICK_BATCHES) {
        return Err(Error::Check("the design fails with no fault switched on".into()));
    }
    // With parts, a proof that must fail takes far longer than the whole run.
    let batches = if has_parts(design) { u64::MAX } else { QUICK_BATCHES };
    let (caught, suspects): (Vec<_>, Vec<_>) =
        (1..faults.len() + 1).into_par_iter().partition(|&number| is_caught(number, batches));
    let mut fates = vec![Fate::Caught; caught.len()];
    if suspects.is_empty() {
        return Ok(fates);
    }

    for &number in &suspects {
        let Fault { file, line, kind, wrong, .. } = &faults[number - 1];
        eprintln!("not caught at once: {file}:{line}: {kind}: {wrong}");
    }

    // A prover that agreed to anything would give a perfect score, so it also gets a caught fault.
    let tried: Vec<_> =
        suspects.iter().chain(caught.first()).map(|number| faults[number - 1].clone()).collect();
    let miter = Miter::new(design, &tried)?;
    let is_proved_of_part = |fault: &Fault| match has_parts(design) {
        true => Miter::of_part(design, fault)?.map_or(Ok(false), |part| part.is_proved(1)),
        false => Ok(false),
    };
    if let Some(control) = tried.get(suspects.len())
        && (is_proved_of_part(control)? || miter.is_proved(tried.len())?)
    {
        return Err(Error::Check(format!("a caught fault is proved equivalent: {control:?}")));
    }
    let settle = |(at, &number): (usize, &usize)| {
        Ok(if is_proved_of_part(&tried[at])? || miter.is_proved(at + 1)? {
            Fate::Equivalent
        } else if batches < u64::MAX && is_caught(number, u64::MAX) {
            Fate::Caught
        } else {
            let Fault { file, line, kind, wrong, .. } = &tried[at];
            eprintln!("survived: {file}:{line}: {kind}: {wrong}");
            Fate::Survived
        })
    };
    fates.extend(suspects.par_iter().enumerate().map(settle).collect::<Result<Vec<_>>>()?);
    Ok(fates)
}
