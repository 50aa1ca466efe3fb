/* The bytes around a payload that make it a file. The driver's header is the manual.
 * Written by `@ORIGIN@`.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#include "prefix_driver.h"

@LINES@

/* What skewbit reads: the longest side, and the most pixels. */
#define MAX_SIDE 0x100000u
#define MAX_PIXELS ((uint64_t)1 << 34)

/* A file on its way to a sink. With no sink, its bytes are only counted. */
typedef struct {
    prefix_hw_sink sink;
    void *user;
    uint32_t position, payload_position, crc;
    int summing, failed;
} output;

static void begin(output *out, prefix_hw_sink sink, void *user) {
    out->sink = sink;
    out->user = user;
    out->position = out->payload_position = 0;
    out->crc = 0xffffffffu;
    out->summing = out->failed = 0;
}

static void put(output *out, const void *start, uint32_t count) {
    /* What four bits do to zlib's CRC-32. */
    static const uint32_t nibbles[16] = {
        0x00000000u, 0x1db71064u, 0x3b6e20c8u, 0x26d930acu, 0x76dc4190u, 0x6b6b51f4u, 0x4db26158u, 0x5005713cu,
        0xedb88320u, 0xf00f9344u, 0xd6d6a3e8u, 0xcb61b38cu, 0x9b64c2b0u, 0x86d3d2d4u, 0xa00ae278u, 0xbdbdf21cu,
    };
    const uint8_t *bytes = (const uint8_t *)start;
    out->position += count;
    if (!out->sink || out->failed) return;
    for (uint32_t i = 0; out->summing && i < count; i++) {
        uint32_t crc = out->crc ^ bytes[i];
        crc = crc >> 4 ^ nibbles[crc & 15];
        out->crc = crc >> 4 ^ nibbles[crc & 15];
    }
    out->failed = out->sink(out->user, bytes, count) != 0;
}

static void put_payload(output *out, const prefix_hw_result *page) {
    out->payload_position = out->position;
    put(out, page->payload, page->bytes);
}

static void put_little(output *out, uint32_t value, uint32_t count) {
    const uint8_t bytes[4] = {(uint8_t)value, (uint8_t)(value >> 8), (uint8_t)(value >> 16), (uint8_t)(value >> 24)};
    put(out, bytes, count);
}

static void put_big(output *out, uint32_t value) {
    const uint8_t bytes[4] = {(uint8_t)(value >> 24), (uint8_t)(value >> 16), (uint8_t)(value >> 8), (uint8_t)value};
    put(out, bytes, 4);
}

static uint32_t inches(const prefix_hw_file *file) {
    return file->inches ? file->inches : 1u;
}

/* ---- .skb ---- */

const uint8_t *prefix_hw_bank_table(uint32_t number) {
    /* The bank's tables end the coder's record. */
    const uint32_t tables = PREFIX_HW_BANK_TABLES;
    return number < tables ? coder + (sizeof coder - (tables - number) * PREFIX_HW_TABLE_BYTES) : NULL;
}

/* The number of an equal table in the bank, or that of the bank's tables if there is none. */
static uint32_t bank_number(const uint8_t *table) {
    const uint8_t *own;
    uint32_t number;
    for (number = 0; (own = prefix_hw_bank_table(number)) != NULL; number++) {
        uint32_t left = PREFIX_HW_TABLE_BYTES;
        while (left > 0 && own[left - 1] == table[left - 1]) left--;
        if (left == 0) break;
    }
    return number;
}

/* Stores a number at seven bits a byte, and returns its length. */
static uint32_t store_number(uint8_t *bytes, uint64_t number) {
    uint32_t count = 0;
    for (; number > 127; number >>= 7) bytes[count++] = (uint8_t)(number | 128);
    bytes[count] = (uint8_t)number;
    return count + 1;
}

enum { END = 0, CODER = 1, PAGE = 2, TABLE = 3, LAST_CHUNK = 5, RESOLUTION = 6 };

static void start_record(output *out, uint32_t kind, uint32_t length) {
    uint8_t head[5];
    put(out, head, store_number(head, (uint64_t)length << 3 | kind));
}

/* The checksum runs through the whole file, but leaves out the records' checksums. */
static void end_record(output *out) {
    out->summing = 0;
    put_little(out, ~out->crc, 4);
    out->summing = 1;
}

