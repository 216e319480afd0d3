// Running clang, and passing its errors on. It parses a file that exists only in memory, in the
// working folder, and includes the header. So one lookup serves for a path and for a name.
#include "from_c/translator.h"

#include "base/files.h"
#include "base/paths.h"

#include <limits.h>
#include <string.h>

static const char MAIN_FILE[] = "cursive-bindings.c";

// As many as clang itself shows.
enum { MOST_ERRORS = 20 };

// These follow the user's arguments, and so win. Without `-fno-builtin`, `strlen` and its like
// would get clang's own signatures, which have no typedefs.
static const char *const FIXED_ARGUMENTS[] = {"-xc",
                                              "-w",
                                              "-ferror-limit=0",
                                              "-fno-builtin",
                                              "-fno-spell-checking",
                                              "-fretain-comments-from-system-headers"};

static Diagnostic *refuse_header(const Translator *translator, const char *reason) {
    return diag_report(translator->diagnostics, E_SRC_9101, (Span){0},
                       "cannot read the header `%s`: %s",
                       path_printable(translator->arena, translator->request->header), reason);
}

static bool refuse_arguments(const Translator *translator, const char *message) {
    diag_help(diag_report(translator->diagnostics, E_SRC_9102, (Span){0}, "%s", message),
              "check the arguments after `--`");
    return false;
}

static const char *system_headers(const Translator *translator) {
    return path_join(translator->arena, translator->request->target->system_root, "include");
}

// The headers of Windows are MinGW's, which clang reads only in MinGW's dialect. That has
// Microsoft's ABI, once it is told of `long double` and of the C library.
static Strings target_arguments(const Translator *translator) {
    static const char *const FOR_WINDOWS[] = {
        "--target=x86_64-w64-windows-gnu", "-mlong-double-64", "-D_UCRT",
        "-D__USE_MINGW_ANSI_STDIO=0",
        // Debian's libclang looks here for its own headers, but only for Linux.
        "-isystem/usr/include/clang/22/include"};
    Arena *arena = translator->arena;
    const Target *target = translator->request->target;
    Strings words = {0};
    if (target_is_host(target)) return words;
    VEC_PUSH(arena, words, arena_format(arena, "-idirafter%s", system_headers(translator)));
    if (target_is_windows(target))
        for (size_t i = 0; i < COUNT_OF(FOR_WINDOWS); i++) VEC_PUSH(arena, words, FOR_WINDOWS[i]);
    else
        VEC_PUSH(arena, words, arena_format(arena, "--target=%s", target->name));
    return words;
}

bool header_parse_with_probes(Translator *translator, const char *probes) {
    const Libclang *clang = &translator->clang;
    const FromCRequest *request = translator->request;
    Strings words = target_arguments(translator);
    for (int i = 0; i < request->clang_argument_count; i++)
        VEC_PUSH(translator->arena, words, request->clang_arguments[i]);
    for (size_t i = 0; i < COUNT_OF(FIXED_ARGUMENTS); i++)
        VEC_PUSH(translator->arena, words, FIXED_ARGUMENTS[i]);
    const char *text =
        arena_format(translator->arena, "#include \"%s\"\n%s", request->header, probes);
    struct CXUnsavedFile file = {MAIN_FILE, text, strlen(text)};

    clang->disposeTranslationUnit(translator->unit);
    translator->unit = NULL;
    enum CXErrorCode error = clang->parseTranslationUnit2(
        translator->index, MAIN_FILE, words.items, (int)words.count, &file, 1,
        CXTranslationUnit_DetailedPreprocessingRecord, &translator->unit);
    if (error == CXError_Crashed) {
        diag_report(translator->diagnostics, E_SRC_9102, (Span){0}, "clang crashed on this header");
        return false;
    }
    if (error) return refuse_arguments(translator, "clang cannot start with these arguments");
    translator->main_file = clang->getFile(translator->unit, MAIN_FILE);
    return true;
}

static const Source *source_of(const Translator *translator, CXFile file) {
    const char *path = take_string(translator, translator->clang.getFileName(file));
    path = path_printable(translator->arena, strncmp(path, "./", 2) == 0 ? path + 2 : path);
    VEC_EACH(source, translator->sources->files)
        if (strcmp((*source)->path, path) == 0) return *source;
    size_t length = 0;
    const char *contents = translator->clang.getFileContents(translator->unit, file, &length);
    char *text = arena_string(translator->arena, contents ? contents : "", length);
    // Lines must end in LF alone, and clang's offsets must still hold.
    for (size_t i = 0; i < length; i++)
        if (text[i] == '\r') text[i] = text[i + 1] == '\n' ? ' ' : '\n';
    return sources_add(translator->sources, path, (Text){text, length});
}

