//! `lmecc write-image`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> lmecc_flow::Result<crate::report::Verdict> {
    lmecc_model::refuse!("this command is not available")
}
