# Builds the Verilated design and the shim as one shared library.

# Listed with the design's classes, the shim shares their one pass over Verilator's headers.
VM_CLASSES_FAST := shim
include Vbench.mk

CPPFLAGS += -fPIC -fvisibility=hidden -w '-DVL_VERILATED_INCLUDE="hooks.h"'

exits.o: CPPFLAGS += -fno-builtin

# A driver for the design, if it has one.
glue.o: glue.c
	$(OBJCACHE) $(CXX) -x c -std=c99 -O1 -fPIC -fvisibility=hidden -c -o $@ $<

libbench.so: $(VK_OBJS) $(VK_GLOBAL_OBJS) exits.o $(if $(wildcard glue.c),glue.o)
	$(CXX) -shared $(LDFLAGS) -o $@ $^ $(LDLIBS)

# That pass is most of a small file's time. To precompile it pays if many files share the result, or if
# ccache keeps it. Later Verilators, which set VK_PCH_H, do so themselves for a design of many files.
ifeq ($(VM_PARALLEL_BUILDS),1)
  FAST := $(if $(VK_PCH_H),,$(VK_FAST_OBJS))
  SLOW := $(if $(VK_PCH_H),,$(VK_SLOW_OBJS))
else
  FAST := $(if $(OBJCACHE),$(VK_OBJS))
endif
CPPFLAGS += $(if $(filter $@,$(FAST)),-include FAST.h)$(if $(filter $@,$(SLOW)),-include SLOW.h)
$(FAST): FAST.h.gch
$(SLOW): SLOW.h.gch

FAST.h.gch SLOW.h.gch: %.h.gch:
	echo '#include "verilated.h"' > $*.h
	$(OBJCACHE) $(CXX) $(CXXFLAGS) $(CPPFLAGS) $(OPT_$*) -x c++-header -c -o $@ $*.h
