/* The parser: recursive descent, with a level for each precedence.
 *
 *     choice  = binary ["?" choice ":" choice]
 *     binary  = signed {OPERATOR signed}
 *     signed  = ["+" | "-"] primary ["^" signed]
 *     primary = NUMBER | NAME | FUNCTION "(" choice {"," choice} ")" | "(" choice ")"
 */
#include "expression/compile/formula.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define MAX_NESTING 64

enum precedence { EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER };

/* Longer spellings come before their prefixes. The last five are pasted from papers. */
static const struct infix {
    const char *text;
    enum precedence precedence;
    enum operation operation;
} operators[] = {
    {"||", EITHER, OP_OR},          {"&&", BOTH, OP_AND},           {"==", COMPARISON, OP_EQUAL},
    {"!=", COMPARISON, OP_UNEQUAL}, {"<=", COMPARISON, OP_AT_MOST}, {">=", COMPARISON, OP_AT_LEAST},
    {"<", COMPARISON, OP_LESS},     {">", COMPARISON, OP_MORE},     {"+", SUM, OP_ADD},
    {"-", SUM, OP_SUBTRACT},        {"**", POWER, OP_POWER},        {"^", POWER, OP_POWER},
    {"*", PRODUCT, OP_MULTIPLY},    {"/", PRODUCT, OP_DIVIDE},      {"−", SUM, OP_SUBTRACT},
    {"×", PRODUCT, OP_MULTIPLY},    {"·", PRODUCT, OP_MULTIPLY},    {"≤", COMPARISON, OP_AT_MOST},
    {"≥", COMPARISON, OP_AT_LEAST},
};

struct parser {
    const char *at; /* never at a space */
    int depth;      /* of brackets */
    struct formula *formula;
    const struct definitions *definitions;
    unsigned allowed;
    struct error *error;
};

static void advance(struct parser *parser, size_t length) {
    parser->at += length;
    while (isspace((unsigned char)*parser->at))
        parser->at++;
}

static bool take(struct parser *parser, char mark) {
    const bool found = *parser->at == mark;
    advance(parser, found);
    return found;
}

static const struct infix *next_operator(const struct parser *parser) {
    for (size_t i = 0; i < LENGTH(operators); i++)
        if (strncmp(parser->at, operators[i].text, strlen(operators[i].text)) == 0)
            return &operators[i];
    return NULL;
}

/* Takes the next operator if it has this precedence. */
static const struct infix *take_operator(struct parser *parser, enum precedence precedence) {
    const struct infix *next = next_operator(parser);
    if (!next || next->precedence != precedence)
        return NULL;
    advance(parser, strlen(next->text));
    return next;
}

static bool emit(struct parser *parser, struct term term) {
    parser->formula->term[parser->formula->terms++] = term;
    return true;
}

/* Explains why the text cannot go on after a value as it does. */
static bool refuse_next(const struct parser *parser) {
    const char *at = parser->at;
    struct error *error = parser->error;
    switch (*at) {
    case '\0':
        return bad_input(error, "a \"(\" is never closed");
    case ')':
        return bad_input(error, "a \")\" has no \"(\"");
    case ':':
        return bad_input(error, "a \":\" has no \"?\"");
    case ',':
        return bad_input(error, "a comma may only separate a function's arguments; write "
                                "decimals with a point, as in 1.5");
    case '=':
        return bad_input(error,
                         "\"=\" cannot assign; compare with ==, and name values in \"define\"");
    default:
        if (isalnum((unsigned char)*at) || strchr("_.(", *at))
            return bad_input(error, "an operator such as * is missing before \"%.20s\"", at);
    }
    int length = 1;
    while ((at[length] & 0xc0) == 0x80) /* the rest of a UTF-8 character */
        length++;
    return bad_input(error,
                     "\"%.*s\" has no meaning; the operators are + - * / ^ < <= > >= "
                     "== != && || and ?:",
                     length, at);
}

static bool read_number(struct parser *parser) {
    char *end = NULL;
    const double value = strtod(parser->at, &end);
    const size_t length = (size_t)(end - parser->at);
    if (length == 0 || length > strspn(parser->at, "0123456789.eE+-") || !isfinite(value))
        return bad_input(parser->error, "\"%.20s\" does not start with a finite decimal number",
                         parser->at);
    advance(parser, length);
    return emit(parser, (struct term){OP_CONSTANT, .value = value});
}

/* NOLINTBEGIN(misc-no-recursion): no deeper than a formula is long */
static bool read_choice(struct parser *parser);

