/* Counts primes in error-corrected memory, prints the controller's counters, and tests its interrupt. */
#include "lmecc_regs.h"

#define ECC ((lmecc_regs *)0x10000000)
#define CONSOLE (*(volatile uint32_t *)0x20000000)
/* soc.v gives this word a stuck cell. */
#define PROBE_ADDRESS ((uint32_t)LMECC_MEM_BYTES - LMECC_MEM_WORD_BYTES)
#define PROBE (*(volatile uint32_t *)PROBE_ADDRESS)

enum { LIMIT = 20000, PRIMES_BELOW_LIMIT = 2262 };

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

void on_interrupt(void) {
    error_address = ECC->ERROR_ADDRESS;
    ECC->CLEAR = error_address;
    ECC->INTERRUPTS = LMECC_INTERRUPTS_UNCORRECTABLE_MASK;
    interrupts++;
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

/* Gives the interrupts so far, after the probe was written and read. */
static uint32_t try_probe(uint32_t inject) {
    ECC->INJECT = inject;
    PROBE = 0xFFFFFFFF;
    (void)PROBE;
    for (volatile int wait = 0; wait < 4; wait++) {}
    return interrupts;
}

int main(void) {
    if (!verdict("ID: ", ECC->ID == LMECC_ID_RESET)) return 1;
    ECC->INTERRUPT_ENABLE = LMECC_INTERRUPT_ENABLE_UNCORRECTABLE_MASK;
    ECC->SCRUB_INTERVAL = 256;
    ECC->SCRUB_THRESHOLD = 3;
    ECC->CONTROL = LMECC_CONTROL_SCRUB_MASK;

    uint32_t primes = count_primes();
    /* A rewrite by the scrubber would use INJECT up. */
    ECC->CONTROL = 0;
    report("primes below 20000: ", primes);
    if (!verdict("result: ", primes == PRIMES_BELOW_LIMIT)) return 1;
    report("CORRECTED      ", ECC->CORRECTED);
    report("UNCORRECTABLE  ", ECC->UNCORRECTABLE);
    report("REWRITES       ", ECC->REWRITES);
    report("SCRUB_PASSES   ", ECC->SCRUB_PASSES);

    /* The stuck cell is one wrong bit. Level 6 for level 0 is two more, which the guard flags. */
    uint32_t two_wrong_bits = 1u << LMECC_INJECT_CELL_SHIFT | 6u << LMECC_INJECT_MASK_SHIFT;
    return !(verdict("no interrupt before INJECT: ", try_probe(0) == 0) &&
             verdict("one interrupt after it: ", try_probe(two_wrong_bits) == 1) &&
             verdict("ERROR_ADDRESS: ", error_address == PROBE_ADDRESS) &&
             verdict("the word reads again after CLEAR: ", try_probe(0) == 1));
}
