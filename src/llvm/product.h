// The forms in which the back end can give out a unit of code.
#pragma once

typedef enum {
    PRODUCT_OBJECT,
    PRODUCT_ASSEMBLY,
    PRODUCT_IR_TEXT,
    PRODUCT_IR_BITCODE,
    PRODUCT_COUNT
} Product;

// A reason for failing to make them may start with this, and go on to name a procedure.
#define SECRET_DIVISION "a secret would be divided in "
