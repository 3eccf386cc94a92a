//! NumPy batches through the Python package.

use serde_json::{Value, json};

use crate::common::{Ran, Sandbox, repo};
use crate::measure::table;

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let mut build = sandbox.command("make wheel");
    build.current_dir(repo("")).env_remove("MAKEFLAGS").assert().success();
    let install = r#"sh -c '"$0"/venv/bin/pip install --no-deps --target . "$0"/wheels/*.whl'"#;
    sandbox.command(install).arg(repo("build")).assert().success();
    let codes = [
        json!({"levels": 16, "down": 1, "symmetric": true, "data-cells": 16}),
        json!({"levels": 16, "down": 1, "symmetric": true, "data-cells": 256}),
        json!({"code": "single-error", "levels": 16, "down": 1, "symmetric": true, "data-cells": 124}),
        json!({"code": "bch", "levels": 8, "data-cells": 128, "errors": 4}),
    ];
    let row = |given: &Value| {
        let mut script = sandbox.command("env PYTHONPATH=.");
        script.args([repo("build/venv/bin/python"), repo("benches/figures/python.py")]);
        let ran = Ran::of(script.arg(given.to_string()));
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        let options = lmecc_hdl::Options::from_map(given.as_object().unwrap()).unwrap();
        format!("`{}` | {}", options.flags().join(" "), ran.stdout.trim())
    };
    table("code | encode | decode", codes.iter().map(row))
        + "\nMillions of words a second on one thread: the best of 15 NumPy batches of 4 million \
           cells, with one error in each word.\n"
}
