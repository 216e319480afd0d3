// Making one instance, shared by the files that are named below.
#pragma once

#include "mir/instances.h"
#include "sema/generics.h"

// instances.c: each is for `user`, which mentions it at `span`.
Instance *need_instance(Instances *instances, const Decl *decl, const Type *code, Instance *user,
                        Span span);
void need_dispatch(Instances *instances, const Type *object, const Decl *method, Instance *user);
// Looks at its body if that was left waiting, and at those of all that is new.
void wake_instance(Instances *instances, Instance *instance);

// specialise.c
// A copy of `generic` for the instance. NULL after an error.
Body *specialise(Instances *instances, const Instance *instance, const Body *generic);

// erased_calls.c
// Whether it is `call_erased` or `call_concrete`, for a signature that is known.
bool is_erased_call(const Program *program, const Decl *decl, const Type *code);
const Type *signature_of_erased_call(Program *program, const Decl *decl, const Type *code);
Body *make_erased_call(Instances *instances, const Instance *instance);

// link_calls.c
// Finds what each call runs, and hands over the arguments as that expects them.
void link_calls(Instances *instances, Instance *instance, Body *body);
// A call of `closure` with this signature, as a function whose first parameter is the closure.
const Type *signature_with_closure(Program *program, const Type *closure, const Type *signature);
