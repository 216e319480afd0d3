// Whether patterns cover every value, and whether each arm can be reached, by the usefulness
// algorithm (Maranget, "Warnings for pattern matching"). Every constructor is a number: a variant,
// an integer, or the state of a pointer. A set of them is a list of intervals.
#include "sema/checker.h"
#include "sema/protocol.h"
#include "syntax/bounds.h"

#include <stdlib.h>

// A row of patterns, or a witness. A NULL pattern matches anything.
typedef struct Row {
    const Pattern *pattern;
    const Type *type;
    const char *text;
    const struct Row *rest;
} Row;

typedef VEC(const Row *) Matrix;

typedef struct {
    Uint128 low, high;
} Interval;

typedef VEC(Interval) Intervals;

typedef struct {
    Checker *checker;
    Arena arena;
    uint64_t steps;
    uint32_t depth;
    bool gave_up;
    const Row *witness; // Of the last query that was useful.
} Search;

static const Row *cons(Search *search, const Pattern *pattern, const Type *type, const Row *rest) {
    Row *row = NEW(&search->arena, Row);
    *row = (Row){pattern && pattern->kind != PATTERN_ANY ? pattern : NULL, type, NULL, rest};
    return row;
}

// Shifts signed integers so that they are ordered as unsigned ones.
static Uint128 biased(const Type *type, Uint128 bits) {
    return type_is_signed(type) ? bits ^ (Uint128)1 << 127 : bits;
}

// Floats, text and raw pointers have too many values for any list of constants to cover.
static bool is_open(const Checker *checker, const Pattern *pattern) {
    const Type *type = pattern->type;
    return pattern->kind == PATTERN_CONSTANT &&
           (type->kind == TYPE_FLOAT || type->kind == TYPE_RAW_POINTER ||
            type_is_text(checker->program, type));
}

static bool same_constant(const Pattern *a, const Pattern *b) {
    if (a->type->kind == TYPE_FLOAT) return a->low.real == b->low.real;
    return a->type->kind == TYPE_RAW_POINTER || text_equal(a->low.text, b->low.text);
}

// The least interval that holds every constructor of the pattern.
static Interval extent(const Pattern *pattern) {
    const Type *type = pattern->type;
    if (pattern->kind == PATTERN_VARIANT) return (Interval){pattern->variant, pattern->variant};
    if (pattern->kind == PATTERN_PARTS) return (Interval){0, 0};
    if (pattern->kind != PATTERN_NARROW)
        return (Interval){biased(type, pattern->low.bits), biased(type, pattern->high.bits)};
    if (type->kind == TYPE_UNION) return (Interval){0, type->count - 1};
    PointerState state = pattern->narrowed->state;
    return (Interval){state == POINTER_VALID, state != POINTER_NULL};
}

static bool covers(const Search *search, const Pattern *pattern, Uint128 constructor) {
    if (is_open(search->checker, pattern)) return false;
    Interval interval = extent(pattern);
    if (constructor < interval.low || constructor > interval.high) return false;
    return pattern->kind != PATTERN_NARROW || pattern->type->kind != TYPE_UNION ||
           type_find_part(pattern->narrowed, pattern->type->parts[constructor]) <
               pattern->narrowed->count;
}

static Interval domain_of(const Type *type) {
    if (type_is_sum(type)) return (Interval){0, type->count - 1};
    if (type->kind == TYPE_CHAR) return (Interval){0, 0x10FFFF};
    if (type->kind != TYPE_INTEGER)
        return (Interval){0, type->kind == TYPE_BOOL || type->kind == TYPE_POINTER};
    Uint128 most = type_maximum(type);
    return (Interval){type_is_signed(type) ? biased(type, ~most) : 0, biased(type, most)};
}

static int compare_points(const void *left, const void *right) {
    Uint128 a = *(const Uint128 *)left, b = *(const Uint128 *)right;
    return (a > b) - (a < b);
}

