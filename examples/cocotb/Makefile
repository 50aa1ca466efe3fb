include ../common.mk
PRESET ?= transition
# Without images, the built-in corner cases.
IMAGES ?=
# More options for the cores that have registers, such as --bus-bits 32.
OPTIONS ?=

.PHONY: run memory video
run:
	$(SKEWBIT) vectors $(IMAGES) --preset $(PRESET) --max-width 1024 --out $(BUILD)
	python3 -B golden.py $(BUILD)

# The target is the pixels' side. The payload is in memory.
memory video: KIT = $(BUILD)/$(PRESET)-$@
memory video:
	$(SKEWBIT) generate --preset $(PRESET) --max-width 1024 --pixels $@ --payload memory $(OPTIONS) --out $(KIT)
	$(CC) -std=c99 -shared -fPIC -I$(KIT)/skewbit_host firmware.c $(KIT)/skewbit_host/*.c -o $(KIT)/firmware.so
	python3 -B memory.py $(SKEWBIT) $(PRESET) $@ $(KIT)
