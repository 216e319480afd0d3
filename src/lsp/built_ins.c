// These take any type, so their signatures are written for people and are not quite Cursive.
#include "lsp/built_ins.h"

#include "base/text.h"

static const BuiltIn BUILT_INS[] = {
    {WORD_ASSERT,
     false,
     {"condition: bool", "message: Format"},
     NULL,
     "Panics unless the condition holds. The message may be left out."},
    {WORD_PANIC, false, {"message: Format"}, "!", "Starts a panic, with the message."},
    {WORD_SIZE_OF, false, {NULL}, "usize", "`size_of::<T>()` is the number of bytes in a `T`."},
    {WORD_ALIGN_OF,
     false,
     {NULL},
     "usize",
     "`align_of::<T>()` is the alignment of a `T`, in bytes."},
    {WORD_DECLASSIFY,
     false,
     {"value: Secret<T>", "reason: string@View"},
     "T",
     "Makes a secret or a labelled value public. `cursive audit` lists the reason."},
    {WORD_ZEROED,
     false,
     {NULL},
     "T",
     "`zeroed::<T>()` is a `T` whose bytes are all zero. It is unsafe."},
    {WORD_REPLACE,
     false,
     {"place: unique T", "move value: T"},
     "T",
     "Puts the value in the place, and gives what was there."},
    {WORD_LENGTH, true, {NULL}, "usize", "The number of elements."},
    {WORD_UNWRAP, true, {NULL}, "T", "The union's value, or a panic if that is an error."},
    {WORD_CLONE, true, {NULL}, "Self", "A copy, since the type is `Bitcopy`."},
    {WORD_ALLOC, true, {"move value: T"}, "T", "Moves the value into the region."},
    {WORD_SELECT,
     true,
     {"if_true: T", "if_false: T"},
     "Secret<T>",
     "One of two values, chosen in constant time."},
};

const BuiltIn *built_in_named(Symbol name, bool is_method) {
    for (size_t i = 0; i < COUNT_OF(BUILT_INS); i++)
        if (BUILT_INS[i].name == name && BUILT_INS[i].is_method == is_method) return &BUILT_INS[i];
    return NULL;
}

const char *built_in_signature(Arena *arena, const Symbols *symbols, const BuiltIn *built_in) {
    TextBuilder out = {.arena = arena};
    text_add_format(&out, "procedure %s(%s", symbol_text(symbols, built_in->name),
                    built_in->is_method ? "~" : "");
    for (size_t i = 0; built_in->parameters[i]; i++)
        text_add_format(&out, "%s%s", i || built_in->is_method ? ", " : "",
                        built_in->parameters[i]);
    text_add(&out, ")");
    if (built_in->result) text_add_format(&out, " -> %s", built_in->result);
    return text_finish(&out);
}
