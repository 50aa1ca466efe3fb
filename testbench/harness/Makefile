# Runs the golden vectors through each core. Prints PASS, or the first beat that differs.
#
#   make                      Icarus Verilog
#   make verilator            Verilator, which is far faster on whole pages
#   make STALL=30 SEED=7      both streams stall in 30% of clocks
#   make VCD=waves.vcd        dumps the cores' signals, for `skewbit check-vcd`

STALL ?= 0
SEED ?= 1
VCD ?=

SOURCES = @NAME@_sim/bench.v @CORES@
OPTIONS = +vectors=vectors +stall=$(STALL) +seed=$(SEED) $(if $(VCD),+vcd=$(VCD))

.PHONY: icarus verilator clean

icarus: bench.vvp
	vvp -n bench.vvp $(OPTIONS)

verilator: obj_dir/bench
	obj_dir/bench $(OPTIONS)

bench.vvp: $(SOURCES)
	iverilog -g2005 -s @NAME@_bench -o $@ $(SOURCES)

obj_dir/bench: $(SOURCES)
	verilator --binary --trace --timescale 1ns/1ns -MAKEFLAGS "-s OPT_FAST=-O1 OPT_GLOBAL=-O0" \
		--top-module @NAME@_bench -o bench $(SOURCES)

clean:
	rm -rf bench.vvp obj_dir
