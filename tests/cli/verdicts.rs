//! A PASS holds, and says what it checked.

use std::fs;

use crate::common::Sandbox;

const COSIM: &str = "lmecc cosim --design rtl --words 2000 --cache cache";

fn with_design() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 6 -l 1 -k 2 --stages 1 -o rtl");
    sandbox
}

#[test]
fn a_module_defined_twice_or_a_port_of_another_width_is_refused() {
    let sandbox = with_design();
    sandbox.write(
        "rtl/copy.v",
        sandbox.read("rtl/lmecc_dec.v").replace("out_corrected <= ", "out_corrected <= ~"),
    );
    sandbox.edit("rtl/manifest.json", "\"lmecc_dec.v\"", "\"lmecc_dec.v\", \"copy.v\"");
    assert!(sandbox.expect(2, COSIM).stderr.contains("two files define one module"));

    for (port, wider) in
        [("[5:0]  out_data", "[6:0] out_data"), ("[11:0] in_data", "[12:0] in_data")]
    {
        let sandbox = with_design();
        sandbox.edit("rtl/lmecc_dec.v", port, wider);
        assert!(sandbox.expect(2, COSIM).stderr.contains("not as wide"), "{wider}");
    }
}

#[test]
fn included_files_are_found_and_a_change_to_one_is_seen() {
    let sandbox = with_design();
    fs::create_dir(sandbox.path("rtl/my parts")).unwrap();
    sandbox.write("rtl/my parts/outer.vh", "`include \"inner.vh\"\n");
    sandbox.write("rtl/my parts/inner.vh", "`define TWIST 1'b0\n");
    sandbox.edit("rtl/lmecc_dec.v", "module ", "`include \"my parts/outer.vh\"\nmodule ");
    sandbox.edit("rtl/lmecc_dec.v", "out_corrected <= ", "out_corrected <= `TWIST ^ ");
    assert!(sandbox.expect(0, COSIM).stdout.contains("checked        lmecc_enc, lmecc_dec"));
    sandbox.expect(0, "lmecc prove --design rtl");
    sandbox.write("rtl/my parts/inner.vh", "`define TWIST 1'b1\n");
    sandbox.expect(1, COSIM);
}

#[test]
fn a_simulation_that_exits_by_itself_fails_with_a_report() {
    let sandbox = with_design();
    let exits = "always @(posedge clk) if (in_data == 12'd0) $c(\"std::exit(0);\");\nendmodule";
    sandbox.edit("rtl/lmecc_dec.v", "endmodule", exits);
    let report = sandbox.expect(1, COSIM).stdout;
    assert!(report.starts_with("FAIL") && report.contains("by itself, with exit()"), "{report}");
}

#[test]
fn a_pass_says_what_the_code_lost_and_a_limit_on_that_fails_it() {
    let sandbox = Sandbox::new();
    sandbox.write("far.csv", "written,0,1,2,3\n0,5,0,0,5\n1,0,5,0,5\n2,5,0,5,0\n3,5,0,0,5\n");
    let case =
        "[[case]]\nlevels = 4\ndown = 1\ndata-cells = 4\npage-bytes = 32\nchannel = 'far.csv'";
    sandbox.write("suite.toml", format!("{case}\nwords = 100\npages = 40\ncoverage = false\n"));
    let line =
        "lmecc cosim -q 4 -l 1 -k 4 --page-bytes 32 --channel far.csv --words 100 --pages 40";
    for line in [line, "lmecc regress suite.toml"] {
        let text = sandbox.expect(0, &format!("{line} --cache cache")).stdout;
        let headline = text.lines().find(|line| line.starts_with("PASS")).unwrap();
        assert!(headline.contains("the code lost") && text.contains("40 of 40 pages"), "{text}");
    }

    // Fewer words are lost than pages, and each count is held to the limit.
    let line = line.replace("--words 100", "--words 10") + " --cache cache";
    assert_eq!(sandbox.json(&format!("{line} --max-lost 40"))["lost"]["pages"], 40);
    sandbox.write(
        "suite.toml",
        format!("{case}\nwords = 10\npages = 40\ncoverage = false\nmax-lost = 39"),
    );
    sandbox.write("limit.toml", "max-lost = 39");
    for line in [
        &format!("{line} --max-lost 39"),
        &format!("{line} --config limit.toml"),
        "lmecc regress suite.toml --cache cache",
    ] {
        let ran = sandbox.expect(1, line);
        let text = ran.stdout + &ran.stderr;
        assert!(
            !text.contains("PASS") && text.contains("pages to the channel, and --max-lost is 39"),
            "{text}"
        );
    }
    sandbox.expect(1, &format!("{} --max-lost 1", line.replace("--pages 40", "--pages 1")));
    sandbox.refused("lmecc cosim -q 4 -l 1 -k 4 --max-lost 0", "needs --channel");
}

#[test]
fn shards_of_a_design_that_changed_are_not_joined_and_an_empty_one_is_no_pass() {
    let sandbox = with_design();
    sandbox.write("suite.toml", "design = 'rtl'\nwords = 10\n[[case]]\nseed = 2\n");
    let shard = |part: u32| {
        sandbox.expect(0, &format!("lmecc regress suite.toml --shard {part}/2 -o {part}.json"))
    };
    shard(1);
    assert!(shard(2).stdout.starts_with("Nothing was checked"));
    sandbox.expect(0, "lmecc regress --merge 1.json 2.json");
    sandbox.edit("rtl/lmecc_dec.v", "out_corrected <= ", "out_corrected <= ~");
    shard(2);
    sandbox
        .refused("lmecc regress --merge 1.json 2.json", "`rtl` changed between 1.json and 2.json");
}
