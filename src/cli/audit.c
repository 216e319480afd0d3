// `cursive audit`: checks the program, and lists what each of its packages may do and does.
#include "tools/audit.h"

#include "cli/commands.h"

// Someone who is deciding on a grant needs the list most while the grant is still missing.
static bool lacks_only_grants(const Diagnostics *diagnostics) {
    VEC_EACH(diagnostic, diagnostics->list)
        if (code_is_error((*diagnostic)->code) && (*diagnostic)->code != E_PRJ_9012) return false;
    return true;
}

Status command_audit(Invocation *invocation) {
    Status status = command_compile(invocation);
    if (!lacks_only_grants(&invocation->diagnostics)) return status;
    Audit audit = audit_gather(invocation->arena, compilation_program(invocation->compilation));
    if (invocation->arguments.json)
        audit_print_json(stdout, invocation->arena, &audit);
    else
        audit_print(stdout, invocation->arena, &audit);
    return status;
}
