# The runtime for Windows, and import libraries for the system's DLLs. It needs clang, and no SDK:
# runtime/windows declares all that it uses.

WINDOWS := x86_64-pc-windows-msvc
WINDOWS_CC ?= clang-22
WINDOWS_AR ?= llvm-ar-22
WINDOWS_DLLTOOL ?= llvm-dlltool-22
WINDOWS_LIB := $(BUILD)/lib/cursive/$(WINDOWS)
WINDOWS_OBJ := $(BUILD)/obj/$(WINDOWS)

WINDOWS_DIALECT := --target=$(WINDOWS) -std=gnu17 -nostdlibinc -Iruntime/windows/include \
    -fno-ms-compatibility
WINDOWS_FLAGS := $(WINDOWS_DIALECT) $(WARNINGS) $(SECTIONS) -O2 -mno-incremental-linker-compatible

WINDOWS_SOURCES := $(call runtime_sources,windows,x86_64) $(wildcard runtime/windows/helpers/*.c)
WINDOWS_START := $(wildcard runtime/windows/start/*.c)
WINDOWS_TWICE := $(filter $(TWICE),$(WINDOWS_SOURCES))
windows_objects = $(patsubst %,$(WINDOWS_OBJ)/%.obj,$(1))

WINDOWS_ARCHIVES := $(patsubst %,$(WINDOWS_LIB)/cursive_%.lib,rt rt_library dll_start)
WINDOWS_IMPORTS := $(patsubst runtime/windows/%.def,$(WINDOWS_LIB)/%.lib, \
    $(wildcard runtime/windows/system/*.def))

ifeq ($(words $(shell for tool in $(WINDOWS_CC) $(WINDOWS_AR) $(WINDOWS_DLLTOOL); do \
    command -v $$tool; done)),3)
all: $(WINDOWS_ARCHIVES) $(WINDOWS_IMPORTS)
endif

$(WINDOWS_OBJ)/runtime/%.c.obj: runtime/%.c make/windows.mk
	$(call ANNOUNCE,compile,$< for Windows)
	$(QUIET)$(WINDOWS_CC) $(WINDOWS_FLAGS) -MMD -MP -c -o $@ $<

$(WINDOWS_OBJ)/library/runtime/%.c.obj: runtime/%.c make/windows.mk
	$(call ANNOUNCE,compile,$< for libraries on Windows)
	$(QUIET)$(WINDOWS_CC) $(WINDOWS_FLAGS) -DIS_LIBRARY=1 -MMD -MP -c -o $@ $<

$(WINDOWS_LIB)/cursive_rt.lib: \
    $(call windows_objects,$(WINDOWS_SOURCES) $(filter-out %/dll.c,$(WINDOWS_START)))
$(WINDOWS_LIB)/cursive_rt_library.lib: $(call windows_objects,$(WINDOWS_TWICE:%=library/%) \
    $(filter-out $(WINDOWS_TWICE),$(WINDOWS_SOURCES)))
$(WINDOWS_LIB)/cursive_dll_start.lib: \
    $(call windows_objects,$(filter-out %/program.c,$(WINDOWS_START)))
$(WINDOWS_ARCHIVES): runtime runtime/windows/helpers runtime/windows/start
	$(call ANNOUNCE,archive,$@)
	$(QUIET)rm -f $@ && $(WINDOWS_AR) rcsD $@ $(filter %.obj,$^)

$(WINDOWS_IMPORTS): $(WINDOWS_LIB)/%.lib: runtime/windows/%.def
	$(call ANNOUNCE,write,$@)
	$(QUIET)$(WINDOWS_DLLTOOL) -m i386:x86-64 -d $< -l $@.tmp && mv $@.tmp $@

# Only the files that Linux does not share. Many of their names are Microsoft's or LLVM's to choose,
# and for this target clang-tidy takes every <stdint.h> for a second one.
WINDOWS_CHECKS := -bugprone-reserved-identifier,-readability-duplicate-include
WINDOWS_TIDY := $(patsubst %,$(BUILD)/tidy/$(WINDOWS)/%.stamp, \
    $(filter runtime/platform_% runtime/windows/%,$(WINDOWS_SOURCES)) $(WINDOWS_START))
lint-tidy: $(WINDOWS_TIDY)
$(WINDOWS_TIDY): $(BUILD)/tidy/$(WINDOWS)/%.stamp: $(WINDOWS_OBJ)/%.obj .clang-tidy
	$(call ANNOUNCE,tidy,$* for Windows)
	$(QUIET)clang-tidy-22 --quiet --checks=$(WINDOWS_CHECKS) $* -- $(WINDOWS_DIALECT)
	@touch $@

-include $(patsubst %,$(WINDOWS_OBJ)/%.d,$(WINDOWS_SOURCES) $(WINDOWS_START) \
    $(WINDOWS_TWICE:%=library/%))
