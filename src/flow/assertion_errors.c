// The wording of errors about `[[no_alloc]]` and `[[no_panic]]`.
#include "flow/assertions.h"

typedef struct {
    const char *deed, *advice;
} Wording;

static const Wording FAILURES[] = {
    [FAILURE_OVERFLOW] = {"has arithmetic that may overflow",
                          "use a wrapping operator such as `+%`, or a `checked_` or `saturating_` "
                          "method"},
    [FAILURE_DIVISION] = {"may divide by zero",
                          "test that the divisor is above zero, or use `checked_div`"},
    [FAILURE_SHIFT] = {"may shift by the width of the type or more",
                       "mask the amount, or use `wrapping_shl` or `wrapping_shr`"},
    [FAILURE_CAST] = {"has a cast whose value may not fit",
                      "work in integers, and test the range of one before it becomes a `char`"},
    [FAILURE_INDEX] = {"has an index that may be out of bounds",
                       "compare the index with the length first, or use `get`"},
    [FAILURE_RANGE] = {"has a range that may be out of bounds",
                       "compare its ends with each other and with the length first"},
};

static const Wording BREACHES[] = {
    [BREACH_PANIC] = {"can reach a `panic` or a failing `assert`",
                      "give an `Option` or an error in place of the panic"},
    [BREACH_HEAP] = {"may take memory from a heap",
                     "allocate beforehand, and pass in a `unique` slice to fill"},
    [BREACH_REGION] = {"may open or grow a region", "use a local, or memory that is passed in"},
    [BREACH_STACK] = {"needs a stack for a task, a generator or a handler",
                      "use a closure or an iterator, or resume as the clause's last act"},
    [BREACH_RUNTIME] = {"asks the runtime for something that may take memory",
                        "give a value, and act on it afterwards"},
    [BREACH_C] = {"calls C",
                  "if that is true of the C function, put the attribute on its declaration"},
    [BREACH_UNKNOWN_METHOD] = {"calls a method whose body is not known",
                               "put the attribute on the method in its class"},
    [BREACH_UNKNOWN_VALUE] = {"calls a value whose body is not known",
                              "take it as a parameter of a closure type"},
};

Diagnostic *report_breach(const Search *search, const Decl *procedure) {
    const Program *program = search->instances->program;
    const Breach *breach = &search->breach;
    bool is_panic = search->assertion == ASSERTS_NO_PANIC;
    const char *attribute = is_panic ? "no_panic" : "no_alloc";
    Wording words =
        breach->kind == BREACH_CHECK ? FAILURES[breach->failure] : BREACHES[breach->kind];
    Diagnostic *error = report_chain(program, is_panic ? E_EFF_9003 : E_EFF_9002, &breach->step,
                                     arena_format(program->arena, "`%s` must not %s, but it %s",
                                                  decl_name(program, procedure),
                                                  is_panic ? "panic" : "allocate", words.deed));
    if (breach->decl && !breach->decl->file->package->is_standard)
        diag_also(error, breach->decl->span, "this is not `[[%s]]`", attribute);
    const Decl *asserter = decl_asserting(procedure, search->assertion);
    if (asserter != procedure)
        diag_also(error, asserter->span, "its class says `[[%s]]` here", attribute);
    return diag_help(error, "%s", words.advice);
}
