// Sizes, alignments and offsets (Cursive 0 §6.1), and the properties that a type gets from its
// parts. Laying out is also what finds a type that contains itself.
#include "sema/resolve.h"

#include "base/fault.h"
#include "sema/foreign.h"

enum {
    POINTER_SIZE = 8,
    BITCOPY = IS_BITCOPY_IN_0 | IS_BITCOPY_IN_1,
    CONTAGIOUS = NEEDS_DROP | HOLDS_REFERENCE | HOLDS_REGION | HOLDS_CELL | IS_LINEAR |
                 IS_TOO_LARGE | HOLDS_SECRET,
};

static uint32_t primitive_size(Symbol word) {
    static const uint8_t SIZES[] = {1, 2, 4, 8, 16, POINTER_SIZE, 1, 2, 4, 8, 16, POINTER_SIZE,
                                    2, 4, 8, 1, 4};
    return SIZES[word - WORD_I8];
}

static void set_simple(Type *type, uint32_t size, uint32_t align, uint16_t flags) {
    type->layout = (Layout){.size = size, .align = align};
    type->flags |= flags;
}

// Lays out a part, and gives the whole what it inherits. The whole starts out as `Bitcopy`.
static const Layout *absorb(Program *program, Type *whole, const Type *part) {
    type_lay_out(program, part);
    whole->flags &= part->flags | (uint16_t)~BITCOPY;
    whole->flags |= part->flags & CONTAGIOUS;
    if (part->layout.align > whole->layout.align) whole->layout.align = part->layout.align;
    return &part->layout;
}

static void set_size(Type *type, uint64_t size) {
    if (size > LIMIT_TYPE_BYTES) type->flags |= IS_TOO_LARGE;
    type->layout.size = type->flags & IS_TOO_LARGE ? 0 : align_up(size, type->layout.align);
}

static void lay_out_array(Program *program, Type *type) {
    set_simple(type, 0, 1, BITCOPY);
    uint64_t size;
    if (__builtin_mul_overflow(absorb(program, type, type->element)->size, type->length, &size))
        size = UINT64_MAX;
    set_size(type, size);
}

static void lay_out_product(Program *program, Type *type) {
    set_simple(type, 0, 1, BITCOPY);
    uint64_t *offsets = NEW_ARRAY(&program->types.arena, uint64_t, type->count);
    uint64_t end = 0;
    for (uint32_t i = 0; i < type->count && end <= LIMIT_TYPE_BYTES; i++) {
        const Layout *part = absorb(program, type, type->parts[i]);
        offsets[i] = decl_is_overlaid(type->decl) ? 0 : align_up(end, part->align);
        if (offsets[i] + part->size > end) end = offsets[i] + part->size;
    }
    type->layout.offsets = offsets;
    set_size(type, end);
}

static bool is_valid_pointer(const Type *type) {
    return type->kind == TYPE_POINTER && type->state == POINTER_VALID;
}

// §6.1.4.1: a valid pointer has one spare value, null, which can stand for one empty variant.
// Of the enums only `Option` does so, and there a `Box` or a function serves as well.
static bool use_niche(const Program *program, Type *type) {
    if (type->decl && type->decl == program->core.option) {
        type->layout.pointer_part = 1;
        const Type *held = type->arguments[0];
        return is_valid_pointer(held) || held->kind == TYPE_FUNCTION ||
               held->decl == program->core.box;
    }
    if (type->kind == TYPE_ENUM || type->count > 2) return false;
    for (uint32_t i = 0; i < type->count; i++) {
        const Type *part = type->parts[i], *other = type->count == 2 ? type->parts[1 - i] : NULL;
        bool fits = type->kind == TYPE_UNION
                        ? is_valid_pointer(part) && other && type_is_unit(other)
                        : part->count == 1 && is_valid_pointer(part->parts[0]) &&
                              (!other || other->count == 0);
        if (!fits) continue;
        type->layout.pointer_part = (uint8_t)i;
        return true;
    }
    return false;
}

