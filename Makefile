# Builds the compiler as $(BUILD)/bin/cursive, and what it finds beside itself in $(BUILD)/lib.
# The other goals, apart from `clean`, first install what they need.

BUILD ?= build
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2
RUNTIME_CC ?= cc
LLVM_CONFIG ?= llvm-config-22

PROCESSORS := $(shell nproc)
MAKEFLAGS += --no-print-directory --no-builtin-rules
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(PROCESSORS)
endif
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

# `make V=1` shows whole commands.
QUIET := $(if $(V),,@)
ANNOUNCE = @mkdir -p $(@D) && echo "  $(1) $(2)"

WARNINGS := -Wall -Wextra -Werror
C_DIALECT := -std=gnu17 -D_GNU_SOURCE
CXX_DIALECT := -std=gnu++17 -fno-exceptions -fno-rtti
SECTIONS := -ffunction-sections -fdata-sections

# Each of these shortens start-up: there is less to load, and nothing of LLVM's to relocate.
STARTUP := -no-pie
ifdef SANITIZE
INSTRUMENT := -fsanitize=address,undefined -fno-sanitize-recover=all -DCURSIVE_SANITIZE
else
STARTUP += -static-libstdc++ -static-libgcc
endif

# Expanded only by recipes, because llvm-config may not exist until `setup` has run.
LLVM_INCLUDE = -isystem $(shell $(LLVM_CONFIG) --includedir)
LLVM_LIBRARIES = $(shell $(LLVM_CONFIG) --link-static --ldflags --libs \
    core analysis passes bitwriter target x86 aarch64)
LINKER = -B$(shell $(LLVM_CONFIG) --bindir) -fuse-ld=lld
# Jansson stays shared: its archive exports internal names, such as utf8_encode, that are also ours.
LIBRARIES := -Wl,-Bstatic -licuuc -licudata -lzstd -lz -lffi \
    -lcmark-gfm-extensions -lcmark-gfm -Wl,-Bdynamic -ljansson -lm -pthread

COMPILER := $(BUILD)/bin/cursive
RUNTIME := $(BUILD)/lib/cursive/libcursive_rt.a
LIBRARY_RUNTIME := $(BUILD)/lib/cursive/libcursive_rt_library.a
STD := $(BUILD)/lib/cursive/std
SCRIPTS := $(BUILD)/lib/cursive/cursive_gdb.py $(BUILD)/lib/cursive/library.map
SYSTEM_LIBRARIES := $(BUILD)/lib/cursive/system_libraries.txt
MANUAL := $(BUILD)/share/man/man1/cursive.1
FOR_BASH := $(BUILD)/share/bash-completion/completions/cursive
FOR_ZSH := $(BUILD)/share/zsh/site-functions/_cursive
FOR_FISH := $(BUILD)/share/fish/vendor_completions.d/cursive.fish
SHARE := $(MANUAL) $(FOR_BASH) $(FOR_ZSH) $(FOR_FISH)

