// `cursive update`: asks each repository again, and says which pins moved.
#include "base/paths.h"
#include "base/text.h"
#include "cli/commands.h"

#include <string.h>

// `old` is the commit that it moved from, or NULL.
static void add_line(TextBuilder *out, const char *verb, const Pin *pin, const char *old) {
    text_add_format(out, "%s %s", verb, pin->name);
    const char *key = git_source_key(&pin->source);
    if (key)
        text_add_format(out, " (%s %s)", key, path_printable(out->arena, pin->source.revision));
    if (old) text_add_format(out, " from %.*s", SHORT_COMMIT_DIGITS, old);
    text_add_format(out, " %s %.*s\n", old ? "to" : "at", SHORT_COMMIT_DIGITS, pin->commit);
}

static void add_changes(TextBuilder *out, const Resolution *resolution) {
    VEC_EACH(pin, resolution->before)
        if (!pins_find(&resolution->after, &(*pin)->source)) add_line(out, "Removed", *pin, NULL);
    VEC_EACH(item, resolution->after) {
        const Pin *pin = *item, *old = pins_find(&resolution->before, &pin->source);
        if (!old)
            add_line(out, "Added", pin, NULL);
        else if (strcmp(old->commit, pin->commit) != 0)
            add_line(out, "Moved", pin, old->commit);
        else if (strcmp(old->hash, pin->hash) != 0)
            add_line(out, "Corrected the hash of", pin, NULL);
    }
}

Status command_update(Invocation *invocation) {
    Resolution resolution = {.moves_pins = true};
    if (!command_open_packages(invocation, &resolution)) return STATUS_REFUSED;
    TextBuilder changes = {.arena = invocation->arena};
    add_changes(&changes, &resolution);
    if (changes.length)
        fputs(changes.bytes, stdout);
    else
        puts(resolution.after.count ? "Every pin is up to date"
                                    : "There is no git dependency to pin");
    return STATUS_SUCCESS;
}