static Span span_in(const Translator *translator, CXFile file, unsigned offset) {
    const Source *source = source_of(translator, file);
    uint32_t length = (uint32_t)source->text.length;
    if (offset >= length) offset = length - (length > 0);
    return (Span){source->base + offset, source->base + offset + (length > 0)};
}

// The file that the main file includes, or NULL if it was not found.
static CXFile find_header(const Translator *translator) {
    Cursors cursors = top_level_cursors(translator);
    VEC_EACH(cursor, cursors)
        if (cursor->kind == CXCursor_InclusionDirective &&
            translator->clang.File_isEqual(cursor_file(translator, *cursor, NULL),
                                           translator->main_file))
            return translator->clang.getIncludedFile(*cursor);
    return NULL;
}

static void report_error(const Translator *translator, CXDiagnostic error, CXFile header) {
    const Libclang *clang = &translator->clang;
    const char *message = path_printable(
        translator->arena, take_string(translator, clang->getDiagnosticSpelling(error)));
    CXFile file = NULL;
    unsigned offset = 0;
    clang->getExpansionLocation(clang->getDiagnosticLocation(error), &file, NULL, NULL, &offset);
    bool is_in_main = file && clang->File_isEqual(file, translator->main_file);
    if (!file) {
        refuse_arguments(translator, message);
    } else if (is_in_main && !header) {
        diag_help(refuse_header(translator, "it is neither a file nor on the include path"),
                  "install the library's development package, or add `-- -I FOLDER`");
    } else {
        // What the header leaves unfinished, clang notices only after it.
        Span span =
            is_in_main ? span_in(translator, header, UINT_MAX) : span_in(translator, file, offset);
        diag_report(translator->diagnostics, E_SRC_9102, span, "%s", message);
    }
}

static void report_missing_headers(const Translator *translator) {
    const Target *target = translator->request->target;
    if (target_is_host(target) || file_is_folder(system_headers(translator))) return;
    diag_help(diag_report(translator->diagnostics, E_OUT_9006, (Span){0},
                          "the system's headers for `%s` are not installed", target->name),
              "on Debian: `apt-get install %s`",
              target_is_windows(target) ? "mingw-w64-x86-64-dev" : "libc6-dev-arm64-cross");
}

static bool check_errors(const Translator *translator) {
    const Libclang *clang = &translator->clang;
    CXFile header = find_header(translator);
    unsigned count = clang->getNumDiagnostics(translator->unit), errors = 0;
    for (unsigned i = 0; i < count && errors < MOST_ERRORS; i++) {
        CXDiagnostic diagnostic = clang->getDiagnostic(translator->unit, i);
        if (clang->getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error) {
            report_error(translator, diagnostic, header);
            errors++;
        }
        clang->disposeDiagnostic(diagnostic);
    }
    if (errors) report_missing_headers(translator);
    return errors == 0;
}

static bool check_target(const Translator *translator) {
    const Libclang *clang = &translator->clang;
    CXTargetInfo target = clang->getTranslationUnitTargetInfo(translator->unit);
    bool agrees = clang->TargetInfo_getPointerWidth(target) == sizeof(void *) * CHAR_BIT;
    clang->TargetInfo_dispose(target);
    return agrees ||
           refuse_arguments(translator, "clang's pointers are not as wide as this machine's");
}

static bool check_output(const Translator *translator) {
    const char *output = translator->request->output;
    if (!output) return true;
    Cursors cursors = top_level_cursors(translator);
    VEC_EACH(cursor, cursors) {
        if (cursor->kind != CXCursor_InclusionDirective) continue;
        CXFile file = translator->clang.getIncludedFile(*cursor);
        if (!file_is_same(output, take_string(translator, translator->clang.getFileName(file))))
            continue;
        diag_report(translator->diagnostics, E_OUT_0406, (Span){0},
                    "cannot write `%s`: it is a header that the bindings are made from",
                    path_printable(translator->arena, output));
        return false;
    }
    return true;
}

// Clang would wait for ever on a pipe, and says little about a folder.
static bool check_header(const Translator *translator) {
    const char *header = translator->request->header;
    Text contents;
    int error = file_exists(header) ? file_read(translator->arena, header, INT_MAX, &contents) : 0;
    if (error)
        refuse_header(translator, file_error_text(error));
    else if (strpbrk(header, "\"\n\r"))
        refuse_header(translator, "C cannot include a name with a quote or a line break in it");
    else
        return true;
    return false;
}

bool header_parse(Translator *translator) {
    return check_header(translator) && header_parse_with_probes(translator, "") &&
           check_errors(translator) && check_target(translator) && check_output(translator);
}
