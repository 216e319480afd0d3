// Each owner has one receipt, in the folder of the store.
#include "cache/receipt.h"

#include "cache/sealed.h"
#include "cache/store.h"

#include <inttypes.h>

static const char FORMAT[] = "cursive receipt 1";

static const char *receipt_path(Arena *arena, const char *root, uint64_t owner) {
    return arena_format(arena, "%s/" STORE_FOLDER "/receipt-%016" PRIx64, root, owner);
}

void receipt_write(Arena *arena, const char *root, uint64_t owner, const Receipt *receipt) {
    if (!store_is_usable(arena, root)) return;
    TextBuilder out = {.arena = arena};
    SEALED_PUT(&out, receipt->key);
    sealed_put_text(&out, receipt->warnings);
    sealed_put_text(&out, text_of(receipt->executable ? receipt->executable : ""));
    VEC_EACH(output, receipt->outputs) {
        sealed_put_text(&out, text_of(output->path));
        SEALED_PUT(&out, output->stamp);
    }
    sealed_write(receipt_path(arena, root, owner), FORMAT, (Text){out.bytes, out.length});
}

bool receipt_redeem(Arena *arena, const char *root, uint64_t owner, Receipt *receipt) {
    Text rest = sealed_read(arena, receipt_path(arena, root, owner), FORMAT), warnings, executable;
    Digest key;
    if (!SEALED_TAKE(&rest, key) || !digest_equal(key, receipt->key) ||
        !sealed_take_text(&rest, &warnings) || !sealed_take_text(&rest, &executable))
        return false;
    while (rest.length) {
        Text path;
        Stamp stamp;
        if (!sealed_take_text(&rest, &path) || !SEALED_TAKE(&rest, stamp) || !stamp_exists(stamp) ||
            !stamp_equal(stamp, stamp_of(path.bytes)))
            return false;
    }
    receipt->warnings = warnings;
    receipt->executable = executable.length ? executable.bytes : NULL;
    return true;
}
