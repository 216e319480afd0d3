// The same sources and compiler give the same bytes on every machine: there is no time or path in
// it. docs/dossier.schema.json describes each field.
#include "tools/dossier.h"

#include "project/target.h"
#include "sema/generics.h"
#include "syntax/bounds.h"
#include "tools/audit.h"
#include "tools/json.h"

// Draft 4 §1.4. The first seven are those that it names.
static const struct {
    const char *name;
    uint64_t value;
} LIMITS[] = {{"source_size", LIMIT_FILE_BYTES},
              {"logical_lines", LIMIT_FILE_BYTES},
              {"line_length", LIMIT_FILE_BYTES},
              {"nesting_depth", LIMIT_NESTING},
              {"identifier_length", LIMIT_IDENTIFIER_SCALARS},
              {"parameter_count", LIMIT_PARAMETERS},
              {"field_count", LIMIT_FIELDS},
              {"total_source_size", LIMIT_TOTAL_BYTES},
              {"tree_height", LIMIT_TREE_HEIGHT},
              {"type_parameter_count", LIMIT_TYPE_PARAMETERS},
              {"type_depth", LIMIT_TYPE_DEPTH},
              {"declaration_depth", LIMIT_DECLARATION_DEPTH},
              {"type_size", LIMIT_TYPE_BYTES},
              {"static_size", LIMIT_STATIC_BYTES},
              {"pattern_steps", LIMIT_PATTERN_STEPS},
              {"pattern_depth", LIMIT_PATTERN_DEPTH}};

static json_t *limits_json(void) {
    json_t *object = json_object();
    for (size_t i = 0; i < COUNT_OF(LIMITS); i++)
        json_put(object, LIMITS[i].name, json_integer((json_int_t)LIMITS[i].value));
    return object;
}

static json_t *primitives_json(const Program *program) {
    json_t *object = json_object();
    for (Symbol word = WORD_I8; word <= WORD_CHAR; word++) {
        Layout layout = type_primitive(program, word)->layout;
        json_put(object, symbol_text(program->symbols, word),
                 json_pack("{si si}", "size", (int)layout.size, "align", (int)layout.align));
    }
    return object;
}

// Draft 4 §1.2 and §1.3. The target is the host.
static json_t *choices_json(const Program *program) {
    static const char *const FIXED[][2] = {
        {"byte_order", __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "little" : "big"},
        {"integer_overflow", "panic"},
        {"integer_division", "toward zero"},
        {"floating_point", "IEEE 754, rounding to nearest even"},
        {"evaluation_order", "left to right"},
        {"panic", "unwind, then exit"},
        {"panic_during_cleanup", "abort"},
        {"stack_overflow", "abort"}};
    json_t *object = json_object();
    json_put(object, "pointer_bits", json_integer(type_bits(program->types.usize)));
    json_put(object, "primitives", primitives_json(program));
    for (size_t i = 0; i < COUNT_OF(FIXED); i++)
        json_put(object, FIXED[i][0], json_string(FIXED[i][1]));
    json_put(object, "reserved_identifiers", json_pack("[ss]", "cursive", "gen_*"));
    return object;
}

// Draft 4 §4.4. The standard library is a part of the implementation, and does not count.
static json_t *safety_json(const Audit *audit) {
    json_t *unsafe = json_array();
    VEC_EACH(package, *audit)
        if (package->is_unsafe) json_push(unsafe, json_string(package->assembly->label));
    const char *classification = json_array_size(unsafe) ? "unsafe" : "safe";
    return json_pack("{ss so}", "classification", classification, "unsafe_packages", unsafe);
}

Text dossier_text(Arena *arena, const Program *program, bool release) {
    const Assembly *assembly = program->selected->assembly;
    if (assembly->language == CURSIVE_0) return (Text){"", 0};
    Audit audit = audit_gather(arena, program);
    json_t *object = json_object();
    json_put(object, "format_version", json_integer(AUDIT_FORMAT_VERSION));
    json_put(object, "compiler",
             json_pack("{ss ss}", "name", "cursive", "version", CURSIVE_VERSION));
    json_put(object, "build",
             json_pack("{ss ss ss ss}", "assembly", assembly->name, "kind",
                       assembly->kind == ASSEMBLY_LIBRARY ? "library" : "executable", "mode",
                       release ? "release" : "debug", "target", program->target->triple));
    json_put(object, "safety", safety_json(&audit));
    json_put(object, "packages", audit_json(arena, &audit));
    json_put(object, "limits", limits_json());
    json_put(object, "implementation_defined", choices_json(program));
    // Draft 4 §1.2.1. Whatever fault this compiler detects it refuses, so no build has one to log.
    json_put(object, "ifndr", json_array());
    return json_finish(arena, object);
}
