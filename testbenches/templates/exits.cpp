// Takes the place of the C library's ways out, within the simulator alone. A design that ends the
// process would otherwise end lmecc with it, and with a status of its own choice.
[[noreturn]] void cosim_exit(const char* how);

extern "C" {
void exit(int) { cosim_exit("exit()"); }
void quick_exit(int) { cosim_exit("quick_exit()"); }
void _exit(int) { cosim_exit("_exit()"); }
void _Exit(int) { cosim_exit("_Exit()"); }
void abort() { cosim_exit("abort()"); }
}
