/* The skewbit model for C: the payloads that the FPGA cores send and take, in software.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Link with libskewbit_c.so, or with libskewbit_c.a and -lm -lpthread -ldl.
 *
 * A raster is the body of a PBM file: rows of (width + 7) / 8 bytes, the first pixel in the top bit,
 * 1 for black. No function keeps a pointer that it is given, and none unwinds or aborts on bad input.
 * A coder never changes, so threads may share one.
 */
#ifndef SKEWBIT_H
#define SKEWBIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SKEWBIT_OK = 0,
    SKEWBIT_BAD_ARGUMENT = 1, /* a null pointer, a size out of range, or a missing or wrong table */
    SKEWBIT_BAD_CONFIG = 2,   /* no such preset, or a mistake in the configuration */
    SKEWBIT_TOO_SMALL = 3,    /* the buffer cannot hold the result */
    SKEWBIT_DAMAGED = 4,      /* the payload is cut short, or no encoder wrote it */
    SKEWBIT_INTERNAL = 5      /* a defect in the library */
};

typedef struct skewbit_coder skewbit_coder;

/* Makes a coder from a preset's name, or from the text of a configuration file. */
int skewbit_coder_from_preset(const char *name, skewbit_coder **coder);
int skewbit_coder_from_toml(const char *text, skewbit_coder **coder);
/* Takes NULL too. */
void skewbit_coder_free(skewbit_coder *coder);

/* A size that no payload of such an image exceeds; 0 if an argument is out of range. */
uint64_t skewbit_max_payload_bytes(const skewbit_coder *coder, uint32_t width, uint32_t height);

/* A static coder's table has one byte for each context, as the cores' table_data takes it. Any other
 * coder has 0 entries, and takes NULL for a table. */
size_t skewbit_table_entries(const skewbit_coder *coder);
/* Fills a static coder's table for an image: its own, or the cheapest of the coder's bank. */
int skewbit_fit_table(const skewbit_coder *coder, const uint8_t *raster, uint32_t width, uint32_t height,
                      uint8_t *table);

/* *length becomes the payload's size, also with SKEWBIT_TOO_SMALL. */
int skewbit_encode(const skewbit_coder *coder, const uint8_t *table, const uint8_t *raster, uint32_t width,
                   uint32_t height, uint8_t *payload, size_t capacity, size_t *length);

/* The raster is written only on success. A payload has no checksum, so not all damage is found.
 * Give the payload's exact length, or pad it with zeros: a skew decoder reads on into what follows, and any
 * other bytes there, such as the 0xFF of erased flash, can change the last pixels with no error. */
int skewbit_decode(const skewbit_coder *coder, const uint8_t *table, const uint8_t *payload, size_t length,
                   uint32_t width, uint32_t height, uint8_t *raster, size_t capacity);

/* Why the calling thread's last failed call failed. Valid until its next call fails. */
const char *skewbit_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
