//! Suites of co-simulations: reading them, running their cases, and the results.

mod case;
mod case_result;
mod group;
mod inputs;
mod junit;
mod parse;
mod results;
mod runner;
mod shard;
mod suite;

pub use case::Case;
pub use case_result::{CaseResult, Outcome};
pub use inputs::Inputs;
pub use results::Results;
pub use runner::Runner;
pub use shard::Shard;
pub use suite::{Overrides, Suite};