static void lay_out_sum(Program *program, Type *type) {
    set_simple(type, 0, 1, BITCOPY);
    uint64_t payload_size = 0, greatest_tag = 0;
    for (uint32_t i = 0; i < type->count; i++) {
        const Layout *part = absorb(program, type, type->parts[i]);
        if (part->size > payload_size) payload_size = part->size;
        if (type_tag(type, i) > greatest_tag) greatest_tag = type_tag(type, i);
    }
    Layout *layout = &type->layout;
    if (!use_niche(program, type)) {
        layout->tag_size = type->decl && decl_has_c_layout(type->decl) ? sizeof(uint32_t) : 1;
        while (layout->tag_size < 8 && greatest_tag >> (8 * layout->tag_size))
            layout->tag_size *= 2;
        if (layout->tag_size > layout->align) layout->align = layout->tag_size;
        layout->payload_offset = (uint8_t)layout->align;
    }
    set_size(type, layout->payload_offset + payload_size);
    if (type->kind == TYPE_UNION) type->flags &= (uint16_t)~IS_BITCOPY_IN_0;
}

// A named type is `Bitcopy` by declaration, and not by what it holds.
static void apply_declaration(Program *program, Type *type) {
    const Decl *decl = type->decl;
    const Decl *owner =
        decl->kind == DECL_STATE || decl->kind == DECL_VARIANT ? decl->parent : decl;
    type->flags &= (uint16_t)~BITCOPY;
    if (type_implements(program, type_of_part(program, type, owner), program->core.bitcopy))
        type->flags |= BITCOPY;
    else if (decl_is_linear(owner) && decl->kind != DECL_VARIANT)
        type->flags |= NEEDS_DROP | IS_LINEAR;
    else if (type_implements(program, type, program->core.drop))
        type->flags |= NEEDS_DROP;
    else if (type_is_plain_enum(type))
        type->flags |= IS_BITCOPY_IN_1;
    if (type_is_view(program, type)) type->flags |= BITCOPY | HOLDS_REFERENCE;
    if (owner == program->core.once) type->flags &= (uint16_t)~IS_LINEAR;
    if (owner == program->core.zeroizing) type->flags |= HOLDS_SECRET;
    if (owner == program->core.region) type->flags |= HOLDS_REGION;
    if (owner == program->core.erased || owner == program->core.suspended)
        type->flags |= HOLDS_REFERENCE | HIDES_REFERENCE;
    // The references in a cell last for ever.
    if (owner == program->core.cell)
        type->flags = (type->flags & (uint16_t)~HOLDS_REFERENCE) | HOLDS_CELL;
}

// The first named type on a cycle that starts at `type`, all of whose members are under way.
static const Decl *named_on_cycle(const Type *type) {
    for (uint32_t steps = 0;
         !type->decl || (type->decl->file->package->is_standard && steps < LIMIT_TYPE_DEPTH);
         steps++) {
        const Type *inner = type->element;
        for (uint32_t i = 0; i < type->count; i++)
            if (type->parts[i]->progress == UNDER_WAY) inner = type->parts[i];
        type = inner;
    }
    bool is_payload = type->decl->kind == DECL_VARIANT || type->decl->kind == DECL_STATE;
    return is_payload ? type->decl->parent : type->decl;
}

static void report_cycle(Program *program, const Decl *decl) {
    diag_help(diag_report(program->diagnostics, E_TYP_9005, decl->span,
                          "`%s` contains itself, so it would have no finite size",
                          decl_name(program, decl)),
              "hold it through a pointer, such as `%s<%s>`",
              decl->file->language == CURSIVE_0 ? "Ptr" : "Box", decl_name(program, decl));
}