// Cuts `whole` into pieces that each row's first pattern covers entirely or not at all.
static Intervals split(Search *search, const Matrix *matrix, const Type *type, Interval whole) {
    enum { FIRST_SURROGATE = 0xD800, PAST_SURROGATES = 0xE000 };
    VEC(Uint128) starts = {0};
    VEC_PUSH(&search->arena, starts, whole.low);
    for (Uint128 i = whole.low; type_is_sum(type) && i < whole.high; i++)
        VEC_PUSH(&search->arena, starts, i + 1);
    if (type->kind == TYPE_CHAR) {
        VEC_PUSH(&search->arena, starts, FIRST_SURROGATE);
        VEC_PUSH(&search->arena, starts, PAST_SURROGATES);
    }
    VEC_EACH(row, *matrix) {
        if (!(*row)->pattern || is_open(search->checker, (*row)->pattern)) continue;
        VEC_PUSH(&search->arena, starts, extent((*row)->pattern).low);
        VEC_PUSH(&search->arena, starts, extent((*row)->pattern).high + 1);
    }
    qsort(starts.items, starts.count, sizeof(Uint128), compare_points);
    Intervals pieces = {0};
    for (uint32_t i = 0; i < starts.count; i++) {
        Uint128 start = starts.items[i];
        bool is_last = i + 1 == starts.count || starts.items[i + 1] > whole.high;
        if (start < whole.low || start > whole.high || (!is_last && starts.items[i + 1] == start))
            continue;
        if (type->kind == TYPE_CHAR && start >= FIRST_SURROGATE && start < PAST_SURROGATES)
            continue;
        VEC_PUSH(&search->arena, pieces,
                 (Interval){start, is_last ? whole.high : starts.items[i + 1] - 1});
    }
    return pieces;
}

static uint32_t arity_of(const Type *type) {
    if (type_is_sum(type)) return 1;
    return type->kind == TYPE_TUPLE || type->kind == TYPE_RECORD ? type->count : 0;
}

// Replaces the row's first pattern by the patterns inside it.
static const Row *open_up(Search *search, const Row *row, const Type *type, Uint128 constructor) {
    const Pattern *pattern = row->pattern;
    const Row *rest = row->rest;
    search->steps += arity_of(type);
    for (uint32_t i = arity_of(type); i-- > 0;)
        rest = cons(search, pattern && pattern->count ? pattern->parts[i] : NULL,
                    type->parts[type_is_sum(type) ? (uint32_t)constructor : i], rest);
    return rest;
}

static void push_witness(Search *search, const char *text) {
    Row *row = NEW(&search->arena, Row);
    *row = (Row){.text = text, .rest = search->witness};
    search->witness = row;
}

static const char *pop_witness(Search *search) {
    const char *text = search->witness->text;
    search->witness = search->witness->rest;
    return text;
}

static void describe_parts(Search *search, TextBuilder *out, const Type *type, bool has_parts) {
    bool positional = !type->decl || (type->decl->node->flags & FLAG_TUPLE_PAYLOAD);
    if (type->decl && type->decl->kind == DECL_STATE)
        text_add_format(out, "@%s", decl_name(search->checker->program, type->decl));
    else if (type->decl)
        text_add(out, show(search->checker, type));
    if (type->decl && !type->count) return;
    text_add(out, positional ? "(" : " {");
    for (uint32_t i = 0; i < type->count && (has_parts || positional); i++) {
        text_add(out, i ? ", " : positional ? "" : " ");
        if (!positional)
            text_add_format(
                out, "%s: ", decl_name(search->checker->program, type->decl->parts.items[i]));
        text_add(out, has_parts ? pop_witness(search) : "_");
    }
    text_add(out, positional ? ")" : " }");
}

static void describe_number(TextBuilder *out, const Type *type, Interval piece) {
    Uint128 zero = biased(type, 0), value = piece.low;
    // The value nearest to zero is the easiest to recognise.
    if (piece.low < zero) value = piece.high < zero ? piece.high : zero;
    bool negative = value < zero;
    if (type->kind == TYPE_BOOL)
        text_add(out, value ? "true" : "false");
    else if (type->kind == TYPE_CHAR)
        text_add_format(out, "'\\u{%X}'", (unsigned)value);
    else
        text_add_integer(out, negative ? zero - value : value - zero, negative);
}

// Turns the witnesses of a constructor's parts, if it `has_parts`, into a witness of the whole.
static void describe(Search *search, const Type *type, Interval piece, bool has_parts) {
    TextBuilder out = {.arena = &search->arena};
    if (type_is_sum(type)) {
        const Type *payload = type->parts[piece.low];
        const char *inner = has_parts ? pop_witness(search) : "_";
        if (inner[0] != '_' || inner[1])
            text_add(&out, inner);
        else if (type->kind == TYPE_UNION)
            text_add_format(&out, "_: %s", show(search->checker, payload));
        else
            describe_parts(search, &out, payload, false);
    } else if (type->kind == TYPE_TUPLE || type->kind == TYPE_RECORD) {
        describe_parts(search, &out, type, has_parts);
    } else if (type->kind == TYPE_POINTER) {
        text_add_format(&out, "_: %s@%s", show(search->checker, type),
                        piece.low ? "Valid" : "Null");
    } else {
        describe_number(&out, type, piece);
    }
    push_witness(search, text_finish(&out));
}

