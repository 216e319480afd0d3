// The reserved words of Cursive 0 §3.2.3. They sit here because the lexer and the rules for
// module and assembly names both need them.
#pragma once

// clang-format off
#define RESERVED_WORDS(X) \
    X(AS, "as") X(BREAK, "break") X(CLASS, "class") X(CONST, "const") X(CONTINUE, "continue") \
    X(DEFER, "defer") X(ELSE, "else") X(ENUM, "enum") X(FALSE, "false") X(FRAME, "frame") \
    X(IF, "if") X(IMM, "imm") X(IMPORT, "import") X(INTERNAL, "internal") X(LET, "let") \
    X(LOOP, "loop") X(MATCH, "match") X(MODAL, "modal") X(MOVE, "move") X(MUT, "mut") \
    X(NULL, "null") X(OVERRIDE, "override") X(PRIVATE, "private") X(PROCEDURE, "procedure") \
    X(PROTECTED, "protected") X(PUBLIC, "public") X(RECORD, "record") X(REGION, "region") \
    X(RESULT, "result") X(RETURN, "return") X(SHADOW, "shadow") X(SHARED, "shared") \
    X(TRANSITION, "transition") X(TRANSMUTE, "transmute") X(TRUE, "true") X(TYPE, "type") \
    X(UNIQUE, "unique") X(UNSAFE, "unsafe") X(USING, "using") X(VAR, "var") X(WIDEN, "widen")
// clang-format on
