include ../common.mk

.PHONY: run
run:
	$(SKEWBIT) generate --preset skew-small --out $(BUILD)
	$(VERILATE) --Mdir $(BUILD)/obj --top-module scoreboard -CFLAGS -I$(ROOT)/capi/include \
		-LDFLAGS "$(LIBRARIES)/libskewbit_c.a -ldl" scoreboard.sv $(CURDIR)/glue.cpp $(BUILD)/skewbit_encoder.v
	$(BUILD)/obj/Vscoreboard
