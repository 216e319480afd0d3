// A procedure's summary in words, for those who cannot see its body. Names are in backquotes.
#include "flow/flow.h"
#include "flow/loan_checker.h"
#include "sema/generics.h"

#include <string.h>

// Something that a caller can name, or else what the references in that point to.
typedef struct {
    const char *path;
    bool is_behind;
} Name;

typedef VEC(Name) Names;

typedef struct {
    Name holder;
    Names viewed;
} Store;

typedef struct {
    Arena *arena;
    Names result, written, maybe_written, statics;
    VEC(Store) stores;
} Deeds;

static bool covers(Name whole, Name part) {
    size_t length = strlen(whole.path);
    return whole.is_behind == part.is_behind && strncmp(whole.path, part.path, length) == 0 &&
           (!part.path[length] || part.path[length] == '.');
}

static bool names_cover(Names names, Name name) {
    VEC_EACH(known, names)
        if (covers(*known, name)) return true;
    return false;
}

// A whole stands for its fields.
static void add_name(Arena *arena, Names *names, Name name) {
    if (!name.path || names_cover(*names, name)) return;
    uint32_t kept = 0;
    VEC_EACH(known, *names)
        if (!covers(name, *known)) names->items[kept++] = *known;
    names->count = kept;
    VEC_PUSH(arena, *names, name);
}

static void add_stored(Deeds *deeds, Name holder, Name viewed) {
    if (!holder.path || !viewed.path) return;
    // References that only move about within one value lend it nothing new.
    if (viewed.is_behind && covers((Name){holder.path, true}, viewed)) return;
    Store *store = NULL;
    VEC_EACH(known, deeds->stores)
        if (covers(known->holder, holder) && covers(holder, known->holder)) store = known;
    if (!store) {
        VEC_PUSH(deeds->arena, deeds->stores, (Store){.holder = holder});
        store = &VEC_LAST(deeds->stores);
    }
    add_name(deeds->arena, &store->viewed, viewed);
}

static uint32_t count_behind(Names names) {
    uint32_t count = 0;
    VEC_EACH(name, names) count += name->is_behind;
    return count;
}

static void write_paths(TextBuilder *out, Names names, bool are_behind, uint32_t count) {
    VEC_EACH(name, names) {
        if (name->is_behind != are_behind) continue;
        count--;
        text_add_format(out, "`%s`%s", name->path, count > 1 ? ", " : count ? " and " : "");
    }
}

// As in "`a` and `b`, and what `c` refers to".
static void write_list(TextBuilder *out, Names names) {
    uint32_t behind = count_behind(names), direct = names.count - behind;
    write_paths(out, names, false, direct);
    if (!behind) return;
    text_add(out, direct > 1 ? ", and what " : direct ? " and what " : "what ");
    write_paths(out, names, true, behind);
    text_add(out, behind > 1 ? " refer to" : " refers to");
}

static void write_names(TextBuilder *out, const char *opening, Names names) {
    text_add_format(out, "%s%s ", out->length ? " " : "", opening);
    write_list(out, names);
}

static void write_store(TextBuilder *out, Store store, bool is_assumed) {
    const char *verb = is_assumed ? "May store" : "Stores";
    Names holder = {&store.holder, 1, 1};
    if (count_behind(store.viewed)) {
        write_names(out, arena_format(out->arena, "%s in", verb), holder);
        write_names(out, "a view of", store.viewed);
    } else {
        write_names(out, arena_format(out->arena, "%s a view of", verb), store.viewed);
        write_names(out, "in", holder);
    }
    text_add(out, ".");
}

static void write_sentence(TextBuilder *out, const char *opening, Names names) {
    if (!names.count) return;
    write_names(out, opening, names);
    text_add(out, ".");
}

// Whether another store says the same of a whole that its holder is in.
static bool is_implied(const Deeds *deeds, const Store *store) {
    VEC_EACH(other, deeds->stores) {
        bool implies = other != store && covers(other->holder, store->holder);
        VEC_EACH(name, store->viewed) implies = implies && names_cover(other->viewed, *name);
        if (implies) return true;
    }
    return false;
}

