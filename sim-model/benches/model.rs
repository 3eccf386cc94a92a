//! Words a second through the model.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

#[path = "../tests/model/common/mod.rs"]
mod common;

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use lmecc_model::Level;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Enough different words that the branch predictor cannot learn them.
const WORDS: usize = 4096;

fn words(criterion: &mut Criterion) {
    for (name, options) in [
        ("all-error k=16", "levels=16 down=1 symmetric data-cells=16"),
        ("all-error k=256", "levels=16 down=1 symmetric data-cells=256"),
        ("single-error k=124", "code=single-error levels=16 down=1 symmetric data-cells=124"),
    ] {
        let code = common::code(options);
        let mut rng = ChaCha8Rng::seed_from_u64(8);
        let data: Vec<Level> = (0..WORDS * code.k()).map(|_| rng.random_range(0..16)).collect();
        let damaged = |data: &[Level]| {
            let mut word = code.encode(data).unwrap();
            word[rng.random_range(0..code.k())] ^= 1;
            word
        };
        let received: Vec<Level> = data.chunks(code.k()).flat_map(damaged).collect();
        let (mut out, mut codeword) = (vec![0; code.k()], vec![0; code.n()]);

        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(WORDS as u64));
        group.bench_function("encode", |bencher| {
            bencher.iter(|| {
                data.chunks(code.k())
                    .for_each(|word| code.encode_into(word, black_box(&mut codeword)).unwrap())
            });
        });
        group.bench_function("decode", |bencher| {
            let mut decode =
                |word| _ = black_box(code.decode_into(word, &mut out, &mut codeword).unwrap());
            bencher.iter(|| received.chunks(code.n()).for_each(&mut decode));
        });
    }
}

criterion_group!(benches, words);
criterion_main!(benches);
