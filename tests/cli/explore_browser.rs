//! The HTML report, as Chromium lays it out. `CHROMIUM` names the browser if it is not `chromium`.

use crate::common::json::{Value, json};
use crate::common::{Ran, Sandbox, repo};

const NAME: &str = "<img src=x>&amp;\"'{{7}}.csv";
const LABEL: &str = "<b>written</b>";

/// Replaces the page with what the browser made of it.
const PROBE: &str = r##"<script>addEventListener("load", () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const box = node => node.getBoundingClientRect();
  const inside = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
  const labels = all("svg text").filter(text => text.textContent.trim());
  const seen = {
    heading: all("h1")[0].textContent,
    markup: all("img, b, script").length - 1,
    fetched: performance.getEntriesByType("resource").length,
    overflows: document.documentElement.scrollWidth > innerWidth,
    charts: all("svg").filter(svg => box(svg).width > 300 && box(svg).height > 200).length,
    clipped: labels.filter(text => !inside(box(text), box(text.closest("svg")))).map(text => text.textContent),
    markers: all("#plot circle[r='5'], #plot polygon").length,
    tiles: all(".map rect").length,
    rows: all("#ranking tbody tr:not(.divider)").length,
    flags: all("#flags code, .flags code").map(code => code.textContent),
  };
  document.documentElement.textContent = "SEEN" + encodeURIComponent(JSON.stringify(seen)) + "SEEN";
})</script>"##;

fn look_at(sandbox: &Sandbox, page: &str, width: u32) -> Value {
    sandbox.write("probe.html", sandbox.read(page) + PROBE);
    let browser = std::env::var("CHROMIUM").unwrap_or("chromium".into());
    let mut command = sandbox.command(&format!(
        "{} --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync '--host-resolver-rules=MAP * ~NOTFOUND' \
         --user-data-dir=profile --window-size={width},900 --dump-dom probe.html",
        shlex::try_quote(&browser).unwrap()
    ));
    // SAFETY: it takes no arguments and cannot fail. Chromium will not start as root with its sandbox.
    if unsafe { libc::geteuid() } == 0 {
        command.arg("--no-sandbox");
    }
    let ran = Ran::of(command.timeout(std::time::Duration::from_secs(300)));
    let encoded = ran.stdout.split("SEEN").nth(1).unwrap_or_else(|| panic!("{ran:?}"));
    let mut pieces = encoded.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap());
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn the_report_stands_alone_and_shows_a_files_name_as_text() {
    let sandbox = Sandbox::new();
    let matrix = std::fs::read_to_string(repo("examples/channels/rram-q8-relaxed.csv")).unwrap();
    sandbox.write(NAME, matrix.replace("written", LABEL));
    let name = shlex::try_quote(NAME).unwrap();
    let line = format!("lmecc explore --channel {name} --word-bits 32 --html report.html");
    sandbox.json(&format!("{line} --target-failure 0.1"));
    // An earlier report is replaced without --force.
    let report = sandbox.json(&line);
    let candidates = report["candidates"].as_array().unwrap();
    let flags: Vec<_> = candidates.iter().filter_map(|row| row["flags"].as_str()).collect();

    let expected = json!({
        "heading": format!("Codes for {NAME}"),
        "markup": 0,
        "fetched": 0,
        "overflows": false,
        "charts": 2,
        "clipped": [],
        "markers": candidates.len(),
        // The matrix has 20 entries that are not zero, and the colour scale has 48 steps.
        "tiles": 20 + 48,
        "rows": candidates.len(),
        "flags": flags,
    });
    assert_eq!(look_at(&sandbox, "report.html", 600), expected);
}

#[test]
fn the_report_of_levels_has_its_charts_and_shows_names_as_text() {
    let sandbox = Sandbox::new();
    let counts = std::fs::read_to_string(repo("examples/analog/rram-ages-chip1.csv")).unwrap();
    sandbox.write(NAME, counts.replace("read", LABEL).replace("seconds", "<b>age</b>"));
    let name = shlex::try_quote(NAME).unwrap();
    let report = sandbox.json(&format!(
        "lmecc levels {name} --target 1 --read 2 -q 3 --judge {name} --worst 3 --target-failure 1e-3 --html levels.html"
    ));
    let flags = ["best", "best_word_cores"].map(|code| &report["plans"][0][code]["flags"]);
    let expected = json!({
        "heading": format!("Levels for {NAME}"),
        "markup": 0,
        "fetched": 0,
        "overflows": false,
        "charts": 3,
        "clipped": [],
        "markers": 2,
        "tiles": 0,
        "rows": 0,
        "flags": flags,
    });
    assert_eq!(look_at(&sandbox, "levels.html", 600), expected);
}