static void write_deeds(TextBuilder *out, const Deeds *deeds, bool is_assumed) {
    write_sentence(out, is_assumed ? "The result may view" : "The result views", deeds->result);
    VEC_EACH(store, deeds->stores) {
        // A holder that is only perhaps written was given to a body that is not known.
        bool is_unsure = names_cover(deeds->maybe_written, store->holder) &&
                         !names_cover(deeds->written, store->holder);
        if (!is_implied(deeds, store)) write_store(out, *store, is_assumed || is_unsure);
    }
    Names others = {0};
    VEC_EACH(name, deeds->maybe_written)
        if (!names_cover(deeds->written, *name)) VEC_PUSH(deeds->arena, others, *name);
    write_sentence(out, "Writes", deeds->written);
    write_sentence(out, "May write", others);
    write_sentence(out, deeds->statics.count > 1 ? "Reads the statics" : "Reads the static",
                   deeds->statics);
}

static const char *finish(Arena *arena, const TextBuilder *out) {
    return out->length ? arena_string(arena, out->bytes, out->length)
                       : "Keeps no view of an argument, and writes none.";
}

// The statics of `std` are its own affair, and a literal needs no care.
static Name name_of(LoanChecker *checker, const Storage *storage) {
    const Storage *root = storage->root;
    if (root->kind == STORAGE_STATIC && root->decl->file->package->is_standard) return (Name){0};
    Name name = {storage_path(checker, storage), false};
    for (uint32_t hops = 0; !name.path && storage->object->parent; hops++) {
        const Storage *object = storage->object;
        storage = object->parent;
        name.path = storage_path(checker, storage);
        // To view a view, a slice or a pointer that was passed is to view what it points to.
        bool is_parameter =
            !storage->depth && storage->type && type_is_reference(checker->program, storage->type);
        name.is_behind = hops || (object->kind != STORAGE_ARENA && !is_parameter);
    }
    return name;
}

static void gather_holdings(LoanChecker *checker, Deeds *deeds) {
    VEC_EACH(holding, checker->summary->holdings) {
        const Storage *root = holding->slot->root;
        VEC_EACH(loan, holding->loans) {
            Name viewed = name_of(checker, loan->target);
            if (root->kind == STORAGE_LOCAL && !root->index)
                add_name(deeds->arena, &deeds->result, viewed);
            else
                add_stored(deeds, name_of(checker, holding->slot), viewed);
        }
    }
}

static void gather_writes(LoanChecker *checker, Deeds *deeds) {
    VEC_EACH(write, checker->summary->writes) {
        if (write->is_claim) continue;
        add_name(deeds->arena, write->is_assumed ? &deeds->maybe_written : &deeds->written,
                 name_of(checker, write->place));
    }
    VEC_EACH(loan, checker->summary->statics) {
        const Storage *root = loan->target->root;
        Name name = name_of(checker, root);
        if (name.path && root->is_writable && !names_cover(deeds->written, name))
            add_name(deeds->arena, &deeds->statics, name);
    }
}

static void write_demands(LoanChecker *checker, TextBuilder *out) {
    VEC_EACH(demand, checker->summary->demands) {
        Names pair = {0};
        add_name(checker->arena, &pair, name_of(checker, demand->written));
        add_name(checker->arena, &pair, name_of(checker, demand->other));
        if (pair.count < 2) continue;
        TextBuilder sentence = {.arena = checker->arena};
        write_sentence(&sentence, "These must be distinct:", pair);
        if (!strstr(text_finish(out), text_finish(&sentence)))
            text_add_format(out, "%s%s", out->length ? " " : "", text_finish(&sentence));
    }
}

static Name parameter_name(const Program *program, const Decl *decl, uint32_t index,
                           bool is_itself) {
    return (Name){symbol_text(program->symbols, decl->procedure.parameters[index].name),
                  !is_itself && !type_is_reference(program, decl->type->parts[index])};
}

static bool holds_references(const Type *type) {
    return type->flags & (HOLDS_REFERENCE | HAS_PARAMETER);
}

