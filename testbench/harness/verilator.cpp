// Clocks the driver, and writes each sample to standard output as little-endian 32-bit words.
#include <cstdio>

#include "Vdriver.h"
#include "verilated.h"

int main(int argc, char** argv) {
    static char buffer[1 << 16];
    std::setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vdriver driver{&context};
    for (;;) {
        driver.clk = 0;
        driver.eval();
        if (driver.done) break;
        if (std::fwrite(&driver.sample, sizeof driver.sample, 1, stdout) != 1) return 1;
        driver.clk = 1;
        driver.eval();
    }
    driver.final();
    return 0;
}
