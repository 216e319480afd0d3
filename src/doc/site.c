// Plans the site, and renders each of its files in memory.
#include "base/threads.h"
#include "doc/pages.h"

typedef struct {
    Plan plan;
    SiteFiles files;
} Rendering;

static Text render_page(const Plan *plan, const Page *page, Arena *scratch) {
    TextBuilder top = {.arena = scratch};
    for (const char *next = page->path; *next; next++)
        if (*next == '/') text_add(&top, "../");
    Sheet sheet = {plan, page, scratch, text_finish(&top), {.arena = scratch}, {.arena = scratch}};
    switch (page->kind) {
    case PAGE_MODULE: module_page(&sheet); break;
    case PAGE_ITEM:
    case PAGE_BUILT_IN: item_page(&sheet); break;
    case PAGE_SOURCE: code_source_page(&sheet); break;
    }
    Text html = html_finish(&sheet);
    return (Text){arena_string(plan->arena, html.bytes, html.length), html.length};
}

// Examples are parsed, and the parser recurses.
static void render_on_deep_stack(void *context, uint32_t index, uint32_t worker) {
    (void)index, (void)worker;
    Rendering *rendering = context;
    Plan *plan = &rendering->plan;
    Arena scratch = {0};
    plan_site(plan);
    const SiteFile shared[] = {{"site.css", text_of(ASSET_STYLE)},
                               {"site.js", text_of(ASSET_SCRIPT)},
                               {"search.js", text_of(ASSET_SEARCH)},
                               {"search-index.js", search_index(plan, &scratch)}};
    for (size_t i = 0; i < COUNT_OF(shared); i++)
        VEC_PUSH(plan->arena, rendering->files, shared[i]);
    VEC_EACH(page, plan->pages) {
        VEC_PUSH(plan->arena, rendering->files,
                 (SiteFile){(*page)->path, render_page(plan, *page, &scratch)});
        arena_reset(&scratch);
    }
    arena_free(&scratch);
}

SiteFiles site_render(Arena *arena, Diagnostics *diagnostics, const Compilation *compilation) {
    Rendering rendering = {
        .plan = {arena, diagnostics, compilation, .program = compilation_program(compilation)}};
    threads_run(1, 1, render_on_deep_stack, &rendering);
    return rendering.files;
}
