include ../common.mk
PRESET ?= transition
# Without images, the built-in corner cases.
IMAGES ?=

.PHONY: run
run:
	$(SKEWBIT) vectors $(IMAGES) --preset $(PRESET) --max-width 1024 --out $(BUILD)
	python3 -B golden.py $(BUILD)
