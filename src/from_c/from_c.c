// The steps of a translation.
#include "from_c/translator.h"

#include "base/threads.h"

static bool translate(Translator *translator, Text *result) {
    if (!header_parse(translator)) return false;
    companions_find(translator);
    if (!macros_probe(translator)) return false;
    items_collect(translator);
    macros_classify(translator);
    names_reserve(translator);
    *result = translation_text(translator);
    return true;
}

typedef struct {
    Translator translator;
    Text *result;
    bool succeeded;
} Job;

static void run_job(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Job *job = context;
    Translator *translator = &job->translator;
    translator->index = translator->clang.createIndex(false, false);
    job->succeeded = translate(translator, job->result);
    translator->clang.disposeTranslationUnit(translator->unit);
    translator->clang.disposeIndex(translator->index);
}

bool from_c_translate(Arena *arena, Sources *sources, Diagnostics *diagnostics,
                      const FromCRequest *request, Text *result) {
    Job job = {{.arena = arena, .sources = sources, .diagnostics = diagnostics, .request = request},
               .result = result};
    if (!libclang_load(arena, diagnostics, &job.translator.clang)) return false;
    symbols_init(&job.translator.symbols, arena);
    threads_run(1, 1, run_job, &job);
    return job.succeeded;
}
