// Which types a protocol can send. This waits until types are laid out, which says what is linear.
#include "sema/protocol.h"

static const Decl *wire_class(const Program *program) {
    const Decl *std = program->core_module->module.package->root;
    const Decl *module =
        table_get(&std->module.children, symbols_find(program->symbols, text_of("protocol")));
    if (!module) return NULL;
    return table_get(&module->parts_by_name, symbols_find(program->symbols, text_of("Wire")));
}

static void check_payload(Protocol *protocol, const Decl *alias) {
    Program *program = protocol->site.program;
    const Type *type = alias->type;
    if (type->flags & HAS_ERROR) {
        protocol->is_broken = true;
        return;
    }
    const char *name = type_name(program, program->arena, type);
    const Decl *wire = protocol->node->flags & FLAG_REMOTE ? wire_class(program) : NULL;
    if (type->flags & IS_LINEAR)
        diag_note(protocol_refuse(protocol, E_PAR_9036, alias->span,
                                  "`%s` is linear, and so cannot be sent", name),
                  "a message is dropped if its receiver has gone");
    else if (wire && !type_implements(program, type, wire))
        diag_help(
            protocol_refuse(protocol, E_PAR_9036, alias->span, "`%s` cannot go over TCP", name),
            "what a `remote protocol` sends must implement `std::protocol::Wire`, which no "
            "secret, labelled value or view does");
}

void protocol_check_payloads(const Decl *module) {
    VEC_EACH(file, module->module.files) {
        Protocol *protocol = (*file)->protocol;
        if (!protocol) continue;
        VEC_EACH(message, protocol->messages) {
            VEC_EACH(alias, (*message)->types)
                check_payload(protocol, table_get(&module->parts_by_name, *alias));
        }
    }
}
