//! The three tools that make a bitstream, as lmecc runs them and as its Makefile does.

use std::fs;
use std::time::Duration;

use lmecc_model::refuse;
use serde_json::json;

use crate::boards::Board;
use crate::{File, top};
use lmecc_flow::part::Family;
use lmecc_flow::scratch::Scratch;
use lmecc_flow::tool::{self, Outcome, Tool};
use lmecc_flow::{Error, Result, nextpnr};

pub(super) const LOGS: [&str; 3] = ["yosys.log", "nextpnr.log", "pack.log"];
const NETLIST: &str = "selftest.json";
const REPORT: &str = "report.json";

/// What a job left in its folder.
#[derive(Debug, Default)]
pub struct Built {
    /// The bitstream's name, if there is one.
    pub bitstream: Option<String>,
    /// The highest clock of the whole self-test.
    pub mhz: Option<f64>,
    /// Why there is no bitstream, though one was asked for.
    pub failure: Option<String>,
}

pub(super) struct Recipe<'a> {
    board: &'a Board,
    time_limit: Duration,
    /// nextpnr's flag for its output, and the file.
    routed: [&'static str; 2],
    packer: Tool,
    bitstream: &'static str,
}

impl<'a> Recipe<'a> {
    pub fn new(board: &'a Board, time_limit: Duration) -> Self {
        let (routed, packer, bitstream) = match board.part.family() {
            Family::Ice40 => (["--asc", "selftest.asc"], tool::ICEPACK, "selftest.bin"),
            Family::Ecp5 => (["--textcfg", "selftest.config"], tool::ECPPACK, "selftest.bit"),
        };
        Self { board, time_limit, routed, packer, bitstream }
    }

