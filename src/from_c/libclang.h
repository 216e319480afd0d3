// The functions of libclang, found when they are needed. The compiler is not linked to it, so no
// other command waits for it to load or needs it to be installed.
#pragma once

#include "diag/diag.h"

#include <clang-c/Index.h>

// clang-format off
#define LIBCLANG_FUNCTIONS(X) \
    X(createIndex) X(disposeIndex) X(parseTranslationUnit2) X(disposeTranslationUnit) \
    X(getTranslationUnitCursor) X(getTranslationUnitTargetInfo) X(TargetInfo_getPointerWidth) \
    X(TargetInfo_dispose) X(getCString) X(disposeString) \
    X(getNumDiagnostics) X(getDiagnostic) X(disposeDiagnostic) X(getDiagnosticSeverity) \
    X(getDiagnosticSpelling) X(getDiagnosticLocation) \
    X(getFile) X(File_isEqual) X(getFileName) X(getFileContents) X(getFileUniqueID) \
    X(getIncludedFile) X(getExpansionLocation) X(getLocationForOffset) \
    X(Location_isInSystemHeader) \
    X(tokenize) X(disposeTokens) X(getTokenSpelling) \
    X(visitChildren) X(hashCursor) X(equalCursors) X(Cursor_isNull) X(getNullCursor) \
    X(getCanonicalCursor) \
    X(getCursorDefinition) X(getCursorReferenced) X(getCursorSpelling) X(getCursorLocation) \
    X(getCursorExtent) X(getCursorType) X(getCursorLinkage) X(getCursorTLSKind) \
    X(Cursor_getMangling) X(Cursor_getBriefCommentText) X(Cursor_getArgument) \
    X(Cursor_isAnonymous) X(Cursor_isBitField) X(Cursor_getOffsetOfField) \
    X(Cursor_isMacroFunctionLike) X(Cursor_getVarDeclInitializer) \
    X(getEnumDeclIntegerType) X(getEnumConstantDeclValue) X(getEnumConstantDeclUnsignedValue) \
    X(getTypedefDeclUnderlyingType) X(getTypeDeclaration) X(getCanonicalType) X(getTypeSpelling) \
    X(getPointeeType) X(getArrayElementType) X(getArraySize) X(isConstQualifiedType) \
    X(getResultType) X(getNumArgTypes) X(getArgType) X(isFunctionTypeVariadic) \
    X(getFunctionTypeCallingConv) X(Type_getSizeOf) X(Type_getAlignOf) X(Type_visitFields) \
    X(Cursor_Evaluate) X(EvalResult_getKind) X(EvalResult_getAsUnsigned) \
    X(EvalResult_getAsLongLong) X(EvalResult_isUnsignedInt) X(EvalResult_getAsDouble) \
    X(EvalResult_dispose)
// clang-format on

typedef struct {
#define X(name) __typeof__(clang_##name) *name;
    LIBCLANG_FUNCTIONS(X)
#undef X
} Libclang;

// Returns false after reporting an error.
bool libclang_load(Arena *arena, Diagnostics *diagnostics, Libclang *clang);
