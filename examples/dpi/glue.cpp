// Passes SystemVerilog's arrays to the model.
#include <cstdio>

#include "skewbit.h"

// Returns the payload's length, or -1.
extern "C" int model_encode(const char* preset, const uint8_t* raster, int width, int height, uint8_t* payload,
                            int capacity) {
    skewbit_coder* coder = nullptr;
    size_t length = 0;
    int status = skewbit_coder_from_preset(preset, &coder);
    if (status == SKEWBIT_OK) status = skewbit_encode(coder, nullptr, raster, width, height, payload, capacity, &length);
    skewbit_coder_free(coder);
    if (status != SKEWBIT_OK) std::fprintf(stderr, "skewbit: %s\n", skewbit_last_error());
    return status == SKEWBIT_OK ? static_cast<int>(length) : -1;
}
