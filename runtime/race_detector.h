// What ThreadSanitizer is told, in the runtime that is built for it. To it each task is a thread.
// It does not see the runtime's own locks, so two tasks are not ordered by having shared a thread.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef DETECTS_RACES

#include <sanitizer/tsan_interface.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the sanitizer's names.
void __tsan_ignore_thread_begin(void);
void __tsan_ignore_thread_end(void);
// NOLINTEND(bugprone-reserved-identifier)

#define FOR_DETECTOR(call) call
#define FROM_DETECTOR(call) call

#else

#define DETECTS_RACES 0
#define FOR_DETECTOR(call) ((void)0)
#define FROM_DETECTOR(call) NULL

#endif

// What came before a release of a key happens before what follows a later acquisition of it.
#define race_release(key) FOR_DETECTOR(__tsan_release((void *)(key)))
#define race_acquire(key) FOR_DETECTOR(__tsan_acquire((void *)(key)))
// Around the C library's work on the runtime's own memory.
#define race_ignore_begin() FOR_DETECTOR(__tsan_ignore_thread_begin())
#define race_ignore_end() FOR_DETECTOR(__tsan_ignore_thread_end())

// A strand is what the detector takes for a thread.
#define race_strand_current() FROM_DETECTOR(__tsan_get_current_fiber())
#define race_strand_new() FROM_DETECTOR(__tsan_create_fiber(0))
#define race_strand_free(strand) FOR_DETECTOR(__tsan_destroy_fiber(strand))
#define race_strand_follow(strand) FOR_DETECTOR(__tsan_switch_to_fiber(strand, 0))
#define race_strand_switch(strand) \
    FOR_DETECTOR(__tsan_switch_to_fiber(strand, __tsan_switch_to_fiber_no_sync))
