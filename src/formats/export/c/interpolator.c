void model_evaluate(const double *inputs, double *outputs)
{
    /* How far each reading lies along its cell, and what has been interpolated along the inputs before it. */
    double shares[MODEL_INPUTS], partial[MODEL_INPUTS + 1] = {0};
    model_index i, output, corner, first = 0;
    if (!model_is_readable(inputs)) {
        for (i = 0; i != MODEL_OUTPUTS; i++) outputs[i] = NAN;
        return;
    }
    for (i = 0; i != MODEL_INPUTS; i++) {
        const model_input *input = &model_inputs[i];
        double place = (inputs[i] - MODEL_NUMBER(input->least)) * MODEL_NUMBER(input->scale);
        model_index cell, cells = MODEL_INDEX(input->cells);
        if (!(place > 0)) place = 0;
        if (place < cells) {
            cell = (model_index)place;
            shares[i] = place - cell;
        } else {
            cell = (model_index)(cells - 1);
            shares[i] = 1;
        }
        first += cell * MODEL_INDEX(input->stride);
    }
    for (output = 0; output != MODEL_OUTPUTS; output++) {
        /* Bit i of a corner says at which end of its cell input i is. */
        for (corner = 0; corner != MODEL_CORNERS; corner++) {
            model_index at = (model_index)(first + output);
            double y;
            for (i = 0; i != MODEL_INPUTS; i++) {
                if (corner >> i & 1) at += MODEL_INDEX(model_inputs[i].stride);
            }
            y = MODEL_NUMBER(model_numbers[at]);
            for (i = 0; i != MODEL_INPUTS && corner >> i & 1; i++) y = partial[i] + (y - partial[i]) * shares[i];
            partial[i] = y;
        }
        outputs[output] = partial[MODEL_INPUTS];
    }
}

void model_start(model_state *state)
{
    state->unused = 0;
}

void model_step(model_state *state, const double *inputs, double *outputs)
{
    (void)state;
    model_evaluate(inputs, outputs);
}
