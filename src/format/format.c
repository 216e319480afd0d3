// The passes in order. What they print is parsed again, and is the result only if it is the same
// program and they would not change it further.
#include "format/format.h"

#include "base/threads.h"
#include "format/document.h"
#include "syntax/bounds.h"
#include "syntax/source_text.h"
#include "syntax/syntax.h"

// A few rules go by the lines of the input, such as the blank line after a procedure of several
// lines. So the output of one round can call for another, though seldom for a third.
enum { MOST_ROUNDS = 8 };

typedef struct {
    Arena *arena;
    const Sources *sources;
    Diagnostics *diagnostics;
    const Source *source;
    Language language;
    bool is_standard;
    Text result;
} Job;

// False after an error.
static bool read_document(const Job *job, const Sources *sources, const Source *source,
                          Diagnostics *diagnostics, Document *document) {
    Symbols *symbols = NEW(document->arena, Symbols);
    symbols_init(symbols, document->arena);
    token_intern_words(symbols);
    SyntaxContext context = {document->arena, symbols,       sources,
                             diagnostics,     job->language, .is_standard = job->is_standard};
    document->language = job->language;
    document->tree = syntax_parse(&context, source);
    if (diagnostics->error_count) return false;
    pieces_cut(document);
    return true;
}

static bool read_output(const Job *job, Text text, Document *document) {
    Sources sources = {.arena = document->arena};
    Diagnostics diagnostics = {.arena = document->arena};
    return text.length <= LIMIT_FILE_BYTES &&
           read_document(job, &sources, sources_add(&sources, "", text), &diagnostics, document);
}

// Each round has an arena of its own, which holds its input and is freed after the next is read.
static Text settle(const Job *job, Document document, Arena arenas[static 2]) {
    for (uint32_t round = 1; round <= MOST_ROUNDS; round++) {
        Document next = {.arena = &arenas[round % 2]};
        arena_free(next.arena);
        spacing_decide(&document);
        groups_find(&document);
        spares_find(&document);
        Text text = layout_print(&document, next.arena);
        if (text_equal(text, document.tree->source->text))
            return (Text){arena_string(job->arena, text.bytes, text.length), text.length};
        if (!read_output(job, text, &next) || !documents_agree(&document, &next)) break;
        document = next;
    }
    diag_help(diag_report(job->diagnostics, E_OUT_9301, (Span){0},
                          "`%s` cannot be formatted safely, so it is left as it is",
                          job->source->path),
              "unless the result would be past the limit on source size, this is a fault in the "
              "formatter: please report it");
    return (Text){0};
}

static void run_job(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Job *job = context;
    Arena arenas[2] = {0};
    Document document = {.arena = &arenas[0]};
    // Warnings are for `check` to show.
    Diagnostics diagnostics = {.arena = job->diagnostics->arena};
    if (read_document(job, job->sources, job->source, &diagnostics, &document))
        job->result = settle(job, document, arenas);
    else
        diag_merge(job->diagnostics, &diagnostics);
    arena_free(&arenas[0]);
    arena_free(&arenas[1]);
}

Text format_source(Arena *arena, const Sources *sources, Diagnostics *diagnostics,
                   const Source *source, Language language, bool is_standard) {
    Job job = {arena, sources, diagnostics, source, language, is_standard, {0}};
    threads_run(1, 1, run_job, &job);
    return job.result;
}

Text format_text(Arena *arena, Text text, Language language, bool is_standard) {
    if (text.length > LIMIT_FILE_BYTES) return (Text){0};
    Arena scratch = {0};
    Sources sources = {.arena = &scratch};
    Diagnostics diagnostics = {.arena = &scratch};
    text.bytes = arena_string(&scratch, text.bytes, text.length);
    const Source *source = source_from_text(&sources, &diagnostics, text, "");
    Text result = source
                      ? format_source(arena, &sources, &diagnostics, source, language, is_standard)
                      : (Text){0};
    arena_free(&scratch);
    return result;
}