static bool is_useful(Search *search, const Matrix *matrix, const Row *candidate);

static bool may_overlap(const Search *search, const Pattern *a, const Pattern *b) {
    if (!a || !b) return true;
    bool a_open = is_open(search->checker, a), b_open = is_open(search->checker, b);
    if (a_open || b_open) return a_open && b_open && same_constant(a, b);
    return extent(a).low <= extent(b).high && extent(b).low <= extent(a).high;
}

// Adds the row once for each alternative of its first pattern that can meet `against`.
static void add_relevant(Search *search, Matrix *matrix, const Row *row, const Pattern *against) {
    search->steps++;
    if (row->pattern && row->pattern->kind == PATTERN_OR) {
        for (uint32_t i = 0; i < row->pattern->count; i++)
            add_relevant(search, matrix, cons(search, row->pattern->parts[i], row->type, row->rest),
                         against);
    } else if (may_overlap(search, row->pattern, against)) {
        VEC_PUSH(&search->arena, *matrix, row);
    }
}

static bool is_useful_as(Search *search, const Matrix *matrix, const Row *candidate,
                         Interval piece) {
    Matrix inner = {0};
    search->steps += matrix->count;
    VEC_EACH(row, *matrix) {
        if (!(*row)->pattern || covers(search, (*row)->pattern, piece.low))
            VEC_PUSH(&search->arena, inner, open_up(search, *row, candidate->type, piece.low));
    }
    if (!is_useful(search, &inner, open_up(search, candidate, candidate->type, piece.low)))
        return false;
    describe(search, candidate->type, piece, true);
    return true;
}

// Drops the first column, keeping the rows that match anything there, or all of them.
static bool is_useful_past(Search *search, const Matrix *matrix, const Row *candidate, bool all) {
    Matrix inner = {0};
    VEC_EACH(row, *matrix)
        if (all || !(*row)->pattern) VEC_PUSH(&search->arena, inner, (*row)->rest);
    return is_useful(search, &inner, candidate->rest);
}

static bool is_mentioned(Search *search, const Matrix *matrix, Interval piece) {
    VEC_EACH(row, *matrix) {
        search->steps++;
        if ((*row)->pattern && covers(search, (*row)->pattern, piece.low)) return true;
    }
    return false;
}

static bool is_useful_column(Search *search, const Matrix *matrix, const Row *candidate) {
    const Pattern *pattern = candidate->pattern;
    bool has_constructors = pattern && !is_open(search->checker, pattern);
    VEC_EACH(row, *matrix)
        has_constructors |= (*row)->pattern && !is_open(search->checker, (*row)->pattern);
    if (!has_constructors) {
        if (!is_useful_past(search, matrix, candidate, pattern != NULL)) return false;
        push_witness(search, "_");
        return true;
    }
    Intervals pieces = split(search, matrix, candidate->type,
                             pattern ? extent(pattern) : domain_of(candidate->type));
    VEC_EACH(piece, pieces) {
        if (pattern || is_mentioned(search, matrix, *piece)) continue;
        if (!is_useful_past(search, matrix, candidate, false)) return false;
        describe(search, candidate->type, *piece, false);
        return true;
    }
    VEC_EACH(piece, pieces) {
        if ((!pattern || covers(search, pattern, piece->low)) &&
            is_useful_as(search, matrix, candidate, *piece))
            return true;
    }
    return false;
}

static bool matches_anything(const Row *row) {
    while (row && !row->pattern) row = row->rest;
    return !row;
}

