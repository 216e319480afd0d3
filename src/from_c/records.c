// Laying out a struct or a union. Cursive's rule is run beside the offsets that clang reports, and
// raw bytes go wherever the two would part, so no attribute or pragma needs to be understood.
// Raw bytes would change which registers carry the record, so one that has any is never passed.
#include "from_c/translator.h"

#include "syntax/bounds.h"

#include <limits.h>

// That of `u128`.
enum { GREATEST_ALIGNMENT = 16 };

typedef struct {
    Translator *translator;
    RecordPlan *plan;
    bool is_union;
    uint64_t c_alignment;
    uint64_t end, alignment; // Of the members so far, by Cursive's rule.
    bool has_pending_bits;   // Bit-fields that no member covers yet.
} Planner;

static void note_flaw(RecordPlan *plan, const char *flaw) {
    if (!plan->flaw) plan->flaw = flaw;
}

static void add_member(Planner *planner, Member member, uint64_t offset) {
    VEC_PUSH(planner->translator->arena, planner->plan->members, member);
    if (offset + member.size > planner->end) planner->end = offset + member.size;
}

// Makes sure that what comes next, with this alignment, lands at `offset`. Bit-fields always get
// bytes, since a copy need not keep what it takes for padding.
static void advance_to(Planner *planner, uint64_t offset, uint64_t alignment) {
    bool falls_short = align_up(planner->end, alignment) != offset;
    uint64_t start = planner->is_union ? 0 : planner->end;
    if (falls_short) note_flaw(planner->plan, "has extra padding");
    if (falls_short || (planner->has_pending_bits && offset > start))
        add_member(planner,
                   (Member){.filler = planner->has_pending_bits ? "bits" : "padding",
                            .size = offset - start},
                   start);
    planner->has_pending_bits = false;
}

static void inherit_flaw(const Planner *planner, CXType type) {
    Translator *translator = planner->translator;
    while (c_type_is_array(type)) type = translator->clang.getArrayElementType(type);
    if (type.kind != CXType_Record) return;
    Item *inner = item_for(translator, translator->clang.getTypeDeclaration(type));
    note_flaw(planner->plan, record_plan(translator, inner)->flaw);
}

static void add_field(Planner *planner, CXCursor field) {
    Translator *translator = planner->translator;
    const Libclang *clang = &translator->clang;
    if (clang->Cursor_isBitField(field)) {
        note_flaw(planner->plan, "has bit-fields");
        planner->has_pending_bits = true;
        return;
    }
    CXType type = clang->getCursorType(field), canonical = clang->getCanonicalType(type);
    long long size = clang->Type_getSizeOf(canonical);
    uint64_t offset = (uint64_t)clang->Cursor_getOffsetOfField(field) / CHAR_BIT;
    uint64_t alignment = (uint64_t)clang->Type_getAlignOf(canonical);
    const char *obstacle = storing_obstacle(translator, type);
    bool is_packed = offset % alignment != 0 || alignment > planner->c_alignment;
    if (obstacle) note_flaw(planner->plan, arena_format(translator->arena, "holds %s", obstacle));
    if (is_packed) note_flaw(planner->plan, "is packed");
    // C's compilers do not agree on how to pass such a record.
    if (size <= 0) note_flaw(planner->plan, "has a flexible or empty member");
    inherit_flaw(planner, canonical);

    Member member = {field, .is_typed = !obstacle && !is_packed,
                     .size = size > 0 ? (uint64_t)size : 0};
    if (!member.is_typed) alignment = 1;
    if (alignment > planner->alignment) planner->alignment = alignment;
    if (!planner->is_union) advance_to(planner, offset, alignment);
    add_member(planner, member, offset);
}

static void add_members(Planner *planner, CXType type, uint64_t size) {
    RecordPlan *plan = planner->plan;
    Cursors fields = record_fields(planner->translator, type);
    VEC_EACH(field, fields) add_field(planner, *field);
    advance_to(planner, size, planner->c_alignment);
    if (planner->alignment < planner->c_alignment) {
        note_flaw(plan, "has an alignment of its own");
        plan->added_alignment = planner->c_alignment;
    }
    if (!plan->members.count) {
        note_flaw(plan, "is empty");
        add_member(planner, (Member){.filler = "padding"}, 0);
    }
}

static const RecordPlan *make_opaque(RecordPlan *plan, const char *flaw) {
    *plan = (RecordPlan){.flaw = flaw, .is_opaque = true};
    return plan;
}

const RecordPlan *record_plan(Translator *translator, Item *record) {
    if (record->plan) return record->plan;
    const Libclang *clang = &translator->clang;
    RecordPlan *plan = record->plan = NEW(translator->arena, RecordPlan);
    CXType type = clang->getCursorType(record->cursor);
    long long size = clang->Type_getSizeOf(type), alignment = clang->Type_getAlignOf(type);
    if (size < 0) return make_opaque(plan, "is not defined");
    if (alignment > GREATEST_ALIGNMENT)
        return make_opaque(plan, "is aligned to more than 16 bytes");
    Planner planner = {translator, plan, record->cursor.kind == CXCursor_UnionDecl,
                       (uint64_t)alignment, .alignment = 1};
    add_members(&planner, type, (uint64_t)size);
    return plan->members.count < LIMIT_FIELDS ? plan : make_opaque(plan, "has too many fields");
}
