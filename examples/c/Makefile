include ../common.mk
CFLAGS += -std=c99 -Wall -Wextra -Werror -I$(ROOT)/capi/include
# The coders for files.c.
PRESETS ?= skew paper transition g4 jbig2

.PHONY: run
run:
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) host.c $(LIBRARIES)/libskewbit_c.a -lm -lpthread -ldl -o $(BUILD)/static
	$(CC) $(CFLAGS) host.c -L$(LIBRARIES) -Wl,-rpath,$(LIBRARIES) -lskewbit_c -o $(BUILD)/shared
	$(CC) $(CFLAGS) files.c -L$(LIBRARIES) -Wl,-rpath,$(LIBRARIES) -lskewbit_c -o $(BUILD)/files
	$(BUILD)/static
	$(BUILD)/shared
	for preset in $(PRESETS); do $(BUILD)/files $$preset $(BUILD) || exit; done
