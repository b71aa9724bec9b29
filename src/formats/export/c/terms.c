enum { MODEL_CENTROID, MODEL_BISECTOR, MODEL_MOM, MODEL_SOM, MODEL_LOM, MODEL_FIRST_MOM, MODEL_AVERAGE, MODEL_SUM };

static const model_term *model_terms_of(const model_output *output)
{
    return &model_terms[MODEL_INDEX(output->first_term)];
}

/* An element's degree in a concluded set, in billionths. Below the first element, `at` wraps round past the count. */
static model_degree model_rounded_member(const model_term *term, model_index element)
{
    model_index at = (model_index)(element - MODEL_INDEX(term->rounded_first));
    if (at >= MODEL_INDEX(term->rounded_count)) return 0;
    return MODEL_DEGREE(model_degrees[MODEL_INDEX(term->rounded_offset) + at]);
}

/* The same without rounding. */
static double model_member(const model_term *term, model_index element)
{
    model_index at = (model_index)(element - MODEL_INDEX(term->left_first));
    if (at < MODEL_INDEX(term->left_count)) return MODEL_NUMBER(model_numbers[MODEL_INDEX(term->left_offset) + at]);
//if faint
    at = (model_index)(element - MODEL_INDEX(term->right_first));
    if (at < MODEL_INDEX(term->right_count)) return MODEL_NUMBER(model_numbers[MODEL_INDEX(term->right_offset) + at]);
    return (double)model_rounded_member(term, element) / 1e9;
//else
    return 0;
//end
}

/* An element's place is its index, or in a list of numbers its position. Means are taken of places. */
static double model_place(const model_output *output, model_index element)
{
//if listed
    if (MODEL_BYTE(output->is_listed)) return MODEL_NUMBER(model_numbers[MODEL_INDEX(output->positions) + element]);
//else
    (void)output;
//end
    return element;
}

static double model_position(const model_output *output, double place)
{
    return (MODEL_NUMBER(output->base) + MODEL_NUMBER(output->stride) * place) / MODEL_NUMBER(output->divisor);
}