// Whether some value matches `candidate` and no row of `matrix`. If so, it is the witness.
static bool is_useful(Search *search, const Matrix *matrix, const Row *candidate) {
    search->witness = NULL;
    if (!candidate) return matrix->count == 0;
    search->gave_up |= search->steps > LIMIT_PATTERN_STEPS || search->depth > LIMIT_PATTERN_DEPTH;
    if (search->gave_up) return false;
    VEC_EACH(row, *matrix)
        if (matches_anything(*row)) return false;
    const Pattern *pattern = candidate->pattern;
    bool useful = false;
    search->depth++;
    if (pattern && pattern->kind == PATTERN_OR) {
        for (uint32_t i = 0; i < pattern->count && !useful; i++)
            useful = is_useful(search, matrix,
                               cons(search, pattern->parts[i], candidate->type, candidate->rest));
    } else {
        Matrix relevant = {0};
        VEC_EACH(row, *matrix) add_relevant(search, &relevant, *row, pattern);
        // Rows that are kept cost memory as well as time.
        search->steps += 32 * (uint64_t)(relevant.count + 1);
        useful = is_useful_column(search, &relevant, candidate);
    }
    search->depth--;
    return useful;
}

// A value that no row matches, as text, or NULL.
static const char *find_missing(Search *search, const Matrix *matrix, const Type *type, Span span) {
    search->steps = 0;
    search->gave_up = false;
    if (is_useful(search, matrix, cons(search, NULL, type, NULL))) return search->witness->text;
    if (search->gave_up)
        report(search->checker, E_CNF_0301, span,
               "these patterns are past the limit on the work of checking "
               "that they cover every value: split the `match`");
    return NULL;
}

static void report_missing(Checker *checker, const Expr *match, const char *missing,
                           bool has_guards) {
    if (protocol_report_branch(&checker->site, match->match.value->type,
                               span_join(match->span, match->match.value->span), missing))
        return;
    TypeKind kind = match->match.value->type->kind;
    Code code = kind == TYPE_UNION ? E_SEM_2705 : E_SEM_9001;
    Diagnostic *error = report(checker, kind == TYPE_MODAL ? E_TYP_2060 : code,
                               span_join(match->span, match->match.value->span),
                               "this `match` does not cover `%s`", missing);
    diag_help(error, "add an arm for it, or one for `_`");
    if (has_guards) diag_note(error, "an arm with a guard does not count as covering anything");
}

void check_arms(Checker *checker, const Expr *match) {
    const Type *type = match->match.value->type;
    if (match->token == TOKEN_LET || is_broken(type) || type->kind == TYPE_NEVER) return;
    for (uint32_t i = 0; i < match->match.count; i++)
        if (is_broken(match->match.arms[i].pattern->type)) return;
    Search search = {.checker = checker};
    Matrix matrix = {0};
    for (const Arm *arm = match->match.arms; arm < match->match.arms + match->match.count; arm++) {
        const Row *row = cons(&search, arm->pattern, type, NULL);
        if (checker->language != CURSIVE_0 && !is_useful(&search, &matrix, row) && !search.gave_up)
            diag_note(report(checker, W_SEM_9002, arm->pattern->span, "this arm is never reached"),
                      "the arms before it match every value that it does");
        if (!arm->guard) VEC_PUSH(&search.arena, matrix, row);
    }
    const char *missing = find_missing(&search, &matrix, type, match->span);
    if (missing) report_missing(checker, match, missing, matrix.count < match->match.count);
    arena_free(&search.arena);
}

// Cursive 0 goes by the form of the pattern, even where it could not fail.
static bool looks_refutable(const Pattern *pattern) {
    if (!pattern || pattern->kind == PATTERN_ANY) return false;
    if (pattern->kind != PATTERN_PARTS ||
        (pattern->type->decl && pattern->type->decl->kind == DECL_STATE))
        return true;
    for (uint32_t i = 0; i < pattern->count; i++)
        if (looks_refutable(pattern->parts[i])) return true;
    return false;
}

void check_irrefutable(Checker *checker, const Pattern *pattern) {
    if (is_broken(pattern->type) || !looks_refutable(pattern)) return;
    Search search = {.checker = checker};
    Matrix matrix = {0};
    VEC_PUSH(&search.arena, matrix, cons(&search, pattern, pattern->type, NULL));
    const char *missing = find_missing(&search, &matrix, pattern->type, pattern->span);
    bool in_static = checker->decl && checker->decl->kind == DECL_INITIALISER &&
                     pattern->span.start == checker->decl->span.start;
    if (missing || checker->language == CURSIVE_0 || in_static) {
        Diagnostic *error = report(checker, E_SEM_2711, pattern->span,
                                   "this pattern can fail, so it cannot stand here");
        if (missing) diag_note(error, "it does not match `%s`", missing);
        diag_help(error, checker->language == CURSIVE_0
                             ? "use `match`"
                             : "use `match`, `if let`, or `let ... else { }`");
    }
    arena_free(&search.arena);
}
