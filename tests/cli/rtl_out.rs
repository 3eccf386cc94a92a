//! The cores in `rtl-out/` are what the generator makes today.

use std::fs;

use crate::common::{Sandbox, repo};

/// Each is made from `examples/NAME.toml`.
const CHECKED_IN: [&str; 4] = ["tlc", "qlc-fast", "qlc-guard", "qlc-pages"];

#[test]
fn the_checked_in_cores_are_current() {
    for name in CHECKED_IN {
        let sandbox = Sandbox::new();
        sandbox.write("config.toml", fs::read(repo(&format!("examples/{name}.toml"))).unwrap());
        sandbox.expect(0, "lmecc gen --config config.toml -o .");
        fs::remove_file(sandbox.path("config.toml")).unwrap();
        let folder = repo("rtl-out").join(name);
        if std::env::var_os("LMECC_UPDATE_RTL").is_some() {
            _ = fs::remove_dir_all(&folder);
            fs::create_dir_all(&folder).unwrap();
            for file in sandbox.list("") {
                fs::copy(sandbox.path(&file), folder.join(&file)).unwrap();
            }
        }
        assert_eq!(sandbox.list(folder.to_str().unwrap()), sandbox.list(""), "run `make rtl-out`");
        for file in sandbox.list("") {
            let is_current = fs::read_to_string(folder.join(&file)).unwrap() == sandbox.read(&file);
            assert!(is_current, "rtl-out/{name}/{file} is stale; run `make rtl-out`");
        }
    }
}