    /// The files that [`build`](Self::build) may add.
    pub fn products(&self) -> Vec<&'static str> {
        [&LOGS[..], &[self.bitstream]].concat()
    }

    pub fn constraint_file(&self) -> File {
        (
            format!("selftest.{}", self.family().constraint_format()),
            self.board.constraints.text().into(),
        )
    }

    pub fn makefile(&self, fingerprint: &str, sources: &[File]) -> File {
        let values = json!({
            "fingerprint": fingerprint,
            "part": self.board.part.name(),
            "sources": sources.iter().map(|(name, _)| name).collect::<Vec<_>>(),
            "constraints": self.constraint_file().0,
            "synthesis": self.synthesis().replace('$', "$$"),
            "placer": on_path(self.family().placer()),
            "placement": self.placement(),
            "packer": on_path(self.packer),
            "packing": self.packing(),
            "bitstream": self.bitstream,
            "programmer": self.board.programmer,
        });
        let text = lmecc_hdl::render(include_str!("../templates/Makefile.tera"), &values);
        ("Makefile".into(), text.into())
    }

    pub fn find_tools(&self) -> Result<()> {
        [tool::YOSYS, self.family().placer(), self.packer]
            .iter()
            .try_for_each(|tool| tool.find().map(drop))
    }

    /// Refuses pins and packages that nextpnr refuses, before any time goes into the real design.
    pub fn try_pins(&self, stock: &Self, has_chip: bool) -> Result<()> {
        let attempt = |recipe: &Self, has_chip| {
            let scratch = Scratch::new()?;
            recipe.synthesize(&scratch, &top::probe(&recipe.board.constraints, has_chip))?;
            recipe.place(&scratch, |_| ())
        };
        let outcome = attempt(self, has_chip)?;
        if outcome.status == Some(0) {
            return Ok(());
        }
        if outcome.timed_out.is_some() || attempt(stock, false)?.status != Some(0) {
            return Err(outcome.failure());
        }
        refuse!(
            "{}: nextpnr cannot apply it to an {} in the package {}:\n{}",
            self.board.constraints.origin(),
            self.board.part.name(),
            self.board.package,
            outcome.excerpt()
        )
    }

    /// Adds each log to `files`, and the bitstream last. A misfit or missed timing is an [`Error::Check`].
    pub fn build(
        &self,
        sources: &[File],
        files: &mut Vec<File>,
        built: &mut Built,
        on_step: impl Fn(&str),
    ) -> Result<()> {
        let scratch = Scratch::new()?;
        on_step("Synthesizing");
        files.push((LOGS[0].into(), self.synthesize(&scratch, sources)?.into()));

        on_step("Placing and routing");
        let placed = self.place(&scratch, |stage| on_step(&format!("Still {stage}")))?;
        files.push((LOGS[1].into(), placed.log.clone().into()));
        let mhz = nextpnr::routed(&placed, &scratch, REPORT, self.board.part)?.mhz;
        let clock = self.board.constraints.clock_mhz();
        built.mhz = Some(mhz);
        if mhz < clock {
            return Err(Error::Check(format!(
                "misses timing: it reaches {mhz} MHz, and the board's clock is {clock} MHz; \
                 nextpnr.log has the path, and if that lies in a core, use more --stages or a higher --mhz"
            )));
        }

        on_step("Packing");
        let run = self.packer.run_in(scratch.path(), LOGS[2])?.args(self.packing());
        let packed = run.time_limit(self.time_limit).outcome()?;
        let bits = fs::read(scratch.path().join(self.bitstream)).unwrap_or_default();
        if packed.status != Some(0) || bits.is_empty() {
            return Err(packed.failure());
        }
        files.extend([(LOGS[2].into(), packed.log.into()), (self.bitstream.into(), bits)]);
        built.bitstream = Some(self.bitstream.into());
        Ok(())
    }

    fn synthesize(&self, scratch: &Scratch, sources: &[File]) -> Result<String> {
        sources.iter().try_for_each(|(name, text)| scratch.write(name, text))?;
        let run = tool::YOSYS.run_in(scratch.path(), LOGS[0])?.args(["-p", &self.synthesis()]);
        run.args(sources.iter().map(|(name, _)| name)).time_limit(self.time_limit).finish()
    }

    fn place(&self, scratch: &Scratch, on_stage: impl Fn(&str)) -> Result<Outcome> {
        let (name, text) = self.constraint_file();
        scratch.write(&name, text)?;
        let run = self.family().placer().run_in(scratch.path(), LOGS[1])?.args(self.placement());
        let run = run.args(["--timing-allow-fail", "--report", REPORT]).time_limit(self.time_limit);
        run.watched(|log| on_stage(&nextpnr::stage(log)))
    }

    fn family(&self) -> Family {
        self.board.part.family()
    }

    fn synthesis(&self) -> String {
        // From 0.49 on, Yosys writes a cell for each flattened module, which an older nextpnr cannot place.
        let (synth, tidy) = (self.family().synth_command(), self.family().tidy_command());
        format!("{synth} -top selftest_top; {tidy}delete t:$scopeinfo; write_json {NETLIST}")
    }

    fn placement(&self) -> Vec<String> {
        let Board { part, package, constraints, .. } = self.board;
        let pins_flag = format!("--{}", self.family().constraint_format());
        let (pins, clock) = (self.constraint_file().0, constraints.clock_mhz().to_string());
        let target = [&part.device_flag(), "--package", package, "--freq", &clock, "--seed", "1"];
        let files = [&pins_flag, &pins, "--json", NETLIST, self.routed[0], self.routed[1]];
        target.into_iter().chain(files).map(String::from).collect()
    }

    fn packing(&self) -> [&'static str; 2] {
        [self.routed[1], self.bitstream]
    }
}

/// For a Makefile: the first of the tool's names that is installed when it runs.
fn on_path(tool: Tool) -> String {
    match tool.programs {
        [preferred, other] => format!("$(if $(shell command -v {preferred}),{preferred},{other})"),
        names => names[0].into(),
    }
}
