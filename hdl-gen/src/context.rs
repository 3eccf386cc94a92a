//! What all the modules of one design share.

use lmecc_model::Code;

use crate::options::HwOptions;
use crate::rtl::Module;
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
    /// An empty module. `purpose` completes "Module X: ".
    pub fn module(&self, name: String, purpose: &str) -> Module {
        Module::new(name, purpose, self.hw.reset(), self.command)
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
        let (code, mut module) = (self.code, self.module(name, purpose));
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
