//! What the program says about itself.

use crate::common::{Ran, Sandbox};

#[test]
fn every_command_has_examples_a_man_page_and_completions() {
    let sandbox = Sandbox::new();
    let script = sandbox.expect(0, "lmecc completions bash").stdout;
    sandbox.write("lmecc.bash", &script);
    sandbox.expect(0, "bash -n lmecc.bash");
    let commands = sandbox.subcommands();
    assert!(commands.contains(&"gen".into()));
    for command in commands {
        let help = sandbox.expect(0, &format!("lmecc {command} --help")).stdout;
        assert!(help.contains("Examples:") && help.contains(&format!("lmecc {command}")), "{help}");
        assert!(
            sandbox
                .expect(0, &format!("lmecc man {command}"))
                .stdout
                .contains(&format!(".TH lmecc-{command} 1"))
        );
        assert!(script.contains(&format!("lmecc,{command})")), "{command}");
    }
    assert!(sandbox.expect(0, "lmecc man").stdout.contains(".SH SUBCOMMANDS"));
    sandbox.refused("lmecc man frobnicate", "no command");
}

#[test]
fn doctor_says_what_is_found_and_what_the_rest_is_for() {
    let sandbox = Sandbox::new();
    let verilator = &sandbox.json("lmecc doctor")["tools"][0];
    assert!(verilator["path"].as_str().unwrap().ends_with("/verilator"), "{verilator}");
    let bare = Ran::of(sandbox.command("lmecc doctor").env("PATH", ""));
    assert_eq!(bare.status, 0);
    assert!(bare.stdout.lines().all(|line| line.starts_with("missing")), "{}", bare.stdout);
    assert!(bare.stdout.contains("for cosim and regress; get it with: apt install verilator"));
}
