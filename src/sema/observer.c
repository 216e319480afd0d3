// Tells an observer what the checker finds. Without one, each of these is a single test.
#include "sema/checker.h"

void observe(const Site *site, Mention mention) {
    // A name that a syntax error left out has an empty span.
    if (site->observer && mention.span.end > mention.span.start)
        VEC_PUSH(site->observer->arena, site->observer->mentions, mention);
}

// To the user, what `reveal` binds is still the variable that it names.
void observe_binding(const Checker *checker, Span span, const Binding *binding) {
    if (!checker->site.observer || !binding->name) return;
    const Binding *origin = binding;
    while (origin->is_revealed && origin->hidden) origin = origin->hidden;
    observe(&checker->site, (Mention){span, origin->span, .binding = binding});
}

// The checker does not keep to the order of the text, so the last note at or before the cursor
// wins.
void observe_scope(const Checker *checker, uint32_t offset) {
    Observer *observer = checker->site.observer;
    if (!observer || offset > observer->cursor || offset <= observer->scope_at) return;
    observer->scope_at = offset;
    observer->scope.count = 0;
    VEC_EACH(binding, checker->scope) VEC_PUSH(observer->arena, observer->scope, *binding);
}

void observe_body(Program *program, const Decl *decl, Observer *observer) {
    Diagnostics diagnostics = {.arena = observer->arena};
    Site site = body_site(program, decl, observer->arena, &diagnostics);
    site.observer = observer;
    TypedBody body;
    observer->has_errors = !check_body_at(&site, decl, &body);
}
