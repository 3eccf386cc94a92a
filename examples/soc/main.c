/* Runs out of error-corrected memory: times some code, counts primes, and tests the interrupt.
 * soc.py defines REGISTERS, UART and INTERRUPT. */
#include "lmecc_regs.h"

#define ECC ((lmecc_regs *)REGISTERS)
#define CONSOLE (*(volatile uint32_t *)UART)
#define PROBE_ADDRESS (LMECC_MEM_BASE + (uint32_t)LMECC_MEM_BYTES - LMECC_MEM_WORD_BYTES)
#define PROBE (*(volatile uint32_t *)PROBE_ADDRESS)

enum { LIMIT = 10000, PRIMES_BELOW_LIMIT = 1229 };
/* Commands for bench.v. */
enum { START_WATCH = 1, PRINT_WATCH = 2, END = 4 };

uint32_t run_from_rom(uint32_t), run_from_memory(uint32_t);

static volatile uint8_t is_composite[LIMIT];
static volatile uint32_t interrupts, error_address;

static void print(const char *text) {
    while (*text) CONSOLE = *text++;
}

static void print_digits(uint32_t number) {
    if (number >= 10) print_digits(number / 10);
    CONSOLE = '0' + number % 10;
}

static void report(const char *label, uint32_t number) {
    print(label);
    print_digits(number);
    print("\n");
}

static int verdict(const char *label, int holds) {
    print(label);
    print(holds ? "right\n" : "WRONG\n");
    return holds;
}

__attribute__((interrupt)) static void on_interrupt(void) {
    error_address = ECC->ERROR_ADDRESS;
    ECC->CLEAR = error_address;
    ECC->INTERRUPTS = LMECC_INTERRUPTS_UNCORRECTABLE_MASK;
    /* This read is answered only after irq has fallen. */
    interrupts += !(ECC->INTERRUPTS & LMECC_INTERRUPTS_UNCORRECTABLE_MASK);
}

/* VexRiscv has its mask of external interrupts at 0xBC0. */
static void enable_interrupt(void) {
    ECC->INTERRUPT_ENABLE = LMECC_INTERRUPT_ENABLE_UNCORRECTABLE_MASK;
    __asm__ volatile("csrw mtvec, %0; csrw 0xBC0, %1; csrs mie, %2; csrsi mstatus, 8"
                     :: "r"(on_interrupt), "r"(1 << INTERRUPT), "r"(1 << 11));
}

static int runs_rightly(const char *place, uint32_t (*code)(uint32_t)) {
    print("clocks for 16 KiB of code from ");
    print(place);
    CONSOLE = START_WATCH;
    uint32_t sum = code(1);
    CONSOLE = PRINT_WATCH;
    print("\n");
    return sum == 4096;
}

/* Each byte is added up as it is, so any wrong bit in the sieve shows. */
static uint32_t count_primes(void) {
    uint32_t composites = 0;
    for (uint32_t number = 2; number < LIMIT; number++) {
        composites += is_composite[number];
        if (is_composite[number]) continue;
        for (uint32_t multiple = number * number; multiple < LIMIT; multiple += number)
            is_composite[multiple] = 1;
    }
    return LIMIT - 2 - composites;
}

/* Gives the interrupts so far, after the probe was written at this value of CONTROL, and read. */
static uint32_t try_probe(uint32_t control) {
    ECC->CONTROL = control;
    PROBE = 0x12345678;
    __asm__ volatile(".word 0x500F" ::: "memory"); /* empties VexRiscv's data cache */
    (void)PROBE;
    for (volatile int wait = 0; wait < 4; wait++) {}
    return interrupts;
}

static int passes(void) {
    if (!verdict("ID: ", ECC->ID == LMECC_ID_RESET)) return 0;
    enable_interrupt();
    if (!runs_rightly("the ROM: ", run_from_rom) || !runs_rightly("the memory: ", run_from_memory)) return 0;

    ECC->SCRUB_INTERVAL = 256;
    ECC->CONTROL = LMECC_CONTROL_SCRUB_MASK;
    uint32_t primes = count_primes();
    report("primes below 10000: ", primes);
    report("CORRECTED       ", ECC->CORRECTED);
    report("MOST_ERRORS     ", ECC->MOST_ERRORS);
    report("REWRITES        ", ECC->REWRITES);
    report("UNCORRECTABLE   ", ECC->UNCORRECTABLE);
    report("WRITE_FAILURES  ", ECC->WRITE_FAILURES);

    return verdict("the count of primes: ", primes == PRIMES_BELOW_LIMIT) &&
           verdict("wrong bits were corrected on the way: ", ECC->MOST_ERRORS > 0) &&
           verdict("no interrupt so far: ", try_probe(0) == 0) &&
           verdict("one interrupt after a spoiled write: ", try_probe(LMECC_CONTROL_SPOIL_MASK) == 1) &&
           verdict("ERROR_ADDRESS: ", error_address == PROBE_ADDRESS) &&
           verdict("the word works again after CLEAR: ", try_probe(0) == 1 && PROBE == 0x12345678);
}

int main(void) {
    print(passes() ? "PASS\n" : "FAIL\n");
    CONSOLE = END;
    return 0;
}
