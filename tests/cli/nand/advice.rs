//! `explore --nand`.

use crate::common::Sandbox;

#[test]
fn the_advised_strength_is_the_largest_that_fits_and_its_flags_work() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("lmecc explore --nand 2048+64 --rber 1e-4");
    let (rows, best) = (report["candidates"].as_array().unwrap(), &report["candidates"][0]);
    assert!(report["largest_t"] == 9 && best["t"] == 9 && best["advised"] == true);
    let info = sandbox.json(&format!("lmecc info {}", best["flags"].as_str().unwrap()));
    assert!(info["t"] == 9 && info["nand"]["free_bytes"] == best["free_bytes"]);

    // With t = 1, a sector of 4,109 bits is lost unless none or one is wrong.
    let (bits, right) = (4109.0, 1.0 - 1e-4_f64);
    let kept = right.powf(bits) + bits * 1e-4 * right.powf(bits - 1.0);
    for (key, expected) in [("word_failure", 1.0 - kept), ("page_failure", 1.0 - kept.powi(4))] {
        assert!((rows[8][key].as_f64().unwrap() / expected - 1.0).abs() < 1e-6, "{key}");
    }
}

#[test]
fn the_advice_keeps_to_what_linux_and_the_cores_take() {
    for (layout, flags) in [("linux", "--errors 64 "), ("sectors", "--errors 200 ")] {
        let line = format!("lmecc explore --nand 1024+1024 --layout {layout} --rber 1e-4");
        let text = Sandbox::new().expect(0, &line).stdout;
        assert!(text.lines().last().unwrap().contains(flags), "{text}");
    }
}

#[test]
fn nothing_is_advised_past_the_target() {
    let sandbox = Sandbox::new();
    let text = sandbox.expect(0, "lmecc explore --nand 2048+64 --rber 1e-3").stdout;
    assert!(text.contains("None meets the target") && !text.contains("Flags"), "{text}");
    sandbox.refused("lmecc explore --nand 2048+64", "add --rber");
    sandbox.refused("lmecc explore --nand 2048+64 --rber 2", "from 0 to 0.500");
    sandbox.refused("lmecc explore --nand 2048+64 --rber 0 --html a.html", "drop --html");
}