static void put_record(output *out, uint32_t kind, const uint8_t *body, uint32_t length) {
    start_record(out, kind, length);
    if (length > 0) put(out, body, length);
    end_record(out);
}

static prefix_hw_status put_skb(output *out, const prefix_hw_file *file, const prefix_hw_result *page) {
    uint8_t body[16];
    uint32_t length = 0;
    if (!page->payload || (PREFIX_HW_TABLE_BYTES != 0 && !file->table)) return PREFIX_HW_BAD_ARGUMENT;
    if (PREFIX_HW_BANK_TABLES != 0 && !prefix_hw_bank_table(bank_number(file->table))) return PREFIX_HW_BAD_ARGUMENT;
    out->summing = 1;
    put(out, "\211SKB", 4);
    put_little(out, file->x_dpi && FIRST_VERSION < 2 ? 2 : FIRST_VERSION, 1);
    put_record(out, CODER, coder, sizeof coder);
    if (file->x_dpi) {
        body[length++] = 1; /* The unit is an inch. */
        length += store_number(body + length, file->x_dpi);
        length += store_number(body + length, inches(file));
        length += store_number(body + length, file->y_dpi);
        length += store_number(body + length, inches(file));
        put_record(out, RESOLUTION, body, length);
    }
    length = store_number(body, page->width);
    length += store_number(body + length, page->rows);
    body[length++] = 0; /* The page is one stripe. */
    body[length++] = 0; /* It is black and white. */
    put_record(out, PAGE, body, length);
    if (PREFIX_HW_BANK_TABLES != 0) {
        body[0] = (uint8_t)bank_number(file->table);
        put_record(out, TABLE, body, 1);
    } else if (PREFIX_HW_TABLE_BYTES != 0) {
        put_record(out, TABLE, file->table, PREFIX_HW_TABLE_BYTES);
    }
    /* A reader takes a chunk of any 32-bit length, so the payload stays in one piece. */
    start_record(out, LAST_CHUNK, page->bytes + 4);
    put_payload(out, page);
    put_little(out, page->crc, 4);
    end_record(out);
    put_record(out, END, NULL, 0);
    return PREFIX_HW_OK;
}

/* ---- TIFF ---- */

enum { SHORT = 3, LONG = 4, RATIONAL = 5 };

static void put_entry(output *out, uint32_t tag, uint32_t type, uint32_t value) {
    put_little(out, tag | type << 16, 4);
    put_little(out, 1, 4);
    put_little(out, value, 4);
}

/* The file is little-endian: one strip, the resolution at an even offset, and the directory. */
static prefix_hw_status put_tiff(output *out, const prefix_hw_file *file, const prefix_hw_result *page) {
    const uint32_t resolution = 8 + page->bytes + page->bytes % 2;
    put(out, "II*", 4);
    put_little(out, resolution + 16, 4);
    put_payload(out, page);
    if (page->bytes % 2) put_little(out, 0, 1);
    /* TIFF requires a resolution, and 1 by 1 with no unit says that none is known. */
    for (int down = 0; down < 2; down++) {
        put_little(out, !file->x_dpi ? 1u : down ? file->y_dpi : file->x_dpi, 4);
        put_little(out, !file->x_dpi ? 1u : inches(file), 4);
    }
    put_little(out, 12, 2);
    put_entry(out, 256, LONG, page->width);          /* ImageWidth */
    put_entry(out, 257, LONG, page->rows);           /* ImageLength */
    put_entry(out, 258, SHORT, 1);                   /* BitsPerSample */
    put_entry(out, 259, SHORT, 4);                   /* Compression: T.6 */
    put_entry(out, 262, SHORT, 0);                   /* PhotometricInterpretation: 0 is white */
    put_entry(out, 273, LONG, 8);                    /* StripOffsets */
    put_entry(out, 277, SHORT, 1);                   /* SamplesPerPixel */
    put_entry(out, 278, LONG, page->rows);           /* RowsPerStrip */
    put_entry(out, 279, LONG, page->bytes);          /* StripByteCounts */
    put_entry(out, 282, RATIONAL, resolution);       /* XResolution */
    put_entry(out, 283, RATIONAL, resolution + 8);   /* YResolution */
    put_entry(out, 296, SHORT, file->x_dpi ? 2 : 1); /* ResolutionUnit: an inch, or none */
    put_little(out, 0, 4);
    return PREFIX_HW_OK;
}

/* ---- PDF ---- */

