//! The runner of tools, scratch folders and output files.

use std::fs;
use std::io::Write;
use std::time::Duration;

use lmecc_flow::output::PendingFile;
use lmecc_flow::scratch::Scratch;
use lmecc_flow::tool::{Run, Tool};

const SHELL: Tool =
    Tool { programs: &["no-such-shell", "sh"], purpose: "tests", install: "", versions: None };

fn shell(scratch: &Scratch, script: &str) -> Run {
    SHELL.run_in(scratch.path(), "sh.log").unwrap().args(["-c", script])
}

fn names(scratch: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(scratch.path()).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_missing_tool_says_what_to_install() {
    let tool = Tool { programs: &["no-such-tool"], install: "apt install it", ..SHELL };
    let error = tool.find().unwrap_err();
    assert_eq!(error.exit_status(), 3);
    assert_eq!(
        error.to_string(),
        "no-such-tool is not on PATH, and is needed for tests; get it with: apt install it"
    );
}

#[test]
fn a_tool_keeps_its_files_in_the_scratch_folder_which_then_goes() {
    let scratch = Scratch::new().unwrap();
    let log = shell(&scratch, "echo out; echo err >&2; echo 1 > $TMPDIR/made").finish().unwrap();
    assert_eq!((log.as_str(), scratch.read("made").unwrap().as_str()), ("out\nerr\n", "1\n"));
    assert_eq!(scratch.read("absent").unwrap_err().exit_status(), 3);
    let path = scratch.path().to_owned();
    drop(scratch);
    assert!(!path.exists());
}

#[test]
fn a_failure_shows_the_errors_or_else_the_end() {
    let scratch = Scratch::new().unwrap();
    let failure = |script| shell(&scratch, script).finish().unwrap_err().to_string();
    let buried = failure("seq 500; echo 'ERROR: the cause'; seq 500; exit 4");
    assert!(buried.ends_with("failed with status 4:\n  ERROR: the cause"), "{buried}");
    let crashed = failure("seq 500; kill -KILL $$");
    assert!(
        crashed.contains("ended by a signal:\n  489\n") && crashed.ends_with("500"),
        "{crashed}"
    );
}

#[test]
fn a_tool_that_hangs_is_ended() {
    let scratch = Scratch::new().unwrap();
    let run = shell(&scratch, "sleep 600").time_limit(Duration::from_millis(50));
    assert!(run.finish().unwrap_err().to_string().contains("did not finish within"));
}

#[test]
fn an_output_appears_whole_or_not_at_all() {
    let scratch = Scratch::new().unwrap();
    let path = scratch.path().join("out");
    scratch.write("out", "old").unwrap();
    let mut abandoned = PendingFile::create(&path, &[], |_| true).unwrap();
    abandoned.write_all(b"half").unwrap();
    drop(abandoned);
    assert_eq!((names(&scratch), scratch.read("out").unwrap()), (vec!["out".into()], "old".into()));
    PendingFile::create(&path, &[], |_| true).unwrap().commit_with("new").unwrap();
    assert_eq!((names(&scratch), scratch.read("out").unwrap()), (vec!["out".into()], "new".into()));
}

#[test]
fn an_output_spares_inputs_and_the_files_of_others() {
    let scratch = Scratch::new().unwrap();
    let [input, link] = ["in", "link"].map(|name| scratch.path().join(name));
    scratch.write("in", "data").unwrap();
    std::os::unix::fs::symlink(&input, &link).unwrap();
    for (result, cause) in [
        (PendingFile::create(&link, &[&input], |_| true), "is also an input"),
        (PendingFile::create(&input, &[], |_| false), "--force"),
        (PendingFile::create(scratch.path(), &[], |_| true), "is a folder"),
        (PendingFile::create(&scratch.path().join("no/out"), &[], |_| true), "no/out"),
    ] {
        let error = result.err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(scratch.read("in").unwrap(), "data");
}
