#ifdef __cplusplus
extern "C" {
#endif

//if lookup
/* Nothing passes from row to row. */
typedef struct model_state {
    char unused;
} model_state;
//else
#ifdef __UINT32_TYPE__
typedef __UINT32_TYPE__ model_degree; /* In billionths. */
#else
typedef unsigned long model_degree;
#endif

/* All that passes from row to row, and some room to work in. */
typedef struct model_state {
//if holds
    double held[MODEL_OUTPUTS];
//end
//if unrounded
    double unrounded[MODEL_PREMISES];
    double strengths[MODEL_STRENGTHS];
//end
//if rounded
    model_degree matches[MODEL_PREMISES];
    model_degree activations[MODEL_ACTIVATIONS];
//end
} model_state;
//end

/* Gives the variables their declared start values. */
void model_start(model_state *state);
/* Sets the inputs, takes one step, and writes the outputs. */
void model_step(model_state *state, const double *inputs, double *outputs);
//if evaluates
/* One row by itself, from the declared start. It keeps a state on the stack. */
void model_evaluate(const double *inputs, double *outputs);
//end

#ifdef __cplusplus
}
#endif
