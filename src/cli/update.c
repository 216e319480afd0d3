// `cursive update`: asks each repository again, and says which pins moved.
#include "base/paths.h"
#include "cli/commands.h"

#include <string.h>

static void print_pin(Arena *arena, const char *verb, const Pin *pin) {
    printf("%s %s", verb, pin->name);
    const char *key = git_source_key(&pin->source);
    if (key) printf(" (%s %s)", key, path_printable(arena, pin->source.revision));
}

// Says whether there was any.
static bool print_change(Arena *arena, const Pin *old, const Pin *new) {
    bool has_moved = old && new && strcmp(old->commit, new->commit) != 0;
    if (has_moved) {
        print_pin(arena, "Moved", new);
        printf(" from %.*s to %.*s\n", SHORT_COMMIT_DIGITS, old->commit, SHORT_COMMIT_DIGITS,
               new->commit);
        return true;
    }
    if (old && new && strcmp(old->hash, new->hash) == 0) return false;
    const Pin *pin = new ? new : old;
    print_pin(arena, !old ? "Added" : !new ? "Removed" : "Corrected the hash of", pin);
    printf(" at %.*s\n", SHORT_COMMIT_DIGITS, pin->commit);
    return true;
}

Status command_update(Invocation *invocation) {
    Resolution resolution = {.moves_pins = true};
    if (!command_open_packages(invocation, &resolution)) return STATUS_REFUSED;
    bool has_changed = false;
    VEC_EACH(pin, resolution.before)
        if (!pins_find(&resolution.after, &(*pin)->source))
            has_changed |= print_change(invocation->arena, *pin, NULL);
    VEC_EACH(pin, resolution.after)
        has_changed |=
            print_change(invocation->arena, pins_find(&resolution.before, &(*pin)->source), *pin);
    if (!has_changed)
        puts(resolution.after.count ? "Every pin is up to date"
                                    : "There is no git dependency to pin");
    return STATUS_SUCCESS;
}
