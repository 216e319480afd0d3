// The page of a type, a class, a procedure or a static, with all its members and extensions.
#include "doc/pages.h"

#include <string.h>

const char *built_in_summary(const char *name) {
    static const char *const SUMMARIES[][2] = {
        {"Ptr", "A pointer that the loan checker follows."},
        {"array", "A fixed number of elements, side by side."},
        {"bool", "True or false."},
        {"char", "A Unicode scalar value."},
        {"function", "The address of a procedure."},
        {"isize", "A signed integer as wide as a pointer."},
        {"never", "The type of what does not return."},
        {"raw_pointer", "An address that nothing checks."},
        {"slice", "A view of elements that are side by side."},
        {"tuple", "A few values, known by position."},
        {"union", "A value of one of several types."},
        {"usize", "An unsigned integer as wide as a pointer."},
        {"f", "A binary floating-point number of IEEE 754."},
        {"i", "A signed integer, in two's complement."},
        {"u", "An unsigned integer."},
    };
    for (size_t i = 0; i < COUNT_OF(SUMMARIES); i++)
        if (strncmp(name, SUMMARIES[i][0], strlen(SUMMARIES[i][0])) == 0) return SUMMARIES[i][1];
    return "";
}

static void add_description(Sheet *sheet, const Decl *decl) {
    const Decl *marked = decl->kind == DECL_STATIC ? decl->parent : decl;
    const char *deprecation = marked->attributes ? marked->attributes->deprecation : NULL;
    if (deprecation)
        text_add_format(&sheet->main, "<p><span class=\"badge\">deprecated</span> %s</p>\n",
                        html_escaped(sheet->arena, deprecation));
    prose_comment(sheet, decl);
    prose_loans(sheet, decl);
}

static void add_members(Sheet *sheet, const Decl *owner, bool in_contents);

static void add_member(Sheet *sheet, const Decl *member, bool in_contents) {
    const Address *address = address_of_decl(sheet->plan, member);
    if (!address) return;
    if (in_contents)
        html_list_in_contents(sheet, address->anchor,
                              arena_format(sheet->arena, "%s%s",
                                           member->kind == DECL_STATE ? "@" : "",
                                           decl_name(sheet->plan->program, member)));
    text_add_format(&sheet->main, "<section class=\"member\" id=\"%s\"><div class=\"head\"><code>",
                    address->anchor);
    code_attributes(sheet, member);
    code_signature(sheet, member, true);
    text_add(&sheet->main, "</code>");
    html_source_link(sheet, member);
    text_add(&sheet->main, "</div>\n");
    add_description(sheet, member);
    if (member->kind == DECL_STATE) add_members(sheet, member, in_contents);
    // A variant's signature has its fields, so they are listed only if they have more to say.
    VEC_EACH(field, member->parts) {
        const Address *own = address_of_decl(sheet->plan, *field);
        if (member->kind != DECL_VARIANT || !own) continue;
        if (*describe_comment(sheet->arena, sheet->plan->program, *field))
            add_member(sheet, *field, false);
        else
            text_add_format(&sheet->main, "<span id=\"%s\"></span>", own->anchor);
    }
    text_add(&sheet->main, "</section>\n");
}

static void add_members(Sheet *sheet, const Decl *owner, bool in_contents) {
    VEC_EACH(member, owner->parts) add_member(sheet, *member, in_contents);
    VEC_EACH(member, owner->members) add_member(sheet, *member, in_contents);
    VEC_EACH(member, owner->methods) add_member(sheet, *member, in_contents);
}

typedef struct {
    const char *id, *title;
    bool is_open;
} Section;

static void open_section(Sheet *sheet, Section *section) {
    if (!section->is_open) html_section(sheet, section->id, section->title);
    section->is_open = true;
}

typedef enum { ALL, WITH_BODY, WITHOUT_BODY } Choice;

static void fill_section(Sheet *sheet, Section *section, const DeclList *members, Choice choice) {
    VEC_EACH(member, *members) {
        if (!address_of_decl(sheet->plan, *member) ||
            (choice != ALL && (choice == WITH_BODY) != ((*member)->body != 0)))
            continue;
        open_section(sheet, section);
        add_member(sheet, *member, true);
    }
}

static void add_own_members(Sheet *sheet, const Decl *decl, Section *methods) {
    if (decl->kind < DECL_RECORD || decl->kind > DECL_CLASS) return;
    Section parts = decl->kind == DECL_ENUM    ? (Section){"variants", "Variants", false}
                    : decl->kind == DECL_MODAL ? (Section){"states", "States", false}
                                               : (Section){"fields", "Fields", false};
    fill_section(sheet, &parts, &decl->parts, ALL);
    bool hides_some = false;
    VEC_EACH(part, decl->parts) hides_some |= !address_of_decl(sheet->plan, *part);
    // Without this, the list would seem to be all that a literal needs.
    if (parts.is_open && hides_some)
        text_add(&sheet->main,
                 "<p class=\"aside\">It has other fields, which are not public.</p>\n");
    fill_section(sheet, &(Section){"types", "Associated types", false}, &decl->members, ALL);
    if (decl->kind == DECL_CLASS)
        fill_section(sheet, &(Section){"required", "Required methods", false}, &decl->methods,
                     WITHOUT_BODY);
    if (decl_is_effect(decl))
        fill_section(sheet, &(Section){"operations", "Operations", false}, &decl->methods, ALL);
    else
        fill_section(sheet, methods, &decl->methods, decl->kind == DECL_CLASS ? WITH_BODY : ALL);
}

