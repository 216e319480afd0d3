# The runtime for `--sanitize=thread`, and the long run of the tests of concurrency.

RACE_CC ?= clang-22
RACE_RUNTIME := $(BUILD)/lib/cursive/libcursive_rt_thread.a
RACE_OBJECTS := $(RUNTIME_SOURCES:%=$(BUILD)/obj/thread/%.o)
RACE_HEADER := $(shell $(RACE_CC) -print-resource-dir 2>/dev/null)/include/sanitizer/tsan_interface.h
TASK_RUNS ?= 1000

ifneq ($(wildcard $(RACE_HEADER)),)
all: $(RACE_RUNTIME)
endif

# It is annotated and not instrumented: runtime/race_detector.h says why.
$(BUILD)/obj/thread/runtime/%.c.o: runtime/%.c Makefile make/tasks.mk
	$(call ANNOUNCE,compile,$< for ThreadSanitizer)
	$(QUIET)$(RACE_CC) $(RUNTIME_FLAGS) -O1 -DDETECTS_RACES=1 -MMD -MP -c -o $@ $<

$(RACE_RUNTIME): $(RACE_OBJECTS) runtime
	$(call ANNOUNCE,archive,$@)
	$(QUIET)rm -f $@ && $(AR) rcsD $@ $(filter %.o,$^)

-include $(RACE_OBJECTS:.o=.d)

.PHONY: test-tasks
test-tasks:
	@tools/setup.sh build test sanitize
	@$(MAKE) all
	CURSIVE_TASK_RUNS=$(TASK_RUNS) python3 tests/run.py --compiler $(COMPILER) test_races
