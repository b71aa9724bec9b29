
#define MODEL_ONE 1000000000UL

typedef MODEL_INDEX model_index;

enum { MODEL_CENTROID, MODEL_BISECTOR, MODEL_MOM, MODEL_SOM, MODEL_LOM, MODEL_FIRST_MOM, MODEL_AVERAGE, MODEL_SUM };
/* Where an output's number comes from: its fuzzy set; that, unless it is faint; the rules' strengths; or the line
 * through the sets that those cut. */
enum { MODEL_ROUNDED, MODEL_IF_FAINT, MODEL_CALCULATED, MODEL_INTERPOLATED };

/* A reading is clamped to its ends. An input of names has a count of elements. */
typedef struct {
    double low, high;
    model_index elements;
} model_input;

/* A premise about an input. Its shape's parameters are in the table of numbers. */
typedef struct {
    double height;
    model_degree hedges;
    model_index premise, input, kind, offset, count;
} model_reader;

/* match(premise) = max over its links of min(activation, overlap) */
typedef struct {
    model_degree overlap;
    model_index premise, activation;
} model_link;

/* One conclusion of a rule. Its condition runs from its own start in the table of code to the next rule's. */
typedef struct {
    model_degree weight;
    model_index start, activation;
} model_rule;

/* Some entries of a table, from `offset` on. They belong to the elements from `first` on. */
typedef struct {
    model_index first, count, offset;
} model_stretch;

/* A concluded set in the tables of degrees and of numbers. A Sugeno term has its constant in the latter, and then
 * `count` pairs of an input and its factor. */
typedef struct {
    model_stretch rounded, unrounded;
} model_term;

/* Element i is at (base + stride * i) / divisor, or without a divisor in the table of numbers. */
typedef struct {
    double base, stride, divisor, fallback, low, high;
    model_index elements, positions, first_rule, end_rule, first_activation, end_activation, first_term;
    unsigned char method, source, conjunction, disjunction, implication, aggregation, has_fallback, holds;
} model_output;