/* What follows a "(": the arguments of `function`, or one value if that is NULL. */
static bool read_bracket(struct parser *parser, const struct function *function) {
    if (++parser->depth > MAX_NESTING)
        return bad_input(parser->error, "brackets nest more than %d deep", MAX_NESTING);
    int count = 0;
    for (; count == 0 || (function && take(parser, ',')); count++)
        if (!read_choice(parser))
            return false;
    if (!take(parser, ')'))
        return refuse_next(parser);
    parser->depth--;
    if (!function)
        return true;
    const int wanted = function->of_one ? 1 : function->of_two ? 2 : count;
    if (count != wanted)
        return bad_input(parser->error, "%s takes %s, not %d", function->name,
                         wanted == 1 ? "one argument" : "two arguments", count);
    return emit(parser, (struct term){function->operation, count, .function = function});
}

static bool read_name(struct parser *parser) {
    char name[2 * MAX_NAME]; /* so that one which is too long stays unknown */
    size_t length = 0;
    while (length + 1 < sizeof name && (isalnum((unsigned char)*parser->at) || *parser->at == '_'))
        name[length++] = *parser->at++;
    name[length] = '\0';
    advance(parser, 0);
    const struct function *function = find_function(name);
    if (function)
        return take(parser, '(')
                   ? read_bracket(parser, function)
                   : bad_input(parser->error, "%s needs its argument in brackets", name);
    const struct symbol *symbol =
        find_symbol(parser->definitions, parser->allowed, name, *parser->at == '(', parser->error);
    if (!symbol)
        return false;
    parser->formula->variables |= symbol->formula.variables;
    return emit(parser, (struct term){symbol->formula.variables ? OP_INPUT : OP_CONSTANT,
                                      .value = symbol->formula.value, .slot = symbol->slot});
}

static bool read_primary(struct parser *parser) {
    const unsigned char next = (unsigned char)*parser->at;
    if (take(parser, '('))
        return read_bracket(parser, NULL);
    if (isdigit(next) || next == '.')
        return read_number(parser);
    if (isalpha(next) || next == '_')
        return read_name(parser);
    if (!next)
        return bad_input(parser->error, "a value is missing at the end");
    if (next_operator(parser) || strchr("?:,)", next))
        return bad_input(parser->error, "a value is missing before %s\"%.20s\"",
                         next_operator(parser) ? "the operator in " : "", parser->at);
    return refuse_next(parser);
}

static bool read_signed(struct parser *parser) {
    const struct infix *sign = take_operator(parser, SUM);
    if (!read_primary(parser))
        return false;
    if (take_operator(parser, POWER) &&
        !(read_signed(parser) && emit(parser, (struct term){OP_POWER, .operands = 2})))
        return false;
    return !sign || sign->operation == OP_ADD ||
           emit(parser, (struct term){OP_NEGATE, .operands = 1});
}

/* Operands that are joined by operators of at least this precedence. */
static bool read_binary(struct parser *parser, enum precedence precedence) {
    if (precedence == POWER)
        return read_signed(parser);
    bool ok = read_binary(parser, precedence + 1), compared = false;
    for (const struct infix *next; ok && (next = take_operator(parser, precedence));) {
        const bool orders = precedence == COMPARISON && next->operation != OP_EQUAL &&
                            next->operation != OP_UNEQUAL;
        /* Other languages would take this one before an == on its left. */
        if (orders && compared)
            return bad_input(parser->error, "comparisons do not chain; write a < x && x < b, or "
                                            "add brackets as in (x > 0) == (y > 0)");
        compared = true;
        ok = read_binary(parser, precedence + 1) &&
             emit(parser, (struct term){next->operation, .operands = 2});
    }
    return ok;
}

static bool read_choice(struct parser *parser) {
    if (!read_binary(parser, EITHER))
        return false;
    if (!take(parser, '?'))
        return true;
    if (!read_choice(parser))
        return false;
    if (take(parser, ':'))
        return read_choice(parser) && emit(parser, (struct term){OP_CHOOSE, .operands = 3});
    return *parser->at && *parser->at != ')'
               ? refuse_next(parser)
               : bad_input(parser->error, "a \"?\" has no \":\"; write test ? then : else");
}
/* NOLINTEND(misc-no-recursion) */

static bool find_value(struct formula *formula, struct error *error) {
    int node = 0;
    SCOPED_ARENA(scratch);
    const struct graph *graph =
        graph_of(formula, 1, &(struct definitions){0}, true, &node, &scratch);
    formula->value = graph->node[node].value;
    return isfinite(formula->value) ||
           bad_input(error, "its value is %s", isnan(formula->value) ? "not a number" : "infinite");
}

bool formula_parse(struct formula *formula, const char *text, const struct definitions *definitions,
                   unsigned allowed, struct arena *arena, struct error *error) {
    struct parser parser = {text, 0, formula, definitions, allowed, error};
    KEEP(arena, formula->term, strlen(text)); /* each takes a character at least */
    advance(&parser, 0);
    const bool ok = read_choice(&parser) && (!*parser.at || refuse_next(&parser)) &&
                    (formula->variables || find_value(formula, error));
    if (!ok)
        error_prefix(error, "in \"%.60s%s\"", text, strlen(text) > 60 ? "..." : "");
    return ok;
}