#define MILLION 1000000u

static void put_text(output *out, const char *text) {
    uint32_t length = 0;
    while (text[length]) length++;
    put(out, text, length);
}

/* Writes some text, then a number with at least so many digits. */
static void put_decimal(output *out, const char *text, uint32_t number, uint32_t least) {
    char digits[10];
    uint32_t count = 0;
    for (; number > 0 || count < least; number /= 10) digits[9 - count++] = (char)('0' + number % 10);
    if (*text) put_text(out, text);
    put(out, digits + (10 - count), count);
}

/* Writes some text, then a length that is given in millionths. One with a fraction is made a little short,
 * since a renderer's rounding may else add a row or a column. */
static void put_length(output *out, const char *text, uint64_t length) {
    put_decimal(out, text, (uint32_t)(length / MILLION), 1);
    if (length % MILLION) put_decimal(out, ".", (uint32_t)(length % MILLION) - 1, 6);
}

static void put_drawing(output *out, uint64_t width, uint64_t height) {
    put_length(out, "q ", width);
    put_length(out, " 0 0 ", height);
    put_text(out, " 0 0 cm /strip0 Do Q");
}

static void put_segment(output *out, uint32_t number, uint32_t type, uint32_t length, const prefix_hw_result *page) {
    put_big(out, number);
    put_little(out, type | (uint32_t)1 << 16, 3); /* It refers to no other segment, and is on page 1. */
    put_big(out, length);
    put_big(out, page->width);
    put_big(out, page->rows);
    put_big(out, 0); /* These two are a page's unknown resolution, or a region's place. */
    put_big(out, 0);
}

/* T.88's page information, and the head of a lossless generic region. */
static void put_jbig2_head(output *out, const prefix_hw_result *page) {
    /* The coder's record is its number, the template, and the adaptive pixels. */
    const uint8_t *template_number = coder + IS_JBIG2;
    const uint32_t adaptive = (uint32_t)sizeof coder - 2 * IS_JBIG2;
    put_segment(out, 0, 48, 19, page);
    put_little(out, 1, 3); /* The page is lossless, starts white, and has no stripes. */
    put_segment(out, 1, 39, 18 + adaptive + page->bytes, page);
    put_little(out, (uint32_t)*template_number << 9, 2); /* The region is ORed onto it, and MQ-coded. */
    put(out, template_number + 1, adaptive);
}

static void put_image(output *out, const prefix_hw_result *page) {
    output head;
    begin(&head, NULL, NULL);
    put_decimal(out, "1 0 obj\n<< /Type /XObject /Subtype /Image /Width ", page->width, 1);
    put_decimal(out, " /Height ", page->rows, 1);
    put_text(out, " /ColorSpace /DeviceGray /BitsPerComponent 1\n/Filter ");
    if (IS_JBIG2) {
        put_text(out, "/JBIG2Decode");
        put_jbig2_head(&head, page);
    } else {
        put_decimal(out, "/CCITTFaxDecode /DecodeParms << /K -1 /Columns ", page->width, 1);
        put_decimal(out, " /Rows ", page->rows, 1);
        put_text(out, " >>");
    }
    put_decimal(out, " /Length ", head.position + page->bytes, 1);
    put_text(out, " >>\nstream\n");
    if (IS_JBIG2) put_jbig2_head(out, page);
    put_payload(out, page);
    put_text(out, "\nendstream\nendobj\n");
}

