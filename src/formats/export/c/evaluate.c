
void model_evaluate(const double *inputs, double *outputs)
{
    model_state state;
    long step;
    model_start(&state);
    /* Each step carries the readings through one more layer of rules. */
    for (step = 1; step < DEPTH && model_read(&state, inputs); step++) {
        model_fire(&state);
        model_rematch(&state);
    }
    model_step(&state, inputs, outputs);
}
