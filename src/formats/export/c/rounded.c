
static double model_number(model_state *state, const model_output *output, const double *inputs)
{
    (void)inputs;
    return model_defuzzify(state, output, model_mixed, 0);
}