static void note_endless(Program *program, const Type *type) {
    const Decl *decl = type->decl;
    if (program->types.endless || !type->argument_count || !decl ||
        decl->file->package->is_standard || type->kind < TYPE_RECORD || type->kind > TYPE_MODAL)
        return;
    program->types.endless =
        decl->kind == DECL_VARIANT || decl->kind == DECL_STATE ? decl->parent : decl;
}

static void collect_parts(Program *program, Type *type) {
    REQUIRE(type->decl);
    const DeclList *decls = &type->decl->parts;
    const Type **parts = NEW_ARRAY(&program->types.arena, const Type *, decls->count);
    resolve_decl(program, type->decl->kind == DECL_RECORD || type_is_sum(type)
                              ? type->decl
                              : type->decl->parent);
    if (type->depth > LIMIT_TYPE_DEPTH) note_endless(program, type);
    bool is_endless = type->depth > 1 && program->types.endless && type->kind == TYPE_RECORD;
    for (uint32_t i = 0; i < decls->count; i++) {
        if (type->kind == TYPE_RECORD) resolve_decl(program, decls->items[i]);
        // The field's own type asks for this layout, by `size_of`.
        if (type->kind == TYPE_RECORD && decls->items[i]->progress == UNDER_WAY)
            report_cycle(program, type->decl);
        parts[i] = is_endless ? program->types.error
                              : type_reveal(program, type_of_part(program, type, decls->items[i]),
                                            REVEAL_ALIASES);
    }
    type->parts = parts;
    type->count = decls->count;
}

static void lay_out_named(Program *program, Type *type) {
    set_simple(type, 0, 1, 0);
    collect_parts(program, type);
    if (type->kind == TYPE_RECORD)
        lay_out_product(program, type);
    else
        lay_out_sum(program, type);
    apply_declaration(program, type);
}

// Its size is not known, and is never asked for.
static void lay_out_abstract(Program *program, Type *type) {
    REQUIRE(type->kind != TYPE_OPAQUE || type->decl);
    if (type->kind == TYPE_OPAQUE && type->decl->parent->kind == DECL_MODULE) {
        const Type *hidden = type_reveal(program, type, REVEAL_ALIASES);
        set_simple(type, 0, 1, BITCOPY);
        type->layout.size = absorb(program, type, hidden)->size;
        return;
    }
    bool copies = type_copies(program, NULL, type);
    set_simple(type, 0, 1, copies ? BITCOPY : NEEDS_DROP);
    if (number_kind(program, NULL, type) == type->kind)
        type->flags |= HOLDS_REFERENCE | HIDES_REFERENCE;
    if (type->decl->kind == DECL_PARAMETER && (type->decl->node->flags & FLAG_LINEAR) && !copies)
        type->flags |= IS_LINEAR;
}

static void lay_out(Program *program, Type *type) {
    switch (type->kind) {
    case TYPE_ERROR:
    case TYPE_NEVER:
    case TYPE_CONSTANT:
    case TYPE_LEVEL:
    case TYPE_BOUND:
    case TYPE_VARIABLE: set_simple(type, 0, 1, BITCOPY); break;
    case TYPE_INTEGER:
    case TYPE_FLOAT:
    case TYPE_BOOL:
    case TYPE_CHAR:
        set_simple(type, primitive_size(type->word), primitive_size(type->word), BITCOPY);
        break;
    case TYPE_SECRET: {
        // With any other element, no value of it can be made.
        uint32_t size = type->element->word ? primitive_size(type->element->word) : 1;
        set_simple(type, size, size, BITCOPY | HOLDS_SECRET);
        break;
    }
    case TYPE_RAW_POINTER:
    case TYPE_FUNCTION: set_simple(type, POINTER_SIZE, POINTER_SIZE, BITCOPY); break;
    case TYPE_POINTER:
        set_simple(type, POINTER_SIZE, POINTER_SIZE, BITCOPY | HOLDS_REFERENCE);
        break;
    case TYPE_SLICE:
    case TYPE_DYNAMIC:
        set_simple(type, 2 * POINTER_SIZE, POINTER_SIZE, BITCOPY);
        // Every heap belongs to the runtime, and lasts for ever.
        if (type->decl != program->core.heap) type->flags |= HOLDS_REFERENCE;
        break;
    case TYPE_TUPLE: lay_out_product(program, type); break;
    case TYPE_ARRAY: lay_out_array(program, type); break;
    case TYPE_UNION: lay_out_sum(program, type); break;
    case TYPE_RECORD:
    case TYPE_ENUM:
    case TYPE_MODAL: lay_out_named(program, type); break;
    case TYPE_PARAMETER:
    case TYPE_ASSOCIATED:
    case TYPE_OPAQUE: lay_out_abstract(program, type); break;
    case TYPE_CODE:
        // A closure that writes what it captures is moved, so that no copy has a state of its own.
        set_simple(type, 0, 1,
                   type->argument_count &&
                           type->arguments[type->argument_count - 1]->kind == TYPE_FUNCTION &&
                           type->arguments[type->argument_count - 1]->permission == UNIQUE
                       ? 0
                       : BITCOPY);
        break;
    }
}