static void add_extension(Sheet *sheet, const Decl *extension) {
    const char *anchor = address_of_decl(sheet->plan, extension)->anchor;
    text_add_format(&sheet->main,
                    "<section class=\"extension\" id=\"%s\"><div class=\"head\"><code>", anchor);
    code_signature(sheet, extension, false);
    text_add(&sheet->main, "</code>");
    html_source_link(sheet, extension);
    text_add(&sheet->main, "</div>\n");
    prose_comment(sheet, extension);
    add_members(sheet, extension, !extension->classes.direct.count);
    text_add(&sheet->main, "</section>\n");
}

static void add_extensions(Sheet *sheet, Section *section, bool with_classes) {
    VEC_EACH(item, sheet->page->extensions) {
        const Decl *extension = *item;
        if ((extension->classes.direct.count != 0) != with_classes) continue;
        open_section(sheet, section);
        add_extension(sheet, extension);
    }
}

static bool has_member(const Page *page, Symbol name) {
    VEC_EACH(member, page->members)
        if ((*member)->name == name && (*member)->kind == DECL_PROCEDURE) return true;
    return false;
}

// A row for another page, with those of its methods that this one gets and does not show.
static void add_lender(Sheet *sheet, const Page *lender) {
    text_add(&sheet->main, "<dt>");
    html_link(sheet, &sheet->main, (Address){lender, NULL}, lender->name);
    text_add(&sheet->main, "</dt><dd>");
    if (lender->decl) prose_summary(sheet, lender->decl);
    text_add(&sheet->main, "<p class=\"names\">");
    VEC_EACH(member, lender->members) {
        const Decl *method = *member;
        if (method->kind != DECL_PROCEDURE || has_member(sheet->page, method->name) ||
            (method->parent->kind == DECL_EXTENSION &&
             (lender->decl || method->parent->classes.direct.count)))
            continue;
        html_link(sheet, &sheet->main, *address_of_decl(sheet->plan, method),
                  decl_name(sheet->plan->program, method));
        text_add(&sheet->main, "\n");
    }
    text_add(&sheet->main, "</p></dd>\n");
}

static void add_slice_methods(Sheet *sheet) {
    const Page *page = sheet->page, *slice = built_in_page(sheet->plan, "slice");
    if (!slice || (page->decl != sheet->plan->program->core.vec &&
                   page != built_in_page(sheet->plan, "array")))
        return;
    html_section(sheet, "as-slice", "Methods as a slice");
    text_add(&sheet->main, "<dl class=\"items\">\n");
    add_lender(sheet, slice);
    text_add(&sheet->main, "</dl>\n");
}

static void add_classes(Sheet *sheet, Section *section) {
    Decls classes = classes_of_page(sheet->plan, sheet->arena, sheet->page);
    if (!classes.count) return;
    open_section(sheet, section);
    text_add(&sheet->main, "<dl class=\"items\">\n");
    VEC_EACH(class, classes) add_lender(sheet, address_of_decl(sheet->plan, *class)->page);
    text_add(&sheet->main, "</dl>\n");
}

void extension_row(Sheet *sheet, const Decl *decl) {
    text_add(&sheet->main, "<div class=\"head row\"><code>");
    code_signature(sheet, decl, true);
    text_add_format(&sheet->main, "</code><a class=\"to-source\" href=\"%s\">details</a></div>\n",
                    html_url(sheet, *address_of_decl(sheet->plan, decl)));
}

static void add_implementors(Sheet *sheet, Section *section, bool are_classes) {
    const Page *previous = NULL;
    VEC_EACH(item, sheet->page->implementors) {
        const Decl *decl = item->decl;
        // That a type has a subclass too is no news.
        bool is_implied = !decl_list_has(&decl->classes.direct, sheet->page->decl);
        if ((decl->kind == DECL_CLASS) != are_classes || item->home == sheet->page ||
            (is_implied && item->home == previous))
            continue;
        previous = item->home;
        open_section(sheet, section);
        extension_row(sheet, decl);
    }
}

void item_page(Sheet *sheet) {
    const Decl *decl = sheet->page->decl;
    bool is_class = decl && decl->kind == DECL_CLASS;
    Section methods = {"methods", is_class ? "Provided methods" : "Methods", false};
    html_heading(sheet);
    if (decl) {
        text_add(&sheet->main, "<pre class=\"signature\"><code>");
        code_attributes(sheet, decl);
        code_signature(sheet, decl, false);
        text_add(&sheet->main, "</code></pre>\n");
        add_description(sheet, decl);
        add_own_members(sheet, decl, &methods);
    } else {
        text_add_format(&sheet->main, "<p>%s</p>\n", built_in_summary(sheet->page->name));
    }
    add_extensions(sheet, &methods, false);
    add_slice_methods(sheet);
    Section classes = {"classes", is_class ? "Superclasses" : "Classes", false};
    Section implementors = {"implementors", "Implementors", false};
    add_classes(sheet, &classes);
    add_implementors(sheet, &(Section){"subclasses", "Subclasses", false}, true);
    add_implementors(sheet, &implementors, false);
    add_extensions(sheet, is_class ? &implementors : &classes, true);
}