// These two word what loan_unknown.c takes for granted of a body that it does not go by.
static void assume_result(const Program *program, const Decl *decl, Deeds *deeds) {
    const Attributes *stated = decl->attributes;
    const Type *result = decl->type->element;
    if (stated && stated->states_borrows) {
        VEC_EACH(lender, stated->borrows)
            add_name(deeds->arena, &deeds->result,
                     parameter_name(program, decl, lender->parameter, lender->lends_itself));
        return;
    }
    bool gives_only_held = (result->flags & HAS_PARAMETER) && !type_holds_plainly(result);
    uint32_t count = decl->type->count && decl_is_capability(decl->parent) ? 1 : decl->type->count;
    for (uint32_t i = 0; i < count && holds_references(result); i++) {
        bool is_itself = !gives_only_held && decl->type->modes[i] != MODE_MOVE;
        if (is_itself
                ? !type_is_scalar(decl->type->parts[i]) || holds_references(decl->type->parts[i])
                : holds_references(decl->type->parts[i]))
            add_name(deeds->arena, &deeds->result, parameter_name(program, decl, i, is_itself));
    }
}

static void assume_stores(const Program *program, const Decl *decl, Deeds *deeds) {
    const Attributes *stated = decl->attributes;
    const Type *type = decl->type;
    if (stated && stated->states_stores) {
        VEC_EACH(lender, stated->stores)
            add_stored(deeds, parameter_name(program, decl, lender->holder, true),
                       parameter_name(program, decl, lender->parameter, lender->lends_itself));
        return;
    }
    for (uint32_t holder = 0; holder < type->count; holder++) {
        if (type->modes[holder] != MODE_WRITE || !holds_references(type->parts[holder])) continue;
        for (uint32_t i = 0; i < type->count; i++)
            if (i != holder && holds_references(type->parts[i]))
                add_stored(deeds, parameter_name(program, decl, holder, true),
                           parameter_name(program, decl, i, false));
    }
}

// Callers go by `[[borrows]]` and `[[stores]]`, even if the body does less.
static void follow_attributes(const Program *program, const Decl *decl, Deeds *deeds) {
    if (decl->attributes && decl->attributes->states_borrows) assume_result(program, decl, deeds);
    if (decl->attributes && decl->attributes->states_stores) assume_stores(program, decl, deeds);
}

const char *word_summary(LoanChecker *checker, Arena *arena, const Instance *instance) {
    const Decl *decl = instance->decl;
    arena_reset(checker->arena);
    checker->body = instance->body;
    checker->summary = &checker->summaries[instance->index];
    Deeds deeds = {.arena = checker->arena};
    follow_attributes(checker->program, decl, &deeds);
    gather_holdings(checker, &deeds);
    gather_writes(checker, &deeds);
    TextBuilder out = {.arena = checker->arena};
    write_deeds(&out, &deeds, false);
    write_demands(checker, &out);
    if (checker->summary->is_opaque)
        text_add_format(&out,
                        "%sFollows raw pointers, so it may keep or write all that it is given.",
                        out.length ? " " : "");
    return finish(arena, &out);
}

static const char *word_assumption(const Program *program, Arena *arena, const Decl *decl) {
    const Type *type = decl->type, *result = type->element;
    bool is_trusted = decl->parent->kind != DECL_CLASS && decl->file->package->is_standard;
    Deeds deeds = {.arena = arena};
    if (!is_trusted) {
        assume_result(program, decl, &deeds);
        if (!decl_is_capability(decl->parent)) assume_stores(program, decl, &deeds);
    } else if (type->count && (type_is_view(program, result) || result->kind == TYPE_SLICE)) {
        add_name(arena, &deeds.result, parameter_name(program, decl, 0, true));
    }
    for (uint32_t i = 0; i < type->count; i++)
        if (type->modes[i] == MODE_WRITE)
            add_name(arena, is_trusted ? &deeds.written : &deeds.maybe_written,
                     parameter_name(program, decl, i, true));
    TextBuilder out = {.arena = arena};
    write_deeds(&out, &deeds, !is_trusted);
    return finish(arena, &out);
}

const char *word_assumed_summary(const Program *program, Arena *arena, const Decl *decl) {
    bool has_none = !decl->body || decl->file->module == program->core_module;
    if (!has_none || !decl->type || decl->type->kind != TYPE_FUNCTION ||
        (decl->type->flags & HAS_ERROR) || (decl->node->flags & FLAG_EXTERN))
        return NULL;
    return word_assumption(program, arena, decl);
}
