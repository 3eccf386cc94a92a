// The decoder's ports, for decoder.rs. Rust cannot call C++, and the crate's own generator of
// such shims stops at 64 bits.

#include "Vtlc_dec.h"
#include "verilated_vcd_c.h"

struct Inputs {
    bool clk, rst, in_valid, out_ready;
    uint32_t in_data[3];
};

struct Outputs {
    bool in_ready, out_valid, out_corrected, out_uncorrectable;
    uint64_t out_data;
};

extern "C" {

Vtlc_dec* tlc_dec_new() { return new Vtlc_dec; }

void tlc_dec_trace(Vtlc_dec* core, VerilatedVcdC* vcd) { core->trace(vcd, 99); }

Outputs tlc_dec_eval(Vtlc_dec* core, const Inputs* inputs) {
    core->clk = inputs->clk;
    core->rst = inputs->rst;
    core->in_valid = inputs->in_valid;
    core->out_ready = inputs->out_ready;
    for (int word = 0; word < 3; ++word) core->in_data[word] = inputs->in_data[word];
    core->eval();
    return {core->in_ready != 0, core->out_valid != 0, core->out_corrected != 0,
            core->out_uncorrectable != 0, core->out_data};
}

void tlc_dec_delete(Vtlc_dec* core) {
    core->final();
    delete core;
}
}
