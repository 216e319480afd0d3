#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The little that is needed of Node-API, which never changes, so that Node's headers are not.
typedef struct napi_env__ *napi_env;
typedef struct napi_value__ *napi_value;
typedef struct napi_callback_info__ *napi_callback_info;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);
int napi_get_cb_info(napi_env, napi_callback_info, size_t *, napi_value *, napi_value *, void **);
int napi_get_value_uint32(napi_env, napi_value, uint32_t *);
int napi_get_element(napi_env, napi_value, uint32_t, napi_value *);
int napi_get_typedarray_info(napi_env, napi_value, int *, size_t *, void **, napi_value *,
                             size_t *);
int napi_create_int32(napi_env, int32_t, napi_value *);
int napi_create_string_utf8(napi_env, const char *, size_t, napi_value *);
int napi_create_function(napi_env, const char *, size_t, napi_callback, void *, napi_value *);
int napi_set_named_property(napi_env, napi_value, const char *, napi_value);
int napi_throw_type_error(napi_env, const char *, const char *);

typedef struct {
    char *first;
    size_t size;
} cursive_bytes;

// `call` takes the frame and then the slices, and returns the status.
typedef struct {
    int32_t (*call)(const cursive_bytes *);
    size_t frame_size;
    uint32_t slice_count;
} cursive_export;

// These follow. The first gives NULL for a number that no export has.
static const cursive_export *cursive_export_at(uint32_t index);
static const char *cursive_message(void);
static const char *cursive_pairing(void);

static bool cursive_get_bytes(napi_env env, napi_value array, cursive_bytes *bytes) {
    enum { UINT8_ARRAY = 1 };
    int kind = 0;
    void *first = NULL;
    if (napi_get_typedarray_info(env, array, &kind, &bytes->size, &first, NULL, NULL)) return false;
    bytes->first = first;
    return kind == UINT8_ARRAY;
}

static napi_value cursive_refuse(napi_env env) {
    napi_throw_type_error(env, NULL, "the addon does not match its wrapper; compile it again");
    return NULL;
}

static napi_value cursive_call(napi_env env, napi_callback_info info) {
    napi_value given[3], value = NULL;
    uint32_t index = 0;
    if (napi_get_cb_info(env, info, &(size_t){3}, given, NULL, NULL) ||
        napi_get_value_uint32(env, given[0], &index) || !cursive_export_at(index))
        return cursive_refuse(env);
    const cursive_export *callee = cursive_export_at(index);
    cursive_bytes bytes[1 + callee->slice_count];
    if (!cursive_get_bytes(env, given[1], &bytes[0]) || bytes[0].size != callee->frame_size)
        return cursive_refuse(env);
    for (uint32_t i = 0; i < callee->slice_count; i++)
        if (napi_get_element(env, given[2], i, &value) ||
            !cursive_get_bytes(env, value, &bytes[1 + i]))
            return cursive_refuse(env);
    return napi_create_int32(env, callee->call(bytes), &value) ? NULL : value;
}

static napi_value cursive_last_error(napi_env env, napi_callback_info info) {
    (void)info;
    napi_value text = NULL;
    return napi_create_string_utf8(env, cursive_message(), SIZE_MAX, &text) ? NULL : text;
}

static bool cursive_offer(napi_env env, napi_value exports, const char *name, napi_callback code) {
    napi_value function = NULL;
    return !napi_create_function(env, name, SIZE_MAX, code, NULL, &function) &&
           !napi_set_named_property(env, exports, name, function);
}

__attribute__((visibility("default"))) napi_value napi_register_module_v1(napi_env env,
                                                                          napi_value exports) {
    napi_value pairing = NULL;
    bool is_whole = !napi_create_string_utf8(env, cursive_pairing(), SIZE_MAX, &pairing) &&
                    !napi_set_named_property(env, exports, "pairing", pairing) &&
                    cursive_offer(env, exports, "call", cursive_call) &&
                    cursive_offer(env, exports, "lastError", cursive_last_error);
    return is_whole ? exports : NULL;
}
