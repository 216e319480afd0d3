// Each owner has one baseline, in the folder of the store.
#include "cache/baseline.h"

#include "cache/sealed.h"
#include "cache/store.h"

#include <inttypes.h>

static const char FORMAT[] = "cursive baseline 1";

static const char *baseline_path(Arena *arena, const char *root, uint64_t owner) {
    return arena_format(arena, "%s/" STORE_FOLDER "/baseline-%016" PRIx64, root, owner);
}

void baseline_write(Arena *arena, const char *root, uint64_t owner, const Baseline *baseline) {
    if (!store_is_usable(arena, root)) return;
    TextBuilder out = {.arena = arena};
    SEALED_PUT(&out, baseline->key);
    SEALED_PUT(&out, baseline->shared);
    SEALED_PUT(&out, baseline->instance_count);
    SEALED_PUT(&out, baseline->modules.count);
    SEALED_PUT(&out, baseline->anchors.count);
    VEC_EACH(module, baseline->modules) SEALED_PUT(&out, *module);
    VEC_EACH(anchor, baseline->anchors) SEALED_PUT(&out, *anchor);
    VEC_EACH(unit, baseline->units) {
        sealed_put_text(&out, text_of(unit->name));
        SEALED_PUT(&out, unit->module);
        SEALED_PUT(&out, unit->line);
        SEALED_PUT(&out, unit->key);
    }
    sealed_write(baseline_path(arena, root, owner), FORMAT, (Text){out.bytes, out.length});
}

bool baseline_read(Arena *arena, const char *root, uint64_t owner, Baseline *baseline) {
    Text rest = sealed_read(arena, baseline_path(arena, root, owner), FORMAT);
    Digest key;
    uint32_t modules, anchors;
    if (!SEALED_TAKE(&rest, key) || !digest_equal(key, baseline->key) ||
        !SEALED_TAKE(&rest, baseline->shared) || !SEALED_TAKE(&rest, baseline->instance_count) ||
        !SEALED_TAKE(&rest, modules) || !SEALED_TAKE(&rest, anchors))
        return false;
    for (BaselineModule module; modules && SEALED_TAKE(&rest, module); modules--)
        VEC_PUSH(arena, baseline->modules, module);
    for (Anchor anchor; anchors && SEALED_TAKE(&rest, anchor); anchors--)
        VEC_PUSH(arena, baseline->anchors, anchor);
    while (rest.length) {
        Text name;
        BaselineUnit unit;
        if (!sealed_take_text(&rest, &name) || !SEALED_TAKE(&rest, unit.module) ||
            !SEALED_TAKE(&rest, unit.line) || !SEALED_TAKE(&rest, unit.key))
            return false;
        unit.name = name.bytes;
        VEC_PUSH(arena, baseline->units, unit);
    }
    return !modules && !anchors;
}