void type_lay_out(Program *program, const Type *type) {
    if (type->progress == FINISHED) return;
    if (type->progress == UNDER_WAY) {
        report_cycle(program, named_on_cycle(type));
        return;
    }
    // A type is read-only to everything but this function, which finishes making it.
    Type *unfinished = (Type *)type;
    unfinished->progress = UNDER_WAY;
    if (!type->decl || program->types.sealed) {
        lay_out(program, unfinished);
    } else {
        if (resolve_deeper(program, type->decl->span))
            lay_out(program, unfinished);
        else
            set_simple(unfinished, 0, 1, 0);
        program->depth--;
    }
    unfinished->progress = FINISHED;
}

// A user's generic record that keeps its contents behind raw pointers holds what they do.
static bool hides_reference(const Type *type) {
    bool has_raw = false, is_given = false;
    if (type->kind != TYPE_RECORD || type->decl->file->package->is_standard) return false;
    for (uint32_t i = 0; i < type->argument_count; i++)
        is_given |= type->arguments[i]->flags & HOLDS_REFERENCE;
    for (uint32_t i = 0; is_given && i < type->count; i++)
        has_raw |= type->parts[i]->kind == TYPE_RAW_POINTER;
    return has_raw;
}

// Says whether the type gained a flag.
static bool spread_references(const Program *program, Type *type) {
    uint16_t flags = type->flags;
    if (hides_reference(type)) type->flags |= HOLDS_REFERENCE | HIDES_REFERENCE;
    if (type_is_owning(type) || type->kind == TYPE_ARRAY)
        type->flags |= type->element->flags & HOLDS_REFERENCE;
    bool has_parts =
        type->kind != TYPE_FUNCTION && (!type->decl || type->decl != program->core.cell);
    for (uint32_t i = 0; has_parts && i < type->count; i++)
        type->flags |= type->parts[i]->flags & HOLDS_REFERENCE;
    return type->flags != flags;
}

// A type can own another of its own kind, so what it holds is a fixed point over all the new ones.
void types_lay_out_from(Program *program, uint32_t first) {
    // A type that needs several larger ones makes this many long before any of them is deep.
    enum { MOST_CONSEQUENCES = 1 << 18 };
    Types *types = &program->types;
    uint32_t end = types->all.count;
    types->is_laying_out = true;
    for (uint32_t i = first; i < types->all.count; i++) {
        if (i > end + MOST_CONSEQUENCES && types->all.items[i]->depth > 4)
            note_endless(program, types->all.items[i]);
        type_lay_out(program, types->all.items[i]);
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = first; i < types->all.count; i++) {
            grew |= spread_references(program, types->all.items[i]);
            grew |=
                spread_references(program, types->all.items[types->all.count - 1 - (i - first)]);
        }
    }
    types->is_laying_out = false;
}
