/* littlefs on the driver. */
#ifndef FLASH_H
#define FLASH_H

#include "flash_nand.h"
#include "lfs.h"

#define MOST_BLOCKS 4096

typedef struct {
    flash_nand nand;
    /* Reads pass by the ECC, to show what happens without it. */
    int is_raw;
    /* The blocks in which a program failed, until they are marked. */
    uint8_t has_failed[MOST_BLOCKS];
    unsigned long corrected_bits;
} flash;

/* Fills in a configuration for a chip that is open. */
void flash_configure(flash *device, struct lfs_config *config);

/* Marks the blocks that have failed. Call it once littlefs is unmounted, and so has copied what they held. */
int flash_retire_failed(flash *device);

#endif
