# The runtime for aarch64-linux-gnu, on a machine of another architecture.

AARCH64 := aarch64-linux-gnu
AARCH64_CC ?= $(AARCH64)-gcc
AARCH64_AR ?= $(AARCH64)-ar
AARCH64_LIB := $(BUILD)/lib/cursive/$(AARCH64)
AARCH64_OBJ := $(BUILD)/obj/$(AARCH64)

AARCH64_SOURCES := $(call runtime_sources,linux,aarch64)
AARCH64_TWICE := $(filter $(TWICE),$(AARCH64_SOURCES))
AARCH64_OBJECTS := $(AARCH64_SOURCES:%=$(AARCH64_OBJ)/%.o)
AARCH64_LIBRARY_OBJECTS := $(AARCH64_TWICE:%=$(AARCH64_OBJ)/library/%.o) \
    $(filter-out $(AARCH64_TWICE:%=$(AARCH64_OBJ)/%.o),$(AARCH64_OBJECTS))
# A fused multiply-add would round otherwise than x86-64 does.
AARCH64_FLAGS = $(RUNTIME_FLAGS) -ffp-contract=off

# The compiler prints a whole path only for a file that it has.
AARCH64_HAS_TOOLS := $(filter /%,$(shell $(AARCH64_CC) -print-file-name=crti.o 2>/dev/null))

ifneq ($(HOST_ARCHITECTURE),aarch64)
ifneq ($(AARCH64_HAS_TOOLS),)
all: $(addprefix $(AARCH64_LIB)/,libcursive_rt.a libcursive_rt_library.a library.map)
lint-tidy: $(BUILD)/tidy/$(AARCH64).stamp
endif
endif

$(AARCH64_OBJ)/runtime/%.c.o: runtime/%.c Makefile make/aarch64.mk
	$(call ANNOUNCE,compile,$< for $(AARCH64))
	$(QUIET)$(AARCH64_CC) $(AARCH64_FLAGS) -MMD -MP -c -o $@ $<

$(AARCH64_OBJ)/library/runtime/%.c.o: runtime/%.c Makefile make/aarch64.mk
	$(call ANNOUNCE,compile,$< for libraries for $(AARCH64))
	$(QUIET)$(AARCH64_CC) $(AARCH64_FLAGS) -DIS_LIBRARY=1 -MMD -MP -c -o $@ $<

$(AARCH64_LIB)/libcursive_rt.a: $(AARCH64_OBJECTS)
$(AARCH64_LIB)/libcursive_rt_library.a: $(AARCH64_LIBRARY_OBJECTS)
$(AARCH64_LIB)/libcursive_rt.a $(AARCH64_LIB)/libcursive_rt_library.a: runtime
	$(call ANNOUNCE,archive,$@)
	$(QUIET)rm -f $@ && $(AARCH64_AR) rcsD $@ $(filter %.o,$^)

$(AARCH64_LIB)/library.map: runtime/library.map
	$(call ANNOUNCE,copy,$@)
	$(QUIET)cp $< $@

# The other files are checked as the host's.
$(BUILD)/tidy/$(AARCH64).stamp: $(AARCH64_OBJ)/runtime/platform_aarch64.c.o .clang-tidy
	$(call ANNOUNCE,tidy,runtime/platform_aarch64.c)
	$(QUIET)clang-tidy-22 --quiet runtime/platform_aarch64.c -- --target=$(AARCH64) $(C_DIALECT)
	@touch $@

-include $(sort $(AARCH64_OBJECTS:.o=.d) $(AARCH64_LIBRARY_OBJECTS:.o=.d))

.PHONY: fuzz-abi-aarch64
fuzz-abi: fuzz-abi-aarch64
fuzz-abi-aarch64: testable
	@tools/setup.sh targets test-targets
	@$(MAKE) all
	python3 fuzz/abi/abi_run.py --compiler $(COMPILER) --target $(AARCH64) --count 2000
