// Verilator's runtime calls these in place of its own, which print on stdout and end the process.
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF cosim_printf
int cosim_printf(const char* format, ...);
