//! Edits of a generated design that touch only its ports, so that they outlive any tuning.

use lmecc_hdl::{Design, Direction};

use super::Proof;
use crate::common::Sandbox;

/// A sandbox with the design of these options in `rtl`.
pub fn generated(options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {options} -o rtl"));
    sandbox
}

/// The same with no reference to compare with, which would take most of a test's time.
pub fn generated_without_references(options: &str) -> Sandbox {
    let sandbox = generated(options);
    std::fs::remove_file(sandbox.path("rtl/lmecc_dec_ref.v")).unwrap();
    sandbox
}

/// Puts a core of `folder` inside a module of its name, in which the core's ports are `core_PORT`.
/// Each port is wired straight through, unless `logic` has an `assign` in its place.
pub fn wrap(sandbox: &Sandbox, folder: &str, module: &str, logic: &str) {
    let cores = Design::load(&sandbox.path(folder)).unwrap().cores();
    let ports = &cores.iter().find(|core| core.module == module).unwrap().ports;
    let (mut declared, mut connected, mut body) = (Vec::new(), Vec::new(), String::new());
    for port in ports {
        let (name, range) = (port.name, format!("[{}:0]", port.width - 1));
        declared.push(format!("{} wire {range} {name}", port.direction.keyword()));
        connected.push(format!(".{name}(core_{name})"));
        body += &format!("wire {range} core_{name};\n");
        let (to, from) = match port.direction {
            Direction::Input => (format!("core_{name}"), name.to_owned()),
            Direction::Output => (name.to_owned(), format!("core_{name}")),
        };
        if !logic.contains(&format!("assign {to} =")) {
            body += &format!("assign {to} = {from};\n");
        }
    }
    let wrapper = format!(
        "\nmodule {module} ({});\n{body}{logic}\n{module}_core core ({});\nendmodule\n\nmodule {module}_core (",
        declared.join(", "),
        connected.join(", ")
    );
    sandbox.edit(&format!("{folder}/{module}.v"), &format!("\nmodule {module} ("), &wrapper);
}

/// The proof of a design with one core wrapped in `logic`.
pub fn prove_wrapped(options: &str, module: &str, logic: &str) -> Proof {
    let sandbox = generated_without_references(options);
    wrap(&sandbox, "rtl", module, logic);
    Proof::run(&sandbox, "--design rtl")
}
