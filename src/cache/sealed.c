// Numbers are in this machine's own form, since no other reads them.
#include "cache/sealed.h"

#include "base/digest.h"
#include "base/files.h"

#include <fcntl.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30 };

static Digest seal_of(const char *format, Text contents) {
    Digester digester;
    digester_begin(&digester);
    digester_add_string(&digester, format);
    digester_add_text(&digester, contents);
    return digester_end(&digester);
}

void sealed_put_text(TextBuilder *out, Text text) {
    SEALED_PUT(out, text.length);
    text_add_bytes(out, text.bytes, text.length);
    text_add_bytes(out, "", 1);
}

void sealed_write(const char *path, const char *format, Text contents) {
    Digest seal = seal_of(format, contents);
    unlink(path);
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) return;
    int error = file_write_all(file, contents);
    if (!error) error = file_write_all(file, (Text){(const char *)seal.bytes, DIGEST_BYTES});
    if (close(file) != 0 || error) unlink(path);
}

Text sealed_read(Arena *arena, const char *path, const char *format) {
    Text text;
    if (file_read(arena, path, LARGEST_FILE, &text) || text.length < DIGEST_BYTES)
        return (Text){"", 0};
    text.length -= DIGEST_BYTES;
    Digest seal = seal_of(format, text);
    return memcmp(seal.bytes, text.bytes + text.length, DIGEST_BYTES) == 0 ? text : (Text){"", 0};
}

bool sealed_take(Text *rest, void *value, size_t size) {
    if (rest->length < size) return false;
    memcpy(value, rest->bytes, size);
    *rest = (Text){rest->bytes + size, rest->length - size};
    return true;
}

bool sealed_take_text(Text *rest, Text *text) {
    size_t length;
    if (!SEALED_TAKE(rest, length) || length >= rest->length || rest->bytes[length]) return false;
    *text = (Text){rest->bytes, length};
    *rest = (Text){rest->bytes + length + 1, rest->length - length - 1};
    return true;
}
