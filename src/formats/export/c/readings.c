/* Whether each reading is a number, and for an input of names an element's index. */
static int model_is_readable(const double *inputs)
{
    model_index i;
    for (i = 0; i != MODEL_INPUTS; i++) {
        double x = inputs[i];
//if names
        double names = MODEL_INDEX(model_inputs[i].names);
        if (names > 0 && (x < 0 || x >= names || x != floor(x))) return 0;
//end
        if (!(fabs(x) <= MODEL_WIDE(1e100, 1e37))) return 0;
    }
    return 1;
}

static double model_reading(const double *inputs, model_index place)
{
    double x = inputs[place];
//if clamped_inputs
    double least = MODEL_NUMBER(model_inputs[place].least), greatest = MODEL_NUMBER(model_inputs[place].greatest);
    if (x < least) return least;
    if (x > greatest) return greatest;
//end
    return x;
}
