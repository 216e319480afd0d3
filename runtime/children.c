// Child processes: what a grant lets a command do, and which commands are well formed.
#include "grant.h"
#include "internal.h"
#include "platform.h"
#include "waits.h"

#include <string.h>

static bool has_zero(View text) {
    return cursive_rt_memory_find_byte(text.pointer, text.length, '\0') < text.length;
}

static bool is_well_formed(const Command *command) {
    if (command->program.length == 0 || has_zero(command->program) || has_zero(command->folder))
        return false;
    for (size_t i = 0; i < command->arguments.count; i++)
        if (has_zero(command->arguments.items[i])) return false;
    for (size_t i = 0; i < command->variables.count; i++) {
        View variable = command->variables.items[i];
        size_t key_length = cursive_rt_memory_find_byte(variable.pointer, variable.length, '=');
        if (key_length == 0 || key_length == variable.length || has_zero(variable)) return false;
    }
    return true;
}

// A variable such as LD_PRELOAD would make a listed program run any code at all.
static bool is_permitted(const Grant *grant, const Command *command) {
    return cursive_grant_allows(grant, RIGHT_BASIC) &&
           cursive_grant_lists(grant, command->program) &&
           (command->variables.count == 0 || !cursive_grant_has_list(grant));
}

typedef struct {
    const Command *command;
    uint64_t deadline;
    Buffer *output, *errors;
    int32_t *ending;
    ChildStatus status;
} Child;

static void run_child(void *argument) {
    Child *child = argument;
    child->status = cursive_os_run_child(child->command, child->deadline, child->output,
                                         child->errors, child->ending);
}

ChildStatus cursive_rt_child_run(const Grant *grant, const Command *command, Heap *heap,
                                 const void *table, Buffer *output, Buffer *errors,
                                 int32_t *ending) {
    if (!is_permitted(grant, command)) return CHILD_PERMISSION_DENIED;
    if (!is_well_formed(command)) return CHILD_INVALID_COMMAND;
    if (cursive_rt_buffer_create(heap, table, 0, output) != HEAP_OK ||
        cursive_rt_buffer_create(heap, table, 0, errors) != HEAP_OK)
        return CHILD_OUT_OF_MEMORY;
    cursive_console_drain();
    Child child = {command, grant->deadline, output, errors, ending, CHILD_FAILURE};
    call_blocking(run_child, &child);
    return child.status;
}
