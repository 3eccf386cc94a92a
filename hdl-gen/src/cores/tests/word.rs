//! The handshake around a word's stages.

use std::collections::VecDeque;

use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;

use super::{core, design, wires_of};
use crate::interface::{Role, Way};
use crate::rtl::simulator::Simulator;

#[test]
fn a_decoder_gives_every_word_in_order() {
    let short = "levels=8 down=1 symmetric data-cells=3";
    for options in [
        format!("{short} stages=0"),
        format!("{short} stages=1 skid"),
        format!("{short} stages=4"),
        format!("{short} stages=3 skid page-bytes=2"),
        "levels=4 down=1 data-cells=260 block=4 stages=2".into(),
    ] {
        let (stored, cores) = design(&format!("{options} user-bits=9"));
        let (code, mut random) = (&stored.code, Random::new(1, 0));
        let mut simulator =
            Simulator::after_reset(&core(&cores, Role::Word(Way::Decode)).module, &mut random);
        let (damage, mut due, mut delivered) = (Damage::new(code), VecDeque::new(), 0);
        for clock in 0..200u64 {
            let data: Vec<_> = (0..code.k()).map(|_| random.level(code.data_levels())).collect();
            let written = code.encode(&data).unwrap();
            let (mut read, [is_offered, is_ready]) =
                (written.clone(), [(); 2].map(|()| !random.one_in(3)));
            damage.within(&mut random, &written, &mut read);
            simulator.put_bits("in_data", &wires_of(&read, code.cell_bits()));
            simulator.put("in_user", clock);
            simulator.put("in_valid", is_offered);
            simulator.put("out_ready", is_ready);
            if is_offered && simulator.is_set("in_ready") {
                due.push_back((wires_of(&data, code.data_bits()), clock, read != written));
            }
            if is_ready && simulator.is_set("out_valid") {
                let seen = (
                    simulator.bits("out_data"),
                    simulator.get("out_user"),
                    simulator.is_set("out_corrected"),
                );
                assert_eq!(Some(seen), due.pop_front(), "{options}");
                delivered += 1;
            }
            simulator.clock();
        }
        assert!(delivered > 50, "{options}");
    }
}
