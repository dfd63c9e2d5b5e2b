# make                             builds onboard for this machine, with the installed library
# make CROSS=aarch64-linux-gnu-    builds it for another, with the library's source

-include location.mk
FMS_CFLAGS ?= $(shell fms-planner library --cflags)
FMS_LIBS ?= $(shell fms-planner library --libs)
FMS_SOURCE ?= $(shell fms-planner library --source)

CFLAGS ?= -std=c99 -O2 -Wall -Wextra

ifdef CROSS
CC = $(CROSS)gcc
FMS_LIBS = $(FMS_SOURCE) -lm
endif

# It is built every time, since the compiler or the library may have changed.
.PHONY: onboard clean

onboard:
	$(CC) $(CFLAGS) $(FMS_CFLAGS) main.c $(FMS_LIBS) $(LDFLAGS) -o $@

clean:
	rm -f onboard
