//! The detect code.

use super::{Circuit, Correction};
use crate::ir::{Builder, Value};

impl Circuit for lmecc_model::codes::detect::Detect {
    fn check_limits(&self) -> lmecc_model::Result<()> {
        lmecc_model::refuse!("the detect code has no circuit; use --code all-error")
    }

    fn encode(&self, _: &mut Builder, _: &[Value]) -> Vec<Value> {
        unreachable!("refused by check_limits")
    }

    fn decode(&self, _: &mut Builder, _: &[Value]) -> Correction {
        unreachable!("refused by check_limits")
    }
}
