//! Suites of co-simulations: reading them, running their cases, and the results.

mod case;
mod results;
mod runner;
mod suite;

pub use case::Case;
pub use results::{CaseResult, Outcome, Results};
pub use runner::Runner;
pub use suite::{Overrides, Shard, Suite};
