//! What all the modules of one design share.

use lmecc_model::Code;

use crate::module::Module;
use crate::options::HwOptions;
use crate::text::wrapped;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub code: &'a Code,
    pub hw: &'a HwOptions,
    /// Makes the design again.
    pub command: &'a str,
    /// The clock period that all logic is cut for, in picoseconds on an iCE40 HX8K.
    pub period: u32,
}

impl Context<'_> {
    /// An empty module that serves another. `purpose` completes "Module X: ".
    pub fn part(&self, name: String, purpose: &str) -> Module {
        let mut header = wrapped(&format!("Module {name}: {purpose}."));
        header.extend([String::new(), format!("Made by      {}", self.command)]);
        Module::new(name, self.hw.reset(), header)
    }

    /// The module of a memory, which a user may replace with one of their own.
    pub fn ram(&self, stem: &str, width: usize, depth: usize) -> Module {
        let purpose = format!(
            "a memory of {depth} words of {width} bits. Any other with one port to write and one to read may take its place"
        );
        let mut module = self.part(format!("{stem}_ram"), &purpose);
        module.ram(width, depth);
        module
    }

    /// An empty top-level module, whose header is its data sheet. `format` has the fingerprint of what
    /// it stores, and the name for that, unless it is just the code's words.
    pub fn core(
        &self,
        name: String,
        purpose: &str,
        format: Option<(String, &str)>,
        facts: &[String],
        notes: &[&str],
    ) -> Module {
        let (code, mut module) = (self.code, self.part(name, purpose));
        let made_by = module.header.pop();
        let (family, k, n, q) = (code.family(), code.k(), code.n(), code.q());
        module.header.push(format!(
            "Code         {family}: {k} data cells of {} levels, stored in {n} cells of {q} levels",
            code.data_levels()
        ));
        let (fingerprint, unit) = format.unwrap_or_else(|| (code.fingerprint(), "words"));
        module.header.push(format!(
            "Fingerprint  {fingerprint} (cores with the same one read each other's {unit})"
        ));
        module.header.extend(facts.iter().cloned().chain(made_by));
        for paragraph in [&*code.scheme().guarantee().sentence].iter().chain(notes) {
            module.header.extend([String::new()].into_iter().chain(wrapped(paragraph)));
        }
        module
    }
}
