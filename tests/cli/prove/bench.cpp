// Clocks the bench, and goes on past a failed assertion so that all of them are seen.
#include "Vbench.h"

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.errorLimit(1000000);
    Vbench bench{&context};
    for (int edge = 0; edge < 2000; ++edge) {
        bench.clk = edge % 2;
        bench.eval();
    }
    bench.final();
}
