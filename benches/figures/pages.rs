//! The page cores and the image commands.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileExt;

use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::Sandbox;
use crate::measure::{measure, table};

const FORMAT: &str = "-q 16 -l 1 --symmetric -k 16 --page-bytes 4096";
const BUSES: &str = "--bus-bytes 4 --lanes 16";
/// A core, its module, and the lanes and the length of its input.
const CORES: [(&str, &str, usize, usize); 2] =
    [("page_writer", "lmecc_write", 4, 4096), ("page_reader", "lmecc_read", 16, 13_338)];
const SLOWER_SIDE_BEATS: f64 = 1024.0;
const MEGABYTES: usize = 1024;

pub fn section() -> String {
    format!(
        "`{FORMAT} {BUSES}` on an iCE40 HX8K, from `lmecc synth`. Clocks are counted in Icarus \
         Verilog, from the end of one page to the end of the next, with no gap or stall.\n\n{}\n\
         The image commands with the same format, from file to file, on {MEGABYTES} MiB of random \
         data. Speeds are of data, not of cells. In the drifted image every cell has moved at \
         random by -1, 0 or 1.\n\n{}",
        table(
            "core | LUTs | flip-flops | MHz | clocks a page | to the slower side's beats",
            ["", "--scramble"].into_iter().flat_map(cores)
        ),
        images()
    )
}

fn cores(more: &str) -> [String; 2] {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {FORMAT} {BUSES} {more} -o ."));
    let report = sandbox.json("lmecc synth --design . --core page-writer --core page-reader");
    let with = if more.is_empty() { String::new() } else { format!(" with `{more}`") };
    CORES.map(|(role, module, lanes, length)| {
        let (core, clocks) = (&report[role], clocks_a_page(&sandbox, module, lanes, length));
        let (mhz, ratio) = (core["mhz"].as_f64().unwrap(), clocks / SLOWER_SIDE_BEATS);
        format!(
            "`{module}`{with} | {} | {} | {mhz:.0} | {clocks} | {ratio:.3}",
            core["luts"], core["ffs"]
        )
    })
}

fn clocks_a_page(sandbox: &Sandbox, module: &str, lanes: usize, length: usize) -> f64 {
    let bench = format!(
        "module bench;
           reg clk = 0, rst = 1;
           integer sent = 0, clocks = 0, pages = 0;
           wire ready, valid, ends;
           wire last = sent + {lanes} >= {length};
           wire [{lanes}-1:0] keep = last ? (1 << ({length} - sent)) - 1 : -1;
           {module} core (.clk(clk), .rst(rst), .s_axis_tdata({bits}'d0), .s_axis_tkeep(keep),
             .s_axis_tlast(last), .s_axis_tvalid(!rst), .s_axis_tready(ready),
             .m_axis_tlast(ends), .m_axis_tvalid(valid), .m_axis_tready(1'b1));
           always #1 clk = !clk;
           always @(posedge clk) begin
             rst <= 0;
             clocks = clocks + 1;
             if (!rst && ready) sent <= last ? 0 : sent + {lanes};
             if (!rst && valid && ends) begin
               pages = pages + 1;
               if (pages == 3) begin $display(\"%0d\", clocks); $finish; end
               clocks = 0;
             end
           end
         endmodule",
        bits = 8 * lanes
    );
    sandbox.write("bench.v", bench);
    sandbox.expect(0, "iverilog -y . -o bench bench.v");
    sandbox.expect(0, "vvp -n bench").stdout.lines().next().unwrap().parse().unwrap()
}

fn images() -> String {
    let (sandbox, mut rng) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(1));
    let (mut data, mut chunk) = (File::create(sandbox.path("data.bin")).unwrap(), vec![0; 1 << 20]);
    for _ in 0..MEGABYTES {
        rng.fill_bytes(&mut chunk);
        data.write_all(&chunk).unwrap();
    }
    let threads = std::thread::available_parallelism().unwrap();
    let row = |label: &str, command: &str, output: &str| {
        let [one, all] = ["env RAYON_NUM_THREADS=1", ""].map(|prefix| {
            _ = fs::remove_file(sandbox.path(output));
            measure(&sandbox, prefix, &format!("lmecc {command} {FORMAT} -o {output}"))
        });
        let speed = |seconds: f64| (MEGABYTES << 20) as f64 / seconds / 1e6;
        format!(
            "{label} | {:.0} | {:.0} | {:.0}",
            speed(one.seconds),
            speed(all.seconds),
            all.megabytes
        )
    };
    let writing = row("`write-image`", "write-image data.bin", "data.img");
    let clean = row("`read-image`", "read-image data.img", "back.bin");

    let image = File::options().read(true).write(true).open(sandbox.path("data.img")).unwrap();
    let mut at = 0;
    while let read @ 1.. = image.read_at(&mut chunk, at).unwrap() {
        chunk
            .iter_mut()
            .for_each(|level| *level = (*level + rng.random_range(0..3)).clamp(1, 16) - 1);
        image.write_all_at(&chunk[..read], at).unwrap();
        at += read as u64;
    }
    let drifted = row("`read-image --json`, drifted", "read-image data.img --json", "back.bin");
    sandbox.expect(0, "cmp data.bin back.bin");
    let header = format!("command | MB/s on one thread | MB/s on {threads} | peak memory, MiB");
    table(&header, [writing, clean, drifted])
}
