# Builds the Verilated design and the shim as one shared library.

# Listed with the design's classes, the shim shares their one pass over Verilator's headers.
VM_CLASSES_FAST := shim
include Vbench.mk

CPPFLAGS += -fPIC -fvisibility=hidden -w '-DVL_VERILATED_INCLUDE="hooks.h"'

exits.o: CPPFLAGS += -fno-builtin

libbench.so: $(VK_OBJS) $(VK_GLOBAL_OBJS) exits.o
	$(CXX) -shared $(LDFLAGS) -o $@ $^ $(LDLIBS)
