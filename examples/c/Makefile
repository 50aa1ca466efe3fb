include ../common.mk
CFLAGS += -std=c99 -Wall -Wextra -Werror -I$(ROOT)/capi/include

.PHONY: run
run:
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) host.c $(LIBRARIES)/libskewbit_c.a -lm -lpthread -ldl -o $(BUILD)/static
	$(CC) $(CFLAGS) host.c -L$(LIBRARIES) -Wl,-rpath,$(LIBRARIES) -lskewbit_c -o $(BUILD)/shared
	$(BUILD)/static
	$(BUILD)/shared
