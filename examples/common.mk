# Shared by the examples' Makefiles. Each of these can be given on make's command line.
ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
# The program, and the folder with libskewbit_c. `cargo build --release` makes both.
SKEWBIT ?= $(ROOT)/target/release/skewbit
LIBRARIES ?= $(ROOT)/target/release
# Everything that an example makes goes here.
BUILD ?= build

VERILATE = verilator --binary --timescale 1ns/1ns -MAKEFLAGS "-s OPT_FAST=-O1 OPT_GLOBAL=-O0"