static prefix_hw_status put_pdf(output *out, const prefix_hw_file *file, const prefix_hw_result *page) {
    /* The page's sides, in millionths of a point. Acrobat takes 14,400 units of at most 75,000 points. */
    const uint64_t scale = (uint64_t)72 * MILLION * (file->x_dpi ? inches(file) : 1);
    const uint64_t across = scale * page->width / (file->x_dpi ? file->x_dpi : 300u);
    const uint64_t down = scale * page->rows / (file->y_dpi ? file->y_dpi : 300u);
    const uint64_t unit = ((across > down ? across : down) - 1) / ((uint64_t)14400 * MILLION) + 1;
    const uint64_t width = across / unit, height = down / unit;
    uint32_t offsets[6];
    output drawing;
    if (unit > 75000 || width < 100 || height < 100) return PREFIX_HW_BAD_ARGUMENT;
    begin(&drawing, NULL, NULL);
    put_drawing(&drawing, width, height);

    put_decimal(out, "%PDF-1.", unit > 1 ? 6 : 4, 1);
    put_text(out, "\n%\342\343\317\323\n");
    offsets[0] = out->position;
    put_image(out, page);
    offsets[1] = out->position;
    put_decimal(out, "2 0 obj\n<< /Length ", drawing.position, 1);
    put_text(out, " >>\nstream\n");
    put_drawing(out, width, height);
    put_text(out, "\nendstream\nendobj\n");
    offsets[2] = out->position;
    put_length(out, "3 0 obj\n<< /Type /Page /Parent 4 0 R /MediaBox [0 0 ", width);
    put_length(out, " ", height);
    put_text(out, "]");
    if (unit > 1) put_decimal(out, " /UserUnit ", (uint32_t)unit, 1);
    put_text(out, " /Contents 2 0 R\n/Resources << /XObject << /strip0 1 0 R >> >> >>\nendobj\n");
    offsets[3] = out->position;
    put_text(out, "4 0 obj\n<< /Type /Pages /Count 1 /Kids [3 0 R] >>\nendobj\n");
    offsets[4] = out->position;
    put_text(out, "5 0 obj\n<< /Type /Catalog /Pages 4 0 R >>\nendobj\n");
    offsets[5] = out->position;
    put_text(out, "xref\n0 6\n0000000000 65535 f \n");
    for (int object = 0; object < 5; object++) {
        put_decimal(out, "", offsets[object], 10);
        put_text(out, " 00000 n \n");
    }
    put_decimal(out, "trailer\n<< /Size 6 /Root 5 0 R >>\nstartxref\n", offsets[5], 1);
    put_text(out, "\n%%EOF\n");
    return PREFIX_HW_OK;
}

/* ---- Any of them ---- */

/* Whatever is refused is refused before the first byte. */
static prefix_hw_status put_file(output *out, const prefix_hw_file *file, const prefix_hw_result *page) {
    if (page->width < 1 || page->width > MAX_SIDE || page->rows < 1 || page->rows > MAX_SIDE ||
        (uint64_t)page->width * page->rows > MAX_PIXELS || !file->x_dpi != !file->y_dpi || page->bytes < 1 ||
        page->bytes > UINT32_MAX - PREFIX_HW_HEAD_ROOM - PREFIX_HW_TAIL_ROOM) {
        return PREFIX_HW_BAD_ARGUMENT;
    }
    if (file->format == PREFIX_HW_SKB) return put_skb(out, file, page);
    if (file->format == PREFIX_HW_TIFF && IS_G4) return put_tiff(out, file, page);
    if (file->format == PREFIX_HW_PDF && (IS_G4 || IS_JBIG2)) return put_pdf(out, file, page);
    return PREFIX_HW_WRONG_CORE;
}

prefix_hw_status prefix_hw_write_file(const prefix_hw_file *file, const prefix_hw_result *page,
                                      prefix_hw_sink sink, void *user) {
    prefix_hw_status status;
    output out;
    if (!sink) return PREFIX_HW_BAD_ARGUMENT;
    begin(&out, sink, user);
    status = put_file(&out, file, page);
    return out.failed ? PREFIX_HW_WRITE_FAILED : status;
}

/* A sink into memory, which steps over bytes that are in their place already. */
static int store(void *user, const uint8_t *bytes, size_t count) {
    uint8_t **next = (uint8_t **)user;
    for (size_t i = 0; bytes != *next && i < count; i++) (*next)[i] = bytes[i];
    *next += count;
    return 0;
}

prefix_hw_status prefix_hw_wrap(const prefix_hw_file *file, const prefix_hw_result *page, uint8_t *buffer,
                                size_t buffer_bytes, uint8_t **start, size_t *length) {
    const uintptr_t before = (uintptr_t)page->payload - (uintptr_t)buffer;
    prefix_hw_status status;
    uint8_t *next;
    output size;
    begin(&size, NULL, NULL);
    status = put_file(&size, file, page);
    if (status != PREFIX_HW_OK) return status;
    if (!buffer || before > buffer_bytes) return PREFIX_HW_BAD_ARGUMENT;
    if (before < size.payload_position || buffer_bytes - before < size.position - size.payload_position) {
        return PREFIX_HW_BUFFER_FULL;
    }
    *start = next = buffer + (before - size.payload_position);
    *length = size.position;
    return prefix_hw_write_file(file, page, store, &next);
}
