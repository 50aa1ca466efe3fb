/* One job through the driver, for firmware.py, which gives it the hooks. */
#include "skewbit_driver.h"

/* Returns the driver's answer. `report` gets the payload's length, the rows and their checksum. */
int run_job(const skewbit_hw_hooks *hooks, int encodes, uint32_t width, uint32_t height, uint32_t stride,
            void *raster, void *payload, uint32_t bytes, const uint8_t *table, uint32_t report[3]) {
    const skewbit_hw_encoding encoding = {
        .width = width, .height = height, .raster = raster, .stride = stride, .payload = payload, .room = bytes};
    const skewbit_hw_decoding decoding = {
        .width = width, .height = height, .payload = payload, .bytes = bytes, .raster = raster, .stride = stride};
    skewbit_hw core;
    skewbit_hw_result result = {0};
    skewbit_hw_status status = skewbit_hw_open(&core, 0, hooks);
    if (!status && SKEWBIT_HW_TABLE_BYTES) status = skewbit_hw_load_table(&core, table);
    if (!status) status = encodes ? skewbit_hw_encode(&core, &encoding) : skewbit_hw_decode(&core, &decoding);
    if (!status) status = skewbit_hw_wait(&core, 100000, &result);
    report[0] = result.bytes, report[1] = result.rows, report[2] = result.crc;
    return status;
}
