//! Works out the rates in Bose, Elarief and Tallini, "On codes achieving zero error capacities in
//! limited magnitude error channels" (2017), and fails if one differs. `make rates` runs it.

use std::any::Any;
use std::process::ExitCode;

use lmecc_model::codes::all_error::AllError;
use lmecc_model::codes::pairs::Pairs;
use lmecc_model::{Code, CodeOptions};

/// `D`, and the non-systematic and the systematic rate in units of 0.0001.
type Entry = (u32, u32, u32);

/// Tables I and II, by wrap and `q`. For `q = 64, D = 33` the paper has .1655; the rate is .16544.
#[rustfmt::skip]
const TABLES: &[(bool, u32, &[Entry])] = &[
    (false, 4, &[(2, 5000, 5000), (3, 5000, 3869)]),
    (false, 8, &[(2, 6667, 6667), (3, 5283, 5000), (4, 3333, 3333), (5, 3333, 3010), (6, 3333, 2789), (7, 3333, 2626)]),
    (false, 16, &[(2, 7500, 7500), (3, 6462, 6199), (4, 5000, 5000), (5, 5000, 4628), (6, 3962, 3801), (7, 3962, 3608), (8, 2500, 2500), (9, 2500, 2398)]),
    (false, 32, &[(2, 8000, 8000), (3, 6919, 6858), (4, 6000, 6000), (5, 5615, 5473), (6, 5170, 5000), (7, 4644, 4527), (8, 4000, 4000), (9, 4000, 3869), (17, 2000, 1966)]),
    (false, 64, &[(2, 8333, 8333), (3, 7432, 7378), (4, 6667, 6667), (5, 6167, 6144), (6, 5766, 5723), (7, 5537, 5420), (8, 5000, 5000), (9, 5000, 4862), (17, 3333, 3285), (33, 1667, 1654)]),
    (false, 256, &[(2, 8750, 8750), (3, 8033, 8022), (4, 7500, 7500), (5, 7126, 7106), (6, 6783, 6773), (7, 6512, 6498), (8, 6250, 6250), (9, 6072, 6051), (17, 5000, 4946), (33, 3750, 3729), (65, 2500, 2493), (129, 1250, 1248)]),
    (true, 4, &[(2, 5000, 5000)]),
    (true, 8, &[(2, 6667, 6667), (3, 3333, 3333), (4, 3333, 3333)]),
    (true, 16, &[(2, 7500, 7500), (3, 5805, 5372), (4, 5000, 5000), (5, 3962, 3801), (6, 2500, 2500), (7, 2500, 2500), (8, 2500, 2500)]),
    (true, 32, &[(2, 8000, 8000), (3, 6644, 6242), (4, 6000, 6000), (5, 5170, 5000), (6, 4644, 4527), (7, 4000, 4000), (8, 4000, 4000), (9, 3170, 3142), (10, 3170, 3142), (11, 2000, 2000)]),
    (true, 64, &[(2, 8333, 8333), (3, 7321, 6871), (4, 6667, 6667), (5, 5975, 5810), (6, 5537, 5420), (7, 5283, 5138), (8, 5000, 5000), (9, 4679, 4580), (10, 4308, 4277), (11, 3870, 3856), (17, 2642, 2622)]),
    (true, 256, &[(2, 8750, 8750), (3, 8012, 7622), (4, 7500, 7500), (5, 7091, 6870), (6, 6740, 6576), (7, 6462, 6328), (8, 6250, 6250), (9, 6009, 5914), (10, 5805, 5731), (11, 5654, 5579), (17, 4884, 4837), (33, 3509, 3502), (65, 1981, 1978)]),
];

/// `q`, `D` and the rate of the paper's two codes on pairs.
const PAIRS: [(u32, u32, u32); 2] = [(8, 3, 3728), (16, 3, 5673)];

fn scheme<T: Any + Clone>(family: &str, q: u32, span: u32, wrap: bool) -> T {
    let mut options = CodeOptions::default();
    options.code = Some(family.into());
    (options.levels, options.data_cells) = (Some(q), Some(1));
    (options.down, options.wrap) = (Some(span - 1), Some(wrap));
    let code = Code::new(&options).expect("every published code is accepted");
    let scheme: &dyn Any = code.scheme();
    scheme.downcast_ref::<T>().expect("the type is that of the family").clone()
}

/// `log(digits) / log(base)` in units of 0.0001.
fn rate(digits: u32, base: u32) -> u32 {
    (1e4 * f64::from(digits).log(base.into())).round() as u32
}

/// Prints both comparisons.
pub fn main() -> ExitCode {
    let (mut entries, mut misses) = (0, 0);
    let mut verdict = |met: bool| {
        entries += 1;
        misses += u32::from(!met);
        if met { "" } else { "  MISSED" }
    };
    println!("Rates of long words.\n\n{:17}non-systematic   systematic", "");
    println!("wrap     q    D  lmecc  paper     lmecc  paper");
    for &(wrap, q, published) in TABLES {
        for &(span, dense, systematic) in published {
            let cells = scheme::<AllError>("all-error", q, span, wrap).cells;
            let b = cells.check_radix();
            let ours = (rate(b, q), rate(b, b * cells.classes()));
            let (wrap, note) =
                (if wrap { "yes" } else { "no" }, verdict(ours == (dense, systematic)));
            let (first, second) = ours;
            println!(
                "{wrap:4} {q:5} {span:4}  .{first}  .{dense}     .{second}  .{systematic}{note}"
            );
        }
    }
    println!("\npairs    q    D  lmecc  paper");
    for (q, span, published) in PAIRS {
        let code = scheme::<Pairs>("pairs", q, span, true);
        let words = code.checks.radix();
        let ours = rate(words, words * code.classes.count());
        println!("{q:10} {span:4}  .{ours}  .{published}{}", verdict(ours > published));
    }
    println!("\n{} of {entries} rows are met, or for pairs beaten.", entries - misses);
    if misses == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
