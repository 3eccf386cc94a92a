//! Ranges fitted by `explore` go all the way: RTL, proof and pages.

use crate::common::{Sandbox, repo};

#[test]
fn fitted_ranges_are_proved_and_lose_no_word_and_no_page() {
    let sandbox = Sandbox::new();
    sandbox
        .write("chip.csv", std::fs::read(repo("examples/channels/rram-q8-relaxed.csv")).unwrap());
    let report = sandbox.json("lmecc explore --channel chip.csv --word-bits 12 --confident=false");
    let flags =
        report["candidates"].as_array().unwrap().iter().filter_map(|row| row["flags"].as_str());
    let fitted: Vec<_> = flags.filter(|flags| flags.contains("--reach")).collect();
    assert_eq!(fitted.len(), 2, "one systematic and one not");

    sandbox.write("page.bin", "sixteen bytes...");
    for (at, flags) in fitted.into_iter().enumerate() {
        assert!(flags.contains("--reach 0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7"), "{flags}");
        let paged = format!("{flags} --page-bytes 16");
        let run = sandbox.json(&format!("lmecc cosim {paged} --channel chip.csv --words 20000"));
        assert_eq!(
            [&run["mismatches"], &run["uncorrectable"], &run["silent"]],
            [0, 0, 0],
            "{run:#}"
        );
        assert!(run["corrected"].as_u64().unwrap() > 1000, "{run:#}");

        let proof = sandbox.json(&format!("lmecc prove {flags}"));
        let properties = proof["properties"].as_array().unwrap();
        assert!(
            !properties.is_empty()
                && properties.iter().all(|property| property["result"] == "proved")
        );

        // Every cell falls to the bottom of its range.
        sandbox.expect(0, &format!("lmecc write-image {paged} page.bin -o written{at}.img"));
        let image = std::fs::read(sandbox.path(&format!("written{at}.img"))).unwrap();
        let fallen: Vec<u8> =
            image.iter().map(|&level| [0, 0, 1, 2, 3, 4, 5, 7][usize::from(level)]).collect();
        assert_ne!(fallen, image);
        sandbox.write("fallen.img", fallen);
        sandbox.expect(0, &format!("lmecc read-image {paged} fallen.img -o read{at}.bin"));
        assert_eq!(sandbox.read(&format!("read{at}.bin")), "sixteen bytes...");
    }
}
