// Runs a counted range on all the threads of a scope. Each takes a share of what is left, so the
// pieces are few, and small only near the end, where they even out the work.
#include "scheduler.h"

enum { SHARES_PER_THREAD = 4 };

typedef struct {
    Runner *run;
    void *state;
    size_t count, shares;
    _Atomic size_t next;
    _Atomic bool is_abandoned;
} Range;

static uint8_t run_pieces(Errand *errand) {
    Range *range = errand->state;
    for (size_t first = range->next; first < range->count;) {
        if (range->is_abandoned || cursive_rt_task_is_cancelled()) {
            range->is_abandoned = true;
            break;
        }
        size_t end = first + (range->count - first - 1) / range->shares + 1;
        if (!atomic_compare_exchange_weak(&range->next, &first, end)) continue;
        if (range->run(&(Errand){range->state, first, end}) & 1) return range->is_abandoned = true;
        first = range->next;
    }
    return false;
}

// The caller takes part, and what stops its own part is raised again once all have ended.
int32_t cursive_rt_range_run(Runner *run, void *state, size_t count) {
    Scope *scope = cursive_rt_scope_open(cursive_rt_scope_current() ? SIZE_MAX : 1);
    Range range = {run, state, .count = count, .shares = SHARES_PER_THREAD * scope->threads};
    for (size_t i = 1; i < scope->threads && i < count; i++)
        cursive_rt_task_release(cursive_rt_task_spawn(scope, run_pieces, &range));
    uint32_t unwindings = cursive_panic_state()->unwindings;
    bool has_unwound = run_pieces(&(Errand){.state = &range});
    int32_t status = cursive_rt_scope_close(scope);
    PanicState *after = cursive_panic_state();
    after->unwindings = unwindings;
    if (has_unwound && after->status) return after->status;
    return status || !range.is_abandoned ? status : UNWOUND_SILENTLY;
}