# The C++ files are first because they take longest.
SOURCES := $(wildcard src/*/*.cpp) $(wildcard src/*/*.c)
# Those that extend LLVM are never instrumented, so a sanitized build may borrow their objects.
PLAIN_BUILD ?= $(BUILD)
build_of = $(if $(filter src/llvm/%.cpp,$(1)),$(PLAIN_BUILD),$(BUILD))
OBJECTS := $(foreach source,$(SOURCES),$(call build_of,$(source))/obj/$(source).o)
# The runtime's files for one system and one architecture.
runtime_sources = $(filter-out runtime/platform_%,$(wildcard runtime/*.c)) \
    $(wildcard runtime/platform_$(1)*.c runtime/platform_$(2)*.c)
HOST_ARCHITECTURE := $(shell uname -m)
RUNTIME_SOURCES := $(call runtime_sources,linux,$(HOST_ARCHITECTURE))
RUNTIME_OBJECTS := $(RUNTIME_SOURCES:%=$(BUILD)/obj/%.o)
# Only the files that ask IS_LIBRARY, or use the pool, are compiled again for libraries.
TWICE := $(shell grep -l 'IS_LIBRARY\|"pool.h"' $(RUNTIME_SOURCES))
LIBRARY_OBJECTS := $(TWICE:%=$(BUILD)/obj/library/%.o) \
    $(filter-out $(TWICE:%=$(BUILD)/obj/%.o),$(RUNTIME_OBJECTS))
RUNTIME_FLAGS := $(C_DIALECT) $(WARNINGS) $(SECTIONS) -O2 -fPIC -fvisibility=hidden -gdwarf-4
# An installed runtime goes into users' programs, so it must not name the checkout.
RUNTIME_FLAGS += "-ffile-prefix-map=$$PWD=."

.PHONY: all setup demo testable test test-sanitize fuzz fuzz-abi fuzz-secrets fuzz-crypto
.PHONY: targets test-targets fuzz-format fuzz-loops fuzz-incremental fuzz-editor bench lint format clean
.DELETE_ON_ERROR:

all: $(COMPILER) $(RUNTIME) $(LIBRARY_RUNTIME) $(BUILD)/obj/std.stamp $(SCRIPTS) $(SHARE)
all: $(SYSTEM_LIBRARIES)

# Each other target adds its runtime to `all`, if the tools for that are installed.
include $(wildcard make/*.mk)

# Folders are prerequisites so that removing a file from one also causes a rebuild.
# The interpreter calls the runtime, so that is linked in too.
$(COMPILER): $(OBJECTS) $(RUNTIME_OBJECTS) $(wildcard src/*/)
	$(call ANNOUNCE,link,$@)
	$(QUIET)$(CXX) $(LINKER) $(INSTRUMENT) $(STARTUP) -Wl,--gc-sections,--as-needed $(LDFLAGS) \
	    -o $@ $(OBJECTS) $(RUNTIME_OBJECTS) $(LLVM_LIBRARIES) $(LIBRARIES)

$(BUILD)/obj/src/llvm/%.o $(BUILD)/obj/src/from_c/%.o: INCLUDES = $(LLVM_INCLUDE) -I.
# LLVM's containers must be compiled here as they were in its own libraries.
$(BUILD)/obj/src/llvm/%.cpp.o: INSTRUMENT =
$(BUILD)/obj/src/llvm/%.cpp.o: override CXXFLAGS += -O1 -DNDEBUG
$(BUILD)/obj/src/base/digest.c.o: INCLUDES = $(LLVM_INCLUDE)
$(BUILD)/obj/src/interp/%.o $(BUILD)/obj/src/bindings/%.o: INCLUDES = -I.
$(BUILD)/obj/src/cli/test.c.o: INCLUDES = -I.

$(BUILD)/obj/src/bindings/support.c.o: $(wildcard src/bindings/support/*)
$(BUILD)/obj/src/cli/examples.c.o: $(wildcard src/cli/examples/*.txt)
$(BUILD)/obj/src/doc/assets.c.o: $(wildcard src/doc/assets/*)

$(BUILD)/obj/src/%.c.o: src/%.c Makefile
	$(call ANNOUNCE,compile,$<)
	$(QUIET)$(CC) $(C_DIALECT) -Isrc $(INCLUDES) $(WARNINGS) $(SECTIONS) $(INSTRUMENT) \
	    $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/src/%.cpp.o: src/%.cpp Makefile
	$(call ANNOUNCE,compile,$<)
	$(QUIET)$(CXX) $(CXX_DIALECT) -Isrc $(INCLUDES) $(WARNINGS) $(SECTIONS) $(INSTRUMENT) \
	    $(CXXFLAGS) -MMD -MP -c -o $@ $<

# The runtime goes into users' programs, so it is never instrumented.
$(BUILD)/obj/runtime/%.c.o: runtime/%.c Makefile
	$(call ANNOUNCE,compile,$<)
	$(QUIET)$(RUNTIME_CC) $(RUNTIME_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/library/runtime/%.c.o: runtime/%.c Makefile
	$(call ANNOUNCE,compile,$< for libraries)
	$(QUIET)$(RUNTIME_CC) $(RUNTIME_FLAGS) -DIS_LIBRARY=1 -MMD -MP -c -o $@ $<

$(RUNTIME): $(RUNTIME_OBJECTS)
$(LIBRARY_RUNTIME): $(LIBRARY_OBJECTS)
$(RUNTIME) $(LIBRARY_RUNTIME): runtime
	$(call ANNOUNCE,archive,$@)
	$(QUIET)rm -f $@ && $(AR) rcsD $@ $(filter %.o,$^)

# What `cc` would link a program with, in its order, for the compiler's own linker.
$(SYSTEM_LIBRARIES): Makefile
	$(call ANNOUNCE,write,$@)
	$(QUIET)for name in Scrt1.o libm.so.6 libgcc.a libc.so.6 libc_nonshared.a; do \
	    $(RUNTIME_CC) -print-file-name=$$name; done >$@.tmp && mv $@.tmp $@

$(BUILD)/obj/std.stamp: $(shell find std)
	$(call ANNOUNCE,copy,$(STD))
	$(QUIET)rm -rf $(STD) && mkdir -p $(dir $(STD)) && cp -R std $(STD) && touch $@

$(MANUAL): PRINT = manual
$(FOR_BASH): PRINT = completions bash
$(FOR_ZSH): PRINT = completions zsh
$(FOR_FISH): PRINT = completions fish
$(SHARE): $(COMPILER)
	$(call ANNOUNCE,write,$@)
	$(QUIET)$(COMPILER) $(PRINT) >$@.tmp && mv $@.tmp $@

$(SCRIPTS): $(BUILD)/lib/cursive/%: runtime/%
	$(call ANNOUNCE,copy,$@)
	$(QUIET)cp $< $@

setup:
	@tools/setup.sh build

demo: setup
	@$(MAKE) all
	$(COMPILER) run --release examples/sudoku

testable:
	@tools/setup.sh build test
	@$(MAKE) all

test: testable
	python3 tests/run.py --compiler $(COMPILER) $(TEST_FLAGS)

test-sanitize: testable
	@tools/setup.sh sanitize
	@$(MAKE) all BUILD=$(BUILD)/sanitize PLAIN_BUILD=$(BUILD) SANITIZE=1 \
	    CC=clang-22 CXX=clang++-22 CFLAGS="-O1 -g1" CXXFLAGS=-O1
	python3 tests/run.py --compiler $(BUILD)/sanitize/bin/cursive $(TEST_FLAGS)

targets:
	@tools/setup.sh build targets
	@$(MAKE) all

test-targets:
	@tools/setup.sh build test targets test-targets
	@$(MAKE) all
	python3 tests/run.py --compiler $(COMPILER) --target aarch64-linux-gnu $(TEST_FLAGS)
	python3 tests/run.py --compiler $(COMPILER) --target x86_64-pc-windows-msvc $(TEST_FLAGS)

fuzz: testable
	python3 fuzz/run.py --compiler $(COMPILER) --count 15000 --failures $(BUILD)/fuzz

fuzz-crypto: testable
	@tools/setup.sh npm
	python3 fuzz/crypto/crypto_run.py --compiler $(COMPILER) --npm $(BUILD)/npm

fuzz-abi: testable
	python3 fuzz/abi/abi_run.py --compiler $(COMPILER) --count 5000
	python3 fuzz/labels/label_run.py --compiler $(COMPILER) --count 3500

fuzz-loops: testable
	python3 fuzz/loops/loop_run.py --compiler $(COMPILER) --count 5000

fuzz-secrets: testable
	python3 fuzz/secrets/secrets_run.py --compiler $(COMPILER) --count 2000

fuzz-editor: testable
	python3 fuzz/editor/editor_run.py --compiler $(COMPILER) edits examples tests --count 50
	python3 fuzz/editor/editor_run.py --compiler $(COMPILER) prefixes examples

fuzz-incremental: testable
	python3 fuzz/incremental/incremental_run.py --compiler $(COMPILER) --count 40

fuzz-format: testable
	python3 fuzz/format/format_run.py --compiler $(COMPILER) --count 100 --failures $(BUILD)/fuzz

bench:
	@tools/setup.sh build bench
	@$(MAKE) all
	python3 bench/run.py --compiler $(COMPILER) --results $(BUILD)/bench.json

find_files = $(sort $(shell find $(1) -name build -prune -o -name '$(2)' -print))
C_FILES = $(foreach name,*.c *.h *.cpp,$(call find_files,src runtime bench tests fuzz,$(name)))
TOOL_SCRIPTS = $(call find_files,tools bench runtime,*.py)
TIDY_STAMPS := $(patsubst %,$(BUILD)/tidy/%.stamp,$(SOURCES) $(RUNTIME_SOURCES))
CURSIVE_FOLDERS := std examples bench
.PHONY: lint-style lint-tidy lint-cursive

lint:
	@tools/setup.sh build lint
	@$(MAKE) --keep-going --output-sync lint-style lint-tidy lint-cursive

lint-style:
	@clang-format-22 --dry-run --Werror $(C_FILES)
	python3 tools/check_layers.py src
	python3 tools/check_key.py src
	python3 tools/check_columns.py $(CURSIVE_FOLDERS)
	flake8 --max-line-length 100 src tools bench runtime tests fuzz
	mypy --strict --cache-dir $(BUILD)/mypy $(TOOL_SCRIPTS) tests/lsp_client.py
	mypy --strict --cache-dir $(BUILD)/mypy fuzz tests/lsp_client.py
	shellcheck .ci/run $(call find_files,tools bench tests,*.sh)

lint-cursive: $(COMPILER)
	$(COMPILER) fmt --check $(CURSIVE_FOLDERS)

lint-tidy: $(TIDY_STAMPS)

# The analyser cannot see that LLVM owns each instruction, and keeps its operands in front of it.
BLIND_TO_LLVM := -clang-analyzer-security.ArrayBound,-clang-analyzer-cplusplus.NewDeleteLeaks
# Clang's warnings are asked for here because the sanitized build does not compile these files.
$(BUILD)/tidy/src/llvm/%.cpp.stamp: TIDY_FLAGS = \
    '--checks=$(BLIND_TO_LLVM),clang-diagnostic-*' $(WARNINGS:%=--extra-arg=%)

# The object stands for the file and its headers, so a file is checked again only if one changed.
$(TIDY_STAMPS): $(BUILD)/tidy/%.stamp: $(BUILD)/obj/%.o .clang-tidy
	$(call ANNOUNCE,tidy,$*)
	$(QUIET)clang-tidy-22 --quiet $(TIDY_FLAGS) $* -- -Isrc \
	    $(if $(filter %.cpp,$*),$(CXX_DIALECT),$(C_DIALECT)) \
	    $(if $(filter src/llvm/% src/from_c/% src/base/digest.c,$*),$(LLVM_INCLUDE)) -I.
	@touch $@

format:
	@tools/setup.sh build lint
	@clang-format-22 -i $(C_FILES)
	@$(MAKE) $(COMPILER)
	$(COMPILER) fmt $(CURSIVE_FOLDERS)

clean:
	rm -rf $(BUILD)

-include $(OBJECTS:.o=.d) $(RUNTIME_OBJECTS:.o=.d) $(TWICE:%=$(BUILD)/obj/library/%.d)
