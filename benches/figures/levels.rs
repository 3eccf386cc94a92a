//! How the plans of `levels` hold on another chip, and its time and memory.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Sandbox, repo};
use crate::measure::{measure, table};

pub fn section() -> String {
    let sandbox = Sandbox::new();
    for chip in [1, 2] {
        let counts = repo(&format!("examples/analog/rram-chip{chip}.csv"));
        fs::copy(counts, sandbox.path(&format!("{chip}.csv"))).unwrap();
    }
    fs::copy(repo("examples/analog/rram-ages-chip1.csv"), sandbox.path("ages.csv")).unwrap();
    format!("{}\n{}\n{}", advice(&sandbox), rates(&sandbox), speed(&sandbox))
}

/// What the defaults cost in density, and how their codes do on reads that they were not made for.
fn advice(sandbox: &Sandbox) -> String {
    let levels =
        |options: &str| sandbox.json(&format!("lmecc levels {options} --target 1 --read 2"));
    let row = |(name, own, pooled, other): (&str, &str, &str, &str)| {
        let row = |(advice, options): (&str, String)| {
            sandbox.write("plan.json", levels(&options).to_string());
            let rated = levels(&format!("{other} --plan plan.json"));
            let cells =
                [("best_q", "best"), ("best_word_q", "best_word_cores")].map(|(q, code)| {
                    let plan =
                        rated["plans"].as_array().unwrap().iter().find(|it| it["q"] == rated[q]);
                    plan.map_or("- | - | -".into(), |plan| {
                        let [bits, failure] = ["bits_per_cell", "worst_data_failure"]
                            .map(|key| plan[code][key].as_f64().unwrap());
                        let failure = if failure < 1e-30 {
                            "< 1e-30".into()
                        } else {
                            format!("{failure:.0e}")
                        };
                        format!("{} | {bits:.2} | {failure}", plan["q"])
                    })
                });
            format!("{name} | {advice} | {}", cells.join(" | "))
        };
        [
            ("default", own.into()),
            ("by the sample alone", format!("{pooled} --confident=false --margin 1")),
        ]
        .map(row)
    };
    let ages = "ages.csv --worst seconds";
    let cases = [
        ("chip 1, rated on chip 2", "1.csv", "1.csv", "2.csv"),
        ("chip 2, rated on chip 1", "2.csv", "2.csv", "1.csv"),
        ("eight ages, rated at the worst", ages, "ages.csv --worst none", ages),
    ];
    let header = "made on | advice | levels for pages | bits a cell | failure | levels for words | bits a cell | failure";
    table(header, cases.into_iter().flat_map(row))
        + "\nThe default target is a word failure of 1e-6. The sample alone is `--confident=false --margin 1`, with the \
           ages pooled. Failure is on the worst data, by `--plan`.\n"
}

fn rates(sandbox: &Sandbox) -> String {
    let row = |(q, exact): (u32, bool)| {
        let [first, second] = [(1, 2), (2, 1)].map(|(own, other)| {
            let options = format!("-q {q} --exact={exact} --judge {other}.csv");
            sandbox.json(&format!("lmecc levels {own}.csv --target 1 --read 2 {options}"))
        });
        let rates = ["bit_error_rate", "judged_bit_error_rate"].map(|key| {
            let rate = |of: &serde_json::Value| 100.0 * of["plans"][0][key].as_f64().unwrap();
            format!("{:.3}% | {:.3}%", rate(&first), rate(&second))
        });
        format!("{q} | {} | {}", if exact { "`--exact`" } else { "default" }, rates.join(" | "))
    };
    let rows = [4, 6, 8, 12, 16].into_iter().flat_map(|q| [(q, false), (q, true)]).map(row);
    table("levels | plan | chip 1 | chip 2 | made on 1, judged on 2 | made on 2, judged on 1", rows)
        + "\nEach entry is a bit error rate, on the two chips of `examples/analog`.\n"
}

fn speed(sandbox: &Sandbox) -> String {
    write_resistances(sandbox, "long.csv", 10_000_000);
    let row = |(reads, file, options): (&str, &str, &str)| {
        let line = format!("lmecc levels {file} --target 1 --read 2 {options} --html report.html");
        let run = measure(sandbox, "", &line);
        let options = if options.is_empty() { "none".into() } else { format!("`{options}`") };
        format!("{reads} | {options} | {:.1} | {:.0}", run.seconds, run.megabytes)
    };
    let long = "10,000,000 resistances, over three decades";
    let runs = [
        ("`rram-chip1.csv`", "1.csv", ""),
        ("`rram-ages-chip1.csv`", "ages.csv", "--worst seconds"),
        (long, "long.csv", "--bins 64 -q 8"),
        (long, "long.csv", "--bins 64"),
        (long, "long.csv", "--bins 64 --exact"),
    ];
    table("reads | options | seconds | peak MB", runs.map(row))
        + "\nEach row is one run of `lmecc levels FILE --html report.html`, with cross-validation. \
           Without `-q` it makes 15 plans.\n"
}

/// A first read, and a later one that has drifted by some percent.
fn write_resistances(sandbox: &Sandbox, name: &str, rows: u32) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut file = BufWriter::new(File::create(sandbox.path(name)).unwrap());
    for _ in 0..rows {
        let first = 10f64.powf(rng.random_range(3.0..6.0));
        let logistic = (1.0 / rng.random_range(1e-12..1.0) - 1.0f64).ln();
        writeln!(file, "{first:.3},{:.3}", first * (0.01 * first.log10() * logistic).exp())
            .unwrap();
    }
    file.flush().unwrap();
}
