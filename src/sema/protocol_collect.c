// A protocol among the declarations. It is a record with no values, which the written text extends.
// That text names its types and its one private field as `gen_N`. Once it is parsed, those become
// names that no program can spell, so an endpoint can be neither forged nor taken apart.
#include "sema/protocol.h"

#include <stdlib.h>
#include <string.h>

#define HIDDEN "gen_"

static Symbol intern(const Protocol *protocol, const char *name) {
    return symbols_intern(protocol->site.program->symbols, text_of(name));
}

const char *protocol_hide(Protocol *protocol, const char *name) {
    Arena *arena = protocol->site.scratch;
    VEC_PUSH(arena, protocol->hidden_names, intern(protocol, name));
    return arena_format(arena, HIDDEN "%u", protocol->hidden_names.count - 1);
}

// The type is resolved where the user wrote it, so errors, hovers and renames all find it there.
Symbol protocol_declare_payload(Protocol *protocol, const Node *field) {
    const Site *site = &protocol->site;
    Decl *module = site->file->module, *alias = new_decl(site, DECL_ALIAS, module, field, 0);
    alias->name =
        intern(protocol, arena_format(site->scratch, "{payload %u}", module->parts.count));
    alias->index = module->parts.count;
    VEC_PUSH(site->program->arena, module->parts, alias);
    table_put(&module->parts_by_name, site->program->arena, alias->name, alias);
    return alias->name;
}

void protocol_collect(const Site *site, Decl *record, DerivedList *derived) {
    Program *program = site->program;
    Protocol *protocol = NEW(program->arena, Protocol);
    *protocol = (Protocol){*site, record->node, .name = decl_name(program, record)};
    // A syntax error may have left steps out, and a second use of the name is already refused.
    protocol->is_broken = site->file->tree->lacks_declarations ||
                          table_get(&record->parent->parts_by_name, record->name) != record;
    if (!protocol->is_broken) protocol_build_graph(protocol);
    VEC_EACH(role, protocol->roles)
        if (!protocol->is_broken) protocol_project(protocol, role);
    if (protocol->is_broken) {
        // As an alias of the error type, it silences all that would follow from it.
        record->kind = DECL_ALIAS;
        record->type = program->types.error;
        record->progress = FINISHED;
        return;
    }
    record->type = own_type(program, TYPE_RECORD, record);
    VEC_PUSH(program->arena, *derived,
             (Derived){record->span, protocol_write_endpoints(protocol), protocol});
}

void protocol_name_hidden(Protocol *protocol, Tree *written) {
    protocol->written = written->source;
    VEC_EACH(node, written->nodes) {
        if (node->kind != NODE_NAME && node->kind != NODE_HEADER) continue;
        const char *name = site_text(&protocol->site, node->symbol);
        if (strncmp(name, HIDDEN, strlen(HIDDEN)) == 0)
            node->symbol = protocol->hidden_names.items[strtoul(name + strlen(HIDDEN), NULL, 10)];
    }
}

static void add_other_names(const Protocol *protocol, Decl *modal) {
    VEC_EACH(state, modal->parts) {
        const Mark *mark = protocol_mark(protocol, (*state)->span.start);
        if (mark->kind != MARK_STATE) continue;
        VEC_EACH(name, mark->state->other_names)
            table_put(&modal->parts_by_name, protocol->site.program->arena, intern(protocol, *name),
                      *state);
    }
}

// The roles become the record's own members, since other extensions may need them to be resolved.
static void adopt_roles(const Protocol *protocol, Decl *extension) {
    Decl *record = table_get(&extension->parent->parts_by_name, intern(protocol, protocol->name));
    record->members = extension->members;
    extension->members = (DeclList){0};
    VEC_EACH(role, record->members) (*role)->parent = record;
}

void protocol_adopt(const File *written) {
    VEC_EACH(item, written->module->parts) {
        if ((*item)->file != written) continue;
        if ((*item)->kind == DECL_MODAL) add_other_names(written->protocol, *item);
        if ((*item)->kind == DECL_EXTENSION) adopt_roles(written->protocol, *item);
    }
}

const Mark *protocol_mark(const Protocol *protocol, uint32_t offset) {
    const Source *source = protocol->written;
    if (offset < source->base || offset - source->base > source->text.length) return NULL;
    uint32_t low = 0, high = protocol->marks.count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (protocol->marks.items[middle].offset <= offset - source->base)
            low = middle;
        else
            high = middle;
    }
    return &protocol->marks.items[low];
}

Span decl_origin(const Decl *decl) {
    const File *file = decl->file;
    if (file->protocol) return protocol_mark(file->protocol, decl->span.start)->span;
    return file->derived_from.start ? file->derived_from : decl->span;
}

bool decl_is_hidden(const Program *program, const Decl *decl) {
    return decl->name && strpbrk(decl_name(program, decl), "{:");
}

const char *protocol_describe(const Program *program, Arena *arena, const Decl *decl) {
    const char *name = decl_name(program, decl);
    const Type *type = decl->type;
    if (decl->kind == DECL_FIELD)
        return arena_format(arena, "%s: %s", name, type_name(program, arena, type));
    if (decl->kind != DECL_PROCEDURE || type->kind != TYPE_FUNCTION)
        return arena_format(arena, "[[linear]] modal %s", type_name(program, arena, type));
    TextBuilder out = {.arena = arena};
    text_add_format(&out, "procedure %s(%s", name, decl->procedure.has_receiver ? "move ~" : "");
    for (uint32_t i = decl->procedure.has_receiver; i < type->count; i++)
        text_add_format(&out, "%s%s%s: %s", i ? ", " : "",
                        type->modes[i] == MODE_MOVE ? "move " : "",
                        symbol_text(program->symbols, decl->procedure.parameters[i].name),
                        type_name(program, arena, type->parts[i]));
    text_add(&out, ")");
    if (!type_is_unit(type->element))
        text_add_format(&out, " -> %s", type_name(program, arena, type->element));
    return text_finish(&out);
}
