
#ifdef __UINT32_TYPE__
typedef __UINT32_TYPE__ model_degree; /* In billionths. */
#else
typedef unsigned long model_degree;
#endif

/* All that passes from row to row, and some room to work in. Each array has a spare place, since C has no empty ones. */
typedef struct model_state {
    double held[MODEL_OUTPUTS];
    double unrounded[MODEL_UNROUNDED + 1];
    double strengths[MODEL_STRENGTHS + 1];
    model_degree matches[MODEL_PREMISES + 1];
    model_degree activations[MODEL_ACTIVATIONS + 1];
} model_state;

/* Gives the variables their declared start values. */
void model_start(model_state *state);
/* Sets the inputs, takes one step, and writes the outputs. */
void model_step(model_state *state, const double *inputs, double *outputs);
