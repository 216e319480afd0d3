// For wrappers that have a part in C, which is given addresses and calls an export with what is
// there. `c` has the header's names.
#pragma once

#include "bindings/c_header.h"

// The argument, or its first half, given an expression for the address of its bytes.
const char *c_argument_at(const Interface *c, const Argument *argument, const char *address);
// Declares the export by its fingerprinted symbol. It is hidden, so that even the link of a shared
// object fails without it.
void c_declare_callee(TextBuilder *out, const Export *export);
// Statements that call the export with a list of arguments, store its result, and return a status.
void c_write_call(TextBuilder *out, const Interface *c, const Export *export,
                  TextBuilder *arguments, const char *result_address);
// Defines `cursive_message`, which gives the last error.
const char *c_message_function(const Interface *c);
// What must be linked after the static library, with a space before each, and paths in quotes.
const char *c_link_options(const Interface *c, char quote);
