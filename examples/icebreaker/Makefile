include ../common.mk
# A tool under its own name, or else its YoWASP build.
tool = $(if $(shell command -v $(1)),$(1),yowasp-$(1))

.PHONY: run sources simulate bitstream
run: simulate bitstream

# The YoWASP tools see only the folder that they run in, so everything is gathered there.
sources:
	$(SKEWBIT) generate --preset skew-small --out $(BUILD)
	cp top.v uart.v pins.pcf $(BUILD)

simulate: sources
	$(VERILATE) --Mdir $(BUILD)/obj --top-module bench bench.v top.v uart.v $(BUILD)/skewbit_encoder.v
	python3 check.py $(SKEWBIT) $(BUILD)/obj/Vbench $(BUILD)

bitstream: sources
	cd $(BUILD) && $(call tool,yosys) -q -p 'synth_ice40 -top top -json top.json' top.v uart.v skewbit_encoder.v
	cd $(BUILD) && $(call tool,nextpnr-ice40) -q -l nextpnr.log --up5k --package sg48 --freq 12 \
		--json top.json --pcf pins.pcf --asc top.asc
	cd $(BUILD) && $(call tool,icepack) top.asc top.bin
